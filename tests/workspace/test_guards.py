"""Limits on one calculation, and the broker's certificate."""

import socket
import ssl
import subprocess
import threading
from contextlib import suppress

import pytest

import analytics
from analytics.jobs import cluster
from analytics.jobs.jobs import JobFailed
from analytics.workspace.facade import Workspace
from tests.planted import simulated
from tests.workspace import toys


def test_a_horizon_of_thousands_of_years_is_refused():
    with pytest.raises(analytics.DeseasonError, match="at most 1,200 months of horizon"):
        analytics.adjust(simulated("monthly")[0], horizon=50_000)


@pytest.mark.parametrize(
    ("variable", "limit", "work"),
    [
        ("DESEASON_JOB_SECONDS", "1", {"seconds": 600}),
        ("DESEASON_JOB_MB", "2000", {"bytes": 3 << 30}),
    ],
)
def test_a_job_is_stopped_at_its_limit(tmp_path, monkeypatch, variable, limit, work):
    monkeypatch.setenv(variable, limit)
    toys.teach_workers(tmp_path, monkeypatch)
    with Workspace(tmp_path, workers=1) as workspace, pytest.raises(JobFailed, match=variable):
        workspace.jobs.submit(toys.greedy, **work).wait(120)


def test_a_broker_with_an_unknown_certificate_is_refused(tmp_path):
    key = tmp_path / "key.pem"
    make = [
        "openssl",
        "req",
        "-x509",
        "-newkey",
        "rsa:2048",
        "-nodes",
        "-subj",
        "/CN=localhost",
        "-days",
        "1",
    ]
    subprocess.run([*make, "-keyout", key, "-out", key], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(key)

    def serve():
        with suppress(OSError):
            while True:
                with suppress(ssl.SSLError):
                    context.wrap_socket(server.accept()[0], server_side=True).close()

    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=serve, daemon=True).start()
        app = cluster._connect(f"rediss://localhost:{server.getsockname()[1]}/0")[0]
        with pytest.raises(Exception, match="CERTIFICATE_VERIFY_FAILED"):
            app.connection().ensure_connection(max_retries=0)
