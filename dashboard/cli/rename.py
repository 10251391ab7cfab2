"""`deseason rename`."""

import click

from analytics.workspace.definitions import defining
from dashboard.cli import workspace_option
from dashboard.cli.session import author, open_workspace


@click.command("rename")
@click.argument("old")
@click.argument("new")
@workspace_option
def command(old: str, new: str) -> None:
    """Give an indicator that was added in the browser another id. Its history follows."""
    workspace = open_workspace()
    defining.rename(workspace, workspace.entry(old), new, author())
    click.echo(f"{old} is now called {new}.", err=True)
