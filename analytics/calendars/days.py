"""A calendar laid out over consecutive days, as arrays."""

import datetime as dt
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analytics.calendars.calendar import Calendar, Holiday

Array = NDArray[np.float64]
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
_DAYS_BEFORE_MONTH = np.array([0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334])
# Holidays just outside the data still reach into it.
_MARGIN = 100


def day_of_year(dates: pd.DatetimeIndex) -> Array:
    """0 to 364 with each date in the same place every year; 29 February is 58.5."""
    month, day = dates.month.to_numpy(), dates.day.to_numpy()
    return _DAYS_BEFORE_MONTH[month - 1] + day - 1 - 0.5 * ((month == 2) & (day == 29))


def date_name(day: float) -> str:
    """A `day_of_year` in words."""
    month = int(np.searchsorted(_DAYS_BEFORE_MONTH, day, side="right")) - 1
    return f"{int(np.ceil(day)) - _DAYS_BEFORE_MONTH[month] + 1} {MONTHS[month]}"


class Days:
    """All days around `dates`. `rows` picks those dates out of any array built here."""

    def __init__(self, dates: pd.DatetimeIndex, calendar: Calendar, business: bool = False) -> None:
        self.calendar = calendar
        days = dates.to_numpy().astype("datetime64[D]")
        self.dates = pd.DatetimeIndex(np.arange(days[0] - _MARGIN, days[-1] + _MARGIN + 1))
        self.rows = (days - days[0]).astype(int) + _MARGIN
        self.weekday = self.dates.day_of_week.to_numpy()
        self.working = np.ones(len(self.dates), dtype=bool)
        for start, weekend in calendar.weekends:
            later = self.dates.to_numpy("datetime64[D]") >= np.datetime64(start)
            self.working[later] = ~np.isin(self.weekday[later], weekend)
        self.open = np.isin(self.weekday, self.weekday[self.rows]) | (not business)
        self._first = self.dates[0].toordinal()

    def __len__(self) -> int:
        return len(self.dates)

    @cached_property
    def day_of_year(self) -> Array:
        return day_of_year(self.dates)

    @cached_property
    def from_christmas(self) -> Array:
        """Days since the nearest 25 December."""
        return (self.day_of_year - 358 + 182) % 365 - 182

    def picked(self, arrays: Sequence[Array]) -> Array:
        """The given dates of each array, as rows."""
        # A slice spares a copy.
        unbroken = (np.diff(self.rows) == 1).all()
        rows = slice(self.rows[0], self.rows[-1] + 1) if unbroken else self.rows
        return np.array([each[rows] for each in arrays], dtype=float)

    def spread(self, shares: Mapping[dt.date, float]) -> Array:
        values = np.zeros(len(self))
        for day, share in shares.items():
            if 0 <= (position := day.toordinal() - self._first) < len(values):
                values[position] = share
        return values

    @cached_property
    def own(self) -> dict[Holiday, Array]:
        """Each holiday's share by day. Nobody takes a day off twice, so none is counted twice."""
        taken, shares = np.zeros(len(self)), {}
        for holiday in self.calendar.holidays:
            shares[holiday] = self.spread(holiday.shares)
            if holiday.role in ("public", "customary"):
                # A public holiday on a weekend frees nobody, and so displaces no custom.
                before = taken * (self.working | (holiday.role == "public"))
                shares[holiday] = np.minimum(shares[holiday], np.maximum(1 - before, 0))
                shares[holiday][shares[holiday] < 1e-6] = 0.0
                taken += shares[holiday]
        return shares

    @cached_property
    def off(self) -> Array:
        """The share of the country that has a public holiday, or a day off in its place."""
        total = np.zeros(len(self))
        for holiday, shares in self.own.items():
            if holiday.role == "public":
                total += shares + self.spread(holiday.observed)
        return np.minimum(total, 1.0)

    @cached_property
    def named(self) -> Array:
        """The share of the country for which the day is a holiday or a customary day."""
        customary = [shares for h, shares in self.own.items() if h.role == "customary"]
        return np.minimum(self.off + sum(customary), 1.0)

    @cached_property
    def ruled(self) -> NDArray[np.bool_]:
        """The days that a date rule explains."""
        own = (self.rolled(shares) for h, shares in self.own.items() if h.by_rule)
        return np.asarray(sum(own, np.zeros(len(self))) > 0)

    def shifted(self, values: Array, steps: int) -> Array:
        """The values moved later (or earlier) by a number of the days that the series has."""
        if self.open.all():
            return np.roll(values, steps)
        open_days, marked = np.flatnonzero(self.open), np.flatnonzero(values)
        nearest = np.searchsorted(open_days, marked, "right" if steps > 0 else "left")
        target = nearest + (steps - 1 if steps > 0 else steps)
        inside = (target >= 0) & (target < len(open_days))
        moved = np.zeros(len(self))
        np.maximum.at(moved, open_days[target[inside]], values[marked[inside]])
        return moved

    def rolled(self, values: Array) -> Array:
        """In business-day data, what falls on a closed day moves to the next open one."""
        if self.open.all():
            return values
        open_days = np.flatnonzero(self.open & (self.off < 0.99))
        marked = np.flatnonzero(values[: open_days[-1] + 1])
        target = open_days[np.searchsorted(open_days, marked)]
        return np.bincount(target, values[marked], len(self)).astype(float)

    def bridges(self, shares: Array) -> Array:
        """Working days squeezed between these days off and a weekend."""
        shares, weekend = shares * self.working, ~self.working
        before = np.roll(shares, -1) * np.roll(weekend, 1)
        return (before + np.roll(shares, 1) * np.roll(weekend, -1)) * self.working * (1 - self.off)
