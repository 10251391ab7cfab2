"""A sheet as a grid of text cells, each classified once by its shape.

The shape of a cell is its text with every digit made a 9. A million cells have only a few
shapes, so the costly pattern matching runs on those.
"""

import re
import unicodedata
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from analytics.errors import DeseasonError

MAX_CELLS = 60_000_000


class TooLarge(DeseasonError):
    """The file is past a limit on size."""


class Kind(IntEnum):
    EMPTY = 0
    MISSING = 1
    TEXT = 2
    WHOLE = 3
    POINT = 4
    COMMA = 5
    POINT_OR_GROUP = 6
    COMMA_OR_GROUP = 7


_NUMBER = r"^(?P<before>\D*?)(?P<core>[.,]?\d(?:[\d.,' ]*\d)?(?:[eE][-+]?\d+)?)(?P<after>.*)$"
_MONEY = r"(?:[A-Z]{0,2}\$|[€£¥₹]|EUR|USD|GBP|CHF|Rs\.? )"
_LETTERS = r"(?:[a-z]{1,4}|[A-Z]{1,3}|[kMGT]Wh?)"
_SIGN = r"(?:@\w|[*†‡¹²³⁴-⁹⁽⁾&§#]+\)?|\(\w{1,4}\.?\)|\[[\w ]{1,12}\])"
_FLAG = f"(?:{_LETTERS}|{_SIGN})"
_BEFORE = rf"^(?:[a-z] |\*)?[(<]? ?[-+▲△]? ?{_MONEY}? ?[-(]?$"
_AFTER = rf"^(?:[.,]|-| ?(?:%|{_MONEY})?\)?(?: *{_FLAG}(?: +{_LETTERS}| *{_SIGN})?)?)$"
_MISSING = (
    r"(?i)^(?:[-.:…_/?*x ]+|[:.-]+ ?@?[a-z]{1,3}|\(?n[./]? ?[ad]\.?\)?|nan|null|none|nil|n/e|"
    r"missing|k\.a\.|[-+]?inf(?:inity)?|#[\w/!? ]+|[(\[][a-z]{1,2}[)\]]|<na>|\\n)$"
)
_EXPONENT = r"(?:[eE][-+]?9+)?"
# Later patterns win. Groups of two are Indian lakhs.
_CORES = {
    Kind.POINT: rf"^(?:9*\.9+{_EXPONENT}|99?9?(?:(?:,99)*(?:,999)+|(?:[' ]999)+)(?:\.9+)?)$",
    Kind.COMMA: rf"^(?:9*,9+{_EXPONENT}|99?9?(?:(?:\.999)+|(?:[' ]999)+)(?:,9+)?)$",
    Kind.WHOLE: rf"^(?:9+{_EXPONENT}|99?9?(?:[' ]999)+)$",
    Kind.POINT_OR_GROUP: r"^9{1,3}\.999$",
    Kind.COMMA_OR_GROUP: r"^9{1,3},999$",
}
_NINES = np.arange(256, dtype=np.uint8)
_NINES[ord("0") : ord("9")] = ord("9")


@dataclass(frozen=True, eq=False)
class Grid:
    """A view of cells. Slicing and transposing it moves only the positions in `at`.

    Attributes:
        typed: For each stored cell, whether a spreadsheet held it as a number or date.
        widths: The cells in each line of a text file, or None.
    """

    store: pa.Array
    store_kinds: np.ndarray
    typed: np.ndarray
    at: np.ndarray
    separator: str | None = None
    widths: np.ndarray | None = None

    @classmethod
    def of(
        cls,
        cells: pa.Array,
        widths: np.ndarray,
        typed: np.ndarray | None = None,
        separator: str | None = None,
    ) -> "Grid":
        """The grid of `cells`, which are listed row by row, `widths[i]` of them in row i."""
        width = int(widths.max(initial=1))
        check_cells(len(widths), width)
        store = _cleaned(pa.concat_arrays([cells.cast(pa.string()), pa.array([""])]))
        at = np.full((len(widths), width), len(cells), dtype=np.int32)
        at[np.arange(width) < widths[:, None]] = np.arange(len(cells), dtype=np.int32)
        shapes, shape_ids = shapes_of(store)
        kinds = _kinds(shapes)[shape_ids]
        typed = np.zeros(len(store), bool) if typed is None else np.append(typed, False)
        kinds[typed & (kinds == Kind.POINT_OR_GROUP)] = Kind.POINT
        return cls(store, kinds, typed, at, separator, widths if separator else None)

    def __getitem__(self, where: Any) -> "Grid":
        return self.moved(self.at[where])

    def moved(self, at: np.ndarray) -> "Grid":
        return replace(self, at=at, widths=None)

    def with_cells(self, texts: list[str]) -> tuple["Grid", np.ndarray]:
        """The same grid with these cells stored too, and their positions."""
        more = Grid.of(pa.array(texts, pa.string()), np.array([len(texts)]))
        grown = replace(
            self,
            store=pa.concat_arrays([self.store, more.store]),
            store_kinds=np.r_[self.store_kinds, more.store_kinds],
            typed=np.r_[self.typed, more.typed],
        )
        return grown, len(self.store) + more.at[0]

    @property
    def kinds(self) -> np.ndarray:
        return self.store_kinds[self.at]

    def text(self) -> pa.Array:
        return self.store.take(np.ravel(self.at))

    def codes(self) -> np.ndarray:
        """A number for each distinct text, in the order of their first cells."""
        return self.text().dictionary_encode().indices.to_numpy().astype(np.int64)

    def filled_down(self) -> "Grid":
        """A column's label that is written only where it changes, on all of its rows."""
        given = self.kinds != Kind.EMPTY
        if given.all() or (np.diff(self[given].codes()) == 0).any():
            return self
        return self[np.maximum.accumulate(np.where(given, np.arange(len(given)), 0))]

    def strings(self) -> list[str]:
        return self.text().to_pylist()

    def cell(self, row: int, column: int) -> str:
        return self.store[int(self.at[row, column])].as_py()


def check_cells(rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS:
        raise TooLarge(
            f"The table spans {rows:,} rows and {columns:,} columns, more than {MAX_CELLS:,} "
            "cells. Delete stray cells, or split it into smaller files."
        )


def shapes_of(text: pa.Array) -> tuple[pa.Array, np.ndarray]:
    """The distinct shapes of these cells, and which of them each cell has."""
    _, offsets, data = text.buffers()
    nines = pa.py_buffer(_NINES[np.frombuffer(data or b"", dtype=np.uint8)])
    shaped = pa.Array.from_buffers(pa.string(), len(text), [None, offsets, nines], 0, text.offset)
    encoded = shaped.dictionary_encode()
    return encoded.dictionary, encoded.indices.to_numpy()


def matches(text: pa.Array, pattern: str) -> np.ndarray:
    return pc.match_substring_regex(text, pattern).fill_null(False).to_numpy(zero_copy_only=False)


def _cleaned(text: pa.Array) -> pa.Array:
    text = text.fill_null("")
    if not pc.all(pc.string_is_ascii(text)).as_py():
        for odd, plain in (
            ("[\u00a0\u2007\u2009\u202f\u3000]", " "),
            ("[\u00ad\u200b\u200e\u200f\u2060\ufeff]", ""),
            ("[\u2010-\u2015\u2212]", "-"),
            ("[\u2019\u066c]", "'"),
            ("\u066b", "."),
        ):
            text = pc.replace_substring_regex(text, odd, plain)
        if (wide := matches(text, "[\uff10-\uff19]")).any():
            text = pc.if_else(wide, pc.utf8_normalize(text, "NFKC"), text)
        if (native := matches(text, r"[^\P{Nd}0-9]")).any():
            cells = [_western_digits(cell) for cell in text.filter(native).to_pylist()]
            text = pc.replace_with_mask(text, native, pa.array(cells, pa.string()))
    text = pc.ascii_trim(text, " \t\r\n\x1a")
    if any(pc.any(pc.starts_with(text, mark)).as_py() for mark in ('="', "'")):
        # The ways in which a spreadsheet is told to keep a cell as text.
        text = pc.replace_substring_regex(
            text, r"""^(?:="(.*)"|'(.*)'|'([-+=@\d].*))$""", r"\1\2\3"
        )
    return text


def _western_digits(cell: str) -> str:
    return re.sub(r"\d", lambda digit: str(unicodedata.decimal(digit[0])), cell)


def number_pieces(text: pa.Array) -> list[pa.Array]:
    """What stands before the digits, the digits, and what follows. A footnote's 2) is a star."""
    if pc.any(pc.ends_with(text, ")")).as_py():
        text = pc.replace_substring_regex(text, r"^([^(]*\d) (?: ?\d\d?\),?)+$", r"\1*")
    return pc.extract_regex(text, _NUMBER).flatten()


def _kinds(shapes: pa.Array) -> np.ndarray:
    kinds = np.full(len(shapes), Kind.TEXT, dtype=np.int8)
    before, core, after = number_pieces(shapes)
    framed = matches(before, _BEFORE) & matches(after, _AFTER)
    # In 103.52) nothing shows where the number ends and the footnote's mark begins.
    framed &= ~matches(shapes, r"^[^(]*9\)$") | matches(after, r"^\*$")
    for kind, pattern in _CORES.items():
        kinds[framed & matches(core, pattern)] = kind
    kinds[matches(shapes, _MISSING)] = Kind.MISSING
    kinds[matches(shapes, "^$")] = Kind.EMPTY
    return kinds
