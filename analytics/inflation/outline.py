"""What a list of prices and weights holds besides items: groups, and the index itself."""

import re
from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

# Published weights are rounded, so those of a group's items add up to its own only this nearly.
_ROUNDING = 0.02
# A group's price changes, less those of its items together, are at most this share of their size.
_MISFIT, _DOUBTFUL = 0.35, 0.7
_RECENT = pd.DateOffset(years=2)


def groups_in(
    prices: pd.DataFrame, weights: pd.DataFrame, declared: Collection[str] = (), strict: bool = True
) -> dict[str, list[str]]:
    """Each series whose weight those listed next to it add up to, with these.

    That may be chance, so their prices or their codes must agree, unless the series is `declared`
    a group. `weights` has a row for each series, and a column for each year or one for all.
    """
    changes, groups, latest = _changes(prices), dict[str, list[str]](), latest_of(weights)
    free, most = list(weights.index), _MISFIT if strict else _DOUBTFUL
    # A heading comes before its items, and a total after them.
    for _ in range(2):
        listed, free = free[::-1], []
        for name in listed:
            sums = latest[free[::-1]].cumsum().to_numpy()
            gaps = np.abs(sums - latest[name])
            for count in sorted(np.flatnonzero(gaps <= _ROUNDING * latest[name]), key=gaps.item):
                members = free[::-1][: count + 1]
                if name not in groups and (
                    name in declared
                    or _codes_nest(name, members)
                    or _misfit(changes, name, weights.loc[members]) < most
                ):
                    groups[name], free = members, free[: -count - 1]
            free.append(name)
    return groups


def latest_of(weights: pd.DataFrame) -> pd.Series:
    return weights.ffill(axis=1).iloc[:, -1]


def _codes_nest(name: str, members: list[str]) -> bool:
    """As 04 holds 04.1 and 04.2, and 00 holds 01 to 12."""
    own, *codes = (
        "".join(re.findall(r"^[A-Za-z]*\d[\d.]*", each)).rstrip(".") for each in (name, *members)
    )
    stem = re.sub(r"(?<![1-9])00+$", "", own)
    return bool(own) and all(code.startswith(stem) and code not in ("", own) for code in codes)


def items_of(name: str, groups: dict[str, list[str]]) -> list[str]:
    return (
        [item for each in groups[name] for item in items_of(each, groups)]
        if name in groups
        else [name]
    )


def headline_among(prices: pd.DataFrame, names: Sequence[str], weights: pd.DataFrame) -> str | None:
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


def _misfit(changes: pd.DataFrame, name: str, weights: pd.DataFrame) -> float:
    parts, shares = changes[weights.index], weights.iloc[:, 0]
    if weights.shape[1] > 1:
        shares = weights.T.reindex(changes.index.year).set_axis(changes.index)
    together = (parts * shares).sum(axis=1) / (parts.notna() * shares).sum(axis=1)
    own = changes[name]
    return float((own - together).abs().mean() / max((own - own.mean()).abs().mean(), 1e-12))
