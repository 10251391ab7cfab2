"""Uploads, which only their sender's browser can see until an editor saves them."""

import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.jobs.jobs import Job
from analytics.jobs.tasks import task
from analytics.sources.options import Ambiguous
from analytics.sources.read import read_linked
from analytics.sources.screening import check_same_series, merged
from analytics.sources.table import Table
from analytics.sources.weight_lists import cells_of
from analytics.store.database import now
from analytics.workspace.base.desk import Desk
from analytics.workspace.definitions import defining
from analytics.workspace.editing import appending
from analytics.workspace.kinds import aggregates, graph, publishing
from analytics.workspace.series import deliveries
from analytics.workspace.series.named_files import GONE, KEPT_DAYS, table_of

PASTED = "Pasted rows"
MAX_FILES = 40
BYTES_EACH, BYTES_IN_ALL = 250_000_000, 2_000_000_000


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


@task
def read_cells(data: bytes) -> list[list[str]]:
    return cells_of(data)


def cells(desk: Desk, visitor: str, id: str) -> list[list[str]]:
    file_names(desk, visitor, id)
    return desk.jobs.submit(
        read_cells, label="Reading", data=desk.store.visitors.files(id)[0]
    ).result()


def receive(
    desk: Desk, visitor: str, files: Sequence[tuple[str, bytes]], editor: bool = False
) -> str:
    """Keep these names and contents for a while, and give the id of the upload."""
    if not 0 < len(files) <= MAX_FILES:
        raise DeseasonError(
            f"Drop one file, or up to {MAX_FILES} downloads of the same series. "
            "Pack more spec files and their data into a zip."
        )
    id = secrets.token_hex(8)
    with desk.store.writing(redraw=False):
        _check_room(desk, visitor, sum(len(data) for _, data in files), editor)
        desk.store.visitors.add_files(visitor, id, [(name[:200], data) for name, data in files])
    return id


def file_names(desk: Desk, visitor: str, id: str) -> list[str]:
    if not (names := desk.store.visitors.file_names(visitor, id)):
        raise DeseasonError(GONE)
    return names


def pasted(desk: Desk, visitor: str, id: str) -> str:
    """The text of an upload that was pasted, so that a slip in it can be corrected."""
    is_pasted = desk.store.visitors.file_names(visitor, id) == [PASTED]
    return desk.store.visitors.files(id)[0].decode(errors="replace") if is_pasted else ""


def reading(desk: Desk, visitor: str, id: str, options: dict[str, Any]) -> Job[Reading]:
    file_names(desk, visitor, id)
    key = ("reading", id, repr(options))
    if (job := desk.memory.get(key)) is None:
        job = read(desk, files := desk.store.visitors.files(id), options)
        desk.memory.put(key, job, sum(map(len, files)), expire=600)
    return job


def read(desk: Desk, files: list[bytes], options: dict[str, Any]) -> Job[Reading]:
    return desk.jobs.submit(read_files, label="Reading", files=files, options=options)


def keep(
    desk: Desk,
    visitor: str,
    frame: pd.DataFrame,
    table: Mapping[str, Any],
    section: str = "series",
    editor: bool = False,
) -> Entry:
    """Make a private indicator of one series, or a total of several."""
    entry = Entry.from_table(f"upload-{secrets.token_hex(8)}", table, section)
    data = frame.to_parquet()
    with desk.store.writing(redraw=False):
        _check_room(desk, visitor, len(data), editor)
        desk.store.visitors.add(visitor, entry.id, section, entry.to_table(), data)
    return entry.model_copy(update={"home": "private"})


def redefine(
    desk: Desk, visitor: str, entry: Entry, editor: bool = False, /, **changes: Any
) -> Entry:
    """Replace a private total by one that is made in another way, if that is sound."""
    table = {name: value for name, value in (entry.to_table() | changes).items() if value}
    aggregates.system_of(desk, entry.changed(table))
    kept = keep(desk, visitor, table_of(desk, entry), table, entry.section, editor)
    discard(desk, entry)
    return kept


def updatable(desk: Desk) -> list[Entry]:
    """The saved uploads, which a newer upload can bring up to date."""
    return list(filter(appending.is_single, defining.added(desk)))


def save(desk: Desk, entry: Entry, changes: Mapping[str, Any], author: str = "") -> str:
    """Show a private indicator to everybody, under a new id, which is returned."""
    frame, table = table_of(desk, entry), entry.to_table() | {**changes}
    with desk.store.writing():
        data = frame.iloc[:, 0] if entry.is_observed else None
        about = table.pop("options", {}).get("read", {})
        saved = defining.add(desk, table["title"], table, data, entry.section, author, about)
        if data is None:
            desk.store.visitors.add(None, saved.key, entry.section, about, frame.to_parquet())
        discard(desk, entry)
    return saved.id


def save_columns(
    desk: Desk,
    frame: pd.DataFrame,
    shared: Mapping[str, Any],
    author: str = "",
    total: str = "",
    how: Mapping[str, str] = {},
    source: Mapping[str, Any] = {},
) -> None:
    """An indicator for each column, or none at all. `total` is the title of their sum.

    `how` the file was read is kept for the next. `source` has the keys of their address, if any.
    """
    with desk.store.writing():
        known, ids = {(entry.title, entry.group) for entry in defining.added(desk)}, []
        table = {key: value for key, value in shared.items() if value}
        for name in map(str, frame.columns):
            if (name, shared.get("group", "")) in known:
                raise DeseasonError(
                    f"“{name}” is an indicator of this group already. Untick it, or name another "
                    "group. To bring it up to date, use Add data on its page."
                )
            series = frame[name].dropna()
            own = table | {"title": name} | ({**source, "column": name} if source else {})
            defining.check_new_address(desk, own)
            about = {**how, "column": name}
            ids.append(defining.add(desk, name, own, series, author=author, about=about).id)
        if total:
            table |= {"title": total, "components": ids}
            defining.add(desk, total, table, section="aggregates", author=author)


def archive(desk: Desk, id: str, author: str = "") -> None:
    """Remove an indicator, unless another rests on it."""
    leaving = defining.by_any_name(desk).get(id)
    with desk.store.writing():
        if leaving and leaving.home != "gone":
            graph.check_unneeded(desk, leaving)
        if leaving and leaving.home == "file":
            return defining.describe(desk, leaving, {"listed": False}, author)
        return defining.remove(desk, id, author)


def save_as_update(
    desk: Desk, entry: Entry, id: str, author: str = "", force: bool = False
) -> None:
    """Store a private series as the next vintage of a saved one. `force` skips the screening."""
    target = next((each for each in updatable(desk) if each.id == id), None)
    if target is None or not entry.is_observed:
        raise DeseasonError("Only a saved upload of one series can take new data. Pick another.")
    series = table_of(desk, entry).iloc[:, 0].dropna()
    with desk.store.writing():
        publishing.hold_all(desk)
        if not force and (vintage := deliveries.current_vintage(desk, target)):
            try:
                series = merged(old := desk.store.vintages.read(target.key, vintage), series)
                check_same_series(old, table_of(desk, entry).iloc[:, 0].dropna())
            except DeseasonError as error:
                raise DeseasonError(
                    f"{error} If the data are right, choose to replace the data, or save them as "
                    "a new indicator."
                ) from None
        note = "Accepted without the screening" * force
        deliveries.deliver(desk, target, series, author, note, about=entry.options.read)
        discard(desk, entry)


def discard(desk: Desk, entry: Entry) -> None:
    if not desk.store.visitors.discard(entry.id):
        raise DeseasonError("That upload has been saved or deleted already. Reload the page.")


def discard_all(desk: Desk, visitor: str) -> None:
    desk.store.visitors.discard_all(visitor)


def expire(desk: Desk) -> None:
    """Delete the uploads that nobody saved in time, and old sign-ins."""
    desk.store.visitors.expire(now() - pd.Timedelta(days=KEPT_DAYS))


def _check_room(desk: Desk, visitor: str, size: int, editor: bool) -> None:
    """Visitors cannot use up the room of editors, who have only their own limit."""
    own, everybody = desk.store.visitors.bytes_used(visitor)
    if own + size > BYTES_EACH:
        raise DeseasonError(
            f"Your uploads would take more than {BYTES_EACH // 10**6} MB. Delete them on the page "
            "Your data first."
        )
    if not editor and everybody + size > BYTES_IN_ALL:
        raise DeseasonError("The server has no room for more uploads now. Try again tomorrow.")
