"""An edit that is not in force, and the decision on it."""

from analytics.series import formats
from analytics.workspace.definitions import defining
from analytics.workspace.editing import reviews
from dashboard.components.forms import form
from dashboard.components.states import guarded
from dashboard.components.text import aside, facts, section
from dashboard.elements import html
from dashboard.pages.releases.comparison import size
from dashboard.view import Content, View


def render(view: View) -> Content:
    if not (waiting := view.entry.waiting):
        return None
    values = {"state": reviews.state_of(view.workspace, view.entry), "edit": "1"}
    buttons = [
        form("decide", [], "Accept the edit", values | {"accept": "1"}, ""),
        None if waiting.declined else form("decide", [], "Decline it", values, ""),
    ]
    return section(
        "An edit was declined" if waiting.declined else "An edit is waiting for a decision",
        aside(
            "The catalogue file differs from the definition that the figures are published under."
            if view.entry.home == "file"
            else "It would move held figures, which are still published without it."
        ),
        facts(list(defining.waiting_edit(view.entry).items())),
        html.Div(guarded(view, _effect)),
        html.Div(buttons, className="toolbar") if view.visitor.editor else None,
    )


def _effect(view: View) -> Content:
    workspace, entry = view.workspace, view.entry
    now, edited = workspace.adjustment(entry), reviews.edited_job(workspace, entry)
    change = reviews.revision_job(workspace, now, edited, entry.is_derived).result()
    date, largest = change.largest
    return aside(
        f"Accepting it estimates the factors again. Earlier figures would move by "
        f"{size(change.mean(), change)} on average, and by at most {size(largest, change)} "
        f"({formats.period(date, now.result().frequency)})."
        + f" {change.dropped:,} figures would be dropped."
        * bool(change.dropped)
    )
