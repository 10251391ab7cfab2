"""Refreshing, on demand or in the background. One refresh runs at a time."""

import json
import logging
import threading
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, suppress
from typing import Any, NamedTuple

import pandas as pd

from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.sources.providers.query import Round
from analytics.store.vintages import Pull as Pull
from analytics.workspace.base.desk import Desk
from analytics.workspace.definitions.defining import entries, lookup, remove
from analytics.workspace.kinds import graph, publishing
from analytics.workspace.monitor import digest
from analytics.workspace.monitor.lanes import by_server
from analytics.workspace.series import outages
from analytics.workspace.series.deliveries import ask, can_pull, pull
from analytics.workspace.series.saved_settings import settings_of

log = logging.getLogger(__name__)

Report = Callable[[Entry, Pull], None]
CANCELLED = "Cancelled. What had come is stored, and the rest is as it was."
_PROGRESS, _CANCEL = "refresh:progress", "refresh:cancel"
_PATIENCE_SECONDS = 3600
# Long enough to outlast the interval of a schedule.
_STALLED_SECONDS = 30 * 86400


class Progress(NamedTuple):
    """How many series the refresh has, how far each is that is still out, and how many failed."""

    total: int
    waiting: dict[str, str]
    failed: int = 0

    @property
    def arrived(self) -> int:
        return self.total - len(self.waiting) - self.failed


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
    """Pull, and recompute what changed. One failure does not stop the rest.

    A refresh that is cancelled keeps what has come, and returns only those pulls.
    """
    wanted = sources(desk, ids)
    with desk.store.lock("refresh", _PATIENCE_SECONDS) as held:
        if not held:
            raise DeseasonError("Another refresh has been running for an hour. Stop it first.")
        desk.jobs.cache.delete(_CANCEL)
        desk.jobs.cache.delete(_PROGRESS)
        _redraw(desk)
        _hold(desk, remote_only=True)
        pulls = {}
        with closing(_pulled(desk, wanted, force, author)) as results:
            for entry, result in results:
                pulls[entry.id] = result
                (report or _log)(entry, result)
    if not report and (outage := outages.message(pulls.values())):
        log.warning("%s", outage)
    _hold(desk)
    _redraw(desk)
    for entry in wanted:
        if (
            (got := pulls.get(entry.id))
            and (got.added or got.revised)
            and entry.id in entries(desk)
        ):
            # A series that cannot be adjusted says so on its pages.
            with suppress(DeseasonError):
                publishing.adjustment(desk, entry, background=True)
    digest.after_refresh(desk)
    return pulls


def _pulled(
    desk: Desk, wanted: list[Entry], force: bool, author: str
) -> Generator[tuple[Entry, Pull], None, None]:
    waiting, guard = {entry.id: "" for entry in wanted}, threading.Lock()
    cache, failed = desk.jobs.cache, set[str]()

    def tell(id: str, state: str | Pull) -> None:
        with guard:
            if isinstance(state, str):
                waiting[id] = state
            else:
                del waiting[id]
                failed.update([id] * state.failed)
            cache.set(_PROGRESS, json.dumps([len(wanted), waiting, len(failed)]).encode(), 3600)

    def pulled(entry: Entry, shared: Round) -> Pull:
        shared.progress = lambda done, total: tell(entry.id, f"{done:,} of {total:,} requests")
        tell(entry.id, "Fetching")
        asked = not shared.unreachable
        result = pull(desk, entry, force, author, shared)
        if asked and result.about.get("silent"):
            cache.set(f"stalled:{entry.key}", str(time.time()).encode(), _STALLED_SECONDS)
        tell(entry.id, result)
        return result

    # A series that alone stalls its server would else keep the others from it for ever.
    ordered = sorted(wanted, key=lambda entry: float(cache.get(f"stalled:{entry.key}") or 0))
    return by_server(desk, ordered, pulled, True, lambda: bool(cache.get(_CANCEL)))


def progress(desk: Desk) -> Progress:
    return Progress(*json.loads(desk.jobs.cache.get(_PROGRESS) or "[0, {}]"))


def cancel(desk: Desk, seconds: float = 2) -> None:
    """Stop the running refresh, in whichever process it is, and wait a moment for its end."""
    desk.jobs.cache.set(_CANCEL, b"yes", _PATIENCE_SECONDS)
    with desk.store.lock("refresh", seconds):
        pass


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

    return ((entry, *found) for entry, found in by_server(desk, sources(desk, ids), tried))


def _hold(desk: Desk, remote_only: bool = False) -> None:
    """Reading a followed file would pull it, so those are held only after the pulls."""
    for entry in entries(desk).values():
        if entry.is_remote or not remote_only:
            publishing.hold(desk, entry)


def _redraw(desk: Desk) -> None:
    with desk.store.writing():
        pass


def _log(entry: Entry, result: Pull) -> None:
    if not result.failed:
        log.info("%s: %d new values, %d revised", entry.id, result.added, result.revised)
    elif not outages.is_unreached(result):
        log.warning("%s: %s", entry.id, result.message)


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
