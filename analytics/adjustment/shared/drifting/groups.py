"""The calendar terms as groups of regressors, each of which is shrunk by itself.

    C(t) = Σ_j x_j(t) b_j(t),   b_j(t) = b_j + Σ_k c_jk r_k(t) + Σ_w d_jw s_w(t)

r_k rises from −1 to 0 over the k-th stretch of three years, so that b_j(t) is a random walk which
ends at b_j. s_w is −1 before a change of weekend, and 0 from then on.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.adjustment.problem import Problem
from analytics.calendars.term import Role, Term
from analytics.kernels.compiler import Array

# In years. A shorter stretch only costs time, and so do more than this many.
_STRETCH, _MOST_STRETCHES = 3, 16
# Sets of days of which each is measured against the last.
_CONTRASTS: tuple[Role, ...] = ("weekday", "weekend day", "counting day")
_WEEK: tuple[Role, ...] = ("working days", "last day", "weekday", "weekend day")
# In log-likelihood: what a group must gain to stay. Holidays are many, and most of them idle, so
# they pay more: one term gains 1 at a t value of 2.1.
_PRICE, _HOLIDAY_PRICE = 0.5, 1.0


@dataclass(frozen=True, eq=False)
class Group:
    """`rows` are its regressors, and `latest` turns their coefficients into each term's b."""

    rows: Array
    latest: Array
    price: float = _PRICE
    of_week: bool = False


def groups_of(problem: Problem, terms: list[Term]) -> list[Group]:
    values = np.array([term.values for term in terms])
    ramps, steps = _ramps(problem), _weekend_changes(problem)
    groups = []

    def fixed(mix: Array, price: float = _PRICE, of_week: bool = True) -> None:
        groups.append(Group(mix @ values, mix.T, price, of_week))

    def changing(mix: Array, shapes: Array) -> None:
        rows = (shapes[:, None] * (mix @ values)).reshape(-1, values.shape[1])
        groups.append(Group(rows, np.zeros((len(terms), len(rows)))))

    def of(*roles: Role) -> Array:
        return np.vstack([_mix(terms, role) for role in roles])

    for mix in (of("working days", "last day"), of("weekday", "weekend day"), of("counting day")):
        fixed(mix)
        changing(mix, ramps)
        changing(mix, steps)
    if len(net := of("working days")) == len(holidays := of("departure")[: len(net)]):
        # Where holidays do not count, one group says so better than two that must cancel.
        fixed(net + holidays)
    for term, own in zip(terms, np.eye(len(terms))[:, None], strict=True):
        if term.role not in (*_WEEK, *_CONTRASTS):
            fixed(own, _PRICE if term.role == "leap day" else _HOLIDAY_PRICE, of_week=False)
            if term.role == "holiday":
                changing(own, ramps)
    return [group for group in groups if len(group.rows)]


def _mix(terms: list[Term], role: Role) -> Array:
    """The terms of a role, as rows. Contrasts are mixed so that the prior treats all days alike."""
    own = np.eye(len(terms))[[term.role == role for term in terms]]
    if role in _CONTRASTS and len(own):
        return np.asarray(own - (1 - (len(own) + 1) ** -0.5) * own.mean(axis=0))
    return own


def _ramps(problem: Problem) -> Array:
    year = 12 // problem.months
    length = year * max(_STRETCH, -(-problem.n // (year * _MOST_STRETCHES)))
    # Forecasts keep the latest effects.
    time = np.minimum(np.arange(len(problem.dates)), problem.n - 1)
    ramps = np.clip((time - np.arange(0, problem.n - 1, length)[:, None]) / length, 0, 1)
    # A stretch that has only begun has had less time to drift.
    return np.asarray((ramps - ramps[:, -1:]) / np.sqrt(ramps[:, -1:]))


def _weekend_changes(problem: Problem) -> Array:
    first, last = problem.dates[[0, problem.n - 1]].date
    changes = [start for start, _ in problem.calendar.weekends if first < start <= last]
    before = [problem.dates < pd.Timestamp(start) for start in changes]
    return -np.array(before, dtype=float).reshape(-1, len(problem.dates))
