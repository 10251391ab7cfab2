"""M, the pattern within the month: by date, by working day from either end, and by due date."""

import numpy as np
from numpy.typing import NDArray

from analytics.adjustment.methods.structural.terms import Regressors, States
from analytics.adjustment.problem import Problem
from analytics.calendars.cycles import month_slots
from analytics.kernels.compiler import Array

# Payments and reports cluster on this many working days at each end of the month.
_EDGE_DAYS = 4
# Harmonics of the month, for a smooth pattern; and the slowest waves of a random walk over the
# sample, by which each date's effect may drift.
_HARMONICS = _DRIFT_WAVES = (1, 2, 3)
# A change in the level, for one, can pass for a change in the pattern's size.
_AMPLITUDE_PRIOR_WEIGHT = 1.5


def terms(problem: Problem, workload: Array) -> tuple[list[Regressors], list[States]]:
    """`workload` is that of each of `problem.days`."""
    days, n = problem.days, problem.n
    slots, size = month_slots(days.dates, tuple(range(7)))
    dates = np.array([days.rolled((slots == slot).astype(float)) for slot in range(size)])
    working = days.working & (days.off < 0.99)
    month = np.cumsum(days.dates.day == 1)
    before: NDArray[np.int_] = np.cumsum(working) - working
    since = before - before[np.searchsorted(month, month)]
    until = np.bincount(month, working)[month] - since
    edges = [(since == k) & working for k in range(_EDGE_DAYS)]
    edges += [(until == k + 1) & working for k in range(_EDGE_DAYS)]
    turn = 2 * np.pi * (days.dates.day - 0.5) / days.dates.days_in_month
    waves = np.array([wave(k * turn) for k in _HARMONICS for wave in (np.sin, np.cos)])
    groups = {"waves": waves, "dates": dates, "working days": np.array(edges, dtype=float)}
    if days.open.all():
        # The due date of a payment is often the first working day from a date on.
        target = np.flatnonzero(working)
        due, reach = np.zeros((size, len(days))), np.arange(target[-1] + 1)
        np.add.at(due, (slots[reach], target[np.searchsorted(target, reach)]), 1.0)
        groups["due dates"] = due * workload
    else:
        groups["days after due dates"] = np.array([days.shifted(row, 1) for row in dates])
        places = month_slots(days.dates, problem.weekdays)[0]
        groups["places"] = 1.0 * (places == np.arange(size)[:, None])
    centred = {
        name: rows[:, days.rows] - rows[:, days.rows[:n]].mean(axis=1, keepdims=True)
        for name, rows in groups.items()
    }
    # Forecasts keep the last pattern.
    time = np.minimum(np.arange(len(problem.dates)) / n, 1.0)
    drifts = np.array([np.cos(np.pi * k * time) / k for k in _DRIFT_WAVES])
    centred["drift"] = (drifts[:, None] * centred["dates"]).reshape(-1, len(time))
    amplitude = States(
        "size of the month",
        "month",
        variance=1e-5,
        amplitude_of=("month",),
        prior_weight=_AMPLITUDE_PRIOR_WEIGHT,
    )
    regressors = [
        Regressors(f"{name} of the month", "month", rows, variance=0.2)
        for name, rows in centred.items()
    ]
    return regressors, [amplitude]
