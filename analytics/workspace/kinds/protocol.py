"""What every kind of indicator must do, and the table of kinds."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, ClassVar, Generic, Literal, NamedTuple, TypeVar, cast

import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.catalogue.entry import Entry
from analytics.catalogue.kinds import Makeup
from analytics.jobs.jobs import Job
from analytics.monitoring.quote import Measure, Quote
from analytics.series.frequency import Frequency, infer_frequency
from analytics.workspace.base.desk import Desk
from analytics.workspace.base.headline import Headline, headline
from analytics.workspace.series.anchors import on_behalf_of
from analytics.workspace.series.saved_settings import settings_of

# By the section of the catalogue. They are named and not imported, since kinds rest on each other.
KINDS = {
    "series": "analytics.workspace.kinds.singles:Series",
    "aggregates": "analytics.workspace.kinds.totals:Aggregate",
    "inflation": "analytics.workspace.kinds.baskets:PriceIndex",
    "composites": "analytics.workspace.kinds.composites:CompositeIndex",
    "nowcasts": "analytics.workspace.kinds.nowcasts:NowcastOfTarget",
    "formulas": "analytics.workspace.kinds.formulas:Computed",
}

Keys = TypeVar("Keys", bound=Makeup)
Role = Literal["input", "item", "weights", "regressor", "temperature"]


class Link(NamedTuple):
    """To an indicator or a file. An `item` is shown beside the figures, and does not move them."""

    role: Role
    to: Entry | Path


@dataclass(frozen=True)
class Kind(ABC, Generic[Keys]):
    """An indicator with the behaviour of its kind.

    One that `looks_ahead` estimates periods that are not published yet. It has no sample, and its
    news is the figure itself and not the data that came in.
    """

    entry: Entry
    looks_ahead: ClassVar[bool] = False

    @property
    def makeup(self) -> Keys:
        return cast(Keys, self.entry.makeup)

    @abstractmethod
    def inputs(self, desk: Desk) -> list[Entry]:
        """The indicators that its own definition makes it from. Refuses a faulty definition."""

    @abstractmethod
    def observations(self, desk: Desk, as_of: str | None = None) -> pd.Series:
        """The raw values, now or as they stood at a past date."""

    @abstractmethod
    def adjustment(
        self,
        desk: Desk,
        overrides: Mapping[str, Any],
        variant: Mapping[str, str],
        background: bool,
        afresh: bool = False,
    ) -> Job[Adjustment]:
        """The figures. `variant` may have a `route`, a date `as_of`, and `weather`.

        `afresh` gives what would be published if an editor accepted a new estimate now.
        """

    def hold(self, desk: Desk) -> None:
        """Set the anchors that its policy, or that of the desk's holders, still lacks."""
        for each in self.inputs(desk):
            kind_of(each).hold(desk)

    def for_inputs(self, desk: Desk, afresh: bool = False) -> Desk:
        """The desk at which its inputs are adjusted for it."""
        return on_behalf_of(desk, self.anchor_key, settings_of(desk, self.entry), afresh)

    @property
    def anchor_key(self) -> str:
        return self.entry.key

    def links(self, desk: Desk) -> Iterator[Link]:
        """All that it rests on directly."""
        for file, role in self.entry.tables_named.items():
            yield Link(role, desk.catalogue.locate(file))
        yield from (Link("input", each) for each in self.inputs(desk))

    def has_data(self, desk: Desk) -> bool:
        return all(kind_of(each).has_data(desk) for each in self.inputs(desk))

    def is_annual(self, desk: Desk) -> bool:
        """Such a series cannot be adjusted, and serves as an input of formulas."""
        return False

    def data_to(self, desk: Desk) -> pd.Timestamp:
        """The last date that a new estimate would see."""
        return self.observations(desk).last_valid_index()

    def frequency(self, desk: Desk) -> Frequency:
        return infer_frequency(pd.DatetimeIndex(self.observations(desk).dropna().index))

    @property
    def measure(self) -> Measure:
        entry, flow = self.entry, self.entry.aggregation == "sum"
        facts = entry.is_rate, entry.has_routes, entry.is_derived, self.looks_ahead
        return Measure(entry.title, entry.units, flow, *facts)

    def headline(self, quote: Quote) -> Headline:
        return headline(quote)

    def caveat(self, result: Adjustment) -> str:
        """What must go with the figure wherever it is quoted, if anything."""
        return ""

    def copied_with(self) -> list[str]:
        """The ids that a bundled one takes along to another workspace. With none it stays."""
        return []

    def relinked(self, ids: Sequence[str]) -> dict[str, Any]:
        """The keys that name those by their ids in that workspace."""
        return {}


def kind_of(entry: Entry) -> Kind[Any]:
    """A basket is a series with a second table."""
    section = "inflation" if entry.inflation and entry.is_observed else entry.section
    return _class_named(KINDS[section])(entry)


_class_named = cache(resolve_name)
