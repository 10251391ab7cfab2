"""A provider on loopback, which answers as a test tells it to."""

import contextlib
import json
import threading
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, unquote, urlsplit

from analytics.sources.providers import PROVIDERS

KEY = "s3cretkey123"
STALL = "stall"


@dataclass
class Request:
    target: str
    path: str
    query: dict
    body: dict
    agent: str = ""


@dataclass
class Answer:
    body: bytes = b""
    status: int = 200
    headers: dict = field(default_factory=dict)


class Provider(ThreadingHTTPServer):
    """`answer(request)` gives an Answer, bytes, text or JSON; `faults` are sent before it."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.answer = lambda request: Answer(status=404)
        self.faults, self.requests, self.closing = [], [], threading.Event()

    def environment(self):
        """Variables that send every client here."""
        bases = {f"DESEASON_{name.upper()}_BASE": self.url for name in (*PROVIDERS, "url")}
        keys = {each.key_variable: "" for each in PROVIDERS.values() if each.key_variable}
        return bases | keys | {"NO_PROXY": "127.0.0.1", "no_proxy": "127.0.0.1"}

    def handle_error(self, request, client_address):
        """A client that hangs up is part of the tests."""


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        address, sent = (
            urlsplit(self.path),
            self.rfile.read(int(self.headers["Content-Length"] or 0)),
        )
        query = dict(parse_qsl(address.query))
        request = Request(self.path, unquote(address.path), query, json.loads(sent or "{}"))
        request.agent = self.headers["User-Agent"]
        self.server.requests.append(request)
        answer = self.server.faults.pop(0) if self.server.faults else self.server.answer(request)
        if answer is STALL:
            self.server.closing.wait(120)
            return
        if not isinstance(answer, Answer):
            text = json.dumps(answer) if isinstance(answer, dict) else answer
            answer = Answer(text.encode() if isinstance(text, str) else text)
        self.send_response(answer.status)
        for name, value in ({"Content-Length": len(answer.body)} | answer.headers).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(answer.body)

    do_POST = do_GET

    def log_message(self, *_):
        pass


@contextlib.contextmanager
def providing(monkeypatch):
    """A running provider that every client is pointed at. Pauses are recorded, not waited."""
    with Provider() as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        for name, value in server.environment().items():
            monkeypatch.setenv(name, value)
        server.pauses = []
        monkeypatch.setattr("analytics.sources.providers.http._pause", server.pauses.append)
        try:
            yield server
        finally:
            server.closing.set()
            server.shutdown()


def at(provider, id):
    return f'provider = "{provider}"\nid = "{id}"'
