"""Reading the series in a file, however it was saved."""

import re
from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from analytics.errors import DeseasonError
from analytics.series.frequency import Frequency
from analytics.series.zones import zone_named
from analytics.sources.files.adjusted import adjusted_sheets, adjustment_notes
from analytics.sources.files.axis import Axis
from analytics.sources.files.blocks import (
    at_the_finest,
    joined,
    seams,
    side_by_side,
    stacked,
    units_of,
)
from analytics.sources.files.cells import check_cells
from analytics.sources.files.choice import NoSuchSeries, choose, listed
from analytics.sources.files.columns import Found, find_series
from analytics.sources.files.layout import data_rows, find_axis, finest_rows
from analytics.sources.files.ledger import Ledger
from analytics.sources.files.numbers import MarkNote, decimal_marks, read_numbers
from analytics.sources.files.sheets import dated_sheets, is_table, sequels, unread_sheets
from analytics.sources.files.timeline import (
    counted_hours,
    dated_index,
    frequency_of,
    hour_starts,
    without_repeats,
)
from analytics.sources.files.unpack import open_file
from analytics.sources.files.words import header_role
from analytics.sources.linking import chain_link
from analytics.sources.options import ReadOptions
from analytics.sources.table import Table, trimmed
from analytics.sources.yearly import Years

Source = str | PathLike[str] | bytes


def read_series(
    path: Source, column: str | None = None, timezone: str | None = None, **options: Any
) -> pd.Series:
    """One series of a CSV, TSV, gzip, xlsx, xls, JSON, Parquet or Stata file, indexed by date.

    Args:
        column: The name of the series, where the file holds several.
        timezone: The zone of hourly data, such as Europe/Berlin.
        options: Corrections to the way the file is read; docs/data.md lists them.

    What the reader assumed or left out is listed in `attrs["notes"]` of the result.
    """
    table = read_table(path, column, timezone, **options)
    series = table.series()
    series.attrs["notes"] = table.notes
    return series


def read_table(
    path: Source, column: str | None = None, timezone: str | None = None, **options: Any
) -> Table:
    """Every series of a file or of its bytes, or only `column`."""
    settings = ReadOptions.checked(**options)
    if timezone is not None:
        zone_named(timezone)
    if isinstance(path, bytes) and (years := Years.unpacked(path)):
        given = settings.model_dump(exclude_defaults=True)
        return years.table(lambda data, **like: read_table(data, column, timezone, **like | given))
    opened = open_file(path, settings)
    adjusted = adjusted_sheets(opened.sheets)
    axes = dated_sheets(opened.sheets, settings, adjusted)
    also: dict[str, tuple[str, ...]] = {}

    def read(sheet: str, column: str | None, notes: list[str], how: dict[str, str]) -> pd.DataFrame:
        ledger = Ledger((axes[sheet].wide or axes[sheet]).grid)
        frame = _sheet_frame(axes[sheet], column, timezone, settings, notes, how, ledger)
        notes += ledger.unused(opened.sheets[sheet], sheet)
        also.update(ledger.other_names())
        return frame

    missing: list[NoSuchSeries] = []
    for sheet, axis in axes.items():
        if missing and not is_table(axis):
            break
        notes, how = list(opened.notes), {"format": opened.format}
        try:
            frame = read(sheet, column, notes, how)
        except NoSuchSeries as error:
            missing.append(error)
            continue
        notes += adjustment_notes(sheet, {name: adjusted[name] for name in axes})
        alike = {name: axes[name] for name in axes if bool(adjusted[name]) == bool(adjusted[sheet])}
        more = sequels(alike, sheet, frame, lambda name, told: read(name, None, told, {}), notes)
        if more:
            names = frame.columns
            titles = [sheet, *more]
            frame = joined([frame, *more.values()], titles, [axes[name] for name in titles], notes)
            if names.isin(frame.columns).any():
                notes.append(f"The sheets {listed(titles, 5)} follow in time, and are joined.")
            if column is not None:
                frame = frame[names] if names[0] in frame else _chosen(frame, str(names[0]))
        notes += unread_sheets(opened.sheets, axes, [sheet, *more], settings)
        if settings.link:
            frame = chain_link(
                [frame[name] for name in frame if frame[name].count()], notes
            ).to_frame("value")
        found = {"sheet": sheet, "encoding": opened.encoding, "separator": axis.grid.separator}
        how |= {name: value for name, value in found.items() if value}
        sheets = tuple(filter(None, opened.sheets))
        empty = frame.columns[frame.count() == 0]
        if len(empty) == frame.shape[1]:
            which = f"The column {column!r} has" if column else "The dates of the file have"
            raise DeseasonError(f"{which} no numbers. Check the values, or choose a column.")
        skipped = dict.fromkeys(empty, "The column has no numbers.")
        if skipped:
            notes.append(f"Series without any number are left out: {listed(list(skipped), 5)}.")
        # Dropping columns splits a frame into pieces, of which pandas warns later. A copy is whole.
        frame = trimmed(frame.drop(columns=empty)).copy()
        guessed = any(isinstance(note, MarkNote) for note in notes)
        told = tuple(dict.fromkeys(map(str, notes)))
        units = units_of(axis, "", frame)
        return Table(frame, told, how, sheets, skipped, guessed, units, other_names=also)
    if column and ": " in column and len(axes) > 1:
        # Series that are kept apart by the titles of their sheets have no such name on any one.
        table = read_table(path, None, timezone, **options)
        if column in table.frame:
            return replace(table, frame=trimmed(table.frame[[column]]))
    raise missing[0]


def read_linked(
    paths: Sequence[Source], column: str | None = None, timezone: str | None = None, **options: Any
) -> Table:
    """The series of several overlapping downloads, each chain-linked into one."""
    tables = [read_table(path, column, timezone, **options) for path in paths]
    if len(tables) == 1:
        return tables[0]
    if len(frequencies := {table.frequency for table in tables}) > 1:
        raise DeseasonError(
            f"The files are {' and '.join(sorted(frequencies))}, so they cannot be linked. Google "
            "Trends gives weeks for spans of one to five years: download such spans."
        )
    names = list(tables[0].frame.columns)
    for table in tables:
        if set(table.frame.columns) != set(names):
            raise DeseasonError(
                f"The files hold different series, {listed(names, 3)} and "
                f"{listed(list(table.frame.columns), 3)}. Only downloads of the same series are "
                "linked: read these one at a time."
            )
    notes = [note for table in tables for note in table.notes]
    linked = {name: chain_link([table.frame[name] for table in tables], notes) for name in names}
    return replace(tables[0], frame=pd.DataFrame(linked), notes=tuple(dict.fromkeys(notes)))


def _sheet_frame(
    axis: Axis,
    column: str | None,
    timezone: str | None,
    options: ReadOptions,
    notes: list[str],
    how: dict[str, str],
    ledger: Ledger,
) -> pd.DataFrame:
    how["layout"] = "across" if axis.across else "down"
    if axis.rivals or header_role(axis.header):
        how["date_column"] = axis.header
    down = options.model_copy(update={"layout": "down", "date_column": None})
    beside = side_by_side(axis)
    grids = beside or stacked(axis)
    blocks = [(block, title) for grid, title in grids if (block := find_axis(grid, down))]
    if not blocks:
        if axis.rivals and axis.header and not options.date_column:
            notes.append(f"Several columns hold dates; those of {axis.header!r} are used.")
        frame = _frame(axis, column, timezone, options, notes, ledger, how)
        return frame if column else _highest_frequency(frame, notes)
    for block, _ in blocks:
        block.across = axis.across
    frames = [_frame(block, None, timezone, options, notes, ledger, how) for block, _ in blocks]
    axes, titles = [block for block, _ in blocks], [title for _, title in blocks]
    frames = at_the_finest(frames, axes, notes)
    frame = joined(frames, titles, axes, notes, bool(beside) and not axis.across)
    joins = frame.shape[1] < sum(block.shape[1] for block in frames)
    how_read = "Series of the same name are joined." if joins else "Each has its own series."
    notes.append(f"The file holds {len(grids)} tables. {how_read}")
    return _highest_frequency(frame, notes) if column is None else _chosen(frame, column)


def _chosen(frame: pd.DataFrame, column: str) -> pd.DataFrame:
    labelled = [Found(name, tuple(("", part) for part in name.split(":")), 0) for name in frame]
    return frame[[choose(labelled, column).name]]


def _frame(
    axis: Axis,
    column: str | None,
    timezone: str | None,
    options: ReadOptions,
    notes: list[str],
    ledger: Ledger,
    how: dict[str, str],
) -> pd.DataFrame:
    """The series of one table, in the order of the file."""
    rows = data_rows(axis, notes, ledger)
    notes += axis.parts.notes + seams(axis)
    found, groups = find_series(axis, rows, notes, ledger)
    ledger.labels |= {series.name: [text for _, text in series.labels] for series in found}
    every_column = sorted({series.column for series in found})
    if not found:
        raise DeseasonError("The file has dates but no column of numbers. Check its values.")
    if column is not None:
        found = [choose(found, column)]
    columns = sorted({series.column for series in found})
    marks = decimal_marks(
        axis.grid[rows[:, None], every_column], np.searchsorted(every_column, columns)
    )
    if column is not None:
        rows, groups = rows[groups == found[0].group], groups[groups == found[0].group]
    names = {series.column: series.name for series in reversed(found)}
    cells = axis.grid[rows[:, None], columns]
    if re.match(r"\d\d?\.\d\d?\.", axis.grid.cell(rows[0], axis.columns[0])):
        # Where dates have dots, numbers may follow either custom.
        cells = replace(
            cells, separator=cells.separator if cells.separator == "semicolon" else None
        )
    elif cells.separator != "semicolon" and axis.parts.order == "mdy":
        # Those who write the month first have the custom of comma-separated files.
        cells = replace(cells, separator="comma")
    values = read_numbers(cells, marks, [names[c] for c in columns], options, notes, how)
    how |= {"date_order": axis.parts.order} if axis.parts.order else {}
    observed = ~np.isnan(values).all(axis=1)
    if not observed.any():
        raise DeseasonError(f"The column {found[0].name!r} has no numbers. Choose another.")
    keep = finest_rows(axis.dated[1][rows], observed, notes)
    rows, groups, values, observed = rows[keep], groups[keep], values[keep], observed[keep]
    stamps = hour_starts(axis.dated[0][rows], axis.parts["seconds"][rows], axis.header, notes)
    stamps = counted_hours(stamps, axis.parts["counted"][rows], timezone, notes)
    offsets = axis.parts["offset"][rows]
    has_days = bool(axis.parts.has("day")[rows].all())
    dates = dated_index(stamps, offsets, groups, observed, axis.header, timezone, notes, has_days)
    frame = pd.DataFrame(values, dates, columns)[dates.notna()]
    frame, groups = without_repeats(frame, groups[dates.notna()], options.duplicates, notes)
    return _spread(frame, groups, found)


def _spread(frame: pd.DataFrame, groups: np.ndarray, found: list[Found]) -> pd.DataFrame:
    """One column for each series, with the dates in order."""
    if groups.min() == groups.max():
        found = [series for series in found if series.group == groups[0]]
        wide = frame[[series.column for series in found]].sort_index()
    else:
        places, dates = pd.factorize(frame.index, sort=True)
        check_cells(len(dates), len(found))
        cube = np.full((len(dates), groups.max() + 1, frame.shape[1]), np.nan)
        cube[places, groups] = frame.to_numpy()
        found = [series for series in found if series.group <= groups.max()]
        columns = frame.columns.get_indexer([series.column for series in found])
        wide = pd.DataFrame(cube[:, [series.group for series in found], columns], dates)
    return wide.set_axis([series.name for series in found], axis=1).rename_axis("date")


def _highest_frequency(frame: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Without the series of a lower frequency than the rest, which can be read by name."""
    counts, dates = frame.count(), pd.DatetimeIndex(frame.index)
    highest = frequency_of(dates[frame[counts.idxmax()].notna()])
    if highest is None:
        return frame
    lower = []
    for name in counts.index[(counts < counts.max() / 2) & (counts >= 8)]:
        own = frequency_of(dates[frame[name].notna()])
        if own in (Frequency.WEEKLY, Frequency.MONTHLY, Frequency.QUARTERLY) and (
            own.per_year < highest.per_year
        ):
            lower.append(name)
    if lower:
        notes.append(
            f"The file mixes frequencies. The highest is taken, {highest}; {listed(lower, 5)} "
            "can be read by name."
        )
    return frame.drop(columns=lower)
