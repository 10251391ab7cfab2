"""The options that several commands share. Each decorator passes one argument for its group."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any, get_args

import click

from analytics.adjustment.spec import Method, Spec
from analytics.catalogue.document import text_of
from analytics.errors import DeseasonError
from dashboard.cli import workspace_option
from dashboard.cli.reading import read_options
from dashboard.settings import from_query

Command = Callable[..., Any]

output_option = click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Write here, and not to standard output.",
)

_SETTINGS = [
    click.option(
        "--method",
        type=click.Choice(["auto", *get_args(Method)]),
        help="By default, the best for the frequency.",
    ),
    click.option("--calendar", metavar="CODE", help="Holidays, such as DE, DE-BY, US or none."),
    click.option(
        "--transform",
        type=click.Choice(["auto", "log", "none"]),
        help="Multiplicative (log) or additive (none).",
    ),
    click.option("--outliers", type=click.Choice(["auto", "none"]), help="Search for outliers."),
    click.option(
        "--add-outlier",
        "add",
        metavar="KIND:DATE",
        multiple=True,
        help="Such as LS:2020-03-01, SO:2018-07-01 or RP:2020-03-01/2020-09-01.",
    ),
    click.option("--closed", metavar="WHEN", help="Such as Sunday,holidays,22-6; or none."),
    click.option("--stock/--no-stock", default=None, help="A level at each period's end."),
    click.option("--force-totals/--no-force-totals", default=None, help="Keep each year's sum."),
    click.option("--bounds", metavar="LOW,HIGH", help="What a rate cannot pass, such as 0,100."),
    click.option("--year-to-date/--no-year-to-date", default=None, help="Sums since a year began."),
    click.option("--combined", metavar="MONTH", help="A month that is published with the next."),
    click.option(
        "--rebased",
        "links",
        metavar="DATE[:FACTOR]",
        multiple=True,
        help="The first date on a new base, and what earlier values are multiplied by.",
    ),
    click.option("--fortnight/--no-fortnight", default=None, help="A cycle of 14 days."),
    click.option("--intermittent/--no-intermittent", default=None, help="Counts, often zero."),
    click.option(
        "--quarter-label",
        type=click.Choice(["start", "end"]),
        help="Whether a date such as 1 March starts or ends its quarter.",
    ),
    click.option(
        "--moving-mean",
        type=click.Choice(["none", "trailing", "centred"]),
        help="Whether daily values are means over seven days.",
    ),
    click.option("--regressors", metavar="FILE", help="Your own regressors, a column each."),
    click.option(
        "--weather", metavar="FILE", help="Daily or hourly temperatures, to take out too."
    ),
    click.option("--horizon", type=int, metavar="N", help="Append N rows of forecast factors."),
    click.option("--spec", "spec_file", metavar="FILE", help="Settings as TOML; flags win."),
    click.option("--report", metavar="FILE.json", help="Write what was chosen and estimated."),
]
_FLAGS = (
    "method",
    "calendar",
    "transform",
    "outliers",
    "horizon",
    "add",
    "closed",
    "stock",
    "force_totals",
    "bounds",
    "year_to_date",
    "combined",
    "links",
    "fortnight",
    "intermittent",
    "quarter_label",
    "moving_mean",
)


def source_options(command: Command) -> Command:
    """SOURCE, `--column`, `--timezone`, `--workspace` and the reader's flags, as `source`."""

    @functools.wraps(command)
    def with_source(source: str, column: str | None, timezone: str | None, **rest: Any) -> Any:
        from dashboard.cli.source import Source

        return command(source=Source(source, column, timezone, rest.pop("reading")), **rest)

    return _decorated(
        read_options(workspace_option(with_source)),
        [
            click.argument("source"),
            click.option("--column", metavar="NAME", help="The series, if the file has several."),
            click.option("--timezone", metavar="ZONE", help="The local clock of hourly data."),
        ],
    )


def adjust_options(command: Command) -> Command:
    """The options of `adjust`, as `settings`."""

    @functools.wraps(command)
    def with_settings(
        spec_file: str | None, regressors: str | None, report: str | None, **rest: Any
    ) -> Any:
        from analytics.adjustment.response import Regressors, WithWeather, table_in
        from analytics.sources.read import read_table
        from dashboard.cli.source import Settings

        flags = {name: rest.pop(name) for name in _FLAGS}
        texts = {
            n: ",".join(v) if isinstance(v, tuple) else str(v)
            for n, v in flags.items()
            if v is not None
        }
        overrides = (_spec_fields(Path(spec_file)) if spec_file else {}) | from_query(texts)
        table: Regressors = read_table(regressors).frame if regressors else None
        if file := rest.pop("weather"):
            table = WithWeather(table_in(table), _temperatures(file))
        return command(
            settings=Settings(overrides, table, Path(report) if report else None), **rest
        )

    return _decorated(with_settings, _SETTINGS)


def _temperatures(file: str) -> Any:
    """The file's only column, or the one that is named for them."""
    from analytics.sources.read import read_table
    from dashboard.cli.output import write_notes

    frame = (table := read_table(file)).frame
    write_notes(table.notes)
    names = list(frame) if frame.shape[1] == 1 else [n for n in frame if "temp" in n.lower()]
    if len(names) != 1:
        raise DeseasonError(
            f"{file} has several series. Keep one of temperatures, or call it temperature."
        )
    return frame[names[0]].dropna()


def _spec_fields(path: Path) -> dict[str, Any]:
    spec = Spec.from_toml(text_of(path, "--spec"))
    return {name: getattr(spec, name) for name in spec.model_fields_set}


def _decorated(command: Command, decorators: list[Any]) -> Command:
    for decorator in reversed(decorators):
        command = decorator(command)
    return command
