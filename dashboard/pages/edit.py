"""Renaming, describing, regrouping and archiving an indicator that was made in the browser."""

from dash import html

from analytics.workspace import defining
from dashboard.components.forms import form, text_input
from dashboard.components.text import aside, lead, section
from dashboard.view import Action, Content, Outcome, Page, Submission, View

_LABELS = {"title": "Title", "group": "Group", "units": "Units", "source": "Source"}
_LABELS |= {"description": "Description"}


def render(view: View) -> Content:
    entry = view.entry
    inputs = [
        text_input(name, label, getattr(entry, name), "lines" if name == "description" else "text")
        for name, label in _LABELS.items()
    ]
    return [
        lead("Change what it is called and where it is listed. Its figures and links stay."),
        html.Div(form("describe", inputs, "Save"), className="panel"),
        section(
            "Archive",
            aside(
                "It leaves the Monitor, and keeps its data and releases. "
                "Restore it on the page Your data."
            ),
            form("remove_entry", [], "Archive this indicator", {"id": entry.id}, ""),
        ),
    ]


def _describe(view: View, submission: Submission) -> Outcome:
    words = {name: text.strip() for name, text in submission.fields.items() if name in _LABELS}
    defining.describe(view.workspace, view.entry, words, view.visitor.name)
    return Outcome("Saved.", view.url(f"series/{view.entry.id}"))


PAGE = Page(
    "Edit",
    render,
    applies=lambda workspace, entry: entry.home == "store",
    actions={"describe": Action(_describe)},
    editor=True,
)
