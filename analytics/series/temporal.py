"""Aggregation in time, and changes between dates."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from analytics.errors import DeseasonError
from analytics.series.frequency import Frequency, open_weekdays

How = Literal["mean", "sum", "last"]
Lag = Literal["period", "week", "year"]

_RULES = {Frequency.DAILY: "D", Frequency.WEEKLY: "W-SUN"}
_RULES |= {Frequency.MONTHLY: "M", Frequency.QUARTERLY: "Q"}
_USUAL_DAYS = {"D": 1.0, "W-SUN": 7.0, "M": 365.25 / 12, "Q": 365.25 / 4}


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
) -> pd.DataFrame:
    """The `value` and the `coverage` (1 if complete) of each longer period.

    Weeks run from Monday and are labelled by their Sunday. A week that straddles two months is
    shared between them by days, but the last value is the last one dated in the month. The sum
    of an `adjusted` series is that of a period of average length, or else short months and
    23-hour days would bring the calendar back in. Any other sum is the true total, and is
    missing where the period is incomplete.
    """
    if to not in coarser(frequency):
        raise DeseasonError(f"{frequency.capitalize()} data cannot be aggregated to {to.unit}s.")
    dates = pd.DatetimeIndex(values.index)
    weekdays = open_weekdays(dates) if frequency is Frequency.BUSINESS_DAILY else tuple(range(7))
    share, dated = 1.0, values
    if frequency is Frequency.WEEKLY:
        values, share = _by_day(values, week_label), 1 / 7
    clock = pd.DatetimeIndex(values.index).tz_localize(None)
    groups = values.groupby(clock.to_period(_RULES[to]))
    counts = groups.count()
    periods = pd.PeriodIndex(counts.index)
    coverage = (counts / _rows_in(periods, frequency, weekdays, dates)).clip(upper=1)
    if how == "sum" and adjusted:
        value = groups.mean() * _usual_rows(frequency, to, weekdays) * share
    elif how == "sum":
        value = (groups.sum() * share).where(coverage == 1)
    elif how == "mean":
        value = groups.mean()
    else:
        value = dated.groupby(dates.tz_localize(None).to_period(_RULES[to])).last().reindex(periods)
    labels = periods.end_time.normalize() if to is Frequency.WEEKLY else periods.start_time
    table = pd.DataFrame({"value": value, "coverage": coverage})
    return table.set_axis(pd.DatetimeIndex(labels, freq=None, name="date").as_unit("us"))


def aggregate_table(
    table: pd.DataFrame,
    frequency: Frequency,
    to: Frequency,
    how: How,
    week_label: str | None = None,
    holidays: pd.Index | None = None,
) -> pd.DataFrame:
    """Aggregate `original` as raw and any other column as adjusted, and add `complete`.

    On business days, a holiday without a value is a day when nothing happened, not a gap. A
    period of average length then has its share of such days too.
    """
    raw = table["original"]
    days_off = holidays if holidays is not None and frequency is Frequency.BUSINESS_DAILY else []
    closed = raw.isna() & raw.index.isin(days_off)
    totals = aggregate(raw.mask(closed, 0), frequency, to, "sum", week_label=week_label)
    columns = {
        name: aggregate(values, frequency, to, how, adjusted=True, week_label=week_label)["value"]
        for name, values in table.items()
    }
    if how == "sum":
        columns = {name: values * (1 - closed.mean()) for name, values in columns.items()}
        columns["original"] = totals["value"]
    return pd.DataFrame(columns).assign(complete=(totals["coverage"] == 1).astype(int))


def _by_day(weekly: pd.Series, week_label: str | None) -> pd.Series:
    offsets = np.arange(7) - (0 if week_label == "start" else 6)
    days = weekly.index.repeat(7) + pd.to_timedelta(np.tile(offsets, len(weekly)), unit="D")
    return pd.Series(weekly.to_numpy().repeat(7), days)


def _rows_in(
    periods: pd.PeriodIndex,
    frequency: Frequency,
    weekdays: tuple[int, ...],
    dates: pd.DatetimeIndex,
) -> np.ndarray:
    starts, ends = periods.start_time, (periods + 1).start_time
    if frequency is Frequency.MONTHLY:
        return np.full(len(periods), 3)
    if frequency is Frequency.HOURLY:
        first = np.ones(len(periods), dtype=bool)
        starts, ends = (
            edge.tz_localize(dates.tz, ambiguous=first, nonexistent="shift_forward")
            for edge in (starts, ends)
        )
        return ((ends - starts) // pd.Timedelta(hours=1)).to_numpy()
    days = [edge.to_numpy().astype("datetime64[D]") for edge in (starts, ends)]
    return np.busday_count(days[0], days[1], [day in weekdays for day in range(7)])


def _usual_rows(frequency: Frequency, to: Frequency, weekdays: tuple[int, ...]) -> float:
    if frequency is Frequency.MONTHLY:
        return 3
    per_day = 24 if frequency is Frequency.HOURLY else len(weekdays) / 7
    return _USUAL_DAYS[_RULES[to]] * per_day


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


@dataclass(frozen=True)
class Move:
    """The mean from `start` to `end`, and the mean of the equally long span before it."""

    start: pd.Timestamp
    end: pd.Timestamp
    level: float
    previous: float
    gaps: int = 0

    @property
    def difference(self) -> float:
        return self.level - self.previous

    @property
    def percent(self) -> float:
        return 100 * self.difference / self.previous if self.previous > 0 else np.nan


def latest_move(values: pd.Series, frequency: Frequency, end: pd.Timestamp | None = None) -> Move:
    """The last period up to `end`. Single days and hours are too noisy: they give the last week."""
    values = values.loc[: end or values.last_valid_index()]
    rows = 1
    if "week" in frequency.periods:
        rows = int((values.index > values.index[-1] - pd.Timedelta(weeks=1)).sum())
    last, before = values.iloc[-rows:], values.iloc[-2 * rows : -rows]
    gaps = int(last.isna().sum() + before.isna().sum())
    return Move(last.index[0], last.index[-1], float(last.mean()), float(before.mean()), gaps)
