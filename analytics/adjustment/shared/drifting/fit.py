"""The calendar effect of months or quarters, shrunk, under the airline model."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from analytics.adjustment.problem import Problem
from analytics.adjustment.result import Effect
from analytics.adjustment.shared.drifting.groups import groups_of
from analytics.adjustment.shared.regression import Selection, decay, effect_of
from analytics.kernels.compiler import Array
from analytics.models.airline import Airline
from analytics.models.outliers import Shock, patterns
from analytics.models.regarima import Regression, rough_fit
from analytics.models.shrinkage import Shrunk

# Of the airline's parameters and the groups' variances, in turns.
_ROUNDS = 2
# In log-likelihood. Where weekdays count, a leap day does too unless the data speak against it by
# this much. Elsewhere they must speak for it by as much.
_LEAP_ODDS = 2.0


class Calendar(NamedTuple):
    """`values` cover all dates, and hold the user's regressors too. `effects` are the latest."""

    values: Array
    effects: list[Effect]


class Drifting:
    """The terms of one problem, to be fitted beside any outliers."""

    def __init__(self, problem: Problem, offered: Selection) -> None:
        self.problem, self._twins = problem, offered.twins
        self._forced = [term for term in offered.terms if term.forced]
        self._terms = [term for term in offered.terms if not term.forced]
        self._groups = groups_of(problem, self._terms) if self._terms else []

    def fit(self, shocks: list[Shock]) -> Calendar:
        """From the usual start, so that the resolved spec gives the very same numbers."""
        problem, n, total = self.problem, self.problem.n, len(self.problem.dates)
        calendar, effects = np.zeros(total), list[Effect]()
        if not self._groups and not self._forced:
            return Calendar(calendar, effects)
        forced = np.array([term.values for term in self._forced]).reshape(-1, total)
        free = np.vstack((forced[:, :n], patterns(shocks, n, decay(problem))))
        if self._groups:
            calendar, effects = self._shrunk(free)
        if self._forced:
            model = rough_fit(problem.y - calendar[:n], Airline((12 // problem.months,)), free)
            calendar = calendar + model.coefficients[: len(forced)] @ forced
            sizes = zip(
                self._forced, model.coefficients, np.diag(model.covariance) ** 0.5, strict=False
            )
            effects = [effect_of(t, self._twins, float(b), float(e)) for t, b, e in sizes] + effects
        return Calendar(calendar - calendar[:n].mean(), effects)

    def _shrunk(self, free: Array) -> Calendar:
        problem, n, groups = self.problem, self.problem.n, self._groups
        airline, longer = Airline((12 // problem.months,)), self._length_of_month()
        rows = np.vstack([group.rows for group in groups])
        latest = np.hstack([group.latest for group in groups])
        group_of = np.repeat(np.arange(len(groups)), [len(group.rows) for group in groups])
        values = np.array([term.values for term in self._terms])

        def given(means: Array, parameters: Array, strengths: Array | None = None) -> Shrunk:
            model = Regression(problem.y - means @ values[:, :n], free, airline, parameters)
            return Shrunk(model, rows[:, :n], group_of, strengths)

        means = np.zeros(len(values))
        model = given(means, airline.start)
        unshrunk = latest @ model.coefficients, np.linalg.norm(latest @ model.root, axis=1)
        for _ in range(_ROUNDS):
            calendar = means @ values + model.coefficients @ rows
            parameters = rough_fit(problem.y - calendar[:n], airline, free).values
            if longer.any():
                others = model.strengths * [not (longer @ g.latest).any() for g in groups]
                fits = [given(each, parameters, others).fit for each in (longer, 0 * longer)]
                flow = any(g.of_week for g, s in zip(groups, others, strict=True) if s > 0)
                means = longer * (fits[0] - fits[1] > (-_LEAP_ODDS if flow else _LEAP_ODDS))
            model = given(means, parameters)
            model.learn()
            model.prune(np.array([group.price for group in groups]))
        model.learn()

        sizes = means + latest @ model.coefficients
        errors = np.linalg.norm(latest @ model.root, axis=1)
        kept = (errors > 0) | (means != 0)
        sizes, errors = np.where(kept, sizes, unshrunk[0]), np.where(errors, errors, unshrunk[1])
        effects = [
            replace(effect_of(term, self._twins, float(size), float(error)), kept=bool(stays))
            for term, size, error, stays in zip(self._terms, sizes, errors, kept, strict=True)
        ]
        return Calendar(means @ values + model.coefficients @ rows, effects)

    def _length_of_month(self) -> Array:
        """The coefficients if a leap day is a day like any other, as in most sums over days.

        A series has few leap days, so they only decide between this and nothing as the mean.
        """
        days = 28.25 + 31 * (self.problem.months - 1)
        return np.array([self.problem.log * (t.role == "leap day") / days for t in self._terms])
