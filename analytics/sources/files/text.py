"""Delimited text: its encoding, its separator and its cells."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from analytics.errors import DeseasonError
from analytics.sources.files.cells import Grid, Kind, matches
from analytics.sources.files.code_pages import code_page
from analytics.sources.options import SEPARATORS

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# A date and numbers, with nothing but blanks between them.
_ALIGNED = r"(?m)^ *(?=[^\s,;|]*\d{4})[^\s,;|]+(?: +[-+]?[\d.,]+)+ *$"


def marked_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, where a byte-order mark or the zero bytes show it."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > 0.6 * len(zeros):
            return encoding
    return None


def decode(data: bytes, encoding: str | None, notes: list[str]) -> tuple[str, str]:
    """The text, with plain line ends, and the name of its encoding."""
    stated = encoding or marked_encoding(data)
    encoding = stated or "utf-8"
    try:
        text = data.decode(encoding)
    except LookupError:
        raise DeseasonError(f"{encoding!r} is not an encoding. Try utf-8 or cp1252.") from None
    except UnicodeError:
        if stated:
            raise DeseasonError(
                f"The file is not valid {encoding}. Name another encoding, or save it as UTF-8."
            ) from None
        encoding = code_page(data)
        text = data.removeprefix(codecs.BOM_UTF8).decode(encoding, errors="replace")
        notes.append(
            f"The file is not UTF-8 and is read as {encoding}. Check that names look right."
        )
    text = text.lstrip("\ufeff").rstrip("\0")
    if "\0" in text[:4000]:
        raise DeseasonError("The file is not a table. Give a CSV, TSV, xlsx, xls or Parquet file.")
    return text.replace("\r\n", "\n").replace("\r", "\n"), encoding


def text_grid(text: str, separator: str | None) -> Grid:
    """The cells of the text. `separator` is a key of SEPARATORS, or None to work it out."""
    if re.match(r"\s*<[!?a-zA-Z]", text):
        raise DeseasonError(
            "The file holds a web page or XML, with no table. Download it as CSV or xlsx."
        )
    if declared := re.match(r'"?sep=(.)"?\n', text):
        names = {mark: name for name, mark in SEPARATORS.items()}
        separator = separator or names.get(declared[1])
        text = text[declared.end() - 1 :]
    if separator is None:
        separator, quoted_whole = _find_separator(text)
        if quoted_whole:
            text = "\n".join(_unquoted(text.split("\n")))
    return _split(text, separator)


def _unquoted(lines: Iterable[str]) -> Iterator[str]:
    """Lines that a spreadsheet opened into one column and saved again in quotes."""
    for line in lines:
        whole = re.fullmatch(r'"((?:[^"]|"")*)"', line)
        yield whole[1].replace('""', '"') if whole else line


def _find_separator(text: str) -> tuple[str, bool]:
    lines = text[:200_000].split("\n")[:200]
    sample = "\n".join(line[:2000] for line in lines if not line.startswith("#"))
    aligned = len(re.findall(_ALIGNED, sample)) > len(lines) / 2
    if aligned and not re.search(r'[a-zA-Z"],[a-zA-Z"]', sample):
        return "space", False
    for quoted_whole in (False, True):
        if quoted_whole:
            sample = "\n".join(_unquoted(sample.split("\n")))
        scores = {name: _value_cells(sample, name) for name in SEPARATORS if name != "space"}
        if any(scores.values()):
            return max(scores, key=lambda name: scores[name]), quoted_whole
    # A series may begin long after its dates do, and leave only empty cells to go by.
    empty = {
        name: sum(bool(re.search(rf'\{mark}(?:"")? *(?:\{mark}|$)', line)) for line in lines)
        for name, mark in SEPARATORS.items()
        if name != "space"
    }
    best = max(empty, key=lambda name: empty[name])
    if empty[best] > len(lines) / 2:
        return best, False
    return _between_words(lines) or "space", False


def _between_words(lines: list[str]) -> str | None:
    """The separator of a list without numbers, such as of codes and their names."""
    filled = [line for line in lines if line.strip()]
    wordy = [line for line in filled if not re.search(r" [-+]?[\d.,]+ *$", line)]
    counts = {
        name: sum(bool(re.search(rf'\{mark} *"*[^\W\d]', line)) for line in wordy)
        for name, mark in SEPARATORS.items()
        if name != "space"
    }
    # Names hold commas more often than any other mark.
    best = max(counts, key=lambda name: (counts[name], name != "comma"))
    return best if counts[best] > len(filled) / 2 else None


def _value_cells(sample: str, separator: str) -> int:
    """The numbers that this separator sets free, in lines where it leaves no other one in place."""
    if SEPARATORS[separator] not in sample:
        return 0
    grid = _split(sample, separator)
    unsplit = matches(grid.text(), r'[;\t|]"?[-+]?\d').reshape(grid.at.shape).any(axis=1)
    kinds = grid.kinds[~unsplit]
    values = (kinds >= Kind.WHOLE) | (kinds == Kind.MISSING)
    # A number that opens a line counts only beside a date, as 12,5 alone is one cell.
    dates = matches(grid.text(), r"\d[-./ ]?\w+[-./ ]\d|\d{4}.?\pL|\pL.?\d{2}")
    dates = dates.reshape(grid.at.shape)[~unsplit] & ~values
    return int(values[:, 1:].sum() + (values[:, 0] & dates.any(axis=1)).sum())


def _split(text: str, separator: str) -> Grid:
    mark = SEPARATORS[separator]
    if separator == "space":
        text = re.sub(r"(?m)^ +| +$", "", text)
        text = re.sub(" +", " ", text)
    rows = pc.split_pattern(pc.split_pattern(pa.array([text]), "\n").flatten(), mark)
    cells = _out_of_quotes(rows.flatten()) if '"' in text else rows.flatten()
    if cells is not None:
        return Grid.of(cells, rows.value_lengths().to_numpy(), separator=separator)
    del rows
    text = re.sub(rf'" +(?={re.escape(mark)}|\n)', '"', text) if mark != " " else text
    try:
        cells, widths = _collected(
            csv.reader(io.StringIO(text), delimiter=mark, skipinitialspace=True, strict=True)
        )
    except csv.Error:
        # A stray quote must spoil one line, not swallow all that follow.
        limit = csv.field_size_limit()
        cells, widths = _collected(
            next(csv.reader([line], delimiter=mark), [])
            if len(line) < limit
            else line.replace('"', "").split(mark)
            for line in text.split("\n")
        )
    return Grid.of(cells, widths, separator=separator)


def _out_of_quotes(cells: pa.Array) -> pa.Array | None:
    """None unless every pair of quotes is around a whole cell, which needs no slow parser."""
    bare = pc.ascii_trim(cells, '"')
    taken = pc.subtract(pc.binary_length(cells), pc.binary_length(bare)).to_numpy()
    opened, closed = (
        test(cells, '"').to_numpy(zero_copy_only=False) for test in (pc.starts_with, pc.ends_with)
    )
    whole = ((taken == 0) | ((taken == 2) & opened & closed)).all()
    return bare if whole and not pc.any(pc.match_substring(bare, '"')).as_py() else None


def _collected(rows: Iterator[list[str]]) -> tuple[pa.Array, np.ndarray]:
    cells = [pa.array([], pa.string())]
    widths: list[int] = []
    while batch := list(islice(rows, 500)):
        cells.append(pa.array(list(chain.from_iterable(batch)), pa.string()))
        widths.extend(map(len, batch))
    return pa.concat_arrays(cells), np.array(widths, dtype=np.int64)
