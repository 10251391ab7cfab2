"""Where a date lies in each cycle, as a number and in words."""

import numpy as np
import pandas as pd

from analytics.series.frequency import Cycle, Frequency, open_weekdays


def period_of(dates: pd.DatetimeIndex, frequency: Frequency, cycle: Cycle) -> float:
    """Observations in the cycle, allowing for working weeks of any length."""
    if frequency is Frequency.BUSINESS_DAILY:
        return frequency.periods[cycle] * len(open_weekdays(dates)) / 5
    return frequency.periods[cycle]


def phase(dates: pd.DatetimeIndex, frequency: Frequency, cycle: Cycle) -> np.ndarray:
    """The middle of each period as a share of the cycle, so that month ends line up."""
    if cycle == "day":
        return (dates.hour.to_numpy() + 0.5) / 24
    if cycle == "week" and frequency is Frequency.HOURLY:
        return (24 * dates.day_of_week.to_numpy() + dates.hour.to_numpy() + 0.5) / 168
    if cycle == "year":
        if frequency.per_year <= 12:
            step = 12 // frequency.per_year
            return ((dates.month.to_numpy() - 1) // step + 0.5) / frequency.per_year
        return (dates.day_of_year.to_numpy() - 0.5) / (365 + dates.is_leap_year)
    weekdays = open_weekdays(dates) if frequency is Frequency.BUSINESS_DAILY else range(7)
    if cycle == "week":
        return (np.searchsorted(weekdays, dates.day_of_week) + 0.5) / len(weekdays)
    days = dates.to_numpy().astype("datetime64[D]")
    months = days.astype("datetime64[M]")
    mask = [day in weekdays for day in range(7)]
    elapsed = np.busday_count(months, days, weekmask=mask)
    return (elapsed + 0.5) / np.busday_count(months, months + 1, weekmask=mask)


def slots(dates: pd.DatetimeIndex, frequency: Frequency, cycle: Cycle) -> np.ndarray:
    """The place of each date among the whole number of periods that the cycle holds."""
    return (phase(dates, frequency, cycle) * int(period_of(dates, frequency, cycle))).astype(int)


def place_in_words(date: pd.Timestamp, frequency: Frequency, cycle: Cycle) -> str:
    """The periods that share this date's place in the cycle, as a plural subject."""
    if cycle == "day":
        return f"The hours from {date:%H}:00"
    if cycle == "week":
        hour = f" at {date:%H}:00" if frequency is Frequency.HOURLY else ""
        return f"{date.day_name()}s{hour}"
    if cycle == "month":
        if date.days_in_month - date.day < 2:
            return "The last days of the month"
        return f"The days around day {date.day} of the month"
    if frequency is Frequency.QUARTERLY:
        return f"{('First', 'Second', 'Third', 'Fourth')[date.quarter - 1]} quarters"
    if frequency is Frequency.MONTHLY:
        return f"Values for {date.month_name()}"
    part = ("early ", "mid-", "late ")[min((date.day - 1) // 10, 2)]
    return f"{'Weeks' if frequency is Frequency.WEEKLY else 'Days'} in {part}{date.month_name()}"
