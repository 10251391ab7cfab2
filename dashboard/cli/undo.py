"""`deseason undo`."""

import click

from analytics.workspace.editing import history
from dashboard.cli import workspace_option
from dashboard.cli.options import preview_option
from dashboard.cli.output import write_effects
from dashboard.cli.session import author, open_workspace


@click.command("undo")
@click.argument("number", type=int)
@preview_option
@workspace_option
def command(number: int, preview: bool) -> None:
    """Go back to before a change that `deseason changes` lists. This too can be undone."""
    if preview:
        write_effects(open_workspace(), lambda desk: history.undo(desk, number))
    else:
        click.echo(history.undo(open_workspace(), number, author()), err=True)
