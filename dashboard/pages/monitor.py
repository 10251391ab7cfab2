"""The home page: the list of indicators."""

from itertools import groupby

from dash import html

from analytics.errors import DeseasonError
from dashboard.components.states import waiting
from dashboard.components.tables import table
from dashboard.components.text import lead, section
from dashboard.view import Content, Page, View


def render(view: View) -> Content:
    workspace = view.workspace
    entries = [entry for entry in workspace.entries().values() if entry.listed]
    jobs = []
    for entry in entries:
        try:
            jobs.append(workspace.adjustment(entry, background=True))
        except DeseasonError:
            continue
    busy = any(job.status().pending for job in jobs)
    groups = [
        section(
            name or "Indicators",
            table(
                name or "Indicators",
                ["Indicator", "Units", "Source"],
                [
                    [
                        html.A(entry.title, href=view.url(f"series/{entry.id}")),
                        entry.units,
                        entry.source,
                    ]
                    for entry in members
                ],
            ),
        )
        for name, members in groupby(sorted(entries, key=lambda e: e.group), lambda e: e.group)
    ]
    return [
        html.H1("Monitor"),
        lead("Pick an indicator to see it with season and calendar taken out."),
        waiting(view, jobs, "Adjusting the indicators") if busy else None,
        *groups,
    ]


PAGE = Page("Monitor", render)
