"""`deseason definition`."""

import click

from analytics.catalogue.document import to_toml
from dashboard.cli import workspace_option
from dashboard.cli.session import open_workspace


@click.command("definition")
@click.argument("id")
@workspace_option
def command(id: str) -> None:
    """Print the definition that is in force, as TOML for the catalogue."""
    click.echo(to_toml(open_workspace().entry(id)), nl=False)
