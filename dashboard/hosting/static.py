"""Scripts and style sheets: their types, and keeping them on the server and in browsers."""

import hashlib
import re
from collections.abc import Iterable
from pathlib import Path, PurePosixPath
from typing import Any

import dash
import plotly
from dash.fingerprint import check_fingerprint
from flask import Flask, Response, request

from analytics.workspace.base.running import MEGABYTE, Memory
from dashboard.hosting.access import STATIC

SUITES = "/_dash-component-suites/"
# Dash's scripts load others from beside them with no version, so the folder is given one.
VERSIONED = f"{SUITES}{dash.__version__}-{plotly.__version__}/"
# Python asks Windows' registry, which may call a script plain text. Browsers then refuse it.
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_FOR_GOOD = "public, max-age=31536000, immutable"
# Dash's own scripts. Those of `dcc` must stay in their folder, to find the others there.
_JOINED = re.compile(f'<script src="[^"]*{SUITES}dash/(?!dcc/)([^"]+)"></script>')
# Dash checks that a script's name has "dash-renderer".
_ONE = f"{SUITES}with-dash-renderer.js"
_ASKED = ("REQUEST_METHOD", "HTTP_HOST", "PATH_INFO", "QUERY_STRING", "HTTP_ACCEPT_ENCODING")


class Window(dash.Dash):
    """Sends its scripts under a version, most as one file, since each request costs time."""

    def __init__(self, *given: Any, **settings: Any) -> None:
        super().__init__(*given, **settings)
        self._joined: list[str] = []
        self.server.add_url_rule(_ONE, "joined", self._join)

    def interpolate_index(self, *given: Any, **parts: Any) -> str:
        self._joined = _JOINED.findall(parts["scripts"])
        one = f'<script src="{self.config.requests_pathname_prefix}{_ONE[1:]}"></script>'
        parts["scripts"] = (one + _JOINED.sub("", parts["scripts"])).replace(SUITES, VERSIONED)
        return str(super().interpolate_index(*given, **parts))

    def _join(self) -> Response:
        self.index()  # Another process may have sent the page that asks.
        files = [Path(dash.__file__).parent / check_fingerprint(name)[0] for name in self._joined]
        return Response(b"\n;".join(file.read_bytes() for file in files))


def serve(server: Flask) -> None:
    """Each versioned file is read and compressed once, and then answered before Flask."""
    kept, inner = Memory(32 * MEGABYTE), server.wsgi_app

    def application(environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
        path = environ["PATH_INFO"]
        if not path.startswith(STATIC):
            return inner(environ, start_response)
        key = tuple(map(environ.get, _ASKED))
        if (found := kept.get(key)) is None:
            environ["deseason.versioned"] = path.startswith(VERSIONED)
            environ["PATH_INFO"] = path.replace(VERSIONED, SUITES, 1)
            reply = Response.from_app(inner, environ, buffered=True)
            headers = [pair for pair in reply.headers if pair[0] != "Date"]
            found = reply.status, headers, reply.get_data()
            if reply.status_code == 200 and reply.headers.get("Cache-Control") == _FOR_GOOD:
                kept.put(key, found, len(found[2]) + 1000)
        start_response(found[0], list(found[1]))
        return [found[2]]

    server.wsgi_app = application  # type: ignore[method-assign]
    server.after_request(_label)


def bundle(server: Flask, folder: Path, ending: str) -> str:
    """Serves all assets with this ending as one file, in order of name, and gives its path."""
    body = b"\n".join(path.read_bytes() for path in sorted(folder.glob(f"*.{ending}")))
    server.add_url_rule(f"/assets/all.{ending}", f"all_{ending}", lambda: Response(body))
    return f"assets/all.{ending}?m={hashlib.sha256(body).hexdigest()[:12]}"


def _label(response: Response) -> Response:
    if request.path.startswith(STATIC) and response.status_code in (200, 304):
        if kind := _TYPES.get(PurePosixPath(request.path).suffix):
            response.mimetype = kind
        # An asset's address has its version as `m`.
        if "m" in request.args or request.environ["deseason.versioned"]:
            response.headers["Cache-Control"] = _FOR_GOOD
    return response
