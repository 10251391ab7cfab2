"""The files and uploads that definitions name, read again only when they change."""

import io
from collections.abc import Mapping
from typing import Any

import pandas as pd

from analytics.catalogue.document import file_stamp
from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.sources.read import read_table
from analytics.sources.table import Table
from analytics.workspace.base.desk import Desk

KEPT_DAYS = 7
GONE = f"That upload is not yours, or is more than {KEPT_DAYS} days old. Drop the file again."


def file_table(
    desk: Desk,
    file: str,
    timezone: str | None = None,
    options: Mapping[str, Any] | None = None,
    column: str | None = None,
) -> Table:
    path = desk.catalogue.locate(file)
    key = (path, file_stamp(path), timezone, repr(options or {}), column)
    if (table := desk.memory.get(key)) is None:
        table = read_table(path, column, timezone, **(options or {}))
        desk.memory.put(key, table, int(table.frame.memory_usage().sum()))
    return table


def named_table(desk: Desk, entry: Entry, file: str) -> pd.DataFrame:
    """Its weights, regressors or items' prices, as the file was when this definition was made."""
    digest = entry.contents.get(file, "")
    if (frame := desk.memory.get(("content", digest))) is None:
        data = desk.catalogue.contents.get(digest) or desk.store.definitions.content(digest)
        if data is None:
            return file_table(desk, file).frame
        try:
            frame = read_table(data).frame
        except DeseasonError as error:
            raise DeseasonError(f"{file}: {error}") from None
        desk.memory.put(("content", digest), frame, 16 * frame.size)
    return frame


def table_of(desk: Desk, entry: Entry) -> pd.DataFrame:
    """The columns of an indicator's own upload or file."""
    if not (entry.uploaded or entry.home == "private"):
        named = entry.file and file_table(desk, entry.file, entry.spec.timezone, entry.read)
        return named.frame if named else pd.DataFrame()
    # Each later delivery of columns is named by its vintage, and so is undone with that.
    vintage = desk.store.vintages.vintage(entry.key, desk.then)
    key = vintage.about.get("columns", entry.key) if vintage else entry.key
    if (frame := desk.memory.get(("upload", key))) is None:
        if (data := desk.store.visitors.data(key)) is None:
            raise DeseasonError(GONE)
        frame = pd.read_parquet(io.BytesIO(data))
        desk.memory.put(("upload", key), frame, 16 * frame.size)
    return frame


def from_file(desk: Desk, entry: Entry) -> tuple[pd.Series, tuple[str, ...]]:
    """In the entry's units, with the reader's notes."""
    where = (entry.file or "", entry.spec.timezone, entry.read)
    path = desk.catalogue.locate(where[0])
    key = ("series", path, file_stamp(path), repr(where), entry.column, entry.scale)
    if (found := desk.memory.get(key)) is None:
        series, notes = column_of_file(desk, entry)
        # Beside a provider, a file is a sample that is in the right units already.
        found = series if entry.is_remote else scaled(series, entry.scale), notes
        desk.memory.put(key, found, 16 * len(found[0]))
    return found


def column_of_file(desk: Desk, entry: Entry) -> tuple[pd.Series, tuple[str, ...]]:
    """Many entries may share a wide file, which is then read once."""
    where = (entry.file or "", entry.spec.timezone, entry.read)
    try:
        table = file_table(desk, *where)
        listed = entry.column is None or entry.column in table.frame
    except DeseasonError:
        if entry.column is None:
            raise
        listed = False
    if not listed:
        table = file_table(desk, *where, entry.column)
    return table.series(entry.column if listed else None), table.notes


def scaled(series: pd.Series, scale: float) -> pd.Series:
    # Dividing by 1000 gives the float that 9.123 is read as, and multiplying by 0.001 does not.
    return series / (1 / scale) if 0 < scale < 1 else series * scale
