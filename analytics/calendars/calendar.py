"""A calendar: public holidays, the customary days around them, and the user's events."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Literal

from dateutil.easter import EASTER_ORTHODOX, EASTER_WESTERN, easter

from analytics.calendars import feasts
from analytics.calendars.occasions import Occasion
from analytics.calendars.public import SUBSTITUTED, Listing, Weekends, listing
from analytics.errors import hint

EASTER = "Easter Sunday"
_CARNIVAL = -48
_AROUND_EASTER = {
    "Carnival Monday": _CARNIVAL,
    "Shrove Tuesday": -47,
    "Maundy Thursday": -3,
    "Good Friday": -2,
    "Holy Saturday": -1,
    EASTER: 0,
    "Easter Monday": 1,
    "Pentecost": 49,
}
# A holiday that less of the country keeps is too faint for the days around it to show.
WIDELY_KEPT = 0.25
_SMALLEST_SHARE = 0.045
_MOST_REGIONAL = 12


@dataclass(frozen=True, eq=False)
class Holiday:
    """One named day of the year.

    Attributes:
        shares: The share of the country that has it, on each of its dates.
        role: A `public` day off, a `customary` day, a `period` of many days, or a user's `event`.
        recurs: On the same `date`, on the same `weekday`, or on `neither`.
        observed: The days off given when it falls on a weekend.
        before, after: For an event, the days either side that it may affect.
        lasts: For an event, whether a month has more of it with each of its days.
        is_easter: Whether it is Easter Sunday, under whatever name.
        is_festival: Whether it opens a festival of a lunar calendar, and so moves between months.
        is_fast: Whether it is the month of Ramadan.
        has_weeks: For a customary day, whether school holidays move with it.
        follows: For a later day of a holiday of several, the name of the first.
        by_rule: For an event, whether a date rule gives its days.
    """

    name: str
    shares: Mapping[dt.date, float]
    role: Literal["public", "customary", "period", "event"]
    recurs: Literal["date", "weekday", "neither"] = "neither"
    observed: Mapping[dt.date, float] = field(default_factory=dict)
    before: int = 0
    after: int = 0
    lasts: bool = False
    is_easter: bool = False
    is_festival: bool = False
    is_fast: bool = False
    has_weeks: bool = False
    follows: str = ""
    by_rule: bool = False

    @property
    def run(self) -> str:
        """What the days of one holiday have in common. No two in a calendar share a name."""
        return self.follows or self.name


@dataclass(frozen=True, eq=False)
class Calendar:
    """`weekend` is the one in force at the end of the data, and `weekends` holds them all."""

    holidays: tuple[Holiday, ...] = ()
    country: str | None = None
    weekend: tuple[int, ...] = (5, 6)
    notes: tuple[str, ...] = ()
    weekends: Weekends = ((dt.date.min, (5, 6)),)
    working_weekends: tuple[dt.date, ...] = ()
    # The dates that the `holidays` package gives as estimates.
    estimated: frozenset[dt.date] = frozenset()

    @property
    def has_christmas(self) -> bool:
        fixed = (h for h in self.holidays if h.role == "public" and h.recurs == "date")
        return any((day.month, day.day) in ((12, 25), (1, 7)) for h in fixed for day in h.shares)

    def with_event(
        self, name: str, dates: Iterable[dt.date], before: int, after: int, lasts: bool = False
    ) -> "Calendar":
        shares = dict.fromkeys(sorted(dates), 1.0)
        recurs = _recurrence(shares)
        event = Holiday(name, shares, "event", recurs, before=before, after=after, lasts=lasts)
        return replace(self, holidays=(*self.holidays, event))

    def occasions_by_day(self) -> dict[dt.date, list[Occasion]]:
        found: dict[dt.date, list[Occasion]] = {}
        for holiday in self.holidays:
            for observed, days in ((False, holiday.shares), (True, holiday.observed)):
                occasion = Occasion(holiday.name, observed, holiday.is_easter)
                for day in days:
                    found.setdefault(day, []).append(occasion)
        return found


@lru_cache(maxsize=32)
def country_calendar(
    code: str, weights: tuple[tuple[str, float], ...], first: int, last: int, forecast_to: int
) -> Calendar:
    """The calendar for data from year `first` to `last`, and for forecasts up to `forecast_to`.

    Which holidays it has and how they recur never depends on `forecast_to`, so that asking
    for forecasts cannot change the estimates.
    """
    listed = listing(code, weights, first - 1, max(last, forecast_to) + 1)
    public = list(_by_day_of_run(listed, _worth_having(listed, last + 1), last + 1))
    # Of two holidays on one date, the earlier in this order takes the effect.
    public.sort(key=lambda h: (h.recurs != "date", min((d.month, d.day) for d in h.shares), h.name))
    public = _with_festivals(public, last + 1)
    years = [year for year in range(first - 1, max(last, forecast_to) + 2) if year in listed.years]
    weekend = [days for start, days in listed.weekends if start.year <= last][-1]
    found = Calendar(
        tuple(public), listed.country, weekend, (), listed.weekends, listed.working_weekends
    )
    days = _with_easter(found, years, last + 1)
    if listed.working_weekends:
        working = dict.fromkeys(listed.working_weekends, 1.0)
        days.append(Holiday("Weekend working day", working, "period"))
    moving = (holiday.shares for holiday in public if holiday.recurs != "date")
    if years and (eids := feasts.eids(moving, years, last + 1)):
        fast = (eid - dt.timedelta(back) for eid in eids for back in range(1, 30))
        days.append(Holiday("Ramadan", dict.fromkeys(sorted(fast), 1.0), "period", is_fast=True))
    notes = _coverage(listed, public, range(first, max(last, forecast_to) + 1))
    return replace(found, holidays=tuple(days), notes=notes, estimated=listed.estimated)


def _worth_having(listed: Listing, last: int) -> list[str]:
    reach = {
        name: max((share for day, share in days.items() if day.year <= last), default=0.0)
        for name, days in listed.actual.items()
    }
    regional = [name for name, share in reach.items() if _SMALLEST_SHARE <= share < 0.5]
    regional.sort(key=lambda name: (-round(reach[name], 6), name))
    # A holiday that is yet to come still matters to forecasts, if the whole country has it.
    wide = [
        name for name, days in listed.actual.items() if (reach[name] or max(days.values())) >= 0.5
    ]
    return wide + regional[:_MOST_REGIONAL]


def _by_day_of_run(listed: Listing, names: list[str], last: int) -> Iterable[Holiday]:
    """A holiday of several days becomes one holiday for each of its days."""
    for name in names:
        runs: dict[int, dict[dt.date, float]] = {}
        position: dict[dt.date, int] = {}
        for day, share in sorted(listed.actual[name].items()):
            # Neighbouring dates in different regions are one day, not a run.
            previous = day - dt.timedelta(1)
            follows = name != SUBSTITUTED and share + listed.actual[name].get(previous, 0) > 1.01
            position[day] = position[previous] + 1 if follows else 1
            runs.setdefault(position[day], {})[day] = min(round(share, 9), 1.0)
        for number, shares in runs.items():
            recurs = _recurrence(shares, last)
            if number == 1:
                yield Holiday(name, shares, "public", recurs, listed.observed.get(name, {}))
            else:
                yield Holiday(f"{name}, day {number}", shares, "public", recurs, follows=name)


def _recurrence(
    days: Iterable[dt.date], last: int = dt.MAXYEAR
) -> Literal["date", "weekday", "neither"]:
    days = [day for day in days if day.year <= last]
    if not days or max(Counter((d.month, d.day) for d in days).values()) >= 0.8 * len(days):
        return "date"
    same_weekday = max(Counter(day.weekday() for day in days).values()) >= 0.8 * len(days)
    return "weekday" if same_weekday else "neither"


def _with_festivals(public: list[Holiday], last: int) -> list[Holiday]:
    """Of lunar holidays within days of each other, the one that is kept most widely and first."""
    past = {
        holiday: [day for day in holiday.shares if day.year <= last]
        for holiday in public
        if holiday.recurs == "neither" and max(holiday.shares.values()) > WIDELY_KEPT
    }
    lunar = {holiday: days for holiday, days in past.items() if feasts.is_lunar(days)}
    opening: list[Holiday] = []
    for holiday in sorted(
        lunar, key=lambda h: (-len({d.year for d in lunar[h]}), _first_known(lunar[h], last))
    ):
        if not any(feasts.come_together(lunar[holiday], lunar[other]) for other in opening):
            opening.append(holiday)
    return [replace(holiday, is_festival=holiday in opening) for holiday in public]


def _first_known(days: list[dt.date], last: int) -> dt.date:
    """Not at the edge of the listed years, where a festival's first days may be cut off."""
    return next((day for day in days if day.year >= last - 1), days[-1])


def _with_easter(calendar: Calendar, years: list[int], last: int) -> list[Holiday]:
    """The public holidays, and the days around Easter that are not among them already."""
    public = list(calendar.holidays)
    moving = [holiday for holiday in public if holiday.recurs == "weekday"]
    rite = feasts.easter_rite((holiday.shares for holiday in moving), last)
    lunar = sum(holiday.is_festival for holiday in public)
    customary = calendar.has_christmas and lunar < 2
    if rite is None and not customary:
        return public
    if rite is None:
        julian = any(
            (day.month, day.day) == (1, 7) for h in public if h.recurs == "date" for day in h.shares
        )
        rite = EASTER_ORTHODOX if julian else EASTER_WESTERN
    taken, known = {holiday.name for holiday in public}, sum(year <= last for year in years)
    # Where other faiths' festivals set the year, Easter counts, but Carnival does not.
    for name, offset in _AROUND_EASTER.items() if customary else [(EASTER, 0)]:
        dates = {easter(year, rite) + dt.timedelta(offset): 1.0 for year in years}
        past = {day for day in dates if day.year <= last}
        same = [h for h in moving if len(past & h.shares.keys()) > 0.8 * known]
        if same and offset == 0:
            public[public.index(same[0])] = replace(same[0], is_easter=True)
        elif not same and (name not in taken or offset == 0):
            own = name if name not in taken else f"{name}, other years"
            day = Holiday(own, dates, "customary", "weekday", is_easter=offset == 0)
            public.append(replace(day, has_weeks=offset in (_CARNIVAL, 0) and name not in taken))
    return public


def _coverage(listed: Listing, public: list[Holiday], years: range) -> tuple[str, ...]:
    notes = []
    if years[0] not in listed.years or years[-1] not in listed.years:
        notes.append(
            f"The calendar {listed.country} covers {listed.years[0]} to {listed.years[-1]} only: "
            "holidays in other years are not taken out. Add their dates as events."
        )
    lacking: dict[tuple[int, ...], list[str]] = {}
    for holiday in public:
        if holiday.is_festival and max(holiday.shares.values()) >= 0.5:
            present = {day.year for day in holiday.shares}
            # Where single years lack it, it was no day off then.
            known = range(min(present), max(present) + 1)
            if len(absent := tuple(y for y in years if y in listed.years and y not in known)) > 1:
                lacking.setdefault(absent, []).append(holiday.name)
    for absent, names in lacking.items():
        notes.append(
            f"The calendar {listed.country} has no dates for {' and '.join(names)} in "
            f"{_spans(absent)}, so nothing is taken out then. Add the dates as an event."
        )
    # The United States' state holidays close little but state offices.
    if listed.has_unused_regions and listed.country != "US":
        notes.append(
            f"Only the national holidays of {listed.country} are used. For regional ones, "
            "choose a region." + hint("a calendar such as DE-BY, or region_weights")
        )
    return tuple(notes)


def _spans(years: tuple[int, ...]) -> str:
    starts = [year for year in years if year - 1 not in years]
    ends = [year for year in years if year + 1 not in years]
    return ", ".join(str(a) if a == b else f"{a}-{b}" for a, b in zip(starts, ends, strict=True))
