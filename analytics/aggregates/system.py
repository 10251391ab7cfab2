"""A system of totals with its raw data, in which every total is a weighted sum year by year."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from analytics.adjustment.prepare.restating import restated
from analytics.adjustment.spec import Spec
from analytics.aggregates import chaining
from analytics.aggregates.alignment import closed_as_zeros, common_span, on_one_grid, period_name
from analytics.aggregates.current_prices import reference_year
from analytics.aggregates.structure import ROOT, Linking, Node, ordered, unknown_error
from analytics.aggregates.weights import as_given, by_year, is_average, overlap_notes
from analytics.errors import DeseasonError, hint
from analytics.series.frequency import Frequency
from analytics.series.temporal import complete_years


@dataclass(frozen=True, eq=False)
class System:
    """Series without components are the leaves.

    Attributes:
        raw: A column for each leaf, and for each total as its raw components give it.
        published: The publisher's own figures, for the totals that have them.
        shares: For each total, the weights that it was given, by year and component.
        multipliers: Likewise, what multiplies each component: the modified weights of a chain.
        base_year: The year that an index is based on, if known.
        valued: For each chain whose level is that of its components' values, the year of those.
    """

    root: str
    nodes: dict[str, Node]
    titles: dict[str, str]
    frequency: Frequency
    raw: pd.DataFrame
    published: dict[str, pd.Series]
    shares: dict[str, pd.DataFrame]
    multipliers: dict[str, pd.DataFrame]
    linking: Linking
    base_year: int | None
    notes: tuple[str, ...]
    valued: dict[str, int] = field(default_factory=dict)

    @cached_property
    def order(self) -> list[str]:
        """Every leaf and total, each after its components."""
        return ordered(self.nodes, self.root)

    @property
    def leaves(self) -> list[str]:
        return [name for name in self.order if name not in self.nodes]

    @property
    def totals(self) -> list[str]:
        return [name for name in self.order if name in self.nodes]

    @property
    def dates(self) -> pd.DatetimeIndex:
        return pd.DatetimeIndex(self.raw.index)

    @property
    def chained(self) -> bool:
        return any(self.nodes[name].chain != "none" for name in self.totals)

    @property
    def rebased_to(self) -> int | None:
        """The base year, if the root is an index with data in that year."""
        known = self.dates.year[self.raw[self.root].notna()]
        is_index = is_average(self.nodes[self.root]) and self.root not in self.valued
        return self.base_year if is_index and self.base_year in known else None

    @property
    def lacks_level(self) -> bool:
        """Whether the root is a chain that is a mere index, whatever its components' units."""
        known = self.base_year or self.root in self.published or self.root in self.valued
        return self.nodes[self.root].chain != "none" and not known

    def own(self, name: str) -> pd.Series:
        """The raw series, less the years after it has left the total."""
        values = self.raw[name]
        if (
            name in self.nodes
            or pd.notna(values.iloc[-1])
            or self.leaf_multipliers()[name].iloc[-1]
        ):
            return values
        return values.loc[: values.last_valid_index()]

    def below(self, name: str) -> Self:
        """The system of one of the totals."""
        if name not in self.nodes:
            raise unknown_error(name, self.totals, "group")
        names = ordered(self.nodes, name)
        totals = [each for each in names if each in self.nodes]
        return replace(
            self,
            root=name,
            nodes={each: self.nodes[each] for each in totals},
            raw=self.raw[names],
            published={each: self.published[each] for each in totals if each in self.published},
            shares={each: self.shares[each] for each in totals},
            multipliers={each: self.multipliers[each] for each in totals},
        )

    def combine(self, leaves: pd.DataFrame, linking: Linking | None = None) -> pd.DataFrame:
        """Other values of the leaves, such as adjusted ones, with every total made from them."""
        return self.combine_with_weights(leaves, linking)[0]

    def combine_with_weights(
        self, leaves: pd.DataFrame, linking: Linking | None = None
    ) -> tuple[pd.DataFrame, dict[str, pd.DataFrame]]:
        """Also the multipliers that were used. Rows past the system's end keep the last ones."""
        values, used = {name: leaves[name] for name in self.leaves}, {}
        for name in self.totals:
            node, weights = self.nodes[name], self.multipliers[name]
            if node.chain != "none" and (linking or self.linking) == "unchain":
                parts = pd.DataFrame({each: values[each] for each in node.components})
                levels = chaining.link_levels(parts[: len(self.raw)], self.frequency, node.chain)
                levels = levels.loc[weights.index[0] :]
                first = float(weights.iloc[0] @ levels.iloc[0])
                weights = chaining.modified_weights(levels, self.shares[name], first)
            values[name], used[name] = chaining.weighted_sum(weights, values), weights
        return pd.DataFrame(values), used

    def leaf_multipliers(self) -> pd.DataFrame:
        """For each period, what multiplies each leaf in the root, through every level."""
        reach = {name: np.zeros(len(self.raw)) for name in self.order}
        reach[self.root] += 1
        for name in reversed(self.totals):
            for each, weights in chaining.per_period(self.multipliers[name], self.dates).items():
                reach[each] += reach[name] * weights.to_numpy()
        return pd.DataFrame({name: reach[name] for name in self.leaves}, self.dates)


def build(
    data: Mapping[str, pd.Series],
    nodes: Mapping[str, Node],
    *,
    titles: Mapping[str, str] = {},
    spec: Spec | None = None,
    linking: Linking = "modified-weights",
    base_year: int | None = None,
    notes: Sequence[str] = (),
    by_values: bool = True,
) -> System:
    """Check the totals under ROOT and compute them. `spec` restates the data and gives the span.

    Without `by_values`, a chain of volumes does not take its level from their reference year.
    """
    spec, order = spec or Spec(), ordered(nodes, ROOT)
    nodes = {name: nodes[name] for name in order if name in nodes}
    leaves = [name for name in order if name not in nodes]
    names = [*leaves, *(node.total for node in nodes.values() if node.total)]
    titles = {name: titles.get(name) or name or "Total" for name in (*order, *names)}
    for name, node in nodes.items():
        _check(node, titles[name])
    data = {name: restated(data[name], spec) for name in names}
    frame, frequency, said = on_one_grid(data, titles, spec.timezone)
    if all(node.weights is None for node in nodes.values()):
        frame, closures = closed_as_zeros(frame, leaves, frequency, titles)
        said += closures
    # Weights that hold at one date need the data of that date, even outside the span.
    held = [node.weights_date for node in nodes.values() if node.weights_date]
    start, end = spec.start and min([spec.start, *held]), spec.end and max([spec.end, *held])
    frame = _between(frame, start, end)
    frame, cut = common_span(frame, leaves, frequency, titles, _weightless(frame, nodes, leaves))
    raw = {name: frame[name] for name in leaves}
    given_year, base_year = base_year, _base_year(frame[leaves], frequency, base_year)
    said += [note for node in nodes.values() for note in overlap_notes(node, titles)]
    published = {name: frame[node.total] for name, node in nodes.items() if node.total}
    shares, multipliers, valued = {}, {}, {}
    for name, node in nodes.items():
        parts = pd.DataFrame({each: raw[each] for each in node.components})
        if node.chain == "none":
            years = list(range(frame.index[0].year, frame.index[-1].year + 1))
            weights = shares[name] = by_year(name, nodes, years, titles)
        else:
            levels = chaining.link_levels(parts, frequency, node.chain)
            try:
                shares[name] = by_year(name, nodes, list(levels.index), titles)
            except DeseasonError:
                if levels.index[0] != frame.index[0].year:
                    raise
                # Weights from the year before cannot exist for the first: it takes the second's.
                levels = levels.iloc[1:]
                shares[name] = by_year(name, nodes, list(levels.index), titles)
            chaining.check_links(parts, shares[name], node.chain, titles)
            first = float(shares[name].iloc[0].abs() @ levels.iloc[0])
            weights = chaining.modified_weights(levels, shares[name], first)
            if by_values and node.chain == "annual-overlap" and name not in published:
                later = levels[levels.index > frame.index[0].year]
                values = as_given(name, nodes, list(later.index))
                year = reference_year(later, values, frequency.per_year)
                if year and given_year in (None, year) and not _base_year(parts, frequency, None):
                    valued[name] = year
        if node.weights_date:
            weights = _price_updated(weights, parts, published.get(name), node, frequency)
        elif name in valued:
            link = valued[name] + 1
            added = (levels.loc[link] * list(node.signs))[shares[name].loc[link] != 0].sum()
            weights = weights * added / (weights.loc[link] * levels.loc[link]).sum()
        elif node.chain != "none":
            weights = weights * _level(weights, parts, published.get(name), base_year)
        raw[name], multipliers[name] = chaining.weighted_sum(weights, parts), weights
    table = _between(pd.DataFrame(raw), spec.start, spec.end)
    if table[ROOT].count() == 0:
        raise DeseasonError("The total has no value from that start to that end. Widen the span.")
    if ROOT in valued:
        cut.append(
            f"The total is the sum of its components in {valued[ROOT]}, when their volumes equal "
            "their values at current prices."
        )
    elif nodes[ROOT].chain != "none" and not (base_year or ROOT in published):
        cut.append(
            "The total is an index, and not in its components' units. No base year or published "
            "total sets the level, so it starts at the weighted mean of its components. Its "
            "growth does not depend on that."
        )
    published = {name: values.reindex(table.index) for name, values in published.items()}
    return System(
        ROOT,
        nodes,
        titles,
        frequency,
        table,
        {name: values for name, values in published.items() if values.count()},
        shares,
        multipliers,
        linking,
        base_year,
        (*notes, *said, *cut, *_weight_notes(nodes[ROOT], frequency)),
        valued,
    )


def _weightless(frame: pd.DataFrame, nodes: Mapping[str, Node], leaves: list[str]) -> pd.DataFrame:
    """Where a leaf has no weight in any total, and so needs no value."""
    years = pd.DatetimeIndex(frame.index).year
    unused = pd.DataFrame(True, frame.index, leaves)
    for node in nodes.values():
        weights = node.weights
        for name in unused.columns.intersection([*node.components, *node.cross]):
            if isinstance(weights, pd.DataFrame) and name in weights:
                unused[name] &= (weights[name].reindex(years) == 0).to_numpy()
            else:
                unused[name] = False
    return unused


def _check(node: Node, title: str) -> None:
    if len(node.components) < 2:
        raise DeseasonError(f"{title} has fewer than two components. Give two or more.")
    if twice := [name for name in node.components if node.components.count(name) > 1]:
        raise DeseasonError(f"{twice[0]} is a component of {title} twice. Name it once.")
    if node.weights_date and (node.chain != "none" or isinstance(node.weights, pd.DataFrame)):
        raise DeseasonError(
            f"{title} has a date for its weights, which is for fixed weights without a chain. "
            "Remove the date." + hint("the setting weights_date")
        )


def _between(frame: pd.DataFrame, start: dt.date | None, end: dt.date | None) -> pd.DataFrame:
    days = pd.DatetimeIndex(frame.index).tz_localize(None).normalize()
    first, last = pd.Timestamp(start or days[0]), pd.Timestamp(end or days[-1])
    return frame[(days >= first) & (days <= last)]


def _base_year(leaves: pd.DataFrame, frequency: Frequency, given: int | None) -> int | None:
    """By default, the year in which every component averages 100."""
    dates = pd.DatetimeIndex(leaves.index)
    years = complete_years(dates, frequency)
    if given is not None and given not in years:
        raise DeseasonError(
            f"The base year {given} is not a whole year of the data. Choose another, or a span "
            "that holds it." + hint("the setting base_year")
        )
    misfit = (leaves.groupby(dates.year).mean().loc[years] - 100).abs().max(axis=1)
    return given or (int(misfit.idxmin()) if (misfit < 0.06).any() else None)


def _level(
    weights: pd.DataFrame, parts: pd.DataFrame, published: pd.Series | None, year: int | None
) -> float:
    """The scale that meets the published total in the base year or the first, or else 100."""
    index = chaining.weighted_sum(weights, parts)
    years = pd.DatetimeIndex(index.index).year
    if published is not None and (both := (published.notna() & index.notna()).to_numpy()).any():
        used = both & (years == (year if year in years[both] else years[both][0]))
        return float(published[used].mean() / index[used].mean())
    return 100 / float(index[years == year].mean()) if year else 1.0


def _price_updated(
    shares: pd.DataFrame,
    parts: pd.DataFrame,
    published: pd.Series | None,
    node: Node,
    frequency: Frequency,
) -> pd.DataFrame:
    """The fixed basket in which the components have these shares at `weights_date`."""
    rows = _between(parts, node.weights_date, node.weights_date)
    if rows.empty or not (rows > 0).all(axis=None):
        raise DeseasonError(
            f"The weights hold on {node.weights_date}, when some component has no value above "
            f"zero. Give the date of a {frequency.unit} in the data."
        )
    level = np.nan if published is None else published[rows.index].mean()
    return shares / rows.mean() * (100 if np.isnan(level) else level)


def _weight_notes(node: Node, frequency: Frequency) -> list[str]:
    if node.weights is None:
        return []
    if node.weights_date:
        when = period_name(pd.Timestamp(node.weights_date), frequency)
        return [f"The total is the fixed basket of {when}, in every period."]
    if node.chain != "none":
        fixed = isinstance(node.weights, pd.Series)
        return ["There is one set of weights, which is used in every year."] if fixed else []
    if is_average(node):
        return ["The weights are scaled to add up to one, so the total is a weighted average."]
    return ["The weights multiply the components as they are given, without being scaled."]
