"""The flags that correct how a file is read."""

import functools
from collections.abc import Callable
from typing import Any

import click

_FLAGS: dict[str, tuple[tuple[str, ...] | str, str]] = {
    "sheet": ("NAME", "The sheet of a workbook."),
    "encoding": ("NAME", "Such as utf-8 or cp1250."),
    "separator": (("comma", "semicolon", "tab", "bar", "space"), "What divides the cells."),
    "layout": (("down", "across"), "The way in which the dates run."),
    "date_column": ("NAME", "The column of dates, if there are several."),
    "date_order": (("dmy", "mdy", "ymd"), "How to read 01/02/03."),
    "decimal": (("point", "comma"), "The decimal mark, where 1.234 leaves it open."),
    "brackets": (("negative", "positive"), "The sign of (123)."),
    "duplicates": (("first", "last", "mean", "sum"), "What to do with a repeated date."),
}


def read_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Passes the flags that were given as `reading`."""

    @functools.wraps(command)
    def with_reading(**rest: Any) -> Any:
        reading = {name: value for name in (*_FLAGS, "link") if (value := rest.pop(name))}
        return command(reading=reading, **rest)

    link = click.option("--link", is_flag=True, help="Chain-link overlapping columns into one.")
    decorated = link(with_reading)
    for name, (values, text) in reversed(_FLAGS.items()):
        kind: dict[str, Any] = (
            {"metavar": values} if isinstance(values, str) else {"type": click.Choice(values)}
        )
        decorated = click.option("--" + name.replace("_", "-"), help=text, **kind)(decorated)
    return decorated
