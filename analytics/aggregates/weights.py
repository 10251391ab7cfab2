"""Tables of weights, checked and brought to one row a year."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from analytics.aggregates.structure import Node, Weights, listed
from analytics.errors import DeseasonError, hint

# Components that weigh this many times their total overlap; rounding gives far less.
_EXCESS = 1.03
# What a total weighs in a list. Among few components, one may well do so by chance.
_WHOLE, _MANY = (1, 100, 1000), 8


def as_weights(given: Weights | Mapping[Any, Any]) -> Weights:
    """From `{name: weight}`, `{year: {name: weight}}`, or a table by year or date.

    A table of one row holds fixed weights.
    """
    if isinstance(given, Mapping):
        by_year = any(isinstance(row, Mapping) for row in given.values())
        given = pd.DataFrame(dict(given)).T if by_year else pd.Series(dict(given))
    try:
        table = given.astype(float)
        if isinstance(table, pd.Series):
            return table
        table = table.dropna(how="all")
        dated = isinstance(table.index, pd.DatetimeIndex | pd.PeriodIndex)
        years = pd.Index(table.index.year if dated else table.index).astype(int)
    except (TypeError, ValueError, AttributeError):
        raise DeseasonError(
            "The weights cannot be read. Give a number for each component, or a row of them "
            "for each year."
        ) from None
    rows = table.groupby(years)
    if (differing := (rows.nunique() > 1).any(axis=1)).any():
        raise DeseasonError(
            f"The weights have several different rows for {differing.idxmax()}. "
            "Keep one row a year or, if they are values at current prices, chain by annual overlap."
        )
    table = rows.first().rename_axis(None)
    return table.iloc[0].rename(None) if len(table) == 1 else table


def overlap_notes(node: Node, titles: Mapping[str, str]) -> list[str]:
    """An agency's table has groups beside their items, which only their weights give away.

    Weights may have any scale, so this is no proof, and nothing is refused.
    """
    if node.weights is None or node.chain == "annual-overlap":
        return []
    latest = node.weights if node.weights.ndim == 1 else node.weights.ffill().iloc[-1]
    own = latest.reindex(node.components).fillna(0) * np.array(node.signs)
    whole = node.total or latest.fillna(0).idxmax()
    weight, rest = latest.get(whole, np.nan), own.drop(whole, errors="ignore")
    if whole in own:
        equal = weight > 1 and rest.sum() < _EXCESS * weight
        overlap = (equal or len(own) >= _MANY) and rest.max() < weight < _EXCESS * rest.sum()
    else:
        overlap = rest.sum() > _EXCESS * weight > 0
    if not overlap or not (node.total or weight in _WHOLE):
        return []
    return [
        f"The weights suggest that {titles.get(whole, whole)} is a total whose parts are counted "
        "more than once. If so, the figures are wrong: take only components that do not overlap."
    ]


def plain_weights(weights: Weights) -> dict[str, Any]:
    """Plain JSON values that `as_weights` reads back."""
    if isinstance(weights, pd.Series):
        return weights.dropna().to_dict()
    return {str(year): row.dropna().to_dict() for year, row in weights.iterrows()}


def by_year(
    name: str, nodes: Mapping[str, Node], years: Sequence[int], titles: Mapping[str, str]
) -> pd.DataFrame:
    """What a total gives each of its components in these years, signs included."""
    node, title = nodes[name], titles[name]
    if node.weights is None:
        if node.chain != "none" or node.weights_date:
            raise DeseasonError(
                f"{title} is to be linked, but has no weights. Give weights, or do not chain it."
                + hint('chain="none"')
            )
        return pd.DataFrame([node.signs] * len(years), years, node.components, dtype=float)
    given = node.weights
    if isinstance(given, pd.Series):
        given = pd.DataFrame([given] * len(years), years)
    if absent := [str(year) for year in years if year not in given.index]:
        raise DeseasonError(
            f"{title} has no weights for {listed(absent)}. Add a row for each year, "
            "or shorten the span."
        )
    table = pd.DataFrame(
        {each: _weight(each, nodes, given.loc[years]) for each in node.components}
    ) * np.array(node.signs)
    if not is_average(node):
        return table
    # Components that are subtracted from an unchained average leave the others' shares alone.
    linked = node.chain != "none" or node.weights_date is not None
    sums = (table if linked else table * np.array(node.signs)).sum(axis=1)
    if (sums <= 0).any():
        raise DeseasonError(
            f"The weights of {title} for {(sums <= 0).idxmax()} add up to zero or less, so they "
            "give no shares. Correct them."
        )
    return table.div(sums, axis=0)


def as_given(name: str, nodes: Mapping[str, Node], years: Sequence[int]) -> pd.DataFrame:
    """The yearly weights of a total's components on their own scale. Fixed ones give no rows."""
    node = nodes[name]
    if not isinstance(node.weights, pd.DataFrame):
        return pd.DataFrame(columns=list(node.components), dtype=float)
    given = node.weights.loc[years]
    return pd.DataFrame({each: _weight(each, nodes, given) for each in node.components})


def is_average(node: Node) -> bool:
    """Whether the weights are scaled to add up to one."""
    if node.weights is None:
        return False
    if node.chain != "none" or node.weights_date:
        return True
    if node.normalize is not None:
        return node.normalize
    used = node.weights.filter(items=node.components).to_numpy()
    return min(node.signs) > 0 and not (used < 0).any()


def _weight(name: str, nodes: Mapping[str, Node], given: pd.DataFrame) -> pd.Series:
    """A group without a weight of its own has that of its components together."""
    if name not in given and name in nodes:
        parts = zip(nodes[name].components, nodes[name].signs, strict=True)
        return sum(sign * _weight(part, nodes, given) for part, sign in parts)
    if name not in given:
        raise DeseasonError(
            f"The weight of {name} is missing. Add it to the weights, or leave it out of the "
            "components."
        )
    if absent := [str(year) for year in given.index[~np.isfinite(given[name])]]:
        raise DeseasonError(
            f"The weight of {name} is missing for {listed(absent)}. Fill it in, with 0 if it "
            "has none."
        )
    return given[name]
