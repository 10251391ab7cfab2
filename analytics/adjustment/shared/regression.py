"""The RegARIMA step that methods share: choose calendar terms and outliers, then fit."""

from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from analytics.adjustment.problem import Estimate, Found, Problem
from analytics.adjustment.result import Effect
from analytics.adjustment.shared.candidates import candidates
from analytics.adjustment.spec import OutlierAt
from analytics.calendars.term import Key, Term
from analytics.kernels.compiler import Array
from analytics.models import outliers
from analytics.models.arima import Family
from analytics.models.outliers import Kind, Shock
from analytics.models.regarima import Regression, fit, rough_fit
from analytics.series.frequency import Cycle, Frequency

SIGNIFICANT = 2.5
# A fading change loses 30% a month, as in X-13; in daily data that would pass for a level shift.
_DECAY = {Frequency.WEEKLY: 0.92, Frequency.MONTHLY: 0.7, Frequency.QUARTERLY: 0.343}
_DAILY_DECAY = 0.9
# For a term, the later ones that always come with it and so are left out.
Twins = dict[Key, list[Term]]


@dataclass(frozen=True, eq=False)
class Selection:
    """The regressors that a model keeps. `pilot` is the fit that chose them, if one did."""

    terms: list[Term]
    shocks: list[Shock]
    twins: Twins
    dropped: list[Effect]
    notes: list[str]
    pilot: Regression | None = None


def decay(problem: Problem) -> float:
    return _DECAY.get(problem.frequency, _DAILY_DECAY)


def offered(problem: Problem, y: Array) -> Selection:
    """All the terms that the spec allows, and the outliers that it lists."""
    given, notes = given_shocks(problem)
    terms, twins = distinct(_wanted(problem, candidates(problem), notes), y)
    return Selection(terms, given, twins, [], notes)


def estimable(
    problem: Problem, y: Array, family: Family, nuisance: Array, offer: Selection
) -> tuple[list[Term], list[Shock]]:
    """Those that the data can tell from the ones before them. The offer's notes name the rest."""
    terms, shocks, n = offer.terms, _in_order(offer.shocks), problem.n
    if not terms and not shocks:
        return [], []
    rows = np.vstack((nuisance, _rows(terms, n), outliers.patterns(shocks, n, decay(problem))))
    independent = _independent(Regression(y, rows, family, family.start), len(nuisance))
    return _keep(terms, shocks, independent, offer.notes, problem)


def select(
    problem: Problem, y: Array, family: Family, nuisance: Array, critical: float
) -> Selection:
    """Drop the calendar terms that `y` does not show, and search it for outliers."""
    spec, n = problem.spec, problem.n
    offer = offered(problem, y)
    twins, notes = offer.twins, offer.notes
    terms, given = estimable(problem, y, family, nuisance, offer)
    choosing = spec.effects == "auto" and any(not term.forced for term in terms)
    if not choosing and spec.outliers == "none":
        return Selection(terms, given, twins, [], notes)

    rows = np.vstack((nuisance, _rows(terms, n), outliers.patterns(given, n, decay(problem))))
    pilot, found = rough_fit(y, family, rows), list[Shock]()
    if spec.outliers == "auto":
        kinds: tuple[Kind, ...] = ("AO", "LS", "TC")
        if problem.frequency is Frequency.WEEKLY:
            kinds += ("WO",)
        limit = spec.critical_value or critical
        found, pilot = outliers.search(pilot, kinds, decay(problem), limit, problem.dropped)
    optional = [len(nuisance) + i for i, term in enumerate(terms) if choosing and not term.forced]
    weak = {i - len(nuisance) for i in outliers.weakest(pilot, optional, SIGNIFICANT)}
    effects = _effects(pilot, terms, twins, len(nuisance))
    dropped = [replace(effects[i], kept=False) for i in sorted(weak)]
    kept = [term for i, term in enumerate(terms) if i not in weak]
    return Selection(kept, _in_order(given + found), twins, dropped, notes, pilot)


def regress(
    problem: Problem, y: Array, family: Family, nuisance: Array, chosen: Selection
) -> tuple[Regression, Estimate]:
    """Fit from the usual start, so that the resolved spec gives the very same numbers."""
    n, first = problem.n, len(nuisance)
    terms = _rows(chosen.terms, len(problem.dates))
    shocks = outliers.patterns(chosen.shocks, n, decay(problem))
    model = fit(y, family, np.vstack((nuisance, terms[:, :n], shocks)))
    of_terms, of_shocks = slice(first, first + len(terms)), slice(first + len(terms), None)
    sizes, errors = model.coefficients[of_shocks], np.sqrt(np.diag(model.covariance))[of_shocks]
    found = [
        listed(problem, shock, float(size), float(error))
        for shock, size, error in zip(chosen.shocks, sizes, errors, strict=True)
    ]
    # Centring keeps the adjusted series at the level of the raw one.
    terms -= terms[:, :n].mean(axis=1, keepdims=True)
    spread = model.covariance[of_terms, of_terms] @ terms[:, :n]
    return model, Estimate(
        seasonal={},
        calendar=model.coefficients[of_terms] @ terms,
        **shock_parts(problem, chosen.shocks, sizes),
        standard_error=np.sqrt(np.maximum(np.einsum("it,it->t", spread, terms[:, :n]), 0)),
        residuals=model.standardised,
        effects=_effects(model, chosen.terms, chosen.twins, first) + chosen.dropped,
        outliers=found,
        parameters=family.named(model.values),
        loglik=model.loglik,
        counted=model.filter.count,
        settings=fixed_choices(found, chosen.terms),
        notes=list(chosen.notes),
    )


def listed(problem: Problem, shock: Shock, size: float = 0.0, error: float = 0.0) -> Found:
    kind, at, span = shock
    end = problem.dates[at + int(span)].date() if kind == "RP" else None
    return Found(kind, problem.dates[at].date(), size, error, end)


def shock_parts(problem: Problem, shocks: list[Shock], sizes: Array) -> dict[str, Any]:
    """The `transitory`, `shifts` and `breaks` of an Estimate."""
    rows = outliers.patterns(shocks, problem.n, decay(problem))
    lasts = np.array([shock.kind in outliers.LASTING for shock in shocks], dtype=bool)
    breaks = np.array([shock.kind == "SO" for shock in shocks], dtype=bool)
    return {
        "transitory": (sizes * ~lasts) @ rows,
        "shifts": (sizes * lasts) @ rows,
        "breaks": (sizes * breaks) @ rows if breaks.any() else None,
    }


def fixed_choices(found: list[Found], terms: list[Term]) -> dict[str, object]:
    """The settings that repeat these choices without a search."""
    added = [OutlierAt(kind=o.kind, date=o.date, end=o.end) for o in found]
    effects = [term.title for term in terms if not term.forced]
    return {"effects": effects, "outliers": "none", "add_outliers": added, "drop_outliers": ()}


def given_shocks(problem: Problem) -> tuple[list[Shock], list[str]]:
    """The outliers that the spec lists, and notes on those that cannot be used."""
    shocks, notes = [], []
    for outlier in problem.spec.add_outliers:
        if outlier.date in problem.spec.drop_outliers:
            continue
        if isinstance(shock := shock_of(problem, outlier), Shock):
            shocks.append(shock)
        else:
            notes.append(f"The outlier of {outlier.date} is left out: {shock}.")
    return _in_order(shocks), notes


def shock_of(problem: Problem, outlier: OutlierAt | Found) -> Shock | str:
    """The outlier among the problem's periods, or why it has no place there."""
    kind, at = outlier.kind, problem.position(outlier.date)
    if kind in (*outliers.LASTING, "SO") and problem.dates[0].date() < outlier.date and at is None:
        # What begins on a closed day begins on the next open one.
        later = int(problem.dates.searchsorted(pd.Timestamp(outlier.date)))
        at = later if later < problem.n else None
    if at is None or (kind in ("AO", "TC", "WO") and np.isnan(problem.y[at])):
        return "there is no value then, or it lies in a crisis"
    if kind == "RP":
        # A ramp that is still under way ends with the data.
        end = int(problem.dates[: problem.n].searchsorted(pd.Timestamp(outlier.end), "right")) - 1
        end = problem.position(outlier.end or outlier.date) or end
        return Shock(kind, at, end - at) if end > at else "the ramp ends where it starts"
    if kind == "SO":
        cycle = broken_cycle(problem)
        if cycle is None or problem.averaged or at < problem.periods[cycle]:
            return "a break in the season needs a whole cycle before it"
        return Shock(kind, at, problem.periods[cycle])
    return Shock(kind, at)


def broken_cycle(problem: Problem) -> Cycle | None:
    """The cycle in which a seasonal outlier breaks: the week, or else the year."""
    cycle: Cycle = "week" if "week" in problem.periods else "year"
    return cycle if cycle in problem.cycles else None


def _in_order(shocks: list[Shock]) -> list[Shock]:
    return sorted(set(shocks), key=lambda shock: (shock.position, shock.kind))


def _rows(terms: list[Term], n: int) -> Array:
    return np.array([term.values[:n] for term in terms], dtype=float).reshape(len(terms), n)


def _wanted(problem: Problem, terms: list[Term], notes: list[str]) -> list[Term]:
    names = problem.spec.effects
    if isinstance(names, str):
        return terms
    # A name that two terms share stands for both.
    called = {term: {term.title, term.dated(term.name)} for term in terms}
    if unknown := sorted(set(names).difference(*called.values())):
        notes.append(f"These effects are not in this calendar and span: {', '.join(unknown)}.")
    return [term for term in terms if term.forced or not called[term].isdisjoint(names)]


def distinct(terms: list[Term], y: Array) -> tuple[list[Term], Twins]:
    """Merge terms that always come together, and name them together."""
    observed = np.flatnonzero(~np.isnan(y))
    first: dict[bytes, Term] = {}
    twins: Twins = {}
    for term in terms:
        values = term.values[observed]
        if not values.any() and not term.forced:
            continue
        shape = (values / (np.abs(values).max() or 1.0)).astype(np.float32) + np.float32(0)
        twin = first.setdefault(shape.tobytes(), term)
        if twin is not term:
            twins.setdefault(twin.key, []).append(term)
    return list(first.values()), twins


def effect_of(term: Term, twins: Twins, size: float, error: float) -> Effect:
    title = " + ".join(each.title for each in (term, *twins.get(term.key, ())))
    return Effect(title, size / term.unit, error / term.unit)


def _independent(model: Regression, fixed: int) -> list[bool]:
    """For each regressor after the fixed ones, whether it adds to those before it."""
    gram, room = model.gram.copy(), model.filter.count // 2
    # Differencing wipes out some regressors, such as a constant, up to rounding.
    size = np.maximum(np.diag(gram), 1e-6 * np.abs(model.regressors).max(axis=1, initial=0) ** 2)
    adds = []
    for i in range(len(gram)):
        adds.append(bool(gram[i, i] > 1e-7 * size[i]) and room > 0)
        if adds[-1]:
            room -= 1
            gram[i + 1 :, i + 1 :] -= np.outer(gram[i + 1 :, i] / gram[i, i], gram[i, i + 1 :])
    return adds[fixed:]


def _keep(
    terms: list[Term], shocks: list[Shock], adds: list[bool], notes: list[str], problem: Problem
) -> tuple[list[Term], list[Shock]]:
    names = [term.title if term.forced else "" for term in terms]
    names += [f"the outlier of {problem.dates[shock.position].date()}" for shock in shocks]
    if lost := [name for name, new in zip(names, adds, strict=True) if name and not new]:
        notes.append(
            f"Left out, as the data cannot tell them from other effects: {', '.join(lost)}."
        )
    return list(compress(terms, adds)), list(compress(shocks, adds[len(terms) :]))


def _effects(model: Regression, terms: list[Term], twins: Twins, first: int) -> list[Effect]:
    errors = np.sqrt(np.diag(model.covariance))
    return [
        effect_of(term, twins, float(model.coefficients[i]), float(errors[i]))
        for i, term in enumerate(terms, first)
    ]
