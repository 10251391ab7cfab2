"""The deliveries to a series or to a total's parts, each of which can be looked at again."""

from analytics.series.formats import when
from analytics.workspace.kinds import graph
from analytics.workspace.series.raw_data import deliveries_to
from dashboard.components.states import empty
from dashboard.components.tables import pager, table
from dashboard.elements import html
from dashboard.view import Content, View


def render(view: View) -> Content:
    workspace, entry = view.workspace, view.entry
    sources = dict.fromkeys(each.key for each in (entry, *graph.series_behind(workspace, entry)))
    if not (found := deliveries_to(workspace, sources)):
        return empty("There is no vintage yet. Each refresh that changes the data keeps one.")
    shown, pages = pager(view, "vintages_page", len(found), 15)
    rows = [
        [
            html.A(when(pull.at), href=view.url(f"series/{view.id}", as_of=pull.at.isoformat())),
            *(f"{number:,}" for number in (pull.id, pull.added, pull.revised)),
        ]
        for pull in found[shown]
    ]
    head = ["Fetched", "Vintage", "New values", "Revised values"]
    return [table("Data vintages", head, rows, [1, 2, 3]), pages]
