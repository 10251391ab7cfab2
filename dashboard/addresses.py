"""From the request being served to a `View`."""

from urllib.parse import parse_qsl, unquote, urlsplit

from flask import current_app, g, request

from analytics.workspace.facade import Workspace
from dashboard.view import View


def current_workspace() -> Workspace:
    return current_app.config["WORKSPACE"]


def view_at(address: str, narrow: bool = False) -> View:
    """The view of an address such as `/series/births?by=month`, for the visitor who asks."""
    root = current_app.config["ROOT"]
    parts = urlsplit("/" + address.lstrip("/"))
    page, _, id = unquote(f"{parts.path}/".removeprefix(root)).strip("/").partition("/")
    query = dict(parse_qsl(parts.query))
    return View(current_workspace(), g.visitor, page, id or None, query, root, narrow)


def view_of(page: str, id: str | None = None) -> View:
    """The view of a page with the query of this request."""
    root = current_app.config["ROOT"]
    return View(current_workspace(), g.visitor, page, id, request.args.to_dict(), root)
