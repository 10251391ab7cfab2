"""Indicators that were added in the browser, and are kept in the store beside the catalogue."""

import json
import re
from typing import TYPE_CHECKING, Any

import pandas as pd

from analytics.errors import DeseasonError
from analytics.sources import providers
from analytics.sources.files.words import plain
from analytics.workspace.catalogue import Entry
from analytics.workspace.database import database, time_text
from analytics.workspace.pulling import origin_of, store_of

if TYPE_CHECKING:
    from analytics.workspace.facade import Workspace


def added(workspace: "Workspace") -> list[Entry]:
    """With no title or units of its own, a provider's series takes those that the provider gave."""
    rows = database(workspace).rows(
        "SELECT id, section, body FROM entries WHERE owner IS NULL ORDER BY rowid"
    )
    entries = []
    for id, section, body in rows:
        table, full = json.loads(body), store_of(workspace).last_full(id)
        told = {
            k: v for k, v in (full.about if full else {}).items() if k in ("title", "units") and v
        }
        untitled = {"title": table["id"]} if "id" in table else {}
        entries.append(Entry.from_table(id, untitled | told | table, section))
    return entries


def free_id(workspace: "Workspace", name: str) -> str:
    """An id like this name that nothing has had before, so that no history is inherited."""
    stem = re.sub(r"[^a-z0-9]+", "_", plain(name)).strip("_")[:60] or "series"
    used = database(workspace).rows(
        "SELECT id FROM entries UNION SELECT series FROM pulls WHERE added > 0 "
        "UNION SELECT series FROM releases UNION SELECT series FROM settings"
    )
    taken = {*workspace.entries(), *(row[0] for row in used)}
    return next(
        id for n in range(1, 10**6) if (id := f"{stem}_{n}" if n > 1 else stem) not in taken
    )


def add(
    workspace: "Workspace",
    name: str,
    table: dict[str, Any],
    data: pd.Series | None = None,
    section: str = "series",
) -> str:
    """Keep a new entry, with its data if it has no provider. Gives its id."""
    with database(workspace).writing() as connection:
        entry = Entry.from_table(free_id(workspace, name), table, section)
        row = (entry.id, time_text(), section, json.dumps(table))
        connection.execute("INSERT INTO entries VALUES (?, NULL, ?, ?, ?, NULL)", row)
        if data is not None:
            store_of(workspace).save(entry.id, data, origin=origin_of(entry))
    return entry.id


def add_from_provider(workspace: "Workspace", provider: str, id: str, **described: Any) -> str:
    """Only a known provider and a plain id are taken, so a browser can never name an address."""
    source = providers.checked(provider, id).title
    for entry in workspace.entries().values():
        if (entry.provider, entry.provider_id) == (provider, id):
            raise DeseasonError(f"That series is in the catalogue already, as {entry.title}.")
    table = {name: value for name, value in described.items() if value}
    table |= {"provider": provider, "id": id, "source": source}
    return add(workspace, f"{provider} {id}", table)


def is_added(workspace: "Workspace", entry: Entry) -> bool:
    query = "SELECT 1 FROM entries WHERE id = ? AND owner IS NULL"
    return entry.id not in workspace.catalogue.series and bool(
        database(workspace).row(query, entry.id)
    )


def remove(workspace: "Workspace", entry: Entry) -> None:
    """Its vintages and releases stay in the store."""
    if not is_added(workspace, entry):
        raise DeseasonError(f"{entry.title} is in the catalogue file. Remove it there.")
    with database(workspace).writing() as connection:
        connection.execute("DELETE FROM entries WHERE id = ?", (entry.id,))
