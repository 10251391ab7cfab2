"""Asking all servers at once, each for one series at a time, so that none waits for another."""

import queue
import threading
from collections.abc import Callable, Generator
from contextlib import nullcontext, suppress
from itertools import takewhile
from typing import Any, TypeVar

from analytics.catalogue.entry import Entry
from analytics.sources.providers.query import LOOK_SECONDS, Cancelled, Round
from analytics.workspace.base.desk import Desk
from analytics.workspace.series.deliveries import server_of

Answer = TypeVar("Answer")


def by_server(
    desk: Desk,
    wanted: list[Entry],
    task: Callable[[Entry, Round], Answer],
    stores: bool = False,
    cancelled: Callable[[], bool] = lambda: False,
) -> Generator[tuple[Entry, Answer], None, None]:
    """The answers as they come. However this ends, no task is running afterwards."""
    lanes: dict[str, list[Entry]] = {}
    for entry in wanted:
        lanes.setdefault(server_of(entry), []).append(entry)
    done, stop = queue.SimpleQueue[Any](), threading.Event()

    def work(lane: list[Entry]) -> None:
        shared = Round([entry.provider_id or "" for entry in lane], desk.jobs.cache, stop=stop)
        try:
            for together in takewhile(lambda _: not stop.is_set(), _by_file(lane)):
                # A file is one delivery, which is recorded and undone as one.
                with desk.store.writing() if stores and len(together) > 1 else nullcontext():
                    answers = [(entry, task(entry, shared)) for entry in together]
                for answer in answers:
                    done.put(answer)
        except Cancelled:
            pass
        except BaseException as error:
            done.put(error)
        finally:
            done.put(None)

    threads = [threading.Thread(target=work, args=[lane], daemon=True) for lane in lanes.values()]
    running = len(threads)
    try:
        for thread in threads:
            thread.start()
        while running:
            if cancelled():
                stop.set()
            # A wait without an end would not let Ctrl-C through on Windows.
            with suppress(queue.Empty):
                if isinstance(result := done.get(timeout=LOOK_SECONDS), BaseException):
                    raise result
                if result is None:
                    running -= 1
                else:
                    yield result
    finally:
        stop.set()
        for thread in filter(threading.Thread.is_alive, threads):
            thread.join()


def _by_file(lane: list[Entry]) -> list[list[Entry]]:
    found: dict[tuple[bool, str | None], list[Entry]] = {}
    for entry in lane:
        place = entry.key if entry.is_remote else entry.file
        found.setdefault((entry.is_remote, place), []).append(entry)
    return list(found.values())
