"""Scripts and style sheets: their types, and keeping them on the server and in browsers."""

from pathlib import PurePosixPath

from flask import Flask, Response, g, request

from analytics.workspace.base.running import MEGABYTE, Memory
from dashboard.hosting import responses
from dashboard.hosting.access import STATIC

# Python asks Windows' registry, which may call a script plain text. Browsers then refuse it.
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_YEAR_SECONDS = 365 * 86400


def serve(server: Flask) -> None:
    """Each versioned file is read and compressed once."""
    kept = Memory(32 * MEGABYTE)

    def key() -> tuple[str, str | None]:
        return request.full_path, request.headers.get("Accept-Encoding")

    def recall() -> Response | None:
        if not request.path.startswith(STATIC) or not (found := kept.get(key())):
            return None
        g.recalled = True
        return Response(found[0], headers=found[1])

    def remember(response: Response) -> Response:
        lasting = response.cache_control.max_age == _YEAR_SECONDS and request.method == "GET"
        if lasting and response.status_code == 200 and "recalled" not in g:
            response.direct_passthrough = False
            body = response.get_data()
            headers = [pair for pair in response.headers if pair[0] != "Date"]
            kept.put(key(), (body, headers), len(body) + 1000)
        return response

    server.before_request(recall)
    # These run in reverse order.
    server.after_request(remember)
    server.after_request(responses.compress)
    server.after_request(_label)


def _label(response: Response) -> Response:
    if request.path.startswith(STATIC) and response.status_code in (200, 304):
        if kind := _TYPES.get(PurePosixPath(request.path).suffix):
            response.mimetype = kind
        # Dash adds the time of the file to its address, or a version to its name.
        if "m" in request.args or response.cache_control.max_age:
            response.headers["Cache-Control"] = f"public, max-age={_YEAR_SECONDS}, immutable"
    return response
