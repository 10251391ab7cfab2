"""The frequencies that Deseason knows, their cycles, and how dates reveal them."""

from enum import StrEnum
from typing import Literal

import numpy as np
import pandas as pd

from analytics.errors import DeseasonError

Cycle = Literal["day", "week", "month", "year"]
CYCLES: tuple[Cycle, ...] = ("day", "week", "month", "year")
# In weeks: what happens this often in a row is a habit, and no accident.
HABIT = 8
# A weekday with less than this share of the usual number of values has only stray ones.
_STRAYS = 0.15
# Every page asks whether its series is annual, and a longer one need not be looked at.
_MOST_YEARS = 1000


class Frequency(StrEnum):
    HOURLY = "hourly"
    DAILY = "daily"
    BUSINESS_DAILY = "business-daily"
    WEEKLY = "weekly"
    MONTHLY = "monthly"
    QUARTERLY = "quarterly"

    @property
    def periods(self) -> dict[Cycle, float]:
        """Observations in each cycle that the frequency can have, shortest cycle first."""
        return dict(_PERIODS[self])

    @property
    def per_year(self) -> float:
        return _PERIODS[self]["year"]

    @property
    def unit(self) -> str:
        """What one observation covers, as a noun."""
        return _UNITS[self]


_PERIODS: dict[Frequency, dict[Cycle, float]] = {
    Frequency.HOURLY: {"day": 24, "week": 168, "month": 730.5, "year": 8766},
    Frequency.DAILY: {"week": 7, "month": 30.4375, "year": 365.25},
    Frequency.BUSINESS_DAILY: {"week": 5, "month": 21.741, "year": 260.893},
    Frequency.WEEKLY: {"year": 52.18},
    Frequency.MONTHLY: {"year": 12},
    Frequency.QUARTERLY: {"year": 4},
}
_UNITS = {
    Frequency.HOURLY: "hour",
    Frequency.DAILY: "day",
    Frequency.BUSINESS_DAILY: "business day",
    Frequency.WEEKLY: "week",
    Frequency.MONTHLY: "month",
    Frequency.QUARTERLY: "quarter",
}


def infer_frequency(dates: pd.DatetimeIndex) -> Frequency:
    """The frequency of these dates, in any order and with gaps. Finer than hourly is hourly."""
    dates = dates.dropna().unique().sort_values()
    if len(dates) < 3:
        raise DeseasonError(
            f"A frequency cannot be told from {len(dates)} dates. Give a longer series."
        )
    # The lower quartile of the steps ignores both gaps and a few stray dates.
    steps = np.diff(dates.to_numpy("M8[us]")) / np.timedelta64(1, "h")
    hours = float(np.quantile(steps, 0.25, method="lower"))
    if hours <= 1:
        return Frequency.HOURLY
    if 23 <= hours <= 25:
        return Frequency.DAILY if len(open_weekdays(dates)) == 7 else Frequency.BUSINESS_DAILY
    days = round(hours / 24)
    if 2 <= days <= 4 and abs(hours - 24 * days) <= 1 and 2 <= len(open_weekdays(dates)) <= 4:
        return Frequency.BUSINESS_DAILY
    if 6 <= days <= 7:
        return Frequency.WEEKLY
    whole_weeks = np.mean(np.isin(np.round(steps / 24), (28, 35, 42))) > 0.9
    # Months dated by, say, their first Monday lie whole weeks apart too, but one in each month.
    if whole_weeks and not dates.tz_localize(None).to_period("M").is_unique:
        raise DeseasonError(
            "The periods are whole numbers of weeks, as in a 4-4-5 calendar, and not months. "
            "Give the weekly values behind them, or values for calendar months."
        )
    if 28 <= days <= 31:
        return Frequency.MONTHLY
    if 89 <= days <= 92:
        return Frequency.QUARTERLY
    step = f"{hours:g} hours" if hours < 48 else f"{days} days"
    raise DeseasonError(
        f"The dates are mostly {step} apart. "
        "Give hourly, daily, weekly, monthly or quarterly observations."
    )


def is_annual(values: pd.Series | pd.DataFrame) -> bool:
    """Whether they lie a year or more apart, which is no `Frequency`: there is no season."""
    if len(values) > _MOST_YEARS:
        return False
    dates = pd.DatetimeIndex(values.dropna(how="all").index)
    steps = np.diff(dates.tz_localize(None).to_numpy("M8[D]")).astype(int)
    return bool(len(steps) and steps.min() >= 360 and dates.year.is_unique)


def open_weekdays(dates: pd.DatetimeIndex) -> tuple[int, ...]:
    """The weekdays (Monday is 0) on which daily data are or were recorded, a few strays aside."""
    # In a few days of data an absent weekday is chance, not a weekend.
    if len(dates) < 10:
        return tuple(range(7))
    counts = np.bincount(dates.day_of_week, minlength=7)
    present = counts > _STRAYS * counts.max()
    for day in np.flatnonzero(~present & (counts >= HABIT)):
        own = dates[dates.day_of_week == day].tz_localize(None).normalize().unique().sort_values()
        weeks = (own[HABIT - 1 :] - own[: 1 - HABIT]).days // 7
        present[day] = (weeks == HABIT - 1).any()
    return tuple(int(day) for day in np.flatnonzero(present))
