"""The fields of a column of dates, and the periods that they make.

Dates travel as `Parts` until all columns that hold a piece of them have been merged.
"""

from dataclasses import dataclass, field, replace
from enum import IntEnum

import numpy as np
import pandas as pd

from analytics.errors import DeseasonError, hint

FIRST_YEAR, LAST_YEAR = 1600, 2200
_MONDAY, _SUNDAY = 0, 6


class Grain(IntEnum):
    """How finely a date is spelled."""

    NONE = 0
    YEAR = 1
    SEVERAL_MONTHS = 2
    QUARTER = 3
    MONTH = 4
    WEEK = 5
    DAY = 6


@dataclass
class Parts:
    """Fields of dates, one float array each, NaN where a row does not have the field.

    `guessed` dates were plain numbers that may as well be ids. `order` is that of day, month
    and year, where the cells needed one.
    """

    size: int
    fields: dict[str, np.ndarray] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    doubt: DeseasonError | None = None
    guessed: bool = False
    order: str | None = None
    _stamps: tuple[np.ndarray, np.ndarray] | None = field(default=None, init=False)

    def __getitem__(self, name: str) -> np.ndarray:
        return self.fields[name] if name in self.fields else np.full(self.size, np.nan)

    def has(self, name: str) -> np.ndarray:
        return ~np.isnan(self[name]) if name in self.fields else np.zeros(self.size, dtype=bool)

    def put(self, name: str, values: np.ndarray | float, where: np.ndarray) -> None:
        if where.any():
            self.fields[name] = np.where(where, values, self[name])
            self._stamps = None

    def copy(self) -> "Parts":
        twin = replace(self, fields=dict(self.fields))
        twin._stamps = self._stamps
        return twin

    def take(self, rows: np.ndarray) -> "Parts":
        taken = {name: values[rows] for name, values in self.fields.items()}
        return replace(self, size=len(rows), fields=taken)

    def merged(self, finer: "Parts") -> "Parts":
        both = replace(self, fields=dict(self.fields), notes=self.notes + finer.notes)
        both.doubt = self.doubt or finer.doubt
        for name, values in finer.fields.items():
            both.put(name, values, ~np.isnan(values))
        return both

    def spelled(self) -> np.ndarray:
        """The rows that hold any part of a date."""
        return np.any([self.has(name) for name in ("year", "month", "week", "span", "seconds")], 0)

    def stamps(self) -> tuple[np.ndarray, np.ndarray]:
        """The start of each period on the clock of the file, NaT if invalid, and its Grain."""
        if self._stamps is None:
            self._stamps = self._stamped()
        return self._stamps

    def _stamped(self) -> tuple[np.ndarray, np.ndarray]:
        year, span = self["year"], self["span"]
        month, day = np.nan_to_num(self["month"], nan=1), np.nan_to_num(self["day"], nan=1)
        valid = (year >= FIRST_YEAR) & (year <= LAST_YEAR) & (month >= 1) & (month <= 12)
        months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype("int64").view("M8[M]")
        days = months.astype("M8[D]") + (day - 1).astype("int64")
        valid &= (days >= months) & (days < months + 1)
        grain = np.where(self.has("month"), Grain.MONTH, Grain.YEAR).astype(np.int8)
        grain[span > 1] = Grain.SEVERAL_MONTHS
        grain[span == 12] = Grain.YEAR
        grain[(span == 3) & (month % 3 == 1)] = Grain.QUARTER
        if (weekly := self.has("week") & ~self.has("day")).any():
            january = months.astype("M8[Y]")
            starts, within = _week_starts(january, self["week"], _MONDAY)
            counted = weekly & valid & (self["week"] <= 53)
            if not within[counted].all():
                # Epidemiological weeks have their week 53 in other years than those of ISO.
                sundays, fitting = _week_starts(january, self["week"], _SUNDAY)
                if fitting[counted].all() and not self.has("weekday").any():
                    starts, within = sundays, fitting
            valid &= ~weekly | within
            days = np.where(weekly, starts + np.nan_to_num(self["weekday"] - 1).astype(int), days)
            grain[weekly] = Grain.WEEK
        grain[self.has("day")] = Grain.DAY
        seconds = np.nan_to_num(self["seconds"])
        # Numbered hours run to 25 on the day that the clocks go back.
        valid &= ((seconds <= 86400) | self.has("counted")) & (
            self.has("day") | ~self.has("seconds")
        )
        stamps = days.astype("M8[s]") + seconds.astype("int64")
        stamps[~valid], grain[~valid] = np.datetime64("NaT"), Grain.NONE
        return stamps, grain


def _week_starts(years: np.ndarray, weeks: np.ndarray, weekday: int) -> tuple[np.ndarray, ...]:
    """Where week 1 holds 4 January: the first day of each week, and whether its year has it."""
    fourth = years.astype("M8[D]") + 3
    first = fourth - (fourth.view("int64") + 3 - weekday) % 7
    starts = first + 7 * np.nan_to_num(weeks - 1).astype("int64")
    return starts, (starts + 3).astype("M8[Y]") == years


def to_date(parts: Parts, rows: np.ndarray) -> None:
    """Where these rows are Jan-Feb, Jan-Mar and so on, dates each by its last month."""
    rows = rows & parts.has("year") & parts.has("month") & ~parts.has("day")
    month, span = parts["month"], np.nan_to_num(parts["span"], nan=1)
    within = rows & (span < 12)
    if len(np.unique(span[within & (span > 1)])) < 2:
        return
    opening = month == np.median(month[within])
    # Beside a full set of single months or quarters, the sums are only their totals.
    if opening[within].mean() < 0.75:
        return
    last = month + span - 1
    if not opening[rows].all() or (rows & (last > 12) & ~parts.has("split")).any():
        parts.doubt = DeseasonError(
            "The rows are sums over the year to date, as Jan-Feb and Jan-Mar are, but some start "
            "in another month or end in another year. Keep only the sums, and name each by its "
            "last month, such as 2020-03."
        )
        return
    parts.put("month", (last - 1) % 12 + 1, rows)
    parts.put("span", np.nan, rows)
    parts.notes = [
        *parts.notes,
        "The rows are sums over the year to date, and each is read under its last month. To "
        "adjust them, declare them as such in the settings." + hint("year_to_date=True"),
    ]


def turn_of_the_year(parts: Parts) -> None:
    """A week of 2020 may end on `02 Jan`, which is in 2021, or begin on `30 Dec` of 2019."""
    stamps = parts.stamps()[0]
    days = pd.DatetimeIndex(pd.unique(stamps[parts.has("day") & ~np.isnat(stamps)]))
    rising = np.diff(days.to_numpy()) > np.timedelta64(0, "s")
    if not len(rising) or 0.1 < rising.mean() < 0.9:
        return
    days = days if rising.mean() > 0.5 else days[::-1]
    year = np.r_[0, days.year, LAST_YEAR]
    for i in np.flatnonzero((np.diff(days.year) == 0) & (np.diff(days.month) == -11)).tolist():
        if days[i + 1].day < 7 and year[i + 3] > year[i + 2]:
            parts.put("year", year[i + 2] + 1, stamps == days[i + 1].to_datetime64())
        elif days[i].day > 25 and year[i] < year[i + 1]:
            parts.put("year", year[i + 1] - 1, stamps == days[i].to_datetime64())
        else:
            parts.doubt = DeseasonError(
                f"January follows December within the year {year[i + 1]}, so the calendar year of "
                "each day is ambiguous. Write the dates in full, like 2020-01-31."
            )
