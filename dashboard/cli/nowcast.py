"""`deseason nowcast`."""

from pathlib import Path

import click

import analytics
from analytics.errors import DeseasonError
from dashboard.cli.options import adjust_options, output_option, source_options
from dashboard.cli.output import write_notes, write_table
from dashboard.cli.source import Settings, Source


@click.command("nowcast")
@source_options
@click.argument("inputs", nargs=-1, metavar="[INPUT]...")
@adjust_options
@click.option(
    "--table",
    type=click.Choice(["estimates", "record", "path"]),
    default="estimates",
    show_default=True,
    help="The open periods, the past ones, or the moves as data came in.",
)
@output_option
def command(
    source: Source, inputs: tuple[str, ...], settings: Settings, table: str, output: Path | None
) -> None:
    """Estimate the adjusted change of the months or quarters that are not yet published.

    SOURCE is a nowcast of the catalogue; or it is the target, and each INPUT a faster file or id.
    """
    if settings.regressors is not None or settings.report:
        raise DeseasonError("A nowcast takes no --regressors, --weather or --report. Leave it out.")
    if source.entry and source.entry.nowcast:
        from analytics.workspace.kinds.nowcasts import nowcast_job

        if inputs or settings.overrides:
            raise DeseasonError(f"The catalogue defines {source.name}. Give its id alone.")
        found = nowcast_job(source.workspace, source.entry).wait()
    else:
        faster = {Path(name).name: Source(name).series() for name in inputs}
        found = analytics.nowcast(source.series(), faster, source.spec(settings))
    first = found.estimates.iloc[0]
    verdict = "beats" if first["better"] else "does not beat"
    record = (
        f"It {verdict} its benchmark: at this stage of {first['judged']} earlier periods it was "
        f"off by {first['error']:.2f} points on average, against {first['benchmark_error']:.2f}."
    )
    write_notes([*found.notes, record])
    chosen = found.path.set_index("date") if table == "path" else getattr(found, table)
    write_table(
        chosen.astype({"better": int} if table == "estimates" else {}),
        output,
        {"Source": source.name},
    )
