"""Lists of days and of spans of days, such as school holidays, as people type or save them."""

import datetime as dt
import re

import pandas as pd
import pyarrow as pa

from analytics.errors import DeseasonError
from analytics.sources.files.date_parts import Grain
from analytics.sources.files.dates import parse_dates

Span = tuple[dt.date, dt.date]

# A comma before a bare year belongs to a date such as April 3, 2021.
_BETWEEN = r"[;\t]|\s(?:to|until|-|bis|au)\s|[–—]|\.\.+|,(?!\s*\d{4}(?![-./\d]))|(?<=-\d\d)/"
_LIKE_A_DATE = r"^\d+[-./]|^\d+ \w+\.? \d|^\w+\.? \d+,? \d|\d[-./]\d+[-./]\d"
_DAY_AND_MONTH = r"(\d\d?)([-/.])(\d\d?)\2\d\d(?:\d\d)?"
# A file's reader may have taken the spaces in 13 Feb 2023 for the ends of cells.
_SPLIT_DATE = r"(?<![\w./-])(\d\d?\.?; [^\W\d]+\.?|[^\W\d]+\.?; \d\d?,?); \d{4}(?![-./\d])"
_TO, _NAME = r"(?:\s+(?:to|until|bis|au)\s+|\s*[-–—]\s*)", r"[^\W\d]{3,}\.?"
_START, _YEAR = r"(?<![\w./-])", r"(\d{4})(?![-./\d])"
_SHORTENED = {
    r"(?<=\d)(?:st|nd|rd|th)\b|^(?:from|vom|du) ": "",
    rf"{_START}(\d\d?)\.?{_TO}(\d\d?)\.? ({_NAME}) {_YEAR}": r"\1 \3 \4 to \2 \3 \4",
    rf"{_START}(\d\d?\.? {_NAME}){_TO}(\d\d?\.? {_NAME}) {_YEAR}": r"\1 \3 to \2 \3",
    rf"{_START}({_NAME}) (\d\d?){_TO}(\d\d?),? {_YEAR}": r"\2 \1 \4 to \3 \1 \4",
    rf"{_START}({_NAME} \d\d?){_TO}({_NAME} \d\d?),? {_YEAR}": r"\1, \3 to \2, \3",
    rf"{_START}(\d\d?)\.{_TO}(\d\d?)\.(\d\d?)\.{_YEAR}": r"\1.\3.\4 to \2.\3.\4",
    rf"{_START}(\d\d?\.\d\d?\.){_TO}(\d\d?\.\d\d?\.){_YEAR}": r"\1\3 to \2\3",
}
_HALF_A_SPAN = r"\w\.?\s+(?:to|until|bis|au)\s+\d|\d\s+(?:to|until|bis|au)\b|\d\.?\s*[–—]\s*\d"
_MONTHS = {Grain.MONTH: 1, Grain.QUARTER: 3}


def read_days(text: str) -> list[Span]:
    """Two dates on a line are a first and a last day. A month or quarter stands for its days."""
    text = re.sub(_SPLIT_DATE, lambda date: date[0].replace(";", ""), text)
    lines = [line.strip() for line in text.replace('"', "").splitlines() if re.search(r"\w", line)]
    rows = [[cell.strip() for cell in re.split(_BETWEEN, _in_full(line))] for line in lines]
    known = _spans_of(sorted({cell for row in rows for cell in row}))
    spans: list[Span] = []
    for number, (line, row) in enumerate(zip(lines, rows, strict=True)):
        found = [known[cell] for cell in row if cell in known]
        slips = [cell for cell in row if cell not in known and re.search(_LIKE_A_DATE, cell)]
        # Half a span would pass for a single day.
        slips += [line] * (len(found) == 1 and bool(re.search(_HALF_A_SPAN, line, re.IGNORECASE)))
        heading = number == 0 or not (spans or re.search(r"\d", line))
        if slips or not (found or heading):
            raise DeseasonError(
                f"{(slips or [line])[0][:60]!r} is no date. Write each like 2024-03-18, or "
                "2024-03-18 to 2024-03-22."
            )
        if len(found) == 2 and found[0][0] > found[1][1]:
            raise DeseasonError(f"{line[:60]!r} ends before it begins. Swap the dates.")
        spans += [(found[0][0], found[1][1])] if len(found) == 2 else found
    if not spans:
        raise DeseasonError("No date is given. Click the chart, or write one like 2024-03-18.")
    return sorted(set(spans))


def _in_full(line: str) -> str:
    """Each end of a span with its own month and year, where people write those once."""
    for pattern, full in _SHORTENED.items():
        line = re.sub(pattern, full, line, flags=re.IGNORECASE)
    return line


def _spans_of(cells: list[str]) -> dict[str, Span]:
    stamps, grains = parse_dates(pa.array(cells, pa.string()), _order(cells)).stamps()
    spans = {}
    for cell, first, grain in zip(cells, pd.DatetimeIndex(stamps), grains, strict=True):
        if grain in _MONTHS:
            spans[cell] = first.date(), (first + pd.offsets.MonthEnd(_MONTHS[grain])).date()
        elif grain in (Grain.DAY, Grain.WEEK):
            spans[cell] = first.date(), first.date() + dt.timedelta(6 * int(grain == Grain.WEEK))
    return spans


def _order(cells: list[str]) -> str:
    """A list has no even spacing that would tell whether the day or the month comes first."""
    found = [match for cell in cells if (match := re.match(_DAY_AND_MONTH + r"\b", cell))]
    if any(int(match[3]) > 12 for match in found):
        return "mdy"
    if not found or any(int(match[1]) > 12 or match[2] == "." for match in found):
        return "dmy"
    raise DeseasonError(
        f"In {found[0][0]} either the day or the month may come first. Write it like 2024-03-18."
    )
