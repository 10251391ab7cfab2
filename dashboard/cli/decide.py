"""`deseason decide`."""

import click

from analytics.workspace.editing import reviews
from dashboard.cli import workspace_option
from dashboard.cli.session import author, open_workspace


@click.command("decide")
@click.argument("id")
@click.option(
    "--accept/--keep", required=True, default=None, help="Estimate again, or keep the factors."
)
@click.option("--note", default="", metavar="TEXT", help="Kept with the decision.")
@workspace_option
def command(id: str, accept: bool, note: str) -> None:
    """Accept new factors for a held indicator, with any waiting edit, or keep what is there."""
    workspace = open_workspace()
    entry = workspace.entry(id)
    if accept and entry.waiting and not entry.is_remote:
        # What cannot be estimated is refused before it is put in force.
        reviews.edited_job(workspace, entry).wait()
    click.echo(
        f"{reviews.decide(workspace, entry, accept, None, author(), note, edit=True)}.", err=True
    )
