"""`deseason adjust`."""

from pathlib import Path

import click

from analytics.adjustment.result import Adjustment
from analytics.errors import DeseasonError
from analytics.sources.x13.bundles import is_spec
from dashboard.cli.options import adjust_options, output_option, source_options
from dashboard.cli.output import write_bytes, write_table
from dashboard.cli.source import Settings, Source


@click.command("adjust")
@source_options
@adjust_options
@click.option("--release", metavar="RELEASE", help="Read back a release of this indicator.")
@click.option("--as-of", metavar="DATE", help="Use the data as they stood on this date.")
@click.option(
    "--route", type=click.Choice(["direct", "indirect"]), help="How to adjust an aggregate."
)
@click.option("--with-weather", is_flag=True, help="Take out the indicator's own weather too.")
@output_option
def command(
    source: Source,
    settings: Settings,
    output: Path | None,
    with_weather: bool,
    **variant: str | None,
) -> None:
    """Adjust a series and print its components.

    SOURCE is a file of data, an X-13 spec file, or an id from the catalogue. An output that
    ends in .spc is written as an X-13 spec file.
    """
    result = source.adjustment(settings, weather="1" * with_weather, **variant)
    about = {"Source": source.name, "Settings": result.spec.to_toml()}
    caveat = _caveat(source, settings, result)
    if output and is_spec(output):
        from analytics.adjustment.spec_files.exporting import spec_file

        if output.resolve() == Path(source.name).resolve():
            raise DeseasonError(
                "The result would replace the spec file. Choose another name for -o."
            )
        write_bytes(spec_file(result).encode(), output)
    else:
        write_table(result.components, output, ({"Warning": caveat} if caveat else {}) | about)
    if caveat:
        click.echo(f"Warning: {caveat}", err=True)


def _caveat(source: Source, settings: Settings, result: Adjustment) -> str | None:
    from analytics.diagnostics.verdict import gravest

    if source.entry and source.entry.is_derived:
        return None
    reason = gravest(result, source.in_crises(settings, result))
    poor = reason.verdict == "poor"
    return f"The adjustment is poor, so quote it with care. {reason.text}" if poor else None
