"""The series of a table: which columns hold values, and their names."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from analytics.sources.files.axis import Axis
from analytics.sources.files.cells import Grid, Kind
from analytics.sources.files.date_column import SEARCHED
from analytics.sources.files.keys import ID, find_keys, is_coded, is_constant, respelled
from analytics.sources.files.ledger import Ledger
from analytics.sources.files.words import header_role, measures, squeezed
from analytics.sources.wording import plain

_ATTRIBUTE = r".*flags?|obs(?!value|ervation).+|footnote.*|(conf)?status|decimals|unitmult.*|valueq"
_SCALE = r"unitmult.*|magni?tude|multiplier|scalar.*"
_CODE = r".*id|" + _SCALE
# A column with more different texts holds remarks, which are slow to search for units.
_MOST_UNITS = 50
_VALUE = r"(obs)?value|wert|valeur|valor|valore|waarde"


@dataclass(frozen=True)
class Found:
    """A series: a column of the grid, and in a long table a group of its rows.

    `labels` is all else that the file calls it; each pair is a header, or "", and a text.
    """

    name: str
    labels: tuple[tuple[str, str], ...]
    column: int
    group: int = 0


def find_series(
    axis: Axis, rows: np.ndarray, notes: list[str], ledger: Ledger
) -> tuple[list[Found], np.ndarray]:
    """The series of the table, and the group that each of its data rows belongs to."""
    grid, body = axis.grid, axis.grid[rows]
    kinds = body.kinds
    numbers, texts = (kinds >= Kind.WHOLE).sum(axis=0), (kinds == Kind.TEXT).sum(axis=0)
    free = np.ones(len(numbers), dtype=bool)
    free[axis.columns + axis.other_dates] = False
    if axis.across and axis.value_column is None:
        # A number in a title above the dates is no series.
        first = min(axis.columns)
        free[:first] &= ((numbers > len(rows) / 2) | (texts > numbers))[:first]
    for c in np.flatnonzero(free & (numbers > 0) & (numbers < texts)).tolist():
        if _has_placeholder(body[:, c]):
            texts[c] = 0
    numeric = np.flatnonzero(free & (numbers > 0) & (numbers >= texts)).tolist()
    top = _header_rows(axis, rows[0])
    headers = _headers(top, axis, numeric)
    plain_headers = [squeezed(header.partition(":")[0]) for header in headers]
    if axis.value_column is not None:
        values = [axis.value_column]
    elif "obsvalue" in plain_headers:
        values = [plain_headers.index("obsvalue")]
    else:
        years = axis.parts["year"][rows]
        values = [c for c in numeric if not _is_bookkeeping(body[:, c], headers[c], years)]
        values = values or numeric
    textual = [c for c in np.flatnonzero(free & (texts > numbers)).tolist() if c not in values]
    labels = [c for c in textual if not re.fullmatch(_ATTRIBUTE, plain_headers[c])]
    spare = [c for c in numeric if [c] != values]
    coded = [c for c in (*spare[:SEARCHED], *axis.other_dates) if is_coded(body[:, c], headers[c])]
    keys, groups = find_keys(axis, rows, labels, spare, coded, plain_headers)
    groups = respelled(axis, rows, keys, groups, notes)
    values = [c for c in values if c not in keys]
    if keys or any(re.fullmatch(_VALUE, plain_headers[c]) for c in values):
        values = [c for c in values if not is_constant(body[:, c], groups)] or values
    if (
        not keys
        and axis.value_column is None
        and not axis.across
        and "obsvalue" not in plain_headers
    ):
        # Named among the series, so that the user hears that they hold nothing.
        hollow = np.flatnonzero(free & (numbers + texts == 0)).tolist()
        values = sorted(values + [c for c in hollow if values and _is_hollow(c, headers)])
    for c in numeric:
        if re.fullmatch(_SCALE, plain_headers[c]) and not is_constant(body[:, c], groups):
            notes.append(
                f"The scale in the column {headers[c]!r} changes within a series, and the values "
                "are taken as they stand. Bring them to one scale."
            )
    firsts = np.unique(groups, return_index=True)[1]
    steady = [c for c in textual[:SEARCHED] if c not in keys and is_constant(body[:, c], groups)]
    for c in textual[:SEARCHED]:
        if c not in keys and c not in steady and _changes_unit(body[:, c], groups):
            notes.append(
                f"The base or unit in the column {headers[c]!r} changes within a series, and the "
                "values are taken as they stand. Bring them to one base or unit."
            )
    codes = [c for c in coded if c not in (*keys, *values) and is_constant(body[:, c], groups)]
    labelling = sorted([*keys, *steady, *codes])
    described = {c: body[:, c].filled_down()[firsts].strings() for c in labelling}
    sections = _sections(top, (kinds.max(axis=0) == Kind.EMPTY) & axis.across)
    names = _column_names(top, headers, values, sections, axis)
    ledger.enter(body[:, [*values, *keys, *steady, *axis.columns, *axis.other_dates]])
    ledger.enter(axis.heads)
    ledger.enter_names(grid[max(rows[0] - SEARCHED, 0) : rows[0], values], names)
    titles = (
        grid[: min(rows[0], SEARCHED), :8].strings()
        if len(numeric) == 1 or len(values) == 1
        else []
    )
    # A name that heads another column must never choose this one.
    taken = {headers[c] for c in np.flatnonzero(kinds.any(axis=0)).tolist() + values}
    titles = [text for text in titles if " ".join(text.split()) not in taken]
    found = []
    for column, name in zip(values, names, strict=True):
        above = [("", text) for text in [*top[:, column], sections[column], *titles] if text]
        for group in range(len(firsts)):
            own = [(headers[c], cells[group]) for c, cells in described.items()]
            key = ", ".join(filter(None, (described[c][group] for c in keys))) or "(blank)"
            full = name if not keys else key if len(values) == 1 else f"{key}: {name}"
            found.append(Found(full, (*own, *above), column, group))
    return _distinct(found), groups


def _header_rows(axis: Axis, first: int) -> np.ndarray:
    """The cells above the data, without rows of earlier dates."""
    rows = np.arange(max(first - SEARCHED, 0), first)
    cells = axis.grid[rows[np.isnat(axis.dated[0][rows])]]
    top = np.array([" ".join(text.split()) for text in cells.strings()], dtype=object)
    top = top.reshape(cells.at.shape)
    widths = axis.grid.widths
    if widths is None or first != 1 or not len(top) or widths[0] != widths[1] - 1:
        return top
    # R leaves the column of row names without a header.
    unnamed = axis.grid.cell(1, widths[0]) and not header_role(top[0, axis.columns[0]])
    return np.roll(top, 1, axis=1) if unnamed else top


def _headers(top: np.ndarray, axis: Axis, numeric: list[int]) -> list[str]:
    """The one row above the data that best names its columns."""
    if not len(top):
        return [""] * top.shape[1]
    if axis.value_column is not None:
        return list(top[-1])
    blank = [row for row in range(len(top)) if not any(top[row])]

    def merit(row: int) -> tuple[float, ...]:
        corner, names = top[row, axis.columns[0]], [name for name in top[row, numeric] if name]
        worded = [name for name in names if re.search(r"[^\W\d]", name)]
        return (
            bool(names),
            not any(row < gap and top[gap:, numeric].any() for gap in blank),
            bool(re.fullmatch(ID, squeezed(corner))) and len(set(names)) == len(numeric),
            header_role(corner) is not None and len(names) == len(numeric),
            not corner.endswith(":"),
            round(len(set(worded)) / max(len(numeric), 1) * 3),
            all(name.isascii() or not re.search(r"[^\0-\u024f€]{3}", name) for name in names),
            -row,
        )

    best = top[max(range(len(top)), key=merit)]
    lowest = [next((text for text in column[::-1] if text), "") for column in top.T]
    return [name or other for name, other in zip(best, lowest, strict=True)]


def _sections(top: np.ndarray, blank: np.ndarray) -> list[str]:
    """For each series, the last heading before it: a label, such as ADJUSTED, with no cells."""
    sections, heading = [], ""
    for labels, is_blank in zip(top.T, blank, strict=True):
        heading = (is_blank and " ".join(filter(None, labels))[:120]) or heading
        sections.append(heading)
    return sections


def _column_names(
    top: np.ndarray, headers: list[str], values: list[int], sections: list[str], axis: Axis
) -> list[str]:
    names = [headers[column] for column in values]
    if len(values) == 1 and not names[0]:
        ids = [text for row in top if re.fullmatch(ID, squeezed(row[0])) for text in row[1:]]
        return [next(filter(None, ids), "value")]
    headed = [", ".join(filter(None, (sections[c], headers[c]))) for c in values]
    if len(set(headed)) > len(set(names)):
        names = headed
    repeated = {name for name, count in Counter(names).items() if count > 1}
    if repeated and len(top) > 1:
        # A heading that several columns have names none of them, nor does the title over them.
        lowest = [next(filter(None, top[::-1, column]), "") for column in values]
        shared = {text for text, count in Counter(lowest).items() if count > 1} & set(names)
        vague = {name for name, text in zip(names, lowest, strict=True) if text in shared}
        # A header that spans several columns is written above the first of them.
        levels = (
            pd.DataFrame([[sections[c] for c in values], *top[:, values]])
            .replace("", None)
            .ffill(axis=1)
            .fillna("")
        )
        levels = levels[levels.nunique(axis=1) > 1]
        joined = [", ".join(dict.fromkeys(filter(None, levels[i]))) for i in levels]
        every = len(repeated) > len(set(names)) / 2
        names = [
            (long or name) if every or name in repeated or name in vague else name
            for name, long in zip(names, joined, strict=True)
        ]
    word = "row" if axis.across else "column"
    return [name or f"{word} {column + 1}" for name, column in zip(names, values, strict=True)]


def _distinct(found: list[Found]) -> list[Found]:
    seen: Counter[str] = Counter(["date"])
    distinct = []
    for series in found:
        name = series.name
        while seen[name]:
            seen[series.name] += 1
            name = f"{series.name} ({seen[series.name]})"
        seen[name] += 1
        distinct.append(Found(name, series.labels, series.column, series.group))
    return distinct


def _has_placeholder(column: Grid) -> bool:
    """Whether one phrase fills the rows before or after a series. Codes, unlike values, repeat."""
    kinds = column.kinds
    words, numbers = np.flatnonzero(kinds == Kind.TEXT), np.flatnonzero(kinds >= Kind.WHOLE)
    return (
        (words[-1] < numbers[0] or numbers[-1] < words[0])
        and len(column[numbers].text().unique()) > max(len(numbers) / 2, 2)
        and len(column[words].text().unique()) == 1
    )


def _is_hollow(column: int, headers: list[str]) -> bool:
    return bool(headers[column]) and not re.fullmatch(_ATTRIBUTE, squeezed(headers[column]))


def _is_bookkeeping(column: Grid, header: str, years: np.ndarray) -> bool:
    """A flag, a code, a row number, or a part of the date once more."""
    if re.fullmatch(_ATTRIBUTE, squeezed(header)):
        return True
    filled = column.kinds != Kind.EMPTY
    column, years = column[filled], years[filled]
    if not (column.kinds == Kind.WHOLE).all():
        return False
    if len(years) > 1 and _spells(column, years):
        return True
    if squeezed(header).endswith("code"):
        return True
    if header_role(header) in ("year", "quarter", "month", "week", "day", "date"):
        return True
    labelled = re.search(r"\d [A-Za-z]", column[:1].strings()[0])
    if (labelled or re.fullmatch(_CODE, squeezed(header))) and not column.codes().any():
        return True
    if re.fullmatch(r"|unnamed.*|index|id|no|nr|row|n|#", plain(header).rstrip(".")):
        first = column[:1].strings()[0]
        starts = (0, 1, int(first)) if plain(header) == "id" and first.isdecimal() else (0, 1)
        # The count may start again, for each series or where files were pasted together.
        counts = np.arange(len(years))
        again = np.maximum.accumulate(np.where(column.codes() == 0, counts, 0))
        return any(_spells(column, counts - again + start) for start in starts)
    return False


def _spells(column: Grid, numbers: np.ndarray) -> bool:
    if column[:1].strings() != [f"{numbers[0]:.0f}"]:
        return False
    return column.text().equals(pa.array(numbers.astype(np.int64)).cast(pa.string()))


def _changes_unit(column: Grid, groups: np.ndarray) -> bool:
    """Whether a column of labels states two bases or units within one group."""
    texts = column.text().unique()
    if len(texts) > _MOST_UNITS:
        return False
    units = pd.Series([measures(text) or None for text in texts.to_pylist()]).factorize()[0]
    if units.max() < 1:
        return False
    stated = units[column.codes()]
    return bool(pd.Series(stated[stated >= 0]).groupby(groups[stated >= 0]).nunique().max() > 1)
