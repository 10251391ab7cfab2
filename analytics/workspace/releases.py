"""Releases: published figures, frozen with what they were made from. None is ever changed."""

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

import analytics
from analytics.adjustment.result import Adjustment
from analytics.errors import DeseasonError
from analytics.series.frequency import Frequency
from analytics.workspace.catalogue import Entry
from analytics.workspace.database import database, now, time_text
from analytics.workspace.jobs import Job
from analytics.workspace.publishing import frozen, thawed
from analytics.workspace.pulling import store_of
from analytics.workspace.saved import settings_of
from analytics.workspace.tasks import task

if TYPE_CHECKING:
    from analytics.workspace.facade import Workspace

_DESCRIPTION = {"title", "description", "group", "units", "source", "terms", "aggregation"}


class Release(NamedTuple):
    """`version` is Deseason's, and `vintage` the pull that gave the data, if they were pulled."""

    id: str
    at: pd.Timestamp
    author: str
    note: str
    version: str
    vintage: int | None
    policy: str
    data_to: pd.Timestamp
    frequency: Frequency


def release(
    workspace: "Workspace", entry: Entry, result: Adjustment, author: str = "", note: str = ""
) -> Release:
    """Freeze the published result. Its id is the date and a count, such as 2024-03-07-1."""
    described = entry.model_dump(include=_DESCRIPTION | {"price_index"})
    data_to = result.history["original"].last_valid_index().isoformat()
    archived, time = frozen(result), now()
    with database(workspace).writing() as connection:
        today = [r for r in releases_of(workspace, entry.id) if r.at.date() == time.date()]
        id, vintage = f"{time:%Y-%m-%d}-{len(today) + 1}", store_of(workspace).vintage(entry.id)
        connection.execute(
            "INSERT INTO releases VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            (
                *(entry.id, id, time_text(time), author, note.strip()[:2000]),
                *(analytics.__version__, vintage and vintage.id),
                *(settings_of(workspace, entry).policy, data_to, result.frequency.value),
                *(json.dumps(described), archived),
            ),
        )
    return release_named(workspace, entry.id, id)


def releases_of(workspace: "Workspace", id: str) -> list[Release]:
    """The latest first."""
    rows = database(workspace).rows(
        "SELECT id, at, author, note, version, vintage, policy, data_to, frequency FROM releases "
        "WHERE series = ? ORDER BY rowid DESC",
        id,
    )
    return [
        Release._make((name, pd.Timestamp(at), *facts, pd.Timestamp(end), Frequency(frequency)))
        for name, at, *facts, end, frequency in rows
    ]


def release_named(workspace: "Workspace", id: str, name: str) -> Release:
    known = releases_of(workspace, id)
    if found := next((each for each in known if each.id == name.strip()), None):
        return found
    hint = f"Its latest is {known[0].id}." if known else "It has not been released yet."
    raise DeseasonError(f"{id} has no release {name!r}. {hint}")


def as_released(workspace: "Workspace", entry: Entry, name: str) -> Entry:
    """The indicator with the title, units and source that it had when it was released."""
    query = "SELECT entry FROM releases WHERE series = ? AND id = ?"
    (body,) = database(workspace).row(query, entry.id, release_named(workspace, entry.id, name).id)
    return entry.model_copy(update=json.loads(body))


def archived(workspace: "Workspace", id: str, name: str) -> bytes:
    name = release_named(workspace, id, name).id
    query = "SELECT result FROM releases WHERE series = ? AND id = ?"
    return database(workspace).row(query, id, name)[0]


@task
def open_release(data: bytes) -> Adjustment:
    return thawed(data)


def released(
    workspace: "Workspace", entry: Entry, name: str, overrides: Mapping[str, Any]
) -> Job[Adjustment]:
    if overrides:
        raise DeseasonError(
            f"The release {name} is frozen, so its {min(overrides)} cannot be changed. "
            "Leave out the release, or the other settings."
        )
    data = archived(workspace, entry.id, name)
    return workspace.jobs.submit(open_release, label="Opening the release", data=data)


def retired(workspace: "Workspace", known: set[str]) -> list[Entry]:
    """Indicators that have left the catalogue, whose releases must still open."""
    rows = database(workspace).rows(
        "SELECT series, entry, max(rowid) FROM releases GROUP BY series"
    )
    return [
        Entry(id=id, listed=False, **json.loads(body)) for id, body, _ in rows if id not in known
    ]
