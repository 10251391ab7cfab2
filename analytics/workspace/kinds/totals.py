"""A total of other indicators, or of the columns of its file or upload."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.adjustment.spec import Spec
from analytics.aggregates.structure import Weights
from analytics.aggregates.weights import plain_weights
from analytics.catalogue.entry import Entry
from analytics.catalogue.kinds import Total
from analytics.errors import DeseasonError
from analytics.jobs.jobs import Job
from analytics.workspace.base.desk import Desk
from analytics.workspace.kinds import aggregates
from analytics.workspace.kinds.adjusting import Adjusted
from analytics.workspace.kinds.weighted import Weighted
from analytics.workspace.series.anchors import Adjustable
from analytics.workspace.series.saved_settings import route_of


class Aggregate(Adjusted[Total], Weighted):
    def inputs(self, desk: Desk) -> list[Entry]:
        return aggregates.parts_of(desk, self.entry)

    @property
    def anchor_key(self) -> str:
        return aggregates.root_key(self.entry)

    def has_data(self, desk: Desk) -> bool:
        """A faulty definition counts as data, so that asking for them says what is wrong."""
        with suppress(DeseasonError):
            return super().has_data(desk)
        return True

    def observations(self, desk: Desk, as_of: str | None = None) -> pd.Series:
        system = aggregates.system_of(desk, self.entry, as_of)
        return system.raw[system.root].rename(self.entry.id)

    def subjects(self, desk: Desk) -> list[Adjustable]:
        return aggregates.subjects(desk, self.entry)

    def hold(self, desk: Desk) -> None:
        aggregates.plan(desk, self.entry)

    def own_series(self, desk: Desk) -> pd.Series:
        """The published total, where there is one."""
        system = aggregates.system_of(desk, self.entry)
        return system.own(system.root)

    def own_spec(self, spec: Spec) -> Spec:
        return spec.restated()

    def adjustment(
        self,
        desk: Desk,
        overrides: Mapping[str, Any],
        variant: Mapping[str, str],
        background: bool,
        afresh: bool = False,
    ) -> Job[Adjustment]:
        as_of, weather = variant.get("as_of"), bool(variant.get("weather"))
        plan = aggregates.plan(desk, self.entry, overrides, as_of, background, afresh, weather)
        return plan.adjustment(variant.get("route") or route_of(desk, self.entry))

    def copied_with(self) -> list[str]:
        return self.makeup.components

    def relinked(self, ids: Sequence[str]) -> dict[str, Any]:
        return {"components": ids}

    def weights(self) -> object:
        return self.makeup.weights

    def reweighed(self, new: Weights) -> dict[str, Any]:
        return {"weights": plain_weights(new)}

    def added_up(self, desk: Desk) -> pd.Series:
        return self.observations(desk).dropna()
