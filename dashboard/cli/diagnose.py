"""`deseason diagnose`."""

from pathlib import Path
from typing import Any

import click

from analytics.adjustment.response import Regressors
from analytics.adjustment.result import Adjustment
from analytics.errors import DeseasonError
from dashboard.cli.options import adjust_options, output_option, source_options
from dashboard.cli.output import write_bytes, write_json
from dashboard.cli.source import Settings, Source
from dashboard.evidence import (
    calendar_rows,
    change_rows,
    quality_rows,
    residual_rows,
    revision_rows,
    seasonality_rows,
    spans_sentence,
    text_table,
)


@click.command("diagnose")
@source_options
@adjust_options
@click.option("--stability", is_flag=True, help="Add the revision history and sliding spans.")
@click.option("--json", "as_json", is_flag=True, help="Print every test as JSON.")
@output_option
def command(
    source: Source, settings: Settings, stability: bool, as_json: bool, output: Path | None
) -> None:
    """Adjust a series and test what season and calendar have left in it.

    SOURCE is a file or an id from the catalogue.
    """
    from analytics.diagnostics.verdict import diagnose

    if source.entry and source.entry.is_derived:
        raise DeseasonError(
            f"{source.name} is made of adjusted series and not adjusted itself. "
            "Diagnose each of those."
        )
    result = source.adjustment(settings)
    report = diagnose(result, source.in_crises(settings, result)).report()
    if stability:
        report |= _stability(source, settings, result)
    if as_json:
        write_json(report, output)
    else:
        write_bytes(_in_words(report, result.frequency.unit).encode(), output)


def _stability(source: Source, settings: Settings, result: Adjustment) -> dict[str, Any]:
    from rich.console import Console
    from rich.progress import Progress

    from analytics.diagnostics.stability import revision_history, sliding_spans
    from analytics.workspace.series.regressors import regressors_of

    regressors: Regressors = settings.regressors
    if regressors is None and source.entry:
        regressors = regressors_of(source.workspace, source.entry, source.series())
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        line = bar.add_task("Re-estimating", total=1)

        def show(done: float, message: str) -> None:
            bar.update(line, completed=done, description=message)

        arguments = (result, source.spec(settings), regressors, show)
        return {
            "revisions": revision_history(*arguments).report(),
            "sliding_spans": sliding_spans(*arguments).report(),
        }


def _in_words(report: dict[str, Any], unit: str) -> str:
    parts = [
        "\n".join([f"Verdict: {report['verdict']}", *(f"- {text}" for text in report["reasons"])]),
        text_table("Seasonality (p-values)", seasonality_rows(report, "all")),
        text_table("The last three years (p-values)", seasonality_rows(report, "last_three_years")),
        text_table("What recurs in the changes", change_rows(report)),
        text_table("Calendar effects left", calendar_rows(report)),
        text_table("Residuals", residual_rows(report)),
        text_table("X-11 quality measures", quality_rows(report)),
    ]
    if "revisions" in report:
        parts.append(text_table("Revisions", revision_rows(report["revisions"], unit)))
        parts.append(spans_sentence(report["sliding_spans"], unit))
    return "\n\n".join(filter(None, parts)) + "\n"
