"""Steps that come every year, such as a summer timetable or the end of school holidays.

Harmonics cannot draw a step within a day, and the level would take it as a new shift each year.
So each gets a regressor: a sawtooth that jumps by one on the day, and falls back over the year.

A step is sought in z(t), the t value of a level shift at t. Its day follows a rule: a date, a
weekday from a date on, or a distance from Easter. In a year in which it clearly came some days
earlier or later, that day is taken.
"""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
import pandas as pd
from dateutil.easter import easter
from numpy.typing import NDArray

from analytics.adjustment.methods.structural.nonseasonal import HOLIDAY_SHARE, turn_of_year
from analytics.adjustment.methods.structural.terms import Regressors
from analytics.adjustment.problem import Problem
from analytics.adjustment.shared.candidates import without_weekdays
from analytics.adjustment.shared.turbulence import unsettled
from analytics.calendars.cycles import annual_harmonics
from analytics.calendars.days import WEEKDAYS, date_name
from analytics.kernels.compiler import Array
from analytics.models.arima import Orders
from analytics.models.outliers import Shock, patterns
from analytics.models.regarima import rough_fit
from analytics.models.robust import robust_scale

# The pooled z that a rule needs. Some 3,000 rules are tried.
_RULE_CRITICAL = 5.0
# The z that it needs in a typical year. The level takes a smaller step for no shift, and harmonics
# draw it well enough.
_VISIBLE = 3.5
# The z that two years in three must reach for a step without a rule; chance gives about 2.
_FREE_CRITICAL = 4.0
# Days either side of its usual date within which such a step may fall.
_REACH = 10
# A rule's day stands in a year if its z is this near that of the best day.
_NEAR_PEAK = 0.7
# The place of Easter's among the rules; Easter's mean day of the year; and how far from it, in
# days, a step can move with it.
_EASTER, _USUAL_EASTER, _EASTER_REACH = 8, 97, 60
# In days: from Maundy Thursday to Easter Monday. Each such gap takes a pass of the filter.
_SHORT_GAP, _MOST_GAPS = 5, 100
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
    usual_first: np.datetime64

    def regressors(self, dates: pd.DatetimeIndex) -> Regressors:
        days = dates.to_numpy().astype("datetime64[D]")
        taken = np.searchsorted(self.days, days, side="right")
        sawtooth = taken - (days - self.usual_first).astype(float) / 365.25 - 0.5
        return Regressors("step", "year", sawtooth[None], variance=30.0, source=self)


def recurring_steps(problem: Problem) -> list[Step]:
    dates = problem.dates[: problem.n].to_numpy().astype("datetime64[D]")
    calm = ~unsettled(problem)
    anytime = _shift_scores(problem, calm)
    scores, reach = np.where(calm, anytime, np.nan), np.arange(-_REACH, _REACH + 1)

    def z_on(days: NDArray[np.datetime64], scores: Array) -> Array:
        at = np.searchsorted(dates, days)
        return np.where((at > 0) & (at < problem.n), scores[at.clip(0, problem.n - 1)], np.nan)

    rules = _rules(problem)
    by_rule = z_on(rules, scores)
    ruled = _pooled(by_rule) / _RULE_CRITICAL
    if not problem.calendar.has_christmas:
        ruled[_EASTER] = 0.0
    ruled[_EASTER, np.abs(np.arange(365) - _USUAL_EASTER) > _EASTER_REACH] = 0.0
    free = _two_in_three(z_on(rules[0][..., None] + reach, scores)) / _FREE_CRITICAL
    steps = list[Step]()
    while len(steps) < _MOST_STEPS:
        if has_rule := np.abs(ruled).max() >= 1:
            rule, date = map(int, np.unravel_index(np.abs(ruled).argmax(), ruled.shape))
            sign = np.sign(ruled[rule, date])
            # Rules that differ in a year or two pool alike; the sum of z tells them apart.
            sums = np.nansum(sign * by_rule, axis=1) * (sign * ruled >= 1)
            sums[:, np.abs((np.arange(365) - date + 182) % 365 - 182) > _REACH] = 0.0
            rule, date = map(int, np.unravel_index(sums.argmax(), sums.shape))
        elif np.abs(free).max() >= 1:
            rule, date = 0, int(np.abs(free).argmax())
            sign = np.sign(free[date])
        else:
            break
        around = rules[rule, :, date, None] + reach
        shifts = _shifts(np.nan_to_num(sign * z_on(around, anytime)), has_rule)
        days = rules[rule, :, date] + shifts
        steps.append(Step(_in_words(rule, date, shifts), days, rules[0, 0, date]))
        # No other step may be made of the same days.
        claimed = np.isin(rules, days[:, None] + reach).mean(axis=1) > 0.5
        ruled[claimed], free[np.arange(date - 2 * _REACH, date + 2 * _REACH + 1) % 365] = 0.0, 0.0
    return steps


def _rules(problem: Problem) -> NDArray[np.datetime64]:
    """The days by rule, year and date: the date itself, each weekday from it on, and Easter's."""
    years = np.arange(problem.dates[0].year - 2, problem.dates[-1].year + 3)
    usual_year = pd.date_range("2001", periods=365)
    months = (years - 1970).astype("datetime64[Y]").astype("datetime64[M]")[:, None]
    dates = (months + usual_year.month.to_numpy() - 1).astype("datetime64[D]")
    dates = dates + usual_year.day.to_numpy() - 1
    weekday = (dates.astype(int) + 3) % 7
    easters = np.array([easter(year) for year in years.tolist()], dtype="datetime64[D]")
    from_easter = easters[:, None] + np.arange(365) - _USUAL_EASTER
    return np.array([dates, *(dates + (day - weekday) % 7 for day in range(7)), from_easter])


def _in_words(rule: int, date: int, shifts: NDArray[np.int_]) -> str:
    if rule == _EASTER:
        days = date - _USUAL_EASTER
        side = "after" if days > 0 else "before"
        return "around Easter" if abs(days) < 3 else f"{abs(days)} days {side} Easter"
    if np.count_nonzero(shifts) > 2:
        return f"around {date_name((date + int(np.median(shifts))) % 365)}"
    start = date_name(float(date))
    return f"on the first {WEEKDAYS[rule - 1]} from {start}" if rule else f"on {start}"


def _shift_scores(problem: Problem, calm: NDArray[np.bool_]) -> Array:
    """z(t); NaN where long gaps hide the day of a step."""
    days, rows = problem.days, problem.days.rows[: problem.n]
    values = pd.Series(without_weekdays(problem))
    # A public holiday on a weekend is much like any such day.
    special = (days.named - days.off * ~days.working) > HOLIDAY_SHARE
    values = values.mask((special | days.ruled | turn_of_year(days))[rows])
    # Within a short gap a step fits every day equally well, and other years can tell which.
    usable = values.bfill(limit=_SHORT_GAP).notna() & values.ffill(limit=_SHORT_GAP).notna()
    usable = usable.to_numpy()
    if (usable & calm).sum() < problem.periods["year"]:
        return np.full(problem.n, np.nan)
    # A running median keeps a step sharp.
    median = values.rolling(7, center=True, min_periods=1).median()
    limit = _SPIKE * robust_scale(values.diff().dropna().to_numpy()) / np.sqrt(2)
    y = values.clip(median - limit, median + limit).to_numpy()
    model = rough_fit(y, Orders(1, 1, 1), annual_harmonics(problem.dates[: problem.n], _HARMONICS))
    scores = np.cumsum(model.filter.scores(model.residuals)[::-1])[::-1]
    # Less can be told across a gap, and the scores are smaller by the root of the information.
    seen = np.flatnonzero(~np.isnan(y))
    gaps = np.flatnonzero((np.diff(seen) > 2) & (np.diff(seen) <= _SHORT_GAP + 1))[-_MOST_GAPS:]
    shifts = [
        Shock("LS", at) for at in (*seen[len(seen) // 8 :: len(seen) // 4][:3], *seen[gaps + 1])
    ]
    information = np.sum(model.filter.whiten(patterns(shifts, problem.n, 1.0)) ** 2, axis=1)
    for gap, own in zip(gaps, information[3:], strict=True):
        scores[seen[gap] + 1 : seen[gap + 1] + 1] *= np.sqrt(information[:3].max() / own)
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
    return np.where((counts >= 2) & (np.abs(typical) >= _VISIBLE), typical * np.sqrt(counts), 0.0)


def _two_in_three(nearby: Array) -> Array:
    """For each date, the signed z that two years in three reach on some day near it."""
    seen = np.isfinite(nearby).mean(axis=2) > 0.5
    counts, reached = seen.sum(axis=0), []
    for sign in (1, -1):
        best = np.sort(np.where(seen, np.nan_to_num(sign * nearby).max(axis=2), np.nan), axis=0)
        reached.append(np.where(counts >= 3, best[counts // 3 * (counts > 3), np.arange(365)], 0.0))
    return np.where(reached[0] > reached[1], reached[0], -reached[1])


def _shifts(z: Array, has_rule: bool) -> NDArray[np.int_]:
    """The days by which the step missed its rule in each year, from z on the days around it."""
    peaks, best = z.max(axis=1), z.argmax(axis=1) - _REACH
    if not (clear := peaks >= _FREE_CRITICAL).any():
        return np.zeros(len(z), dtype=int)
    # A far smaller or larger shift is something else.
    typical = np.median(peaks[clear])
    clear &= (peaks >= typical / 2) & (peaks <= 2 * typical)
    missed = clear & (z[:, _REACH] < _NEAR_PEAK * peaks)
    by_rule = has_rule and 2 * missed.sum() <= clear.sum()
    # Years in which the step is unclear, or still to come, get its usual day.
    usual = 0 if by_rule else int(np.median(best[clear]))
    return np.asarray(np.where(missed if by_rule else clear, best, usual))
