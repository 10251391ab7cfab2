"""`deseason restore`."""

import click

from analytics.workspace.definitions import defining
from dashboard.cli import workspace_option
from dashboard.cli.session import author, open_workspace


@click.command("restore")
@click.argument("id")
@workspace_option
def command(id: str) -> None:
    """Bring back an indicator that has left the catalogue, with its history."""
    entry = defining.restore(open_workspace(), id, author())
    click.echo(f"{entry.id} is restored.", err=True)
