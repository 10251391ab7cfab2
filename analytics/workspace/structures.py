"""Aggregates as the catalogue and uploads define them, turned into totals and their inputs."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd
from pydantic import BaseModel, ConfigDict

from analytics.adjustment.spec import Spec
from analytics.aggregates import structure
from analytics.aggregates.structure import ROOT, Chain, Linking, Node, Weights
from analytics.aggregates.weights import as_weights
from analytics.errors import DeseasonError
from analytics.workspace import indicators, uploads
from analytics.workspace.catalogue import Entry, file_stamp, validated
from analytics.workspace.codec import fingerprint

if TYPE_CHECKING:
    from analytics.workspace.facade import Workspace


class Part(BaseModel):
    """A column's own title and settings or, with components, a total. See docs/aggregates.md."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    title: str = ""
    components: list[str] = []
    cross: list[str] = []
    total: str | None = None
    weights: str | dict[str, Any] | None = None
    chain: Chain | None = None
    normalize: bool | None = None
    weights_date: dt.date | None = None


class Definition(Part):
    parts: dict[str, dict[str, Any]] = {}
    route: Literal["direct", "indirect"] = "direct"
    linking: Linking = "modified-weights"
    base_year: int | None = None


@dataclass(frozen=True)
class Input:
    """A column of the entry's table, or with no column the entry itself."""

    entry: Entry
    column: str | None = None


@dataclass
class Structure:
    """`settings` are those that a column or total has of its own, over its `owners`' ones."""

    definition: Definition
    nodes: dict[str, Node] = field(default_factory=dict)
    inputs: dict[str, Input] = field(default_factory=dict)
    titles: dict[str, str] = field(default_factory=dict)
    owners: dict[str, Entry] = field(default_factory=dict)
    settings: dict[str, dict[str, Any]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    files: dict[Path, tuple[int, int] | None] = field(default_factory=dict)

    @cached_property
    def key(self) -> str:
        return fingerprint([self.definition, self.nodes, self.titles, self.notes])


def entry_of(id: str, table: Mapping[str, Any]) -> Entry:
    own = Definition.model_fields.keys() - {"title"}
    entry = Entry.from_table(id, {k: v for k, v in table.items() if k not in own}, "aggregates")
    if entry.policy != "concurrent" or entry.provider or entry.url:
        raise DeseasonError(
            f"[aggregates.{id}] in the catalogue cannot have a policy, a provider or a url. "
            "Give those to series, and name the series as its components."
        )
    return entry


def table_of(workspace: "Workspace", entry: Entry) -> pd.DataFrame:
    """The columns of an aggregate's own file or upload."""
    if entry.options.get("uploaded"):
        return uploads.frame_of(workspace, entry)
    if entry.file is None:
        return pd.DataFrame()
    return indicators.file_table(workspace, entry.file, entry.spec.timezone, entry.read).frame


def structure_of(workspace: "Workspace", entry: Entry) -> Structure:
    """Kept until the catalogue, its data or a file of weights changes."""
    key = ("structure", entry.model_dump_json(), workspace.stamp())
    found = workspace.memory.get(key)
    if found and all(file_stamp(path) == stamp for path, stamp in found.files.items()):
        return found
    if entry.options.get("uploaded"):
        found = _uploaded(table_of(workspace, entry), entry)
    else:
        found = Structure(_definition(workspace, entry))
        _add(found, workspace, entry, (entry.id,))
    workspace.memory.put(key, found, 4000 * len(found.owners))
    return found


def _uploaded(frame: pd.DataFrame, entry: Entry) -> Structure:
    given = entry.options
    nodes, notes = structure.from_columns(
        frame,
        given.get("components"),
        given.get("total"),
        as_weights(given["weights"]) if given.get("weights") else None,
        given.get("chain", "none"),
        given.get("groups"),
    )
    inputs = {name: Input(entry, name) for name in frame}
    owners = dict.fromkeys([*frame, *nodes], entry)
    return Structure(Definition(), nodes, inputs, {ROOT: entry.title}, owners, notes=notes)


def _definition(workspace: "Workspace", entry: Entry) -> Definition:
    table = workspace.catalogue.tables["aggregates"][entry.id]
    own = {name: value for name, value in table.items() if name in Definition.model_fields}
    return validated(Definition, own, f"aggregates.{entry.id}")


def _add(found: Structure, workspace: "Workspace", entry: Entry, path: tuple[str, ...]) -> None:
    """Add an aggregate. Inside another, it goes by its id, and its own names follow that."""
    definition, columns = _definition(workspace, entry), list(table_of(workspace, entry))
    entries, prefix = workspace.entries(), f"{entry.id}/" if len(path) > 1 else ""
    ids = [id for id, each in entries.items() if each.section != "composites"]
    parts: dict[str, Part] = {}
    for name, table in definition.parts.items():
        where = f"aggregates.{entry.id}.parts.{name}"
        own = found.settings[prefix + name] = {k: table[k] for k in table if k in Spec.model_fields}
        parts[name] = validated(Part, {k: v for k, v in table.items() if k not in own}, where)
        if not parts[name].components and name not in columns:
            raise DeseasonError(
                f"[{where}] in the catalogue is not a column of the file, and has no components. "
                "Correct its name, or give it some."
            )
    groups = {name: part for name, part in parts.items() if part.components}
    known = [*groups, *columns, *ids]

    def resolved(name: str, as_total: bool = False) -> str:
        if name in columns or (name in groups and not as_total):
            found.owners[prefix + name] = entry
            found.titles[prefix + name] = (name in parts and parts[name].title) or name
            if name in columns:
                found.inputs[prefix + name] = Input(entry, name)
            return prefix + name
        if name not in ids or (as_total and entries[name].section != "series"):
            raise structure.unknown_error(name, known, f"column or series, for {entry.title},")
        if name in path:
            raise structure.cycle_error([*path[path.index(name) :], name])
        if entries[name].section == "series":
            found.inputs[name], found.titles[name] = Input(entries[name]), entries[name].title
        elif entries[name].options.get("uploaded"):
            raise DeseasonError(f"{name} is an upload of several series. Name single series.")
        elif name not in found.nodes:
            _add(found, workspace, entries[name], (*path, name))
        return name

    root = entry.id if prefix else ROOT
    found.titles[root], found.owners[root] = entry.title, entry
    for name, part in (groups | {ROOT: definition}).items():
        # A group follows the aggregate's weights and chain, unless it has weights of its own.
        above = definition if part.weights is None else part
        if isinstance(above.weights, str):
            file = workspace.catalogue.locate(above.weights)
            found.files[file] = file_stamp(file)
        names, signs = structure.signed(part.components, known)
        total = part.total or (name if name in columns else None)
        found.nodes[prefix + name if name else root] = Node(
            tuple(map(resolved, names)),
            signs,
            _weights(workspace, above.weights, prefix, {*groups, *columns}),
            part.chain or above.chain or "none",
            above.normalize if part.normalize is None else part.normalize,
            part.weights_date or above.weights_date,
            total and resolved(total, as_total=True),
            tuple(map(resolved, part.cross)),
        )


def _weights(
    workspace: "Workspace", given: str | dict[str, Any] | None, prefix: str, local: set[str]
) -> Weights | None:
    if not given:
        return None
    read = indicators.file_table(workspace, given).frame if isinstance(given, str) else given
    table, names = as_weights(read), {name: prefix + name for name in local}
    return table.rename(names) if isinstance(table, pd.Series) else table.rename(columns=names)
