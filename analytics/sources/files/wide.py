"""A table whose columns are periods, such as years by months, turned into one value a row."""

import numpy as np
import pandas as pd

from analytics.sources.files.axis import Axis
from analytics.sources.files.cells import Grid, Kind
from analytics.sources.files.date_parts import Parts
from analytics.sources.files.dates import numbered


def unnamed_months(axis: Axis, rows: np.ndarray) -> Parts | None:
    """Twelve columns of numbers after the year, with nothing above them, are its months."""
    kinds = axis.grid.kinds
    columns = np.flatnonzero((kinds[rows] >= Kind.WHOLE).any(axis=0))
    columns = columns[columns > max(axis.columns)]
    if len(columns) != 12 or np.ptp(columns) != 11 or kinds[: rows[0], columns].any():
        return None
    numbers = np.full(kinds.shape[1], np.nan)
    numbers[columns] = range(1, 13)
    months = numbered(numbers, "month")
    months.notes.append(
        "The twelve numbers of each year have no names, and are read as January to December. "
        "If they are anything else, name them in the file."
    )
    return months


def one_value_a_row(axis: Axis, rows: np.ndarray, periods: Parts, header: int | None) -> Axis:
    """`periods` has that of each column, as the row `header` names them."""
    grid, above = axis.grid, rows[0] if header is None else header + 1
    columns = np.flatnonzero(periods.spelled() | periods.has("day"))
    labels = np.setdiff1d(np.arange(grid.at.shape[1]), columns)
    captions = None
    if header is not None:
        columns, captions = _blocks(grid[np.r_[header, rows]], columns, periods)
    down, across = np.repeat(rows, len(columns)), np.tile(columns, len(rows))
    beside = grid[np.ix_(rows, labels)]
    for column in np.flatnonzero(beside.kinds.max(axis=0) == Kind.TEXT):
        beside.at[:, column] = beside[:, column].filled_down().at
    added = [*([] if captions is None else [np.tile(captions, len(rows))]), grid.at[down, across]]
    body = np.column_stack([beside.at.repeat(len(columns), axis=0), *added])
    # The titles stay above the labels, and the new column of values has no header.
    blank = np.full((above, len(added)), len(grid.store) - 1)
    titles = np.column_stack([grid.at[:above, labels], blank])
    titles[: header or 0, -1] = grid.at[: header or 0, columns[0]]
    parts = axis.parts.take(down).merged(periods.take(across))
    parts = parts.take(np.r_[np.zeros(above, int), np.arange(len(down))])
    parts.put("year", np.nan, np.arange(parts.size) < above)
    return Axis(
        grid.moved(np.vstack([titles, body])),
        parts,
        [int(np.searchsorted(labels, column)) for column in axis.columns if column in labels],
        axis.header,
        lines=np.r_[np.arange(above), down],
        wide=axis,
        heads=None if header is None else grid[header, columns],
    )


def _blocks(
    table: Grid, columns: np.ndarray, periods: Parts
) -> tuple[np.ndarray, np.ndarray | None]:
    """The columns to read and, where periods come again under a caption, the caption of each.

    A block with few of the periods, such as December on December, is a summary and no series.
    """
    kinds = table.kinds
    is_caption = (kinds[0] == Kind.TEXT) & ~kinds[1:].any(axis=0)
    is_caption[columns] = False
    block = np.maximum.accumulate(np.where(is_caption, np.arange(len(is_caption)), -1))[columns]
    named = pd.DataFrame(periods.take(columns).fields)
    if not named.duplicated().any() or named.assign(block=block).duplicated().any():
        return columns, None
    sizes = np.bincount(block + 1)[block + 1]
    whole = sizes > sizes.max() / 2
    cells = np.where(block < 0, len(table.store) - 1, table.at[0, block])
    for caption in dict.fromkeys(table.moved(cells[~whole]).strings()):
        periods.notes.append(f"The block {caption[:60]!r} has few of the periods, and is left out.")
    return columns[whole], cells[whole] if np.ptp(block[whole]) else None
