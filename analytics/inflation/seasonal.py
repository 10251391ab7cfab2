"""The seasonality of prices, as in chapter V of the Reserve Bank of India's report."""

import calendar
from collections.abc import Mapping

import numpy as np
import pandas as pd

from analytics.errors import DeseasonError
from analytics.inflation.prices import coarsened, fiscal_years
from analytics.series.frequency import Frequency

# The report's classes of the range between peak and trough, by their lower limit.
CLASSES = {10: "10 and above", 5: "5 to 10", 3: "3 to 5", 1: "1 to 3", 0: "Under 1"}
SUMMARY = ["peak", "peak_in", "trough", "trough_in", "range"]


def factors_by_year(
    factors: pd.Series, frequency: Frequency, fiscal_start: int = 1
) -> pd.DataFrame:
    """A row for each whole year and one for their `Average`: each season, then `SUMMARY`."""
    if frequency.per_year > 12:
        factors = coarsened(factors.to_frame(), frequency, Frequency.MONTHLY, False).iloc[:, 0]
    dates = pd.DatetimeIndex(factors.index)
    years = fiscal_years(dates, fiscal_start).year
    step = 3 if frequency is Frequency.QUARTERLY else 1
    months = [
        month for n in range(12) if ((month := (fiscal_start + n - 1) % 12 + 1) - 1) % step == 0
    ]
    table = factors.groupby([years, dates.month]).mean().unstack().reindex(columns=months).dropna()
    if table.empty:
        raise DeseasonError("The index covers no whole year. Give a longer series.")
    table.columns = [f"Q{m // 3 + 1}" if step == 3 else calendar.month_abbr[m] for m in months]
    table.index = [str(y) if fiscal_start == 1 else f"{y}-{(y + 1) % 100:02}" for y in table.index]
    table.loc["Average"] = table.mean()
    flat = np.ptp(table.to_numpy(), axis=1) < 1e-9
    return table.assign(
        peak=table.max(axis=1),
        peak_in=table.idxmax(axis=1).mask(flat, ""),
        trough=table.min(axis=1),
        trough_in=table.idxmin(axis=1).mask(flat, ""),
        range=table.max(axis=1) - table.min(axis=1),
    ).rename_axis("year")


def factors_by_component(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """From each component's `factors_by_year`, its average row and its class, widest first."""
    table = pd.DataFrame({name: years.loc["Average"] for name, years in tables.items()}).T
    table = table.infer_objects().sort_values("range", ascending=False, kind="stable")
    table["class"] = [next(n for low, n in CLASSES.items() if r >= low) for r in table["range"]]
    return table.rename_axis("component")
