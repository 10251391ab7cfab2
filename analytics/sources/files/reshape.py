"""Parts of dates that share a cell or a column with labels, moved into a line of their own."""

import re

import numpy as np

from analytics.sources.files.axis import FISCAL
from analytics.sources.files.cells import Grid, Kind, matches
from analytics.sources.files.date_column import SEARCHED
from analytics.sources.files.dates import parse_dates
from analytics.sources.wording import plain

# Neither a base, as in 2015=100, nor a fiscal year such as 2019-20.
_YEAR = r"(?<![\d/-])(?:19|20)\d\d(?! ?=|[-/_]?\d)"
# How far above its header a table's year may stand.
_TITLE_LINES = 3
_PERIOD = re.compile(r"(?:^| )(\d{4}-?[MQKTWUV]\d\d?(?:D\d\d)?)\*?(?: |$)")


def untangled(sheet: Grid) -> Grid:
    if sheet.at.shape[1] < 5:
        return sheet
    return _years_beside(_years_into_headers(_periods_apart(sheet)))


def _periods_apart(sheet: Grid) -> Grid:
    """Headers such as `Index 2020M01` and `Change 2020M01`, as a row of each."""
    for row in range(min(len(sheet.at), 20)):
        if (sheet[row].kinds == Kind.TEXT).mean() < 0.5:
            continue
        texts = sheet[row].strings()
        found = [_PERIOD.search(text) for text in texts]
        labels = [_PERIOD.sub(" ", text, count=1).strip() for text in texts]
        worded = sum(
            bool(m and re.match(r"\w\w", label)) for m, label in zip(found, labels, strict=True)
        )
        if worded > len(texts) / 2:
            periods = [match[1] if match else "" for match in found]
            sheet, at = sheet.with_cells([*labels, *periods])
            return sheet.moved(np.vstack([sheet.at[:row], at.reshape(2, -1), sheet.at[row + 1 :]]))
    return sheet


def _years_into_headers(sheet: Grid) -> Grid:
    """A table for each year, all headed by the same months, with its year beside each month."""
    kinds = sheet.kinds
    bare = (kinds >= Kind.WHOLE).sum(axis=1) <= 1
    heads = np.flatnonzero(bare & ((kinds == Kind.TEXT).sum(axis=1) >= 4))
    if not 2 <= len(heads) <= len(kinds) / 2:
        return sheet
    for head in heads[:_TITLE_LINES]:
        named = parse_dates(sheet[head].text())
        periods = np.flatnonzero(named.has("month") & ~named.has("year"))
        if len(periods) >= 4:
            break
    else:
        return sheet
    first = sheet[:, periods[0]].codes()
    heads = np.flatnonzero(first == first[head])
    at, years, texts = sheet.at.copy(), [], []
    for head in heads:
        for row in np.arange(head + 1)[::-1][: _TITLE_LINES + 1]:
            line = " ".join(sheet[row].strings())
            if (found := re.findall(_YEAR, line)) or not bare[row]:
                break
        if not bare[row] or len(found) != 1 or re.search(FISCAL, plain(line)):
            return sheet
        years += found
        at[row, matches(sheet[row].text(), f"^{found[0]}$")] = len(sheet.store) - 1
        texts += [f"{name} {found[0]}" if name else "" for name in sheet[head, periods].strings()]
    if len(set(years)) < 2 or (np.diff(named["month"][periods]) == -11).any():
        return sheet
    sheet, cells = sheet.with_cells(texts)
    at[np.ix_(heads, periods)] = cells.reshape(len(heads), -1)
    return sheet.moved(at)


def _years_beside(sheet: Grid) -> Grid:
    """Under a header of months, years that head groups of labelled rows, as a column."""
    first = sheet[:, 0]
    if (first.kinds == Kind.TEXT).sum() < 2 or (first.kinds == Kind.WHOLE).sum() < 2:
        return sheet
    years = np.flatnonzero(matches(first.text(), r"^(?:19|20)\d\d$"))
    years = years[~sheet[years, 1:].kinds.any(axis=1)]
    if len(years) < 2:
        return sheet
    above = (parse_dates(sheet[row].text()) for row in range(max(years[0] - SEARCHED, 0), years[0]))
    if not any((named.has("month") & ~named.has("year")).sum() >= 4 for named in above):
        return sheet
    rows = np.arange(len(sheet.at))
    heads = first.at[years][np.searchsorted(years, rows, side="right") - 1]
    column = np.where(rows > years[0], heads, len(sheet.store) - 1)
    return sheet.moved(
        np.delete(np.column_stack([sheet.at[:, 0], column, sheet.at[:, 1:]]), years, 0)
    )


def with_year(sheet: Grid, name: str) -> Grid | None:
    """A sheet that is named after its year, with that year in a column before its numbers."""
    years = re.findall(_YEAR, name)
    if len(years) != 1 or re.search(FISCAL, plain(name)) or not sheet.at.size:
        return None
    sheet, at = sheet.with_cells([years[0], ""])
    column = np.where((sheet.kinds >= Kind.WHOLE).any(axis=1), *at)
    return sheet.moved(np.column_stack([column, sheet.at]))
