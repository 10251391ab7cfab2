"""Celery workers over a real Redis server on loopback."""

import contextlib
import os
import shutil
import signal
import socket
import subprocess
import sys

import pytest
from click.testing import CliRunner

from analytics.errors import DeseasonError
from analytics.jobs import cluster, scheduler
from analytics.workspace.facade import Workspace
from dashboard.cli import main
from tests.workspace import toys
from tests.workspace.samples import catalogue_in
from tests.workspace.toys import held, runs, total, until


class Cluster:
    def __init__(self, folder):
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        self.folder, self.url = folder, f"redis://:hush@127.0.0.1:{self.port}/0"
        self.redis = self.worker = None

    def start_redis(self):
        flags = ["--bind", "127.0.0.1", "--port", str(self.port), "--requirepass", "hush"]
        self.redis = subprocess.Popen(
            ["redis-server", *flags, "--save", ""], cwd=self.folder, stdout=subprocess.DEVNULL
        )
        until(self.answers)

    def start_worker(self):
        # The worker gets a workspace of its own: nothing may pass through a shared disk.
        env = {**os.environ, "DESEASON_BROKER": self.url, "DESEASON_WORKSPACE": str(self.folder)}
        command = [sys.executable, "-m", "dashboard", "worker", "--workers", "1"]
        self.worker = subprocess.Popen(command, env=env, start_new_session=True)
        until(lambda: cluster._connect(self.url)[1].exists("deseason:workers"))

    def answers(self):
        with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", self.port)):
            return True

    def kill_redis(self):
        self.redis.kill()
        self.redis.wait()

    def kill_worker(self):
        os.killpg(self.worker.pid, signal.SIGKILL)
        self.worker.wait()


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    if not shutil.which("redis-server"):
        pytest.skip("redis-server is not installed: apt-get install redis-server")
    servers = Cluster(tmp_path_factory.mktemp("cluster"))
    with pytest.MonkeyPatch.context() as monkeypatch, contextlib.ExitStack() as stack:
        toys.teach_workers(servers.folder, monkeypatch)
        stack.callback(servers.kill_redis)
        servers.start_redis()
        stack.callback(servers.kill_worker)
        servers.start_worker()
        yield servers


@pytest.fixture
def workspace(running, tmp_path, monkeypatch):
    monkeypatch.setenv("DESEASON_BROKER", running.url)
    with Workspace(catalogue_in(tmp_path), workers=2) as workspace:
        yield workspace


def test_dashboard_jobs_and_batch_give_the_local_results(workspace, running, tmp_path):
    def batch(name, **env):
        arguments = ["batch", str(tmp_path / "rides.csv"), "-o", str(tmp_path / name)]
        done = CliRunner(env={"DESEASON_WORKSPACE": str(tmp_path / f"{name}-workspace"), **env})
        assert (
            done.invoke(main, [*arguments, "--method", "airline", "--workers", "1"]).exit_code == 0
        )
        return {file.name: file.read_bytes() for file in (tmp_path / name).glob("*.csv")}

    def delivered():
        return cluster._connect(running.url)[1].info("commandstats")["cmdstat_rpush"]["calls"]

    remote = workspace.adjustment(workspace.entry("rides")).wait()
    before = delivered()
    files = batch("remote")
    assert delivered() == before + 1
    assert files == batch("local", DESEASON_BROKER="")
    assert repr(remote.components["adjusted"].iloc[-1].item()).encode() in files["rides.csv"]


def test_progress_arrives_and_a_cancelled_job_frees_its_worker(workspace, tmp_path):
    job = workspace.jobs.submit(held, folder=str(tmp_path))
    until(lambda: job.status().message == "Half way")
    workspace.jobs.cancel(job.key)
    assert workspace.jobs.submit(total, numbers=[1, 2]).wait(60) == 3


@pytest.mark.parametrize("victim", ["redis", "worker"])
def test_a_job_survives_a_crash(workspace, running, tmp_path, victim):
    job = workspace.jobs.submit(held, folder=str(tmp_path))
    until(lambda: runs(tmp_path))
    getattr(running, f"kill_{victim}")()
    getattr(running, f"start_{victim}")()
    until(lambda: len(runs(tmp_path)) == 2 or job.status().stopped)
    (tmp_path / "go").touch()
    assert job.wait(120) == "job"


@pytest.mark.parametrize(
    ("address", "message"),
    [
        ("redis://:hush@127.0.0.1:{}/1", "No worker takes jobs"),
        ("redis://:wrong@127.0.0.1:{}/0", "Redis"),
    ],
)
def test_a_broker_that_cannot_help_ends_in_a_message(
    running, tmp_path, monkeypatch, address, message
):
    monkeypatch.setattr(cluster, "SILENCE_SECONDS", 1)
    monkeypatch.setattr(scheduler, "ATTEMPTS", 1)
    monkeypatch.setenv("DESEASON_BROKER", address.format(running.port))
    with (
        Workspace(tmp_path, workers=1) as lonely,
        pytest.raises(DeseasonError, match=message) as error,
    ):
        lonely.jobs.submit(total, numbers=[1]).wait(60)
    assert "127.0.0.1" not in str(error.value)
