"""Starting a worker's process. This imports little, so that it can come before all else."""

import os
import subprocess
import sys
from pathlib import Path

import analytics

# Each worker has one core; threads inside it would only compete with the other workers.
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"), "1"
)
_early: list[subprocess.Popen[bytes]] = []


def launch_early() -> None:
    """The first worker then loads its libraries while this process loads its own."""
    if not os.environ.get("DESEASON_BROKER"):
        _early.append(launch())


def launch() -> subprocess.Popen[bytes]:
    """A process that waits for its limits, and ends when its input is closed."""
    try:
        return _early.pop()
    except IndexError:
        pass
    home = str(Path(analytics.__file__).parent.parent)
    # While the libraries load there is no garbage to look for, and no Ctrl-C to report.
    code = "import gc, signal, sys; gc.disable(); signal.signal(signal.SIGINT, signal.SIG_IGN)"
    code += f"; sys.path.append({home!r}); import analytics.jobs.worker as w; w.serve()"
    # -P keeps a folder called analytics in the working directory from being imported.
    return subprocess.Popen(
        [sys.executable, "-P", "-c", code],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**os.environ, **ONE_THREAD},
    )
