"""A cycle of 14 days, as of pay days: each weekday may differ between odd and even weeks."""

from dataclasses import replace

import numpy as np
import pandas as pd

from analytics.adjustment.choose.choices import f_tail
from analytics.adjustment.problem import Problem
from analytics.calendars.days import WEEKDAYS
from analytics.calendars.term import Term
from analytics.errors import DeseasonError, hint
from analytics.kernels.compiler import Array
from analytics.models.robust import robust_scale
from analytics.series.frequency import Frequency

_A_MONDAY = pd.Timestamp("2001-01-01")
_FEWEST_WEEKS = 16
# The test is made on every series, and nearly all lack this cycle.
_LEVEL = 1e-6
# The largest effect must reach this share of the noise to be worth its terms.
_SMALLEST = 0.3
# Of white noise, the mean of the alternating second differences has 8/3 times the variance that
# their scatter suggests. Of smoother noise it has less.
_OVERLAP = 8 / 3


def added(problem: Problem, notes: list[str]) -> Problem:
    """With the cycle's terms among its regressors, if the spec or the data call for them."""
    spec = problem.spec
    if problem.months and spec.fortnight:
        raise DeseasonError(
            f"{problem.frequency.capitalize()} data show no cycle of 14 days. "
            "Turn that cycle off in the settings." + hint("leave out fortnight")
        )
    # Naming the cycles overrules the tests for them.
    testing = spec.fortnight is None and spec.cycles == "auto" and not problem.months
    if not (spec.fortnight or (testing and _shows(problem))):
        return problem
    parity, weekday = _parity(problem.dates), problem.dates.day_of_week
    terms = [Term("Every other week", parity / 2, "fortnight")]
    if problem.frequency is not Frequency.WEEKLY:
        terms = [
            Term(f"Every other {WEEKDAYS[day]}", parity * (weekday == day) / 2, "fortnight")
            for day in problem.weekdays
        ]
    notes.append("A cycle of 14 days, as of pay days, is taken out with the calendar effects.")
    return replace(problem, user=(*problem.user, *terms), spec=spec.replace(fortnight=True))


def roughly(problem: Problem) -> Array:
    """A first estimate, since a robust fit of the week would follow every other week only."""
    if not problem.spec.fortnight or "week" not in problem.periods:
        return np.zeros(problem.n)
    dates = problem.dates[: problem.n]
    parity, week = _parity(dates), round(problem.periods["week"])
    excess = parity * (problem.y - np.roll(problem.y, week)) / 2
    sizes = pd.Series(excess).groupby(np.arange(problem.n) % week).transform("median")
    return np.asarray(parity * sizes.fillna(0))


def _parity(dates: pd.DatetimeIndex) -> Array:
    return np.asarray(1.0 - 2 * ((dates - _A_MONDAY).days // 7 % 2))


def _shows(problem: Problem) -> bool:
    if problem.frequency is Frequency.HOURLY:
        problem = problem.daily_means(problem.y, ())
    lag = len(problem.weekdays) if problem.by_day else 1
    y, dates = problem.y, problem.dates[: problem.n][lag:-lag]
    if len(dates) < _FEWEST_WEEKS * lag:
        return False
    excess = (y[lag:-lag] - (y[: -2 * lag] + y[2 * lag :]) / 2) * _parity(dates)
    scores, largest = [], 0.0
    for day in range(lag):
        if len(own := excess[day::lag][np.isfinite(excess[day::lag])]) >= _FEWEST_WEEKS:
            centre = np.median(own)
            scale = robust_scale(own - centre)
            mean = own.clip(centre - 3 * scale, centre + 3 * scale).mean() / scale
            scores.append(mean**2 * len(own) / _OVERLAP)
            largest = max(largest, abs(mean))
    spare = len(excess) // 2
    return largest > _SMALLEST and f_tail(float(np.mean(scores)), len(scores), spare) < _LEVEL
