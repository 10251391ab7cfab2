"""The toggle between the direct and the indirect adjustment of an aggregate."""

from dashboard.components.controls import choice
from dashboard.view import Content, View

ROUTES = {"direct": "Direct", "indirect": "Indirect", "both": "Both"}


def control(view: View, default: str | None = None) -> Content:
    """A release holds one route only, so it has no toggle."""
    if view.query.get("release") and default is None:
        return None
    usual = default or view.entry.route
    return choice(view, "route", "Adjustment", ROUTES, usual)
