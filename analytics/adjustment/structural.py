"""The structural method: all cycles, the calendar and their interactions in one model.

docs/methods.md describes it. Hourly data are split into daily means and daily shapes, each of
which is a daily series, so that every effect can differ by the hour.
"""

from dataclasses import dataclass, replace

import numpy as np

from analytics.adjustment import loess_cycles
from analytics.adjustment.candidates import candidates
from analytics.adjustment.problem import Estimate, Found, Problem
from analytics.adjustment.regression import SIGNIFICANT, decay, distinct, given_shocks
from analytics.adjustment.result import Effect
from analytics.adjustment.spec import OutlierAt
from analytics.adjustment.structural_design import Design, design, for_shapes
from analytics.errors import ModelError
from analytics.kernels.compiler import Array
from analytics.models.drift import Drift
from analytics.models.outliers import Kind, Shock, patterns, robust_scale
from analytics.models.structural import Columns, Structural
from analytics.series.frequency import Frequency

_FACTORS = ("day", "week", "month", "year", "calendar")
_CRITICAL_VALUE = 5.5
_FEWEST_DAYS = 28
# The daily shapes, by falling size, that share one set of variances.
_SHAPE_GROUPS = (slice(0, 1), slice(1, 3), slice(3, 8), slice(8, 23))


@dataclass(frozen=True, eq=False)
class _Fit:
    """A fitted model, and the noise of each of its series, which is the model's unit."""

    model: Structural
    unit: Array

    def parts(self) -> dict[str, Array]:
        return {name: values * self.unit for name, values in self.model.parts().items()}


def estimate(problem: Problem) -> Estimate:
    hourly = problem.frequency is Frequency.HOURLY
    daily = problem
    if hourly:
        hours = loess_cycles.patched(problem.y)
        cycles = tuple(cycle for cycle in problem.cycles if cycle != "day")
        gaps = np.isnan(problem.daily_means(problem.y, cycles).y)
        hours[np.repeat(gaps, 24)] = np.nan
        daily = problem.daily_means(hours, cycles)
    if np.isfinite(daily.y).sum() < _FEWEST_DAYS:
        raise ModelError(f"The structural method needs at least {_FEWEST_DAYS} days of data.")

    plan = design(daily)
    result = _single(daily, plan)
    if hourly:
        result = result.by_hour()
        if "day" in problem.cycles:
            _add_shapes(result, daily, for_shapes(plan), hours.reshape(-1, 24))
    return result


def _single(problem: Problem, plan: Design) -> Estimate:
    spec, n = problem.spec, problem.n
    fit = _fitted(problem, plan, problem.y[:, None])
    found = _surprises(fit, spec.critical_value or _CRITICAL_VALUE)
    given, notes = given_shocks(problem)
    # Listing what the model finds by itself changes nothing, so a resolved spec repeats its result.
    if imposed := [shock for shock in given if shock not in found]:
        rows = np.pad(patterns(imposed, n, decay(problem)), ((0, 0), (0, len(problem.dates) - n)))
        columns = [*plan.columns, Columns("imposed", "outliers", rows, free=True)]
        fit = _fitted(problem, replace(plan, columns=columns), problem.y[:, None])
        measured = _surprises(fit, 0.0)
        found = {shock: measured.get(shock, size) for shock, size in found.items()}
        for shock, row in zip(imposed, np.eye(len(fit.model.owner))[-len(imposed) :], strict=True):
            found[shock] = _in_units(fit, fit.model.contrast(row))
    shocks = sorted(found if spec.outliers == "auto" else given, key=lambda s: (s.position, s.kind))
    outliers = [Found(s.kind, problem.dates[s.position].date(), *found[s]) for s in shocks]
    sized = patterns(shocks, n, decay(problem)) * np.array([[found[s][0]] for s in shocks]).reshape(
        -1, 1
    )
    shifts = sized[[shock.kind == "LS" for shock in shocks]].sum(axis=0)

    if isinstance(spec.effects, tuple) and spec.effects:
        notes.append("The structural method weighs all calendar effects, whichever are listed.")
    drift = fit.model.drift
    for at in drift.pattern_breaks():
        notes.append(f"The weekday pattern changes abruptly around {problem.dates[at]:%Y-%m-%d}.")
    parts = {name: values[:, 0] for name, values in fit.parts().items()}
    total, unit, counted = len(problem.dates), float(fit.unit[0]), int(drift.observed.sum()) - 1
    return Estimate(
        seasonal={cycle: parts.get(cycle, np.zeros(total)) for cycle in problem.cycles},
        calendar=parts.get("calendar", np.zeros(total)),
        transitory=sized.sum(axis=0) - shifts,
        shifts=shifts,
        standard_error=unit * np.sqrt(fit.model.factor_variance(_FACTORS, 64)),
        effects=_effects(problem, fit),
        outliers=outliers,
        parameters={
            group.name.replace(" ", "_"): float(np.sqrt(variance / drift.noise_variance[0]))
            for group, variance in zip(drift.groups, drift.shock_variance, strict=True)
        },
        loglik=fit.model.loglik - counted * float(np.log(unit)),
        counted=counted,
        settings={
            "effects": () if spec.effects == () else "all",
            "outliers": "none",
            "add_outliers": [OutlierAt(kind=o.kind, date=o.date) for o in outliers],
        },
        notes=notes,
    )


def _fitted(problem: Problem, plan: Design, y: Array) -> _Fit:
    lag = len(problem.weekdays) if "week" in problem.cycles else 1
    unit = np.array([_noise_scale(column, lag) for column in y.T])
    # One series can size its own patterns; several cannot share that state.
    states = [group for group in plan.states if y.shape[1] == 1 or not group.scales]
    trusted = np.zeros(problem.n, dtype=bool)
    trusted[problem.dropped] = True
    drift = Drift(states, plan.classes, ~np.isnan(y[:, 0]), trusted, len(problem.dates))
    return _Fit(Structural(y / unit, plan.columns, drift, 30 if problem.by_day else 8), unit)


def _noise_scale(y: Array, lag: int) -> float:
    """Roughly the size of the noise, from changes that the shortest cycle does not touch."""
    changes = y[lag:] - y[:-lag]
    changes = changes[~np.isnan(changes)]
    if len(changes) < 5:
        changes = np.diff(y[~np.isnan(y)])
    return max(robust_scale(changes) / np.sqrt(2), 1e-3 * float(np.nanstd(y)), 1e-9)


def _surprises(fit: _Fit, critical: float) -> dict[Shock, tuple[float, float]]:
    """The values and level jumps that the model set aside, if they are this significant."""
    found = {}
    kinds: tuple[Kind, ...] = ("AO", "LS")
    for kind, (size, error) in zip(
        kinds, fit.model.drift.surprises(fit.model.whitened[:, 0]), strict=True
    ):
        for at in np.flatnonzero(np.abs(size) > critical * error):
            found[Shock(kind, int(at))] = _in_units(fit, (size[at], error[at]))
    return found


def _in_units(fit: _Fit, pair: tuple[float, float]) -> tuple[float, float]:
    return float(pair[0] * fit.unit[0]), float(pair[1] * fit.unit[0])


def _effects(problem: Problem, fit: _Fit) -> list[Effect]:
    """The whole calendar effect on each kind of day; for a user's regressor, its coefficient."""
    model, n = fit.model, problem.n
    wanted = problem.spec.replace(effects="auto" if problem.spec.effects else (), outliers="none")
    terms, aliases = distinct(candidates(replace(problem, spec=wanted)), problem.y)
    holidays = {holiday.name for holiday in problem.calendar.holidays}
    own = {group.name: i for i, group in enumerate(model.groups) if group.free}
    users = {own.get(term.name) for term in terms if term.forced}
    calendar = [i for i, g in enumerate(model.groups) if g.part == "calendar" and i not in users]
    effects = []
    for term in terms:
        if term.forced and term.name in own:
            size = model.contrast(1.0 * (model.owner == own[term.name]))
        elif term.forced or "against" in term.name or term.values.min() < 0:
            continue
        else:
            weights = term.values[:n] * ~np.isnan(problem.y)
            size = model.mean_effect(weights / weights.sum(), calendar)
        main = term.forced or term.name.partition(", from ")[0] in holidays
        if main or abs(size[0]) > SIGNIFICANT * size[1] > 0:
            name = aliases.get(term.name, term.name)
            effects.append(Effect(name, *_in_units(fit, size), kept=size[1] > 0))
    return effects


def _add_shapes(result: Estimate, daily: Problem, plan: Design, hours: Array) -> None:
    """Add what the hours of each day do around its mean."""
    assert result.standard_error is not None
    shapes = hours - hours.mean(axis=1, keepdims=True)
    known = shapes[~np.isnan(shapes[:, 0])]
    known = known - np.median(known, axis=0)
    # The rare extreme day must not decide what the main shapes are.
    size = np.linalg.norm(known, axis=1, keepdims=True)
    known /= np.maximum(size, 2 * np.median(size) + 1e-300)
    level = np.linalg.svd(np.ones((1, 24)))[2][1:]
    basis = np.linalg.svd(known @ level.T, full_matrices=False)[2] @ level

    variance = result.standard_error**2
    result.seasonal["day"] = np.zeros(len(result.calendar))
    for group in _SHAPE_GROUPS:
        fit = _fitted(daily, plan, shapes @ basis[group].T)
        for name, values in fit.parts().items():
            by_hour = (values @ basis[group]).ravel()
            if name == "calendar":
                result.calendar += by_hour
            elif name in _FACTORS:
                result.seasonal["week" if name == "week" else "day"] += by_hour
        spread = fit.unit**2 @ basis[group] ** 2
        variance += np.outer(fit.model.factor_variance(_FACTORS, 16), spread).ravel()
    result.standard_error = np.sqrt(variance)
