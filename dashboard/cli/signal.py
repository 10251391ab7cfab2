"""`deseason signal`."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from analytics.adjustment.result import Adjustment
from analytics.series import formats
from dashboard.cli.options import adjust_options, output_option, source_options
from dashboard.cli.output import write_bytes, write_json
from dashboard.cli.source import Settings, Source
from dashboard.evidence import text_table

if TYPE_CHECKING:
    from analytics.monitoring.quote import Quote


@click.command("signal")
@source_options
@adjust_options
@click.option("--release", metavar="RELEASE", help="Read back a release of this indicator.")
@click.option("--as-of", metavar="DATE", help="Use the data as they stood on this date.")
@click.option(
    "--route", type=click.Choice(["direct", "indirect"]), help="How to adjust an aggregate."
)
@click.option("--rate", is_flag=True, help="The file holds a rate, which changes by points.")
@click.option("--json", "as_json", is_flag=True, help="Print every figure as JSON.")
@output_option
def command(
    source: Source,
    settings: Settings,
    rate: bool,
    as_json: bool,
    output: Path | None,
    **variant: str | None,
) -> None:
    """Say whether a series is really moving, and how sure that is.

    SOURCE is a file or an id from the catalogue. With --horizon, it also gives the raw figures to
    expect.
    """
    from analytics.monitoring import wording
    from analytics.signals.reading import signal

    result = source.adjustment(settings, **variant)
    past = variant["release"] or variant["as_of"] or result.spec.end
    quote = _quote(source, settings, result, rate, current=not past)
    found = quote.signal or signal(result, quote.measure.rate)
    warnings = wording.warnings(quote)
    if quote.poor:
        # There is no link to the diagnostics here, so the reason follows the verdict.
        warnings[0] += f" {quote.poor}"
    sentence = "".join(wording.sentences(quote))
    if as_json:
        warnings = list(filter(None, [wording.surprise(quote), *warnings]))
        write_json(found.report() | {"sentence": sentence, "warnings": warnings}, output)
    else:
        warnings = list(filter(None, [wording.further_surprise(quote), *warnings]))
        parts = ["\n".join([sentence, *(f"- {each}" for each in warnings)]), *_tables(quote)]
        write_bytes(("\n\n".join(filter(None, parts)) + "\n").encode(), output)


def _quote(
    source: Source, settings: Settings, result: Adjustment, rate: bool, current: bool
) -> "Quote":
    from analytics.diagnostics.verdict import gravest
    from analytics.monitoring.quote import Measure, quote

    if source.entry:
        from analytics.workspace.monitor.quoting import quote_of

        if rate and not source.entry.is_rate:
            raise click.UsageError("--rate is for a file. Give this indicator units in percent.")
        found = quote_of(source.workspace, source.entry, result, current=current)
    else:
        found = quote(result, Measure(source.column or Path(source.name).name, rate=rate))
    if found.measure.derived:
        return found
    reason = gravest(result, source.in_crises(settings, result))
    return replace(found, poor=reason.text) if reason.verdict == "poor" else found


def _tables(quote: "Quote") -> list[str]:
    from analytics.monitoring import amounts

    if not (found := quote.signal):
        return []

    def size(value: float, signed: bool = True) -> str:
        return amounts.size(quote, value, found.percent, signed)

    changes = [
        [span, size(row.change), f"{size(row.lower)} to {size(row.upper)}", size(row.usual, False)]
        for span, row in found.changes.iterrows()
    ]
    to = "To (old level or new)" if found.surprise else "To (80%)"
    ahead = [
        [formats.period(date, quote.display.source, short=True), *map(formats.number, row)]
        for date, row in found.expected.dropna().iterrows()
    ]
    unit = (
        "percent"
        if found.percent
        else "points"
        if quote.measure.rate
        else quote.measure.units or "the series' units"
    )
    return [
        text_table(
            f"Adjusted changes, in {unit}",
            [["On the", "Change", "Once revised (90%)", "Usual size"], *changes],
        ),
        text_table("Raw figures to expect", ahead and [["Date", "Expected", "From", to], *ahead]),
    ]
