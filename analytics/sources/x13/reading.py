"""A spec file with its data files, as a series and the settings that adjust it."""

import datetime as dt
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from analytics.errors import DeseasonError
from analytics.sources.files.text import decode
from analytics.sources.read import read_table
from analytics.sources.table import Table, trimmed
from analytics.sources.x13 import bundles, dates
from analytics.sources.x13.bundles import Fetch
from analytics.sources.x13.data import number, numbers_in
from analytics.sources.x13.grammar import READ, check, checked
from analytics.sources.x13.syntax import Tree, Value, items, listed, one, parse, written

MISSING = "-99999"
# The specs that hold data besides the series, and how their arguments' names begin.
_INLINED = (("transform", ""), ("regression", ""), ("x11regression", ""), ("x11regression", "um"))


def read_any(
    path: Path,
    column: str | None = None,
    timezone: str | None = None,
    options: Mapping[str, Any] = {},
) -> Table:
    """A file of data, or a spec file's series with its `settings`."""
    if not bundles.is_spec(path):
        return read_table(path, column, timezone, **options)
    if column or options:
        raise DeseasonError("A spec file says how its data are read. Leave out the flags for that.")
    fetch = bundles.in_folder(path.parent, set())
    return spec_table(bundles.contents(path), path.stem, fetch)


def data_files(paths: Iterable[Path]) -> set[Path]:
    """The files that the specs among these read."""
    used: set[Path] = set()
    for path in filter(bundles.is_spec, paths):
        with suppress(DeseasonError):
            spec_table(bundles.contents(path), path.stem, bundles.in_folder(path.parent, used))
    return used


def read_settings(path: Path) -> dict[str, Any]:
    """The settings of a spec file, for another series than its own."""
    tree = _tree(bundles.contents(path))
    start = one(tree["series"], "start")
    first = dates.count_of(start, _period(tree)) if start else None
    return _settings(tree, first, bundles.in_folder(path.parent, set()), [])


def spec_table(data: bytes, stem: str, fetch: Fetch) -> Table:
    tree = _tree(data)
    series, period = tree["series"], _period(tree)
    notes: list[str] = []
    numbers, first = _numbers(series, "", period, 1, fetch, notes)
    if first is None:
        raise DeseasonError("The spec does not say when the data begin. Give start in series.")
    index = pd.DatetimeIndex([dates.first_day(first + at, period) for at in range(len(numbers))])
    values = np.array(numbers)
    values[values == number(one(series, "missingcode", MISSING))] = np.nan
    if (trim := one(series, "trimzero", "yes").lower()) not in ("yes", "no"):
        raise DeseasonError("trimzero must be yes or no. Correct it.")
    # Only fixed fields are trimmed, since the program reads a blank one as zero.
    if one(series, "format").lstrip().startswith("(") and trim == "yes" and values.any():
        real = np.flatnonzero(values)
        if zeros := len(values) - (real[-1] + 1 - real[0]):
            notes.append(f"As in X-13, zeros at the ends of the data are left out: {zeros} in all.")
        values[: real[0]] = values[real[-1] + 1 :] = np.nan
    if abs(power := number(one(series, "divpower", "0"))) > 9:
        raise DeseasonError("divpower must lie between -9 and 9. Correct it.")
    if np.isfinite(values).sum() < 3:
        raise DeseasonError("The spec's series has fewer than 3 values. Check its data.")
    title = " ".join((one(series, "title") or one(series, "name")).split())[:200] or stem
    frame = trimmed(pd.DataFrame({title: values / 10**power}, index.rename("date")))
    settings = _settings(tree, first, fetch, notes)
    return Table(frame, tuple(notes), {"format": "X-13 spec"}, settings=settings)


def _tree(data: bytes) -> Tree:
    check(tree := parse(decode(data, None, [])[0]))
    if one(tree.setdefault("series", {}), "yr2000", "yes") != "yes":
        raise DeseasonError("yr2000=no is not read. Take it out, and write years with 4 digits.")
    return tree


def _period(tree: Tree) -> int:
    if (period := one(tree["series"], "period", "12")) not in ("4", "12"):
        raise DeseasonError(
            f"The period is {period[:9]!r}. Only months, 12, and quarters, 4, are run."
        )
    return int(period)


def _settings(tree: Tree, first: int | None, fetch: Fetch, notes: list[str]) -> dict[str, Any]:
    period, settings = _period(tree), {}
    for name, prefix in _INLINED:
        arguments = tree.get(name, {})
        if {f"{prefix}file", f"{prefix}data"} & arguments.keys():
            columns = (
                1 if prefix else len(items(arguments.get("user") or arguments.get("type", ())))
            )
            numbers, own = _numbers(arguments, prefix, period, columns or 1, fetch, notes)
            arguments[f"{prefix}data"] = listed(map(repr, numbers))
            # Unless its start is written down, it would move with that of the series.
            if (start := own or first) is not None:
                arguments[f"{prefix}start"] = (dates.text_of(start, period),)
        for key in ("file", "format", "precision", "trimzero"):
            arguments.pop(prefix + key, None)
    if len(span := items(tree["series"].get("span", ("(", ",", ")")))) != 2:
        raise DeseasonError("The span needs a start and an end, as in (2002.1,). Correct it.")
    if span[0]:
        settings["start"] = str(dates.first_day(dates.count_of(span[0], period), period))
    if span[1]:
        after = dates.first_day(dates.count_of(span[1], period) + 1, period)
        settings["end"] = str(after - dt.timedelta(1))
        notes.append(f"The span ends with {span[1]}, so values after that will not be adjusted.")
    series = {key: value for key, value in tree["series"].items() if key not in READ["series"]}
    rest = {name: arguments for name, arguments in tree.items() if name != "series"}
    return settings | {
        "x13": checked(written({"series": series | {"period": (str(period),)}} | rest))
    }


def _numbers(
    arguments: dict[str, Value],
    prefix: str,
    period: int,
    columns: int,
    fetch: Fetch,
    notes: list[str],
) -> tuple[list[float], int | None]:
    start, files = one(arguments, f"{prefix}start"), items(arguments.get(f"{prefix}file", ()))
    stated = dates.count_of(start, period) if start else None
    if len(files) + (f"{prefix}data" in arguments) != 1:
        raise DeseasonError("Numbers come from either data or one file. Give the spec one of them.")
    if not files:
        return [number(word) for word in items(arguments[f"{prefix}data"])], stated
    data, format = bundles.found(files[0], fetch, notes), one(arguments, f"{prefix}format", "free")
    if f"{prefix}precision" in arguments:
        notes.append("precision does nothing in this format: the numbers are read as they stand.")
    try:
        numbers, first = numbers_in(decode(data, None, [])[0], format, period, columns)
    except DeseasonError as error:
        raise DeseasonError(f"In {files[0]}: {error}") from None
    if not numbers:
        raise DeseasonError(f"{files[0]} holds no numbers. Save it again.")
    if first and stated and first != stated:
        raise DeseasonError(
            f"{files[0]} begins in {dates.text_of(first, period)}, and the spec says {start}. "
            "Take out start, or correct it."
        )
    return numbers, first or stated
