"""`deseason decide`."""

from contextlib import suppress
from functools import partial

import click

from analytics.errors import DeseasonError
from analytics.series.formats import printable
from analytics.workspace.editing import reviews
from analytics.workspace.kinds import publishing
from dashboard.cli import workspace_option
from dashboard.cli.options import preview_option
from dashboard.cli.output import write_effects
from dashboard.cli.session import author, open_workspace


@click.command("decide")
@click.argument("id")
@click.option(
    "--accept/--keep", required=True, default=None, help="Estimate again, or keep the factors."
)
@click.option("--note", default="", metavar="TEXT", help="Kept with the decision.")
@preview_option
@workspace_option
def command(id: str, accept: bool, note: str, preview: bool) -> None:
    """Accept new factors for a held indicator, with any waiting edit, or keep what is there."""
    workspace = open_workspace()
    entry = workspace.entry(id)
    if accept and entry.waiting and not entry.is_remote:
        # What cannot be estimated is refused before it is put in force.
        reviews.edited_job(workspace, entry).wait()
    decide = partial(
        reviews.decide, entry=entry, accept=accept, seen=None, author=author(), note=note, edit=True
    )
    if preview:
        return write_effects(workspace, decide)
    done = decide(workspace)
    with suppress(DeseasonError):
        publishing.settle(workspace, workspace.entry(id))
    return click.echo(f"{printable(done)}.", err=True)
