"""`deseason backup`."""

import signal
import sys
from pathlib import Path

import click

from analytics.workspace.facade import back_up
from dashboard.cli import workspace_option


@click.command("backup")
@click.argument("folder", type=click.Path(path_type=Path))
@workspace_option
def command(folder: Path) -> None:
    """Copy the workspace to a new FOLDER, also while it is being served.

    To restore it, use that folder as the workspace.
    """
    # So that a backup that is stopped removes its draft.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))
    source = back_up(click.get_current_context().meta.get("workspace"), folder)
    click.echo(f"{source} is copied to {folder}.", err=True)
