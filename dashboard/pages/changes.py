"""Who changed what, for all indicators."""

from dash import html

from dashboard.components.text import lead
from dashboard.pages.releases import record
from dashboard.view import Content, Page, View


def render(view: View) -> Content:
    return [
        html.H1("Changes"),
        lead("Every delivery, edit, decision and release, the latest first."),
        html.Div(record.render(view)),
    ]


PAGE = Page("Changes", render, editor=True)
