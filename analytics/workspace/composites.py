"""The composite indices of the catalogue, as indicators."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd
from pydantic import BaseModel, ConfigDict, Field

from analytics.adjustment.result import Adjustment
from analytics.errors import DeseasonError
from analytics.monitoring.composite import (
    WEAK,
    Composite,
    as_adjustment,
    composite_index,
    growth_rates,
)
from analytics.monitoring.moves import at_frequency
from analytics.series.frequency import Frequency
from analytics.workspace.catalogue import Entry
from analytics.workspace.jobs import Job
from analytics.workspace.tasks import task

if TYPE_CHECKING:
    from analytics.workspace.facade import Workspace

_LABEL = "Building the index"
_UNITS = {
    "quarter": "percent growth on the quarter before",
    "year": "percent growth on a year earlier",
}


class Definition(BaseModel):
    """A table `[composites.<id>]`. `target_growth` is `none` where the target is a rate already."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    inputs: tuple[str, ...] = Field(min_length=2)
    target: str | None = None
    target_growth: Literal["quarter", "year", "none"] = "quarter"
    smoothing: int = Field(1, ge=1, le=52)
    title: str = ""
    description: str = ""
    group: str = ""
    units: str = ""
    source: str = ""
    listed: bool = True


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
    return composite_index(growth_rates(inputs, smoothing), target)


@task
def index_table(composite: Composite, unfetched: list[str]) -> Adjustment:
    missing = ", ".join([*composite.missing(), *unfetched])
    notes = [f"The last week lacks: {missing}."] * bool(missing) + [WEAK] * composite.weak
    return as_adjustment(composite, tuple(notes))


def definition_of(workspace: "Workspace", entry: Entry) -> Definition:
    return workspace.catalogue.section("composites", Definition)[entry.id]


def entries(workspace: "Workspace") -> list[Entry]:
    found = []
    for id, definition in workspace.catalogue.section("composites", Definition).items():
        table = definition.model_dump(exclude={"inputs", "target", "target_growth", "smoothing"})
        scale = _UNITS.get(definition.target_growth, "") if definition.target else None
        table["units"] = definition.units or ("standard deviations" if scale is None else scale)
        found.append(Entry.from_table(id, table | {"title": definition.title or id}, "composites"))
    return found


def inputs_of(workspace: "Workspace", entry: Entry) -> list[Entry]:
    return [
        _named(workspace, entry, id) for id in dict.fromkeys(definition_of(workspace, entry).inputs)
    ]


def named_by(workspace: "Workspace", entry: Entry) -> list[Entry]:
    """The inputs, and the target."""
    target = definition_of(workspace, entry).target
    return inputs_of(workspace, entry) + ([_named(workspace, entry, target)] if target else [])


def unfetched(workspace: "Workspace", entry: Entry) -> list[str]:
    return [each.title for each in inputs_of(workspace, entry) if not workspace.has_data(each)]


def has_data(workspace: "Workspace", entry: Entry) -> bool:
    return sum(map(workspace.has_data, inputs_of(workspace, entry))) >= 2


def observations(workspace: "Workspace", entry: Entry) -> pd.Series:
    return composite_job(workspace, entry).result().index.rename(entry.id)


def composite_job(
    workspace: "Workspace", entry: Entry, variant: Mapping[str, str] = {}, background: bool = False
) -> Job[Composite]:
    """Each input enters as it is published. One that has not been fetched is left out."""
    if not has_data(workspace, entry):
        raise DeseasonError(f"{entry.title} needs two inputs with data. Fetch the latest data.")
    definition, past = definition_of(workspace, entry), {"as_of": variant.get("as_of", "")}
    inputs: dict[str, Job[Adjustment]] = {}
    for each in filter(workspace.has_data, inputs_of(workspace, entry)):
        name = f"{each.title} ({each.id})" if each.title in inputs else each.title
        inputs[name] = workspace.adjustment(each, {}, past, background)
    target: Job[Adjustment] | pd.Series | None = None
    if definition.target:
        aim = _named(workspace, entry, definition.target)
        if workspace.frequency(aim) is not Frequency.QUARTERLY:
            raise DeseasonError(f"The target {aim.id} is not quarterly. Name one that is.")
        is_rate = definition.target_growth == "none"
        target = (
            workspace.series(aim) if is_rate else workspace.adjustment(aim, {}, past, background)
        )
    return workspace.jobs.submit(
        build_index,
        label=_LABEL,
        background=background,
        inputs=inputs,
        target=target,
        growth=definition.target_growth,
        smoothing=definition.smoothing,
    )


def adjustment(
    workspace: "Workspace",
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
    return workspace.jobs.submit(
        index_table,
        label=_LABEL,
        background=background,
        composite=composite_job(workspace, entry, variant, background),
        unfetched=unfetched(workspace, entry),
    )


def _named(workspace: "Workspace", entry: Entry, id: str) -> Entry:
    found = workspace.entries().get(id)
    if found is None or found.section == "composites":
        raise DeseasonError(
            f"[composites.{entry.id}] names {id!r}, which is not a series or an aggregate of the "
            "catalogue. Correct it."
        )
    return found
