"""The deliveries of a series, each of which can be looked at again."""

from dash import html

from analytics.series.formats import when
from analytics.workspace.series.raw_data import changing_pulls
from dashboard.components.states import empty
from dashboard.components.tables import pager, table
from dashboard.view import Content, View


def render(view: View) -> Content:
    pulls = [p for p in changing_pulls(view.workspace, view.entry) if p.kind != "sample"]
    if not pulls:
        return empty("There is no vintage yet. Each refresh that changes the data keeps one.")
    shown, pages = pager(view, "vintages_page", len(pulls), 15)
    rows = [
        [
            html.A(when(pull.at), href=view.url(f"series/{view.id}", as_of=pull.at.isoformat())),
            *(f"{number:,}" for number in (pull.id, pull.added, pull.revised)),
        ]
        for pull in pulls[shown]
    ]
    head = ["Fetched", "Vintage", "New values", "Revised values"]
    return [table("Data vintages", head, rows, [1, 2, 3]), pages]
