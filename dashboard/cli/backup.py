"""`deseason backup`."""

from pathlib import Path

import click

from analytics.workspace.backup import back_up
from dashboard.cli import workspace_option
from dashboard.cli.options import open_workspace


@click.command("backup")
@click.argument("folder", type=click.Path(path_type=Path))
@workspace_option
def command(folder: Path) -> None:
    """Copy the workspace to a new FOLDER, also while it is being served.

    To restore it, use that folder as the workspace.
    """
    workspace = open_workspace()
    back_up(workspace.folder, folder)
    click.echo(f"{workspace.folder} is copied to {folder}.", err=True)
