"""Aggregation in time, and changes between dates."""

from typing import Literal

import numpy as np
import pandas as pd

from analytics.errors import DeseasonError
from analytics.series import weeks
from analytics.series.frequency import Frequency

How = Literal["mean", "sum", "last"]
Lag = Literal["period", "week", "year"]

_RULES = {Frequency.DAILY: "D", Frequency.WEEKLY: "W-SUN"}
_RULES |= {Frequency.MONTHLY: "M", Frequency.QUARTERLY: "Q"}
_USUAL_DAYS = {"D": 1.0, "W-SUN": 7.0, "M": 365.25 / 12, "Q": 365.25 / 4}
# The days at either end of a year that a complete one may lack.
_SLACK = {Frequency.WEEKLY: 7, Frequency.BUSINESS_DAILY: 4}


def coarser(frequency: Frequency) -> tuple[Frequency, ...]:
    """The frequencies that this one can be aggregated to."""
    return tuple(other for other in _RULES if 1.5 * other.per_year < frequency.per_year)


def aggregate(
    values: pd.Series,
    frequency: Frequency,
    to: Frequency,
    how: How = "mean",
    *,
    adjusted: bool = False,
    week_label: str | None = None,
    closed: np.ndarray | None = None,
) -> pd.DataFrame:
    """The `value` and the `coverage` (1 if complete) of each longer period.

    Weeks run from Monday and are labelled by their Sunday. A week that straddles two months is
    shared between them by days, but the last value is the last one dated in the month. The sum
    of an `adjusted` series is that of a period of average length, or else short months and
    23-hour days would bring the calendar back in. Any other sum is the true total, and is
    missing where the period is incomplete. What is `closed` is no gap, and counts in nothing.
    """
    periods = _Periods(pd.DatetimeIndex(values.index), frequency, to, week_label, closed)
    return periods.of(values, how, adjusted)


class _Periods:
    """The longer periods of some dates, worked out once for all the columns on those dates."""

    def __init__(
        self,
        dates: pd.DatetimeIndex,
        frequency: Frequency,
        to: Frequency,
        week_label: str | None,
        closed: np.ndarray | None,
    ) -> None:
        if to not in coarser(frequency):
            raise DeseasonError(
                f"{frequency.capitalize()} data cannot be aggregated to {to.unit}s."
            )
        self._weekly, self._week_label, self._to = frequency is Frequency.WEEKLY, week_label, to
        self._open = pd.Series(True if closed is None else ~closed, dates)
        is_open = _by_day(self._open, week_label) if self._weekly else self._open
        self._of_rows = self._holding(is_open)
        self._rows, self._usual = _open_rows(is_open, frequency, to)

    def of(self, values: pd.Series, how: How, adjusted: bool) -> pd.DataFrame:
        values, share = values.where(self._open), 1 / 7 if self._weekly else 1.0
        spread = _by_day(values, self._week_label) if self._weekly else values
        groups = spread.groupby(self._of_rows)
        counts = groups.count()
        periods = pd.PeriodIndex(counts.index)
        coverage = (counts / self._rows.reindex(periods)).fillna(1).clip(upper=1)
        if how == "sum" and adjusted:
            value = groups.mean() * self._usual.reindex(periods) * share
        elif how == "sum":
            value = (groups.sum(min_count=1) * share).where(coverage == 1)
        elif how == "mean":
            value = groups.mean()
        else:
            value = values.groupby(self._holding(values)).last().reindex(periods)
        labels = dated(periods, self._to)
        table = pd.DataFrame({"value": value, "coverage": coverage})
        return table.set_axis(pd.DatetimeIndex(labels, freq=None, name="date").as_unit("us"))

    def _holding(self, rows: pd.Series) -> pd.PeriodIndex:
        return pd.DatetimeIndex(rows.index).tz_localize(None).to_period(_RULES[self._to])


def aggregate_table(
    table: pd.DataFrame,
    frequency: Frequency,
    to: Frequency,
    how: How,
    week_label: str | None = None,
    holidays: pd.Index | None = None,
) -> pd.DataFrame:
    """Aggregate `original` as raw and any other column as adjusted, and add `complete`."""
    closed = closed_rows(table, frequency, holidays)
    periods = _Periods(pd.DatetimeIndex(table.index), frequency, to, week_label, closed)
    found = {name: periods.of(table[name], how, name != "original") for name in table}
    longer = pd.DataFrame({name: each["value"] for name, each in found.items()})
    return longer.assign(complete=(found["original"]["coverage"] == 1).astype(int))


def closed_rows(table: pd.DataFrame, frequency: Frequency, holidays: pd.Index | None) -> np.ndarray:
    """Those without an adjusted value, and the holidays of business days without a raw one."""
    raw = table["original"]
    days_off = holidays if holidays is not None and frequency is Frequency.BUSINESS_DAILY else []
    closed = (raw.isna() & raw.index.isin(days_off)).to_numpy()
    return np.asarray(closed | table["adjusted"].isna() if "adjusted" in table else closed)


def period_of(date: pd.Timestamp, to: Frequency) -> pd.Period:
    return date.tz_localize(None).to_period(_RULES[to])


def dated(periods: pd.Period | pd.PeriodIndex, to: Frequency) -> pd.Timestamp | pd.DatetimeIndex:
    """A week by its Sunday, and any other period by its first day."""
    return periods.end_time.normalize() if to is Frequency.WEEKLY else periods.start_time


def shares_in(
    dates: pd.Index, frequency: Frequency, period: pd.Period, week_label: str | None
) -> pd.Series:
    """The share of each of these rows that falls in a longer period, where it has any."""
    clock = pd.DatetimeIndex(dates).tz_localize(None)
    offsets = np.arange(7) - weeks.days_before(week_label) if frequency is Frequency.WEEKLY else [0]
    days = [clock + pd.Timedelta(days=int(offset)) for offset in offsets]
    shares = np.mean(
        [(day >= period.start_time) & (day <= period.end_time) for day in days], axis=0
    )
    return pd.Series(shares, dates)[shares > 0]


def _by_day(weekly: pd.Series, week_label: str | None) -> pd.Series:
    offsets = np.arange(7) - weeks.days_before(week_label)
    days = weekly.index.repeat(7) + pd.to_timedelta(np.tile(offsets, len(weekly)), unit="D")
    return pd.Series(weekly.to_numpy().repeat(7), days)


def _open_rows(
    is_open: pd.Series, frequency: Frequency, to: Frequency
) -> tuple[pd.Series, pd.Series]:
    """The open rows of each longer period, and those of one of average length around that time."""
    dates = pd.DatetimeIndex(is_open.index)
    step = {Frequency.HOURLY: "h", Frequency.MONTHLY: "MS"}.get(frequency, "D")
    margin = pd.DateOffset(months=3) if step == "MS" else pd.Timedelta(days=93)
    whole = pd.date_range(dates[0] - margin, dates[-1] + margin, freq=step, unit=dates.unit)
    clock = whole.tz_localize(None)
    slots = np.asarray(clock.month if step == "MS" else 24 * clock.day_of_week + clock.hour)
    inside = (whole >= dates[0]) & (whole <= dates[-1])
    rows = is_open.reindex(whole, fill_value=False).to_numpy(copy=True)
    usual = np.ones(len(whole)) if step == "MS" else _usually_open(rows, inside, clock, slots)
    if step == "MS":
        rows[~inside] = ~np.isin(slots[~inside], dates.month[~is_open.to_numpy()])
    else:
        rows[~inside] = usual[~inside]
    periods = clock.to_period(_RULES[to])
    counts = pd.Series(rows).groupby(periods).sum()
    if step == "MS":
        return counts, pd.Series(3.0, counts.index)
    # Holidays and other closures outside the weekly routine are spread evenly over the periods.
    active = inside & (counts.reindex(periods).to_numpy() > 0)
    per_week = 168 if step == "h" else 7
    weekly = pd.Series(usual).rolling(per_week, center=True).sum().groupby(periods).median()
    return counts, weekly * _USUAL_DAYS[_RULES[to]] / 7 * rows[active].sum() / usual[active].sum()


def _usually_open(
    rows: np.ndarray, inside: np.ndarray, clock: pd.DatetimeIndex, slots: np.ndarray
) -> np.ndarray:
    """Whether that time of the week is open in most weeks of the year around it."""
    week = np.asarray((clock - clock[0].normalize()).days + clock[0].day_of_week) // 7
    columns = np.unique(slots, return_inverse=True)[1]
    table = np.full((week[-1] + 1, columns.max() + 1), np.nan)
    table[week[inside], columns[inside]] = rows[inside]
    table[~(table == 1).any(axis=1)] = np.nan
    share = pd.DataFrame(table).rolling(53, center=True, min_periods=1).mean().ffill().bfill()
    return np.asarray(1.0 * ~(share < 0.5))[week, columns]


def complete_years(dates: pd.DatetimeIndex, frequency: Frequency) -> list[int]:
    first, last = dates[0].tz_localize(None), dates[-1].tz_localize(None)
    step = pd.Timedelta(hours=1 if frequency is Frequency.HOURLY else 24)
    reach = max(pd.Timedelta(days=_SLACK.get(frequency, 0)), step)
    if frequency.per_year <= 12:
        months = pd.DateOffset(months=12 // int(frequency.per_year))
        return list(range((first - months).year + 1, (last + months).year))
    return list(range((first - reach).year + 1, (last + reach).year))


def lags_for(frequency: Frequency) -> tuple[Lag, ...]:
    return ("period", "week", "year") if "week" in frequency.periods else ("period", "year")


def earlier(values: pd.Series, frequency: Frequency, lag: Lag) -> pd.Series:
    """The value one period, week or year before each date of a regular grid.

    Below monthly data a year is 52 weeks, which keeps the weekday.
    """
    if lag == "period":
        return values.shift(1)
    if frequency in (Frequency.MONTHLY, Frequency.QUARTERLY):
        return values.shift(int(frequency.per_year))
    # On the local clock, so that 8:00 is compared with 8:00 across a clock change.
    clock = pd.DatetimeIndex(values.index).tz_localize(None)
    by_clock = values.set_axis(clock)[~clock.duplicated()]
    before = clock - pd.Timedelta(weeks=1 if lag == "week" else 52)
    return by_clock.reindex(before).set_axis(values.index)


def change(values: pd.Series, frequency: Frequency, lag: Lag, percent: bool) -> pd.Series:
    before = earlier(values, frequency, lag)
    return 100 * (values / before.where(before > 0) - 1) if percent else values - before


def change_table(
    table: pd.DataFrame, frequency: Frequency, lag: Lag, percent: bool
) -> pd.DataFrame:
    """The change of each column. It is `complete` only if both of its periods are."""
    changes = table.apply(lambda values: change(values, frequency, lag, percent))
    if "complete" in table:
        both = (table["complete"] == 1) & (earlier(table["complete"], frequency, lag) != 0)
        changes["complete"] = both.astype(int)
    return changes


def mean_gap(values: pd.Series, other: pd.Series, percent: bool) -> float:
    """The mean absolute difference on shared dates, perhaps in percent of the other's mean."""
    gaps = (values - other).abs().dropna()
    return float(100 * gaps.mean() / other[gaps.index].mean() if percent else gaps.mean())


def suits_percent(values: pd.Series) -> bool:
    """Whether changes are best told in percent: no value is negative, and few are zero."""
    known = values.dropna()
    return bool((known >= 0).all() and (known > 0).mean() > 0.5)
