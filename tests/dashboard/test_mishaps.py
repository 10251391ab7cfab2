"""A running server whose cache is damaged or whose disk takes no more."""

import contextlib
import errno
import io
import resource
import sys

import httpx
import pandas as pd
import pytest

from analytics.workspace.facade import Workspace
from dashboard.app import create_app
from dashboard.routes import actions
from dashboard.view import Action
from tests.browser.driving import serving
from tests.planted import assert_same_fit
from tests.workspace.samples import catalogue_in, weekly


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = catalogue_in(tmp_path_factory.mktemp("mishaps"))
    with (
        serving(folder, DESEASON_WORKERS="1") as server,
        httpx.Client(base_url=server.url, trust_env=False, timeout=120) as client,
    ):
        yield client, folder, server.process.pid


@contextlib.contextmanager
def full_disk(pid):
    """Every write of the process to a file fails."""
    before = resource.prlimit(pid, resource.RLIMIT_FSIZE)
    resource.prlimit(pid, resource.RLIMIT_FSIZE, (0, before[1]))
    try:
        yield
    finally:
        resource.prlimit(pid, resource.RLIMIT_FSIZE, before)


def table(client, **settings):
    reply = client.get("/download/rides.csv", params=settings)
    assert reply.status_code == 200, reply.text
    return pd.read_csv(io.StringIO(reply.text), index_col=0)


def upload(client):
    return client.post("/action/upload", files={"file": ("a.csv", weekly(1).to_csv())}).json()


def test_a_cache_overwritten_while_in_use_is_rebuilt(server):
    client, folder, _ = server
    before = table(client)
    for file in (folder / "cache").rglob("*"):
        if file.is_file() and not file.name.endswith("-shm"):
            with file.open("r+b") as damaged:
                damaged.write(b"x" * file.stat().st_size)
    assert_same_fit(table(client, horizon=1).iloc[:-1], before)
    assert_same_fit(table(client), before)
    assert client.get("/healthz").json()["status"] == "ok"


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux can limit a running process.")
def test_on_a_full_disk_readers_are_served_saving_is_refused_and_nothing_is_lost(server):
    client, _, pid = server
    before, kept = table(client), upload(client)["goto"]
    with full_disk(pid):
        assert len(table(client, horizon=2)) == len(before) + 2
        assert "its disk has room" in upload(client)["error"]
        assert client.get("/healthz").json()["status"] == "degraded"
    assert upload(client)["goto"] != kept
    stored = client.get("/download/shown/upload.csv", params={"at": kept})
    assert stored.text == weekly(1).to_csv()
    table(client, horizon=3)
    assert client.get("/healthz").json()["status"] == "ok"


def test_a_full_disk_met_anywhere_else_is_named(tmp_path, monkeypatch):
    def write(view, submission):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(actions, "_actions", lambda: {"write": Action(write)})
    reply = create_app(Workspace(catalogue_in(tmp_path))).test_client().post("/action/write")
    assert (reply.status_code, "disk is full" in reply.text) == (507, True)
