"""The application factory."""

import hashlib
import secrets
from pathlib import Path
from typing import Any

from dash import ALL, ClientsideFunction, Dash, Input, Output, dcc, html
from flask import Flask, Response, g, request

from analytics.workspace.facade import Workspace
from dashboard import frame, routes
from dashboard.addresses import view_at
from dashboard.pages import pages
from dashboard.view import Content, Visitor

INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title>
<link rel="icon" href="{root}assets/icon.svg">{%css%}</head>
<body data-root="{root}">
<noscript>Deseason needs JavaScript.</noscript>
{%app_entry%}
<div id="toast" role="status"></div>
{%config%}{%scripts%}{%renderer%}
</body>
</html>"""


def create_app(workspace: Workspace) -> Flask:
    server = Flask(__name__, static_folder=None)
    server.config.update(WORKSPACE=workspace, ROOT="/")

    @server.before_request
    def identify() -> None:
        g.cookie = request.cookies.get("deseason_visitor") or secrets.token_urlsafe(24)
        g.visitor = Visitor(hashlib.sha256(g.cookie.encode()).hexdigest()[:32], True)

    @server.after_request
    def remember(response: Response) -> Response:
        if "cookie" in g and "deseason_visitor" not in request.cookies:
            response.set_cookie("deseason_visitor", g.cookie, httponly=True, samesite="Lax")
        return response

    routes.register(server)
    _add_pages(server, "/")
    return server


def _add_pages(server: Flask, root: str) -> Dash:
    pages()  # A page that cannot be imported should stop the start, not a reader.
    app = Dash(
        __name__,
        server=server,  # type: ignore[arg-type]
        title="Deseason",
        update_title=None,
        assets_folder=str(_assets()),
        index_string=INDEX.replace("{root}", root),
        routes_pathname_prefix="/",
        requests_pathname_prefix=root,
        suppress_callback_exceptions=True,
        add_log_handler=False,
        shared_storage=None,
        enable_mcp=False,
    )
    app.layout = html.Div([dcc.Store(id="address"), html.Div(id="window")])

    # The browser keeps the address, and any change of it has the page drawn from it alone.
    app.clientside_callback(
        ClientsideFunction("deseason", "address"), Output("address", "data"), Input("window", "id")
    )

    @app.callback(Output("window", "children"), Input("address", "data"))
    def draw(address: Any) -> Content:
        address = address if isinstance(address, dict) else {}
        return frame.draw(view_at(str(address.get("url", "")), bool(address.get("narrow"))))

    app.clientside_callback(
        ClientsideFunction("deseason", "zoom"),
        Input({"zoomable": ALL}, "relayoutData"),
        prevent_initial_call=True,
    )
    return app


def _assets() -> Path:
    """In a wheel the assets lie in this package; in a checkout, beside it."""
    here = Path(__file__).parent
    return here / "assets" if (here / "assets").is_dir() else here.parent / "assets"
