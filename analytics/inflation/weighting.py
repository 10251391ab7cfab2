"""From the prices of items and their weights to a basket, with the checks that this needs."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from analytics.aggregates.system import System
from analytics.aggregates.weights import as_weights
from analytics.errors import DeseasonError, hint
from analytics.inflation.basket import Basket, filled
from analytics.inflation.components import Components
from analytics.inflation.levels import Levels
from analytics.inflation.prices import NO_QUOTE, at, fiscal_years, quoted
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
    parents: Mapping[str, str] = {},
    special: Collection[str] = (),
) -> Components:
    """The items of a price index, for contributions, exclusions and core measures.

    Args:
        prices: The index of each item. Items must not overlap, unless `parents` says how.
        weights: One for each item, on any scale; or a table by date, with a row for each year.
        headline: The published index; by default the items are added up.
        chain: Under `december`, the default for weights of several years, they are shares of
            spending at the end of the year before. Under `none` they multiply the indices.
        weights_date: The period in which fixed weights were shares of spending, if that is not
            the base of the indices.
        groups: The items of each group, by its name.
        parents: For each series within a group that has prices of its own, that group.
        special: Published aggregates among the prices that are no part of the basket.
    """
    if chain not in (None, "none", "december"):
        raise DeseasonError(f"A basket cannot be chained by {chain!r}. Use none or december.")
    if prices.empty or prices.columns.has_duplicates:
        raise DeseasonError("A basket needs components, each with a name of its own. Give some.")
    grid = regularize(prices.iloc[:, 0] if headline is None else headline)
    columns, notes = {}, []
    # Of hundreds of items, most lie on the headline's dates and have only plain prices.
    alike = prices.index.isin(grid.values.index).all() and prices.index.is_monotonic_increasing
    plain = ((prices > 0) & (prices != NO_QUOTE)).sum() == prices.count()
    plain &= (prices.notna() & prices.shift().notna()).any() & alike & prices.index.is_unique
    for name, column in prices.items():
        if plain[name]:
            columns[name] = column.astype(float).reindex(grid.values.index)
            continue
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
    whole, total = pd.DataFrame(columns), None if headline is None else quoted(grid.values)[0]
    table, inner = whole.drop(columns=list(special)), [n for n in parents if parents[n]]
    multipliers, held = _multipliers(filled(table), weights, chain, weights_date, inner)
    if not inner:
        found = _components(table, multipliers, grid.frequency, total, groups, titles, notes)
    else:
        dates = table.index if total is None else total.index
        table, multipliers, held = (each.reindex(dates) for each in (table, multipliers, held))
        levels = Levels(table, multipliers, held, _checked(parents, list(table)), grid.frequency)
        found = _with_levels(levels, total, groups, titles, notes)
    named = {name: titles.get(name, name) for name in special}
    aside = whole[list(special)].reindex(found.headline.index).rename(columns=named)
    return replace(found, special=aside if special else None)


def _checked(parents: Mapping[str, str], names: list[str]) -> dict[str, str]:
    for name in names:
        seen = [name]
        while above := parents.get(seen[-1]):
            if above in seen or above not in names:
                raise DeseasonError(f"{above} cannot be the group of {seen[-1]}. Name another.")
            seen.append(above)
    return {name: parents.get(name, "") for name in names}


def _with_levels(
    levels: Levels,
    total: pd.Series | None,
    groups: Mapping[str, Collection[str]],
    titles: Mapping[str, str],
    notes: list[str],
) -> Components:
    top, basket = levels.top, levels.finest()
    found = _components(
        top.prices.where(top.quoted), top.weights, top.frequency, total, groups, titles, notes
    )
    grouped = {
        name: tuple(i for n in members for i in (n, *levels.below(n)) if i in basket.prices)
        for name, members in found.groups.items()
    }
    named = found.titles | {name: titles.get(name, name) for name in levels.parents}
    return replace(found, basket=basket, groups=grouped, titles=named, levels=levels)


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
    prices: pd.DataFrame,
    weights: Any,
    chain: Chain | None,
    weights_date: Any,
    inner: Collection[str],
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """With the weights by date. An `inner` series that lacks one is stood for by its group."""
    dates, given = pd.DatetimeIndex(prices.index), as_weights(weights)
    table = given.to_frame().T if isinstance(given, pd.Series) else given
    for name in prices:
        if name not in inner and (name not in table or not table[name].count()):
            raise DeseasonError(f"The component {name} has no weight. Give it one, or drop it.")
    table = table.reindex(columns=prices.columns)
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
        return held / at(prices, fiscal_years(dates, 1) - pd.Timedelta(days=1)), held
    if weights_date is None:
        return held, held
    then = prices.loc[: pd.Timestamp(weights_date)].iloc[-1:]
    lacking = then.drop(columns=list(inner)).isna().any(axis=None)
    if then.empty or lacking or pd.Timestamp(weights_date).year > dates[-1].year:
        raise DeseasonError(
            f"Not every component has a price at the date of the weights, {weights_date}. "
            "Correct the date, or drop those components."
        )
    return held / then.iloc[0], held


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
