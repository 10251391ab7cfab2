"""Plain HTML tables."""

import math
from collections.abc import Collection, Mapping, Sequence

import pandas as pd

from analytics.series import formats
from analytics.series.frequency import Frequency
from dashboard.components.controls import button
from dashboard.components.text import attributes
from dashboard.elements import html
from dashboard.view import Content, View

# Each cell is a component, and a few hundred of those are all that draw at once.
PAGE_ROWS = 50


def table(
    label: str,
    head: Sequence[Content],
    rows: Sequence[Sequence[Content]],
    numeric: Collection[int] = (),
) -> Content:
    """The first cell of a row is its heading. `numeric` are the columns to align right."""

    def kind(column: int) -> str | None:
        return "number" if column in numeric else None

    heads = [html.Th(cell, scope="col", className=kind(n)) for n, cell in enumerate(head)]
    body = [
        html.Tr(
            [html.Th(row[0], scope="row")]
            + [html.Td(cell, className=kind(n)) for n, cell in enumerate(row) if n]
        )
        for row in rows
    ]
    return html.Div(
        html.Table([html.Thead(html.Tr(heads)), html.Tbody(body)]),
        className="table",
        tabIndex="0",
        role="group",
        **attributes(aria_label=label),
    )


def pager(view: View, name: str, rows: int, size: int = PAGE_ROWS) -> tuple[slice, Content]:
    """Which rows the query's `name` asks for, and the buttons that turn the page."""
    last = max(math.ceil(rows / size), 1)
    asked = view.query.get(name, "")
    page = min(max(int(asked), 1), last) if asked.isdecimal() and len(asked) < 9 else 1
    first = (page - 1) * size
    buttons = [
        button("Previous", {name: str(page - 1)}, disabled=page == 1),
        html.Span(f"Rows {first + 1:,} to {min(first + size, rows):,} of {rows:,}"),
        button("Next", {name: str(page + 1)}, disabled=page == last),
    ]
    return slice(first, first + size), html.Div(buttons, className="pager") if last > 1 else None


def frame_table(
    view: View,
    name: str,
    label: str,
    frame: pd.DataFrame,
    frequency: Frequency | None = None,
    headings: Mapping[str, str] = {},
) -> Content:
    """A DataFrame, page by page, with the latest dates first."""
    if isinstance(frame.index, pd.DatetimeIndex):
        frame = frame.iloc[::-1]
    rows, buttons = pager(view, f"{name}_page", len(frame))
    if frame.index.name is not None or isinstance(frame.index, pd.DatetimeIndex):
        frame = frame.reset_index(names=frame.index.name or "date", allow_duplicates=True)
    cells = [_written(column, rows, frequency) for _, column in frame.items()]
    head = [headings.get(name) or _heading(str(name)) for name in frame.columns]
    numeric = [n for n, kind in enumerate(frame.dtypes) if kind.kind in "fiu"]
    return html.Div([table(label, head, list(zip(*cells, strict=True)), numeric), buttons])


def _heading(name: str) -> str:
    return name[:1].upper() + name[1:].replace("_", " ")


def _written(column: pd.Series, rows: slice, frequency: Frequency | None) -> list[str]:
    shown = column.iloc[rows]
    if column.dtype.kind == "f":
        decimals = formats.decimals_for(column.abs().quantile(0.9))
        return [formats.number(value, decimals) for value in shown]
    if column.dtype.kind == "M":
        unit = frequency or Frequency.DAILY
        return [formats.period(date, unit, short=True) if pd.notna(date) else "" for date in shown]
    if column.dtype.kind == "b":
        return ["yes" if value else "no" for value in shown]
    return ["" if pd.isna(value) else str(value) for value in shown]
