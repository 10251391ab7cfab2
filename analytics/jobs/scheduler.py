"""The queue of one process. Leases in the cache keep two processes from doing the same job."""

import itertools
import json
import logging
import threading
import time
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, Protocol

from analytics.errors import DeseasonError
from analytics.jobs.cache import Cache
from analytics.jobs.tasks import Reply, execute, name_of, request_for
from analytics.jobs.worker import Worker, WorkerLost
from analytics.kernels.ahead import is_compiled

log = logging.getLogger(__name__)

LEASE_SECONDS = 15
# How long a job that stopped is not started again unasked. Workers may soon be back.
STOPPED_SECONDS = {"failed": 600, "cancelled": 600, "lost": 60}
ATTEMPTS = 3
REQUESTS_PER_VISITOR = 6
REQUESTS_OF_ALL_VISITORS = 60


@dataclass(frozen=True, eq=False)
class Request:
    """One page view or download of a visitor, who may have only so many waiting for work."""

    visitor: str


limited_request: ContextVar[Request | None] = ContextVar("limited_request", default=None)


class Work(Protocol):
    """What the queue needs to know of a job."""

    key: str
    arguments: dict[str, Any]

    @property
    def function(self) -> Callable[..., Any]: ...

    @property
    def parts(self) -> Sequence[Any]: ...


class Busy(DeseasonError):
    """Too much work is waiting."""


@dataclass(eq=False)
class _Item:
    job: Work
    rank: int
    request: Request | None
    worker: Worker | None = None
    running: bool = False
    attempts: int = 0
    progress: tuple[float | None, str] = field(default=(None, ""))

    @property
    def background(self) -> bool:
        return self.rank > 0


class Scheduler:
    """Runs the newest foreground job first, and background jobs in their order."""

    def __init__(self, cache: Cache, workers: list[Worker]) -> None:
        self._cache, self._workers = cache, workers
        self._items: dict[str, _Item] = {}
        self._ranks = itertools.count(1)
        self._changed = threading.Condition()
        self._threads: list[threading.Thread] = []
        self._closed = threading.Event()

    def __len__(self) -> int:
        return len(self._items)

    @property
    def has_workers(self) -> bool:
        return bool(self._workers)

    def start(self) -> None:
        """Start the first worker, which otherwise starts with the first job."""
        with self._changed:
            if self._workers and not self._threads:
                self._threads = [threading.Thread(target=self._watch, daemon=True)] + [
                    threading.Thread(target=self._work, args=[worker, place], daemon=True)
                    for place, worker in enumerate(self._workers)
                ]
                for thread in self._threads:
                    thread.start()

    def add(self, job: Work, background: bool) -> None:
        known = self._items.get(job.key)
        if (known and (background or not known.background)) or self._ended(job.key):
            return
        for part in job.parts:
            self.add(part, background)
        with self._changed:
            rank = next(self._ranks) * (1 if background else -1)
            item = self._items.get(job.key) or _Item(job, rank, self._admitted(background))
            item.rank, self._items[job.key] = rank, item
            self._changed.notify_all()
        self.start()
        while not self._workers and job.key in self._items:
            self._step(None)

    def waiting(self, key: str) -> tuple[float | None, str] | None:
        """The progress of a job in this queue, or None if it is not here."""
        if (item := self._items.get(key)) is None:
            return None
        if (total := len(item.job.parts)) < 2:
            return item.progress
        done = sum(part.key not in self._items for part in item.job.parts)
        return done / (total + 1), f"{done} of {total} parts done"

    def wait_for_change(self, seconds: float) -> None:
        with self._changed:
            self._changed.wait(seconds)

    def cancel(self, key: str) -> None:
        self._stop(key, "cancelled", "This was cancelled.")
        with self._changed:
            if (item := self._items.get(key)) is None or item.running:
                return
            del self._items[key]
            needed = {part.key for other in self._items.values() for part in other.job.parts}
            for part in item.job.parts:
                queued = self._items.get(part.key)
                if queued and not queued.running and part.key not in needed:
                    del self._items[part.key]

    def close(self) -> None:
        self._closed.set()
        with self._changed:
            self._changed.notify_all()
        for worker in self._workers:
            worker.stop()
        for thread in self._threads:
            thread.join(5)

    def _admitted(self, background: bool) -> Request | None:
        if background or (request := limited_request.get()) is None:
            return None
        others = {item.request for item in self._items.values() if item.request} - {request}
        own = sum(other.visitor == request.visitor for other in others)
        if own >= REQUESTS_PER_VISITOR or len(others) >= REQUESTS_OF_ALL_VISITORS:
            raise Busy("Too many calculations are waiting. Try again in a minute.")
        return request

    def _ended(self, key: str) -> bool:
        return f"result:{key}" in self._cache or f"stopped:{key}" in self._cache

    def _stop(self, key: str, state: str, message: str) -> None:
        record = json.dumps([state, message]).encode()
        self._cache.set(f"stopped:{key}", record, STOPPED_SECONDS[state])

    def _work(self, worker: Worker, place: int) -> None:
        # Starting takes a core for a second, so a further worker waits until it has work.
        if place and is_compiled():
            with self._changed:
                self._changed.wait_for(lambda: self._closed.is_set() or self._ready() > place)
            if self._closed.is_set():
                return
        try:
            worker.start()
        except OSError:
            log.exception("A worker could not start.")
        while not self._closed.is_set():
            self._step(worker)
        worker.stop()

    def _step(self, worker: Worker | None) -> None:
        with self._changed:
            if (item := self._claim_next()) is None:
                if self._items or worker:
                    self._changed.wait(0.25 if self._items else 5)
                return
            item.running, item.worker = True, worker
        key, finished = item.job.key, True
        try:
            # Another process may have finished it between our last look and our lease.
            finished = self._ended(key) or self._run(item)
        except Exception as error:
            log.exception("%s could not be run.", name_of(item.job.function))
            self._stop(key, "failed", _fault(repr(error)))
        finally:
            with self._changed:
                item.running, item.worker = False, None
                self._cache.delete(f"running:{key}")
                if finished:
                    del self._items[key]
                self._changed.notify_all()

    def _ready(self) -> int:
        return sum(not self._waits_for_parts(item) for item in self._items.values())

    def _waits_for_parts(self, item: _Item) -> bool:
        return any(part.key in self._items for part in item.job.parts)

    def _claim_next(self) -> _Item | None:
        items = sorted(self._items.values(), key=lambda item: item.rank)
        # One worker is kept free of background jobs, for whoever opens a page.
        crowded = sum(i.running and i.background for i in items) >= max(len(self._workers) - 1, 1)
        for item in items:
            if item.running or (item.background and crowded):
                continue
            if self._waits_for_parts(item):
                continue
            # Nothing renews the lease of a job that runs without a worker, so it takes none.
            lease = f"running:{item.job.key}"
            if not self._workers or self._cache.claim(lease, b'[null, ""]', LEASE_SECONDS):
                return item
        return None

    def _run(self, item: _Item) -> bool:
        """False if the job must be tried again."""
        job, started = item.job, time.monotonic()
        for part in job.parts:
            if stopped := self._cache.get(f"stopped:{part.key}"):
                state, message = json.loads(stopped)
                self._stop(job.key, state, message)
                return True

        def report(done: float, message: str) -> None:
            item.progress = (done, message)

        try:
            request = request_for(job.function, job.arguments)
            reply = item.worker.run(request, report) if item.worker else execute(request, report)
        except LookupError:
            for part in job.parts:
                self.add(part, item.background)
            return self._gave_up(item, "The cache is too small for this. Raise DESEASON_CACHE_MB.")
        except WorkerLost as error:
            return self._closed.is_set() or self._ended(job.key) or self._gave_up(item, str(error))
        self._record(job, reply)
        log.info("%s: %s in %.2f s", name_of(job.function), reply.kind, time.monotonic() - started)
        return True

    def _gave_up(self, item: _Item, message: str) -> bool:
        item.attempts += 1
        log.warning("Attempt %d of %s was lost.", item.attempts, name_of(item.job.function))
        if item.attempts >= ATTEMPTS:
            self._stop(item.job.key, "lost", message)
        return item.attempts >= ATTEMPTS

    def _record(self, job: Work, reply: Reply) -> None:
        if reply.kind == "result":
            self._cache.set(f"result:{job.key}", reply.content)
            return
        message = reply.content.decode()
        if reply.kind == "fault":
            log.error("%s failed:\n%s", name_of(job.function), message)
            message = _fault(message.strip().splitlines()[-1])
        self._stop(job.key, "failed", message)

    def _watch(self) -> None:
        """Renew the leases of running jobs, with their progress, and stop cancelled ones."""
        while not self._closed.wait(0.3):
            with self._changed:
                for key, item in self._items.items():
                    if item.worker and f"stopped:{key}" in self._cache:
                        item.worker.stop()
                    elif item.worker:
                        lease = json.dumps(item.progress).encode()
                        self._cache.set(f"running:{key}", lease, LEASE_SECONDS)


def _fault(cause: str) -> str:
    kind = cause.split(":")[0].split("(")[0]
    return (
        f"Deseason met a fault of its own here ({kind}). Try another method or span; "
        "the server's log has the details."
    )
