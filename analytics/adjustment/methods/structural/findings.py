"""What a fit has to report: its outliers, calendar effects, parameters and notes."""

from dataclasses import replace

import numpy as np

from analytics.adjustment.methods.structural.design import Design
from analytics.adjustment.methods.structural.fit import Fit
from analytics.adjustment.problem import Problem
from analytics.adjustment.result import Effect, Span
from analytics.adjustment.shared.candidates import candidates
from analytics.adjustment.shared.regression import SIGNIFICANT, distinct
from analytics.adjustment.shared.turbulence import within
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


def coefficients(fit: Fit, name: str) -> list[Size]:
    """Those of the group of regressors with this name."""
    regression = fit.regression
    own = np.array([group.name == name for group in regression.groups])[regression.group_of]
    places = np.arange(len(own))
    return [_in_units(fit, regression.contrast(1.0 * (places == at))) for at in places[own]]


def effects(problem: Problem, fit: Fit) -> list[Effect]:
    """The whole calendar effect on each kind of day; for a user's regressor, its coefficient."""
    regression, n = fit.regression, problem.n
    wanted = problem.spec.replace(effects="auto" if problem.spec.effects else (), outliers="none")
    terms, aliases = distinct(candidates(replace(problem, spec=wanted)), problem.y)
    holidays = {holiday.name for holiday in problem.calendar.holidays}
    unshrunk = {group.name: i for i, group in enumerate(regression.groups) if group.unshrunk}
    users = [unshrunk[term.name] for term in terms if term.forced and term.name in unshrunk]
    calendar = (regression.part_of == "calendar") & ~np.isin(regression.group_of, users)
    found = []
    for term in terms:
        if term.forced and term.name in unshrunk:
            size = regression.contrast(1.0 * (regression.group_of == unshrunk[term.name]))
        elif term.forced or "against" in term.name or term.values.min() < 0:
            continue
        else:
            weights = term.values[:n] * ~np.isnan(problem.y)
            rows = np.flatnonzero(weights)
            mean_day = regression.mean_of(rows, weights[rows])
            own = calendar
            if not problem.by_day:
                # A week can hold several holidays, and each is listed with its own effect only.
                names = [name for name in holidays if name in aliases.get(term.name, term.name)]
                own = (
                    own
                    & np.array([any(n in g.name for n in names) for g in regression.groups])[
                        regression.group_of
                    ]
                )
            size = regression.contrast(mean_day * own)
        main = term.forced or term.name.partition(", from ")[0] in holidays
        if main or abs(size[0]) > SIGNIFICANT * size[1] > 0:
            name = aliases.get(term.name, term.name)
            found.append(Effect(name, *_in_units(fit, size), kept=size[1] > 0))
    return found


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
        for size, error in coefficients(fit, step.name)
        if abs(size) > _CLEAR_STEP * error > 0
    ]
    if steps:
        said.append(f"Every year the series steps {', and '.join(steps)}. That is season.")
    return said


def _in_units(fit: Fit, size: Size) -> Size:
    return float(size[0] * fit.unit[0]), float(size[1] * fit.unit[0])
