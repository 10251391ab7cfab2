"""The composite indices of the catalogue, as indicators."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.catalogue.entry import Entry
from analytics.catalogue.kinds import Composite as Definition
from analytics.errors import DeseasonError
from analytics.jobs.jobs import Job
from analytics.jobs.tasks import task
from analytics.monitoring.composite import (
    WEAK,
    Composite,
    as_adjustment,
    composite_index,
    growth_rates,
)
from analytics.monitoring.moves import at_frequency
from analytics.series.frequency import Frequency
from analytics.workspace.base.desk import Desk
from analytics.workspace.kinds.deriving import Derived, labelled
from analytics.workspace.kinds.protocol import kind_of

_LABEL = "Building the index"
# The columns that stand beside the inputs' contributions.
INDEX, CONSTANT = "index", "Usual growth"


@task
def build_index(
    inputs: dict[str, Adjustment],
    target: Adjustment | pd.Series | None,
    growth: str,
    smoothing: int,
) -> Composite:
    if isinstance(target, Adjustment):
        levels = at_frequency(target, Frequency.QUARTERLY)
        target = 100 * levels.pct_change(4 if growth == "year" else 1)
    return composite_index(growth_rates(inputs, smoothing), target, smoothing)


@task
def index_table(composite: Composite, unfetched: list[str]) -> Adjustment:
    missing = ", ".join([*composite.missing(), *unfetched])
    notes = [f"The last week lacks: {missing}."] * bool(missing) + [WEAK] * composite.weak
    return as_adjustment(composite, tuple(notes))


class CompositeIndex(Derived[Definition]):
    def inputs(self, desk: Desk) -> list[Entry]:
        return self.named(desk, filter(None, [*self.makeup.inputs, self.makeup.target]))

    def unfetched(self, desk: Desk) -> list[Entry]:
        return [e for e in self.named(desk, self.makeup.inputs) if not kind_of(e).has_data(desk)]

    def has_data(self, desk: Desk) -> bool:
        return len(set(self.makeup.inputs)) - len(self.unfetched(desk)) >= 2

    def frequency(self, desk: Desk) -> Frequency:
        """It is known before the inputs are adjusted."""
        return Frequency.WEEKLY

    def observations(self, desk: Desk, as_of: str | None = None) -> pd.Series:
        job = composite_job(desk, self.entry, {"as_of": as_of or ""})
        return job.result().index.rename(self.entry.id)

    def adjustment(
        self, desk: Desk, overrides: Mapping[str, Any], variant: Mapping[str, str], background: bool
    ) -> Job[Adjustment]:
        if overrides:
            raise DeseasonError(
                f"{self.entry.title} is built from adjusted indicators and has no "
                f"{min(overrides)} of its own. Change the settings of its inputs."
            )
        return desk.jobs.submit(
            index_table,
            label=_LABEL,
            background=background,
            composite=composite_job(desk, self.entry, variant, background),
            unfetched=[each.title for each in self.unfetched(desk)],
        )


def composite_job(
    desk: Desk, entry: Entry, variant: Mapping[str, str] = {}, background: bool = False
) -> Job[Composite]:
    """Each input enters as it is published. One that has not been fetched is left out."""
    index, past = CompositeIndex(entry), {"as_of": variant.get("as_of", "")}
    definition = index.makeup
    fetched = [e for e in index.named(desk, definition.inputs) if kind_of(e).has_data(desk)]
    if len(fetched) < 2:
        raise DeseasonError(f"{entry.title} needs two inputs with data. Fetch the latest data.")
    inputs = {
        label: kind_of(each).adjustment(desk, {}, past, background)
        for label, each in labelled(fetched, (INDEX, CONSTANT)).items()
    }
    target: Job[Adjustment] | pd.Series | None = None
    if definition.target:
        aim = kind_of(*index.named(desk, [definition.target]))
        if aim.frequency(desk) is not Frequency.QUARTERLY:
            raise DeseasonError(f"The target {aim.entry.id} is not quarterly. Name one that is.")
        is_rate = definition.target_growth == "none"
        target = aim.observations(desk) if is_rate else aim.adjustment(desk, {}, past, background)
    return desk.jobs.submit(
        build_index,
        label=_LABEL,
        background=background,
        inputs=inputs,
        target=target,
        growth=definition.target_growth,
        smoothing=definition.smoothing,
    )
