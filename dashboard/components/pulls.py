"""Where the browser goes once an indicator with a source has been added."""

from analytics.workspace.monitor import refresh
from dashboard.view import Outcome, View


def fetched(view: View, id: str) -> Outcome:
    if not refresh.fetch_first(view.workspace, id, view.visitor.name):
        return Outcome("Added. The first pull takes a while.", view.url())
    return Outcome("Added to the catalogue.", view.url(f"series/{id}"))
