"""`deseason release`."""

import getpass
from contextlib import suppress

import click

from analytics.workspace import publishing, releases
from dashboard.cli import workspace_option
from dashboard.cli.options import open_workspace
from dashboard.cli.output import write_notes


@click.command("release")
@click.argument("id")
@click.option("--note", default="", metavar="TEXT", help="Kept with the release.")
@click.option("--re-estimate", is_flag=True, help="First replace the factors or model held fixed.")
@workspace_option
def command(id: str, note: str, re_estimate: bool) -> None:
    """Freeze an indicator's published figures, and print the id of the release.

    Read them back with: deseason adjust ID --release RELEASE
    """
    workspace = open_workspace()
    entry, author = workspace.entry(id), ""
    with suppress(OSError, KeyError):
        author = getpass.getuser()
    if re_estimate:
        publishing.decide(
            workspace, entry, True, publishing.state_of(workspace, entry), author, note
        )
    result = workspace.adjustment(entry).wait()
    write_notes(result.notes)
    click.echo(releases.release(workspace, entry, result, author, note).id)
