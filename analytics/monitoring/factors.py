"""Adjusting a series with factors that were estimated earlier."""

from dataclasses import replace

import numpy as np
import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.series.frequency import Frequency

# The trend of values that no model has seen is the mean of this many of them.
_SMOOTHING = {Frequency.HOURLY: 168, Frequency.DAILY: 15, Frequency.BUSINESS_DAILY: 11}
_SMOOTHING |= {Frequency.WEEKLY: 5, Frequency.MONTHLY: 3, Frequency.QUARTERLY: 3}


def factor_columns(table: pd.DataFrame) -> list[str]:
    return [name for name in table if name in ("factor", "calendar") or name.startswith("seasonal")]


def without(values: pd.Series, part: pd.Series, transform: str) -> pd.Series:
    return values / part if transform == "log" else values - part


def applied(base: Adjustment, values: pd.Series, horizon: int) -> Adjustment:
    """`values`, which lie on the grid of `base`, adjusted with its factors and its forecasts."""
    start = base.components.index.get_loc(values.index[0])
    table = base.components.iloc[start : start + len(values) + horizon].copy()
    past, known = table.iloc[: len(values)].copy(), base.history.index[-1]
    values = values.set_axis(past.index)
    same = (past["original"] == values) | (values.isna() & (past.index <= known))
    adjusted = past["adjusted"].where(same, _adjusted(values, past["factor"], base))
    # A gap takes only earlier values, so that later ones cannot change it.
    span = _SMOOTHING[base.frequency]
    adjusted = adjusted.fillna(adjusted.rolling(span, min_periods=1).mean()).ffill()
    smooth = adjusted.rolling(span, center=True, min_periods=1).mean()
    past["original"], past["adjusted"], past["imputed"] = (
        values,
        adjusted,
        values.isna().astype(int),
    )
    past["trend"] = past["trend"].fillna(smooth)
    past["outliers"] = past["outliers"].fillna(1.0 if base.transform == "log" else 0.0)
    ahead = table.iloc[len(values) :].assign(imputed=0)
    ahead[["original", "adjusted", "trend", "outliers", "irregular"]] = np.nan
    error = base.standard_error
    return replace(
        base,
        components=pd.concat([reconciled(past, base.transform), ahead]),
        spec=base.spec.replace(horizon=horizon),
        labels=base.labels[base.labels.index.isin(table.index)],
        residuals=base.residuals.reindex(values.index),
        standard_error=None if error is None else error.reindex(values.index).ffill(),
    )


def overlaid(result: Adjustment, source: Adjustment, dates: pd.Index) -> Adjustment:
    """The result with the factors of `source` on these dates."""
    table = result.components.copy()
    neutral = 1.0 if result.transform == "log" else 0.0
    for name in dict.fromkeys(factor_columns(table) + factor_columns(source.components)):
        if name not in table:
            table[name] = neutral
        table.loc[dates, name] = (
            source.components[name][dates] if name in source.components else neutral
        )
    past = table.loc[dates[dates.isin(result.history.index)]].copy()
    past["adjusted"] = _adjusted(past["original"], past["factor"], result).fillna(past["adjusted"])
    table.loc[past.index] = reconciled(past, result.transform)
    return replace(result, components=table)


def reconciled(table: pd.DataFrame, transform: str) -> pd.DataFrame:
    """With a factor and an irregular under which the components make up the series again."""
    rest = without(table["original"], table["adjusted"], transform)
    # Where the adjusted series stops at zero, less is taken out than was forecast.
    floored = (table["adjusted"] == 0) & (transform != "log") & table["original"].notna()
    spared = (rest - table["factor"]).where(floored, 0.0)
    irregular = without(
        without(table["adjusted"], table["trend"], transform), table["outliers"], transform
    )
    return table.assign(
        factor=table["factor"] + spared, calendar=table["calendar"] + spared, irregular=irregular
    )


def _adjusted(values: pd.Series, factor: pd.Series, result: Adjustment) -> pd.Series:
    adjusted = without(values, factor, result.transform)
    return (
        adjusted.where(values < 0, adjusted.clip(lower=0))
        if result.spec.nonnegative is True
        else adjusted
    )
