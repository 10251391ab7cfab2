"""Tasks whose timing a test controls through files, and a way to let workers know them."""

import errno
import os
import time
from pathlib import Path

from analytics.errors import DeseasonError
from analytics.jobs.tasks import progress, task


@task
def held(folder, name="job"):
    """Records its process, then waits until the file `go` exists."""
    with (Path(folder) / "runs").open("a") as runs:
        runs.write(f"{name} {os.getpid()}\n")
    progress(0.5, "Half way")
    until(lambda: (Path(folder) / "go").exists())
    return name


@task
def total(numbers):
    return sum(numbers)


@task
def refuse():
    raise DeseasonError("Not with these data.")


@task
def stumble():
    return {}["secret detail"]


@task
def overflow():
    raise OSError(errno.ENOSPC, "No space left on device")


@task
def greedy(seconds=0, bytes=0):
    time.sleep(seconds)
    return len(bytearray(bytes))


@task
def die():
    os._exit(1)


def runs(folder):
    """The name and process of each run of `held` so far."""
    file = folder / "runs"
    lines = file.read_text().splitlines() if file.exists() else []
    return [(line.split()[0], int(line.split()[1])) for line in lines]


def until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "The condition never came true."
        time.sleep(0.02)
    return found


def teach_workers(folder, monkeypatch):
    """Workers import only the library's tasks, so these are loaded as Python starts."""
    (folder / "sitecustomize.py").write_text(f"import {__name__}")
    root = Path(__file__).parents[2]
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(folder), str(root)]))
