"""What a fit has to report: its outliers, calendar effects, parameters and notes."""

from dataclasses import replace

import numpy as np

from analytics.adjustment.methods.structural.design import Design
from analytics.adjustment.methods.structural.fit import Fit
from analytics.adjustment.problem import Problem
from analytics.adjustment.result import Effect, Span
from analytics.adjustment.shared.candidates import candidates
from analytics.adjustment.shared.regression import SIGNIFICANT, distinct, effect_of
from analytics.adjustment.shared.turbulence import within
from analytics.calendars.calendar import Holiday
from analytics.calendars.days import Days
from analytics.calendars.term import Term
from analytics.kernels.compiler import Array
from analytics.models.outliers import Kind, Shock

Size = tuple[float, float]
# Shocks are set aside long before this t value; it only decides which are listed as outliers.
CRITICAL_VALUE = 5.5
# The t value from which a yearly step is worth the reader's attention.
_CLEAR_STEP = 8.0
# Fewer periods at the start are odd values, and not a level from which the series then shifts.
_SHORTEST_LEVEL = 4


def shocks(fit: Fit, critical: float, revision: Array) -> dict[Shock, Size]:
    """The values and jumps that were set aside, if still this significant after stage two.

    `revision` is what stage two added to the annual pattern.
    """
    whitened = fit.whitened - fit.model.whiten(revision[: fit.model.n, None] / fit.unit)
    kinds: tuple[Kind, ...] = ("AO", "LS")
    found = {
        Shock(kind, int(at)): _in_units(fit, (size[at], error[at]))
        for kind, (size, error) in zip(kinds, fit.shocks.set_aside(whitened[:, 0]), strict=True)
        for at in np.flatnonzero(np.abs(size) > critical * error)
    }
    for shift in [s for s in found if s.kind == "LS" and s.position < _SHORTEST_LEVEL]:
        size, error = found.pop(shift)
        for at in np.flatnonzero(fit.model.observed[: shift.position]):
            odd = Shock("AO", int(at))
            found[odd] = found.get(odd, (0.0,))[0] - size, error
    return found


def coefficients(fit: Fit, source: object) -> list[Size]:
    """Those of the group of regressors that stands for this."""
    regression = fit.regression
    own = np.array([group.source is source for group in regression.groups])[regression.group_of]
    places = np.arange(len(own))
    return [_in_units(fit, regression.contrast(1.0 * (places == at))) for at in places[own]]


def effects(problem: Problem, fit: Fit) -> list[Effect]:
    """The whole calendar effect on each kind of day; for a user's regressor, its coefficient."""
    regression, n = fit.regression, problem.n
    wanted = problem.spec.replace(effects="auto" if problem.spec.effects else (), outliers="none")
    terms, twins = distinct(candidates(replace(problem, spec=wanted)), problem.y)
    sources = [group.source for group in regression.groups]
    users = {t.key: i for i, t in enumerate(sources) if isinstance(t, Term) and t.forced}
    users = {term.key: users[term.key] for term in terms if term.key in users}
    calendar = (regression.part_of == "calendar") & ~np.isin(regression.group_of, [*users.values()])
    found = []
    for term in terms:
        if term.key in users:
            size = regression.contrast(1.0 * (regression.group_of == users[term.key]))
        elif term.forced or term.contrast or term.values.min() < 0:
            continue
        else:
            weights = term.values[:n] * ~np.isnan(problem.y)
            if problem.by_day:
                weights = _unshared(weights, term, problem.days)
            rows = np.flatnonzero(weights)
            own = calendar
            if not problem.by_day:
                # A week can hold several holidays, and each is listed with its own effect only.
                runs = set(map(_run_of, (term, *twins.get(term.key, ())))) - {None}
                own = own & np.array([_run_of(s) in runs for s in sources])[regression.group_of]
            size = regression.contrast(regression.mean_of(rows, weights[rows]) * own)
        if term.forced or term.role == "holiday" or abs(size[0]) > SIGNIFICANT * size[1] > 0:
            found.append(replace(effect_of(term, twins, *_in_units(fit, size)), kept=size[1] > 0))
    return found


def _unshared(weights: Array, term: Term, days: Days) -> Array:
    """An event is not measured on holidays or on other rules' days, nor a holiday on a rule's.

    One that has no other days is measured together with them.
    """
    shared = days.ruled
    if term.holiday and term.holiday.role == "event":
        others = (own for h, own in days.own.items() if h.by_rule and h is not term.holiday)
        shared = sum(map(days.rolled, others), days.named) > 0
    alone = weights * ~shared[days.rows[: len(weights)]]
    return alone if alone.any() else weights


def _run_of(source: object) -> str | None:
    holiday = source.holiday if isinstance(source, Term) else source
    return holiday.run if isinstance(holiday, Holiday) else None


def parameters(fit: Fit) -> dict[str, float]:
    """The standard deviation of each group's shocks, over that of an ordinary day's noise."""
    model = fit.model
    return {
        group.name.replace(" ", "_"): float(np.sqrt(variance / model.noise_variance[0]))
        for group, variance in zip(model.groups, model.shock_variance, strict=True)
    }


def notes(design: Design, fit: Fit, turbulent: list[Span]) -> list[str]:
    problem, said = design.problem, []
    if isinstance(problem.spec.effects, tuple) and problem.spec.effects:
        said.append("The structural method weighs all calendar effects, whichever are listed.")
    breaks = problem.dates[[] if problem.averaged else fit.shocks.pattern_breaks()]
    for date in breaks[~within(breaks, turbulent)]:
        said.append(f"The weekday pattern changes abruptly around {date:%Y-%m-%d}.")
    steps = [
        f"{'up' if size > 0 else 'down'} {step.when}"
        for step in design.steps
        for size, error in coefficients(fit, step)
        if abs(size) > _CLEAR_STEP * error > 0
    ]
    if steps:
        said.append(f"Every year the series steps {', and '.join(steps)}. That is season.")
    return said


def _in_units(fit: Fit, size: Size) -> Size:
    return float(size[0] * fit.unit[0]), float(size[1] * fit.unit[0])
