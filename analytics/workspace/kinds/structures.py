"""Aggregates as the catalogue and uploads define them, turned into totals and their inputs."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from analytics.aggregates import structure
from analytics.aggregates.current_prices import weights_for
from analytics.aggregates.structure import ROOT, Node, Weights
from analytics.aggregates.weights import as_weights
from analytics.catalogue.entry import Entry
from analytics.catalogue.kinds import Part, Total, part_of
from analytics.errors import DeseasonError
from analytics.jobs.codec import fingerprint
from analytics.workspace.base.desk import Desk
from analytics.workspace.base.stored import as_decided
from analytics.workspace.definitions.defining import usable
from analytics.workspace.series.named_files import named_table, table_of


@dataclass(frozen=True)
class Input:
    """A column of the entry's table, or with no column the entry itself."""

    entry: Entry
    column: str | None = None


@dataclass
class Structure:
    """`settings` are those that a column or total has of its own, over its `owners`' ones.

    `named` is what the definition names itself, and not by way of a total within it.
    """

    definition: Total
    nodes: dict[str, Node] = field(default_factory=dict)
    inputs: dict[str, Input] = field(default_factory=dict)
    titles: dict[str, str] = field(default_factory=dict)
    owners: dict[str, Entry] = field(default_factory=dict)
    settings: dict[str, dict[str, Any]] = field(default_factory=dict)
    named: set[str] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)

    @cached_property
    def key(self) -> str:
        return fingerprint([self.definition, self.nodes, self.titles, self.notes])


def structure_of(desk: Desk, entry: Entry) -> Structure:
    """Kept until the catalogue, its data or a file of weights changes."""
    entry = as_decided(desk, entry)
    key = ("structure", entry.model_dump_json(), desk.stamp(), desk.holders)
    if found := desk.memory.get(key):
        return found
    found = Structure(entry.total or Total())
    if entry.uploaded:
        _add_columns(found, table_of(desk, entry), entry)
    else:
        _add(found, desk, entry, (entry.id,))
    desk.memory.put(key, found, 4000 * len(found.owners))
    return found


def _add_columns(found: Structure, frame: pd.DataFrame, entry: Entry) -> None:
    """An upload's components are by default all its columns, nested as their sums show."""
    given = found.definition
    groups = {name: part["components"] for name, part in given.parts.items()}
    weights = as_weights(given.weights) if isinstance(given.weights, dict) else None
    found.nodes, found.notes = structure.from_columns(
        frame, given.components, given.total, weights, given.chain or "none", groups
    )
    found.inputs = {name: Input(entry, name) for name in frame}
    found.titles, found.owners = {ROOT: entry.title}, dict.fromkeys([*frame, *found.nodes], entry)


def _add(found: Structure, desk: Desk, entry: Entry, path: tuple[str, ...]) -> None:
    """Add an aggregate. Inside another, it goes by its id, and its own names follow that."""
    definition, columns = entry.total or Total(), list(table_of(desk, entry))
    entries, prefix = usable(desk), f"{entry.id}/" if len(path) > 1 else ""
    ids = [id for id, each in entries.items() if not each.is_derived]
    parts: dict[str, Part] = {}
    for name, table in definition.parts.items():
        where = f"aggregates.{entry.id}.parts.{name}"
        parts[name], found.settings[prefix + name] = part_of(table, where)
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
        if name not in ids or (as_total and not entries[name].is_observed):
            raise structure.unknown_error(name, known, f"column or series, for {entry.title},")
        # A nested total goes by its present id.
        name = entries[name].id if entries[name].total else name
        if name in path:
            raise structure.cycle_error([*path[path.index(name) :], name])
        if not entries[name].total:
            found.inputs[name], found.titles[name] = Input(entries[name]), entries[name].title
        elif entries[name].uploaded:
            raise DeseasonError(f"{name} is an upload of several series. Name single series.")
        elif name not in found.nodes:
            _add(found, desk, as_decided(desk, entries[name]), (*path, name))
        return name

    def named(name: str, as_total: bool = False) -> str:
        name = resolved(name, as_total)
        if not prefix:
            found.named.add(name)
        return name

    root = entry.id if prefix else ROOT
    found.titles[root], found.owners[root] = entry.title, entry
    for name, part in (groups | {ROOT: definition}).items():
        # A group follows the aggregate's weights and chain, unless it has weights of its own.
        above = definition if part.weights is None else part
        names, signs = structure.signed(part.components, known)
        total = part.total or (name if name in columns else None)
        members, chain = tuple(map(named, names)), part.chain or above.chain or "none"
        local = {*groups, *columns}
        found.nodes[prefix + name if name else root] = Node(
            members,
            signs,
            _weights(desk, entry, above.weights, prefix, local, names, chain, found.notes),
            chain,
            above.normalize if part.normalize is None else part.normalize,
            part.weights_date or above.weights_date,
            total and named(total, as_total=True),
            tuple(map(named, part.cross)),
        )


def _weights(
    desk: Desk,
    entry: Entry,
    given: str | dict[str, Any] | None,
    prefix: str,
    local: set[str],
    parts: Sequence[str],
    chain: str,
    notes: list[str],
) -> Weights | None:
    if not given:
        return None
    read = named_table(desk, entry, given) if isinstance(given, str) else given
    # A weight may name its part by another of that indicator's ids.
    known = usable(desk)
    called = {known[name].key: name for name in parts if name in known}
    renamed = {
        id: each.id if each.total else called.get(each.key, id) for id, each in known.items()
    }
    volumes = table_of(desk, entry).filter(items=parts)
    table, said = weights_for(read, volumes, chain)
    notes += [note for note in said if note not in notes]
    names = renamed | {name: prefix + name for name in local}
    return table.rename(names) if isinstance(table, pd.Series) else table.rename(columns=names)
