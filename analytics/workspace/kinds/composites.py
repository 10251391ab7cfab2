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
from analytics.workspace.definitions.defining import by_any_name
from analytics.workspace.kinds import adjusting

_LABEL = "Building the index"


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


def definition_of(entry: Entry) -> Definition:
    assert entry.composite is not None
    return entry.composite


def inputs_of(desk: Desk, entry: Entry) -> list[Entry]:
    return [named(desk, entry, id) for id in dict.fromkeys(definition_of(entry).inputs)]


def named_by(desk: Desk, entry: Entry) -> list[Entry]:
    """The inputs, and the target."""
    target = definition_of(entry).target
    return inputs_of(desk, entry) + ([named(desk, entry, target)] if target else [])


def unfetched(desk: Desk, entry: Entry) -> list[str]:
    return [each.title for each in inputs_of(desk, entry) if not adjusting.has_data(desk, each)]


def has_data(desk: Desk, entry: Entry) -> bool:
    return len(inputs_of(desk, entry)) - len(unfetched(desk, entry)) >= 2


def observations(desk: Desk, entry: Entry) -> pd.Series:
    return composite_job(desk, entry).result().index.rename(entry.id)


def composite_job(
    desk: Desk, entry: Entry, variant: Mapping[str, str] = {}, background: bool = False
) -> Job[Composite]:
    """Each input enters as it is published. One that has not been fetched is left out."""
    if not has_data(desk, entry):
        raise DeseasonError(f"{entry.title} needs two inputs with data. Fetch the latest data.")
    definition, past = definition_of(entry), {"as_of": variant.get("as_of", "")}
    inputs: dict[str, Job[Adjustment]] = {}
    for each in (e for e in inputs_of(desk, entry) if adjusting.has_data(desk, e)):
        name = f"{each.title} ({each.id})" if each.title in inputs else each.title
        inputs[name] = adjusting.adjustment(desk, each, {}, past, background)
    target: Job[Adjustment] | pd.Series | None = None
    if definition.target:
        aim = named(desk, entry, definition.target)
        if adjusting.frequency(desk, aim) is not Frequency.QUARTERLY:
            raise DeseasonError(f"The target {aim.id} is not quarterly. Name one that is.")
        is_rate = definition.target_growth == "none"
        target = (
            adjusting.observations(desk, aim)
            if is_rate
            else adjusting.adjustment(desk, aim, {}, past, background)
        )
    return desk.jobs.submit(
        build_index,
        label=_LABEL,
        background=background,
        inputs=inputs,
        target=target,
        growth=definition.target_growth,
        smoothing=definition.smoothing,
    )


def adjustment(
    desk: Desk,
    entry: Entry,
    overrides: Mapping[str, Any],
    variant: Mapping[str, str],
    background: bool,
) -> Job[Adjustment]:
    if overrides:
        raise DeseasonError(
            f"{entry.title} is built from adjusted indicators and has no {min(overrides)} of its "
            "own. Change the settings of its inputs."
        )
    return desk.jobs.submit(
        index_table,
        label=_LABEL,
        background=background,
        composite=composite_job(desk, entry, variant, background),
        unfetched=unfetched(desk, entry),
    )


def named(desk: Desk, entry: Entry, id: str) -> Entry:
    found = by_any_name(desk).get(id)
    if found is None or found.is_derived:
        raise DeseasonError(
            f"[{entry.section}.{entry.id}] names {id!r}, which is not a series or an aggregate "
            "of the catalogue. Correct it."
        )
    return found
