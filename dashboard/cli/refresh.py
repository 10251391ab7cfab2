"""`deseason refresh`."""

import signal
import threading

import click

from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.workspace import refresh
from analytics.workspace.refresh import Pull
from dashboard.cli import workspace_option
from dashboard.cli.output import write_standing
from dashboard.cli.session import author, open_workspace
from dashboard.hosting.process import start_log


@click.command("refresh")
@click.argument("ids", nargs=-1, metavar="[ID]...")
@click.option("--force", is_flag=True, help="Accept data that look cut short or rescaled.")
@click.option("--every", metavar="1h", help="Keep running, and refresh this often.")
@workspace_option
def command(ids: tuple[str, ...], force: bool, every: str | None) -> None:
    """Fetch the latest data of these indicators, or of all, and store them as a vintage.

    Exits with 1 if any pull failed. Its indicator keeps the last good data.
    """
    if force and (every or not ids):
        raise DeseasonError("--force is for data that you have checked. Name the ids, once.")
    workspace = open_workspace()
    write_standing(workspace)
    if not refresh.sources(workspace, ids) and not every:
        click.echo("The catalogue has no provider, address or file to refresh from.", err=True)
    elif every:
        start_log()
        stop = threading.Event()
        signal.signal(signal.SIGTERM, lambda *_: stop.set())
        refresh.run_schedule(workspace, every, stop, ids)
    elif any(
        pull.failed for pull in refresh.refresh(workspace, ids, force, _report, author()).values()
    ):
        raise click.exceptions.Exit(1)


def _report(entry: Entry, pull: Pull) -> None:
    if pull.kind == "suspect":
        id = entry.id.partition("/")[0]
        said = f"not stored. {pull.message} If they are right: deseason refresh {id} --force"
    elif pull.failed:
        said = f"failed. {pull.message}"
    elif pull.added or pull.revised:
        said = f"{pull.added:,} new values, {pull.revised:,} revised."
    else:
        said = "no change."
    click.echo(f"{entry.id}: {said}", err=True)
