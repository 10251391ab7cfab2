"""Further terms for months and quarters, which only a fit that shrinks them can afford."""

import numpy as np
import pandas as pd

from analytics.calendars.calendar import Holiday
from analytics.calendars.days import WEEKDAYS, Array, Days
from analytics.calendars.term import Term
from analytics.calendars.terms import period_rows, period_sums

# The run-up to a holiday, as X-13 has it for Labor Day.
_RUN_UP = 8
# Days of November: the Monday after its fourth Thursday is one of the seven from this one.
_EARLIEST_CYBER_MONDAY = 26


def crossing_terms(days: Days, months: int) -> list[Term]:
    """What a holiday on a fixed weekday moves across the end of a month."""
    first, stop = period_rows(days, months)
    terms = []
    for holiday in days.calendar.holidays:
        if holiday.role == "public" and holiday.recurs == "weekday":
            on = days.spread(holiday.shares)
            before = np.mean([np.roll(on, -step) for step in range(1, _RUN_UP + 1)], axis=0)
            # Those that follow Easter have its terms.
            if len({day.month for day in holiday.shares}) == 1 and _within_a_week(holiday):
                values = period_sums(before, first, stop)
                terms.append(Term(f"Run-up to {holiday.name}", values, "beside", holiday))
    if days.calendar.has_christmas:
        november = days.dates - pd.Timedelta(days=_EARLIEST_CYBER_MONDAY - 1)
        monday = 1.0 * ((november.month == 11) & (november.day <= 7) & (days.weekday == 0))
        terms.append(Term("Cyber Monday", period_sums(monday, first, stop), "shopping"))
        shopping = np.zeros(len(days))
        for day in np.flatnonzero(monday).tolist():
            # From the eve of Thanksgiving to Christmas Eve, as in X-13.
            start, end = max(day - 5, 0), day - int(days.from_christmas[day])
            shopping[start:end] = 1 / (end - start)
        terms.append(
            Term("Black Friday to Christmas", period_sums(shopping, first, stop), "shopping")
        )
    return terms


def counting_day_terms(days: Days, months: int) -> list[Term]:
    """For a stock that is counted on a date within the last month, whichever that is.

    The weekday of any date up to the 28th follows from that of the 15th.
    """
    last = days.dates[days.rows] + pd.DateOffset(months=months - 1)
    weekday = (last + pd.Timedelta(days=14)).day_of_week.to_numpy()
    return [
        Term(
            f"The 15th a {name}, against a Sunday",
            1.0 * (weekday == day) - (weekday == 6),
            "counting day",
            contrast=True,
        )
        for day, name in enumerate(WEEKDAYS[:6])
    ]


def earlier_weekend(days: Days, months: int) -> Array:
    """The part of `terms.lost_working_days` that comes from a change of weekend."""
    usual = ~np.isin(days.weekday, days.calendar.weekend)
    return period_sums(1.0 * usual - days.working, *period_rows(days, months))


def _within_a_week(holiday: Holiday) -> bool:
    dates = [day.day for day in holiday.shares]
    return max(dates) - min(dates) < 7
