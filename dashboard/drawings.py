"""Finished pages, kept briefly, since a briefing sends many readers to the same few links."""

import pickle
from dataclasses import replace

from dash.development.base_component import Component

from analytics.errors import DeseasonError
from analytics.workspace.base.running import MEGABYTE, Memory
from dashboard import frame
from dashboard.pages import pages
from dashboard.view import Content, View

KEPT_SECONDS = 60


class Drawings:
    """A kept page is as fresh as one left open: either is drawn again when the stamp changes."""

    def __init__(self) -> None:
        self._kept = Memory(32 * MEGABYTE)

    def draw(self, view: View, drawing: int) -> Content:
        if not _is_public(view):
            return frame.draw(view, drawing)
        # Drawn for nobody in particular, so that it can hold nothing private.
        view = replace(view, visitor=replace(view.visitor, key="", name=""))
        key = (frame.stamp_of(view.workspace), view.here(), view.narrow, view.visitor)
        if (window := self._kept.get(key)) is None:
            drawn = frame.draw(view, drawing)
            if view.awaited or view.problems or view.unfinished:
                return drawn
            window = _plain(drawn)
            self._kept.put(key, window, len(pickle.dumps(window)), KEPT_SECONDS)
        return window | {"props": window["props"] | {"data-drawing": drawing}}


def _plain(content: Content) -> Content:
    """As dictionaries, which Dash sends several times as fast as components."""
    if isinstance(content, list):
        return [_plain(each) for each in content]
    if not isinstance(content, Component):
        return content
    plain = content.to_plotly_json()
    return plain | {"props": {name: _plain(value) for name, value in plain["props"].items()}}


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
