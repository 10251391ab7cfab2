"""`deseason definition`."""

import click

from analytics.workspace.definitions import defining
from dashboard.cli import workspace_option
from dashboard.cli.session import open_workspace


@click.command("definition")
@click.argument("id")
@workspace_option
def command(id: str) -> None:
    """Print the definition that is in force, as TOML for the catalogue."""
    workspace = open_workspace()
    click.echo(defining.as_toml(workspace, workspace.entry(id)), nl=False)
