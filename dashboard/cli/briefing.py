"""`deseason briefing`."""

from pathlib import Path

import click

from analytics.errors import DeseasonError
from dashboard.cli import workspace_option
from dashboard.cli.session import open_workspace


@click.command("briefing")
@click.argument("ids", nargs=-1, metavar="[ID]...")
@click.option("--name", default="", help="The title. With no ID, a board by its name.")
@click.option(
    "--template",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="A .pptx or .potx to take the look from.  [default: the workspace's]",
)
@click.option(
    "-o",
    "--output",
    required=True,
    type=click.Path(dir_okay=False, path_type=Path),
    help="FILE.pptx",
)
@workspace_option
def command(ids: tuple[str, ...], name: str, template: Path | None, output: Path) -> None:
    """Make PowerPoint slides: an overview, and a chart for each indicator.

    Exits with 1 if an indicator has no figure. The overview says which.
    """
    from analytics.workspace.boards import choices
    from dashboard.briefing import board_slides, briefing
    from dashboard.cli.output import write_bytes, write_notes
    from dashboard.view import View, Visitor

    if output.suffix.lower() != ".pptx" and str(output) != "-":
        raise DeseasonError(f"{output.name} would not open in PowerPoint. End its name in .pptx.")
    workspace = open_workspace()
    chosen = [workspace.entry(id).id for id in ids]
    view, look = (
        View(workspace, Visitor("", editor=False), ""),
        template.read_bytes() if template else None,
    )
    if name and not chosen:
        content, lacking = board_slides(view, choices.titled(workspace, name), look)
    else:
        content, lacking = briefing(view, name or "Briefing", chosen, look)
    write_bytes(content, output)
    write_notes(lacking)
    raise click.exceptions.Exit(int(bool(lacking)))
