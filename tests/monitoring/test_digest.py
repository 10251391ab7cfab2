"""The digest and the feed, against mail and web servers on loopback."""

import email
import email.policy
import json
import logging
import socketserver
import threading
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from xml.etree import ElementTree

import pytest

from analytics.workspace.facade import Workspace
from analytics.workspace.monitor import digest, refresh
from dashboard.app import create_app
from dashboard.hosting.configuration import Hosting
from tests.monitoring import planted
from tests.monitoring.planted import catalogue, monthly, shown, weekly

SECRET = "s3cr3t-t0ken"
SERIES = weekly()
ATOM = "{http://www.w3.org/2005/Atom}"


class Hook(BaseHTTPRequestHandler):
    def do_POST(self):
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        status = 400 if len(body["message"]) > self.server.longest else self.server.status
        if status == 200:
            self.server.received.append(body["message"])
        self.send_response(status)
        self.end_headers()

    def log_message(self, *_):
        pass


class Mailbox(socketserver.StreamRequestHandler):
    def handle(self):
        self.wfile.write(b"220 ready\r\n")
        while (line := self.rfile.readline().upper()) and not line.startswith(b"QUIT"):
            if line.startswith(b"DATA"):
                self.wfile.write(b"354 go on\r\n")
                data = b"".join(iter(self.rfile.readline, b".\r\n"))
                self.server.received.append(
                    email.message_from_bytes(data, policy=email.policy.default)
                )
            self.wfile.write(b"250 ok\r\n")
        self.wfile.write(b"221 bye\r\n")


def served(kind, handler):
    with kind(("127.0.0.1", 0), handler) as server:
        server.received, server.status, server.port = [], 200, server.server_address[1]
        server.longest = 10**6
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def hook(monkeypatch):
    for server in served(ThreadingHTTPServer, Hook):
        monkeypatch.setenv("NO_PROXY", "127.0.0.1")
        monkeypatch.setenv("DESEASON_NOTIFY", f"json://127.0.0.1:{server.port}/{SECRET}")
        monkeypatch.setenv("DESEASON_URL", "https://office.example/deseason")
        yield server


@pytest.fixture
def mailbox():
    yield from served(socketserver.ThreadingTCPServer, Mailbox)


@pytest.fixture
def folder(tmp_path):
    return catalogue(tmp_path, power={"data": SERIES[:-3], "title": "Power <b>use</b>"})


def refreshed(folder, values=None):
    """Each time in a workspace opened afresh, as after a restart."""
    if values is not None:
        values.rename("value").to_csv(folder / "power.csv")
    with Workspace(folder) as workspace:
        return refresh.refresh(workspace)["power"]


def test_each_piece_of_news_is_sent_once(folder, hook):
    refreshed(folder)
    refreshed(folder)
    assert len(hook.received) == 1
    shocked = SERIES[:-1].copy()
    shocked.iloc[-1] *= 1.2
    refreshed(folder, shocked)
    refreshed(folder)
    first, second = hook.received
    assert "Power <b>use</b>: A surprise: " in second and "dated 19 December 2021" in second
    assert "surprise" not in first
    assert "2 new values" in second
    assert second.endswith("https://office.example/deseason/series/power")


@pytest.mark.parametrize(("option", "whole"), [("", True), ("?overflow=truncate", False)])
def test_a_digest_too_long_for_its_service_arrives(folder, hook, monkeypatch, option, whole):
    hook.longest = 60
    monkeypatch.setattr("apprise.plugins.custom_json.NotifyJSON.body_maxlen", hook.longest)
    monkeypatch.setenv("DESEASON_NOTIFY", f"json://127.0.0.1:{hook.port}/{SECRET}{option}")
    refreshed(folder)
    assert hook.received[0].startswith("Power")
    assert hook.received[-1].endswith("https://office.example/deseason/series/power") == whole
    assert (len(hook.received) > 1) == whole


def test_a_lasting_surprise_is_told_once(tmp_path, hook):
    days = planted.daily(1, end="2021-09-30")
    days.iloc[-12:] *= 0.6
    catalogue(tmp_path, power={"data": days[:-12], "calendar": "DE"})
    for cut in (12, 10, 5, 1):
        refreshed(tmp_path, days[:-cut])
    assert ["A surprise" in message for message in hook.received] == [False, True, False, False]
    assert "below what was expected" in hook.received[-1]


def test_several_workers_send_one_message(folder, hook):
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(refreshed, [folder] * 3))
    assert len(hook.received) == 1


def test_an_outage_is_told_once_and_the_next_one_again(folder, hook):
    refreshed(folder)
    for _ in range(2):
        (folder / "power.csv").write_text("<html>Down for maintenance</html>")
        assert refreshed(folder).failed and refreshed(folder).failed
        refreshed(folder, SERIES[:-3])
    assert ["The pull failed" in message for message in hook.received] == [False, True, True]


def test_a_failed_delivery_is_shown_and_tried_again_and_holds_up_no_other(
    folder, hook, mailbox, monkeypatch, caplog
):
    mail = f"mailto://127.0.0.1:{mailbox.port}?from=deseason@office.example&to=desk@office.example"
    others = f"json://127.0.0.1:{hook.port}/{SECRET}, nonsense://{SECRET}"
    monkeypatch.setenv("DESEASON_NOTIFY", f"{mail} {others}")
    caplog.set_level(logging.DEBUG)
    hook.status = 500
    assert not refreshed(folder).failed
    with Workspace(folder) as workspace:
        page = shown(workspace, open="digest")
        assert "did not reach Address 2 (JSON) and Address 3" in page
        assert "did not reach" not in shown(workspace, editor=False, open="digest")
        hook.status = 200
        digest.send(workspace, only_due_retries=True)
        assert not hook.received
        monkeypatch.setattr(digest, "RETRY_SECONDS", 0)
        digest.send(workspace, only_due_retries=True)
        assert [bool(each.fault) for each in digest.deliveries(workspace)] == [False, False, True]
    refreshed(folder)
    assert len(hook.received) == len(mailbox.received) == 1
    assert mailbox.received[0].get_content_type() == "text/plain"
    stored = b"".join(path.read_bytes() for path in folder.rglob("*") if path.is_file())
    assert SECRET not in page + caplog.text and SECRET.encode() not in stored


def test_a_kill_while_sending_is_shown_and_repeats_nothing(folder, hook, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(digest, "_deliver", lambda *_: (_ for _ in ()).throw(SystemExit))
        refreshed(folder)
    refreshed(folder)
    with Workspace(folder) as workspace:
        assert "may not have arrived" in digest.deliveries(workspace)[0].fault
    assert not hook.received


def test_a_changed_nowcast_and_a_due_review_are_news(tmp_path, hook):
    target, moved = monthly(8, end="2021-10-01"), weekly(shift_from="2021-03-01")
    catalogue(
        tmp_path,
        power={"data": moved[:"2021-02"], "policy": "controlled"},
        fuel={"data": SERIES[:-6]},
        output={"data": target},
    )
    with (tmp_path / "catalogue.toml").open("a") as file:
        file.write('\n[nowcasts.next]\ntarget = "output"\ninputs = ["fuel"]\n')
    refreshed(tmp_path)
    monthly(8, end="2021-10-01").reindex(
        monthly(9, end="2021-11-01").index
    ).ffill().dropna().rename("value").to_csv(tmp_path / "output.csv")
    refreshed(tmp_path, moved)
    refreshed(tmp_path)
    first, second = hook.received
    assert "The nowcast for Nov 2021" in first and "review" not in first
    assert "The nowcast for Dec 2021" in second and "A review is due" in second


def test_an_editor_sends_a_test(folder, hook):
    with Workspace(folder) as workspace:
        client = create_app(workspace).test_client()
        assert (
            client.post("/action/test_digest?at=/").json["message"]
            == "A test was sent to 1 address."
        )
        hook.status = 404
        assert "reached 0 of 1" in client.post("/action/test_digest?at=/").json["error"]
    assert len(hook.received) == 1


def test_the_feed_has_the_same_items_under_the_servers_rules(folder):
    refreshed(folder)
    with Workspace(folder) as workspace:
        hosting = Hosting(personal=False, password="open sesame", private=True)
        client = create_app(workspace, hosting).test_client()
        refusal = client.get("/feed.atom")
        assert refusal.status_code == 401 and "Basic" in refusal.headers["WWW-Authenticate"]
        replies = [client.get("/feed.atom", auth=("desk", "open sesame")).data for _ in range(2)]
    assert replies[0] == replies[1]
    (entry,) = ElementTree.fromstring(replies[0]).iter(f"{ATOM}entry")
    assert entry.findtext(f"{ATOM}title") == "Power <b>use</b>"
    assert entry.findtext(f"{ATOM}summary").startswith(f"{len(SERIES) - 3} new values")
    assert entry.find(f"{ATOM}link").get("href") == "http://localhost/series/power"
