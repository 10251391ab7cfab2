"""Aggregates as indicators: their entries, their raw totals, and the jobs that adjust them."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from analytics.adjustment.restating import restated
from analytics.adjustment.result import Adjustment
from analytics.aggregates.structure import ordered
from analytics.aggregates.system import System, build
from analytics.errors import DeseasonError
from analytics.workspace import indicators, uploads
from analytics.workspace.catalogue import Entry
from analytics.workspace.codec import fingerprint
from analytics.workspace.comparing import Plan, Recipe
from analytics.workspace.jobs import Job
from analytics.workspace.saved import settings_of
from analytics.workspace.structures import Structure, entry_of, structure_of, table_of

if TYPE_CHECKING:
    from analytics.workspace.facade import Workspace

# Settings that a total and its components must share.
_SPAN = ("start", "end", "timezone")


def entries(workspace: "Workspace") -> list[Entry]:
    return [entry_of(id, table) for id, table in workspace.catalogue.tables["aggregates"].items()]


def series_behind(workspace: "Workspace", entry: Entry) -> list[Entry]:
    """The series of the catalogue that an aggregate is made from, at any depth."""
    inputs = structure_of(workspace, entry).inputs.values()
    return [each.entry for each in inputs if each.column is None]


def has_data(workspace: "Workspace", entry: Entry) -> bool:
    """A faulty definition counts as data, so that asking for them says what is wrong."""
    try:
        return all(map(workspace.has_data, series_behind(workspace, entry)))
    except DeseasonError:
        return True


def observations(workspace: "Workspace", entry: Entry) -> pd.Series:
    system = system_of(workspace, entry)
    return system.raw[system.root].rename(entry.id)


def published_route(workspace: "Workspace", entry: Entry) -> str:
    return structure_of(workspace, entry).definition.route


def adjustment(
    workspace: "Workspace",
    entry: Entry,
    overrides: Mapping[str, Any],
    variant: Mapping[str, str],
    background: bool,
) -> Job[Adjustment]:
    route = variant.get("route") or published_route(workspace, entry)
    return plan(workspace, entry, overrides, variant.get("as_of"), background).adjustment(route)


def system_of(workspace: "Workspace", entry: Entry) -> System:
    """The raw components and totals, with their weights. Nothing is adjusted."""
    return _system(workspace, entry, structure_of(workspace, entry), {}, None)


def plan(
    workspace: "Workspace",
    entry: Entry,
    overrides: Mapping[str, Any] = {},
    as_of: str | None = None,
    background: bool = False,
) -> Plan:
    """A series of the catalogue enters as it is published, and a column as its aggregate says."""
    structure = structure_of(workspace, entry)
    system, recipes = _system(workspace, entry, structure, overrides, as_of), {}
    shared = {
        owner.id: Recipe(
            workspace.spec(owner, overrides),
            indicators.regressors_of(workspace, owner),
            settings_of(workspace, owner).crises,
        )
        for owner in {each.id: each for each in structure.owners.values()}.values()
    }
    for name in system.order:
        if name in structure.owners:
            recipe = shared[structure.owners[name].id]
            own = {k: v for k, v in structure.settings.get(name, {}).items() if k not in overrides}
            try:
                # The data are cut to the span already.
                spec = recipe.spec.replace(**own | {"start": None, "end": None})
            except DeseasonError as error:
                raise DeseasonError(f"{system.titles[name]}: {error}") from None
            recipes[name] = Recipe(spec, recipe.regressors, recipe.crises)
        else:
            series, variant = structure.inputs[name].entry, {"as_of": as_of} if as_of else {}
            recipes[name] = Recipe(
                workspace.spec(series, overrides),
                indicators.regressors_of(workspace, series),
                published=partial(workspace.adjustment, series, overrides, variant, background),
            )
    return Plan(workspace.jobs, system, recipes, background)


def redefine(workspace: "Workspace", visitor: str, entry: Entry, **options: Any) -> Entry:
    """Replace a private upload by one whose total is made in another way, if that is sound."""
    frame, table = uploads.frame_of(workspace, entry), entry.to_table()
    table["options"] = {k: v for k, v in (entry.options | options).items() if v}
    system_of(workspace, entry.model_copy(update={"options": table["options"]}))
    kept = uploads.keep(workspace, visitor, frame, table, entry.section)
    uploads.discard(workspace, entry)
    return kept


def _system(
    workspace: "Workspace",
    entry: Entry,
    structure: Structure,
    overrides: Mapping[str, Any],
    as_of: str | None,
) -> System:
    definition, data = structure.definition, {}
    used = ordered(structure.nodes, "")
    for name in (*used, *(structure.nodes[n].total for n in used if n in structure.nodes)):
        if (source := structure.inputs.get(name or "")) is None:
            continue
        if source.column is None:
            series = indicators.observations(workspace, source.entry, as_of)
            own = workspace.spec(source.entry, overrides)
            series = restated(series, own)
            days = pd.DatetimeIndex(series.index).date
            data[name or ""] = series[
                (days >= (own.start or days.min())) & (days <= (own.end or days.max()))
            ]
        elif as_of:
            raise DeseasonError(
                f"The store keeps no vintages of the file of {source.entry.title}. "
                "Leave out the date."
            )
        else:
            own = workspace.spec(
                source.entry, structure.settings.get(name or "", {}) | {**overrides}
            )
            series = table_of(workspace, source.entry)[source.column] * source.entry.scale
            data[name or ""] = restated(series, own)
    spec = workspace.spec(entry, {k: v for k, v in overrides.items() if k in _SPAN}).restated()
    key = ("system", structure.key, fingerprint([data, spec]))
    if (system := workspace.memory.get(key)) is None:
        system = build(
            data,
            structure.nodes,
            titles=structure.titles,
            spec=spec,
            linking=definition.linking,
            base_year=definition.base_year,
            notes=structure.notes,
        )
        workspace.memory.put(key, system, 16 * system.raw.size)
    return system
