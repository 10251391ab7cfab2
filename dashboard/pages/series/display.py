"""How the address asks for the series to be shown: by which period, and as level or change."""

from dataclasses import dataclass
from typing import Self, cast

import pandas as pd

from analytics.series import temporal
from analytics.series.frequency import Frequency
from dashboard.view import View

HOWS = {"mean": "Average", "sum": "Total", "last": "Last value"}


@dataclass(frozen=True)
class Display:
    source: Frequency
    frequency: Frequency
    how: temporal.How
    lag: temporal.Lag | None
    percent: bool

    @classmethod
    def of(cls, view: View, source: Frequency, raw: pd.Series) -> Self:
        periods = periods_for(source)
        frequency = periods[view.option("by", periods)]
        how = cast(temporal.How, view.option("how", HOWS, view.entry.aggregation))
        show = view.option("show", measures_for(frequency))
        lag = None if show == "level" else cast(temporal.Lag, show)
        return cls(
            source, frequency, how, lag, temporal.suits_percent(raw) and not view.entry.is_rate
        )

    @property
    def aggregated(self) -> bool:
        return self.frequency is not self.source

    def levels(
        self, table: pd.DataFrame, week_label: str | None, holidays: pd.Index
    ) -> pd.DataFrame:
        if not self.aggregated:
            return without_closures(table, self.source)
        return temporal.aggregate_table(
            table, self.source, self.frequency, self.how, week_label, holidays
        )

    def measured(self, levels: pd.DataFrame) -> pd.DataFrame:
        if self.lag is None:
            return levels
        return temporal.change_table(levels, self.frequency, self.lag, self.percent)

    def describe(self, units: str) -> str:
        """Such as "Births, total of each month"."""
        unit, parts = self.frequency.unit, [units]
        if self.lag:
            before = f"the {unit} before" if self.lag == "period" else f"a {self.lag} earlier"
            size = "Percent change" if self.percent else "Change"
            parts = [f"{size} on {before}", "" if self.percent else units]
        each = f"{HOWS[self.how].lower()} of each {unit}"
        text = ", ".join(filter(None, [*parts, each if self.aggregated else self.frequency]))
        # A unit such as kWh keeps its own capitals.
        return text[0].upper() + text[1:] if text.split()[0].islower() else text


def without_closures(table: pd.DataFrame, frequency: Frequency) -> pd.DataFrame:
    """Nights, weekends and holidays are skipped. A longer closure stays, as a break in the line."""
    if "adjusted" not in table or not (closed := table["adjusted"].isna()).any():
        return table
    length = closed.groupby((~closed).cumsum()).transform("sum")
    return table.mask(closed, axis=0)[~closed | (length >= frequency.periods.get("week", 0))]


def periods_for(source: Frequency) -> dict[str, Frequency]:
    return {each.unit.split()[-1]: each for each in (source, *temporal.coarser(source))}


def measures_for(frequency: Frequency) -> dict[str, str]:
    names = {"period": "Change", "week": "On a week ago", "year": "On a year ago"}
    return {"level": "Level"} | {lag: names[lag] for lag in temporal.lags_for(frequency)}
