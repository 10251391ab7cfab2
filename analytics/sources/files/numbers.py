"""Cells as numbers: decimal and thousands marks, signs, flags and missing marks."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from analytics.sources.files.cells import Grid, Kind, matches, number_pieces
from analytics.sources.options import Ambiguous, ReadOptions

_MULTIPLES = {r"^(?:k| ?K)$": 1e3, r"^(?:m| ?M| ?mn)$": 1e6, r"^ ?bn$": 1e9}
# By separator and the mark that is written, the decimal mark.
_CUSTOMS = {("comma", "."): "point", ("comma", ","): "point", ("semicolon", ","): "comma"}
_CUSTOMS |= {("tab", "."): "point", ("space", "."): "point"}
# The two readings of 1.234 are 1000 times apart, so at most one is within this factor of a level.
_NEAR = 10
# Fewer written numbers than this do not outweigh the custom that they are written in.
_FEWEST_FOR_A_LEVEL = 5
_MISSING_CODES = (-999.0, -9999.0, -99999.0, -999.9, -99.99, -9999.9)


def decimal_marks(cells: Grid, wanted: np.ndarray) -> list[str | None]:
    """For each wanted column, the decimal mark that its cells or their neighbours prove."""
    # A number that a spreadsheet holds as such has no mark, and proves nothing about text.
    kinds = np.where(cells.typed[cells.at], Kind.EMPTY, cells.kinds)
    point, comma = (kinds == Kind.POINT).any(axis=0), (kinds == Kind.COMMA).any(axis=0)
    for kind, decimal, other in (
        (Kind.POINT_OR_GROUP, point, comma),
        (Kind.COMMA_OR_GROUP, comma, point),
    ):
        for column in np.flatnonzero((kinds == kind).any(axis=0) & ~point & ~comma):
            is_decimal = _is_decimal(cells[:, column], kind)
            if is_decimal is not None:
                (decimal if is_decimal else other)[column] = True
    if point.any() != comma.any():
        return ["point" if point.any() else "comma"] * len(wanted)
    return [
        None if point[column] == comma[column] else "point" if point[column] else "comma"
        for column in wanted
    ]


def _is_decimal(column: Grid, kind: Kind) -> bool | None:
    """Whether the mark in cells like 1.234 is a decimal mark, if the column shows it."""
    doubtful = column[column.kinds == kind].text()
    if matches(doubtful, r"^\D*0").any():
        return True
    whole = column[(column.kinds == Kind.WHOLE) & ~column.typed[column.at]].text()
    # 987 beside 1.012 is a level that crosses a thousand.
    if matches(whole, r"^\D*\d{3}\D*$").any() and matches(doubtful, r"^\D*\d[.,]").any():
        return False
    return None


def read_numbers(
    cells: Grid,
    marks: list[str | None],
    names: list[str],
    options: ReadOptions,
    notes: list[str],
    how: dict[str, str],
) -> np.ndarray:
    """The values of a grid whose columns are series, NaN for none. `how` is told their mark."""
    kinds = cells.kinds
    comma = kinds == Kind.COMMA
    doubtful = kinds >= Kind.POINT_OR_GROUP
    for column in np.flatnonzero(doubtful.any(axis=0)).tolist():
        for kind in (Kind.POINT_OR_GROUP, Kind.COMMA_OR_GROUP):
            if not (rows := kinds[:, column] == kind).any():
                continue
            example = cells.cell(int(rows.argmax()), column)
            mark = options.decimal or _mark_by_level(cells[:, column], kind)
            if mark and not options.decimal and mark != marks[column]:
                _note_mark(example, mark, notes)
            mark = mark or marks[column]
            mark = mark or _customary_mark(example, kinds[:, column], cells.separator, notes)
            comma[:, column] |= rows & (mark == "comma")
    point = (doubtful | (kinds == Kind.POINT)) & ~comma & ~cells.typed[cells.at]
    if comma.any() != point.any():
        how["decimal"] = "comma" if comma.any() else "point"
    values = np.full(kinds.shape, np.nan)
    bracketed = np.zeros(kinds.shape, dtype=bool)
    for mark, where in ((".", (kinds >= Kind.WHOLE) & ~comma), (",", comma)):
        if where.any():
            values[where], bracketed[where] = _parsed(cells[where].text(), mark, notes)
    values[np.isinf(values)] = np.nan
    _sign_brackets(values, bracketed, options.brackets, notes)
    _drop_missing_codes(values, notes)
    if (unread := np.argwhere(kinds == Kind.TEXT)).size:
        row, column = unread[0]
        notes.append(
            f"Cells that are not numbers are treated as missing ({len(unread)} in all), such as "
            f"{cells.cell(row, column)[:40]!r} in {names[column]}."
        )
    return values


def _mark_by_level(column: Grid, kind: Kind) -> str | None:
    """The decimal mark that puts cells like 88,379 at the level of the nearest sure numbers.

    This finds cells that were typed or pasted in another custom than the rest of their column.
    """
    own, other = ("point", "comma") if kind is Kind.POINT_OR_GROUP else ("comma", "point")
    kinds, typed = column.kinds, column.typed[column.at]
    foreign = kinds == (Kind.COMMA if kind is Kind.POINT_OR_GROUP else Kind.POINT)
    sure = np.flatnonzero(typed & (kinds >= Kind.WHOLE) if typed.any() else foreign)
    if len(sure) < (1 if typed.any() else _FEWEST_FOR_A_LEVEL):
        return None
    rows = np.flatnonzero(kinds == kind)
    nearest = sure[np.searchsorted(sure, rows).clip(max=len(sure) - 1)]
    levels = _parsed(column[nearest].text(), "." if typed.any() or own == "comma" else ",", [])[0]
    small = _parsed(column[rows].text(), "." if own == "point" else ",", [])[0]
    for mark, values in ((own, small), (other, 1000 * small)):
        near = (np.abs(values) < _NEAR * np.abs(levels)) & (np.abs(levels) < _NEAR * np.abs(values))
        # Among counts, 1,200 beside 3 is a peak and no fraction.
        if near.mean() > 0.8 and (mark == other or (levels % 1).any()):
            return mark
    return None


class MarkNote(str):
    """Says how a point or a comma was read, where the numbers left that open."""

    reading: tuple[str, str]


def _note_mark(example: str, mark: str, notes: list[str]) -> None:
    name = "comma" if "," in example else "point"
    role = "decimal" if mark == name else "thousands"
    if (name, role) not in (note.reading for note in notes if isinstance(note, MarkNote)):
        note = MarkNote(f"The {name} in numbers like {example} is read as a {role} mark.")
        note.reading = name, role
        notes.append(note)


def _customary_mark(
    example: str, kinds: np.ndarray, separator: str | None, notes: list[str]
) -> str:
    """Only files separated by semicolons have decimal commas as a rule."""
    written, name = (",", "comma") if "," in example else (".", "point")
    mixed = np.isin([Kind.POINT, Kind.COMMA], kinds).all()
    mark = None if mixed else _CUSTOMS.get((separator or "", written))
    if mark is None:
        raise Ambiguous(
            f"The number {example} is ambiguous: its {name} may "
            "be a decimal mark or a thousands mark.",
            "decimal",
            "point",
            "comma",
        )
    if (separator, written) != ("comma", "."):
        _note_mark(example, mark, notes)
    return mark


def _parsed(text: pa.Array, mark: str, notes: list[str]) -> tuple[np.ndarray, np.ndarray]:
    """The numbers, and which of them stand in brackets."""
    text = pc.replace_substring(text, "," if mark == "." else ".", "")
    text = pc.replace_substring(text, ",", ".") if mark == "," else text
    try:
        return text.cast(pa.float64()).to_numpy(), np.zeros(len(text), dtype=bool)
    except pa.ArrowInvalid:
        pass
    before, core, after = number_pieces(text)
    values = pc.replace_substring_regex(core, "[' ]", "").cast(pa.float64()).to_numpy().copy()
    values[matches(before, "[-▲△]") | matches(after, "^-$")] *= -1
    if (below := matches(before, "<")).any():
        values[below] /= 2
        notes.append(f"{below.sum()} values like '<1' are read as half of their limit.")
    flagged = matches(after, r"[\pL*†‡¹²³⁴-⁹&§#]") & ~matches(after, "EUR|USD|GBP|CHF|Wh?$")
    scaled = {factor: matches(after, pattern) for pattern, factor in _MULTIPLES.items()}
    if any(where.any() for where in scaled.values()):
        scaled[1e9] |= matches(after, "^ ?B$")
        notes.append("K, M and B after a number are read as thousand, million and billion.")
    for factor, where in scaled.items():
        values[where] *= factor
        flagged &= ~where
    if flagged.any():
        example = text[int(flagged.argmax())].as_py()
        notes.append(f"{flagged.sum()} values carry a flag, as in {example!r}; they are kept.")
    return values, matches(before, r"\(") & ~matches(before, "-")


def _sign_brackets(
    values: np.ndarray, bracketed: np.ndarray, meaning: str | None, notes: list[str]
) -> None:
    """Accountants bracket a loss, and statistical offices a figure that is less reliable."""
    if not bracketed.any():
        return
    plain = values[~bracketed & bracketed.any(axis=0) & ~np.isnan(values)]
    if meaning is None and plain.size and (plain.min() < 0 or plain.min() > plain.std()):
        raise Ambiguous(
            f"A number in brackets, such as ({values[bracketed][0]:g}), may be negative or only "
            "marked as uncertain.",
            "brackets",
            "negative",
            "positive",
        )
    if meaning != "positive":
        values[bracketed] *= -1
        notes.append(f"{bracketed.sum()} numbers in brackets are read as negative.")


def _drop_missing_codes(values: np.ndarray, notes: list[str]) -> None:
    coded = np.isin(values, _MISSING_CODES)
    coded &= ~((values < 0) & ~coded).any(axis=0)
    if coded.any():
        notes.append(f"{coded.sum()} values of {values[coded][0]:g} are treated as missing.")
        values[coded] = np.nan
