"""The direct and the indirect route of a total: which is shown, and which is published."""

from dataclasses import replace

from analytics.workspace.series import saved_settings
from dashboard.components.controls import button, choice
from dashboard.components.forms import form
from dashboard.components.states import notice
from dashboard.components.text import aside, term
from dashboard.view import Content, Outcome, Submission, View

ROUTES = {"direct": "Direct", "indirect": "Indirect", "both": "Both"}


def shown(view: View) -> str | None:
    """The route of the figures on this page, if it is a total's."""
    if not view.entry.has_routes:
        return None
    if view.query.get("release"):
        return view.adjustment().route
    return view.option("route", ROUTES, saved_settings.route_of(*view.past))


def quoted(view: View) -> View:
    """Where both routes are drawn, the words are about the published one."""
    if view.query.get("release") or shown(view) != "both":
        return view
    return replace(view, query={**view.query, "route": view.workspace.route(view.entry)})


def control(view: View, default: str | None = None) -> Content:
    """A release holds one route only, so it has no toggle."""
    if view.query.get("release") and default is None:
        return None
    return choice(view, "route", "Adjustment", ROUTES, default or view.workspace.route(view.entry))


def standing(view: View) -> Content:
    if (route := shown(view)) is None:
        return None
    if view.query.get("release"):
        return aside("This release holds the ", term(route), " adjustment.")
    published = view.workspace.route(view.entry)
    if route in (published, "both"):
        return aside("The ", term(published), " adjustment is the published one.")
    may_publish = view.visitor.editor and view.entry.home != "private"
    return notice(
        [
            f"This is the {route} adjustment. The {published} one is published.",
            publish_button(route) if may_publish else None,
            button(f"Show the {published} one", {"route": None}, "quiet"),
        ],
        "warning",
    )


def publish_button(route: str) -> Content:
    sure = f"Publish the {route} adjustment? It replaces the figures that everybody sees."
    return form("publish_route", [], f"Publish the {route} adjustment", {"route": route}, "", sure)


def publish(view: View, submission: Submission) -> Outcome:
    route = submission.fields.get("route", "")
    saved_settings.choose_route(view.workspace, view.entry, route, view.visitor.name)
    return Outcome(f"The {route} adjustment is published.", view.here(route=None))
