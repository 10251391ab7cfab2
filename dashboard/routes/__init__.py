"""Everything that is served besides the pages: downloads, actions, JSON and health."""

from flask import Flask, Response

from analytics.errors import DeseasonError
from analytics.workspace.facade import UnknownIndicator
from analytics.workspace.scheduler import Busy
from dashboard.routes import actions, api, downloads


def register(server: Flask) -> None:
    for module in (actions, api, downloads):
        server.register_blueprint(module.routes)
    server.register_error_handler(DeseasonError, _refusal)


def _refusal(error: DeseasonError) -> Response:
    status = 404 if isinstance(error, UnknownIndicator) else 429 if isinstance(error, Busy) else 400
    return Response(f"{error}\n", status, mimetype="text/plain")
