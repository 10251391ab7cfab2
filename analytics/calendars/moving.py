"""Moving or cancelling a holiday in one year."""

import datetime as dt
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

from analytics.calendars.calendar import Calendar, Holiday
from analytics.errors import DeseasonError

# In days: a day off within this reach of a holiday stands in for it.
_STAND_IN = 10


def changed(calendar: Calendar, changes: Iterable[tuple[dt.date, dt.date | None, str]]) -> Calendar:
    """Each change has a date, the day that it went to or None, and perhaps a name.

    Dates are those of the unchanged calendar, so that no change acts on the result of another.
    """
    found, done = calendar, dict[tuple[str, dt.date], tuple[dt.date, int | None]]()
    for date, to, name in changes:
        steps = None if to is None else (to - date).days
        holiday, days = days_of(calendar, date, name)
        if earlier := done.get((holiday.run, min(days))):
            if earlier[1] == steps:
                continue
            raise DeseasonError(
                f"{holiday.run} is changed in two ways, on {earlier[0]} and on {date}. A holiday "
                "moves with all its days, so keep one of the two."
            )
        done[holiday.run, min(days)] = date, steps
        if date in holiday.shares:
            found = moved(found, [h for h in found.holidays if h.run == holiday.run], days, steps)
        else:
            anew = (
                replace(h, observed=_shifted(h.observed, days, steps))
                if h.name == holiday.name
                else h
                for h in found.holidays
            )
            found = replace(found, holidays=tuple(anew))
    return found


def days_of(calendar: Calendar, date: dt.date, name: str = "") -> tuple[Holiday, set[dt.date]]:
    """The holiday of this date, and the days that move with it. A stand-in moves alone."""
    holiday = holiday_on(calendar, date, name)
    if date not in holiday.shares:
        return holiday, {date}
    run = {day for h in calendar.holidays if h.run == holiday.run for day in h.shares}
    return holiday, stretch(run, date)


def holiday_on(calendar: Calendar, date: dt.date, name: str = "") -> Holiday:
    """Of several, the one that most of the country keeps, unless another is named."""
    kept = [h for h in calendar.holidays if h.role in ("public", "customary")]
    kept = [h for h in kept if not name or _letters(name) in map(_letters, (h.name, h.run))]
    shares = {h: h.shares.get(date) or h.observed.get(date, 0.0) for h in kept}
    if any(shares.values()):
        return max(shares, key=shares.__getitem__)
    others = [(abs(day - date), day, h.name) for h in kept for day in h.shares]
    repair = "Check the calendar and the name."
    if others:
        repair = "Give the date that it has. The nearest is {2}, on {1}.".format(*min(others))
    raise DeseasonError(f"The calendar has no {name or 'holiday'} on {date}. {repair}")


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold()))


def moved(
    calendar: Calendar, holidays: Collection[Holiday], days: set[dt.date], steps: int | None
) -> Calendar:
    """A cancelled holiday takes the days off that stand in for it along. A moved one does not."""

    def anew(holiday: Holiday) -> Holiday:
        gone = {
            o
            for o in holiday.observed
            if steps is None and any(abs((o - d).days) <= _STAND_IN for d in days)
        }
        shares = _shifted(holiday.shares, days, steps)
        return replace(holiday, shares=shares, observed=_shifted(holiday.observed, gone, None))

    found = (anew(h) if h in holidays else h for h in calendar.holidays)
    return replace(calendar, holidays=tuple(h for h in found if h.shares))


def stretch(days: Collection[dt.date], date: dt.date) -> set[dt.date]:
    """The date, and those of the days that join on to it."""
    found = {date}
    for step in (dt.timedelta(-1), dt.timedelta(1)):
        day = date
        while (day := day + step) in days:
            found.add(day)
    return found


def _shifted(
    shares: Mapping[dt.date, float], days: set[dt.date], steps: int | None
) -> dict[dt.date, float]:
    found = {day: share for day, share in shares.items() if day not in days}
    if steps is not None:
        found |= {day + dt.timedelta(steps): shares[day] for day in days & shares.keys()}
    return dict(sorted(found.items()))
