"""From an agency's table of prices and its list of weights to what a basket is made of."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from analytics.aggregates.structure import Weights
from analytics.aggregates.weights import as_weights
from analytics.errors import DeseasonError
from analytics.inflation.components import Components
from analytics.inflation.prices import quoted
from analytics.inflation.tree.finding import Outline, date_of_weights, find_outline
from analytics.inflation.weighting import Chain, price_basket
from analytics.sources.weight_lists import WeightList

# A series with fewer prices has no annual rate.
_FEWEST_PRICES = 4


@dataclass(frozen=True, eq=False)
class Drafted:
    """`groups` has the list's own heading for each top-level series that has one."""

    outline: Outline
    weights: Weights
    weights_date: dt.date | None
    titles: dict[str, str]
    groups: dict[str, str]

    def basket(
        self, prices: pd.DataFrame, headline: pd.Series, chain: Chain | None = None
    ) -> Components:
        outline = self.outline
        return price_basket(
            prices[[*outline.parents, *outline.special]],
            self.weights,
            headline=headline,
            chain=chain,
            weights_date=self.weights_date,
            groups={
                g: [n for n in self.groups if self.groups[n] == g] for g in self.groups.values()
            },
            titles=self.titles,
            parents=outline.parents,
            special=outline.special,
        )


def drafted(
    prices: pd.DataFrame,
    listed: WeightList,
    rows: Mapping[str, int],
    headline: str | None = None,
    weights_date: dt.date | str | None = None,
    corrections: Mapping[str, str] = {},
) -> Drafted:
    """`rows` has each series' row of the list. The empty text stands for no headline or date."""
    prices = quoted(prices.loc[:, ~(prices < 0).any()])[0]
    prices = prices.loc[:, prices.count() >= _FEWEST_PRICES]
    series = {row: name for name, row in rows.items() if name in prices}
    # Lines without prices are needed for the sums.
    names = [series.get(row, f"line {row + 1} of the weights") for row in range(len(listed.labels))]
    table = listed.values.set_axis(names)
    if (negative := (table.loc[list(series.values())] < 0).any(axis=1)).any():
        raise DeseasonError(f"The weight of {negative.idxmax()} is negative. Correct it.")
    codes = {name: listed.code_of(series.get(row, ""), row) for row, name in enumerate(names)}
    outline = find_outline(prices, table, codes, headline, corrections)
    titles = {
        name: listed.title_of(series.get(row, listed.labels[row][0]), row)
        for row, name in enumerate(names)
    }
    weights = table.loc[list(outline.parents)]
    if not listed.yearly and outline.headline and weights_date is None:
        weights_date = date_of_weights(
            prices, weights.iloc[:, 0][outline.top], prices[outline.headline]
        )
    groups = {name: listed.groups[rows[name]] for name in outline.top}
    groups |= {
        name: titles[heading] for name, heading in outline.headings.items() if name in groups
    }
    return Drafted(
        outline,
        as_weights(weights.T) if listed.yearly else weights.iloc[:, 0],
        pd.Timestamp(weights_date).date() if weights_date and not listed.yearly else None,
        {name: titles[name] for name in series.values()},
        {name: group for name, group in groups.items() if group and group not in outline.parents},
    )
