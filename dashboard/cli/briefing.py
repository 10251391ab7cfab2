"""`deseason briefing`."""

from pathlib import Path

import click

from analytics.errors import DeseasonError
from dashboard.cli import workspace_option
from dashboard.cli.session import open_workspace


@click.command("briefing")
@click.argument("ids", nargs=-1, metavar="[ID]...")
@click.option("--name", default="", help="The title. With no ID, a briefing saved on the Monitor.")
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
    from analytics.workspace.editing import briefings
    from dashboard.briefing import briefing
    from dashboard.cli.output import write_bytes, write_notes
    from dashboard.view import View, Visitor

    if output.suffix.lower() != ".pptx" and str(output) != "-":
        raise DeseasonError(f"{output.name} would not open in PowerPoint. End its name in .pptx.")
    workspace = open_workspace()
    chosen = [workspace.entry(id).id for id in ids]
    chosen = chosen or (briefings.named(workspace, name) if name else [])
    view = View(workspace, Visitor("", editor=False), "")
    content, lacking = briefing(
        view, name or "Briefing", chosen, template.read_bytes() if template else None
    )
    write_bytes(content, output)
    write_notes(lacking)
    raise click.exceptions.Exit(int(bool(lacking)))
