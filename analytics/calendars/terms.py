"""Named candidate regressors from a calendar, for daily, weekly and monthly data."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from analytics.calendars.calendar import Holiday
from analytics.calendars.days import WEEKDAYS, Array, Days, date_name
from analytics.calendars.term import Term
from analytics.series import weeks
from analytics.series.zones import clock_changes

WORKING_DAYS = "Working days"
# Days from 25 December.
_CHRISTMAS_PARTS = {
    "21 to 23 December": (-4, -2),
    "Christmas Eve": (-1, -1),
    "25 and 26 December": (0, 1),
    "27 to 31 December": (2, 6),
    "1 January": (7, 7),
    "2 to 6 January": (8, 12),
}


def daily_terms(days: Days, observed: int, zone: str | None) -> list[Term]:
    """Holidays, their neighbours, their weekdays, and the Christmas weeks (Ollech's table 2)."""
    christmas = (days.from_christmas >= -4) & (days.from_christmas <= 12)
    christmas &= days.calendar.has_christmas
    mains, others, anywhere = list[Term](), list[Term](), np.zeros(len(days))
    stand_ins = np.zeros(len(days))
    for holiday, own in days.own.items():
        # The estimate is then the effect on the day, in the latest year that had it.
        unit = _latest(days.spread(holiday.shares), days.rows[observed - 1])
        if holiday.role in ("event", "period"):
            mains.append(_own(holiday, days.rolled(own) if holiday.role == "event" else own))
            others += _event_neighbours(days, holiday)
            continue
        stand_in = days.spread(holiday.observed)
        stand_ins += stand_in
        if holiday.recurs != "weekday":
            anywhere += own * ~christmas
            own = own * days.working
        mains.append(_own(holiday, (own + stand_in) / unit))
        if holiday.role == "public":
            others += _neighbours(days, holiday, ~christmas / unit)
    others.append(Term("Observed holiday, against the day itself", stand_ins, contrast=True))
    others.append(Term("Bridge day", days.bridges(anywhere) * ~christmas))
    others += _by_weekday(days, "Holiday", anywhere)
    if christmas.any():
        others.append(Term("Bridge day in the Christmas weeks", days.bridges(days.off) * christmas))
        others += _christmas_terms(days)
    terms = mains + others + clock_terms(days, zone)
    return [replace(term, values=term.values[days.rows]) for term in terms]


def date_terms(days: Days, recurring: list[float]) -> list[Term]:
    """Dates of the year that stand out in the data, on working days and on weekends."""
    terms = []
    for day in recurring:
        on = days.rolled((days.day_of_year == day).astype(float))
        terms.append(Term(f"Every {date_name(day)}", (on * days.working)[days.rows]))
        terms.append(Term(f"Every {date_name(day)}, weekend", (on * ~days.working)[days.rows]))
    return terms


def clock_terms(days: Days, zone: str | None) -> list[Term]:
    if zone is None:
        return []
    changes = clock_changes(zone, days.dates[0].year, days.dates[-1].year)
    return [
        Term(name, days.spread(dict.fromkeys(hours.date, 1.0)))
        for name, hours in zip(("Clocks go forward", "Clocks go back"), changes, strict=True)
    ]


def weekly_terms(days: Days, observed: int, label: str | None) -> list[Term]:
    """Each holiday in the week that contains it, and in the weeks either side."""
    first = days.rows - weeks.days_before(label or "start")
    mains, others = [], []
    for holiday in days.calendar.holidays:
        on = days.spread(holiday.shares)
        on /= _latest(on, days.rows[observed - 1])
        if holiday.role == "period":
            mains.append(_own(holiday, period_sums(on, first, first + 7) / 7))
            continue
        mains.append(_own(holiday, period_sums(on, first, first + 7)))
        if holiday.role == "public" or holiday.after:
            others.append(
                _beside(holiday, f"Week after {holiday.name}", period_sums(on, first - 7, first))
            )
        if holiday.is_easter or holiday.is_festival or holiday.before:
            others.append(
                _beside(
                    holiday, f"Week before {holiday.name}", period_sums(on, first + 7, first + 14)
                )
            )
        if holiday.role == "public" and holiday.recurs != "weekday":
            lost = on * ~days.working - days.spread(holiday.observed)
            others.append(
                _beside(
                    holiday, f"{holiday.name} on a weekend", period_sums(lost, first, first + 7)
                )
            )
    return mains + others


def weekday_columns(days: Days, label: str | None) -> dict[Holiday, Array]:
    """For weekly data, each fixed-date holiday by its weekday, in its own week and the next."""
    first = days.rows - weeks.days_before(label or "start")
    columns = {}
    for holiday in days.calendar.holidays:
        if holiday.role == "public" and holiday.recurs == "date":
            on = [days.spread(holiday.shares) * (days.weekday == day) for day in range(7)]
            rows = [
                period_sums(one, start, start + 7) for one in on for start in (first, first - 7)
            ]
            columns[holiday] = np.array(rows)
    return columns


def monthly_terms(days: Days, months: int, stock: bool = False) -> list[Term]:
    """The share of the run-up to each moving festival, and of the days after, in each period.

    Fixed dates never change month, so they are seasonal. `days` must reach the last period's end.
    For a `stock` it only counts whether the period's last day lies among those days.
    """
    first, stop = period_rows(days, months)
    terms = []
    for holiday in days.calendar.holidays:
        on = days.spread(holiday.shares)
        on = on if holiday.lasts else first_days(on > 0)
        for name, (early, late) in _windows(holiday).items():
            if holiday.is_fast:
                on = days.spread(holiday.shares) / 29
            reach = sum(np.roll(on, step) for step in range(early, late + 1)) / (late - early + 1)
            reach = np.asarray(reach)
            values = 1.0 * (reach[stop - 1] > 0) if stock else period_sums(reach, first, stop)
            terms.append(Term(name, values, "holiday", holiday))
    return terms


def last_day_terms(days: Days, months: int) -> list[Term]:
    """For a stock: the weekday of each period's last day, as contrasts that sum to zero."""
    weekday, weekend = days.weekday[period_rows(days, months)[1] - 1], days.calendar.weekend
    resting = np.isin(weekday, weekend).astype(float) - len(weekend) / 7
    terms = [Term("Last day on a weekend", resting, "last day")]
    for *others, last in ([day for day in range(7) if day not in weekend], weekend):
        terms += [
            Term(
                f"Last day a {WEEKDAYS[day]}, against a {WEEKDAYS[last]}",
                1.0 * (weekday == day) - (weekday == last),
                "weekend day" if last in weekend else "weekday",
                contrast=True,
            )
            for day in others
        ]
    return terms


def lost_working_days(days: Days, months: int) -> Array:
    """What each period has fewer than its weekdays under today's weekend.

    Holidays count by the share of the country that has them, and make-up days count against them.
    """
    usual = ~np.isin(days.weekday, days.calendar.weekend)
    made_up = days.spread(dict.fromkeys(days.calendar.working_weekends, 1.0)) > 0
    return period_sums(
        usual - (days.working | made_up) * (1 - days.off), *period_rows(days, months)
    )


def regional_days_off(days: Days, months: int) -> Array:
    """The part of `lost_working_days` that only some regions have."""
    return period_sums(days.working * days.off * (days.off < 0.99), *period_rows(days, months))


def period_rows(days: Days, months: int) -> tuple[np.ndarray, np.ndarray]:
    starts = days.dates[days.rows]
    return days.rows, days.rows + ((starts + pd.DateOffset(months=months)) - starts).days.to_numpy()


def trading_day_terms(dates: pd.DatetimeIndex, months: int, weekend: tuple[int, ...]) -> list[Term]:
    """Working days against weekend days, each weekday against its like, and the leap day."""
    ends = dates + pd.DateOffset(months=months)
    begin, end = (index.to_numpy().astype("datetime64[D]") for index in (dates, ends))
    counts = np.array([np.busday_count(begin, end, np.arange(7) == day) for day in range(7)])
    working = [day for day in range(7) if day not in weekend]
    rest = counts[list(weekend)].mean(axis=0)
    terms = [Term(WORKING_DAYS, counts[working].sum(axis=0) - len(working) * rest, "working days")]
    for *days, last in (working, weekend):
        terms += [
            Term(
                f"{WEEKDAYS[d]}s against {WEEKDAYS[last]}s",
                counts[d] - 1.0 * counts[last],
                "weekend day" if last in weekend else "weekday",
                contrast=True,
            )
            for d in days
        ]
    # A quarter that starts in December holds the February of the next year.
    last = ends - pd.Timedelta(days=1)
    february = (last.month >= 2) & (last.month < 2 + months)
    return [*terms, Term("Leap day", february * (last.is_leap_year - 0.25), "leap day")]


def moves_between_months(holiday: Holiday) -> bool:
    return bool(_windows(holiday))


def _windows(holiday: Holiday) -> dict[str, tuple[int, int]]:
    name = holiday.name
    if holiday.role == "event":
        return {name: (-holiday.before, holiday.after)}
    if holiday.is_fast:
        return {name: (0, 0)}
    if holiday.is_easter:
        return {"Week before Easter": (-8, -1), "Week after Easter": (0, 6)}
    if holiday.is_festival:
        return {f"Run-up to {name}": (-14, -1), name: (0, 6)}
    return {}


def first_days(on: np.ndarray) -> Array:
    """Regions may keep a festival a day or two apart; it still comes once."""
    return (on & ~np.roll(on, 1) & ~np.roll(on, 2)).astype(float)


def _own(holiday: Holiday, values: Array) -> Term:
    return Term(holiday.name, values, "holiday", holiday)


def _beside(holiday: Holiday, name: str, values: Array) -> Term:
    return Term(name, values, "beside", holiday)


def _neighbours(days: Days, holiday: Holiday, scale: Array) -> Iterator[Term]:
    on = days.spread(holiday.shares)
    reach = {-1: "Day before", 1: "Day after"}
    if holiday.recurs == "weekday":
        reach |= {-2: "Two days before", 2: "Two days after"}
    else:
        on = (on + days.spread(holiday.observed)) * days.working
        scale = scale * days.working
    for steps, wording in reach.items():
        yield _beside(
            holiday,
            f"{wording} {holiday.name}",
            days.shifted(on, steps) * (days.named < 0.9) * scale,
        )


def _event_neighbours(days: Days, event: Holiday) -> Iterator[Term]:
    for steps in range(-event.before, event.after + 1):
        if steps:
            distance = "Day" if abs(steps) == 1 else f"{abs(steps)} days"
            name = f"{distance} {'after' if steps > 0 else 'before'} {event.name}"
            yield _beside(event, name, days.shifted(days.own[event], steps))


def _by_weekday(days: Days, name: str, on: Array) -> Iterator[Term]:
    """Weekend days, and the working days next to them, on which a holiday's effect differs."""
    weekend = days.calendar.weekend
    edges = [d for d in range(7) if d not in weekend and {(d + 1) % 7, (d - 1) % 7} & set(weekend)]
    for day in weekend:
        yield Term(f"{name} on a {WEEKDAYS[day]}", on * (days.weekday == day))
    for day in edges:
        wording = f"{name} on a {WEEKDAYS[day]}, against midweek"
        yield Term(wording, on * (days.weekday == day), contrast=True)


def _christmas_terms(days: Days) -> Iterator[Term]:
    for offset in range(-4, 13):
        on = (days.from_christmas == offset) & days.working & (days.off < 0.9)
        yield Term(f"{date_name((358 + offset) % 365)}, working day", on.astype(float))
    for name, (first, last) in _CHRISTMAS_PARTS.items():
        part = (days.from_christmas >= first) & (days.from_christmas <= last)
        yield from _by_weekday(days, name, part.astype(float))


def _latest(shares: Array, last_row: int) -> float:
    past = np.flatnonzero(shares[: last_row + 1])
    # A holiday that was national only once is still measured at its usual reach.
    return float(np.median(shares[past[-3:]])) if len(past) else 1.0


def period_sums(values: Array, first: np.ndarray, stop: np.ndarray) -> Array:
    running = np.concatenate(([0.0], np.cumsum(values)))
    return np.round(running[stop] - running[first], 9)
