"""JSON: the list of indicators, the state of jobs, and the health of the server."""

import contextlib

from flask import Blueprint, Response, jsonify, request

import analytics
from analytics.errors import DeseasonError
from analytics.workspace.catalogue import Entry
from dashboard.addresses import current_workspace
from dashboard.components.states import WATCHED_JOBS
from dashboard.frame import stamp_of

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
    statuses = {key: workspace.jobs.status(key) for key in keys}
    jobs = {
        key: {"done": status.done, "message": status.message} if status.pending else None
        for key, status in statuses.items()
    }
    return jsonify(stamp=stamp_of(workspace), jobs=jobs)


@routes.get("/healthz")
def health() -> Response:
    return jsonify(status="ok", version=analytics.__version__)
