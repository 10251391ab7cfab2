"""A department's server: the Procfile's processes, under a prefix, behind a proxy."""

import contextlib
import http.client
import os
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from tests.browser.driving import download, drawn, press, settle, visit
from tests.dashboard import procfile
from tests.sources.loopback import providing
from tests.workspace.samples import catalogue_in, weekly
from tests.workspace.toys import until


@contextlib.contextmanager
def proxy(upstream, prefix):
    """Removes the prefix and rewrites Host, as nginx does by default."""

    class Forward(BaseHTTPRequestHandler):
        def do_GET(self):
            if not self.path.startswith(f"{prefix}/"):
                return self.send_error(404)
            body = self.rfile.read(int(self.headers["Content-Length"] or 0))
            headers = {name: value for name, value in self.headers.items() if name != "Host"}
            with contextlib.closing(http.client.HTTPConnection(urlsplit(upstream).netloc)) as link:
                link.request(self.command, self.path.removeprefix(prefix), body, headers)
                reply = link.getresponse()
                self.send_response_only(reply.status)
                for name, value in reply.getheaders():
                    if name not in ("Connection", "Transfer-Encoding"):
                        self.send_header(name, value)
                self.end_headers()
                self.wfile.write(reply.read())

        do_POST = do_GET

    with ThreadingHTTPServer(("127.0.0.1", 0), Forward) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}{prefix}"
        finally:
            server.shutdown()


def test_the_procfile_serves_a_department(page, tmp_path, monkeypatch):
    workspace = catalogue_in(tmp_path, provider="fred", id="RIDES")
    shared = {"DESEASON_URL_PREFIX": "/stats", "DESEASON_EDITOR_PASSWORD": "open sesame"}
    with contextlib.ExitStack() as stack:
        provider = stack.enter_context(providing(monkeypatch))
        provider.answer = lambda _: weekly(years=6).rename("RIDES").rename_axis("DATE").to_csv()
        url, server = stack.enter_context(procfile.web(workspace, **shared, DESEASON_WORKERS="1"))
        site = stack.enter_context(proxy(url, "/stats"))

        visit(page, f"{site}/")
        expect(page.get_by_role("button", name="Fetch latest data")).to_have_count(0)
        page.get_by_role("link", name="Station entries").first.click()
        press(page, "Months")
        assert page.url == f"{site}/series/rides?by=month"
        assert download(page, "series", "What is shown, as CSV").read_text().startswith("date,")
        assert drawn(page, "series")["Raw"].index[-1].year == 2019

        # Two refreshers, as during a deployment.
        refreshers = [stack.enter_context(procfile.process("refresher", workspace)) for _ in "ab"]
        until(lambda: settle(page) or drawn(page, "series")["Raw"].index[-1].year == 2020)

        page.get_by_role("link", name="Sign in").click()
        page.get_by_label("Your name").fill("An editor")
        page.get_by_label("Password").fill("open sesame")
        press(page, "Sign in")
        assert page.url == f"{site}/series/rides?by=month"
        page.get_by_role("link", name="Monitor").click()
        expect(page.get_by_role("button", name="Fetch latest data")).to_be_visible()
        page.goto("about:blank")
        assert len(provider.requests) == 1

    assert server.returncode == 0
    assert all(each.returncode in (0, -15) for each in refreshers)
    with pytest.raises(ProcessLookupError):
        os.killpg(server.pid, 0)
    log = (workspace / "web.log").read_text()
    assert log.count("Booting worker") == 2
    assert "'/series/rides' 200" in log
    assert "Traceback" not in log
    assert "open sesame" not in log
