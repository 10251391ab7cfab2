"""The composite indices of the catalogue, as indicators."""

from collections.abc import Mapping
from dataclasses import asdict
from functools import partial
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
    Loadings,
    as_adjustment,
    growth_rates,
    index_with,
    loadings_of,
)
from analytics.monitoring.moves import at_frequency
from analytics.series.frequency import Frequency
from analytics.workspace.base.desk import Desk
from analytics.workspace.kinds.deriving import Derived, labelled
from analytics.workspace.kinds.protocol import kind_of
from analytics.workspace.series.anchors import kept_by
from analytics.workspace.series.saved_settings import settings_of

_LABEL = "Building the index"
# The columns that stand beside the inputs' contributions.
INDEX, CONSTANT = "index", "Usual growth"


@task
def fit_loadings(
    inputs: dict[str, Adjustment],
    keys: dict[str, str],
    target: Adjustment | pd.Series | None,
    growth: str,
    smoothing: int,
) -> Loadings:
    """By the inputs' keys, since their titles may change while the loadings are held."""
    found = loadings_of(growth_rates(inputs, smoothing), _growth_of(target, growth), smoothing)
    return found.renamed(keys)


@task
def build_index(
    loadings: Loadings,
    inputs: dict[str, Adjustment],
    keys: dict[str, str],
    target: Adjustment | pd.Series | None,
    growth: str,
    smoothing: int,
) -> Composite:
    held = loadings.renamed({key: label for label, key in keys.items()})
    return index_with(held, growth_rates(inputs, smoothing), _growth_of(target, growth))


def _growth_of(target: Adjustment | pd.Series | None, growth: str) -> pd.Series | None:
    if not isinstance(target, Adjustment):
        return target
    return 100 * at_frequency(target, Frequency.QUARTERLY).pct_change(4 if growth == "year" else 1)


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

    def fetched(self, desk: Desk) -> list[Entry]:
        return [each for each in self.inputs(desk) if kind_of(each).has_data(desk)]

    def data_to(self, desk: Desk) -> pd.Timestamp:
        return max(kind_of(each).data_to(desk).tz_localize(None) for each in self.fetched(desk))

    def anchor(self, desk: Desk) -> int | None:
        """Its own is set last, so that all that it holds is there at that step."""
        settings, estimates = settings_of(desk, self.entry), desk.store.estimates
        holding = settings.holding(self.entry.key)
        if not settings.forecasts or desk.then:
            return estimates.anchor(holding, desk.then) if settings.forecasts else None
        if not estimates.anchor(holding) and self.has_data(desk):
            with desk.store.writing(redraw=False):
                if not estimates.anchor(holding):
                    for each in self.fetched(desk):
                        kind_of(each).hold(self.for_inputs(desk))
                    estimates.set_anchor(holding, pd.Series(0.0, [self.data_to(desk)]))
        return estimates.anchor(holding)

    def hold(self, desk: Desk) -> None:
        self.anchor(desk)

    def frequency(self, desk: Desk) -> Frequency:
        """It is known before the inputs are adjusted."""
        return Frequency.WEEKLY

    def observations(self, desk: Desk, as_of: str | None = None) -> pd.Series:
        job = composite_job(desk, self.entry, {"as_of": as_of or ""})
        return job.result().index.rename(self.entry.id)

    def adjustment(
        self,
        desk: Desk,
        overrides: Mapping[str, Any],
        variant: Mapping[str, str],
        background: bool,
        afresh: bool = False,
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
            composite=composite_job(desk, self.entry, variant, background, afresh),
            unfetched=[each.title for each in self.unfetched(desk)],
        )


def composite_job(
    desk: Desk,
    entry: Entry,
    variant: Mapping[str, str] = {},
    background: bool = False,
    afresh: bool = False,
) -> Job[Composite]:
    index, estimates = CompositeIndex(entry), desk.store.estimates
    anchor = None if afresh else index.anchor(desk)
    given = _given(index.for_inputs(desk, afresh), index, variant.get("as_of", ""), background)
    submit = partial(desk.jobs.submit, label=_LABEL, background=background)
    loadings: Loadings | Job[Loadings]
    if anchor is None:
        loadings = submit(fit_loadings, **given)
    elif stored := estimates.loadings(anchor):
        loadings = Loadings(**stored)
    else:
        then = index.for_inputs(desk.at(estimates.decided(anchor)))
        fitting = submit(fit_loadings, **_given(then, index, "", background))
        loadings = kept_by(desk, fitting, lambda fit: estimates.keep_loadings(anchor, asdict(fit)))
    return submit(build_index, loadings=loadings, **given)


def _given(desk: Desk, index: CompositeIndex, as_of: str, background: bool) -> dict[str, Any]:
    """Each input enters as it is published. One that has not been fetched is left out."""
    definition, past = index.makeup, {"as_of": as_of}
    fetched = [e for e in index.named(desk, definition.inputs) if kind_of(e).has_data(desk)]
    if len(fetched) < 2:
        title = index.entry.title
        raise DeseasonError(f"{title} needs two inputs with data. Fetch the latest data.")
    named = labelled(fetched, (INDEX, CONSTANT))
    target: Job[Adjustment] | pd.Series | None = None
    if definition.target:
        aim = kind_of(*index.named(desk, [definition.target]))
        if aim.frequency(desk) is not Frequency.QUARTERLY:
            raise DeseasonError(f"The target {aim.entry.title} is not quarterly. Name one that is.")
        is_rate = definition.target_growth == "none"
        target = aim.observations(desk) if is_rate else aim.adjustment(desk, {}, past, background)
    return {
        "inputs": {n: kind_of(e).adjustment(desk, {}, past, background) for n, e in named.items()},
        "keys": {label: each.key for label, each in named.items()},
        "target": target,
        "growth": definition.target_growth,
        "smoothing": definition.smoothing,
    }
