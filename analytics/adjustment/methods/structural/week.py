"""W, the weekday pattern.

    W(t) = (1 + a(t)) (weekday effects + weekday effects × annual harmonics) + drift(t)

The amplitude a(t) and the drift each have a lasting and a passing part. The lasting drift may
also jump, as when shops start to open on Sundays. A country that moves its weekend gets new
weekday effects.
"""

from itertools import pairwise

import numpy as np
import pandas as pd

from analytics.adjustment.methods.structural.terms import Regressors, States
from analytics.adjustment.problem import Problem
from analytics.calendars.cycles import annual_harmonics
from analytics.kernels.compiler import Array

# What is left after a day of a passing change: it halves in three and in five weeks.
_AMPLITUDE_DECAY, _SHAPE_DECAY = 0.97, 0.98
# The edges of the bands of harmonics by which each contrast may vary over the year. The larger a
# contrast, the finer the detail that the data can tell.
_WORKLOAD_BANDS, _WEEKEND_BANDS, _WORKING_BANDS = (0, 2, 6, 14, 26), (0, 2, 6, 16), (0, 2, 6)


def terms(problem: Problem, workload: Array) -> tuple[list[Regressors], list[States]]:
    """`workload` is that of each of the problem's dates."""
    weekday = problem.dates.day_of_week.to_numpy()
    dummies = np.array([weekday == day for day in problem.weekdays], dtype=float)
    rests = np.isin(problem.weekdays, problem.calendar.weekend)
    weekend = dummies[rests] - 1 / len(dummies)
    # An orthonormal basis of the differences among working days.
    basis = np.linalg.svd(np.ones((1, max((~rests).sum(), 1))))[2][1:]
    working = basis @ dummies[~rests] if (~rests).any() else dummies[:0]
    contrasts = np.vstack((weekend, working))[: len(dummies) - 1]
    regressors = [Regressors("weekdays", "week", contrasts, unshrunk=True)]
    for start in weekend_changes(problem):
        earlier = contrasts * (problem.dates < start)
        regressors.append(Regressors(f"weekdays before {start}", "week", earlier, unshrunk=True))

    # Where weekends differ more from working days, so do holidays.
    both = ("week", "calendar")
    states = [
        States("size of the week", "week", variance=1e-4, amplitude_of=both),
        States("passing size of the week", "week", 1e-3, _AMPLITUDE_DECAY, amplitude_of=both),
    ]
    for name, rows in (("weekend", weekend), ("working days", working)):
        if len(rows):
            states += [
                States(f"drift of the {name}", "week", 1e-4, loadings=rows, may_break=True),
                States(f"swings of the {name}", "week", 1e-3, _SHAPE_DECAY, loadings=rows),
            ]
    if "year" in problem.cycles:
        waves = annual_harmonics(problem.dates, _WORKLOAD_BANDS[-1])
        load = (workload - workload[: 7 * len(dummies)].mean())[None]
        for name, rows, bands in (
            ("workload", load, _WORKLOAD_BANDS),
            ("weekend", weekend, _WEEKEND_BANDS),
            ("working days", working, _WORKING_BANDS),
        ):
            for first, last in pairwise(bands):
                values = (rows[:, None] * waves[2 * first : 2 * last]).reshape(-1, len(weekday))
                regressors.append(
                    Regressors(f"{name} by season {last}", "week", values, variance=0.1 / last)
                )
    return regressors, states


def weekend_changes(problem: Problem) -> list[pd.Timestamp]:
    """The dates within the data on which the country moved its weekend."""
    first, last = problem.dates[[0, problem.n - 1]].date
    return [pd.Timestamp(start) for start, _ in problem.calendar.weekends if first < start <= last]
