"""What every response gets: compression, a content security policy, and a line in the log."""

import logging
import time
from collections.abc import Iterable
from typing import Any

from flask import Flask, Response, g, request
from isal import igzip

from dashboard.hosting.access import STATIC

log = logging.getLogger("dashboard.requests")

_POLICY = (
    "default-src 'self'; script-src 'self' {scripts}; "
    # Plotly writes its styles into the page, and draws pictures from data and blobs.
    "style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors "
)
_TEXT = {
    "text/html",
    "text/css",
    "text/csv",
    "text/javascript",
    "image/svg+xml",
    "application/json",
}
_ONE_PACKET = 1000
_UNLOGGED = (*STATIC, "/api/pulse", "/healthz", "/_dash-layout", "/_dash-dependencies")


def compress(response: Response) -> Response:
    """With ISA-L, since zlib took longer over a chart than drawing it did."""
    endless = response.is_streamed and not response.direct_passthrough
    if response.mimetype not in _TEXT or response.status_code != 200 or endless:
        return response
    response.vary.add("Accept-Encoding")
    if request.accept_encodings["gzip"] and not response.content_encoding:
        response.direct_passthrough = False
        if len(body := response.get_data()) > _ONE_PACKET:
            response.set_data(igzip.compress(body, 2, mtime=0))
            response.content_encoding = "gzip"
    return response


def protect(server: Flask, script_hashes: Iterable[str], framing: Iterable[str] = ()) -> None:
    """Only what is under /embed/ may be framed, and only by the `framing` sites."""
    policy = _POLICY.format(scripts=" ".join(script_hashes))

    @server.after_request
    def add_headers(response: Response) -> Response:
        embedded = request.endpoint == "boards.embed"
        sites = " ".join(framing) if embedded else ""
        response.headers["Content-Security-Policy"] = policy + (sites or "'none'")
        response.headers["X-Content-Type-Options"] = "nosniff"
        response.headers["Referrer-Policy"] = "same-origin"
        if not request.path.startswith(STATIC):
            response.headers["Cache-Control"] = "no-store"
        return response


def log_requests(server: Flask) -> None:
    @server.before_request
    def start_clock() -> None:
        g.started = time.perf_counter()

    @server.after_request
    def write_line(response: Response) -> Response:
        if response.status_code >= 400 or not request.path.startswith(_UNLOGGED):
            spent = 1000 * (time.perf_counter() - g.started)
            what = g.get("drawn", request.path)
            log.info("%s %r %d %.0f ms", request.method, what, response.status_code, spent)
        return response


def strip_prefix(server: Flask, root: str) -> None:
    """Some proxies pass the prefix on and some remove it. Both work."""
    inner = server.wsgi_app

    def application(environ: dict[str, Any], start_response: Any) -> Any:
        if f"{environ['PATH_INFO']}/".startswith(root):
            environ["PATH_INFO"] = "/" + environ["PATH_INFO"][len(root) :]
        return inner(environ, start_response)

    server.wsgi_app = application  # type: ignore[method-assign]
