"""`deseason read`."""

from pathlib import Path

import click

from analytics.errors import DeseasonError
from analytics.sources.read import read_linked
from analytics.sources.table import Table
from dashboard.cli.options import output_option, source_options
from dashboard.cli.output import write_notes, write_table
from dashboard.cli.source import Source


@click.command("read")
@source_options
@click.argument("more", nargs=-1, metavar="[MORE]...")
@click.option("--as-of", metavar="DATE", help="An indicator's data as they stood on this date.")
@output_option
def command(source: Source, more: tuple[str, ...], as_of: str | None, output: Path | None) -> None:
    """Print the series of a file or an indicator as clean CSV.

    SOURCE is a file, its web address or an id from the catalogue. With --link, MORE overlapping
    downloads of the same series are chain-linked with it.
    """
    table = _linked(source, more) if more else _as_of(source, as_of) if as_of else source.table()
    frame = table.frame if source.column is None else table.frame.set_axis(["value"], axis=1)
    try:
        click.echo(f"Read {frame.shape[1]} {table.frequency} series.", err=True)
    except DeseasonError as error:
        write_notes([f"These data cannot be adjusted. {error}"])
    write_table(frame, output, {"Source": source.name, "Notes": "\n".join(table.notes)})


def _linked(source: Source, more: tuple[str, ...]) -> Table:
    if not source.reading.get("link"):
        raise DeseasonError("Give one file, or add --link to chain-link overlapping downloads.")
    options = {name: value for name, value in source.reading.items() if name != "link"}
    table = read_linked([source.name, *more], source.column, source.timezone, **options)
    write_notes(table.notes)
    return table


def _as_of(source: Source, as_of: str) -> Table:
    if source.entry is None:
        raise DeseasonError("--as-of needs an id from the catalogue, as a file has no vintages.")
    from analytics.workspace.series.raw_data import observations

    return Table(observations(source.workspace, source.entry, as_of).to_frame(source.name))
