"""Refreshing: on demand, in the background, or on a schedule. One refresh runs at a time."""

import logging
import re
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress

from analytics.errors import DeseasonError
from analytics.workspace import composites, publishing
from analytics.workspace.catalogue import Entry
from analytics.workspace.database import database
from analytics.workspace.facade import Workspace
from analytics.workspace.pulling import can_pull, is_remote, pull
from analytics.workspace.store import Pull

log = logging.getLogger(__name__)

Report = Callable[[Entry, Pull], None]
_UNITS = {"s": 1, "m": 60, "h": 3600, "d": 86400}
_AT_ONCE = 4
_PATIENCE_SECONDS = 3600


def sources(workspace: Workspace, ids: Sequence[str] = ()) -> list[Entry]:
    """The entries that a refresh pulls: all that have a source, or those behind these ids."""
    if not ids:
        return [entry for entry in workspace.entries().values() if can_pull(workspace, entry)]
    found: dict[str, Entry] = {}
    for id in ids:
        behind = [e for e in inputs_of(workspace, workspace.entry(id)) if can_pull(workspace, e)]
        if not behind:
            raise DeseasonError(f"{id} has no provider, address or file to refresh it from.")
        found |= {entry.id: entry for entry in behind}
    return list(found.values())


def inputs_of(workspace: Workspace, entry: Entry) -> Iterator[Entry]:
    """A series itself, or the series of the catalogue that an aggregate or composite rests on."""
    if entry.section == "series":
        yield entry
    elif entry.section == "aggregates":
        from analytics.workspace.aggregates import series_behind

        yield from series_behind(workspace, entry)
    else:
        for each in composites.named_by(workspace, entry):
            yield from inputs_of(workspace, each)


def refresh(
    workspace: Workspace, ids: Sequence[str] = (), force: bool = False, report: Report | None = None
) -> dict[str, Pull]:
    """Pull, and recompute what changed. One failure does not stop the rest."""
    entries = sources(workspace, ids)
    with database(workspace).lock("refresh", _PATIENCE_SECONDS) as held:
        if not held:
            raise DeseasonError("Another refresh has been running for an hour. Stop it first.")
        _redraw(workspace)
        pulls = {}
        for entry, result in _pulled(workspace, entries, force):
            pulls[entry.id] = result
            (report or _log)(entry, result)
    _redraw(workspace)
    for entry in entries:
        if pulls[entry.id].added or pulls[entry.id].revised:
            # A series that cannot be adjusted says so on its pages.
            with suppress(DeseasonError):
                workspace.adjustment(entry, background=True)
    return pulls


def _pulled(
    workspace: Workspace, entries: list[Entry], force: bool
) -> Iterator[tuple[Entry, Pull]]:
    """Several providers are asked at once, but each for one series at a time."""
    turns = {entry.provider or entry.url: threading.Lock() for entry in entries}

    def pulled(entry: Entry) -> tuple[Entry, Pull]:
        if is_remote(entry):
            with suppress(DeseasonError):
                publishing.anchor_of(workspace, entry)
        with turns[entry.provider or entry.url]:
            result = pull(workspace, entry, force)
        with suppress(DeseasonError):
            publishing.anchor_of(workspace, entry)
        return entry, result

    pool = ThreadPoolExecutor(_AT_ONCE)
    try:
        for done in as_completed([pool.submit(pulled, entry) for entry in entries]):
            yield done.result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _redraw(workspace: Workspace) -> None:
    with database(workspace).writing():
        pass


def _log(entry: Entry, result: Pull) -> None:
    if result.failed:
        log.warning("%s: %s", entry.id, result.message)
    else:
        log.info("%s: %d new values, %d revised", entry.id, result.added, result.revised)


def is_running(workspace: Workspace) -> bool:
    # A short wait tells a refresh from somebody else who is only asking.
    with database(workspace).lock("refresh", 0.02) as held:
        return not held


def start_refresh(
    workspace: Workspace, ids: Sequence[str] = (), force: bool = False
) -> threading.Thread:
    """Refresh in the background. Open pages show its progress and its end."""
    sources(workspace, ids)
    if not ids and is_running(workspace):
        raise DeseasonError("The latest data are being fetched already. The page will update.")
    thread = threading.Thread(target=_logged, args=(workspace, ids, force), daemon=True)
    thread.start()
    return thread


def _logged(workspace: Workspace, ids: Sequence[str], force: bool = False) -> None:
    try:
        refresh(workspace, ids, force)
    except DeseasonError as error:
        log.error("%s", error)
    except Exception:
        log.exception("The refresh stopped.")


def seconds_in(interval: str) -> float:
    found = re.fullmatch(r"(\d{1,6}(?:\.\d+)?) ?([smhd])(?:in)?", interval.strip().lower())
    if not found or (seconds := float(found[1]) * _UNITS[found[2]]) < 1:
        raise DeseasonError(f"{interval!r} is not an interval. Write it like 30m, 1h or 1d.")
    return seconds


def run_schedule(
    workspace: Workspace, interval: str, stop: threading.Event, ids: Sequence[str] = ()
) -> None:
    """Refresh now and then after each interval. Of several schedules on a workspace, one pulls."""
    seconds = seconds_in(interval)
    while not stop.is_set():
        with database(workspace).lock("schedule", 1) as held:
            while held and not stop.is_set():
                _logged(workspace, ids)
                stop.wait(seconds)
        stop.wait(min(seconds, 10))


def start_schedule(workspace: Workspace, interval: str) -> threading.Event:
    """Run the schedule in the background, until the event is set."""
    seconds_in(interval)
    stop = threading.Event()
    threading.Thread(target=run_schedule, args=(workspace, interval, stop), daemon=True).start()
    return stop
