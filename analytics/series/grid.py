"""Putting a series on the regular grid of its frequency."""

from dataclasses import dataclass
from typing import Literal, TypeVar

import numpy as np
import pandas as pd

from analytics.errors import DeseasonError
from analytics.series.frequency import HABIT, Frequency, infer_frequency, open_weekdays
from analytics.series.opening import habitually_idle
from analytics.series.zones import zone_named

MAX_ROWS = 2_000_000
_MICROSECONDS_A_DAY = 86_400_000_000
Dated = TypeVar("Dated", pd.Series, pd.DataFrame)


@dataclass(frozen=True)
class Gridded:
    """A float series with one row for every period, NaN where a value is missing."""

    values: pd.Series
    frequency: Frequency
    notes: tuple[str, ...] = ()


def regularize(series: pd.Series, timezone: str | None = None) -> Gridded:
    """Sort the series, fill gaps with NaN, and average anything finer than hours.

    Empty rows before the first value go; those at the end stay, as late deliveries. Business days
    have a row for each day of the working week then in force, and for any other day with a value.
    `timezone` is the local clock of hourly data.
    """
    notes: list[str] = []
    series = _checked(series, notes)
    if frequency := _already_regular(series):
        return Gridded(series, frequency, tuple(notes))
    dates = pd.DatetimeIndex(series.index)
    observed = dates[series.notna().to_numpy()]
    frequency = infer_frequency(observed)
    if frequency is Frequency.HOURLY:
        series = _hourly(series, timezone, notes)
    else:
        series = series.set_axis(_period_labels(dates, frequency, observed, notes))
    series = _without_repeats(series, frequency)
    series = series.iloc[int(np.isnan(series.to_numpy()).argmin()) :]
    dates = pd.DatetimeIndex(series.index)
    grid = _range(dates[0], dates[-1], frequency)
    if frequency is Frequency.BUSINESS_DAILY:
        idle = series.reindex(grid).isna().to_numpy()
        grid = grid[~idle | _in_working_week(idle, grid, open_weekdays(observed))]
    if len(grid) > max(20 * series.count(), 400):
        raise DeseasonError(
            f"Only {series.count()} of the {len(grid)} {frequency.unit}s from {dates[0]:%Y-%m-%d} "
            f"to {dates[-1]:%Y-%m-%d} have a value. Check the first and last dates for a typo."
        )
    return Gridded(series.reindex(grid), frequency, tuple(notes))


def extend(dates: pd.DatetimeIndex, frequency: Frequency, steps: int) -> pd.DatetimeIndex:
    """The grid with `steps` more periods at its end."""
    if steps == 0:
        return dates
    if frequency is not Frequency.BUSINESS_DAILY:
        reach = pd.Timedelta(days=1) * (steps * 366 / frequency.per_year + 7)
        return _range(dates[0], dates[-1] + reach, frequency)[: len(dates) + steps]
    weekdays = working_week(dates[-7 * HABIT :])
    reach = pd.Timedelta(weeks=steps // len(weekdays) + 1)
    ahead = _range(dates[-1], dates[-1] + reach, frequency)[1:]
    return dates.append(ahead[ahead.day_of_week.isin(weekdays)][:steps])


def working_week(dates: pd.DatetimeIndex) -> tuple[int, ...]:
    """The weekdays that most of these weeks have."""
    counts = np.bincount(dates.day_of_week, minlength=7)
    return tuple(int(day) for day in np.flatnonzero(2 * counts >= counts.max()))


def on_weekdays(dates: pd.DatetimeIndex, weekdays: tuple[int, ...]) -> pd.DatetimeIndex:
    """Every one of these weekdays, from the first of the dates to the last."""
    days = _range(dates[0], dates[-1], Frequency.DAILY)
    return days[days.day_of_week.isin(weekdays)]


def dated_like(series: Dated, earlier: pd.Index) -> Dated:
    """Quarters under the dates that they had before, which may be those of calendar quarters."""
    dates = pd.DatetimeIndex(series.index)
    if (
        dates.tz is None
        and off_calendar(dates)
        and pd.DatetimeIndex(earlier).is_quarter_start.all()
    ):
        return series.set_axis(calendar_quarters(dates))
    return series


def off_calendar(dates: pd.DatetimeIndex) -> bool:
    """Whether these are quarters, dated by the first of a month that starts no calendar quarter."""
    places = np.unique(dates.month % 3)
    return bool(len(places) == 1 and places[0] != 1 and (dates.day == 1).all() and len(dates) > 2)


def usual_label(dates: pd.DatetimeIndex) -> Literal["start", "end"]:
    """March, June, September and December end calendar quarters. Other months start theirs."""
    return "end" if off_calendar(dates) and dates[0].month % 3 == 0 else "start"


def calendar_quarters(dates: pd.DatetimeIndex) -> pd.DatetimeIndex:
    return dates.to_period("Q").to_timestamp().as_unit("us")


def _in_working_week(
    idle: np.ndarray, days: pd.DatetimeIndex, weekdays: tuple[int, ...]
) -> np.ndarray:
    """A week without any value has the working days of the one before."""
    working = days.day_of_week.isin(weekdays) & ~habitually_idle(idle, days)
    week = (np.arange(len(days)) + days[0].day_of_week) // 7
    blank = (np.bincount(week, ~idle) == 0)[week]
    carried = pd.Series(np.where(blank, np.nan, working)).groupby(days.day_of_week).ffill()
    return np.asarray(carried.fillna(pd.Series(1.0 * working)) == 1)


def _range(first: pd.Timestamp, last: pd.Timestamp, frequency: Frequency) -> pd.DatetimeIndex:
    if (last - first).days / 365.25 * frequency.per_year > MAX_ROWS:
        raise DeseasonError(
            f"The series runs from {first:%Y-%m-%d} to {last:%Y-%m-%d}, more than {MAX_ROWS:,} "
            f"{frequency.unit}s. Check those dates for a typo, or shorten the series."
        )
    if frequency.per_year <= 12 and first.day == 1 and first.tz is None:
        # pandas would step through the months one by one.
        start, stop = (each.to_datetime64().astype("M8[M]") for each in (first, last))
        months = np.arange(start, stop + 1, 12 // int(frequency.per_year))
        return pd.DatetimeIndex(months.astype("M8[us]"), name="date")
    rule = {"hourly": "h", "weekly": "7D", "monthly": "MS", "quarterly": "3MS"}.get(frequency, "D")
    return pd.DatetimeIndex(
        pd.date_range(first, last, freq=rule, name="date", unit="us"), freq=None
    )


def _checked(series: pd.Series, notes: list[str]) -> pd.Series:
    if not isinstance(series, pd.Series):
        raise DeseasonError(
            f"The data are a {type(series).__name__}. Pass one pandas Series indexed by date."
        )
    index = series.index
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    elif index.inferred_type in ("date", "datetime"):
        index = pd.DatetimeIndex(index)
    if not isinstance(index, pd.DatetimeIndex):
        raise DeseasonError("The series is not indexed by date. Give it a pandas DatetimeIndex.")
    if index.hasnans:
        raise DeseasonError("Some rows of the series have no date. Date them or remove them.")
    try:
        values = series.to_numpy(dtype=float, na_value=np.nan, copy=True)
    except (TypeError, ValueError):
        raise DeseasonError(
            "The series holds values that are not numbers. Make those missing, or correct them."
        ) from None
    if infinite := int(np.isinf(values).sum()):
        values[np.isinf(values)] = np.nan
        notes.append(f"{infinite} infinite values are treated as missing.")
    if np.isnan(values).all():
        raise DeseasonError("The series has no values. Choose another column or file.")
    index = pd.DatetimeIndex(index.as_unit("us"), freq=None, name="date")
    series = pd.Series(values, index, name=series.name, copy=False)
    return series if index.is_monotonic_increasing else series.sort_index(kind="stable")


def _already_regular(series: pd.Series) -> Frequency | None:
    """The usual case, which needs none of the work: every day or week, and a value for each."""
    dates = pd.DatetimeIndex(series.index)
    if dates.tz or not 2 < len(dates) <= MAX_ROWS or np.isnan(series.to_numpy()).any():
        return None
    days = dates.to_numpy().view(np.int64) / _MICROSECONDS_A_DAY
    steps = np.diff(days)
    if days[0] % 1 or steps.min() != steps.max():
        return None
    return {1: Frequency.DAILY, 7: Frequency.WEEKLY}.get(steps[0])


def _period_labels(
    dates: pd.DatetimeIndex, frequency: Frequency, observed: pd.DatetimeIndex, notes: list[str]
) -> pd.DatetimeIndex:
    period = "M8[M]" if frequency is Frequency.MONTHLY else "M8[D]"
    starts = dates.tz_localize(None).to_numpy().astype(period)
    days = pd.DatetimeIndex(starts.astype("M8[us]"), name=dates.name)
    if frequency is Frequency.QUARTERLY:
        return days if off_calendar(days) else calendar_quarters(days)
    if frequency is Frequency.WEEKLY:
        usual = int(np.bincount(observed.day_of_week).argmax())
        shift = (usual - days.day_of_week.to_numpy() + 3) % 7 - 3
        if moved := int(np.count_nonzero(shift)):
            days = days + pd.to_timedelta(shift, unit="D")
            notes.append(f"{moved} dates were moved to the nearest {days[0].day_name()}.")
    return days


def _hourly(series: pd.Series, timezone: str | None, notes: list[str]) -> pd.Series:
    dates = pd.DatetimeIndex(series.index)
    if timezone is not None:
        zone = zone_named(timezone)
        dates = dates.tz_convert(zone) if dates.tz else _localized(series, timezone)
        series = series.set_axis(dates).sort_index(kind="stable")
        dates = pd.DatetimeIndex(series.index)
    clock = dates.tz_localize(None)
    past_the_hour = clock - clock.floor("h")
    if past_the_hour.nunique() == 1:
        return series
    series = _without_repeats(series, Frequency.HOURLY)
    dates = pd.DatetimeIndex(series.index)
    clock = dates.tz_localize(None)
    hours = series.groupby(dates - (clock - clock.floor("h")))
    counts = hours.count()
    full = int(counts[counts > 0].mode().iloc[-1])
    notes.append(f"The data have {full} values an hour: each hour is their mean.")
    if partial := int(((counts > 0) & (counts < full)).sum()):
        notes.append(f"{partial} incomplete hours are treated as missing.")
    return hours.mean().where(counts >= full)


def _localized(series: pd.Series, timezone: str) -> pd.DatetimeIndex:
    """Local stamps as instants. A clock with 24 rows on every day stays as it is."""
    dates = pd.DatetimeIndex(series.index)
    summer_time = ~dates.duplicated()
    zoned = dates.tz_localize(zone_named(timezone), ambiguous=summer_time, nonexistent="NaT")
    return dates if zoned.hasnans else zoned


def _without_repeats(series: pd.Series, frequency: Frequency) -> pd.Series:
    if series.index.is_unique:
        return series
    rows = series.groupby(level=0)
    conflicts = rows.nunique() > 1
    if conflicts.any():
        date = conflicts.index[conflicts.to_numpy()][0]
        repair = "Keep one value for each date."
        if frequency is Frequency.HOURLY:
            repair = "If the clocks went back then, give the time zone; otherwise keep one value."
        stamp = f"{date:%Y-%m-%d %H:%M}".removesuffix(" 00:00")
        raise DeseasonError(f"The {frequency.unit} of {stamp} has two different values. {repair}")
    return rows.first()
