"""Everything that is served besides the pages: downloads, actions, JSON and health."""

from flask import Flask, Response
from werkzeug.exceptions import HTTPException

from analytics.errors import DeseasonError, without_hints
from analytics.workspace.base.running import FULL_DISK, Busy, is_full_disk
from analytics.workspace.definitions.defining import UnknownIndicator
from dashboard.routes import account, actions, api, boards, downloads, feed

_MESSAGES = {
    413: "That is too large: a file may have 100 MB. Remove the series that you do not need.",
    500: "Deseason met a fault of its own. The server's log has the details.",
}


def register(server: Flask) -> None:
    for module in (account, actions, api, boards, downloads, feed):
        server.register_blueprint(module.routes)
    server.register_error_handler(DeseasonError, _refusal)
    server.register_error_handler(HTTPException, _plainly)


def _plainly(error: HTTPException) -> Response:
    if is_full_disk(getattr(error, "original_exception", None)):
        return Response(f"{FULL_DISK}\n", 507, mimetype="text/plain")
    text = _MESSAGES.get(error.code or 500, error.description)
    wait = {"Retry-After": "5"} if error.code == 429 else {}
    return Response(f"{text}\n", error.code, wait, mimetype="text/plain")


def _refusal(error: DeseasonError) -> Response:
    status = 404 if isinstance(error, UnknownIndicator) else 429 if isinstance(error, Busy) else 400
    return Response(without_hints(f"{error}\n"), status, mimetype="text/plain")
