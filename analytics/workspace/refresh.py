"""Refreshing: on demand, in the background, or on a schedule. One refresh runs at a time."""

import logging
import re
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress

from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.store.vintages import Pull as Pull
from analytics.workspace import publishing
from analytics.workspace.defining import entries, lookup
from analytics.workspace.delivering import can_pull, pull
from analytics.workspace.desk import Desk
from analytics.workspace.publishing import inputs_of
from analytics.workspace.saved import settings_of

log = logging.getLogger(__name__)

Report = Callable[[Entry, Pull], None]
_UNITS = {"s": 1, "m": 60, "h": 3600, "d": 86400}
_AT_ONCE = 4
_PATIENCE_SECONDS = 3600


def sources(desk: Desk, ids: Sequence[str] = ()) -> list[Entry]:
    """The entries that a refresh pulls: all that have a source, or those behind these ids."""
    found: dict[str, Entry] = {}
    for entry in () if ids else entries(desk).values():
        # A faulty total is reported on its own pages.
        with suppress(DeseasonError):
            behind = [entry] if not settings_of(desk, entry).held else list(inputs_of(desk, entry))
            found |= {each.id: each for each in behind if can_pull(desk, each)}
    for id in ids:
        behind = [e for e in inputs_of(desk, lookup(desk, id)) if can_pull(desk, e)]
        if not behind:
            raise DeseasonError(f"{id} has no provider, address or file to refresh it from.")
        found |= {entry.id: entry for entry in behind}
    return list(found.values())


def refresh(
    desk: Desk,
    ids: Sequence[str] = (),
    force: bool = False,
    report: Report | None = None,
    author: str = "",
) -> dict[str, Pull]:
    """Pull, and recompute what changed. One failure does not stop the rest."""
    wanted = sources(desk, ids)
    with desk.store.lock("refresh", _PATIENCE_SECONDS) as held:
        if not held:
            raise DeseasonError("Another refresh has been running for an hour. Stop it first.")
        _redraw(desk)
        _hold(desk, remote_only=True)
        pulls = {}
        for entry, result in _pulled(desk, wanted, force, author):
            pulls[entry.id] = result
            (report or _log)(entry, result)
    _hold(desk)
    _redraw(desk)
    for entry in wanted:
        if (pulls[entry.id].added or pulls[entry.id].revised) and entry.id in entries(desk):
            # A series that cannot be adjusted says so on its pages.
            with suppress(DeseasonError):
                publishing.adjustment(desk, entry, background=True)
    return pulls


def _pulled(
    desk: Desk, wanted: list[Entry], force: bool, author: str
) -> Iterator[tuple[Entry, Pull]]:
    """Several providers are asked at once, but each for one series at a time."""
    turns = {entry.provider or entry.url: threading.Lock() for entry in wanted}

    def pulled(entry: Entry) -> tuple[Entry, Pull]:
        with turns[entry.provider or entry.url]:
            result = pull(desk, entry, force, author)
        return entry, result

    pool = ThreadPoolExecutor(_AT_ONCE)
    try:
        for done in as_completed([pool.submit(pulled, entry) for entry in wanted]):
            yield done.result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _hold(desk: Desk, remote_only: bool = False) -> None:
    """Reading a followed file would pull it, so those are held only after the pulls."""
    for entry in entries(desk).values():
        if entry.is_remote or not remote_only:
            publishing.hold(desk, entry)


def _redraw(desk: Desk) -> None:
    with desk.store.writing():
        pass


def _log(entry: Entry, result: Pull) -> None:
    if result.failed:
        log.warning("%s: %s", entry.id, result.message)
    else:
        log.info("%s: %d new values, %d revised", entry.id, result.added, result.revised)


def is_running(desk: Desk) -> bool:
    # A short wait tells a refresh from somebody else who is only asking.
    with desk.store.lock("refresh", 0.02) as held:
        return not held


def start_refresh(
    desk: Desk, ids: Sequence[str] = (), force: bool = False, author: str = ""
) -> threading.Thread:
    """Refresh in the background. Open pages show its progress and its end."""
    sources(desk, ids)
    if not ids and is_running(desk):
        raise DeseasonError("The latest data are being fetched already. The page will update.")
    thread = threading.Thread(target=_logged, args=(desk, ids, force, author), daemon=True)
    thread.start()
    return thread


def _logged(desk: Desk, ids: Sequence[str], force: bool = False, author: str = "") -> None:
    try:
        refresh(desk, ids, force, author=author)
    except DeseasonError as error:
        log.error("%s", error)
    except Exception:
        log.exception("The refresh stopped.")


def seconds_in(interval: str) -> float:
    found = re.fullmatch(r"(\d{1,6}(?:\.\d+)?) ?([smhd])(?:in)?", interval.strip().lower())
    if not found or (seconds := float(found[1]) * _UNITS[found[2]]) < 1:
        raise DeseasonError(f"{interval!r} is not an interval. Write it like 30m, 1h or 1d.")
    return seconds


def run_schedule(desk: Desk, interval: str, stop: threading.Event, ids: Sequence[str] = ()) -> None:
    """Refresh now and then after each interval. Of several schedules on a desk, one pulls."""
    seconds = seconds_in(interval)
    while not stop.is_set():
        with desk.store.lock("schedule", 1) as held:
            while held and not stop.is_set():
                _logged(desk, ids)
                stop.wait(seconds)
        stop.wait(min(seconds, 10))


def start_schedule(desk: Desk, interval: str) -> threading.Event:
    """Run the schedule in the background, until the event is set."""
    seconds_in(interval)
    stop = threading.Event()
    threading.Thread(target=run_schedule, args=(desk, interval, stop), daemon=True).start()
    return stop
