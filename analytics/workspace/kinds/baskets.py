"""A price index with a basket of items, and making one from uploaded prices and weights."""

import datetime as dt
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from analytics.aggregates.structure import Weights
from analytics.aggregates.weights import as_weights, plain_weights
from analytics.catalogue.kinds import Basket, Item
from analytics.errors import DeseasonError
from analytics.inflation import outline
from analytics.inflation.components import Components
from analytics.inflation.rates import rate_over
from analytics.inflation.weighting import price_basket
from analytics.jobs.codec import fingerprint
from analytics.sources.weight_lists import WeightList
from analytics.workspace.base.desk import Desk
from analytics.workspace.definitions import defining
from analytics.workspace.kinds.protocol import Link
from analytics.workspace.kinds.singles import Series
from analytics.workspace.kinds.weighted import Weighted
from analytics.workspace.series.named_files import table_of


class PriceIndex(Series, Weighted):
    @property
    def basket(self) -> Basket:
        return self.entry.inflation or Basket()

    def links(self, desk: Desk) -> Iterator[Link]:
        yield from super().links(desk)
        basket = self.basket
        ids = () if self.entry.uploaded or basket.file else basket.components
        known = defining.by_any_name(desk) if ids or basket.official else {}
        yield from (Link("item", known[id]) for id in (*ids, basket.official) if id and id in known)

    def weights(self) -> object:
        fixed = {name: item.weight for name, item in self.basket.components.items()}
        return self.basket.weights or fixed if self.entry.uploaded else None

    def reweighed(self, new: Weights) -> dict[str, Any]:
        table = self.entry.to_table()["inflation"]
        if isinstance(new, pd.DataFrame):
            return {"inflation": table | {"weights": plain_weights(new), "weights_date": None}}
        for name, item in table["components"].items():
            item["weight"] = new[name]
        return {"inflation": table}

    def added_up(self, desk: Desk) -> pd.Series:
        return components(desk, self.basket, table_of(desk, self.entry), None).headline.dropna()

    def vintage_of(self, desk: Desk, columns: pd.DataFrame) -> pd.Series:
        """The published index among the prices, or else the items added up."""
        if self.entry.column:
            return columns[self.entry.column].dropna()
        return components(desk, self.basket, columns, None).headline.dropna()


@dataclass(frozen=True, eq=False)
class Draft:
    """`sums` are the series that hold others, and so are no items. `suspects` may be such."""

    prices: pd.DataFrame
    headline: str | None
    basket: Basket
    sums: list[str]
    suspects: list[str]
    parts: Components

    @property
    def gap(self) -> float | None:
        """Points between the annual rates of the items and the headline, on average."""
        rates = (
            rate_over(index, self.parts.basket.frequency, 12)
            for index in (self.parts.basket.total(), self.parts.headline)
        )
        gap = (next(rates) - next(rates)).abs().mean()
        return float(gap) if self.headline and pd.notna(gap) else None


def draft(
    desk: Desk,
    prices: pd.DataFrame,
    listed: WeightList,
    rows: Mapping[str, int],
    headline: str | None = None,
    weights_date: dt.date | str | None = None,
    declared: Collection[str] = (),
) -> Draft:
    """`rows` has each series' row of the list. The empty text stands for no headline or date."""
    names = sorted(rows, key=rows.__getitem__)
    table = listed.values.iloc[[rows[name] for name in names]].set_axis(names)
    table = table.dropna(how="all")
    sums = outline.groups_in(prices, table, [*declared, headline or ""])
    items = outline.latest_of(table).drop([*sums, *declared, headline], errors="ignore")
    titles = {name: listed.title_of(name, rows[name]) for name in names}
    if len(items) < 2:
        raise DeseasonError("Fewer than two series have a weight. Match them in the table.")
    if headline is None:
        headline = outline.headline_among(
            prices, [n for n in prices if n not in items], table.loc[items.index]
        )
    inner = {name for each in sums if each != headline for name in sums[each]}
    groups = {name: listed.groups[rows[name]] for name in items.index} | {
        item: titles[name]
        for name in sums.keys() - inner - {headline}
        for item in outline.items_of(name, sums)
    }
    fixed = not listed.yearly
    if fixed and headline and weights_date is None:
        weights_date = outline.date_of_weights(prices, items, prices[headline])
    basket = Basket(
        components={
            n: Item(
                title=titles[n] * (titles[n] != n), group=groups[n], weight=w if fixed else None
            )
            for n, w in _checked(items)
        },
        weights=None if fixed else plain_weights(as_weights(table.loc[items.index].T)),
        weights_date=pd.Timestamp(weights_date).date() if fixed and weights_date else None,
    )
    kept = prices[[*items.index, *filter(None, [headline])]].dropna(how="all")
    parts = components(desk, basket, kept, kept[headline].dropna() if headline else None)
    held = [name for name in dict.fromkeys([*sums, *declared]) if name != headline]
    suspects = list(outline.groups_in(prices, table.loc[items.index], strict=False))
    return Draft(kept, headline or None, basket, held, suspects, parts)


def add(
    desk: Desk, made: Draft, table: Mapping[str, Any], author: str = "", how: Mapping[str, str] = {}
) -> str:
    if not table.get("title"):
        raise DeseasonError("The title is empty. Give one.")
    body = {**table, "price_index": True, "uploaded": True, "column": made.headline}
    body["inflation"] = made.basket.model_dump(mode="json", exclude_defaults=True)
    with desk.store.writing():
        index = made.parts.headline.dropna()
        entry = defining.add(desk, table["title"], body, index, author=author)
        desk.store.visitors.add(None, entry.key, "series", {**how}, made.prices.to_parquet())
    return entry.id


def components(
    desk: Desk,
    basket: Basket,
    prices: pd.DataFrame,
    headline: pd.Series | None,
    weights: Any = None,
    titles: Mapping[str, str] = {},
) -> Components:
    """With no `headline` the items are added up. `weights` are those of a file."""
    items = basket.components
    if weights is None:
        weights = basket.weights or {name: item.weight for name, item in items.items()}
    titles = {name: item.title or titles.get(name, name) for name, item in items.items()}
    key = ("basket", fingerprint([basket, prices, weights, headline, titles]))
    if (parts := desk.memory.get(key)) is None:
        groups: dict[str, Collection[str]] = {
            group: [name for name, item in items.items() if item.group == group]
            for group in dict.fromkeys(item.group for item in items.values() if item.group)
        }
        parts = price_basket(
            prices[list(items)],
            weights,
            headline=headline,
            chain=basket.chain,
            weights_date=basket.weights_date,
            groups=groups,
            titles=titles,
        )
        desk.memory.put(key, parts, 40 * parts.basket.prices.size)
    return parts


def _checked(weights: pd.Series) -> list[tuple[str, float]]:
    if (weights < 0).any():
        raise DeseasonError(f"The weight of {weights.idxmin()} is negative. Correct it.")
    return list(weights.items())
