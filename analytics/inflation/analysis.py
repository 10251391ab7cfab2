"""Every measure of inflation for one price index, in one call."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.errors import DeseasonError, hint
from analytics.inflation.base_effects import Move, annual_rate_paths, move_between
from analytics.inflation.forms import Form, as_index
from analytics.inflation.measures import compare_measures, measures_for
from analytics.inflation.prices import By, Prices, quoted
from analytics.inflation.rates import Annualise, rate_table
from analytics.inflation.seasonal import factors_by_year


@dataclass(frozen=True, eq=False)
class Inflation:
    """`rates` has a column for each measure, in percent. docs/inflation.md lists them."""

    rates: pd.DataFrame
    notes: tuple[str, ...]
    prices: Prices
    fiscal_start: int
    adjusted_base: bool

    def measures(self) -> pd.DataFrame:
        """Each measure's latest value, volatility and lag, with its merit and its fault."""
        words = measures_for(self.prices)
        return compare_measures(self.prices, self.rates).assign(
            merit=[measure.merit for measure in words.values()],
            fault=[measure.fault for measure in words.values()],
        )

    def move(self, start: Any = None, end: Any = None) -> Move | None:
        """The change in the annual rate within these dates, as base effect and momentum.

        With no start it is the last change. None if the span has fewer than two annual rates.
        """
        values = self.rates["adjusted" if self.adjusted_base else "index"]
        return move_between(values, self.prices.frequency, start, end)

    def outlook(self, pace: float | None = None) -> pd.DataFrame:
        """Next year's annual rates with `flat` prices, at their `recent` pace, or a `chosen` one.

        `pace` is in percent a year.
        """
        return annual_rate_paths(self.prices, pace).rename_axis("date")

    def seasonality(self) -> pd.DataFrame:
        """The seasonal factors of each whole year, with their peak, trough and range."""
        return factors_by_year(self.prices.factors, self.prices.frequency, self.fiscal_start)


def measure_inflation(
    index: pd.Series | Adjustment | Prices,
    *,
    by: By | None = None,
    fiscal_start: int = 1,
    annualise: Annualise = "compound",
    adjusted_base: bool = False,
    values: Form | None = None,
    **settings: Any,
) -> Inflation:
    """The measures of the Reserve Bank of India's report of 2007, for a daily to quarterly index.

    Args:
        index: A price index, its adjustment, or what a basket's `without` gives.
        by: Turn the index into months or quarters first, by their mean or their last value.
        fiscal_start: The month in which the year of the fixed base begins.
        annualise: Whether short-run rates are compounded to a year, or multiplied.
        adjusted_base: Split the annual rate of the adjusted index into base effect and momentum.
        values: What a series holds, if not what it seems to. An index on the period before is
            chained, and annual rates are refused.
        settings: For `adjust`, if the index is still to be adjusted.
    """
    notes: list[str] = []
    if not isinstance(index, Adjustment | Prices):
        from analytics.adjusting import adjust
        from analytics.series.grid import regularize

        grid = regularize(index)
        level, chained = as_index(grid.values, values)
        level, notes = quoted(level)
        index, notes, values = adjust(level, **settings), [*grid.notes, *chained, *notes], "index"
    elif settings:
        raise DeseasonError(f"The index is adjusted already. Leave out {', '.join(settings)}.")
    if isinstance(index, Adjustment):
        if quoted(index.history["original"])[1]:
            raise DeseasonError(
                "The index has zeros or marks for missing prices, which distort its adjustment. "
                "Pass the series itself."
            )
        if as_index(index.history["original"], values)[1]:
            raise DeseasonError(
                "The values look like an index on the period before, which is chained before it "
                "is adjusted. Pass the series itself." + hint('values="index", if it is a level')
            )
        notes += index.notes
        index = Prices.of(index)
    prices = index.by(by)
    rates = rate_table(prices, fiscal_start, annualise, adjusted_base)
    return Inflation(rates, tuple(notes), prices, fiscal_start, adjusted_base)
