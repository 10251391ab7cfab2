"""A faster series as its mean over each of the target's periods, as far as that was known."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from analytics.calendars.calendar import country_calendar
from analytics.errors import DeseasonError
from analytics.kernels.compiler import Array
from analytics.series.frequency import Frequency
from analytics.series.grid import regularize

# After so many days without a value, beyond its usual step, an input says nothing any more.
_STALE_DAYS = 45
# The effects of weekdays and holidays are the means over this many earlier days of their kind.
_LIKE_DAYS = 30
# A median over this span removes what is left of holidays, such as the days around Christmas.
_STEADYING = "15D"
# A value is wild if it moves by more than so many times the 99th percentile of earlier moves, and
# by more than this share of the level. Petrol after Hurricane Katrina moved 18% in a week.
_WILD_MOVES, _WILD_SHARE, _FEWEST_MOVES = 4, 0.3, 24


@dataclass(frozen=True, eq=False)
class Input:
    """Days count from 1970.

    Attributes:
        known: The day on which each value's own period ended.
        latest: The level on each of those days, to carry forward.
        sums: The running sum of the daily course, from the day before `first`.
        step: The usual days from one value to the next.
        wild: The values that are left out.
    """

    known: np.ndarray
    latest: Array
    first: int
    sums: Array
    step: int
    wild: pd.Series

    @classmethod
    def of(cls, name: str, series: pd.Series, target: Frequency, calendar: str) -> Self:
        try:
            grid = regularize(series)
        except DeseasonError as error:
            raise DeseasonError(f"In the input {name}: {error}") from None
        values, frequency = grid.values.dropna().tz_localize(None), grid.frequency
        if frequency.per_year < target.per_year:
            raise DeseasonError(f"The input {name} is slower than the target. Leave it out.")
        if frequency is Frequency.HOURLY:
            hours = values.resample("D")
            usual = hours.count().cummax()
            values = hours.mean()[hours.count() >= 0.9 * usual].dropna()
        wild = values[_is_wild(values)]
        values = values.drop(wild.index)
        latest, days = values, day_numbers(values.index)
        if frequency.per_year <= 12:
            known = (
                day_numbers(values.index + pd.DateOffset(months=12 // int(frequency.per_year))) - 1
            )
            course = values.to_numpy()[
                np.searchsorted(days, np.arange(days[0], known[-1] + 1), "right") - 1
            ]
        else:
            if frequency is not Frequency.WEEKLY:
                values = _without_weekdays(values, calendar)
                latest = values.rolling("7D").mean()
                values = values.rolling(_STEADYING).median()
            known, course = days, np.interp(np.arange(days[0], days[-1] + 1), days, values)
        step = {Frequency.WEEKLY: 7, Frequency.MONTHLY: 28, Frequency.QUARTERLY: 90}.get(
            frequency, 1
        )
        return cls(
            known, latest.to_numpy(), int(days[0]), np.append(0, course.cumsum()), step, wild
        )

    def means(self, starts: np.ndarray, stops: np.ndarray, until: np.ndarray) -> Array:
        """From each start to the day before its stop, with the values known on the day `until`."""
        at = np.searchsorted(self.known, until, "right") - 1
        last = self.known[at]
        seen = np.clip(last + 1, starts, stops)

        def total(day: np.ndarray) -> Array:
            return self.sums[np.clip(day - self.first, 0, len(self.sums) - 1)]

        means = (total(seen) - total(starts) + (stops - seen) * self.latest[at]) / (stops - starts)
        usable = (at >= 0) & (starts >= self.first - 6) & (until - last <= self.step + _STALE_DAYS)
        return np.where(
            usable,
            means * (stops - starts) / (stops - np.clip(self.first, starts, stops - 1)),
            np.nan,
        )

    def positive_on(self, until: np.ndarray) -> np.ndarray:
        lowest = np.minimum.accumulate(self.latest)
        return np.asarray(
            lowest[np.maximum(np.searchsorted(self.known, until, "right") - 1, 0)] > 0
        )


def day_numbers(dates: pd.Index) -> np.ndarray:
    return dates.to_numpy("M8[D]").astype(np.int64)


def _is_wild(values: pd.Series) -> pd.Series:
    """Far from both of the values before it. So a real jump counts once the next value bears it
    out, and no later value is looked at."""
    moves = values.diff().abs()
    usual = _WILD_MOVES * moves.expanding(_FEWEST_MOVES).quantile(0.99, "lower")
    limit = np.maximum(usual, _WILD_SHARE * values.rolling(5).median().abs()).shift()
    return (moves > limit) & (values.diff(2).abs() > limit) & (usual.shift() > 0)


def _without_weekdays(values: pd.Series, calendar: str) -> pd.Series:
    """A week more of weekends, or Easter, must not pass for a fall. Only earlier days are used."""
    kinds = values.index.day_of_week.to_numpy()
    if calendar != "none":
        years = values.index[0].year, values.index[0].year + 1, values.index[-1].year
        listed = country_calendar(calendar, (), *years)
        public = (each.shares for each in listed.holidays if each.role == "public")
        off = pd.DatetimeIndex(
            sorted({day for shares in public for day, share in shares.items() if share > 0.5})
        )
        kinds = np.where(values.index.isin(off) & ~np.isin(kinds, listed.weekend), 7, kinds)
    level = values.rolling("28D").mean()
    size = level.where(values.cummin() >= 0, 1.0).replace(0, np.nan)
    like = ((values - level) / size).groupby(kinds)
    usual = like.transform(lambda gaps: gaps.shift().rolling(_LIKE_DAYS, min_periods=1).median())
    return values - (usual * size).fillna(0)
