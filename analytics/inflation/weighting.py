"""From the prices of items and their weights to a basket, with the checks that this needs."""

from collections.abc import Collection, Mapping
from typing import Any, Literal

import numpy as np
import pandas as pd

from analytics.aggregates.system import System
from analytics.aggregates.weights import as_weights
from analytics.errors import DeseasonError, hint
from analytics.inflation.basket import Basket, filled
from analytics.inflation.components import Components
from analytics.inflation.prices import at, fiscal_years, quoted
from analytics.series.frequency import Frequency
from analytics.series.grid import regularize

Chain = Literal["none", "december"]


def price_basket(
    prices: pd.DataFrame,
    weights: Mapping[str, float] | pd.Series | pd.DataFrame,
    *,
    headline: pd.Series | None = None,
    chain: Chain | None = None,
    weights_date: Any = None,
    groups: Mapping[str, Collection[str]] = {},
    titles: Mapping[str, str] = {},
) -> Components:
    """The items of a price index, for contributions, exclusions and core measures.

    Args:
        prices: The index of each item. Items must not overlap.
        weights: One for each item, on any scale; or a table by date, with a row for each year.
        headline: The published index; by default the items are added up.
        chain: Under `december`, the default for weights of several years, they are shares of
            spending at the end of the year before. Under `none` they multiply the indices.
        weights_date: The period in which fixed weights were shares of spending, if that is not
            the base of the indices.
        groups: The items of each group, by its name.
    """
    if chain not in (None, "none", "december"):
        raise DeseasonError(f"A basket cannot be chained by {chain!r}. Use none or december.")
    if prices.empty or prices.columns.has_duplicates:
        raise DeseasonError("A basket needs components, each with a name of its own. Give some.")
    grid = regularize(prices.iloc[:, 0] if headline is None else headline)
    columns, notes = {}, []
    for name, column in prices.items():
        try:
            own = regularize(column)
            columns[name], said = quoted(own.values)
        except DeseasonError as error:
            raise DeseasonError(f"In the component {name}: {error}") from None
        if own.frequency is not grid.frequency:
            raise DeseasonError(
                f"The component {name} is {own.frequency} and the index is {grid.frequency}. "
                "Give them all at one frequency."
            )
        notes += [f"{titles.get(str(name), name)}: {note}" for note in said]
    table = pd.DataFrame(columns)
    multipliers = _multipliers(filled(table), weights, chain, weights_date)
    total = None if headline is None else quoted(grid.values)[0]
    return _components(table, multipliers, grid.frequency, total, groups, titles, notes)


def basket_of(system: System, headline: pd.Series) -> Components:
    """The leaves of an aggregate, grouped by the components of its total."""
    multipliers = system.leaf_multipliers()
    if (multipliers < 0).any(axis=None):
        raise DeseasonError(
            "This aggregate subtracts a component, so it is no basket. Open the whole index, "
            "and leave the component out there."
        )
    prices, notes = quoted(system.raw[system.leaves])
    top = system.nodes[system.root].components
    groups = {name: system.below(name).leaves for name in top if name in system.nodes}
    return _components(
        prices, multipliers, system.frequency, headline, groups, system.titles, notes
    )


def _components(
    table: pd.DataFrame,
    multipliers: pd.DataFrame,
    frequency: Frequency,
    total: pd.Series | None,
    groups: Mapping[str, Collection[str]],
    titles: Mapping[str, str],
    notes: list[str],
) -> Components:
    if total is not None:
        table, multipliers = table.reindex(total.index), multipliers.reindex(total.index)
    basket = Basket.of(table, multipliers, frequency)
    if basket.known.sum() < 2:
        raise DeseasonError(
            "The components, their weights and the index have no dates in common. Check the dates."
        )
    grouped = _all_groups(list(table), groups)
    named = {name: titles.get(name, name) for name in [*grouped, *table]}
    # Tables of contributions have columns of these names beside those of the groups.
    apart: dict[str, str] = {
        name: f"{name} (item)" for name in ("headline", "residual", "others") if name in grouped
    }
    grouped = {apart.get(name, name): items for name, items in grouped.items()}
    named |= {new: named[name] for name, new in apart.items()}
    total = basket.total() if total is None else total
    return Components(basket, total, grouped, named, tuple(notes))


def _multipliers(
    prices: pd.DataFrame, weights: Any, chain: Chain | None, weights_date: Any
) -> pd.DataFrame:
    dates, given = pd.DatetimeIndex(prices.index), as_weights(weights)
    table = given.to_frame().T if isinstance(given, pd.Series) else given
    for name in prices:
        if name not in table or not table[name].count():
            raise DeseasonError(f"The component {name} has no weight. Give it one, or drop it.")
    table = table[prices.columns]
    if (table < 0).any(axis=None) or np.isinf(table).any(axis=None):
        raise DeseasonError("Weights must be finite and not negative. Correct them.")
    # Nothing is known of a year that has no weights.
    held = table.iloc[[0] * len(dates)] if len(table) == 1 else table.reindex(dates.year)
    held = held.set_axis(dates)
    if chain == "december" or (chain is None and len(table) > 1):
        if weights_date is not None:
            raise DeseasonError(
                "Chained weights hold at each year's link. Give them no date."
                + hint("leave out weights_date")
            )
        return held / at(prices, fiscal_years(dates, 1) - pd.Timedelta(days=1))
    if weights_date is None:
        return held
    then = prices.loc[: pd.Timestamp(weights_date)].iloc[-1:]
    if then.empty or then.isna().any(axis=None) or pd.Timestamp(weights_date).year > dates[-1].year:
        raise DeseasonError(
            f"Not every component has a price at the date of the weights, {weights_date}. "
            "Correct the date, or drop those components."
        )
    return held / then.iloc[0]


def _all_groups(
    items: list[str], groups: Mapping[str, Collection[str]]
) -> dict[str, tuple[str, ...]]:
    left = list(items)
    for name, members in groups.items():
        if name in items and list(members) != [name]:
            raise DeseasonError(f"A group and a component are both called {name}. Rename one.")
        for item in members:
            if item not in left:
                why = "is in two groups" if item in items else f"of {name} is no component"
                raise DeseasonError(f"{item} {why}. Put each component in one group at most.")
            left.remove(item)
    return {name: tuple(group) for name, group in groups.items() if group} | {n: (n,) for n in left}
