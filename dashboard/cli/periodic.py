"""`deseason periodic`."""

from pathlib import Path

import click

from dashboard.cli.options import output_option, source_options
from dashboard.cli.output import write_bytes, write_json, write_notes, write_table
from dashboard.cli.source import Settings, Source
from dashboard.evidence import text_table
from dashboard.periodic_evidence import TERM_NAMES, periodic_tables


@click.command("periodic")
@source_options
@click.option("--transform", type=click.Choice(["log", "none"]), default="none", show_default=True)
@click.option("--order", type=click.IntRange(1, 2), help="By default, chosen by an F test.")
@click.option(
    "--terms",
    default="constant",
    show_default=True,
    metavar="TERMS",
    help=f"Intercepts and trends: {', '.join(TERM_NAMES)}.",
)
@click.option(
    "--by",
    type=click.Choice(["weekday", "month"]),
    help="The seasons. By default weekdays for daily data, and months for hourly and weekly data.",
)
@click.option("--regressors", metavar="FILE", help="Your own regressors, a column each.")
@click.option("--differences", is_flag=True, help="Print the three differenced series as CSV.")
@click.option("--json", "as_json", is_flag=True, help="Print every estimate as JSON.")
@output_option
def command(
    source: Source,
    transform: str,
    order: int | None,
    terms: str,
    by: str | None,
    regressors: str | None,
    differences: bool,
    as_json: bool,
    output: Path | None,
) -> None:
    """Test by periodic autoregression whether trend and season are interrelated.

    SOURCE is a file or an id from the catalogue.
    """
    from analytics.adjustment.prepare.inputs import within_span
    from analytics.diagnostics.periodicity import periodic_analysis
    from analytics.sources.read import read_table

    if differences and as_json:
        raise click.UsageError("--differences prints a table. Leave out --json.")
    series, spec = source.series(), source.spec(Settings())
    analysis = periodic_analysis(
        within_span(series, spec) if spec.start or spec.end else series,
        transform=transform,
        order=order,
        terms=terms.replace("-", "_"),
        by=by,
        regressors=read_table(regressors).frame if regressors else None,
    )
    report = analysis.report
    write_notes(report["notes"])
    if differences:
        write_table(analysis.differences, output)
    elif as_json:
        write_json(report, output)
    else:
        tables = [text_table(title, rows) for title, rows in periodic_tables(report).items()]
        write_bytes(("\n\n".join([report["conclusion"], *tables]) + "\n").encode(), output)
