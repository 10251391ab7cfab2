"""`deseason serve`."""

import signal
import sys
from socket import getfqdn

import click

from analytics.errors import DeseasonError
from analytics.workspace.base.starting import launch_early
from dashboard.cli import workspace_option
from dashboard.cli.session import open_workspace

THREADS = 16


@click.command("serve")
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option("--port", default=8050, show_default=True, type=click.IntRange(0, 65535))
@click.option("--refresh-every", metavar="1h", help="Fetch the latest data this often.")
@workspace_option
def command(host: str, port: int, refresh_every: str | None) -> None:
    """Serve the dashboard."""
    launch_early()

    from analytics.workspace.base import running
    from analytics.workspace.monitor import digest
    from dashboard.hosting.configuration import Hosting, is_loopback
    from dashboard.hosting.disk import check_disk
    from dashboard.hosting.process import start_background, start_log

    hosting = Hosting.from_environment(is_loopback(host))
    start_log("WARNING" if hosting.personal else "INFO")
    workspace = open_workspace(running.usual_workers())
    workspace.entries()
    if not hosting.personal:
        check_disk(workspace.folder)
    running.start(workspace)

    import waitress

    from dashboard.app import create_app
    from dashboard.hosting.access import LARGEST_UPLOAD

    app = create_app(workspace, hosting)
    try:
        server = waitress.create_server(
            app,
            host=host,
            port=port,
            threads=THREADS,
            connection_limit=500,
            max_request_body_size=LARGEST_UPLOAD,
            # The application decides for itself which proxies to believe.
            clear_untrusted_proxy_headers=False,
        )
    except (OSError, ValueError) as error:
        raise DeseasonError(
            f"Deseason cannot listen on {host}, port {port}: {getattr(error, 'strerror', error)}. "
            "Choose another --host or --port."
        ) from None
    start_background(workspace, refresh_every)

    port = getattr(server, "effective_port", None) or server.effective_listen[0][1]
    name = f"[{host}]" if ":" in host else host
    known = (
        hosting.hosts[0] if hosting.hosts else name if host not in ("0.0.0.0", "::") else getfqdn()
    )
    digest.note_address(workspace, f"http://{known}:{port}{hosting.root}")
    click.echo(f"Deseason is at http://{name}:{port}{hosting.root}")
    if not (hosting.personal or hosting.password or hosting.user_header):
        click.echo("Nobody can edit. Set DESEASON_EDITOR_PASSWORD to let editors in.", err=True)
    # On SystemExit waitress lets running requests end.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    server.run()
