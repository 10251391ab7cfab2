"""Who changed what, for all indicators."""

import pandas as pd

from analytics.errors import DeseasonError
from analytics.workspace.editing import history
from dashboard.components.controls import field, select, toolbar
from dashboard.components.states import empty
from dashboard.components.text import lead
from dashboard.elements import html
from dashboard.pages.releases import record
from dashboard.view import Content, Page, View


def render(view: View) -> Content:
    workspace = view.workspace
    every, titles = history.changes(workspace), history.titles(workspace)
    keys = {key for each in every for key in each.together or (each.indicator,)}
    indicators = {"": "All"} | {key: titles[key] for key in sorted(keys, key=titles.__getitem__)}
    editors = {"": "Anybody"} | {name: name for name in sorted({e.author for e in every} - {""})}
    key, editor = view.option("indicator", indicators), view.option("editor", editors)
    start, end = view.date("from"), view.date("to")
    if start and end and start > end:
        raise DeseasonError("The first date is after the last. Swap them.")
    # One that others rest on is in their record too.
    entry = next((each for each in workspace.entries().values() if each.key == key), None)
    changes = [
        each
        for each in (history.changes(workspace, entry) if entry else every)
        if (entry or not key or key in (each.indicator, *each.together))
        and editor in ("", each.author)
        and (start or pd.Timestamp.min).date() <= each.at.date() <= (end or pd.Timestamp.max).date()
    ]
    dates = [field(view, "from", "From", "date"), field(view, "to", "To", "date")]
    return [
        html.H1("Changes"),
        lead("Every delivery, edit, decision and release, the latest first."),
        toolbar(
            select(view, "indicator", "Indicator", indicators),
            select(view, "editor", "Editor", editors),
            html.Div(dates, className="dates"),
        ),
        html.Div(
            record.listed(view, changes, entry)
            if changes
            else empty(
                "No change fits. Clear a filter." if every else "Nothing has been changed yet."
            )
        ),
    ]


PAGE = Page("Changes", render, editor=True)
