"""Release 0.2.0 beside today's code, in turns, so that both meet the same machine."""

import compileall
import contextlib
import io
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from tests.references import ROOT

RELEASE = "a9b27f5"


@contextlib.contextmanager
def both_trees():
    """The folders of the release, checked out from git, and of today's code."""
    command = ["git", "archive", RELEASE, "analytics", "dashboard", "assets", "data"]
    archive = subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout
    with (
        tempfile.TemporaryDirectory() as folder,
        tarfile.open(fileobj=io.BytesIO(archive)) as files,
    ):
        files.extractall(folder, filter="data")
        for tree in (Path(folder), ROOT):
            for package in ("analytics", "dashboard"):
                compileall.compile_dir(tree / package, quiet=1)
        yield Path(folder), ROOT


def environment(tree, **more):
    """With -P, Python then imports the packages of that tree."""
    return os.environ | {"PYTHONPATH": str(tree)} | more


def deseason(*arguments):
    return [sys.executable, "-P", "-m", "dashboard", *map(str, arguments)]


def in_turns(measures, rounds, summary=min):
    """A figure for each measure, from rounds in which each takes its turn."""
    taken = [[measure() for measure in measures] for _ in range(rounds)]
    return [summary(column) for column in zip(*taken, strict=True)]


def compared(name, old, new, unit="s"):
    print(f"| {name} | {old:.3g} {unit} | {new:.3g} {unit} | {new / old:.2f} |", flush=True)
