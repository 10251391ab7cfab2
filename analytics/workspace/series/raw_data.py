"""The raw data of a single series: its latest good vintage, its file or its upload."""

import logging
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace

import pandas as pd

from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError, hint
from analytics.sources.providers.query import is_adjusted
from analytics.store.database import Unwritable, now
from analytics.store.estimates import thawed
from analytics.store.vintages import Pull, moment
from analytics.workspace.base.desk import Desk
from analytics.workspace.series import deliveries, named_files

log = logging.getLogger(__name__)


class NotFetched(DeseasonError):
    """The indicator waits for its first pull."""


def has_data(desk: Desk, entry: Entry) -> bool:
    if entry.file is not None or not entry.is_remote:
        return True
    return deliveries.current_vintage(desk, entry) is not None


def observations(desk: Desk, entry: Entry, as_of: str | None = None) -> pd.Series:
    """The latest good data, or those that the store held at a past date."""
    if as_of:
        return _as_of(desk, entry, as_of)
    if entry.home == "private":
        return named_files.table_of(desk, entry).iloc[:, 0]
    last = last_pull(desk, entry)
    if last and (vintage := deliveries.current_vintage(desk, entry)):
        if last.failed and not desk.then and not desk.memory.get(("warned", last.id)):
            desk.memory.put(("warned", last.id), True, 100)
            id = entry.id.partition("/")[0]
            accept = f" If they are right: deseason refresh {id} --force" * (last.kind == "suspect")
            log.warning("%s keeps its last good data. %s%s", entry.id, last.message, accept)
        return _stored(desk, entry, vintage).rename(entry.id)
    if entry.file is not None:
        return named_files.from_file(desk, entry)[0]
    if entry.is_observed and not entry.is_remote and (known := desk.store.releases.of(entry.key)):
        return thawed(desk.store.releases.archived(entry.key, known[0].id)).history["original"]
    cause = f" The last try failed: {last.message}" if last and last.failed else ""
    raise NotFetched(
        f"{entry.title} has not been fetched yet.{cause} An editor can press Fetch latest data "
        "on the Monitor page." + hint(f"deseason refresh {entry.id}")
    )


def last_pull(desk: Desk, entry: Entry) -> Pull | None:
    """Once a file has been refreshed, each change to it is pulled, and screened, by itself."""
    last = desk.store.vintages.last_pull(entry.key, desk.then)
    if desk.then:
        return last or desk.store.vintages.first(entry.key)
    if last and deliveries.is_followed(desk, entry):
        try:
            if last.origin != deliveries.file_mark(desk, entry):
                return deliveries.pull_file(desk, entry)
        except Unwritable as error:
            # Only what is stored may be published.
            return replace(last, at=now(), kind="failed", message=str(error), added=0, revised=0)
    return last


def reading_notes(desk: Desk, entry: Entry) -> str:
    """What the reader or the provider said of the data in use."""
    if vintage := deliveries.current_vintage(desk, entry):
        return vintage.about.get("note", "")
    with suppress(DeseasonError):
        return " ".join(named_files.from_file(desk, entry)[1]) if entry.file else ""
    return ""


def adjusted_already(desk: Desk, entry: Entry) -> bool:
    """Whether the provider said so of the data in use."""
    vintage = deliveries.current_vintage(desk, entry) if entry.is_observed else None
    return bool(vintage and is_adjusted(vintage.about))


def _as_of(desk: Desk, entry: Entry, as_of: str) -> pd.Series:
    store = desk.store.vintages
    if vintage := store.vintage(entry.key, desk.then or moment(as_of)):
        return _stored(desk, entry, vintage).rename(entry.id)
    changes = store.changes(entry.key)
    first = f"Its first is of {changes[-1].at:%Y-%m-%d}." if changes else "Refresh it to keep one."
    raise DeseasonError(f"The store has no vintage of {entry.title} as of {as_of}. {first}")


def _stored(desk: Desk, entry: Entry, vintage: Pull) -> pd.Series:
    store = desk.store.vintages
    change = store.last_change(entry.key)
    key = ("vintage", entry.key, min(vintage.id, change.id if change else 0), vintage.zone)
    if (series := desk.memory.get(key)) is None:
        series = store.read(entry.key, vintage)
        desk.memory.put(key, series, 16 * len(series))
    return series


def changing_pulls(desk: Desk, entry: Entry, since: pd.Timestamp | None = None) -> list[Pull]:
    """The pulls that changed something, the latest first."""
    return desk.store.vintages.changes(entry.key, since)


def deliveries_to(desk: Desk, keys: Collection[str]) -> list[Pull]:
    """One for each step that changed any of these series once all had data, the latest first."""
    vintages, steps = desk.store.vintages, dict[int, Pull]()
    first = max((pull.step for key in keys if (pull := vintages.first(key))), default=0)
    for pull in (pull for key in keys for pull in vintages.changes(key)):
        if pull.kind != "sample" and pull.step >= first:
            other = steps.get(pull.step, replace(pull, added=0, revised=0))
            added, revised = other.added + pull.added, other.revised + pull.revised
            steps[pull.step] = replace(other, added=added, revised=revised)
    return [steps[step] for step in sorted(steps, reverse=True)]


def last_good(desk: Desk, entry: Entry) -> Pull | None:
    return desk.store.vintages.vintage(entry.key)
