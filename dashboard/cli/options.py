"""The options that several commands share. Each decorator passes one argument for its group."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from analytics.adjustment.setting import Flag, Setting
from analytics.adjustment.spec import SETTINGS, Spec
from analytics.catalogue import document
from analytics.errors import DeseasonError
from analytics.sources.x13.bundles import is_spec
from dashboard.cli import workspace_option
from dashboard.cli.reading import read_options
from dashboard.settings import text_of, value_of

Command = Callable[..., Any]

preview_option = click.option(
    "--preview", is_flag=True, help="Print what it would do to each indicator, and change nothing."
)
output_option = click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Write here, and not to standard output.",
)

# The place of these among the settings' flags.
_INPUTS_PLACE = 60
_INPUTS = [
    click.option("--regressors", metavar="FILE", help="Your own regressors, a column each."),
    click.option(
        "--weather", metavar="FILE", help="Daily or hourly temperatures, to take out too."
    ),
]
_FILES = [
    click.option(
        "--spec", "spec_file", metavar="FILE", help="Settings as TOML or .spc; flags win."
    ),
    click.option("--report", metavar="FILE.json", help="Write what was chosen and estimated."),
]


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
    flags = {name: setting.flag for name, setting in SETTINGS.items() if setting.flag}

    @functools.wraps(command)
    def with_settings(
        spec_file: str | None, regressors: str | None, report: str | None, **rest: Any
    ) -> Any:
        from analytics.adjustment.response import Regressors, WithWeather, table_in
        from analytics.sources.read import read_table
        from dashboard.cli.source import Settings

        overrides = _spec_fields(Path(spec_file)) if spec_file else {}
        for name in flags:
            if text := _text(rest.pop(name)):
                overrides[name] = value_of(SETTINGS[name], text)
        table: Regressors = read_table(regressors).frame if regressors else None
        if file := rest.pop("weather"):
            table = WithWeather(table_in(table), _temperatures(file))
        return command(
            settings=Settings(overrides, table, Path(report) if report else None), **rest
        )

    placed = [(flag.place, _option(SETTINGS[name], flag)) for name, flag in flags.items()]
    placed += [(_INPUTS_PLACE, option) for option in _INPUTS]
    options = [option for _, option in sorted(placed, key=lambda pair: pair[0])]
    return _decorated(with_settings, options + _FILES)


def _option(setting: Setting, flag: Flag) -> Any:
    name = flag.name or setting.name.replace("_", "-")
    kind: Any = int if type(setting.default) is int else None
    if setting.shape == "choice":
        kind = click.Choice([text_of(choice) for choice in setting.choices])
    return click.option(
        f"--{name}/--no-{name}" if setting.shape == "switch" else f"--{name}",
        setting.name,
        type=kind,
        default=None,
        metavar=flag.metavar,
        multiple=flag.repeated,
        help=flag.help,
    )


def _text(given: Any) -> str:
    """What a flag was given, as an address would have it."""
    items = given if isinstance(given, tuple) else () if given is None else (given,)
    return ",".join(map(text_of, items)).strip()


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
    if is_spec(path):
        from analytics.sources.x13.reading import read_settings

        return read_settings(path)
    spec = Spec.from_toml(document.text_of(path, "--spec"))
    return {name: getattr(spec, name) for name in spec.model_fields_set}


def _decorated(command: Command, decorators: list[Any]) -> Command:
    for decorator in reversed(decorators):
        command = decorator(command)
    return command
