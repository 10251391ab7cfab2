"""Single series: their entries, their data, and the adjustment that is published for them."""

import logging
from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.adjustment.spec import Spec
from analytics.errors import DeseasonError
from analytics.sources.read import read_table
from analytics.sources.table import Table
from analytics.workspace import additions, publishing, pulling, releases, uploads
from analytics.workspace.catalogue import Entry, file_stamp
from analytics.workspace.database import database
from analytics.workspace.jobs import Job
from analytics.workspace.saved import settings_of
from analytics.workspace.store import Pull, moment

if TYPE_CHECKING:
    from analytics.workspace.facade import Workspace

log = logging.getLogger(__name__)


class NotFetched(DeseasonError):
    """The indicator waits for its first pull."""


def stamp(workspace: "Workspace") -> int:
    """Changes with anything stored that pages show."""
    return database(workspace).stamp()


def entries(workspace: "Workspace") -> list[Entry]:
    """Where an id is in the catalogue file and in the store, the file has it."""
    catalogue = workspace.catalogue
    known = {id for name in ("series", "aggregates", "composites") for id in catalogue.tables[name]}
    added = [entry for entry in additions.added(workspace) if entry.id not in known]
    known |= {entry.id for entry in added}
    return [*catalogue.series.values(), *added, *releases.retired(workspace, known)]


def private_entry(workspace: "Workspace", id: str, visitor: str) -> Entry | None:
    return uploads.private_entry(workspace, id, visitor)


def has_data(workspace: "Workspace", entry: Entry) -> bool:
    if entry.file is not None or not pulling.is_remote(entry):
        return True
    return pulling.current_vintage(workspace, entry) is not None


def observations(workspace: "Workspace", entry: Entry, as_of: str | None = None) -> pd.Series:
    """The latest good data, or those that the store held at a past date."""
    if as_of:
        return _as_of(workspace, entry, as_of)
    if uploads.is_private(entry):
        return uploads.frame_of(workspace, entry).iloc[:, 0]
    last = last_pull(workspace, entry)
    if last and (vintage := pulling.current_vintage(workspace, entry)):
        if last.failed and not workspace.memory.get(("warned", last.id)):
            workspace.memory.put(("warned", last.id), True, 100)
            log.warning("%s keeps its last good data. %s", entry.id, last.message)
        return _stored(workspace, entry, vintage)
    if entry.file is not None:
        return _from_file(workspace, entry)[0]
    if not pulling.is_remote(entry) and (known := releases.releases_of(workspace, entry.id)):
        return releases.released(workspace, entry, known[0].id, {}).result().history["original"]
    cause = f" The last try failed: {last.message}" if last else ""
    raise NotFetched(
        f"{entry.title} has not been fetched yet.{cause} Press Fetch latest data on the Monitor "
        f"page, or run: deseason refresh {entry.id}"
    )


def last_pull(workspace: "Workspace", entry: Entry) -> Pull | None:
    """Once a file has been refreshed, each change to it is pulled, and screened, by itself."""
    last = pulling.store_of(workspace).last_pull(entry.id)
    followed = last and pulling.can_pull(workspace, entry) and not pulling.is_remote(entry)
    if last and followed and last.origin != pulling.file_mark(workspace, entry):
        return pulling.pull(workspace, entry)
    return last


def saved_spec(workspace: "Workspace", entry: Entry) -> Spec:
    return settings_of(workspace, entry).spec


def regressors_of(workspace: "Workspace", entry: Entry) -> pd.DataFrame | None:
    return file_table(workspace, entry.regressors).frame if entry.regressors else None


def adjustment(
    workspace: "Workspace",
    entry: Entry,
    overrides: Mapping[str, Any],
    variant: Mapping[str, str],
    background: bool,
) -> Job[Adjustment]:
    as_of = variant.get("as_of")
    return publishing.published_job(
        workspace,
        entry,
        observations(workspace, entry, as_of),
        workspace.spec(entry, overrides),
        regressors_of(workspace, entry),
        moment(as_of) if as_of else None,
        background,
    )


def file_table(
    workspace: "Workspace",
    file: str,
    timezone: str | None = None,
    options: Mapping[str, Any] | None = None,
    column: str | None = None,
) -> Table:
    """A file that the catalogue names, read again only when it changes."""
    path = workspace.catalogue.locate(file)
    key = (path, file_stamp(path), timezone, repr(options or {}), column)
    if (table := workspace.memory.get(key)) is None:
        table = read_table(path, column, timezone, **(options or {}))
        workspace.memory.put(key, table, int(table.frame.memory_usage().sum()))
    return table


def reading_notes(workspace: "Workspace", entry: Entry) -> str:
    """What the reader or the provider said of the data in use."""
    if vintage := pulling.current_vintage(workspace, entry):
        return vintage.about.get("note", "")
    with suppress(DeseasonError):
        return " ".join(_from_file(workspace, entry)[1]) if entry.file else ""
    return ""


def _from_file(workspace: "Workspace", entry: Entry) -> tuple[pd.Series, tuple[str, ...]]:
    """Many entries may share a wide file, which is then read once."""
    where = (entry.file or "", entry.spec.timezone, entry.read)
    key = ("series", workspace.catalogue.path, pulling.file_mark(workspace, entry))
    if (found := workspace.memory.get(key)) is None:
        try:
            table = file_table(workspace, *where)
            listed = entry.column is None or entry.column in table.frame
        except DeseasonError:
            if entry.column is None:
                raise
            listed = False
        if not listed:
            table = file_table(workspace, *where, entry.column)
        found = table.series(entry.column if listed else None), table.notes
        workspace.memory.put(key, found, 16 * len(found[0]))
    return found


def _as_of(workspace: "Workspace", entry: Entry, as_of: str) -> pd.Series:
    store = pulling.store_of(workspace)
    if vintage := store.vintage(entry.id, moment(as_of)):
        return _stored(workspace, entry, vintage)
    changes = store.changes(entry.id)
    first = f"Its first is of {changes[-1].at:%Y-%m-%d}." if changes else "Refresh it to keep one."
    raise DeseasonError(f"The store has no vintage of {entry.title} as of {as_of}. {first}")


def _stored(workspace: "Workspace", entry: Entry, vintage: Pull) -> pd.Series:
    store = pulling.store_of(workspace)
    change = store.last_change(entry.id)
    key = ("vintage", entry.id, min(vintage.id, change.id if change else 0), vintage.zone)
    if (series := workspace.memory.get(key)) is None:
        series = store.read(entry.id, vintage).rename(entry.id)
        workspace.memory.put(key, series, 16 * len(series))
    return series
