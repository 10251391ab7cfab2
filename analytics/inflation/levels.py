"""A basket with levels: the finest complete one of each year, and what any series contributes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from analytics.inflation.basket import Basket, filled
from analytics.inflation.prices import months_before
from analytics.series.frequency import Frequency

# Items stand for their group if they have this share of its weight. Agencies leave some unpriced.
COMPLETE = 0.97


@dataclass(frozen=True, eq=False)
class Levels:
    """`parents` has each series' group, or the empty text at the top level.

    Attributes:
        multipliers: What each price is multiplied by, as `Basket.weights`.
        weights: As published, by date.
    """

    prices: pd.DataFrame
    multipliers: pd.DataFrame
    weights: pd.DataFrame
    parents: Mapping[str, str]
    frequency: Frequency

    @cached_property
    def members(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for name, parent in self.parents.items():
            found.setdefault(parent, []).append(name)
        return found

    @cached_property
    def top(self) -> Basket:
        names = self.members[""]
        return Basket.of(self.prices[names], self.multipliers[names], self.frequency)

    def below(self, name: str) -> Iterator[str]:
        for member in self.members.get(name, ()):
            yield member
            yield from self.below(member)

    def above(self, name: str) -> list[str]:
        """The outermost first."""
        return [*self.above(parent), parent] if (parent := self.parents[name]) else []

    def finest(self) -> Basket:
        """In each year, a group gives way to its items if they are complete.

        They must have prices for the year before too, or their annual rates would be missing.
        """
        years, priced = self.prices.index.year, filled(self.prices).notna()
        weights = self.weights.where(self.multipliers > 0).groupby(years).first().fillna(0)
        # An item that is only late for the last period does not count as lacking.
        priced, dated = priced[:-1], years[:-1]
        groups = priced[[parent or name for name, parent in self.parents.items()]].to_numpy()
        lacking = (~priced[list(self.parents)] & groups).groupby(dated).any()
        lacking = lacking.reindex(weights.index, fill_value=False)
        weights = weights.mask(lacking | lacking.shift(fill_value=False), 0)
        by_year = {name: column.to_numpy() for name, column in weights.items()}
        scales: dict[str, np.ndarray] = {}

        def descend(name: str, scale: np.ndarray) -> None:
            members, own = self.members.get(name, []), by_year[name]
            share = sum(by_year[each] for each in members) / np.where(own > 0, own, np.inf)
            split = abs(share - 1) <= 1 - COMPLETE
            for member in members:
                descend(member, split * (by_year[member] > 0) * scale / np.where(split, share, 1))
            if (kept := scale * ~split * (own > 0)).any():
                scales[name] = kept

        for name in self.members[""]:
            descend(name, np.ones(len(weights)))
        names = [name for name in self.parents if name in scales]
        used = pd.DataFrame(scales, weights.index).loc[years, names].to_numpy()
        multipliers = self.multipliers[names] * used
        return Basket.of(self.prices[names], multipliers, self.frequency)

    def contributions(self, names: Sequence[str], annual: bool) -> pd.DataFrame:
        """Points of the headline's rate, each from that series' own prices and weights."""
        top, prices = self.top, filled(self.prices[list(names)])
        scale = top.quantities.sum(axis=1) / top.weights.where(top.quantities > 0).sum(axis=1)
        steps = self.multipliers[list(names)].mul(scale, axis=0) * prices.diff()
        points, gaps, total = steps.fillna(0).cumsum(), steps.isna().cumsum(), top.total()

        def earlier(values: pd.DataFrame) -> pd.DataFrame:
            return months_before(values, self.frequency, 12) if annual else values.shift(1)

        found = 100 * (points - earlier(points)).div(earlier(total).where(total.notna()), axis=0)
        return found.where(gaps == earlier(gaps))
