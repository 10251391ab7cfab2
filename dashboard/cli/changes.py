"""`deseason changes`."""

from pathlib import Path

import click
import pandas as pd

from analytics.series.formats import printable
from analytics.workspace.editing import history
from dashboard.cli import workspace_option
from dashboard.cli.options import output_option
from dashboard.cli.output import write_standing, write_table
from dashboard.cli.session import open_workspace


@click.command("changes")
@click.argument("id", required=False)
@click.option("--last", type=click.IntRange(1), default=20, show_default=True, help="How many.")
@output_option
@workspace_option
def command(id: str | None, last: int, output: Path | None) -> None:
    """Print who changed what and when, and the effect on the published figures."""
    workspace = open_workspace()
    entry = workspace.entry(id) if id else None
    write_standing(workspace, entry)
    names = history.names(workspace)
    rows = [
        (
            *(each.id, f"{each.at:%Y-%m-%dT%H:%M:%SZ}", each.author),
            " ".join(names[key] for key in each.together)
            or names[each.indicator] + each.key.removeprefix(each.indicator),
            *(
                each.kind,
                history.in_words_of(workspace, each),
                history.effect_of(workspace, each, entry),
                each.note,
            ),
        )
        for each in history.changes(workspace, entry)[:last]
    ]
    columns = ["number", "time", "author", "indicator", "kind", "change", "effect", "note"]
    table = pd.DataFrame(rows, columns=columns)
    table[columns[1:]] = table[columns[1:]].map(printable)
    write_table(table, output, {})
