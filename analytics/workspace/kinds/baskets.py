"""A price index with a basket of items, and making one from uploaded prices and weights."""

import datetime as dt
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from analytics.aggregates.structure import Weights
from analytics.aggregates.weights import plain_weights
from analytics.catalogue.kinds import Basket, Item
from analytics.errors import DeseasonError
from analytics.inflation.components import Components
from analytics.inflation.drafting import drafted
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

# Fixed weights are as a rule the latest, and say little of earlier years.
_RECENT_PERIODS = 60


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
        fixed = {
            name: item.weight for name, item in self.basket.components.items() if not item.special
        }
        return self.basket.weights or fixed if self.entry.uploaded else None

    def reweighed(self, new: Weights) -> dict[str, Any]:
        table = self.entry.to_table()["inflation"]
        if isinstance(new, pd.DataFrame):
            return {"inflation": table | {"weights": plain_weights(new), "weights_date": None}}
        for name, item in table["components"].items():
            item["weight"] = new.get(name)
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
    """`sums` are the series that hold others."""

    prices: pd.DataFrame
    headline: str | None
    basket: Basket
    sums: list[str]
    parts: Components

    @property
    def gap(self) -> float | None:
        """Points between the annual rates of the items and the headline, of late."""
        whole = self.parts.levels.top if self.parts.levels else self.parts.basket
        rates = (
            rate_over(index, self.parts.basket.frequency, 12)
            for index in (whole.total(), self.parts.headline)
        )
        gap = (next(rates) - next(rates)).abs().dropna()[-_RECENT_PERIODS:].mean()
        return float(gap) if self.headline and pd.notna(gap) else None


def draft(
    desk: Desk,
    prices: pd.DataFrame,
    listed: WeightList,
    rows: Mapping[str, int],
    headline: str | None = None,
    weights_date: dt.date | str | None = None,
    corrections: Mapping[str, str] = {},
    titles: Mapping[str, str] = {},
) -> Draft:
    """As `drafted` finds it. `titles` outrank those of the list."""
    given = [prices, listed, rows, headline, weights_date, corrections]
    if (found := desk.memory.get(key := ("drafted", fingerprint(given)))) is None:
        found = drafted(prices, listed, rows, headline, weights_date, corrections)
        desk.memory.put(key, found, 100_000)
    outline, titles, fixed = found.outline, found.titles | {**titles}, not listed.yearly
    basket = Basket(
        components={
            name: Item(
                title=titles[name] * (titles[name] != name),
                group=found.groups.get(name, ""),
                parent=outline.parents.get(name, ""),
                special=name not in outline.parents,
                weight=found.weights.get(name) if fixed else None,
            )
            for name in (*outline.parents, *outline.special)
        },
        weights=None if fixed else plain_weights(found.weights),
        weights_date=found.weights_date,
    )
    headline = outline.headline
    kept = prices[[*basket.components, *filter(None, [headline])]].dropna(how="all")
    parts = components(desk, basket, kept, kept[headline].dropna() if headline else None)
    sums = [name for name in outline.parents if name in outline.parents.values()]
    return Draft(kept, headline, basket, sums, parts)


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
            parents={name: item.parent for name, item in items.items() if item.parent},
            special=[name for name, item in items.items() if item.special],
        )
        desk.memory.put(key, parts, 40 * parts.basket.prices.size)
    return parts
