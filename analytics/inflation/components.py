"""A price index with its named items and groups, before and after they are adjusted."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.adjustment.spec import Spec
from analytics.errors import DeseasonError
from analytics.inflation.basket import Basket, adjusted_through, index_without, with_residual
from analytics.inflation.core import THRESHOLD, TRIM, core_measures
from analytics.inflation.levels import COMPLETE, Levels
from analytics.inflation.prices import Prices
from analytics.inflation.rates import Annualise, rate_over
from analytics.inflation.seasonal import factors_by_component, factors_by_year
from analytics.series.frequency import Frequency

# The headline's other settings, such as its outliers and its model, are its own.
_SHARED = ("method", "transform", "calendar", "region_weights", "events", "outliers", "week_label")


def item_spec(headline: Spec, frequency: Frequency) -> Spec:
    """Seasons too weak for a test to find in one item still add up, so each item gets factors.

    Those are ratios, as prices are. A choice for each item would often be a near tie.
    """
    cycles = ("year",) if frequency.per_year < 60 else "auto"
    spec = Spec(cycles=cycles, closed=(), **{name: getattr(headline, name) for name in _SHARED})
    return spec.replace(transform="log") if spec.transform == "auto" else spec


@dataclass(frozen=True, eq=False)
class AdjustedItems:
    """Each item's `adjusted` index, and its seasonal `factors` around 100."""

    adjusted: pd.DataFrame
    factors: pd.DataFrame
    notes: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Components:
    """`groups` share out the basket's items; an item that stands alone is a group of one.

    With `levels`, the groups are the top level and the basket is the finest. `special` has the
    prices of published aggregates outside them, such as all items except energy.
    """

    basket: Basket
    headline: pd.Series
    groups: dict[str, tuple[str, ...]]
    titles: dict[str, str]
    notes: tuple[str, ...] = ()
    levels: Levels | None = None
    special: pd.DataFrame | None = None

    def items_in(self, names: Collection[str]) -> list[str]:
        """The items that these groups and items stand for."""
        names = [names] if isinstance(names, str) else names
        if unknown := [name for name in names if name not in self.titles]:
            known = ", ".join(list(self.titles)[:12]) + ", …" * (len(self.titles) > 12)
            raise DeseasonError(f"There is no component {unknown[0]!r}. Choose among {known}.")
        return list(dict.fromkeys(item for name in names for item in self._items_of(name)))

    def _items_of(self, name: str) -> Collection[str]:
        if name in self.groups or not self.levels:
            return self.groups.get(name, (name,))
        return [each for each in (name, *self.levels.below(name)) if each in self.basket.prices]

    def members(self, name: str) -> list[str]:
        """The series one level below a group."""
        if self.levels and name in self.levels.parents:
            return self.levels.members.get(name, [])
        own = self.groups.get(name, ())
        top = self.levels.members[""] if self.levels else own
        return [each for each in top if each != name and {*self._items_of(each)} <= {*own}]

    def notes_within(self, name: str) -> list[str]:
        """A warning, if the members of this group do not weigh what it does in the latest year."""
        if not self.levels or name not in self.levels.parents or not self.members(name):
            return []
        weights = self.levels.weights[self.levels.weights[name] > 0].iloc[-1:]
        share = (weights[self.members(name)].sum(axis=1) / weights[name]).mean()
        if not abs(share - 1) > 1 - COMPLETE:
            return []
        return [
            f"The items of {self.titles[name]} weigh {share:.0%} of it, so their contributions do "
            "not add up to its own. Check their weights, and whether one has no prices."
        ]

    def shares_of(self, names: Collection[str]) -> pd.Series:
        """Percentages of the basket in the latest period."""
        shares = self.basket.shares()
        return pd.Series({name: shares[list(self._items_of(name))].sum() for name in names})

    def group_shares(self) -> pd.Series:
        return self.shares_of(self.groups)

    def observed(self) -> dict[str, pd.Series]:
        """Each item's prices as they were quoted."""
        return dict(self.basket.prices.where(self.basket.quoted).items())

    def adjust(self, headline: Spec | None = None, **settings: Any) -> AdjustedItems:
        """Adjust every item, one after the other, with the headline's calendar and method."""
        from analytics.adjusting import adjust

        spec = item_spec(headline or Spec(), self.basket.frequency).replace(**settings)
        results: dict[str, Adjustment | DeseasonError] = {}
        for name, prices in self.observed().items():
            try:
                results[name] = adjust(prices, spec)
            except DeseasonError as error:
                results[name] = error
        return self.adjusted_as(results)

    def adjusted_as(self, results: Mapping[str, Adjustment | DeseasonError]) -> AdjustedItems:
        """An item that was refused counts as having no season, and gets a note."""
        basket = self.basket
        done = {name: Prices.of(r) for name, r in results.items() if isinstance(r, Adjustment)}
        if not done:
            raise DeseasonError(f"No component can be adjusted. {next(iter(results.values()))}")
        shape = {"index": basket.prices.index, "columns": basket.prices.columns, "dtype": float}
        adjusted = pd.DataFrame({name: prices.adjusted for name, prices in done.items()}, **shape)
        factors = pd.DataFrame({name: prices.factors for name, prices in done.items()}, **shape)
        factors = factors.fillna(100)
        # A filled price is adjusted by its factor, so that raw and adjusted totals agree on it.
        adjusted = adjusted.where(basket.quoted).fillna(100 * basket.prices / factors)
        for name, result in results.items():
            # A season that X-11 cannot identify would only add noise to the changes.
            if isinstance(result, Adjustment) and result.statistics.get("m7", 0) > 1:
                adjusted[name] = basket.prices[name]
        notes = [
            f"{self.titles[name]} is left unadjusted. {error}"
            for name, error in results.items()
            if name not in done
        ]
        return AdjustedItems(adjusted, factors, tuple(notes))

    def contributions(
        self, annual: bool = True, grouped: bool = True, within: str = ""
    ) -> pd.DataFrame:
        """Points of the unadjusted rate. With the `residual` they add up to the `headline`.

        `within` a group they are those of its members, and the `headline` is the group's own.
        """
        if within:
            if not (members := self.members(within)):
                raise DeseasonError(f"{within!r} is no group of the basket. Name one that is.")
            table = self._points([*members, within], annual)
            return with_residual(table[members], table[within])
        table = self._points(self.groups, annual) if grouped else self.basket.contributions(annual)
        headline = self.headline
        if annual:
            return with_residual(table, rate_over(headline, self.basket.frequency, 12))
        return with_residual(table, 100 * (headline / headline.shift(1) - 1))

    def _points(self, names: Collection[str], annual: bool) -> pd.DataFrame:
        if self.levels:
            known = self.levels.parents
            parts = {name: [name] if name in known else self.members(name) for name in names}
            table = self.levels.contributions([n for each in parts.values() for n in each], annual)
            table = table.loc[:, ~table.columns.duplicated()]
        else:
            parts = {name: list(self._items_of(name)) for name in names}
            table = self.basket.contributions(annual)
        return pd.DataFrame({n: table[own].sum(axis=1, min_count=1) for n, own in parts.items()})

    def without(self, names: Collection[str], items: AdjustedItems | None = None) -> Prices:
        """The index without these groups or items, adjusted through the others if they are."""
        dropped = self.items_in(names)
        index = index_without(self.basket, self.headline, dropped)
        if levels := self.levels:
            # In a year in which only its group is known, an item cannot be taken out.
            named = [names] if isinstance(names, str) else names
            holding = {g for name in named if name in levels.parents for g in levels.above(name)}
            whole = self.basket.weights.filter(items=holding - {*dropped})
            index = index.mask((whole > 0).any(axis=1))
        adjusted = factors = index * np.nan
        if items is not None:
            rest = self.basket.without(dropped)
            adjusted, factors = adjusted_through(rest, items.adjusted, index), _factors(rest, items)
        return Prices(index, adjusted, factors, self.basket.frequency)

    def core(
        self,
        items: AdjustedItems,
        months: int = 12,
        trim: float = TRIM,
        threshold: float = THRESHOLD,
        annualise: Annualise = "compound",
    ) -> pd.DataFrame:
        """The `trimmed_mean`, the `weighted_median` and the `share_above` the threshold."""
        return core_measures(self.basket, items.adjusted, months, trim, threshold, annualise)

    def seasonality(self, items: AdjustedItems, fiscal_start: int = 1) -> pd.DataFrame:
        """The average factors, peak, trough, range and class of each item and larger group."""
        factors = dict(items.factors.where(self.basket.prices.notna()).items())
        for name, members in self.groups.items():
            if name not in factors or len(members) > 1:
                others = [item for item in self.basket.prices if item not in members]
                factors[name] = _factors(self.basket.without(others), items)
        frequency = self.basket.frequency
        long = {n: f for n, f in factors.items() if f.count() >= 2 * frequency.per_year}
        if not long:
            raise DeseasonError("No component has two years of prices. Give longer series.")
        return factors_by_component(
            {name: factors_by_year(f, frequency, fiscal_start) for name, f in long.items()}
        )


def _factors(basket: Basket, items: AdjustedItems) -> pd.Series:
    """The seasonal factors that its items give a basket."""
    values = basket.quantities * basket.prices
    return values.sum(axis=1) / (values / items.factors[values.columns]).sum(axis=1)
