"""Refreshing, on demand or in the background. One refresh runs at a time."""

import json
import logging
import queue
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext, suppress
from itertools import takewhile
from typing import Any, TypeVar

import pandas as pd

from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.sources.providers.query import Round
from analytics.store.vintages import Pull as Pull
from analytics.workspace.base.desk import Desk
from analytics.workspace.definitions.defining import entries, lookup, remove
from analytics.workspace.kinds import graph, publishing
from analytics.workspace.monitor import digest
from analytics.workspace.series.deliveries import ask, can_pull, pull, server_of
from analytics.workspace.series.saved_settings import settings_of

log = logging.getLogger(__name__)

Answer = TypeVar("Answer")
Report = Callable[[Entry, Pull], None]
_PROGRESS = "refresh:progress"
_PATIENCE_SECONDS = 3600


def sources(desk: Desk, ids: Sequence[str] = ()) -> list[Entry]:
    """The entries that a refresh pulls: all that have a source, or those behind these ids."""
    found: dict[str, Entry] = {}
    for entry in () if ids else entries(desk).values():
        # A faulty total is reported on its own pages.
        with suppress(DeseasonError):
            behind = (
                [entry] if not settings_of(desk, entry).held else graph.series_behind(desk, entry)
            )
            found |= {each.id: each for each in behind if can_pull(desk, each)}
    for id in ids:
        entry = lookup(desk, id)
        used = graph.series_behind(desk, entry) + graph.rests_on(desk, entry, graph.DRIVERS, False)
        behind = [each for each in used if can_pull(desk, each)]
        if not behind:
            raise DeseasonError(f"{id} has no provider, address or file to refresh it from.")
        found |= {entry.id: entry for entry in behind}
    for entry in [*found.values()] if ids else entries(desk).values():
        items = (*entry.fetched_items().values(), *entry.fetched_items(weights=True).values())
        found |= {item.id: item for item in items}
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
        desk.jobs.cache.delete(_PROGRESS)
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
    digest.after_refresh(desk)
    return pulls


def _pulled(
    desk: Desk, wanted: list[Entry], force: bool, author: str
) -> Iterator[tuple[Entry, Pull]]:
    waiting, guard = {entry.id: "" for entry in wanted}, threading.Lock()

    def tell(id: str, state: str | None) -> None:
        with guard:
            if state is None:
                del waiting[id]
            else:
                waiting[id] = state
            desk.jobs.cache.set(_PROGRESS, json.dumps([len(wanted), waiting]).encode(), 3600)

    def pulled(entry: Entry, shared: Round) -> Pull:
        shared.progress = lambda done, total: tell(entry.id, f"{done:,} of {total:,} requests")
        tell(entry.id, "Fetching")
        result = pull(desk, entry, force, author, shared)
        tell(entry.id, None)
        return result

    return _by_server(desk, wanted, pulled, stores=True)


def _by_server(
    desk: Desk, wanted: list[Entry], task: Callable[[Entry, Round], Answer], stores: bool = False
) -> Iterator[tuple[Entry, Answer]]:
    """All servers are asked at once, each for one series at a time, so none waits for another."""
    lanes: dict[str, list[Entry]] = {}
    for entry in wanted:
        lanes.setdefault(server_of(entry), []).append(entry)
    done, stop = queue.SimpleQueue[Any](), threading.Event()

    def work(lane: list[Entry]) -> None:
        shared = Round([entry.provider_id or "" for entry in lane], desk.jobs.cache)
        try:
            for together in takewhile(lambda _: not stop.is_set(), _by_file(lane)):
                # A file is one delivery, which is recorded and undone as one.
                with desk.store.writing() if stores and len(together) > 1 else nullcontext():
                    answers = [(entry, task(entry, shared)) for entry in together]
                for answer in answers:
                    done.put(answer)
        except BaseException as error:
            done.put(error)

    for lane in lanes.values():
        threading.Thread(target=work, args=[lane], daemon=True).start()
    try:
        for _ in wanted:
            if isinstance(result := done.get(), BaseException):
                raise result
            yield result
    finally:
        stop.set()


def _by_file(lane: list[Entry]) -> list[list[Entry]]:
    found: dict[tuple[bool, str | None], list[Entry]] = {}
    for entry in lane:
        place = entry.key if entry.is_remote else entry.file
        found.setdefault((entry.is_remote, place), []).append(entry)
    return list(found.values())


def progress(desk: Desk) -> tuple[int, dict[str, str]]:
    """How many series the running refresh has, and how far each is that has not come yet."""
    total, waiting = json.loads(desk.jobs.cache.get(_PROGRESS) or "[0, {}]")
    return total, waiting


def check(
    desk: Desk, ids: Sequence[str] = ()
) -> Iterator[tuple[Entry, pd.Series | DeseasonError, float]]:
    """Each source's latest values or its fault, and the seconds that it took. Nothing is stored."""

    def tried(entry: Entry, shared: Round) -> tuple[pd.Series | DeseasonError, float]:
        started = time.monotonic()
        try:
            outcome: Any = ask(desk, entry, None, shared, trial=True).series
        except DeseasonError as error:
            outcome = error
        return outcome, time.monotonic() - started

    return ((entry, *found) for entry, found in _by_server(desk, sources(desk, ids), tried))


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
    thread = threading.Thread(target=logged, args=(desk, ids, force, author), daemon=True)
    thread.start()
    return thread


def fetch_first(desk: Desk, id: str, author: str = "", seconds: float | None = 20) -> bool:
    """Whether a new indicator's first pull ended in time. One that fails is taken back."""
    start_refresh(desk, [id], author=author).join(seconds)
    parts = sources(desk, [id])
    pulls = [desk.store.vintages.last_pull(part.key) for part in parts]
    if failure := next((each for each in pulls if each and each.failed), None):
        for each in dict.fromkeys([id, *(part.id for part in parts)]):
            remove(desk, each, author)
        raise DeseasonError(failure.message)
    return all(pulls)


def logged(desk: Desk, ids: Sequence[str], force: bool = False, author: str = "") -> None:
    try:
        refresh(desk, ids, force, author=author)
    except DeseasonError as error:
        log.error("%s", error)
    except Exception:
        log.exception("The refresh stopped.")
