"""Finished pages, kept briefly, since a briefing sends many readers to the same few links."""

from dataclasses import replace

from plotly.io.json import to_json_plotly

from analytics.errors import DeseasonError
from analytics.workspace.base.running import MEGABYTE, Memory
from dashboard import frame
from dashboard.keeping import KEPT_SECONDS
from dashboard.pages import pages
from dashboard.view import Content, View


class Drawings:
    """A kept page is as fresh as one left open: either is drawn again when the stamp changes."""

    def __init__(self) -> None:
        self._kept = Memory(32 * MEGABYTE)

    def draw(self, view: View, drawing: int) -> Content:
        if not _is_public(view):
            return frame.draw(view, drawing)
        # Drawn for nobody in particular, so that it can hold nothing private.
        view = replace(view, visitor=replace(view.visitor, key="", name=""))
        key = (view.stamp, view.here(), view.narrow, view.visitor)
        if (window := self._kept.get(key)) is None:
            window = frame.draw(view, drawing)
            if not view.is_settled:
                return window
            # Plotly writes JSON with orjson if that is installed, five times as fast.
            self._kept.put(key, window, len(to_json_plotly(window)), KEPT_SECONDS)
        return window | {"props": window["props"] | {"data-drawing": drawing}}


def _is_public(view: View) -> bool:
    """Whether this is a board, or a tab of an indicator that anybody may see."""
    if view.page == "boards":
        return bool(view.id)
    page = pages().get(view.page)
    try:
        return (
            bool(page and page.applies and not page.editor) and view.id in view.workspace.entries()
        )
    except DeseasonError:
        return False
