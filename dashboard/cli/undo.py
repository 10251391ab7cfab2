"""`deseason undo`."""

import click

from analytics.workspace.editing import history
from dashboard.cli import workspace_option
from dashboard.cli.session import author, open_workspace


@click.command("undo")
@click.argument("number", type=int)
@workspace_option
def command(number: int) -> None:
    """Go back to before a change that `deseason changes` lists. This too can be undone."""
    click.echo(history.undo(open_workspace(), number, author()), err=True)
