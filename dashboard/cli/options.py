"""The options that several commands share. Each decorator passes one argument for its group."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

import click

from analytics.adjustment.spec import Method, Spec
from analytics.errors import DeseasonError
from dashboard.cli import workspace_option
from dashboard.cli.reading import read_options

if TYPE_CHECKING:
    from analytics.workspace.facade import Workspace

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
    click.option("--regressors", metavar="FILE", help="Your own regressors, a column each."),
    click.option("--horizon", type=int, metavar="N", help="Append N rows of forecast factors."),
    click.option("--spec", "spec_file", metavar="FILE", help="Settings as TOML; flags win."),
    click.option("--report", metavar="FILE.json", help="Write what was chosen and estimated."),
]


def open_workspace(workers: int = 0) -> "Workspace":
    """The workspace of the running command, which needs `workspace_option`."""
    from analytics.workspace.facade import Workspace

    context = click.get_current_context()
    return context.with_resource(Workspace(context.meta.get("workspace"), workers))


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
        from analytics.sources.read import read_table
        from dashboard.cli.source import Settings

        flags = ("method", "calendar", "transform", "outliers", "horizon")
        given = {name: value for name in flags if (value := rest.pop(name)) is not None}
        overrides = (_spec_fields(Path(spec_file)) if spec_file else {}) | given
        table = read_table(regressors).frame if regressors else None
        return command(
            settings=Settings(overrides, table, Path(report) if report else None), **rest
        )

    return _decorated(with_settings, _SETTINGS)


def _spec_fields(path: Path) -> dict[str, Any]:
    try:
        spec = Spec.from_toml(path.read_text(encoding="utf-8"))
    except OSError as error:
        raise DeseasonError(f"{path} cannot be read: {error.strerror}. Check --spec.") from None
    except UnicodeDecodeError:
        raise DeseasonError(f"{path} is not UTF-8 text. Save it as UTF-8.") from None
    return {name: getattr(spec, name) for name in spec.model_fields_set}


def _decorated(command: Command, decorators: list[Any]) -> Command:
    for decorator in reversed(decorators):
        command = decorator(command)
    return command
