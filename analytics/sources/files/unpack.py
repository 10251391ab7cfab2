"""Opening a file within the size limits, whatever its name says it is."""

import datetime as dt
import gzip
import io
import re
import struct
import zipfile
import zlib
from dataclasses import dataclass, field
from itertools import chain
from os import PathLike
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from analytics.errors import DeseasonError
from analytics.sources.files.cells import MAX_CELLS, Grid, Kind, TooLarge, check_cells
from analytics.sources.files.choice import listed
from analytics.sources.files.markup import markup_tables
from analytics.sources.files.records import record_tables
from analytics.sources.files.text import decode, marked_encoding, text_grid
from analytics.sources.options import ReadOptions

MAX_BYTES = 100_000_000
MAX_ROWS = 5_000_000
# Title, header and footer lines are not rows of data.
_SPARE_LINES = 1
# A file for each month of 30 years fits.
_MOST_MEMBERS = 400
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
# Since release 13 a tag; before, the version, the byte order and a 1.
_STATA = rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\x00"


@dataclass
class Opened:
    """The sheets of a file by name; a file that has no sheets has one called "".

    The files of a ZIP archive, the tables of a web page and the lists of JSON are sheets too.
    """

    format: str
    sheets: dict[str, Grid]
    encoding: str | None = None
    notes: list[str] = field(default_factory=list)


def open_file(source: str | PathLike[str] | bytes, options: ReadOptions) -> Opened:
    data = source if isinstance(source, bytes) else _file_bytes(Path(source))
    _check_size(len(data))
    try:
        if data.startswith(b"\x1f\x8b"):
            data = _limited(gzip.GzipFile(fileobj=io.BytesIO(data)))
        if data.startswith(b"PK\x03\x04"):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                if _WORKBOOK_PARTS.isdisjoint(archive.namelist()):
                    return _archive(archive, options)
        _check_size(_unpacked_size(data))
        return _unpacked(data, options)
    except (OSError, EOFError, zlib.error, zipfile.BadZipFile, RuntimeError):
        raise _damaged("compressed file") from None


def _unpacked(data: bytes, options: ReadOptions) -> Opened:
    if data.startswith(b"PK\x03\x04"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _check_spans(archive)
    if data.startswith((b"\xd0\xcf\x11\xe0", b"PK\x03\x04")):
        return _workbook(data, options)
    if data.startswith(b"PAR1"):
        return _parquet(data)
    if re.match(_STATA, data):
        return _stata(data)
    if not data or data.isspace():
        raise DeseasonError("The file is empty. Download or save it again.")
    if not marked_encoding(data):
        _check_rows(max(data.count(b"\n"), data.count(b"\r")) - _SPARE_LINES)
    notes: list[str] = []
    text, encoding = decode(data, options.encoding, notes)
    _check_rows(text.count("\n") - _SPARE_LINES)
    if tables := markup_tables(text):
        _check_rows(sum(len(grid.at) for grid in tables.values()) - _SPARE_LINES)
        if re.search(r"""(?i)\brel=["']?next\b""", text):
            notes.append("The page links to a next one, which is not read. Check the span.")
        return Opened("web page", tables, encoding, notes)
    if tables := record_tables(text, notes):
        _check_rows(sum(len(grid.at) for grid in tables.values()) - _SPARE_LINES)
        return Opened("JSON", tables, encoding, notes)
    return Opened("text", {"": text_grid(text, options.separator)}, encoding, notes)


def _file_bytes(path: Path) -> bytes:
    try:
        _check_size(path.stat().st_size)
        with path.open("rb") as file:
            return _limited(file)
    except FileNotFoundError:
        raise DeseasonError(f"There is no file {path}. Check the name and folder.") from None
    except OSError as error:
        raise DeseasonError(f"{path} cannot be read: {error.strerror}. Give a file.") from None


def _limited(file: IO[bytes] | gzip.GzipFile) -> bytes:
    data = file.read(MAX_BYTES + 1)
    _check_size(len(data))
    return data


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise TooLarge(
            f"The file is too large: more than {MAX_BYTES // 10**6} MB once unpacked. "
            "Keep only the series and years that you need."
        )


def _check_rows(rows: int) -> None:
    if rows > MAX_ROWS:
        raise TooLarge(
            f"The file is too large: more than {MAX_ROWS // 10**6} million rows. "
            "Keep only the series and years that you need."
        )


def _damaged(what: str) -> DeseasonError:
    return DeseasonError(
        f"The {what} is damaged, cut short or protected by a password. Download or save it again."
    )


def _unpacked_size(data: bytes) -> int:
    if not data.startswith(b"PK\x03\x04"):
        return len(data)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return sum(member.file_size for member in archive.infolist())


def _archive(archive: zipfile.ZipFile, options: ReadOptions) -> Opened:
    """The tables of all its files, which count towards the limits together."""
    _check_size(sum(member.file_size for member in archive.infolist()))
    names = [name for name in archive.namelist() if not re.search(r"/$|__MACOSX", name)]
    wanted = [name for name in names if not re.search(r"(?i)meta_?data|readme", name)] or names
    if not 0 < len(wanted) <= _MOST_MEMBERS:
        raise DeseasonError(
            f"The ZIP archive holds {len(wanted)} files of data. Unpack it and give one of them."
        )
    members = {name: archive.read(name) for name in wanted}
    _check_size(sum(map(_unpacked_size, members.values())))
    files: dict[str, Opened] = {}
    refusals = []
    for name, data in members.items():
        try:
            files[name] = _unpacked(data, options)
        except TooLarge:
            raise
        except DeseasonError as error:
            refusals.append(error)
        grids = [grid for file in files.values() for grid in file.sheets.values()]
        _check_rows(sum(len(grid.at) - 1 - _SPARE_LINES for grid in grids))
        _check_size(sum(grid.at.size for grid in grids) * MAX_BYTES // MAX_CELLS)
    if not files:
        raise refusals[0]
    opened = next(iter(files.values()))
    if len(files) > 1:
        opened.notes = [note for file in files.values() for note in file.notes]
        opened.sheets = {
            f"{name} {sheet}".strip(): grid
            for name, file in files.items()
            for sheet, grid in file.sheets.items()
        }
    if unread := [name for name in names if name not in files]:
        opened.notes.append(f"These files of the archive are not read: {listed(unread, 5)}.")
    return opened


def _check_spans(archive: zipfile.ZipFile) -> None:
    """One stray cell in a far corner would make the workbook reader fill all memory."""
    for name in archive.namelist():
        if name.startswith("xl/worksheets/") and name.endswith(".xml"):
            xml = archive.read(name)
            letters = set(re.findall(rb' r="([A-Z]{2,3})\d+"[^>]*(?<!/)>', xml)) or {b"Z"}
            last = max(letters, key=lambda column: (len(column), column))
            columns = sum((letter - 64) * 26**i for i, letter in enumerate(reversed(last)))
            last_value = max(xml.rfind(b"</v>"), xml.rfind(b"</is>"))
            row = re.match(rb'row r="(\d+)"', xml[xml.rfind(b'row r="', 0, last_value) :][:20])
            check_cells(int(row[1]) if row else 1, columns)


def _workbook(data: bytes, options: ReadOptions) -> Opened:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = {name: book.get_sheet_by_name(name) for name in book.sheet_names}
        rows = {name: sheet.to_python(skip_empty_area=False) for name, sheet in sheets.items()}
    except CalamineError:
        raise _damaged("workbook") from None
    return Opened("workbook", {name: _sheet(rows[name], options) for name in rows})


def _sheet(rows: list[list[Any]], options: ReadOptions) -> Grid:
    values = np.fromiter(chain.from_iterable(rows), dtype=object)
    codes, types = pd.factorize(np.fromiter(map(type, values), dtype=object))
    pieces = [_texts(values[codes == code], kind) for code, kind in enumerate(types)]
    by_type = pa.concat_arrays([*pieces, pa.array([], pa.string())])
    grid = Grid.of(
        by_type.take(np.argsort(np.argsort(codes, kind="stable"), kind="stable")),
        np.fromiter(map(len, rows), dtype=np.int64),
        typed=np.array([kind is not str for kind in types], dtype=bool)[codes],
    )
    if grid.at.shape[1] == 1 and (grid.kinds == Kind.TEXT).any():
        # Lines of a CSV file pasted into one column.
        return text_grid("\n".join(grid.strings()), options.separator)
    return grid


def _texts(values: np.ndarray, kind: type) -> pa.Array:
    """Cells of one type. The common ones are written all at once."""
    if kind is dt.datetime:
        # Serial numbers fall a hair short of the second that they stand for.
        return iso_text(pd.DatetimeIndex(pa.array(values, pa.timestamp("us")).to_numpy()))
    # Past this size Arrow writes exponents, which would hide a date such as 202001311200.
    if kind is float and np.abs(numbers := values.astype(float)).max() < 1e10:
        return pa.array(numbers).cast(pa.string())
    return pa.array(map(_spelled, values), pa.string())


def _spelled(value: Any) -> str:
    if isinstance(value, bool):
        return str(int(value))
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, dt.timedelta):
        minutes = round(value.total_seconds() / 60)
        return f"{minutes // 60}:{minutes % 60:02}"
    return str(value)


def _parquet(data: bytes) -> Opened:
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        about = file.metadata
        _check_rows(about.num_rows)
        _check_size(sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups)))
        # Repeated values pack into almost nothing, but each takes eight bytes when read.
        _check_size(8 * about.num_rows * about.num_columns)
        return _columnar("Parquet", file.read(use_threads=False))
    except (pa.ArrowException, OSError, KeyError):
        raise _damaged("Parquet file") from None


def _stata(data: bytes) -> Opened:
    try:
        with pd.read_stata(io.BytesIO(data), iterator=True) as file:
            # As with Parquet, each value takes eight bytes when read.
            width = 8 * max(len(file.variable_labels()), 1)
            frame = file.read(min(MAX_ROWS, MAX_BYTES // width) + 1)
    except (ValueError, KeyError, OverflowError, StopIteration, struct.error):
        raise _damaged("Stata file") from None
    _check_rows(len(frame))
    _check_size(len(frame) * width)
    labelled = dict.fromkeys(frame.select_dtypes(["category", "object", "str"]), "str")
    return _columnar("Stata", pa.Table.from_pandas(frame.astype(labelled), preserve_index=False))


def _columnar(format: str, table: pa.Table) -> Opened:
    nested = [name for name in table.column_names if pa.types.is_nested(table[name].type)]
    names = [name for name in table.column_names if name not in nested]
    columns = [_column_text(table[name].combine_chunks()) for name in names]
    header = ["" if name.startswith("__index_level") else name for name in names]
    rows, width = len(table), len(names)
    by_row = np.arange(rows * width).reshape(width, rows).T.ravel()
    body = pa.concat_arrays([*columns, pa.array([], pa.string())]).take(by_row)
    typed = [
        pa.types.is_floating(table[n].type) or pa.types.is_decimal(table[n].type) for n in names
    ]
    grid = Grid.of(
        pa.concat_arrays([pa.array(header, pa.string()), body]),
        np.full(rows + 1, width),
        typed=np.tile(np.array(typed, dtype=bool), rows + 1),
    )
    notes = [f"Columns that hold lists are left out: {listed(nested, 5)}."] if nested else []
    return Opened(format, {"": grid}, notes=notes)


def _column_text(column: pa.Array) -> pa.Array:
    if isinstance(column.type, pa.BaseExtensionType) or column.type == pa.bool_():
        values = column.to_pandas()
        return pa.array(values.map(_spelled, na_action="ignore"), pa.string(), from_pandas=True)
    if pa.types.is_timestamp(column.type):
        return iso_text(pd.DatetimeIndex(column.to_pandas()))
    return column.cast(pa.string())


def iso_text(dates: pd.DatetimeIndex) -> pa.Array:
    """Dates and times to the second, with their offsets if they have a zone."""
    clock = pa.array(dates.tz_localize(None).round("s").as_unit("s")).cast(pa.string())
    if dates.tz is None:
        return clock
    minutes = (dates.tz_localize(None) - dates.tz_convert(None)) / pd.Timedelta(minutes=1)
    codes, distinct = pd.factorize(minutes.fillna(0).astype(int))
    offsets = [f"{'-' if m < 0 else '+'}{abs(m) // 60:02}:{abs(m) % 60:02}" for m in distinct]
    return pc.binary_join_element_wise(clock, pa.array(offsets, pa.string()).take(codes), "")
