"""The periods that a change is quoted between, with the figures that the chart has for them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.aggregates.indirect import restored
from analytics.errors import DeseasonError
from analytics.monitoring.display import Display
from analytics.monitoring.moves import period_holding
from analytics.series import formats, temporal
from analytics.series.frequency import Frequency

_WEEK = pd.Timedelta(weeks=1)
# A little more than a year of hours.
_REACH = 9000


@dataclass(frozen=True, eq=False)
class Period:
    """`weights` has each row's share in it. A week is dated by its end, unless it `starts` then.

    Attributes:
        raw: NaN where a raw value is missing.
        with_weather: The adjusted `level` with the weather left in.
    """

    length: Frequency
    date: pd.Timestamp
    weights: pd.Series
    level: float
    raw: float
    with_weather: float
    starts: bool = False
    complete: bool = True

    def __str__(self) -> str:
        said = formats.period(self.date, self.length)
        if self.length is Frequency.WEEKLY:
            said = f"the week {'starting' if self.starts else 'to'} {said}"
        elif "week" in self.length.periods:
            said = f"{self.date:%A} {said}"
        return said + " (incomplete)" * (not self.complete)


def from_to(before: Period, after: Period) -> str:
    """Such as "from May 2026 to June 2026". The name of a week has a "to" of its own."""
    if after.length is Frequency.WEEKLY:
        return f"between {before} and {after}"
    return f"from {before} to {after}"


def weather_taken_out(result: Adjustment) -> bool:
    neutral = float(result.transform == "log")
    return "weather" in result.components and not np.allclose(result.history["weather"], neutral)


class Periods:
    """An adjustment as a display shows it. The rows of `levels` are those of the chart."""

    def __init__(self, result: Adjustment, display: Display) -> None:
        self.result, self.display = result, display
        table = result.history[["original", "adjusted"]]
        if weather_taken_out(result):
            table = table.assign(with_weather=restored(result, "weather"))
            table["with_weather"] = table["with_weather"].mask(table["adjusted"].isna())
        self.rows = table
        self.levels = display.levels(table, result.spec.week_label, result.labels.index)

    def quotable(self) -> pd.DatetimeIndex:
        """The dates of the periods that have all their raw values."""
        levels = self.levels
        whole = levels["complete"] == 1 if self.display.aggregated else levels["original"].notna()
        return pd.DatetimeIndex(levels.index[whole & levels["adjusted"].notna()])

    def compared(self, date: pd.Timestamp) -> tuple[Period | None, Period]:
        """The period of this date, after the one that it is compared with if there is one.

        The level of a single day or hour is too noisy to quote, so that of a week stands for it.
        """
        display = self.display
        before: Period | None
        if not (display.aggregated or display.lag) and "week" in display.source.periods:
            before, after = self._week_to(date - _WEEK), self._week_to(date)
        else:
            before, after = self.earlier(date, display.lag or "period"), self.at(date)
        return (before if before and pd.notna(before.level) else None), after

    def earlier(self, date: pd.Timestamp, lag: temporal.Lag) -> Period | None:
        dates = self.levels.loc[:date].index[-_REACH:]
        places = pd.Series(np.arange(len(dates)), dates)
        place = temporal.earlier(places, self.display.frequency, lag).iloc[-1]
        return None if pd.isna(place) else self.at(dates[int(place)])

    def previous(self, period: Period) -> Period:
        """The last one before it that has a raw figure. The first has only itself."""
        known = self.levels.dropna(
            subset="adjusted" if self.display.aggregated else ["original", "adjusted"]
        )
        return self.at(known.index[max(known.index.searchsorted(period.date) - 1, 0)])

    def holding(self, time: pd.Timestamp) -> Period:
        """The one that holds a time of the series' own clock, or a refusal."""
        if self.display.aggregated:
            span = temporal.period_of(time, self.display.frequency)
            if temporal.dated(span, self.display.frequency) in self.levels.index:
                if not len((found := self.at(time)).weights):
                    raise DeseasonError(f"There is no figure for {found}. Choose another date.")
                return found
        return self.at(period_holding(self.result, time))

    def at(self, date: pd.Timestamp) -> Period:
        """The period that holds this date of the series."""
        display, label = self.display, self.result.spec.week_label
        if not display.aggregated:
            starts = display.source is Frequency.WEEKLY and label == "start"
            row = self.rows.loc[date]
            return self._period(display.source, date, pd.Series(1.0, [date]), row, starts)
        span = temporal.period_of(date, display.frequency)
        date, dates = temporal.dated(span, display.frequency), self._open_dates()
        weights = temporal.shares_in(dates, display.source, span, label)
        if display.how == "last":
            dated = weights.index[weights.index.tz_localize(None).to_period(span.freq) == span]
            weights = pd.Series(1.0, dated[-1:])
        return self._period(display.frequency, date, weights, self.levels.loc[date])

    def _open_dates(self) -> pd.Index:
        closed = temporal.closed_rows(self.rows, self.display.source, self.result.labels.index)
        return self.rows.index[~closed]

    def _week_to(self, date: pd.Timestamp) -> Period:
        first, stop = self.rows.index.searchsorted([date - _WEEK, date], side="right")
        rows = self.rows.iloc[first:stop].dropna(subset="adjusted")
        return self._period(Frequency.WEEKLY, date, pd.Series(1.0, rows.index), rows.mean())

    def _period(
        self,
        length: Frequency,
        date: pd.Timestamp,
        weights: pd.Series,
        row: pd.Series,
        starts: bool = False,
    ) -> Period:
        gaps = self.rows["original"].loc[weights.index].isna().any()
        level, raw = float(row["adjusted"]), np.nan if gaps else float(row["original"])
        whole, complete = float(row.get("with_weather", level)), bool(row.get("complete", 1))
        return Period(length, date, weights, level, raw, whole, starts, complete)
