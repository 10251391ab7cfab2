"""Starting X-13 so that the machine's load never decides what comes of it.

A `ModelError` lets another method take over, so it stands only for what would happen again: the
program is missing, or has used up its processor time. Whatever depends on the moment is an
`OSError`, which no method answers, and so leaves no result to keep.
"""

import errno
import math
import os
import signal
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from analytics.errors import ModelError

# The shell sets the limit, since Python cannot do so safely for a child of one of its threads.
_LIMITED = 'ulimit -c 0; ulimit -S -t "$0"; exec "$@"'
# Windows has no such limit. The clock gets this many times as long.
_PATIENCE = 20
_AGAIN = "The machine may be overloaded: try again."


def finished(command: Sequence[str], folder: Path, seconds: float) -> str:
    """Run the program in this folder for at most so much processor time. Gives what it printed."""
    if not os.access(command[0], os.X_OK):
        raise ModelError("X-13 could not be started (its program is missing or may not be run).")
    counted = sys.platform != "win32"
    limited = ["/bin/sh", "-c", _LIMITED, str(math.ceil(seconds))] if counted else []
    try:
        done = subprocess.run(
            [*limited, *command],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=None if counted else _PATIENCE * seconds,
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise OSError(errno.ETIMEDOUT, f"X-13 did not finish in time. {_AGAIN}") from None
    if sys.platform != "win32":
        if -done.returncode == signal.SIGXCPU:
            raise ModelError(f"X-13 did not finish within {seconds:g} seconds of processor time.")
        if -done.returncode in (signal.SIGKILL, signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
            raise OSError(errno.ECANCELED, f"X-13 was stopped from outside. {_AGAIN}")
    return done.stdout.decode("latin-1")
