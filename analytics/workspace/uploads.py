"""Uploads, which only their sender's browser can see until an editor saves them."""

import hashlib
import io
import json
import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from analytics.errors import DeseasonError
from analytics.sources.options import Ambiguous
from analytics.sources.read import read_linked
from analytics.sources.screening import merged
from analytics.sources.table import Table
from analytics.workspace import additions
from analytics.workspace.catalogue import Entry
from analytics.workspace.database import database, now, time_text
from analytics.workspace.jobs import Job
from analytics.workspace.pulling import current_vintage, is_remote, origin_of, store_of
from analytics.workspace.tasks import task

if TYPE_CHECKING:
    from analytics.workspace.facade import Workspace

KEPT_DAYS = 7
MAX_FILES = 40
BYTES_EACH, BYTES_IN_ALL = 250_000_000, 2_000_000_000
_PREFIX = "upload-"
_GONE = f"That upload is not yours, or is more than {KEPT_DAYS} days old. Drop the file again."


@dataclass(frozen=True)
class Reading:
    """The table, or why there is none and which option would settle that."""

    table: Table | None
    problem: str = ""
    option: str = ""
    choices: tuple[str, ...] = ()


@task
def read_files(files: list[bytes], options: dict[str, Any]) -> Reading:
    try:
        return Reading(read_linked(files, **options))
    except Ambiguous as doubt:
        return Reading(None, doubt.cause, doubt.option, doubt.choices)
    except DeseasonError as error:
        return Reading(None, str(error))


def receive(workspace: "Workspace", visitor: str, files: Sequence[tuple[str, bytes]]) -> str:
    """Keep these names and contents for a while, and give the id of the upload."""
    if not 0 < len(files) <= MAX_FILES:
        raise DeseasonError(f"Drop one file, or up to {MAX_FILES} downloads of the same series.")
    id = secrets.token_hex(8)
    with database(workspace).writing(redraw=False) as connection:
        _check_room(workspace, visitor, sum(len(data) for _, data in files))
        connection.executemany(
            "INSERT INTO files VALUES (?, ?, ?, ?, ?)",
            [(id, _owner(visitor), time_text(), name[:200], data) for name, data in files],
        )
    return id


def file_names(workspace: "Workspace", visitor: str, id: str) -> list[str]:
    query = "SELECT name FROM files WHERE upload = ? AND owner = ? ORDER BY rowid"
    if not (rows := database(workspace).rows(query, id, _owner(visitor))):
        raise DeseasonError(_GONE)
    return [name for (name,) in rows]


def reading(workspace: "Workspace", visitor: str, id: str, options: dict[str, Any]) -> Job[Reading]:
    file_names(workspace, visitor, id)
    key = ("reading", id, repr(options))
    if (job := workspace.memory.get(key)) is None:
        rows = database(workspace).rows(
            "SELECT data FROM files WHERE upload = ? ORDER BY rowid", id
        )
        files = [data for (data,) in rows]
        job = workspace.jobs.submit(read_files, label="Reading", files=files, options=options)
        workspace.memory.put(key, job, sum(map(len, files)), expire=600)
    return job


def keep(
    workspace: "Workspace",
    visitor: str,
    frame: pd.DataFrame,
    table: Mapping[str, Any],
    section: str = "series",
) -> Entry:
    """Make a private indicator of one series, or an aggregate of several."""
    entry = Entry.from_table(_PREFIX + secrets.token_hex(8), table, section)
    data = frame.to_parquet()
    with database(workspace).writing(redraw=False) as connection:
        _check_room(workspace, visitor, len(data))
        row = (entry.id, _owner(visitor), time_text(), section, json.dumps({**table}), data)
        connection.execute("INSERT INTO entries VALUES (?, ?, ?, ?, ?, ?)", row)
    return entry


def private_entries(workspace: "Workspace", visitor: str) -> list[Entry]:
    query = "SELECT id, body, section FROM entries WHERE owner = ? ORDER BY rowid DESC"
    rows = database(workspace).rows(query, _owner(visitor))
    return [Entry.from_table(id, json.loads(body), section) for id, body, section in rows]


def private_entry(workspace: "Workspace", id: str, visitor: str) -> Entry | None:
    return next((entry for entry in private_entries(workspace, visitor) if entry.id == id), None)


def is_private(entry: Entry) -> bool:
    return entry.id.startswith(_PREFIX) and not (entry.file or is_remote(entry))


def frame_of(workspace: "Workspace", entry: Entry) -> pd.DataFrame:
    if (frame := workspace.memory.get(("upload", entry.id))) is None:
        if (
            row := database(workspace).row("SELECT data FROM entries WHERE id = ?", entry.id)
        ) is None:
            raise DeseasonError(_GONE)
        frame = pd.read_parquet(io.BytesIO(row[0]))
        workspace.memory.put(("upload", entry.id), frame, 16 * frame.size)
    return frame


def updatable(workspace: "Workspace") -> list[Entry]:
    """The saved uploads, which a newer upload can bring up to date."""
    return [e for e in additions.added(workspace) if e.section == "series" and not is_remote(e)]


def save(workspace: "Workspace", entry: Entry, changes: Mapping[str, Any]) -> str:
    """Show a private indicator to everybody, under a new id, which is returned."""
    frame, table = frame_of(workspace, entry), entry.to_table() | {**changes}
    with database(workspace).writing() as connection:
        if entry.section == "series":
            id = additions.add(workspace, table["title"], table, frame.iloc[:, 0])
        else:
            id = additions.add(workspace, table["title"], table, section=entry.section)
            connection.execute("UPDATE entries SET data = ? WHERE id = ?", (frame.to_parquet(), id))
        discard(workspace, entry)
    return id


def save_as_update(workspace: "Workspace", entry: Entry, id: str) -> None:
    """Store a private series as the next vintage of a saved one, if it passes the screening."""
    target = next((each for each in updatable(workspace) if each.id == id), None)
    if target is None or entry.section != "series":
        raise DeseasonError("Only a saved upload of one series can take new data. Pick another.")
    store, series = store_of(workspace), frame_of(workspace, entry).iloc[:, 0].dropna()
    with database(workspace).writing():
        if vintage := current_vintage(workspace, target):
            try:
                series = merged(store.read(id, vintage), series)
            except DeseasonError as error:
                raise DeseasonError(f"{error} Save them as a new indicator instead.") from None
        store.save(id, series, origin=origin_of(target))
        discard(workspace, entry)


def discard(workspace: "Workspace", entry: Entry) -> None:
    with database(workspace).writing() as connection:
        deleted = connection.execute(
            "DELETE FROM entries WHERE id = ? AND owner IS NOT NULL", (entry.id,)
        )
        if not deleted.rowcount:
            raise DeseasonError("That upload has been saved or deleted already. Reload the page.")


def discard_all(workspace: "Workspace", visitor: str) -> None:
    with database(workspace).writing(redraw=False) as connection:
        for table in ("files", "entries"):
            connection.execute(f"DELETE FROM {table} WHERE owner = ?", (_owner(visitor),))


def expire(workspace: "Workspace") -> None:
    """Delete the uploads that nobody saved in time."""
    limit = time_text(now() - pd.Timedelta(days=KEPT_DAYS))
    with database(workspace).writing(redraw=False) as connection:
        for table in ("files", "entries"):
            connection.execute(f"DELETE FROM {table} WHERE owner IS NOT NULL AND at < ?", (limit,))


def _owner(visitor: str) -> str:
    """The store and its backups must not hold what would let somebody pose as the visitor."""
    return hashlib.sha256(visitor.encode()).hexdigest()


def _check_room(workspace: "Workspace", visitor: str, size: int) -> None:
    # Each row counts for something, so that many small ones are bounded too.
    own, everybody = database(workspace).row(
        "SELECT total(size * (owner = ?)), total(size) FROM (SELECT owner, length(data) + 100000 "
        "AS size FROM files UNION ALL SELECT owner, length(data) + 100000 FROM entries "
        "WHERE owner IS NOT NULL)",
        _owner(visitor),
    )
    if own + size > BYTES_EACH:
        raise DeseasonError(
            f"Your uploads would take more than {BYTES_EACH // 10**6} MB. Delete them on the page "
            "Your data first."
        )
    if everybody + size > BYTES_IN_ALL:
        raise DeseasonError("The server has no room for more uploads now. Try again tomorrow.")
