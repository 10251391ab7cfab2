"""Adjusting a series with factors that were estimated earlier."""

from dataclasses import replace

import numpy as np
import pandas as pd

from analytics.adjustment.finish.components import weather_last
from analytics.adjustment.prepare.scales import adjusted_like
from analytics.adjustment.result import Adjustment
from analytics.adjustment.spec import Spec
from analytics.models.sharp_trend import sharpened, trend_window
from analytics.series.frequency import Frequency

# The trend of values that no model has seen is the mean of this many of them.
_SMOOTHING = {Frequency.HOURLY: 168, Frequency.DAILY: 15, Frequency.BUSINESS_DAILY: 11}
_SMOOTHING |= {Frequency.WEEKLY: 5, Frequency.MONTHLY: 3, Frequency.QUARTERLY: 3}
# A smaller change of all values is rounding.
_LEAST_REBASING = 0.002


def factor_columns(table: pd.DataFrame) -> list[str]:
    return [
        name
        for name in table
        if name in ("factor", "calendar", "weather") or name.startswith("seasonal")
    ]


def without(values: pd.Series, part: pd.Series, transform: str) -> pd.Series:
    return values / part if transform == "log" else values - part


def held_periods(frequency: Frequency) -> int:
    """A year, and a week to spare for data that arrive a little past it."""
    return int(frequency.per_year * 373 / 365)


def factors_end(base: Adjustment) -> pd.Timestamp:
    """The last date for which the forecast factors are good."""
    ahead = min(base.spec.horizon, held_periods(base.frequency))
    return base.components.index[len(base.history) + ahead - 1]


def new_base(base: Adjustment, values: pd.Series) -> float | None:
    """The ratio of the values to those of the estimate, if all have changed by about one ratio."""
    old = base.history["original"]
    ratios = (values.reindex(old.index) / old[old != 0]).dropna()
    if len(ratios) < 3:
        return None
    low, ratio, high = ratios.quantile([0.1, 0.5, 0.9])
    alike = abs(ratio - 1) > max(_LEAST_REBASING, 2 * (high - low))
    return float(ratio) if alike and ratio > 0 else None


def rescaled(base: Adjustment, ratio: float) -> Adjustment:
    table, error = base.components.copy(), base.standard_error
    amounts = table.columns.difference(["imputed", "closed"])
    logs = base.transform == "log"
    table[["original", "adjusted", "trend"] if logs else amounts] *= ratio
    error = error if logs or error is None else error * ratio
    weather = base.weather and replace(base.weather, slopes=base.weather.slopes * (logs or ratio))
    return replace(base, components=table, standard_error=error, weather=weather)


def applied(base: Adjustment, values: pd.Series, horizon: int) -> Adjustment:
    """`values`, which lie on the grid of `base`, adjusted with its factors and its forecasts."""
    rows = base.components.loc[values.index[0] :]
    n = int(rows.index.searchsorted(values.index[-1], side="right"))
    table = rows.iloc[: n + horizon].copy()
    past, known = table.iloc[:n].copy(), base.history.index[-1]
    values = values.reindex(past.index)
    closed = _still_closed(past, values, base)
    same = (past["original"] == values) | (values.isna() & (past.index <= known))
    adjusted = past["adjusted"].where(same, _adjusted(values, past, base))
    # A gap takes only earlier values, so that later ones cannot change it.
    span = _SMOOTHING[base.frequency]
    adjusted = adjusted.mask(closed)
    adjusted = adjusted.fillna(adjusted.rolling(span, min_periods=1).mean()).ffill().mask(closed)
    past["original"], past["adjusted"], past["imputed"] = (
        values,
        adjusted,
        (values.isna() & ~closed).astype(int),
    )
    past["trend"] = past["trend"].fillna(_smooth(adjusted, base))
    past["outliers"] = past["outliers"].fillna(1.0 if base.transform == "log" else 0.0)
    if "closed" in past:
        past["closed"] = closed.astype(int)
        past.loc[closed, ["trend", "outliers"]] = np.nan
    ahead = table.iloc[n:].assign(imputed=0)
    ahead[["original", "adjusted", "trend", "outliers", "irregular"]] = np.nan
    error = base.standard_error
    return replace(
        base,
        components=pd.concat([reconciled(past, base.spec), ahead]),
        spec=base.spec.replace(horizon=horizon),
        labels=base.labels[base.labels.index.isin(table.index)],
        residuals=base.residuals.reindex(values.index),
        standard_error=None if error is None else error.reindex(values.index).ffill().mask(closed),
    )


def _smooth(adjusted: pd.Series, base: Adjustment) -> pd.Series:
    means = adjusted.rolling(_SMOOTHING[base.frequency], center=True, min_periods=1).mean()
    window = trend_window(base.frequency.per_year, len(adjusted))
    return pd.Series(sharpened(means.to_numpy(), adjusted.to_numpy(), window), adjusted.index)


def on_dates(base: Adjustment, dates: pd.Index) -> Adjustment:
    """With a row for each of these days too: the annual and monthly factors of the day before."""
    table, new = base.components, dates.difference(base.components.index)
    if not len(new):
        return base
    rows = table.reindex(new, method="ffill")
    rows[["original", "adjusted", "trend", "outliers", "irregular"]] = np.nan
    rows[[name for name in ("imputed", "closed") if name in rows]] = 0
    logs = base.transform == "log"
    rows[[name for name in ("seasonal_week", "calendar", "weather") if name in rows]] = float(logs)
    cycles = rows.filter(like="seasonal_")
    rows["factor"] = rows["seasonal"] = cycles.prod(axis=1) if logs else cycles.sum(axis=1)
    horizon = base.spec.horizon + int((new > base.history.index[-1]).sum())
    table = pd.concat([table, rows]).sort_index().rename_axis(table.index.name)
    return replace(base, components=table, spec=base.spec.replace(horizon=horizon))


def _still_closed(past: pd.DataFrame, values: pd.Series, base: Adjustment) -> pd.Series:
    """Where a closure was known or expected, and no value of its own has come since."""
    if "closed" not in past:
        return pd.Series(False, past.index)
    idle = values.fillna(0).eq(0) | (values == values.shift()) | (values == past["original"])
    return (past["closed"] == 1) & (idle | bool(base.spec.declared_closures))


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
    past = table.loc[dates[dates.isin(result.history.index[~result.closed])]].copy()
    past["adjusted"] = _adjusted(past["original"], past, source, result).fillna(past["adjusted"])
    table.loc[past.index] = reconciled(past, result.spec)
    return replace(result, components=weather_last(table))


def reconciled(table: pd.DataFrame, spec: Spec) -> pd.DataFrame:
    """With a factor and an irregular under which the components make up the series again."""
    transform, rescaled = spec.transform, bool(spec.bounds or spec.intermittent)
    rest = without(table["original"], table["adjusted"], transform)
    # Where the adjusted series stops at zero, less is taken out than was forecast.
    floored = ((table["adjusted"] == 0) | rescaled) & (transform != "log") & rest.notna()
    spared = (rest - table["factor"]).where(floored, 0.0)
    irregular = without(
        without(table["adjusted"], table["trend"], transform), table["outliers"], transform
    )
    return table.assign(
        factor=table["factor"] + spared, calendar=table["calendar"] + spared, irregular=irregular
    )


def _adjusted(
    values: pd.Series, rows: pd.DataFrame, source: Adjustment, result: Adjustment | None = None
) -> pd.Series:
    """With the factors in `rows`, which are those of `source`, under the settings of `result`."""
    result = result or source
    if source.spec.bounds or source.spec.intermittent:
        # Their factors are amounts at a certain level: the value's own, or else the last trend.
        past = source.history
        level = past["adjusted"].where(past["adjusted"] != 0).reindex(rows.index)
        level = level.fillna(past["trend"].dropna().iloc[-1]).to_numpy()
        found = adjusted_like(values.to_numpy(), level, rows["factor"].to_numpy(), source.spec)
        return pd.Series(found, values.index)
    adjusted = without(values, rows["factor"], result.transform)
    return (
        adjusted.where(values < 0, adjusted.clip(lower=0))
        if result.spec.nonnegative is True
        else adjusted
    )
