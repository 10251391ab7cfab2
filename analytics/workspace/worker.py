"""A long-lived process that runs tasks, so that imports and compiled code stay warm."""

import contextlib
import json
import os
import signal
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from typing import IO, Any, Protocol

import analytics
from analytics.workspace.tasks import Reply, Reporter, execute

# Each worker has one core; threads inside it would only compete with the other workers.
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"), "1"
)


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
    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None

    def start(self) -> None:
        if self._process is None or self._process.poll() is not None:
            # -P keeps a folder called analytics in the working directory from being imported.
            home = str(Path(analytics.__file__).parent.parent)
            code = f"import sys; sys.path.append({home!r}); import {__name__} as w; w.serve()"
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", code],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env={**os.environ, **ONE_THREAD},
            )

    def run(self, request: bytes, report: Reporter) -> Reply:
        try:
            self.start()
            process = self._process
            assert process and process.stdin and process.stdout
            _send(process.stdin, "request", request)
            while (message := _receive(process.stdout))[0] == "progress":
                report(*json.loads(message[1]))
        except (OSError, EOFError, ValueError):
            self.stop()
            raise WorkerLost(
                "The process doing this work kept stopping, perhaps for lack of memory. "
                "Try again, or shorten the series."
            ) from None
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
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(10)  # Pages that are already computed come first.
    import_module("analytics.adjustment.run")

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
