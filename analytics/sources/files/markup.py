"""The tables of a web page or of Excel's XML of 2003, which many sites hand out as .xls.

pandas reads HTML too, but it turns 1.200 into 1.2 before its decimal mark is known.
"""

import re
from html.parser import HTMLParser

import numpy as np
import pyarrow as pa

from analytics.sources.files.cells import Grid, check_cells

# Browsers allow a cell no wider span.
_WIDEST = 1000
_CELLS = ("td", "th", "cell")
# Elements that have no end tag.
_VOID = ("br", "hr", "img", "input", "wbr")


def markup_tables(text: str) -> dict[str, Grid]:
    """The tables by name, or none if the text is not such a page."""
    if not re.match(r"\s*<", text) or not re.search(r"(?i)<(?:ss:)?table\b", text):
        return {}
    parser = _Tables()
    parser.feed(text)
    parser.close()
    tables = [table for table in parser.tables if table.rows]
    if len(tables) == 1:
        return {"": tables[0].grid()}
    return {table.name or f"Table {n}": table.grid() for n, table in enumerate(tables, start=1)}


class _Table:
    def __init__(self, name: str) -> None:
        self.name = name
        self.rows: list[list[list[str]]] = []
        self.typed: set[tuple[int, int]] = set()
        # By column, the last row that a cell from above reaches down to, and that cell.
        self.spanning: dict[int, tuple[int, list[str]]] = {}
        self.width = 0

    def add_cell(self, place: int, wide: int, high: int) -> list[str]:
        """The pieces of text of a new cell. It fills the rows it spans, but only one column."""
        row, number = self.rows[-1], len(self.rows)
        self.width = max(self.width, place + wide, len(row) + wide)
        check_cells(number, self.width)
        while (above := self.spanning.get(len(row), (0, [])))[0] >= number or len(row) < place:
            row.append(above[1] if above[0] >= number else [])
        cells: list[list[str]] = [[] for _ in range(wide)]
        if high > 1:
            self.spanning |= {len(row) + i: (number + high - 1, c) for i, c in enumerate(cells)}
        row += cells
        return cells[0]

    def grid(self) -> Grid:
        # Some pages give every cell a place for a footnote's mark, which is mostly empty.
        texts = [
            " ".join("".join(cell).split()).replace("[ ]", "").replace("[]", "").strip()
            for row in self.rows
            for cell in row
        ]
        typed = [(r, c) in self.typed for r, row in enumerate(self.rows) for c in range(len(row))]
        widths = np.array([len(row) for row in self.rows])
        return Grid.of(pa.array(texts, pa.string()), widths, np.array(typed, dtype=bool))


class _Tables(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.tables: list[_Table] = []
        self.open: list[_Table] = []
        self.cell: list[str] | None = None
        self.sheet = ""
        self.cells = 0
        # Within a cell, the tag of an element that is not shown, once for each that is open.
        self.hidden: list[str] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.removeprefix("ss:")
        given = {name.removeprefix("ss:"): value or "" for name, value in attrs}

        def number(name: str) -> int:
            return int(given[name]) if re.fullmatch(r"[0-9]{1,6}", given.get(name, "")) else 0

        if tag in (*_CELLS, "tr", "row", "table"):
            self.hidden = []
        elif tag in self.hidden or (not self.hidden and tag not in _VOID and _is_hidden(given)):
            self.hidden.append(tag)
        if tag == "worksheet":
            self.sheet = given.get("name", "")
        elif tag == "table":
            self.tables.append(_Table(self.sheet))
            self.open.append(self.tables[-1])
        elif not self.open:
            return
        elif tag in ("tr", "row"):
            self.open[-1].rows.append([])
        elif tag in _CELLS and self.open[-1].rows:
            wide = min(number("colspan") or number("mergeacross") + 1, _WIDEST)
            high = number("rowspan") or number("mergedown") + 1
            self.cells += wide + number("index")
            check_cells(self.cells, 1)
            self.cell = self.open[-1].add_cell(number("index") - 1, wide, high)
        elif tag == "data" and given.get("type") == "Number" and self.cell is not None:
            rows = self.open[-1].rows
            self.open[-1].typed.add((len(rows) - 1, len(rows[-1]) - 1) if rows else (0, 0))
        elif tag in ("sup", "br"):
            # A raised 1 must not become a last digit.
            self.handle_data(" [" if tag == "sup" else " ")
        elif tag in ("script", "style", "comment"):
            self.cell = None

    def handle_endtag(self, tag: str) -> None:
        tag = tag.removeprefix("ss:")
        if tag == "sup":
            self.handle_data("]")
        elif tag in (*_CELLS, "tr", "table"):
            self.cell = None
        if tag == "table" and self.open:
            self.open.pop()
        if tag in self.hidden:
            self.hidden.pop()

    def handle_data(self, data: str) -> None:
        if self.cell is not None and not self.hidden:
            self.cell.append(data)


def _is_hidden(attributes: dict[str, str]) -> bool:
    """As a sort key or a padding zero is, whose digits would join the number beside it."""
    unseen = r"(?i)display\s*:\s*none|visibility\s*:\s*hidden"
    return "hidden" in attributes or bool(re.search(unseen, attributes.get("style", "")))
