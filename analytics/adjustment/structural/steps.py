"""Steps that come every year, such as a summer timetable or the end of school holidays.

Harmonics cannot draw a step within a day, and the level would take it as a new shift each year.
So each gets a regressor: a sawtooth that jumps by one on the day, and falls back over the year.

A step is sought in z(t), the t value of a level shift at t. Its day follows a rule (a date, or a
weekday from a date on), or else is found year by year within a few days of its usual date.
"""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analytics.adjustment.candidates import without_weekdays
from analytics.adjustment.problem import Problem
from analytics.adjustment.structural.nonseasonal import HOLIDAY_SHARE, turn_of_year
from analytics.adjustment.structural.terms import Regressors
from analytics.adjustment.turbulence import unsettled
from analytics.calendars.cycles import annual_harmonics
from analytics.calendars.days import WEEKDAYS, date_name, day_of_year
from analytics.kernels.compiler import Array
from analytics.models.arima import Orders
from analytics.models.outliers import robust_scale
from analytics.models.regarima import rough_fit

# The pooled z that a rule needs. Some 3,000 rules are tried.
_RULE_CRITICAL = 5.0
# The z that two years in three must reach for a step without a rule; chance gives about 2.
_FREE_CRITICAL = 4.0
# Days either side of its usual date within which such a step may fall.
_REACH = 10
# A rule forecasts the day, so it wins if it gets this share of the z of the best days.
_RULE_PREFERENCE = 0.75
# Two school terms and two timetables; any more are the edges of something else.
_MOST_STEPS = 8
# Enough to take the smooth part of the season out of z.
_HARMONICS = 6
# In standard errors: a value further from its neighbours is a spike, and no edge of a step.
_SPIKE = 3.0
# Two months: shorter than a season, and long enough that a step cannot move their median.
_WEEKS_AROUND = 9


@dataclass(frozen=True, eq=False)
class Step:
    """`days` holds its day in each year, from before the first date to after the last."""

    when: str
    days: NDArray[np.datetime64]

    @property
    def name(self) -> str:
        return f"step {self.when}"

    def regressors(self, dates: pd.DatetimeIndex) -> Regressors:
        days = dates.to_numpy().astype("datetime64[D]")
        following = np.searchsorted(self.days, days, side="right")
        last, coming = self.days[following - 1], self.days[following]
        sawtooth = 0.5 - (days - last) / (coming - last)
        return Regressors(self.name, "year", sawtooth[None], variance=30.0)


def recurring_steps(problem: Problem) -> list[Step]:
    dates = problem.dates.to_numpy().astype("datetime64[D]")
    first, last = dates[[0, -1]].astype("datetime64[Y]")
    # One row a year and one column a date, in a year of 365 days.
    usual_year = pd.date_range("2001", periods=365)
    months = np.arange(first - 2, last + 3).astype("datetime64[M]")[:, None]
    grid = (months + usual_year.month.to_numpy() - 1).astype("datetime64[D]")
    grid = grid + usual_year.day.to_numpy() - 1
    calm = ~unsettled(problem)
    anytime = _shift_scores(problem, calm)
    scores = np.where(calm, anytime, np.nan)
    weekday = (grid.astype(int) + 3) % 7

    def z_on(days: NDArray[np.datetime64], scores: Array = scores) -> Array:
        at = np.searchsorted(dates[: problem.n], days)
        return np.where((at > 0) & (at < problem.n), scores[at.clip(0, problem.n - 1)], np.nan)

    rules = np.array([grid, *(grid + (day - weekday) % 7 for day in range(7))])
    by_rule = z_on(rules)
    around = grid[..., None] + np.arange(-_REACH, _REACH + 1)
    nearby, steps = z_on(around), list[Step]()
    strength, free = _pooled(by_rule) / _RULE_CRITICAL, _two_in_three(nearby) / _FREE_CRITICAL
    for _ in range(_MOST_STEPS):
        if max(np.abs(strength).max(), np.abs(free).max()) < 1:
            break
        if np.abs(strength).max() >= 1:
            rule, date = np.unravel_index(np.abs(strength).argmax(), strength.shape)
            sign = np.sign(strength[rule, date])
        else:
            rule, date = np.intp(0), np.abs(free).argmax()
            sign = np.sign(free[date])
        z = np.nan_to_num(sign * nearby[:, date])
        ruled = np.nansum(sign * by_rule[rule, :, date]) >= _RULE_PREFERENCE * z.max(axis=1).sum()
        if sign * free[date] >= 1 and not ruled:
            steps.append(_year_by_year(around[:, date], sign * z_on(around[:, date], anytime)))
        else:
            start = date_name(float(date))
            when = f"on the first {WEEKDAYS[rule - 1]} from {start}" if rule else f"on {start}"
            steps.append(Step(when, rules[rule, :, date]))
        taken = np.arange(date - 2 * _REACH, date + 2 * _REACH + 1) % 365
        strength[:, taken[_REACH:-_REACH]] = 0.0
        free[taken] = 0.0
    return steps


def _shift_scores(problem: Problem, calm: NDArray[np.bool_]) -> Array:
    """z(t); NaN where holidays or gaps hide the day of a step."""
    days, rows = problem.days, problem.days.rows[: problem.n]
    values = pd.Series(without_weekdays(problem))
    values = values.mask((days.named[rows] > HOLIDAY_SHARE) | turn_of_year(days)[rows])
    usable = values.notna().to_numpy()
    if (usable & calm).sum() < problem.periods["year"]:
        return np.full(problem.n, np.nan)
    # A running median keeps a step sharp.
    median = values.rolling(7, center=True, min_periods=1).median()
    limit = _SPIKE * robust_scale(values.diff().dropna().to_numpy()) / np.sqrt(2)
    y = values.clip(median - limit, median + limit).to_numpy()
    model = rough_fit(y, Orders(1, 1, 1), annual_harmonics(problem.dates[: problem.n], _HARMONICS))
    scores = np.cumsum(model.filter.scores(model.residuals)[::-1])[::-1]
    # A weekend that deepens for a season gives the same scores week after week; a step comes once.
    week = len(problem.weekdays)
    weeks = np.pad(np.where(usable, scores, np.nan), (0, -problem.n % week), constant_values=np.nan)
    table = pd.DataFrame(weeks.reshape(-1, week))
    table -= table.rolling(_WEEKS_AROUND, center=True, min_periods=1).median()
    in_calm = np.pad(calm, (0, -problem.n % week)).reshape(-1, week)
    scales = table.where(in_calm).abs().quantile(0.9) / NormalDist().inv_cdf(0.95)
    return (table / scales.clip(lower=1e-9 + scales.median())).to_numpy().ravel()[: problem.n]


def _pooled(z: Array) -> Array:
    """√years × the lesser of the median and the mean z, so that one shift cannot seem to recur."""
    counts = np.isfinite(z).sum(axis=1)
    ordered = np.sort(z, axis=1)
    low, high = (
        np.take_along_axis(ordered, np.maximum(rank, 0)[:, None], axis=1)[:, 0]
        for rank in ((counts - 1) // 2, counts // 2)
    )
    median = np.where(low * high > 0, np.where(low > 0, low, high), 0.0)
    mean = np.nansum(z, axis=1) / np.maximum(counts, 1)
    typical = np.sign(median) * np.minimum(np.abs(median), np.sign(median) * mean).clip(0)
    return np.where(counts >= 2, typical * np.sqrt(counts), 0.0)


def _two_in_three(nearby: Array) -> Array:
    """For each date, the signed z that two years in three reach on some day near it."""
    seen = np.isfinite(nearby).mean(axis=2) > 0.5
    counts, reached = seen.sum(axis=0), []
    for sign in (1, -1):
        best = np.sort(np.where(seen, np.nan_to_num(sign * nearby).max(axis=2), np.nan), axis=0)
        reached.append(np.where(counts >= 3, best[counts // 3 * (counts > 3), np.arange(365)], 0.0))
    return np.where(reached[0] > reached[1], reached[0], -reached[1])


def _year_by_year(around: NDArray[np.datetime64], z: Array) -> Step:
    """Years in which the step is unclear, or still to come, get its usual date."""
    z = np.nan_to_num(z)
    peaks, best = z.max(axis=1), z.argmax(axis=1)
    # A far smaller or larger shift is something else.
    typical = np.median(peaks[peaks >= _FREE_CRITICAL])
    clear = (peaks >= typical / 2) & (peaks <= 2 * typical)
    usual = int(np.median(best[clear]))
    days = around[np.arange(len(around)), np.where(clear, best, usual)]
    return Step(f"around {date_name(day_of_year(pd.DatetimeIndex(around[:1, usual]))[0])}", days)
