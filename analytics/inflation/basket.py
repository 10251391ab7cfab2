"""The items of a price index: what each contributes, and the index without some of them."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from analytics.errors import DeseasonError
from analytics.inflation.prices import Dated, months_before
from analytics.series.frequency import Frequency

# A period counts as missing unless this share of the basket has a price in it.
LEAST_COVERAGE = 0.75


@dataclass(frozen=True, eq=False)
class Basket:
    """Items that do not overlap, on one regular grid.

    Attributes:
        prices: Each item's index, with inner gaps filled in.
        quoted: Whether each price was observed.
        weights: What each price is multiplied by, in relation to the others of its period.
    """

    prices: pd.DataFrame
    quoted: pd.DataFrame
    weights: pd.DataFrame
    frequency: Frequency

    @classmethod
    def of(cls, prices: pd.DataFrame, weights: pd.DataFrame, frequency: Frequency) -> "Basket":
        return cls(filled(prices), prices.notna(), weights.fillna(0), frequency)

    @cached_property
    def quantities(self) -> pd.DataFrame:
        """The weights, scaled so that the index has no jump when they, or the items, change.

        Each period's also value the prices of the period before to the index of that one.
        """
        before = self.prices.shift(1)
        before = before.where(before.notna().any(axis=1), self.prices, axis=0)
        held = self.weights.where(self.prices.notna() & before.notna(), 0)
        old, new = ((held * prices).sum(axis=1) for prices in (before, self.prices))
        level = 100 * (new / old).fillna(1).cumprod()
        return held.mul(level / new, axis=0).fillna(0)

    @cached_property
    def known(self) -> pd.Series:
        """The periods in which enough of the basket was priced."""
        # An item that is late, or begins later, counts at its nearest price.
        values = self.weights * self.prices.ffill().bfill()
        return values.where(self.quoted).sum(axis=1) / values.sum(axis=1) >= LEAST_COVERAGE

    def total(self, prices: pd.DataFrame | None = None) -> pd.Series:
        """The index, or the same basket at other prices, such as adjusted ones."""
        prices = self.prices if prices is None else prices
        return (self.quantities * prices).sum(axis=1).where(self.known)

    def shares(self) -> pd.Series:
        """Each item's percentage of the basket in the latest period."""
        values = (self.quantities * self.prices)[self.known].iloc[-1].fillna(0)
        return 100 * values / values.sum()

    def without(self, items: Collection[str]) -> "Basket":
        kept = [item for item in self.prices if item not in items]
        if not self.quantities[kept].any(axis=None):
            raise DeseasonError("Nothing is left of the basket. Keep at least one component.")
        return Basket(self.prices[kept], self.quoted[kept], self.weights[kept], self.frequency)

    def contributions(self, annual: bool = True) -> pd.DataFrame:
        """Each item's points of the annual rate, or of the change from the period before.

        Summing each period's index points carries the split across a December link, where it
        equals Ribe's formula.
        """
        points = (self.quantities * self.prices.diff()).fillna(0).cumsum()
        total = self.total()

        def earlier(values: pd.DataFrame) -> pd.DataFrame:
            return months_before(values, self.frequency, 12) if annual else values.shift(1)

        return 100 * (points - earlier(points)).div(earlier(total).where(total.notna()), axis=0)


def filled(prices: Dated) -> Dated:
    """Inner gaps closed at a steady rate of change."""
    return prices.fillna(np.exp(np.log(prices).interpolate(limit_area="inside")))


def with_residual(contributions: pd.DataFrame, headline: pd.Series) -> pd.DataFrame:
    """Add the `headline` rate, and the `residual` that the components leave of it."""
    headline = headline.reindex(contributions.index)
    residual = headline - contributions.sum(axis=1, min_count=1)
    return pd.concat(
        [contributions, pd.DataFrame({"residual": residual, "headline": headline})], axis=1
    )


def index_without(basket: Basket, headline: pd.Series, items: Collection[str]) -> pd.Series:
    """The headline index without these items, starting at the headline's level.

    Weights are never exact. So a minority of the basket is taken out of the published index, as
    the report does, and only a majority is left out by adding up the rest.
    """
    rest, headline = basket.without(items), headline.reindex(basket.prices.index)
    before = basket.quantities * basket.prices.shift(1)
    dropped = list(items)
    if basket.shares()[dropped].sum() >= 50:
        index = rest.total()
    else:
        total = before.sum(axis=1)
        share = before[dropped].sum(axis=1) / total
        part = (basket.quantities * basket.prices.diff())[dropped].sum(axis=1) / total
        growth = (filled(headline).pct_change() - part) / (1 - share)
        # The headline holds an item even where its own price is not known, so the rest is added up.
        unknown = (~basket.quoted[dropped] & (basket.weights[dropped] != 0)).any(axis=1)
        growth = growth.mask(
            unknown | unknown.shift(fill_value=False), filled(rest.total()).pct_change()
        )
        index = (1 + growth.fillna(0)).cumprod().where(headline.notna() & basket.known)
    levels = (headline / index).dropna()
    return index * (levels.iloc[0] if len(levels) else 1)


def adjusted_through(basket: Basket, adjusted: pd.DataFrame, index: pd.Series) -> pd.Series:
    """The index adjusted indirectly: by the factor that its adjusted items imply."""
    return index.reindex(basket.prices.index) * basket.total(adjusted) / basket.total()
