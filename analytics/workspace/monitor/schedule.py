"""Regular refreshes: as a command asks for them, or as an editor has chosen."""

import logging
import re
import threading
import time
from collections.abc import Sequence

from analytics.errors import DeseasonError
from analytics.workspace.base.desk import Desk
from analytics.workspace.monitor import refresh

log = logging.getLogger(__name__)

_UNITS = {"s": 1, "m": 60, "h": 3600, "d": 86400}
_LOOK_SECONDS = 5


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
                refresh.logged(desk, ids)
                stop.wait(seconds)
        stop.wait(min(seconds, 10))


def start_schedule(desk: Desk, interval: str) -> threading.Event:
    """Run the schedule in the background, until the event is set."""
    seconds_in(interval)
    stop, desk.kept["schedule"] = threading.Event(), interval
    threading.Thread(target=run_schedule, args=(desk, interval, stop), daemon=True).start()
    return stop


def commanded(desk: Desk) -> str | None:
    """The interval that this server was started with, which outranks an editor's."""
    return desk.kept.get("schedule")


def chosen(desk: Desk) -> str:
    """Empty while there are no regular refreshes."""
    return desk.store.preferences.get("refresh_every") or ""


def choose(desk: Desk, interval: str) -> None:
    if interval:
        seconds_in(interval)
    desk.store.preferences.set("refresh_every", interval)


def run_if_due(desk: Desk) -> None:
    """The time of the last run is stored, so neither a restart nor a second server repeats it."""
    preferences = desk.store.preferences

    def is_due() -> bool:
        since = time.time() - (preferences.get("scheduled_at") or 0)
        return bool(chosen(desk)) and not 0 <= since < seconds_in(chosen(desk))

    if is_due():
        with desk.store.writing():
            if not is_due():
                return
            preferences.set("scheduled_at", time.time())
        refresh.logged(desk, ())


def follow_choice(desk: Desk) -> None:
    while True:
        try:
            run_if_due(desk)
        except DeseasonError as error:
            log.debug("The schedule cannot be read: %s", error)
        time.sleep(_LOOK_SECONDS)
