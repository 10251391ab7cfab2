"""What the calendar takes out and will bring, and series side by side."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.errors import DeseasonError
from analytics.series import temporal, weeks
from analytics.series.frequency import Frequency
from analytics.series.grid import calendar_quarters, off_calendar

_SIX_DAYS = pd.Timedelta(days=6)
CYCLE_PARTS = {
    "seasonal_day": "Hour of the day",
    "seasonal_week": "Weekday",
    "seasonal_month": "Day of the month",
    "seasonal_year": "Season",
}


def effects(result: Adjustment) -> pd.DataFrame:
    """What is taken out on each date, by cause; in logs under the log transform, so they add.

    A holiday that keeps its date is part of the annual cycle to a model, but not to a reader:
    on its days, what the cycle has beyond the days around them counts as `calendar`.
    """
    table = result.components.filter([*CYCLE_PARTS, "calendar", "weather"])
    table = np.log(table) if result.transform == "log" else table.copy()
    named = table.index.isin(result.labels.index)
    if "seasonal_year" in table and "week" in result.frequency.periods and named.any():
        fortnight = 2 * round(result.frequency.periods["week"]) + 1
        around = table["seasonal_year"].mask(named).rolling(fortnight, 1, center=True).median()
        spike = (table["seasonal_year"] - around).where(named).fillna(0)
        table["seasonal_year"] -= spike
        table["calendar"] += spike
    return table


def expected_effects(result: Adjustment) -> pd.DataFrame:
    """The forecast `effects` and their `total`, in percent under logs. The parts add up to it."""
    ahead = effects(result).iloc[len(result.history) :]
    total = ahead.sum(axis=1)
    if result.transform == "log":
        ahead = ahead.mul(100 * mean_growth(total.to_numpy()), axis=0)
    return ahead.assign(total=ahead.sum(axis=1))


def mean_growth(logs: np.ndarray) -> np.ndarray:
    """What turns parts of a change in logs into parts of the same change as a rate."""
    return np.divide(np.expm1(logs), logs, out=np.ones_like(logs), where=logs != 0)


def period_holding(result: Adjustment, time: pd.Timestamp) -> pd.Timestamp:
    """The date of the series whose period holds this time of its own clock."""
    dates = pd.DatetimeIndex(result.history.index)
    starts = dates.tz_localize(None)
    if result.frequency is Frequency.WEEKLY:
        starts = weeks.first_day(starts, result.spec.week_label)
    if not starts[0] <= time < starts[-1] + pd.Timedelta(days=365.25 / result.frequency.per_year):
        raise DeseasonError(
            f"There are no data on {time:%Y-%m-%d}. Choose dates from {dates[0]:%Y-%m-%d} to "
            f"{dates[-1]:%Y-%m-%d}."
        )
    return dates[starts.searchsorted(time, side="right") - 1]


def side_by_side(results: Mapping[str, Adjustment]) -> tuple[pd.DataFrame, Frequency]:
    """The adjusted series as means of the lowest of their frequencies.

    A single day is too noisy to quote, so each has the mean of the seven days that end on it.
    """
    frequency = min((r.frequency for r in results.values()), key=lambda each: each.per_year)
    if frequency.per_year > Frequency.WEEKLY.per_year:
        frequency = Frequency.DAILY
    columns = {name: at_frequency(result, frequency) for name, result in results.items()}
    if frequency is Frequency.DAILY:
        columns = {
            name: days.rolling("7D").mean()[days.index >= days.index.min() + _SIX_DAYS]
            for name, days in columns.items()
        }
    return pd.concat(columns, axis=1, sort=True), frequency


def rows_behind(result: Adjustment, date: pd.Timestamp, frequency: Frequency) -> pd.Index:
    """The dates of the series that make its figure of this date in `side_by_side`."""
    dates = pd.DatetimeIndex(result.history.index)
    middle, date = dates.tz_localize(None).normalize(), date.tz_localize(None)
    if result.frequency is Frequency.WEEKLY:
        middle = weeks.first_day(middle, result.spec.week_label) + pd.Timedelta(days=3)
    elif result.frequency is Frequency.QUARTERLY and off_calendar(dates):
        middle += pd.DateOffset(months=-1 if result.spec.quarter_label == "end" else 1)
    if frequency.per_year >= Frequency.WEEKLY.per_year:
        return dates[(middle >= date - _SIX_DAYS) & (middle <= date)]
    period = temporal.period_of(date, frequency)
    return dates[middle.to_period(period.freq) == period]


def at_frequency(result: Adjustment, frequency: Frequency) -> pd.Series:
    """Means of complete periods up to the last observation. Weeks are labelled by a Sunday."""
    history = result.history
    values = history["adjusted"].loc[: history["original"].last_valid_index()]
    if frequency in temporal.coarser(result.frequency):
        label = result.spec.week_label or "end"
        closed = values.isna().to_numpy()
        means = temporal.aggregate(
            values, result.frequency, frequency, week_label=label, closed=closed
        )
        return means["value"][means["coverage"] == 1].dropna()
    if frequency is Frequency.QUARTERLY and off_calendar(dates := pd.DatetimeIndex(values.index)):
        # The calendar quarter that holds most of it.
        middle = dates + pd.DateOffset(months=-1 if result.spec.quarter_label == "end" else 1)
        return values.set_axis(calendar_quarters(middle))
    if frequency is Frequency.WEEKLY:
        middle = weeks.first_day(values.index, result.spec.week_label) + pd.Timedelta(days=3)
        return values.set_axis(middle + pd.to_timedelta(6 - middle.day_of_week, unit="D"))
    return values


def rebased(
    table: pd.DataFrame, base: pd.Timestamp | None = None
) -> tuple[pd.DataFrame, pd.Timestamp]:
    """Each column as 100 on the first date from `base` on at which all have a value."""
    complete = table.loc[base:].dropna()
    if complete.empty:
        raise DeseasonError(
            "These indicators have no date in common in that span. Choose others, or other dates."
        )
    first = complete.iloc[0]
    if (first <= 0).any():
        raise DeseasonError(
            f"{first.idxmin()} is zero or less on {first.name:%Y-%m-%d}, so it cannot be 100 "
            "there. Choose another base date, or leave it out."
        )
    return 100 * table / first, first.name
