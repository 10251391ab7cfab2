"""How two adjustments of a total differ: growth, incoherence, smoothness and contributions."""

from typing import TypeVar

import numpy as np
import pandas as pd

from analytics.aggregates.chaining import per_period
from analytics.series.frequency import Frequency
from analytics.series.temporal import aggregate

Values = TypeVar("Values", pd.Series, pd.DataFrame)
DECIMALS = (1, 3)
# Differences below this share of a value are rounding errors.
TINY = 1e-9


def growth(values: Values, percent: bool) -> Values:
    """On the period before, in percent or else in units."""
    return 100 * (values / values.shift() - 1) if percent else values.diff()


def sizes(values: pd.Series) -> dict[str, float]:
    return {
        "mean": float(values.mean()),
        "mean_absolute": float(values.abs().mean()),
        "rms": float(np.sqrt((values**2).mean())),
        "largest": float(values.abs().max()),
    }


def opposite_signs(direct: pd.Series, indirect: pd.Series) -> pd.Series:
    """Whether one rises on the period before while the other falls."""
    floor = TINY * float(direct.abs().mean())
    first, second = direct.diff(), indirect.diff()
    return (np.sign(first) != np.sign(second)) & (first.abs() > floor) & (second.abs() > floor)


def incoherent(total: pd.Series, components: pd.DataFrame, decimals: int) -> pd.Series:
    """Whether the total's growth lies outside its components' range, with rates so rounded."""
    levels = np.column_stack([total, components])
    rates = 100 * (levels[1:] / levels[:-1] - 1)
    own, low, high = rates[:, 0], rates[:, 1:].min(axis=1), rates[:, 1:].max(axis=1)
    under = (own.round(decimals) < low.round(decimals)) & (own < low - TINY)
    over = (own.round(decimals) > high.round(decimals)) & (own > high + TINY)
    return pd.Series(under | over, total.index[1:])


def henderson(terms: int) -> np.ndarray:
    """The symmetric weights of Henderson's moving average."""
    m = terms // 2 + 2
    j = np.arange(-(terms // 2), terms // 2 + 1) ** 2
    weights = ((m - 1) ** 2 - j) * (m**2 - j) * ((m + 1) ** 2 - j) * (3 * m**2 - 16 - 11 * j)
    return weights / weights.sum()


def roughness(adjusted: pd.Series, frequency: Frequency) -> dict[str, float]:
    """Dagum's measures as root mean squares, over all periods and over the last three years.

    R1 is of the changes, and R2 of the gaps to a Henderson trend where that is symmetric.
    """
    weights = henderson(5 if frequency is Frequency.QUARTERLY else 13)
    values, half = adjusted.to_numpy(), len(weights) // 2
    gaps = np.full(len(values), np.nan)
    if len(values) >= len(weights):
        gaps[half:-half] = values[half:-half] - np.convolve(values, weights, "valid")
    recent = round(3 * frequency.per_year)
    found = {}
    for name, series in (("r1", adjusted.diff()), ("r2", pd.Series(gaps))):
        found[name] = sizes(series)["rms"]
        found[f"{name}_last_three_years"] = sizes(series.iloc[-recent:])["rms"]
    return found


def contributions(
    total: pd.Series, components: pd.DataFrame, weights: pd.DataFrame
) -> tuple[pd.DataFrame, pd.Series]:
    """What each component's change adds to the total's change, and what new weights add."""
    parts = per_period(weights, total.index) * components[weights.columns].diff()
    rest = total.diff() - parts.sum(axis=1)
    return parts, rest.mask(rest.abs() < TINY * total.abs().mean(), 0.0)


def complete_means(
    values: pd.DataFrame, frequency: Frequency, to: Frequency, week_label: str | None
) -> pd.DataFrame:
    """The means of the longer periods that the data cover."""
    means = {n: aggregate(v, frequency, to, week_label=week_label) for n, v in values.items()}
    return pd.DataFrame({name: t["value"][t["coverage"] > 0.9] for name, t in means.items()})


def largest_columns(parts: pd.DataFrame, most: int, rest: str) -> pd.DataFrame:
    """At most this many columns, of which the last may be the sum of the smallest."""
    if len(parts.columns) <= most:
        return parts
    kept = parts.columns.isin(parts.abs().mean().nlargest(most - 1).index)
    return parts.loc[:, kept].assign(**{rest: parts.loc[:, ~kept].sum(axis=1)})
