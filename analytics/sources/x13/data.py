"""The numbers of a data file, in the formats that a spec can name."""

import math
import re

from analytics.errors import DeseasonError
from analytics.sources.x13 import dates

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([ed][+-]?\d+)?", re.ASCII | re.IGNORECASE)
_FORTRAN = re.compile(r"\((?:(\d{1,2})x,)?(\d{0,2})[fe]([1-9]\d?)\.(\d)\)")


def number(word: str) -> float:
    if _NUMBER.fullmatch(word) and math.isfinite(value := float(word.lower().replace("d", "e"))):
        return value
    raise DeseasonError(f"{word[:30]!r} is not a number. Correct it, or check the format.")


def numbers_in(text: str, format: str, period: int, columns: int) -> tuple[list[float], int | None]:
    """Row by row, and the first period if the file gives it."""
    format = format.lower().replace(" ", "")
    if format in ("freecomma", "datevaluecomma"):
        text, format = text.replace(",", "."), format.removesuffix("comma")
    lines = [line for line in text.replace("\x1a", "").splitlines() if line.strip()]
    if match := _FORTRAN.fullmatch(format):
        return _fixed(
            lines, int(match[1] or 0), int(match[2] or 1), *map(int, match.groups()[2:])
        ), None
    rows = [line.replace(",", " ").split() for line in lines]
    if format == "free":
        return [number(word) for row in rows for word in row], None
    if format in ("x12save", "x13save"):
        rows = [[date[:-2], date[-2:], *rest] for date, *rest in filter(None, rows[2:])]
    elif format != "datevalue":
        raise DeseasonError(
            f"The format {format[:30]!r} is not read. Save the data as datevalue, free or x13save."
        )
    return _dated(rows, period, columns)


def _dated(rows: list[list[str]], period: int, columns: int) -> tuple[list[float], int | None]:
    values: list[float] = []
    first = None
    for place, row in enumerate(rows):
        shown = " ".join(row)[:40]
        if len(row) != 2 + columns:
            raise DeseasonError(
                f"The row {shown!r} has {len(row)} entries. Give it a year, a period and "
                f"{columns} value{'s' * (columns != 1)}, with spaces between them."
            )
        count = dates.count_of(f"{row[0]}.{row[1]}", period)
        first = count if first is None else first
        if count != first + place:
            raise DeseasonError(
                f"The row {shown!r} stands where {dates.text_of(first + place, period)} should. "
                "Give each period once and in order, with -99999 for a missing value."
            )
        values += map(number, row[2:])
    return values, first


def _fixed(lines: list[str], skipped: int, count: int, width: int, decimals: int) -> list[float]:
    """Fortran's fields: one without a point has implied decimals."""
    starts = range(skipped, skipped + count * width, width)
    fields = [line[at : at + width].strip() for line in lines for at in starts]
    while fields and not fields[-1]:
        fields.pop()
    return [number(field) / (1 if "." in field else 10**decimals) for field in fields]
