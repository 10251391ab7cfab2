"""Running the lines of the Procfile as they are written."""

import contextlib
import os
import signal
import socket
import subprocess
import sys
from pathlib import Path

import httpx

from tests.workspace.toys import until

LINES = dict(
    line.split(": ", 1)
    for line in (Path(__file__).parents[2] / "Procfile").read_text().splitlines()
)


@contextlib.contextmanager
def process(name, workspace, tree=None, **env):
    """With the code of another `tree`, if given."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    env = {**os.environ, "PATH": path, "DESEASON_WORKSPACE": str(workspace), **env}
    env |= {"PYTHONPATH": str(tree)} if tree else {}
    with (workspace / f"{name}.log").open("a") as log:
        started = subprocess.Popen(
            f"exec {LINES[name]}", cwd=tree, shell=True, env=env, stderr=log, start_new_session=True
        )
    try:
        yield started
    finally:
        started.terminate()
        try:
            started.wait(60)
        except subprocess.TimeoutExpired:
            os.killpg(started.pid, signal.SIGKILL)
            raise


@contextlib.contextmanager
def web(workspace, tree=None, **env):
    """The `web` line on a free port of loopback: its address and its process."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    url = f"http://127.0.0.1:{port}"

    def healthy():
        assert server.poll() is None, (workspace / "web.log").read_text()
        with contextlib.suppress(httpx.TransportError):
            return httpx.get(f"{url}/healthz", trust_env=False).is_success

    with process("web", workspace, tree, HOST="127.0.0.1", PORT=str(port), **env) as server:
        until(healthy)
        yield url, server
