"""`deseason batch`."""

from collections import Counter
from pathlib import Path

import click
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

from analytics.adjustment.spec import Spec
from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.workspace import batch
from analytics.workspace.base import running
from analytics.workspace.base.running import usual_workers
from analytics.workspace.boards import choices
from analytics.workspace.kinds import publishing
from dashboard.cli.options import adjust_options, source_options
from dashboard.cli.output import write_json, write_notes, write_table
from dashboard.cli.session import open_workspace
from dashboard.cli.source import Settings, Source

FAILURES_SHOWN = 10


@click.command("batch")
@source_options
@adjust_options
@click.option("-o", "--output", required=True, type=click.Path(path_type=Path), metavar="FOLDER")
@click.option(
    "--workers", type=click.IntRange(1), metavar="N", help="Series at once.  [default: all cores]"
)
@click.option(
    "--table",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="FILE",
    help="Also write all adjusted series as one table, in a .csv or .xlsx.",
)
def command(
    source: Source, settings: Settings, output: Path, workers: int | None, table: Path | None
) -> None:
    """Adjust many series, and write a CSV for each and summary.csv.

    SOURCE is a wide file, a folder of files, the id of an indicator or board, or the word
    "catalogue". A second run into the same folder does only what is missing or has changed.
    """
    workers = workers or usual_workers(most=None)
    workspace = open_workspace(workers)
    running.start(workspace)
    path, overrides = Path(source.name), source.overrides(settings)
    entries: list[Entry] = []
    if source.name == "catalogue" and not path.exists():
        # Composites, nowcasts and annual series are not adjusted themselves.
        adjusted = (
            e for e in workspace.entries().values() if publishing.is_adjustable(workspace, e)
        )
        entries = [entry for entry in adjusted if workspace.has_data(entry)]
        items = batch.of_entries(workspace, entries, overrides, settings.regressors)
    elif (
        not path.exists() and source.name in choices.boards(workspace).keys() - workspace.entries()
    ):
        entries = choices.members(workspace, choices.lookup(workspace, source.name))[0]
        items = batch.of_entries(workspace, entries, overrides, settings.regressors)
    elif not path.is_dir() and source.entry:
        items = batch.of_entries(workspace, [source.entry], overrides, settings.regressors)
    else:
        if path.resolve() == output.resolve():
            raise DeseasonError("The results would replace the data. Choose another folder for -o.")
        tables = batch.tables_in(path, source.column, source.timezone, source.reading)
        write_notes(batch.notes_of(tables))
        spec = Spec(**overrides)
        items = batch.of_tables(workspace, tables, spec, settings.regressors)

    console = Console(stderr=True)
    columns = ("Adjusting", BarColumn(), MofNCompleteColumn(), TimeRemainingColumn())
    with Progress(*columns, console=console) as progress:
        bar = progress.add_task("", total=len(items))
        rows = batch.run(items, output, 3 * workers, lambda: progress.advance(bar))
    if settings.report:
        write_json({row.series: row.report for row in rows}, settings.report)
    _summarise(rows, output)
    if table:
        notes = {row.series: f"{row.verdict or row.status}\n{row.message}" for row in rows}
        for entry in (workspace.entries()[row.series] for row in rows if entries):
            about = [entry.title, entry.units, entry.source, entry.terms, notes[entry.id]]
            notes[entry.id] = "\n".join(filter(None, about))
        write_table(batch.side_by_side(rows, output), table, notes)


def _summarise(rows: list[batch.Row], output: Path) -> None:
    failed = [row for row in rows if row.status == "failed"]
    for row in failed[:FAILURES_SHOWN]:
        click.echo(f"Failed: {row.series!r}: {row.message}", err=True)
    summary = output / batch.SUMMARY
    if len(failed) == len(rows):
        raise DeseasonError(f"No series could be adjusted. {summary} gives each reason.")
    counts = Counter(row.verdict for row in rows)
    verdicts = ", ".join(f"{counts[name]} {name}" for name in ("good", "uncertain", "poor"))
    kept = sum(row.resumed for row in rows)
    earlier = f", {kept} of them in an earlier run" if kept else ""
    click.echo(
        f"{len(rows) - len(failed)} series adjusted{earlier}: {verdicts}. "
        f"{len(failed)} failed. See {summary}.",
        err=True,
    )
