"""Tables as the files that people download. The same table always gives the same bytes."""

import datetime as dt
import io
from collections.abc import Mapping

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from analytics.errors import DeseasonError
from analytics.sources.files.unpack import iso_text

# For each format: its name in a menu, its file ending and its media type.
FORMATS = {
    "csv": ("CSV", "csv", "text/csv; charset=utf-8"),
    "semicolon": ("CSV with decimal commas", "csv", "text/csv; charset=utf-8"),
    "xlsx": ("Excel", "xlsx", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
}
_SHEET_ROWS, _SHEET_COLUMNS = 1_048_576, 16_384


def export(table: pd.DataFrame, format: str = "csv", about: Mapping[str, str] = {}) -> bytes:
    """The table as a file. A named index is its first column; `about` is source and settings."""
    if isinstance(table.index, pd.DatetimeIndex) or table.index.name is not None:
        table = table.reset_index(names=table.index.name or "date", allow_duplicates=True)
    if format == "xlsx":
        return _workbook(table, about)
    if format == "semicolon":
        # Without a byte-order mark Excel takes the file for a legacy code page.
        return ("\ufeff" + _delimited(table, ";", ",")).encode()
    return _delimited(table, ",", ".").encode()


def _delimited(table: pd.DataFrame, separator: str, decimal: str) -> str:
    header = _quoted(pa.array([str(name) for name in table.columns], pa.string()))
    cells = [_cells(column, decimal).fill_null("") for _, column in table.items()]
    lines = pc.binary_join_element_wise(*cells, separator).to_pylist() if cells else []
    return "\n".join([separator.join(header.to_pylist()), *lines, ""])


def _cells(column: pd.Series, decimal: str) -> pa.Array:
    if column.dtype.kind == "M":
        return _dates(pd.DatetimeIndex(column))
    if column.dtype.kind not in "fiu":
        texts = column.astype(object).map(str, na_action="ignore")
        return _quoted(pa.array(texts.tolist(), pa.string(), from_pandas=True))
    numbers = pa.array(column.to_numpy(), from_pandas=True).cast(pa.string())
    if column.dtype.kind == "f":
        whole = pc.ascii_is_decimal(pc.ascii_ltrim(numbers, "-"))
        numbers = pc.if_else(whole, pc.binary_join_element_wise(numbers, "0", "."), numbers)
    return numbers if decimal == "." else pc.replace_substring(numbers, ".", decimal)


def _is_timed(dates: pd.DatetimeIndex) -> bool:
    return dates.tz is not None or bool((dates.dropna() != dates.dropna().normalize()).any())


def _dates(dates: pd.DatetimeIndex) -> pa.Array:
    if _is_timed(dates):
        return pc.replace_substring(iso_text(dates), " ", "T")
    return pa.array(dates).cast(pa.date32()).cast(pa.string())


def _quoted(texts: pa.Array) -> pa.Array:
    """An apostrophe keeps a spreadsheet from running a name as a formula."""
    texts = pc.replace_substring_regex(texts, r"^(\s*[-+=@]|[\t\r])", r"'\1")
    quoted = pc.binary_join_element_wise('"', pc.replace_substring(texts, '"', '""'), '"', "")
    return pc.if_else(pc.match_substring_regex(texts, '[",;\t\r\n]'), quoted, texts)


def _workbook(table: pd.DataFrame, about: Mapping[str, str]) -> bytes:
    import xlsxwriter

    if len(table) >= _SHEET_ROWS or table.shape[1] > _SHEET_COLUMNS:
        raise DeseasonError("The table is too large for a sheet of Excel. Download it as CSV.")
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"created": dt.datetime(2000, 1, 1)})
        bold = book.add_format({"bold": True, "valign": "top"})
        sheet = book.add_worksheet("Data")
        sheet.freeze_panes(1, 1)
        for place, (name, column) in enumerate(table.items()):
            sheet.write_string(0, place, str(name), bold)
            values, pattern = _sheet_values(column)
            style = book.add_format({"num_format": pattern})
            sheet.set_column(place, place, 26 if place == 0 else min(max(len(str(name)), 12), 40))
            write = sheet.write_string if values.dtype == object else sheet.write_number
            for row in np.flatnonzero(pd.notna(values)).tolist():
                write(row + 1, place, values[row], style)
        sheet = book.add_worksheet("Source and settings")
        sheet.set_column(0, 0, min(max([12, *map(len, about)]), 40) + 2)
        sheet.set_column(1, 1, 100)
        lines = [(name, text.strip().split("\n")) for name, text in about.items()]
        row = 0
        for name, texts in lines:
            sheet.write_string(row, 0, name, bold)
            for text in texts:
                sheet.write_string(row, 1, text)
                row += 1
    return file.getvalue()


def _sheet_values(column: pd.Series) -> tuple[np.ndarray, str]:
    """Numbers or strings, and their number format."""
    if column.dtype.kind in "fiu":
        numbers = column.to_numpy(dtype=float, na_value=np.nan)
        return np.where(np.isfinite(numbers), numbers, np.nan), "General"
    if column.dtype.kind != "M":
        return column.astype(object).map(str, na_action="ignore").to_numpy(dtype=object), "@"
    dates = pd.DatetimeIndex(column)
    # A spreadsheet's dates have no offsets, and are wrong before March 1900.
    if dates.tz is not None or dates.min() < pd.Timestamp("1900-03-01"):
        return _dates(dates).to_numpy(zero_copy_only=False), "@"
    serials = (dates - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)
    return serials.to_numpy(), "yyyy-mm-dd hh:mm" if _is_timed(dates) else "yyyy-mm-dd"
