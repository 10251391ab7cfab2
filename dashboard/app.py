"""The application factory."""

from pathlib import Path
from typing import Any

from dash import ALL, ClientsideFunction, Dash, Input, Output, dcc, html
from flask import Flask, Response, current_app, g, request

from analytics import __version__
from analytics.errors import DeseasonError
from analytics.workspace.definitions.defining import UnknownIndicator
from analytics.workspace.facade import Workspace
from dashboard import frame, routes
from dashboard.addresses import view_at, view_of
from dashboard.drawings import Drawings
from dashboard.hosting import responses, static
from dashboard.hosting.access import Gate
from dashboard.hosting.configuration import Hosting
from dashboard.pages import pages
from dashboard.pages.boards.page import from_briefing
from dashboard.view import Content

INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title>
<link rel="icon" href="{root}assets/icon.svg?m={version}">{%css%}</head>
<body data-root="{root}" data-plotly="{root}{plotly}">
<noscript>Deseason needs JavaScript.</noscript>
{%app_entry%}
<div id="toast" role="status"></div>
{%config%}{%scripts%}{%renderer%}
</body>
</html>"""
# Dash asks for this, by far the largest file, only once a page with a chart has been drawn.
_PLOTLY = f"{static.VERSIONED[1:]}plotly/package_data/plotly.min.js"


def create_app(workspace: Workspace, hosting: Hosting | None = None) -> Flask:
    hosting = hosting or Hosting()
    server = Flask(__name__, static_folder=None)
    server.config.update(WORKSPACE=workspace, ROOT=hosting.root)
    responses.log_requests(server)
    # What is done after a request is done in reverse order.
    server.after_request(responses.compress)
    static.serve(server)
    responses.strip_prefix(server, hosting.root)
    Gate(server, hosting, workspace)
    routes.register(server)
    responses.protect(server, _add_pages(server, hosting.root).csp_hashes(), hosting.framing)
    server.after_request(_finish_window)
    return server


def _finish_window(response: Response) -> Response:
    """Dash answers any address with the same empty window, which knows nothing of its page."""
    if request.path == "/" and request.args.get("briefing") == "1" and response.status_code == 200:
        response.status_code, response.location = 302, from_briefing(view_of(""))
    if request.url_rule and request.url_rule.rule == "/<path:path>" and response.status_code == 200:
        view = view_at(current_app.config["ROOT"] + request.path.lstrip("/"))
        try:
            frame.name_of(view)
            if frame.page_of(view).applies:
                entry = view.lookup(view.id or "")
                # The browser needs a second for its scripts, in which the work can be under way.
                if not (request.args or entry.has_routes):
                    view.workspace.warm(entry)
                response.headers["Link"] = f"<{view.root}{_PLOTLY}>; rel=preload; as=script"
        except DeseasonError as error:
            response.status_code = 404 if isinstance(error, UnknownIndicator) else 503
    return response


def _add_pages(server: Flask, root: str) -> Dash:
    pages()  # A page that cannot be imported should stop the start, not a reader.
    app = static.Window(
        __name__,
        server=server,
        title="Deseason",
        update_title=None,
        assets_folder=str(_assets()),
        include_assets_files=False,
        external_scripts=[root + static.bundle(server, _assets(), "js")],
        external_stylesheets=[root + static.bundle(server, _assets(), "css")],
        index_string=INDEX.replace("{root}", root)
        .replace("{plotly}", _PLOTLY)
        .replace("{version}", __version__),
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

    drawings = Drawings()

    @app.callback(Output("window", "children"), Input("address", "data"))
    def draw(address: Any) -> Content:
        address = address if isinstance(address, dict) else {}
        view = view_at(str(address.get("url", "")), bool(address.get("narrow")))
        g.drawn = f"/{view.path}"
        return drawings.draw(view, address.get("drawing", 0))

    app.clientside_callback(
        ClientsideFunction("deseason", "zoom"),
        Input({"zoomable": ALL}, "relayoutData"),
        prevent_initial_call=True,
    )
    app.clientside_callback(
        ClientsideFunction("picking", "pick"),
        Input({"zoomable": ALL}, "clickData"),
        prevent_initial_call=True,
    )
    return app


def _assets() -> Path:
    """In a wheel the assets lie in this package; in a checkout, beside it."""
    here = Path(__file__).parent
    return here / "assets" if (here / "assets").is_dir() else here.parent / "assets"
