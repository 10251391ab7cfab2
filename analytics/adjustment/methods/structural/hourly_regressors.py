"""The user's regressors that change within the day, which daily means and shapes cannot hold.

    y(day, hour) = a(day) + b(hour of the week) + annual waves by hour + Σ β x(day, hour) + error

A robust fit gives β, and β x is taken out before the model sees the series. Each regressor's daily
mean stays in the model, shrunk, in case a whole day responds otherwise than an hour.
"""

from dataclasses import dataclass, replace

import numpy as np

from analytics.adjustment.methods.structural.design import Design
from analytics.adjustment.problem import Estimate, Problem
from analytics.adjustment.shared.regression import effect_of
from analytics.calendars.cycles import annual_harmonics
from analytics.calendars.term import Term
from analytics.kernels.compiler import Array
from analytics.models.robust import robust_scale
from analytics.series.frequency import Frequency

# Of a regressor's spread. With less left beside a and b, the hours say nothing on it.
_LEAST_LEFT = 0.02
_HARMONICS, _SWEEPS, _ROUNDS, _HUBER = 2, 4, 5, 2.0


@dataclass(frozen=True, eq=False)
class WithinDays:
    """`sizes` has each term's β and standard error, and `effect` is Σ β x over all dates."""

    terms: list[Term]
    sizes: list[tuple[float, float]]
    effect: Array

    @classmethod
    def of(cls, problem: Problem) -> "WithinDays":
        nothing = cls([], [], np.zeros(len(problem.dates)))
        if problem.frequency is not Frequency.HOURLY or not problem.user:
            return nothing
        known = ~np.isnan(problem.y)
        left = {i: _rest(term.values[: problem.n], problem) for i, term in enumerate(problem.user)}
        spreads = [term.values[: problem.n][known].std() for term in problem.user]
        if not (used := [i for i in left if left[i].std() > _LEAST_LEFT * spreads[i] + 1e-9]):
            return nothing
        terms, x = [problem.user[i] for i in used], np.array([left[i] for i in used])
        y, inverse = _rest(problem.y, problem), np.linalg.pinv(x @ x.T, rcond=1e-8)
        beta = inverse @ x @ y
        for _ in range(_ROUNDS):
            limit = _HUBER * robust_scale(errors := y - beta @ x)
            beta = beta + inverse @ x @ (pulled := np.clip(errors, -limit, limit))
        # The errors of one day hang together.
        pulls = inverse @ [np.bincount(np.flatnonzero(known) // 24, row * pulled) for row in x]
        sizes = zip(beta.tolist(), np.linalg.norm(pulls, axis=1).tolist(), strict=True)
        return cls(terms, list(sizes), beta @ [term.values for term in terms])

    def design_of(self, daily: Problem) -> Design:
        """With the daily means of these terms shrunk."""
        design, keys = Design.of(daily), {term.key for term in self.terms}
        groups = [
            replace(g, unshrunk=False) if isinstance(g.source, Term) and g.source.key in keys else g
            for g in design.regressors
        ]
        return replace(design, regressors=groups)

    def add_to(self, result: Estimate) -> None:
        own = [effect_of(t, {}, *size) for t, size in zip(self.terms, self.sizes, strict=True)]
        result.calendar = result.calendar + self.effect
        result.effects = own + [e for e in result.effects if e.name not in {o.name for o in own}]


def _rest(values: Array, problem: Problem) -> Array:
    """In the observed hours: less the days' means, and the patterns that the model will find."""
    hours = np.flatnonzero(~np.isnan(problem.y))
    rest = values[hours].copy()
    waves = annual_harmonics(problem.dates[hours], _HARMONICS * ("year" in problem.cycles)).T
    for _ in range(_SWEEPS):
        for group in (hours // 24, hours % (168 if "week" in problem.cycles else 24)):
            rest -= (np.bincount(group, rest) / np.maximum(np.bincount(group), 1))[group]
        for hour in np.unique(hours % 24) if waves.size else ():
            rows = hours % 24 == hour
            rest[rows] -= waves[rows] @ np.linalg.lstsq(waves[rows], rest[rows])[0]
    return rest
