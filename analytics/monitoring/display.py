"""How a series is shown: by which period, as level or change, and up to when."""

from dataclasses import dataclass

import pandas as pd

from analytics.series import temporal
from analytics.series.frequency import Frequency

HOWS = {"mean": "Average", "sum": "Total", "last": "Last value"}


@dataclass(frozen=True)
class Display:
    """Data of the frequency `source`, shown by `frequency`. `end` is on the series' own clock."""

    source: Frequency
    frequency: Frequency
    how: temporal.How = "mean"
    lag: temporal.Lag | None = None
    percent: bool = True
    end: pd.Timestamp | None = None

    @property
    def aggregated(self) -> bool:
        return self.frequency is not self.source

    @property
    def totals(self) -> bool:
        return self.aggregated and self.how == "sum"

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

    def describe(self, units: str, flow: bool = True) -> str:
        """Such as "Births, total of each month". Only a `flow` adds up in its own units."""
        unit, parts = self.frequency.unit, [units]
        each = f"{HOWS[self.how].lower()} of each {unit}"
        if self.totals and not flow:
            each, parts = f"sum of the {self.source} values of each {unit}", [""]
            each += f" (each value in {units})" * bool(units)
        elif self.aggregated and self.how == "mean" and flow:
            each = f"{self.source} {each}"
        if self.lag:
            before = f"the {unit} before" if self.lag == "period" else f"a {self.lag} earlier"
            size = "Percent change" if self.percent else "Change"
            parts = [f"{size} on {before}", "" if self.percent else parts[0]]
        text = ", ".join(filter(None, [*parts, each if self.aggregated else self.frequency]))
        # A unit such as kWh keeps its own capitals.
        return text[0].upper() + text[1:] if text.split()[0].islower() else text


def without_closures(table: pd.DataFrame, frequency: Frequency) -> pd.DataFrame:
    """Nights, weekends and holidays are skipped. A longer closure stays, as a break in the line."""
    if "adjusted" not in table or not (closed := table["adjusted"].isna()).any():
        return table
    length = closed.groupby((~closed).cumsum()).transform("sum")
    return table.mask(closed, axis=0)[~closed | (length >= frequency.periods.get("week", 0))]
