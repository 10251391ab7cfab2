"""Several tables in one file: side by side, one below another, or a sheet for each year."""

import re
from collections.abc import Container, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from analytics.errors import DeseasonError, hint
from analytics.sources.files.axis import Axis
from analytics.sources.files.cells import Grid, Kind, matches
from analytics.sources.files.choice import listed
from analytics.sources.files.date_column import SEARCHED, Column
from analytics.sources.files.date_parts import Grain
from analytics.sources.files.words import header_role, measures

_MOST_TABLES = 300


def side_by_side(axis: Axis) -> list[tuple[Grid, str]]:
    """The tables of a sheet in which each series has its own column of dates, with titles."""
    if axis.wide is not None:
        return []
    grid, first = axis.grid, axis.columns[0]
    dated = np.flatnonzero(axis.dated[1] > Grain.NONE)
    starts = sorted([first, *axis.other_dates, *_later_dates(axis, dated[0])])
    if len(starts) < 2:
        return []
    numeric = grid[dated].kinds.max(axis=0) >= Kind.WHOLE
    numeric[starts] = False
    # Dates with no numbers between them, as of a start and an end, belong to one table.
    starts = starts[:1] + [b for a, b in pairwise(starts) if numeric[a:b].any()]
    starts = [start for start in starts if numeric[start:].any()]
    if len(starts) < 2:
        return []
    above = grid[max(dated[0] - SEARCHED, 0) : dated[0]]
    headers = above[-1].strings() if dated[0] else [""] * len(numeric)
    ends = [*starts[1:], len(headers)]
    alike = {re.sub(r"[\W\d_]+$", "", headers[start]) for start in starts}
    # Below one another, two rows of dates always head two tables.
    dates_all = all(header_role(header) or re.search(r"(?i)dat[eu]", header) for header in alike)
    if not axis.across and not (dated[0] and (len(alike) == 1 or dates_all)):
        return []
    tables = []
    for start, end in zip(starts, ends, strict=True):
        if axis.across:
            # The title is on the rows between the last table's numbers and these dates.
            lead = above[:, np.flatnonzero(numeric[:start]).max(initial=-1) + 1 : start]
            words = list(filter(None, lead.strings()))[-1:] or [headers[start]]
        else:
            words = list(dict.fromkeys(filter(None, above[:-1, start:end].strings())))[-1:]
        tables.append((grid[:, start:end], " ".join(words)[:120]))
    return tables


def _later_dates(axis: Axis, row: int) -> list[int]:
    """Columns of dates past those that were searched: the same header or spelling marks them."""
    grid, first = axis.grid, axis.columns[0]
    later = grid[row, SEARCHED:]
    if not later.at.size:
        return []
    marked = (later.kinds == grid[row].kinds[first]) & (
        (later.kinds == Kind.TEXT) | matches(later.text(), r"^(?:19|20)\d\d\.?\d")
    )
    candidates = (np.flatnonzero(marked) + SEARCHED).tolist()
    columns = (Column(grid, i, axis.parts.order) for i in candidates)
    found = {c.index for c in columns if c.holds == "dates" and c.parts.has("month").any()}
    if row and (header := grid.cell(row - 1, first)):
        found |= {i for i, text in enumerate(grid[row - 1].strings()) if text == header}
    return [int(i) for i in found if i >= SEARCHED]


def stacked(axis: Axis) -> list[tuple[Grid, str]]:
    """The tables that lie one below another, each with its title.

    A table begins at a header unlike the one before, at a title after which dates come again, or
    at one that states another base or unit.
    """
    axis = axis.wide or axis
    grid, (stamps, grain) = axis.grid, axis.dated
    rows, gaps = _worded_gaps(axis)
    if axis.across or not 0 < len(gaps) <= _MOST_TABLES:
        return []
    lead = np.arange(max(rows[0] - SEARCHED, 0), rows[0])
    # For each table: the header that it borrows, its first row, and its title.
    header, begun = _header(axis, lead, rows[0]), 0
    tables = [(lead[:0], 0, _title(axis, lead, header))]
    stated = measures(_units(grid[lead]))
    for gap in gaps.tolist():
        first, lead = rows[gap + 1], np.arange(rows[gap] + 1, rows[gap + 1])
        lead = lead[grain[lead] == Grain.NONE]
        own, earlier = _header(axis, lead, first), rows[begun : gap + 1]
        corner = grid[own, axis.columns[0]].strings()
        if len(lead) == 1 and not any(text == axis.header or header_role(text) for text in corner):
            own = own[:0]  # A remark among the rows, such as "Holiday, closed".
        title = _title(axis, lead, own)
        again = ((stamps[earlier] == stamps[first]) & (grain[earlier] == grain[first])).any()
        before, stated = stated, measures(_units(grid[lead])) or stated
        renamed = own.size and grid[own].strings() != grid[header].strings()
        if renamed or (title and again) or stated != before:
            tables.append((header[: 0 if own.size else 1], lead[0], title))
            header, begun = own if own.size else header, gap + 1
    ends = [*(start for _, start, _ in tables[1:]), len(grain)]
    return [
        (grid[np.r_[borrowed, start:end].astype(int)], title)
        for (borrowed, start, title), end in zip(tables, ends, strict=True)
        if len(tables) > 1
    ]


def _worded_gaps(axis: Axis) -> tuple[np.ndarray, np.ndarray]:
    """The rows of data, and the places among them that a line of words follows."""
    grain = axis.dated[1]
    rows = np.flatnonzero((grain > Grain.NONE) & axis.with_numbers)
    gaps = np.flatnonzero(np.diff(rows) > 1)
    if not len(gaps):
        return rows, gaps
    worded = (grain == Grain.NONE) & (axis.grid.kinds == Kind.TEXT).any(axis=1)
    return rows, gaps[np.diff(np.cumsum(worded)[rows])[gaps] > 0]


def seams(axis: Axis) -> list[str]:
    """A note, where the rows that are read as one table have titles or headers among them."""
    axis = axis.wide or axis
    rows, gaps = _worded_gaps(axis)
    starts = rows[gaps + 1]
    # A single line is a remark or the header of a printed page, unless it may replace a title.
    corners = axis.grid[starts - 1, axis.columns[0]].strings()
    paged = np.array([corner == axis.header != "" for corner in corners], dtype=bool)
    starts = starts[(np.diff(rows)[gaps] > 2) | (~paged & (rows[0] > 1))]
    if not len(starts):
        return []
    return [
        f"Lines of words divide the rows into {len(starts) + 1} blocks, which are joined. The "
        f"second begins in {axis.place(starts[0])}."
    ]


def _units(cells: Grid, title: str = "", names: Container[str] = ()) -> str:
    texts = dict.fromkeys([title, *cells[cells.kinds == Kind.TEXT].strings()])
    return ", ".join(text for text in texts if text not in names and measures(text))


def units_of(axis: Axis, title: str, frame: pd.DataFrame) -> str:
    """The titles of a table that state a base or a unit. A series' own name is no title."""
    axis = axis.wide or axis
    first = int(((axis.dated[1] > Grain.NONE) & axis.with_numbers).argmax())
    above = axis.grid[max(first - SEARCHED, 0) : first]
    return _units(above[:, : axis.columns[0] + 1] if axis.across else above, title, frame.columns)


def _header(axis: Axis, lead: np.ndarray, first: int) -> np.ndarray:
    """The last of these rows, if any, that names every number of the row `first`."""
    numbers = axis.grid[first].kinds >= Kind.WHOLE
    numbers[axis.columns] = False
    kinds, corners = axis.grid[lead].kinds[:, numbers], axis.grid[lead, axis.columns[0]].strings()
    repeated = np.array([corner == axis.header != "" for corner in corners], dtype=bool)
    return lead[(kinds == Kind.TEXT).all(axis=1) | (repeated & kinds.any(axis=1))][-1:]


def _title(axis: Axis, lead: np.ndarray, header: np.ndarray) -> str:
    """The line of words below the header, or else the first one above it."""
    kinds = axis.grid[lead].kinds
    lines = lead[(kinds == Kind.TEXT).any(axis=1) & ~axis.with_numbers[lead]]
    below, above = (lines[lines > header[0]], lines[lines < header[0]]) if header.size else ([], [])
    for row in [*below, *above] if header.size else lines[::-1]:
        return " ".join(filter(None, axis.grid[row].strings()))[:120]
    return ""


def at_the_finest(
    frames: Sequence[pd.DataFrame], axes: Sequence[Axis], notes: list[str]
) -> list[pd.DataFrame]:
    """The tables, without the series that another table has at a higher frequency."""
    grains = [int(axis.dated[1][axis.with_numbers].max()) for axis in axes]
    finest: dict[str, int] = {}
    for frame, grain in zip(frames, grains, strict=True):
        finest |= {name: max(grain, finest.get(name, 0)) for name in frame if frame[name].count()}
    least = min(max(grains), Grain.QUARTER)
    kept = [
        frame[[name for name in frame if finest.get(name) == grain >= least]]
        for frame, grain in zip(frames, grains, strict=True)
    ]
    pairs = zip(kept, frames, strict=True)
    if lost := [str(name) for new, old in pairs for name in old if name not in new]:
        notes.append(
            "The file mixes frequencies. The table with the highest is taken; "
            f"{listed(list(dict.fromkeys(lost)), 5)} in the others are left out."
        )
    return [frame if frame.shape[1] else frame[:0] for frame in kept]


def joined(
    frames: Sequence[pd.DataFrame],
    titles: Sequence[str],
    axes: Sequence[Axis],
    notes: list[str],
    titled: bool = False,
) -> pd.DataFrame:
    """Series of one name are one series, unless they share a date. Then titles tell them apart.

    Where the tables are `titled` by their series, titles that differ in a word do so as well.
    Titles that state different bases or units always do.
    """
    apart = titled and all(titles) and len({re.sub(r"[\W\d]", "", title) for title in titles}) > 1
    if len({pd.DatetimeIndex(frame.index).tz for frame in frames}) > 1:
        raise DeseasonError(
            "The tables of the file are in different time zones. Choose the one to use."
            + hint("--timezone ZONE")
        )
    pieces: dict[str, list[tuple[pd.Series, str, str]]] = {}
    unit = ""
    for frame, title, axis in zip(frames, titles, axes, strict=True):
        # A table that states no unit continues the one before.
        unit = units_of(axis, title, frame) or unit
        for name, values in frame.items():
            pieces.setdefault(str(name).casefold(), []).append((values, title, unit))
    columns: dict[str, pd.Series] = {}
    for found in pieces.values():
        name = str(found[0][0].name)
        whole = pd.concat([values.dropna() for values, _, _ in found])
        if len(found) == 1 or (whole.index.is_unique and not apart):
            columns |= _by_unit(name, found, notes) or {name: whole}
            continue
        told = len({title for _, title, _ in found}) == len(found)
        for number, (values, title, _) in enumerate(found, start=1):
            numbered = f"{name} ({number})" if number > 1 else name
            columns[f"{title}: {name}" if told and title else numbered] = values
    dates = frames[0].index.append([frame.index for frame in frames[1:]]).unique().sort_values()
    return pd.DataFrame({name: values.reindex(dates) for name, values in columns.items()})


def _by_unit(
    name: str, pieces: list[tuple[pd.Series, str, str]], notes: list[str]
) -> dict[str, pd.Series]:
    """A series for each base or unit, if the pieces have several."""
    units = dict.fromkeys(unit for _, _, unit in pieces)
    if len(units) < 2:
        return {}
    first = {measures(unit): unit for unit in reversed(units)}
    if len(first) < 2:
        return {}
    series: dict[str, list[pd.Series]] = {}
    for values, _, unit in pieces:
        series.setdefault(first[measures(unit)], []).append(values.dropna())
    notes.append(
        f"The titles state different bases or units, {listed([u or 'none' for u in series], 5)}, "
        "so their series are kept apart. To get one series, convert them to one base or unit."
    )
    return {f"{unit}: {name}" if unit else name: pd.concat(own) for unit, own in series.items()}
