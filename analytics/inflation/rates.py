"""The measures of inflation in the Reserve Bank of India's report of 2007, all in percent."""

from typing import Literal

import pandas as pd

from analytics.errors import DeseasonError
from analytics.inflation.base_effects import split_changes
from analytics.inflation.prices import (
    DAILY_COVERAGE,
    Dated,
    Prices,
    at,
    fiscal_years,
    months_before,
    periods_in,
    times_a_year,
)
from analytics.series.frequency import Frequency, open_weekdays

Annualise = Literal["compound", "multiply"]
ANNUALISED: dict[Annualise, str] = {"compound": "compounding", "multiply": "multiplying"}
MAIN_COLUMNS = ["index", "adjusted", "yoy", "change", "change_annualised", "fixed_base"]
MAIN_COLUMNS += ["base_effect", "momentum"]


def rate_table(
    prices: Prices,
    fiscal_start: int = 1,
    annualise: Annualise = "compound",
    adjusted_base: bool = False,
) -> pd.DataFrame:
    if annualise not in ANNUALISED:
        raise DeseasonError(
            f"Rates cannot be annualised by {annualise!r}. Use compound or multiply."
        )
    index, adjusted, frequency = prices.index, prices.observed, prices.frequency
    per_year = periods_a_year(prices)

    def with_annualised(
        name: str, rate: pd.Series, times: float | pd.Series
    ) -> dict[str, pd.Series]:
        return {name: rate, f"{name}_annualised": annualised(rate, times, annualise)}

    columns = {"index": index, "adjusted": adjusted, "yoy": rate_over(index, frequency, 12)}
    columns |= with_annualised("change", 100 * (adjusted / adjusted.shift(1) - 1), per_year)
    columns |= with_annualised("fixed_base", *_fixed_base(prices, fiscal_start))
    columns |= dict(split_changes(adjusted if adjusted_base else index, frequency).items())
    for name, rows in moving_averages(prices).items():
        columns[name] = rate_over(_mean_of_last(index, frequency, rows), frequency, 12)
    if per_year > 12:
        times = times_a_year(1, frequency)
        columns |= with_annualised("month", rate_over(adjusted, frequency, 1), times)
    if per_year > 4:
        quarters = _mean_of_last(adjusted, frequency, round(per_year / 4))
        columns |= with_annualised("quarter", rate_over(quarters, frequency, 3), 4)
    for months in (3, 6):
        rate = rate_over(adjusted, frequency, months)
        columns[f"annualised_{months}m"] = annualised(rate, 12 / months, annualise)
    first = main_columns(frequency)
    table = pd.DataFrame(columns).rename_axis("date")
    return table[first + [name for name in table if name not in first]]


def main_columns(frequency: Frequency) -> list[str]:
    weekly = frequency is Frequency.WEEKLY
    return MAIN_COLUMNS + (["yoy_ma4", "yoy_ma12", "yoy_ma52"] if weekly else [])


def rate_over(values: Dated, frequency: Frequency, months: int) -> Dated:
    return 100 * (values / months_before(values, frequency, months) - 1)


def annualised(rate: Dated, times: float | pd.Series, how: Annualise) -> Dated:
    """The rate if it held for a year, in which its span fits `times` times."""
    return rate * times if how == "multiply" else 100 * ((1 + rate / 100) ** times - 1)


def change_gaps(changes: pd.DataFrame) -> pd.Series:
    """The root mean square gap of each other column to the first."""
    return (changes.iloc[:, 1:].sub(changes.iloc[:, 0], axis=0) ** 2).mean() ** 0.5


def periods_a_year(prices: Prices) -> float:
    if prices.frequency.per_year < 60:
        return periods_in(12, prices.frequency)
    return 365.25 * len(open_weekdays(pd.DatetimeIndex(prices.index.index))) / 7


def moving_averages(prices: Prices) -> dict[str, int]:
    """The columns for annual rates of averages, and the rows that each averages."""
    if prices.frequency.per_year <= 12:
        return {f"yoy_ma{n}": n for n in ((3, 12) if prices.frequency.per_year == 12 else (4,))}
    week = round(periods_a_year(prices) / 52)
    return {f"yoy_ma{weeks}": weeks * week for weeks in (4, 12, 52)}


def _mean_of_last(values: pd.Series, frequency: Frequency, rows: int) -> pd.Series:
    needed = round(DAILY_COVERAGE * rows) if frequency.per_year > 60 else rows
    means = values.rolling(rows, min_periods=needed).mean()
    means.iloc[: rows - 1] = float("nan")
    return means


def _fixed_base(prices: Prices, fiscal_start: int) -> tuple[pd.Series, pd.Series]:
    """The change since the last period of the year before, and how often that span fits a year."""
    adjusted, frequency = prices.observed, prices.frequency
    if frequency is Frequency.QUARTERLY and fiscal_start % 3 != 1:
        raise DeseasonError(
            "A year of quarters starts in January, April, July or October. Choose one of those."
        )
    eves = fiscal_years(pd.DatetimeIndex(adjusted.index), fiscal_start) - pd.Timedelta(days=1)
    # The last day of a year is often a holiday, on which the last price stands.
    base = at(adjusted.ffill(limit=3) if frequency.per_year > 60 else adjusted, eves)
    rows = pd.Series(range(len(adjusted)), adjusted.index)
    return 100 * (adjusted / base - 1), periods_a_year(prices) / (rows - at(rows, eves))
