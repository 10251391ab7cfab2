"""What the choice of route means for the latest figure, and what to do."""

import numpy as np
from dash import html

from dashboard.components import route
from dashboard.components.controls import button, toolbar
from dashboard.components.states import notice
from dashboard.components.text import lead, what_to_do
from dashboard.pages import edit
from dashboard.pages.aggregates.shown import Shown
from dashboard.view import Content

_WAYS = {"direct": "as a whole", "indirect": "part by part"}


def opening(shown: Shown) -> Content:
    advice = shown.found.recommendation
    standing, control = _standing(shown)
    return [
        _meaning(shown),
        _wrong_components(shown),
        what_to_do(
            f"Use the {advice.route} adjustment, made {_WAYS[advice.route]}, because "
            f"{advice.in_brief}. {standing}"
        ),
        toolbar(control) if control else None,
        _season_left(shown),
    ]


def _meaning(shown: Shown) -> Content:
    found = shown.found
    latest = found.growth().loc[found.table.dropna().index[-1]]
    moves = {way: _move(shown, latest[way]) for way in _WAYS}
    name = shown.title(found.system.root) if found.system.root else "the total"
    start = f"With data to {shown.last}, {name} "
    since = f" on the {shown.frequency.unit} before"
    if latest[list(_WAYS)].isna().any():
        return lead(start, f"has no change{since} to compare.")
    if moves["direct"] == moves["indirect"]:
        either = ", whether it is adjusted as a whole (direct) or part by part (indirect)."
        return lead(start, html.Strong(moves["direct"]), since, either)
    agree = np.sign(latest["direct"]) == np.sign(latest["indirect"])
    return lead(
        start,
        html.Strong(moves["direct"]),
        f"{since} if it is adjusted as a whole (direct), and ",
        html.Strong(moves["indirect"]),
        " if it is adjusted part by part (indirect). ",
        "The direction is the same either way."
        if agree
        else "They disagree on the direction, so do not report it as a clear rise or fall.",
    )


def _move(shown: Shown, change: float) -> str:
    size = shown.size(abs(change), "%")
    if not size.strip("0.%"):
        return "did not change"
    return f"{'rose' if change > 0 else 'fell'} by {size}"


def _standing(shown: Shown) -> tuple[str, Content]:
    """Whether the advice is being followed, and the control that follows it."""
    view, advised = shown.view, shown.found.recommendation.route
    if shown.found.system.root:
        whole = button("See the advice for the whole", {"part": None})
        return "This is a subtotal, and the choice is made for the whole total.", whole
    if view.entry.home == "private":
        href = view.tab("series", route=advised)
        return "", html.A(f"Open the {advised} figures", href=href, className="button")
    if (published := view.workspace.route(view.entry)) == advised:
        return "It is the one published, so there is no need to switch.", None
    now = f"The {published} one is published now."
    if not view.visitor.editor:
        return f"{now} Ask an editor to switch.", None
    # While the advised route is shown, the heading has this button.
    return now, None if route.shown(view) == advised else route.publish_button(advised)


def _wrong_components(shown: Shown) -> Content:
    view, applies = shown.view, edit.PAGE.applies
    if not shown.found.warning:
        return None
    href = None
    if view.entry.home == "private":
        href = view.here(open="definition")
    elif view.visitor.editor and applies and applies(view.workspace, view.entry):
        href = view.url(f"edit/{view.id}")
    link = html.A("Check the components", href=href, className="button quiet") if href else None
    return notice([shown.found.warning, link], "warning")


def _season_left(shown: Shown) -> Content:
    advised = shown.found.recommendation.route
    if not shown.found.scores["residual_seasonality"][advised]["left"]:
        return None
    text = "Either way some season is left in the figures, so quote them with care."
    href = shown.view.tab("diagnostics", route=advised)
    link = html.A("See what to try", href=href, className="button quiet")
    # A subtotal has no Diagnostics page.
    return notice([text, None if shown.found.system.root else link], "warning")
