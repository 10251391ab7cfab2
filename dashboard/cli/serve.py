"""`deseason serve`."""

import logging
import threading

import click

from dashboard.cli import workspace_option
from dashboard.cli.options import open_workspace


@click.command("serve")
@click.option("--host", default="127.0.0.1", show_default=True)
@click.option("--port", default=8050, show_default=True, type=click.IntRange(0, 65535))
@workspace_option
def command(host: str, port: int) -> None:
    """Serve the dashboard."""
    import waitress

    from dashboard.app import create_app

    logging.basicConfig(level=logging.INFO)
    workspace = open_workspace(2)
    server = waitress.create_server(create_app(workspace), host=host, port=port, threads=16)
    threading.Thread(target=workspace.warm, daemon=True).start()
    click.echo(f"Deseason is at http://{host}:{server.effective_port}/")
    server.run()
