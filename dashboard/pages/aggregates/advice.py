"""What the choice of route means for the latest figure, and what to do."""

from dataclasses import replace

import numpy as np

from analytics.monitoring import amounts, wording
from analytics.monitoring.display import Display
from dashboard.components import quoted, route
from dashboard.components.controls import button, toolbar
from dashboard.components.states import notice
from dashboard.components.text import lead, what_to_do
from dashboard.elements import html
from dashboard.pages import edit
from dashboard.pages.aggregates.shown import Shown
from dashboard.pages.series.display import quote_to
from dashboard.view import Content, Said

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
    """The change that the Series page quotes, by each route."""
    view, frequency, root = shown.view, shown.frequency, shown.found.system.root
    display = Display(frequency, frequency, percent=shown.found.percent)
    if view.query.get("show") == "period":
        display = replace(display, lag="period")
    quotes = {way: quote_to(view, shown.plan.adjustment(way).result(), display) for way in _WAYS}
    moves = {way: amounts.moved(each, each.change.change) for way, each in quotes.items()}
    main = quotes[shown.routes[0] if len(shown.routes) == 1 else view.workspace.route(view.entry)]
    name = shown.title(root) if root else "the total"
    start = f"{wording.when(main, opening=True)}, {name} "
    since, more = f" on {wording.compared_with(main)}", []
    if main.before is None:
        said = [start, f"has no change{since} to compare."]
    elif moves["direct"] == moves["indirect"]:
        either = ", whether it is adjusted as a whole (direct) or part by part (indirect)."
        said = [start, "was ", wording.Stressed(moves["direct"]), since, either]
    else:
        said = [
            *(start, "was ", wording.Stressed(moves["direct"])),
            f"{since} if it is adjusted as a whole (direct), and ",
            wording.Stressed(moves["indirect"]),
            " if it is adjusted part by part (indirect).",
        ]
        agree = len({np.sign(each.change.change) for each in quotes.values()}) == 1
        more.append(
            "The direction is the same either way."
            if agree
            else "They disagree on the direction, so do not report it as a clear rise or fall."
        )
    if judged := wording.judgement(main):
        more.append(f"The {main.route} change is {judged}.")
    view.said["routes"] = Said("".join(said), " ".join(more), tuple(wording.warnings(main)))
    return [lead(*quoted.stressed(said), " ", " ".join(more)), quoted.warnings(view, main)]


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
