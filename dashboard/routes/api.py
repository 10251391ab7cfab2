"""JSON: the list of indicators, the state of jobs, and the health of the server."""

import contextlib
import logging

from flask import Blueprint, Response, jsonify, request

import analytics
from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.workspace.base import running
from dashboard.addresses import current_workspace
from dashboard.components.states import WATCHED_JOBS
from dashboard.view import stamp_of

log = logging.getLogger(__name__)
routes = Blueprint("api", __name__)


@routes.get("/api/series")
def series() -> Response:
    entries = current_workspace().entries().values()
    return jsonify([_described(entry) for entry in entries if entry.listed])


def _described(entry: Entry) -> dict[str, str | None]:
    """The frequency is null until the indicator has data."""
    frequency = None
    with contextlib.suppress(DeseasonError):
        frequency = current_workspace().frequency(entry).value
    return {"id": entry.id, "title": entry.title, "frequency": frequency}


@routes.get("/api/pulse")
def pulse() -> Response:
    """What an open page asks, to learn whether it should be drawn again."""
    workspace = current_workspace()
    keys = [key for key in request.args.get("jobs", "").split(",") if key][:WATCHED_JOBS]
    statuses = {key: running.status(workspace, key) for key in keys}
    jobs = {
        key: {"done": status.done, "message": status.message} if status.pending else None
        for key, status in statuses.items()
    }
    return jsonify(stamp=stamp_of(workspace), jobs=jobs)


@routes.get("/healthz")
def health() -> tuple[Response, int]:
    """503 if pages cannot be served; `degraded` if they can, but something needs attention."""
    workspace, status, code = current_workspace(), "ok", 200
    if running.is_degraded(workspace):
        status = "degraded"
    try:
        workspace.entries()
    except DeseasonError as error:
        log.error("%s", error)
        status, code = "failing", 503
    jobs = running.queued(workspace)
    return jsonify(status=status, version=analytics.__version__, jobs=jobs), code
