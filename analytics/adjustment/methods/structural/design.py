"""All regressors and states of one problem, gathered from the model's parts."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from analytics.adjustment.methods.structural import holidays, month, nonseasonal, week, year
from analytics.adjustment.methods.structural.columns import Columns
from analytics.adjustment.methods.structural.fit import Fit
from analytics.adjustment.methods.structural.state_space import StateSpace
from analytics.adjustment.methods.structural.steps import Step, recurring_steps
from analytics.adjustment.methods.structural.terms import Regressors, States
from analytics.adjustment.problem import Problem
from analytics.adjustment.shared.turbulence import Turbulence, block_levels
from analytics.kernels.compiler import Array
from analytics.models.robust import robust_scale

# About a month, in days and in weeks; the weeks are rounded up to give a volatility enough values.
_MONTH_OF_DAYS, _MONTH_OF_WEEKS = 30, 8
# The unit of noise is at least this share of the series' spread, for the filter's precision.
_LEAST_NOISE = 1e-3
# Up to here τ is chance, or the work of moving holidays, which are still in the series.
_CHANCE_TURBULENCE = 1.5


@dataclass(frozen=True, eq=False)
class Design:
    problem: Problem
    regressors: list[Regressors]
    states: list[States]
    steps: list[Step]

    @classmethod
    def of(cls, problem: Problem) -> "Design":
        regressors, states = [nonseasonal.growth(problem)], nonseasonal.states(problem)
        workload, steps = holidays.workload(problem), list[Step]()
        if "week" in problem.cycles:
            fixed, moving = week.terms(problem, workload[problem.days.rows])
            regressors, states = regressors + fixed, states + moving
        if "month" in problem.cycles:
            fixed, moving = month.terms(problem, workload)
            regressors, states = regressors + fixed, states + moving
        if "year" in problem.cycles:
            regressors += year.regressors(problem, workload)
            steps = recurring_steps(problem) if problem.by_day else []
            regressors += [step.regressors(problem.dates) for step in steps]
            regressors.append(nonseasonal.business_cycles(problem))
        fixed, moving = holidays.terms(problem, workload)
        return cls(problem, _informed(regressors + fixed, problem), states + moving, steps)

    @cached_property
    def turbulence(self) -> Array:
        """The factor by which level and patterns may move faster in a crisis than otherwise."""
        block, levels = block_levels(self.problem)
        tau = Turbulence.of(levels).abrupt
        return np.maximum(tau / _CHANCE_TURBULENCE, 1.0)[block] ** 2

    def fitted(self, y: Array, columns: Columns | None = None) -> Fit:
        """Stage one for the columns of `y`, which lie on the problem's dates.

        Series with the same gaps can share their `columns`.
        """
        problem = self.problem
        lag = len(problem.weekdays) if "week" in problem.cycles else 1
        unit = np.array([_noise_scale(column, lag) for column in y.T])
        # One series can size its own patterns; several cannot share that state.
        states = [group for group in self.states if y.shape[1] == 1 or not group.amplitude_of]
        classes, observed = nonseasonal.noise_classes(problem), ~np.isnan(y[:, 0])
        model = StateSpace(states, classes, observed, len(problem.dates))
        moving = [True, True, *(group.is_pattern for group in states[2:])]
        model.shock_scale[:, moving] = self.turbulence[:, None]
        model.update()
        trusted = np.isin(np.arange(problem.n), problem.dropped)
        month = _MONTH_OF_DAYS if problem.by_day else _MONTH_OF_WEEKS
        return Fit(y, unit, columns or Columns(self.regressors, observed), model, trusted, month)


def _informed(groups: list[Regressors], problem: Problem) -> list[Regressors]:
    """Without the regressors that no observation bears on."""
    observed = np.flatnonzero(~np.isnan(problem.y))
    kept = []
    for group in groups:
        values = group.values[:, : problem.n]
        values = values if len(observed) == problem.n else values.take(observed, axis=1)
        if (varies := values.min(axis=1) != values.max(axis=1)).any():
            kept.append(group if varies.all() else replace(group, values=group.values[varies]))
    return kept


def _noise_scale(y: Array, lag: int) -> float:
    """Roughly the size of the noise, from changes that the shortest cycle does not touch."""
    changes = y[lag:] - y[:-lag]
    changes = changes[~np.isnan(changes)]
    if len(changes) < 5:
        changes = np.diff(y[~np.isnan(y)])
    return max(robust_scale(changes) / np.sqrt(2), _LEAST_NOISE * float(np.nanstd(y)), 1e-9)
