"""Between a series' own time stamps and the plain local clock that the methods work on."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analytics.kernels.compiler import Array
from analytics.series.frequency import Frequency, open_weekdays
from analytics.series.grid import on_weekdays
from analytics.series.zones import clock_changes, country_zone


@dataclass(frozen=True, eq=False)
class Clock:
    """`dates` is regular: 24 hours in every day, and the same weekdays in every week.

    `rows` is the place of each of the series' stamps, or of the date before if not `exact`.
    """

    dates: pd.DatetimeIndex
    frequency: Frequency
    rows: NDArray[np.int_]
    exact: NDArray[np.bool_]
    observed: int

    @classmethod
    def of(
        cls, stamps: pd.DatetimeIndex, known: NDArray[np.bool_], frequency: Frequency
    ) -> "Clock":
        """`known` marks the values that the model gets; the stamps past it are the horizon."""
        n = len(known)
        if frequency is Frequency.HOURLY:
            local = stamps.tz_localize(None)
            rows = np.asarray((local - local[0].normalize()) // pd.Timedelta(hours=1))
            days = rows.max() // 24 + 1
            dates = pd.date_range(local[0].normalize(), periods=24 * days, freq="h")
            exact = np.ones(len(stamps), dtype=bool)
            return cls(dates, frequency, rows, exact, int(rows[n - 1] // 24 + 1) * 24)
        if known[0] and "week" not in frequency.periods:
            # Weeks, months and quarters are a regular clock as they are.
            return cls(stamps, frequency, np.arange(len(stamps)), np.ones(len(stamps), bool), n)
        dates = stamps[int(known.argmax()) :]
        if "week" in frequency.periods:
            weekdays = open_weekdays(stamps[:n][known])
            dates = on_weekdays(dates, weekdays)
            by_count = {7: Frequency.DAILY, 1: Frequency.WEEKLY}
            frequency = by_count.get(len(weekdays), Frequency.BUSINESS_DAILY)
            dates = dates[dates >= stamps[:n][known & stamps[:n].isin(dates)][0]]
        rows = np.maximum(dates.searchsorted(stamps, side="right") - 1, 0)
        return cls(dates, frequency, rows, stamps.isin(dates), int(rows[n - 1]) + 1)

    def gather(self, values: Array, size: int) -> Array:
        """Values by the local clock: a doubled hour is the mean of both, a skipped one NaN."""
        known = ~np.isnan(values) & self.exact[: len(values)]
        rows = self.rows[: len(values)][known]
        counts = np.bincount(rows, minlength=size)
        return np.bincount(rows, values[known], size) / np.where(counts > 0, counts, np.nan)


def local_zone(stamps: pd.DatetimeIndex, country: str | None) -> tuple[str | None, list[str]]:
    """The zone that people live by in an hourly series whose spec names none."""
    own = getattr(stamps.tz, "key", None)
    if own not in (None, "UTC", "Etc/UTC", "GMT"):
        return own, []
    zone = country_zone(country) if country else None
    if stamps.tz is None:
        return zone, []
    if zone is None:
        return None, [
            f"Hours and holidays follow {stamps.tz}, as no local time zone is known. "
            "Give the time zone if the series follows a local clock."
        ]
    return zone, [f"Hours and holidays follow the local clock of {zone}."]


def folded_hours(values: pd.Series, zone: str | None) -> NDArray[np.bool_]:
    """Where a clock with 24 rows every day holds an empty hour, or two hours in one."""
    folded = np.zeros(len(values), dtype=bool)
    stamps = pd.DatetimeIndex(values.index)
    if zone is None or stamps.tz is not None:
        return folded
    ratio = (2 * values / (values.shift(1) + values.shift(-1))).to_numpy()
    for hours in clock_changes(zone, stamps[0].year, stamps[-1].year):
        at = stamps.isin(hours) & np.isfinite(ratio)
        if at.any() and abs(np.median(ratio[at]) - 1) > 0.6:
            folded |= at
    return folded
