"""A long-lived process that runs tasks, so that imports and compiled code stay warm."""

import contextlib
import gc
import json
import os
import subprocess
import sys
import threading
from importlib import import_module
from typing import IO, Any, Protocol

from analytics.errors import DeseasonError
from analytics.jobs.launching import launch
from analytics.jobs.tasks import Reply, Reporter, execute

# What one calculation may take, unless DESEASON_JOB_SECONDS and DESEASON_JOB_MB say otherwise. The
# largest that the limits on size admit need a few minutes and half this memory.
_MOST_SECONDS, _MOST_MEGABYTES = 900, 8192
# What nearly any first job would import while its reader waits.
_NEEDED = (
    "analytics.adjusting",
    "analytics.diagnostics.verdict",
    "scipy.optimize",
    "analytics.adjustment.methods.structural.method",
    "analytics.workspace.series.anchors",
)


def count_in(variable: str, default: int) -> int:
    text = os.environ.get(variable, "").strip() or str(default)
    if not text.isdecimal() or int(text) < 1:
        raise DeseasonError(f"{variable} cannot be {text!r}. Give a whole number above zero.")
    return int(text)


class WorkerLost(Exception):
    """The task was cut short through no fault of its own, and may be tried again."""


class Worker(Protocol):
    def start(self) -> None:
        """Get ready for a task."""

    def run(self, request: bytes, report: Reporter) -> Reply:
        """Run one task to its end, or raise `WorkerLost`."""

    def stop(self) -> None:
        """Abandon the running task, from any thread. The worker can be used again."""


class LocalWorker:
    """It is the one at `place` among `count` workers."""

    def __init__(self, place: int = 0, count: int = 1) -> None:
        self._place = place, count
        self._process: subprocess.Popen[bytes] | None = None
        self._seconds = count_in("DESEASON_JOB_SECONDS", _MOST_SECONDS)
        self._megabytes = count_in("DESEASON_JOB_MB", _MOST_MEGABYTES)

    def start(self) -> None:
        if self._process is None or self._process.poll() is not None:
            self._process = process = launch()
            assert process.stdin
            _send(process.stdin, "limits", json.dumps([self._megabytes, *self._place]).encode())

    def run(self, request: bytes, report: Reporter) -> Reply:
        overdue = threading.Event()

        def give_up() -> None:
            overdue.set()
            self.stop()

        timer = threading.Timer(self._seconds, give_up)
        timer.daemon = True
        try:
            self.start()
            timer.start()
            process = self._process
            assert process and process.stdin and process.stdout
            _send(process.stdin, "request", request)
            while (message := _receive(process.stdout))[0] == "progress":
                report(*json.loads(message[1]))
        except (OSError, EOFError, ValueError):
            self.stop()
            if overdue.is_set():
                refusal = (
                    f"This calculation was stopped at its limit of {self._seconds:,} seconds. "
                    "Shorten the series, or raise DESEASON_JOB_SECONDS."
                )
                return Reply("refusal", refusal.encode())
            raise WorkerLost(
                "The process doing this work kept stopping, perhaps for lack of memory. "
                "Try again, or shorten the series."
            ) from None
        finally:
            timer.cancel()
        return Reply(*message)

    def stop(self) -> None:
        if (process := self._process) is not None:
            process.kill()
            with contextlib.suppress(OSError), process:
                pass


def serve() -> None:
    """Answer requests on standard input until the parent closes it or dies."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    if hasattr(os, "nice"):
        os.nice(10)  # Pages that are already computed come first.
    for module in _NEEDED:
        import_module(module)
    # The libraries' objects stay for good, and need not be searched for garbage.
    gc.freeze()
    gc.set_threshold(50_000)
    gc.enable()
    try:
        megabytes, place, count = json.loads(_receive(sys.stdin.buffer)[1])
    except EOFError:
        os._exit(0)
    if count > 1:
        import_module("analytics.kernels.ahead").compile_share(place, count)
    # Not every system has this limit, and a lower one that is already set stays.
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (megabytes << 20, megabytes << 20))

    def report(done: float, message: str) -> None:
        _send(replies, "progress", json.dumps([float(done), message]).encode())

    with contextlib.suppress(EOFError, BrokenPipeError):
        while True:
            _send(replies, *execute(_receive(sys.stdin.buffer)[1], report))
    os._exit(0)


def _send(pipe: IO[bytes], kind: str, content: bytes) -> None:
    pipe.write(f"{kind} {len(content)}\n".encode())
    pipe.write(content)
    pipe.flush()


def _receive(pipe: IO[bytes]) -> tuple[Any, bytes]:
    kind, _, size = pipe.readline().decode().partition(" ")
    if not size or len(content := pipe.read(int(size))) < int(size):
        raise EOFError
    return kind, content
