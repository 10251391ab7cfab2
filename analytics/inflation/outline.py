"""What a list of prices and weights holds besides items: groups, and the index itself."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

# Published weights are rounded, so those of a group's items add up to its own only this nearly.
_ROUNDING = 0.02
# A group's price changes, less those of its items together, are at most this share of their size.
_MISFIT = 0.35
_RECENT = pd.DateOffset(years=2)


def groups_in(prices: pd.DataFrame, weights: pd.Series) -> dict[str, list[str]]:
    """Each series that the ones listed next to it add up to, in weights and in prices."""
    changes, groups = _changes(prices), dict[str, list[str]]()
    free = list(weights.index)
    # A heading comes before its items, and a total after them.
    for _ in range(2):
        listed, free = free[::-1], []
        for name in listed:
            sums = weights[free[::-1]].cumsum().to_numpy()
            for count in np.flatnonzero(np.abs(sums - weights[name]) <= _ROUNDING * weights[name]):
                members = free[::-1][: count + 1]
                if name not in groups and _misfit(changes, name, weights[members]) < _MISFIT:
                    groups[name], free = members, free[: -count - 1]
            free.append(name)
    return groups


def items_of(name: str, groups: dict[str, list[str]]) -> list[str]:
    return (
        [item for each in groups[name] for item in items_of(each, groups)]
        if name in groups
        else [name]
    )


def headline_among(prices: pd.DataFrame, names: Sequence[str], weights: pd.Series) -> str | None:
    """The one of these series that the weighted items follow, if any does."""
    changes = _changes(prices)
    misfits = {name: _misfit(changes, name, weights) for name in names}
    return min((n for n in names if misfits[n] < _MISFIT), key=misfits.__getitem__, default=None)


def date_of_weights(
    prices: pd.DataFrame, weights: pd.Series, headline: pd.Series
) -> pd.Timestamp | None:
    """The year's end at which these shares best rebuild the headline; None for its base."""
    prices = prices[weights.index].dropna()
    # A publisher changes its weights, and those in hand are as a rule its latest.
    recent = prices[prices.index > prices.index.max() - _RECENT]

    def gap(base: pd.Series | float) -> float:
        return float(_changes((recent / base) @ weights / headline).abs().mean())

    ends = prices.groupby(prices.index.year).tail(1)
    gaps = {None: gap(1.0)} | {date: gap(row) for date, row in ends.iterrows()}
    return min(gaps, key=gaps.__getitem__)


def _changes(prices: pd.DataFrame) -> pd.DataFrame:
    return np.log(prices.where(prices > 0)).diff()


def _misfit(changes: pd.DataFrame, name: str, weights: pd.Series) -> float:
    parts = changes[weights.index]
    together = (parts * weights).sum(axis=1) / (parts.notna() * weights).sum(axis=1)
    own = changes[name]
    return float((own - together).abs().mean() / max((own - own.mean()).abs().mean(), 1e-12))
