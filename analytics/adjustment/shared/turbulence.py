"""Spans in which a series moved far more than in the same season of other years.

With z the series by week (or by month or quarter) and P the periods in a year,

    s(t) = the least, over j = ±1..±4, of the spread of z(u) - z(u + jP) in the half-year around t
    τ(t) = max(1, s(t) / the usual s)

A calm half-year resembles the same months of some other year, whatever its season looks like.
A crisis resembles none, and so does not make the years beside it look turbulent.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analytics.adjustment.notes import Note
from analytics.adjustment.problem import Problem
from analytics.adjustment.result import Span
from analytics.kernels.compiler import Array
from analytics.models.robust import robust_scale
from analytics.models.stl import interpolated
from analytics.series.formats import listing
from analytics.series.frequency import Frequency

WEEKS_A_YEAR = 365.25 / 7
# An episode lasts while τ is above the first, and must reach the second; weather seldom does.
_UNSETTLED, _TURBULENT = 2.0, 3.0
# Enough to reach past a crisis of three years.
_YEARS_COMPARED = 4
# Below the median, since a crisis can fill half of a recent series.
_USUAL_QUANTILE = 0.4
# Times the distance from its neighbours that one gap in ten exceeds; noise stays under 2.
_MISALIGNED = 3.0
# A spread needs this many values, also in quarterly data.
_FEWEST_VALUES = 5
# In logs: a series has recovered once it is this close to the year before the episode.
_RECOVERED = 0.15
# In weeks: episodes closer than this are one to a reader.
_SAME_EPISODE = 20
# In standard deviations: how far from the calm level a week must lie to open or close an episode.
_DEPARTURE = 4.0
# In weeks: what a named span gets either side of those.
_LEAD = 1
# A week that lacks more of its days would show its weekdays and not its level.
_ENOUGH_DAYS = 0.7


class Turbulence(NamedTuple):
    """τ: 1 in calm times, 10 where movements are ten times as large.

    `abrupt` takes each spread around a straight line, so that a steady recovery is calm in it.
    """

    overall: Array
    abrupt: Array

    @classmethod
    def of(cls, levels: Array, per_year: float = WEEKS_A_YEAR) -> "Turbulence":
        if np.isfinite(levels).sum() < 1.5 * per_year:
            return cls(np.ones(len(levels)), np.ones(len(levels)))
        # Flat stretches must not make every ordinary movement look huge.
        least = 1e-6 * float(np.nanstd(levels))
        return cls(*(_over_usual(s, per_year, least) for s in _least_spreads(levels, per_year)))

    def episodes(self) -> list[tuple[int, int]]:
        """The start and stop of each turbulent stretch, with up to a quarter to spare each side."""
        changes = np.diff(self.overall > _UNSETTLED, prepend=False, append=False)
        edges = np.flatnonzero(changes).reshape(-1, 2).tolist()
        return [
            (first, stop) for first, stop in edges if self.abrupt[first:stop].max() > _TURBULENT
        ]


def unsettled(problem: Problem, logs: bool = False) -> NDArray[np.bool_]:
    """The observed periods that lie in an episode or, if in `logs`, in the recovery from one."""
    block, levels = block_levels(problem)
    per_year = problem.periods["year"] if problem.months else WEEKS_A_YEAR
    marked = np.zeros(len(levels), dtype=bool)
    for first, stop in Turbulence.of(levels, per_year).episodes():
        marked[first:stop] = True
        if logs and first >= per_year:
            later = np.arange(stop, min(len(levels), first + round(_YEARS_COMPARED * per_year)))
            before = first - per_year + (later - first) % per_year
            gaps = pd.Series(levels[later] - np.interp(before, np.arange(len(levels)), levels))
            gaps = gaps.rolling(round(per_year / 2), center=True, min_periods=1).median()
            marked[later] |= np.logical_and.accumulate(~(gaps.abs() < _RECOVERED))
    return marked[block]


def block_levels(problem: Problem) -> tuple[NDArray[np.int_], Array]:
    """The week of each observed period, and each week's median. Longer periods stay as they are."""
    if problem.frequency is Frequency.HOURLY:
        block, levels = block_levels(problem.daily_means(problem.y, ()))
        return np.repeat(block, 24), levels
    if not problem.by_day:
        return np.arange(problem.n), problem.y
    block = weeks_of(problem.dates[: problem.n])
    weeks = np.pad(problem.y, (0, -problem.n % len(problem.weekdays)), constant_values=np.nan)
    weeks = np.sort(weeks.reshape(-1, len(problem.weekdays)), axis=1)
    counts, rows = np.isfinite(weeks).sum(axis=1), np.arange(len(weeks))
    medians = (weeks[rows, (counts - 1) // 2] + weeks[rows, counts // 2]) / 2
    return block, np.where(counts >= _ENOUGH_DAYS * np.median(counts[counts > 0]), medians, np.nan)


def weeks_of(dates: pd.DatetimeIndex) -> NDArray[np.int_]:
    """Counted from the first date, so that new data leave the earlier weeks as they were."""
    return np.asarray((dates.to_numpy() - dates.to_numpy()[0]) // np.timedelta64(7, "D"))


def named_spans(dates: pd.DatetimeIndex, turbulence: Turbulence, adjusted: Array) -> list[Span]:
    """The episodes of a series by week, cut to the weeks in which `adjusted` leaves its course."""
    adjusted, quarter, spans = interpolated(adjusted), 13, list[list[int]]()
    limit = _DEPARTURE * robust_scale(adjusted[4:] - adjusted[:-4])
    for first, stop in turbulence.episodes():
        start, end, inside = first, stop - 1, adjusted[first:stop]
        margin = min(quarter, (len(inside) - 1) // 2)
        if first > 0:
            away = np.abs(inside[:margin] - np.median(adjusted[:first][-quarter:])) > limit
            start += int(np.append(away, True).argmax())
        if stop < len(adjusted):
            away = np.abs(inside[::-1][:margin] - np.median(adjusted[stop:][:quarter])) > limit
            end -= int(np.append(away, True).argmax())
        # A movement starts, and ends, a little before it is clear.
        start, end = max(start - _LEAD, first), min(end + _LEAD, stop - 1)
        if spans and start - spans[-1][1] < _SAME_EPISODE + quarter:
            spans[-1][1] = end
        else:
            spans.append([start, end])
    week = weeks_of(dates)
    return [(dates[week == a][0].date(), dates[week == b][-1].date()) for a, b in spans]


def within(dates: pd.Index, spans: Sequence[Span]) -> NDArray[np.bool_]:
    days = pd.DatetimeIndex(dates).tz_localize(None).to_numpy().astype("datetime64[D]")
    inside = np.zeros(len(days), dtype=bool)
    for first, last in spans:
        inside |= (days >= np.datetime64(first)) & (days <= np.datetime64(last))
    return inside


def note_on(spans: Sequence[Span]) -> list[str]:
    if not spans:
        return []
    months = [(f"{start:%B %Y}", f"{end:%B %Y}") for start, end in spans]
    named = [f"in {a}" if a == b else f"from {a} to {b}" for a, b in months]
    text = (
        f"The series was unusually turbulent {listing(named)}. These movements stay in the "
        "adjusted series, and count little in estimating the annual pattern."
    )
    return [Note(text, "turbulence")]


def _least_spreads(levels: Array, per_year: float) -> tuple[Array, Array]:
    """s(t), around the mean and around a straight line."""
    levels = levels - np.nanmedian(levels)
    if per_year > 12:
        # One odd week, as a moving holiday makes, is no turbulence.
        levels = _running_median(levels[None], 3)[0]
    lags = [lag for lag in range(-_YEARS_COMPARED, _YEARS_COMPARED + 1) if lag]
    # The series itself is a candidate too, at the scale of a difference of two years.
    gaps = np.vstack((levels - _other_years(levels, per_year, lags), np.sqrt(2) * levels))
    if per_year > 12:
        # Nor is a yearly step that falls in another week, and leaves a brief, huge gap.
        around = _running_median(gaps, 5)
        off = np.abs(gaps - around)
        if np.isfinite(off).any():
            gaps = np.where(off > _MISALIGNED * np.nanquantile(off, 0.9), around, gaps)
    window, known = max(round(per_year / 2), _FEWEST_VALUES), np.isfinite(gaps)
    gaps, time = np.nan_to_num(gaps), known * np.arange(len(levels))
    terms = np.array([known, gaps, gaps**2, time, time**2, time * gaps])
    running = np.pad(terms, ((0, 0), (0, 0), (window // 2 + 1, (window - 1) // 2))).cumsum(axis=2)
    sums = running[..., window:] - running[..., :-window]
    y, yy, t, tt, ty = sums[1:] / np.where(sums[0] >= max(window / 2, 3), sums[0], np.nan)
    variances = np.array([yy - y**2, yy - y**2 - (ty - t * y) ** 2 / (tt - t**2)])
    overall, abrupt = np.sqrt(np.maximum(np.fmin.reduce(variances, axis=1), 0))
    return overall, abrupt


def _running_median(rows: Array, window: int) -> Array:
    """Of the values that an odd, short window holds. Sorting puts the missing ones last."""
    padded = np.pad(rows, ((0, 0), (window // 2,) * 2), constant_values=np.nan)
    around = np.sort(np.lib.stride_tricks.sliding_window_view(padded, window, axis=1))
    count = sum(~np.isnan(around[..., [place]]) for place in range(window))
    middle = np.take_along_axis(around, np.dstack(((count - 1) // 2, count // 2)), axis=2)
    return np.where(np.isnan(rows), np.nan, (middle[..., 0] + middle[..., 1]) / 2)


def _over_usual(spread: Array, per_year: float, least: float) -> Array:
    if not len(moving := spread[spread > least]):
        return np.ones(len(spread))
    # A season that is restless every year, such as winter, is no crisis.
    reach = 2 * _YEARS_COMPARED
    years = np.sort(_other_years(spread, per_year, range(-reach, reach + 1)), axis=0)
    rank = (_USUAL_QUANTILE * np.maximum(np.isfinite(years).sum(axis=0) - 1, 0)).astype(int)
    usual = np.fmax(years[rank, np.arange(len(spread))], np.quantile(moving, _USUAL_QUANTILE))
    return np.maximum(interpolated(spread / usual), 1.0)


def _other_years(values: Array, per_year: float, lags: Sequence[int]) -> Array:
    time = np.arange(len(values))
    return np.array([np.interp(time + j * per_year, time, values, np.nan, np.nan) for j in lags])
