"""A source that has a file for each year, read as one table.

The files travel as one archive, so that a preview keeps and reads them like any other file.
"""

import io
import json
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

import numpy as np
import pandas as pd

from analytics.errors import DeseasonError
from analytics.sources.files.choice import listed
from analytics.sources.files.timeline import frequency_of
from analytics.sources.files.unpack import MAX_BYTES
from analytics.sources.files.words import measures
from analytics.sources.options import Ambiguous
from analytics.sources.screening import rows_for
from analytics.sources.table import Table, trimmed

# Stands for the year of a file whose address names none.
CURRENT = "the current year"
_MARK = b"\nDeseason: a file for each year"
# Days and business days are alike by this measure, and days and weeks are not.
_OTHER_FREQUENCY = 1.6
# Holidays around New Year close a series for fewer days than this.
_LONG_BREAK = pd.Timedelta(days=10)


@dataclass(frozen=True)
class Years:
    """The `files` by year, oldest first, and the years in which there must be values."""

    files: dict[str, bytes]
    needed: list[int]
    notes: list[str]

    def packed(self) -> bytes:
        with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
            for year, data in self.files.items():
                archive.writestr(zipfile.ZipInfo(year), data)
            archive.comment = json.dumps([self.needed, self.notes]).encode() + _MARK
        return file.getvalue()

    @classmethod
    def unpacked(cls, data: bytes) -> Self | None:
        """None for any other file."""
        if not data.endswith(_MARK):
            return None
        try:
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                if not 0 < sum(member.file_size for member in archive.infolist()) <= MAX_BYTES:
                    return None
                needed, notes = json.loads(archive.comment.removesuffix(_MARK))
                files = {year: archive.read(year) for year in archive.namelist()}
                return cls(files, list(map(int, needed)), list(map(str, notes)))
        except (zipfile.BadZipFile, ValueError, TypeError):
            return None

    def table(self, read: Callable[..., Table]) -> Table:
        """The series that all files have. `read` takes a file, and options to fall back on."""
        tables: dict[str, Table] = {}
        for year, data in self.files.items():
            try:
                tables[year] = _read_like(next(iter(tables.values()), None), data, read)
            except DeseasonError as error:
                raise of_year(year, error) from None
        notes = [*self.notes, *(note for table in tables.values() for note in table.notes)]
        _check_alike(tables)
        frame = _joined(_shared_series(tables, notes), notes)
        for due in self.needed:
            # A server may answer every address with its newest file.
            own = tables[str(due)].frame if str(due) in tables else frame
            if due not in pd.DatetimeIndex(own.index).year:
                raise DeseasonError(
                    f"The address gives no values for {due}. Check the years in it, or try later."
                )
        years = list(tables)
        notes.insert(0, f"The files from {years[0]} to {years[-1]} are joined.")
        return replace(tables[years[0]], frame=trimmed(frame), notes=tuple(dict.fromkeys(notes)))


def of_year(year: str, error: DeseasonError) -> DeseasonError:
    """The same error, since its class tells a page what to offer, but naming the year."""
    if isinstance(error, Ambiguous):
        return Ambiguous(f"The file for {year}: {error.cause}", error.option, *error.choices)
    error.args = (f"The file for {year}: {error}", *error.args[1:])
    return error


def _read_like(first: Table | None, data: bytes, read: Callable[..., Table]) -> Table:
    """January's few rows do not show how dates and numbers are written, but a whole year does."""
    how = first.how if first else {}
    order = {"date_order": how["date_order"]} if "date_order" in how else {}
    try:
        if not (table := read(data, **order)).guessed_mark or "decimal" not in how:
            return table
    except Ambiguous as doubt:
        if doubt.option != "decimal" or "decimal" not in how:
            raise
    return read(data, **order, decimal=how["decimal"])


def _check_alike(tables: dict[str, Table]) -> None:
    for (before, old), (year, new) in pairwise(tables.items()):
        dates = [pd.DatetimeIndex(table.frame.index) for table in (old, new)]
        often = [each.per_year for each in map(frequency_of, dates) if each]
        differences = {
            "time zone": dates[0].tz != dates[1].tz,
            "frequency": often and max(often) / min(often) > _OTHER_FREQUENCY,
            "base or unit": old.units and new.units and measures(old.units) != measures(new.units),
        }
        for what in filter(differences.get, differences):
            raise DeseasonError(
                f"The files for {before} and {year} differ in their {what}, and cannot be joined. "
                "Begin the years of the address after that change."
            )


def _shared_series(tables: dict[str, Table], notes: list[str]) -> list[pd.DataFrame]:
    """A series that a year lacks would come out shorter than the address says."""
    frames = {year: table.frame for year, table in tables.items()}
    names = list(dict.fromkeys(name for frame in frames.values() for name in frame))
    shared = [name for name in names if all(name in frame for frame in frames.values())]
    if not shared:
        year = next(year for year, frame in frames.items() if names[0] not in frame)
        raise DeseasonError(
            f"No series is in all the files: that for {year} has {listed(list(frames[year]), 3)}, "
            f"but not {names[0]!r}. Give the address only years whose columns are named alike."
        )
    if lost := [name for name in names if name not in shared]:
        notes.append(f"Series that some years lack are left out: {listed(lost, 5)}.")
    return [frame[shared].dropna(how="all") for frame in frames.values()]


def _joined(frames: list[pd.DataFrame], notes: list[str]) -> pd.DataFrame:
    whole = frames[0]
    for frame in frames[1:]:
        if frequency_of(pd.DatetimeIndex(frame.index)) is None:
            # One or two rows do not show that 31 January stands for the month.
            places = pd.Series(np.arange(len(frame)), frame.index)
            frame = frame.set_axis(rows_for(whole.iloc[:, 0], places).index)
        both = whole.index.intersection(frame.index)
        if differing := int((abs(whole.loc[both] - frame.loc[both]) > 0).any(axis=1).sum()):
            notes.append(
                f"Two files differ on {differing:,} of the dates from {both.min():%Y-%m-%d} that "
                "both have. The later file is used."
            )
        last, step = whole.index[-1], pd.Series(whole.index).diff().median()
        if frame.index[0] - last > max(_LONG_BREAK, 1.5 * step):
            notes.append(
                f"There are no values between {last:%Y-%m-%d} and {frame.index[0]:%Y-%m-%d}. "
                "Check that the files of those years are whole."
            )
        whole = frame.combine_first(whole)[whole.columns]
    return whole
