"""Moving or cancelling a holiday in one year."""

import datetime as dt
from collections.abc import Collection, Mapping
from dataclasses import replace

from analytics.calendars.calendar import Calendar, Holiday
from analytics.errors import DeseasonError

# In days: a day off within this reach of a holiday stands in for it.
_STAND_IN = 10


def changed(calendar: Calendar, date: dt.date, to: dt.date | None, name: str = "") -> Calendar:
    """With the holiday of this date moved, with all its days, or without it if `to` is None."""
    steps = None if to is None else (to - date).days
    holiday = holiday_on(calendar, date, name)
    if date not in holiday.shares:
        own = replace(holiday, observed=_shifted(holiday.observed, {date}, steps))
        return replace(
            calendar, holidays=tuple(own if h is holiday else h for h in calendar.holidays)
        )
    run = [h for h in calendar.holidays if h.run == holiday.run]
    return moved(calendar, run, stretch({day for h in run for day in h.shares}, date), steps)


def holiday_on(calendar: Calendar, date: dt.date, name: str = "") -> Holiday:
    """Of several, the one that most of the country keeps, unless another is named."""
    kept = [h for h in calendar.holidays if h.role in ("public", "customary")]
    kept = [h for h in kept if not name or name in (h.name, h.run)]
    shares = {h: h.shares.get(date) or h.observed.get(date, 0.0) for h in kept}
    if any(shares.values()):
        return max(shares, key=shares.__getitem__)
    others = [(abs(day - date), day, h.name) for h in kept for day in h.shares]
    repair = "Check the calendar and the name."
    if others:
        repair = "Give the date that it has. The nearest is {2}, on {1}.".format(*min(others))
    raise DeseasonError(f"The calendar has no {name or 'holiday'} on {date}. {repair}")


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
