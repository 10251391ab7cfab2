"""`deseason release`."""

import click

from analytics.errors import DeseasonError
from analytics.workspace.editing import reviews
from analytics.workspace.kinds import publishing
from dashboard.cli import workspace_option
from dashboard.cli.output import write_notes, write_standing
from dashboard.cli.session import author, open_workspace


@click.command("release")
@click.argument("id")
@click.option("--note", default="", metavar="TEXT", help="Kept with the release.")
@click.option("--re-estimate", is_flag=True, help="First replace the factors or model held fixed.")
@click.option(
    "--route",
    type=click.Choice(["direct", "indirect"]),
    help="Publish a total by this route from now on.",
)
@workspace_option
def command(id: str, note: str, re_estimate: bool, route: str | None) -> None:
    """Freeze an indicator's published figures, and print the id of the release.

    Read them back with: deseason adjust ID --release RELEASE
    """
    workspace = open_workspace()
    if re_estimate:
        write_notes(
            [f"{reviews.decide(workspace, workspace.entry(id), True, None, author(), note)}."]
        )
    entry = workspace.entry(id)
    result = workspace.adjustment(entry, {}, {"route": route or ""}).wait()
    write_standing(workspace, entry)
    write_notes(result.notes)
    weather = None
    try:
        job = publishing.with_weather(workspace, entry, route)
        weather = job.wait() if job else None
    except DeseasonError as error:
        write_notes([f"The release is without the weather. {error}"])
    made, new = publishing.release(workspace, entry, result, author(), note, None, weather)
    if not new:
        write_notes([f"Nothing has changed since the release {made.id}, so no new one was made."])
    click.echo(made.id)
