"""Date rules: a run of days at a fixed distance from an anchor that comes every month or year.

A rule knows nothing of a series' frequency. It gives days, which a calendar holds as an event, and
which weeks and months count. rule_words.py writes and reads rules as plain words.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from analytics.calendars.calendar import Calendar
from analytics.calendars.named_feasts import FEASTS, feast_days

# Days since 1970, with a value far outside any series where a month lacks the day.
DayNumbers = NDArray[np.int64]
NEVER = -(10**7)
# A day that this share of the country has off is no working day.
_DAY_OFF = 0.5


@dataclass(frozen=True)
class Feast:
    """A holiday of the calendar or, if it has none of that name, one of `FEASTS`."""

    name: str


@dataclass(frozen=True)
class NthWeekday:
    """`n` is -1 for the last. Without a `month` it comes in every one."""

    n: int
    weekday: int
    month: int | None = None


class Move(NamedTuple):
    """Off a weekend to the nearest `weekday`, or off holidays too to a `working day`."""

    to: Literal["working day", "weekday"]
    side: Literal["before", "after"]


@dataclass(frozen=True)
class MonthDay:
    """`day` is -1 for the last. A month that lacks the day is skipped."""

    day: int
    month: int | None = None
    move: Move | None = None


Anchor = Feast | NthWeekday | MonthDay


@dataclass(frozen=True)
class Rule:
    """`length` days, of which the first lies `offset` days after the anchor."""

    anchor: Anchor
    offset: int = 0
    length: int = 1


class Almanac:
    """The days of anchors and rules in some years, under one calendar."""

    def __init__(self, calendar: Calendar, first: int, last: int) -> None:
        self.calendar, self.years = calendar, range(first - 1, last + 2)
        months = np.arange(12 * len(self.years) + 1) + 12 * (self.years[0] - 1970)
        edges = months.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
        self._first, self._last = edges[:-1], edges[1:] - 1
        self._holidays = {h.name: h for h in calendar.holidays if not h.by_rule}

    def knows(self, anchor: Anchor) -> bool:
        return not isinstance(anchor, Feast) or anchor.name in (*self._holidays, *FEASTS)

    def days(self, rule: Rule) -> DayNumbers:
        anchors = self.anchors(rule.anchor)
        return np.unique(anchors[anchors > NEVER, None] + rule.offset + np.arange(rule.length))

    def anchors(self, anchor: Anchor) -> DayNumbers:
        """Unless it is a feast, one for each month or year."""
        if isinstance(anchor, Feast):
            own = self._holidays.get(anchor.name)
            dates = sorted(own.shares) if own else feast_days(anchor.name, self.years)
            days = np.array(dates, dtype="datetime64[D]").astype(np.int64)
            # Regions may keep it a day or two apart, and it still comes once.
            return days[np.diff(days, prepend=NEVER) > 2]
        days = self._weekdays(anchor) if isinstance(anchor, NthWeekday) else self._dates(anchor)
        return days[anchor.month - 1 :: 12] if anchor.month else days

    def _weekdays(self, anchor: NthWeekday) -> DayNumbers:
        start = self._last - 6 if anchor.n < 0 else self._first + 7 * (anchor.n - 1)
        # 1970 began on a Thursday.
        days = start + (anchor.weekday - start - 3) % 7
        return np.where(days <= self._last, days, NEVER)

    def _dates(self, anchor: MonthDay) -> DayNumbers:
        days = self._last + 1 + anchor.day if anchor.day < 0 else self._first + anchor.day - 1
        exists = (days >= self._first) & (days <= self._last)
        if move := anchor.move:
            open_days = self._open_days[move.to]
            before = move.side == "before"
            at = np.searchsorted(open_days, days, "right" if before else "left") - before
            days = open_days[at]
        return np.where(exists, days, NEVER)

    @cached_property
    def _open_days(self) -> dict[str, DayNumbers]:
        days = np.arange(self._first[0] - 40, self._last[-1] + 40)
        working = np.ones(len(days), dtype=bool)
        for start, weekend in self.calendar.weekends:
            later = days >= np.datetime64(start, "D").astype(np.int64)
            working[later] = ~np.isin((days[later] + 3) % 7, weekend)
        public = (h for h in self.calendar.holidays if h.role == "public")
        off = [
            d for h in public for d, s in (*h.shares.items(), *h.observed.items()) if s >= _DAY_OFF
        ]
        free = np.isin(days, np.array(off, dtype="datetime64[D]").astype(np.int64))
        return {"weekday": days[working], "working day": days[working & ~free]}
