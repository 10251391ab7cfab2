"""Jobs: calls of tasks whose results are cached, and computed once however many ask."""

import copy
import json
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Generic, Literal, TypeVar

from analytics.errors import DeseasonError
from analytics.jobs.cache import MEGABYTE, Cache, Memory
from analytics.jobs.codec import Deferred, fingerprint, unpack
from analytics.jobs.scheduler import Scheduler
from analytics.jobs.tasks import code_version, name_of
from analytics.jobs.worker import Worker

T = TypeVar("T")
_ABSENT = object()


@dataclass(frozen=True)
class Status:
    """An `idle` job has not been asked of this process. A `lost` one kept losing its worker."""

    state: Literal["idle", "queued", "running", "done", "failed", "lost", "cancelled"]
    done: float | None = None
    message: str = ""

    @property
    def pending(self) -> bool:
        return self.state in ("queued", "running")

    @property
    def stopped(self) -> bool:
        return self.state in ("failed", "lost", "cancelled")


@dataclass(eq=False)
class Job(Deferred, Generic[T]):
    """A handle on a result. Given to another task as an argument, it arrives as that result.

    `keep` is given the result before any that rests on it is handed out.
    """

    key: str
    label: str
    function: Callable[..., T]
    arguments: dict[str, Any] = field(repr=False)
    jobs: "Jobs" = field(repr=False)
    keep: Callable[[T], None] | None = field(default=None, repr=False)

    @cached_property
    def parts(self) -> list["Job[Any]"]:
        """The jobs whose results this one needs."""
        return list(_jobs_in(self.arguments))

    @cached_property
    def _unkept(self) -> list["Job[Any]"]:
        below = (job for part in self.parts for job in part._unkept)
        return list(dict.fromkeys([*below, *[self] * bool(self.keep)]))

    def status(self) -> Status:
        return self.jobs.status(self.key)

    def result(self) -> T:
        """The result, shared with others and so never to be changed; or `Pending`."""
        for _ in range(2):
            if (value := self.jobs.load(self.key)) is not _ABSENT:
                for job in self._unkept:
                    if (keep := job.keep) and (found := self.jobs.load(job.key)) is not _ABSENT:
                        job.keep = None
                        keep(found)
                return value
            status = self.status()
            if status.stopped:
                raise JobFailed(self, status.message)
            if status.state == "idle":
                self.jobs.scheduler.add(self, background=False)
        raise Pending(self)

    def wait(self, timeout: float | None = None) -> T:
        """The result, once it is there; `Pending` after `timeout` seconds."""
        started = time.monotonic()
        while True:
            try:
                return self.result()
            except Pending:
                if timeout is not None and time.monotonic() - started > timeout:
                    raise
                self.jobs.scheduler.wait_for_change(0.2)

    def retry(self) -> None:
        """Forget an earlier failure, of this job or of its parts."""
        for job in self.stopped():
            self.jobs.retry(job.key)

    def stopped(self) -> Iterator["Job[Any]"]:
        """This job and its parts, as far as they failed or were cancelled."""
        if self.status().stopped:
            yield self
        for part in self.parts:
            yield from part.stopped()

    def packed(self) -> bytes:
        if (data := self.jobs.cache.get(f"result:{self.key}")) is None:
            raise LookupError(self.key)
        return data


class Pending(Exception):
    """The result is still being computed."""

    def __init__(self, *jobs: Job[Any]) -> None:
        super().__init__(jobs[0].label)
        self.jobs = jobs


class JobFailed(DeseasonError):
    def __init__(self, job: Job[Any], message: str) -> None:
        super().__init__(message)
        self.job = job


class Jobs:
    """With no workers, a job runs at once in the thread that submits it."""

    def __init__(self, cache: Cache, workers: Sequence[Worker] = ()) -> None:
        self.cache = cache
        self.scheduler = Scheduler(cache, list(workers))
        self._results, self._starts = Memory(256 * MEGABYTE), True

    def unstarted(self) -> "Jobs":
        """The same, but a job begins only when its result is asked for."""
        other = copy.copy(self)
        other._starts = False
        return other

    def submit(
        self,
        function: Callable[..., T],
        /,
        *,
        label: str = "Computing",
        background: bool = False,
        start: bool = True,
        **arguments: Any,
    ) -> Job[T]:
        """Have a `@task` run, unless its result is cached or on its way.

        Background jobs give way to those that somebody is waiting for. With `start` false the
        job only begins when its result is asked for.
        """
        key = fingerprint([name_of(function), code_version(), sorted(arguments.items())])
        job = Job(key, label, function, arguments, self)
        if start and self._starts and self._results.get(key, _ABSENT) is _ABSENT:
            self.scheduler.add(job, background)
        return job

    def status(self, key: str) -> Status:
        # The queue is read first: a job leaves it only after its end is in the cache.
        waiting = self.scheduler.waiting(key)
        if self._results.get(key, _ABSENT) is not _ABSENT or f"result:{key}" in self.cache:
            return Status("done")
        if stopped := self.cache.get(f"stopped:{key}"):
            state, message = json.loads(stopped)
            return Status(state, None, message)
        if lease := self.cache.get(f"running:{key}"):
            return Status("running", *json.loads(lease))
        return Status("idle") if waiting is None else Status("queued", *waiting)

    def load(self, key: str) -> Any:
        if (value := self._results.get(key, _ABSENT)) is _ABSENT:
            if (data := self.cache.get(f"result:{key}")) is None:
                return _ABSENT
            value = unpack(data)
            self._results.put(key, value, 2 * len(data))
        return value

    def cancel(self, key: str) -> None:
        """Stop the job, in whichever process it runs. It stays stopped until `retry`."""
        self.scheduler.cancel(key)

    def retry(self, key: str) -> None:
        """Forget that the job failed or was cancelled, so that it runs when next submitted."""
        self.cache.delete(f"stopped:{key}")

    def close(self) -> None:
        self.scheduler.close()
        self.cache.close()


def results(jobs: Mapping[str, Job[T]]) -> dict[str, T]:
    """The results of all the jobs, or one `Pending` that shows their common progress."""
    if any(job.status().pending for job in jobs.values()):
        raise Pending(*jobs.values())
    return {name: job.result() for name, job in jobs.items()}


def _jobs_in(value: Any) -> Iterator[Job[Any]]:
    if isinstance(value, Job):
        yield value
    elif isinstance(value, Mapping | list | tuple):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from _jobs_in(item)
