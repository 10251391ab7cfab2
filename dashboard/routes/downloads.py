"""Downloads: an indicator's full table, its settings, and what a chart shows."""

import contextlib
import datetime as dt
import re
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from flask import Blueprint, Response, request

from analytics.errors import DeseasonError
from analytics.monitoring.tables import Asked, table_of
from analytics.workspace.base.exporting import as_spec_file, exported
from analytics.workspace.base.exports import FORMATS
from analytics.workspace.base.running import Busy, Pending, wait_for_change
from analytics.workspace.boards import choices
from analytics.workspace.definitions.defining import UnknownIndicator
from analytics.workspace.kinds.protocol import kind_of
from dashboard import frame
from dashboard.addresses import current_workspace, view_at, view_of
from dashboard.components import route
from dashboard.components.downloads import about, file_stem
from dashboard.view import Download

T = TypeVar("T")
PATIENCE_SECONDS = 180
SLIDES = "application/vnd.openxmlformats-officedocument.presentationml.presentation"
# A waiting download holds one of the server's threads, and pages need the rest.
_waiting = threading.BoundedSemaphore(8)

routes = Blueprint("downloads", __name__)


@routes.get("/download/<id>.<ending>")
def full_table(id: str, ending: str) -> Response:
    view = view_of("series", id)
    if ending == "toml" and route.shown(view) == "indirect":
        raise DeseasonError("An indirect adjustment has no settings of its own. Add route=direct.")
    result = once_computed(view.adjustment)
    if ending == "toml":
        return attachment(result.spec.to_toml().encode(), f"{id}.toml", "application/toml")
    if ending == "spc":
        text = once_computed(lambda: as_spec_file(view.workspace, result))
        return attachment(text, f"{file_stem(view)}.spc", "text/plain; charset=utf-8")
    entry, asked = view.entry, Asked.of(view.query)
    asked, measure = replace(asked, how=asked.how or entry.aggregation), kind_of(entry).measure
    table, facts, name = result.components, about(entry, result), file_stem(view)
    if (display := asked.exactly(result, measure)).aggregated or display.lag:
        table, facts["Units"] = (
            table_of(result, display),
            display.describe(entry.units, measure.flow),
        )
        marks = [asked.by, asked.how] * display.aggregated
        name = "-".join(filter(None, [name, *marks, asked.show]))
    return as_file(Download(table, facts), name, ending)


@routes.get("/download/shown/<name>.<ending>")
def shown(name: str, ending: str) -> Response:
    """The page at the address `at` is drawn again, so the file holds just what it shows."""

    def drawn() -> Response:
        view = view_at(request.args.get("at", ""))
        window = frame.draw(view)
        if name not in view.downloads and name not in view.items("open"):
            # A saved link still works when its chart has moved into a fold of the same name.
            opened = ",".join([*view.items("open"), name])
            view = replace(view, query={**view.query, "open": opened})
            window = frame.draw(view)
        if name not in view.downloads or view.refused:
            unknown = UnknownIndicator("That page has no such table. Reload it.")
            raise Pending(*view.awaited) if view.awaited else (view.problems or [unknown])[0]
        stem = f"{file_stem(view)}-{name}"
        if ending != "pptx":
            return as_file(view.downloads[name], stem, ending)
        from dashboard.briefing import one_slide

        return attachment(one_slide(view, window, name), f"{stem}.pptx", SLIDES)

    return once_computed(drawn)


@routes.get("/download/briefing/slides.pptx")
def slides() -> Response:
    """Of the indicators in `pick`, or else of those saved under `name`."""
    from dashboard.briefing import briefing

    view = view_of("")
    name = view.query.get("name", "")
    ids = view.items("pick") or (choices.titled(view.workspace, name).indicators if name else [])
    content, _ = once_computed(lambda: briefing(view, name or "Briefing", ids))
    return attachment(content, f"{name or 'briefing'}-{dt.date.today()}.pptx", SLIDES)


def once_computed(compute: Callable[[], T]) -> T:
    with contextlib.suppress(Pending):
        return compute()
    workspace, deadline = current_workspace(), time.monotonic() + PATIENCE_SECONDS
    if _waiting.acquire(blocking=False):
        try:
            while time.monotonic() < deadline:
                try:
                    return compute()
                except Pending as pending:
                    wait_for_change(workspace, 0.1)
                    while time.monotonic() < deadline and _all_pending(pending):
                        wait_for_change(workspace, 0.2)
        finally:
            _waiting.release()
    raise Busy("The figures are still being computed. Try again in a minute.")


def _all_pending(pending: Pending) -> bool:
    return all(job.status().pending for job in pending.jobs)


def as_file(download: Download, name: str, ending: str) -> Response:
    format = request.args.get("format", ending)
    if format not in FORMATS or FORMATS[format][1] != ending:
        endings = ", ".join(dict.fromkeys(f".{known[1]}" for known in FORMATS.values()))
        raise DeseasonError(f"There is no such kind of download. Ask for one of {endings}.")
    workspace = current_workspace()
    content = once_computed(lambda: exported(workspace, download.table, format, download.about))
    return attachment(content, f"{name}.{ending}", FORMATS[format][2])


def attachment(content: bytes, name: str, media_type: str) -> Response:
    disposition = "attachment; filename=" + re.sub(r"[^A-Za-z0-9_.-]", "_", name)
    return Response(content, content_type=media_type, headers={"Content-Disposition": disposition})
