"""Other people's machines: their registry, their disks, and what runs their Procfile."""

import gzip
import mimetypes
import os
import re
import signal
import socket
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import httpx
import pytest

from analytics.errors import DeseasonError
from analytics.workspace.facade import Workspace
from dashboard.app import create_app
from dashboard.hosting import responses
from dashboard.hosting.disk import check_disk
from hatch_build import obstacle
from tests.dashboard import procfile
from tests.references import ROOT
from tests.workspace.samples import catalogue_in
from tests.workspace.toys import until


def test_static_files_have_our_types_and_are_kept_by_server_and_browser(tmp_path, monkeypatch):
    mimetypes.init()
    for ending in (".js", ".css", ".svg"):
        monkeypatch.setitem(mimetypes.types_map, ending, "text/plain")
    monkeypatch.setattr(mimetypes, "guess_type", lambda *_, **__: ("text/plain", None))
    client = create_app(Workspace(catalogue_in(tmp_path))).test_client()
    addresses = re.findall(r'(?:src|href|data-plotly)="(/[^"]+)"', client.get("/").text)
    assert len(addresses) == 7
    types = {"js": "text/javascript", "css": "text/css", "svg": "image/svg+xml"}
    zipped = {"Accept-Encoding": "gzip"}
    for address in addresses:
        plain, packed = client.get(address), client.get(address, headers=zipped)
        with monkeypatch.context() as patch:
            patch.delattr(responses.igzip, "compress")
            again = client.get(address, headers=zipped)
        assert again.data == packed.data
        assert (gzip.decompress(again.data) if again.content_encoding else again.data) == plain.data
        for reply in (plain, again):
            assert reply.mimetype == types[address.partition("?")[0].rpartition(".")[2]]
            assert reply.cache_control.max_age > 1e7, address
    assert not client.get("/assets/base.css").cache_control.max_age


def test_a_process_that_sent_no_page_has_the_same_scripts(tmp_path):
    workspace = Workspace(catalogue_in(tmp_path))
    first, second = (create_app(workspace).test_client() for _ in range(2))
    for address in re.findall(r'src="(/[^"]+)"', first.get("/").text):
        assert second.get(address).data == first.get(address).data != b""


@pytest.mark.parametrize(
    ("host", "mounted", "outcome"),
    [
        ("DYNO", "ext4", "refused"),
        ("RENDER", "", "refused"),
        ("K_SERVICE", "tmpfs", "refused"),
        ("RENDER", "ext4", "silent"),
        ("NO_HOST", "", "warned"),
        ("NO_HOST", "ext4", "silent"),
    ],
)
def test_a_disk_that_is_wiped(tmp_path, monkeypatch, caplog, host, mounted, outcome):
    mounts = tmp_path / "mounts"
    mounts.write_text("a / overlay rw\n" + f"b /my\\040data {mounted} rw\n" * bool(mounted))
    monkeypatch.setenv(host, "1")
    if outcome == "refused":
        with pytest.raises(DeseasonError, match=r"Releases.*lasting volume"):
            check_disk(Path("/my data/office"), mounts)
        monkeypatch.setenv("DESEASON_TEMPORARY_DISK", "1")
    check_disk(Path("/my data/office"), mounts)
    assert ("would be lost" in caplog.text) == (outcome != "silent")


def test_an_installation_that_cannot_work_says_so():
    assert not obstacle((3, 15), "macosx-11.0-universal2", "arm64")
    assert not obstacle((3, 11), "win-amd64", "ARM64")
    assert "Intel Macs" in obstacle((3, 12), "macosx-11.0-universal2", "x86_64")
    assert "x64 edition" in obstacle((3, 12), "win-arm64", "ARM64")
    assert "3.11 to 3.15" in obstacle((3, 16), "linux-x86_64", "x86_64")


def test_honcho_runs_the_whole_procfile_without_a_broker(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    env = os.environ | {"DESEASON_WORKSPACE": str(catalogue_in(tmp_path)), "HOST": "127.0.0.1"}
    env |= {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{env['PATH']}"}
    env |= {"WEB_CONCURRENCY": "1", "DESEASON_WORKERS": "1", "PYTHONUNBUFFERED": "1"}
    log = tmp_path / "honcho.log"
    command = [sys.executable, "-m", "honcho", "start", "--port", str(port)]

    def serving():
        assert runner.poll() is None, log.read_text()
        with suppress(httpx.TransportError):
            reply = httpx.get(f"http://127.0.0.1:{port}/healthz", trust_env=False)
            return reply.is_success and "DESEASON_BROKER is not set" in log.read_text()

    with log.open("w") as out, subprocess.Popen(command, cwd=ROOT, env=env, stdout=out) as runner:
        try:
            until(serving)
            assert "stopped" not in log.read_text()
        finally:
            runner.send_signal(signal.SIGTERM)
    assert log.read_text().count(" stopped") == 3
    assert "Traceback" not in log.read_text()


def test_gunicorn_refuses_a_wiped_disk_in_one_sentence(tmp_path):
    env = {"DYNO": "web.1", "HOST": "127.0.0.1", "PORT": "0", "WEB_CONCURRENCY": "1"}
    with procfile.process("web", catalogue_in(tmp_path), **env) as server:
        assert server.wait(60)
    log = (tmp_path / "web.log").read_text()
    assert log.count("Error: Heroku wipes the disk") == 1
    assert "Traceback" not in log
