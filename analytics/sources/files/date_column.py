"""What one column of a sheet can say about time: dates, periods, clock times or zones."""

from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from analytics.sources.files.cells import Grid, Kind, matches
from analytics.sources.files.date_parts import Grain, Parts
from analytics.sources.files.dates import parse_dates, without_prefix
from analytics.sources.files.serials import numeric_dates
from analytics.sources.files.words import ZONES, header_role

SEARCHED = 60
PLAIN_NUMBER = r"^\d+(?:[.,]\d+)?$"
_FOOTNOTE = r" ?(?:\*+|[(/]?[prPR]\d?[)/]?)$"
_NOTE_MARK = r"^(?:[(\[\x{ff08}]?(?:[\p{Latin}注※†]|\*+|[速確]報?) ?\d?[)\].\x{ff09}]?|\(?\d\))$"
# Enough rows to tell that a column holds no dates at all.
_SAMPLED = 400
_DRAWS = np.sort(np.random.default_rng(0).random(_SAMPLED))
_RANGES = {"month": 13, "quarter": 5, "week": 53, "day": 31, "hour": 100, "minute": 59}


class Column:
    """One column of a grid. A sample may show that it has no dates; all its rows say which."""

    def __init__(self, grid: Grid, index: int, order: str | None) -> None:
        self.index, self.cells, self.order = index, grid[:, index], order
        self.filled = self.cells.kinds != Kind.EMPTY
        self.rows = np.flatnonzero(self.filled)
        # At random, since a stride could meet the same month or series every time.
        many = len(self.rows) > _SAMPLED
        self.sample = self.cells[
            self.rows[(_DRAWS * len(self.rows)).astype(int)] if many else self.rows
        ]
        top = self.cells[self.rows[:SEARCHED]]
        self.top = top.strings()
        words = top[top.kinds == Kind.TEXT].strings()
        roles = (role for text in reversed(words) if (role := header_role(text)))
        self.role = next(roles, None)
        self.first = not (grid[: SEARCHED * 2, :index].kinds != Kind.EMPTY).any()
        self.named = True

    def share(self, pattern: str) -> float:
        return float(matches(self.sample.text(), pattern).sum() / max(len(self.sample.at), 1))

    @cached_property
    def in_digits(self) -> bool:
        plain_numbers = matches(without_prefix(self.sample.text()), PLAIN_NUMBER)
        return bool(plain_numbers.sum() > len(plain_numbers) / 2)

    @property
    def has_nested_codes(self) -> bool:
        """As 01.1 among 01.1.1: dates would all have three parts."""
        deep, shallow = r"^\d\d?(?:\.\d\d?)+\.\d$", r"^\d\d?(?:\.\d\d?)?$"
        return self.share(deep) > 0.1 and self.share(shallow) > 0.05

    def _parse(self, cells: Grid, spaced: bool = True) -> Parts:
        text = without_prefix(cells.text())
        if self.in_digits:
            likely = self.first or self.role not in (None, "interval")
            unmarked = pc.replace_substring_regex(text, _FOOTNOTE, "") if likely else text
            if parts := numeric_dates(numbers_in(unmarked), likely, spaced):
                return parts
            if likely and self.share(r"\.0$") > 0.5:
                # Years in a column with gaps, as pandas saves them.
                text = pc.replace_substring_regex(text, r"\.0$", "")
            # Whatever else looks like 2020.5 or 20200131 is a value.
            text = pc.if_else(matches(text, r"^(?:\d{4}[.,]\d+|\d{8})$"), "", text)
        return parse_dates(text, self.order, self.named)

    @cached_property
    def holds(self) -> str | None:
        """ "dates" for years or dates, "periods" for months or the like without a year, "times"."""
        if len(self.rows) > _SAMPLED:
            sampled = self._parse(self.sample, spaced=False)
            valid = (sampled.stamps()[1] > Grain.NONE) | (sampled.spelled() & ~sampled.has("year"))
            if valid.sum() <= ((self.sample.kinds >= Kind.WHOLE) & ~valid).sum() / 4:
                return None
        parts, third = self.parts, len(self.rows) / 3
        years = parts.stamps()[1] > Grain.NONE
        periods = (~parts.has("year") & (parts.has("month") | parts.has("week"))).sum()
        numbers = ((self.cells.kinds >= Kind.WHOLE) & ~years).sum()
        if years.any() and years.sum() + periods > numbers:
            return "dates"
        if periods > max(numbers, 1, third):
            return "periods"
        return "times" if (parts.has("seconds") & ~parts.has("day")).sum() > third else None

    @cached_property
    def parts(self) -> Parts:
        return self._parse(self.cells)

    @cached_property
    def unwritten(self) -> np.ndarray:
        """The rows that are empty, or hold only the mark of a note."""
        return ~self.filled | (matches(self.cells.text(), _NOTE_MARK) & ~self.parts.has("year"))

    @cached_property
    def header(self) -> str:
        """The last cell above the dates."""
        named = [text for text in self.top if header_role(text)]
        start = int(self.parts.spelled()[self.rows[:SEARCHED]].argmax())
        return named[-1] if named else self.top[start - 1] if start else ""

    def counts(self, rows: np.ndarray, unit: str) -> np.ndarray | None:
        """The column as numbers of this unit, if that is what it holds in these rows."""
        text = self.cells.text()
        if unit == "hour":
            # 100 is one o'clock among 200 and 300, and else the last quarter-hour of a long day.
            ending = "00" if self.share("00$") > 0.5 else r" ?- ?\d\d?"
            text = pc.replace_substring_regex(text, rf"^(\d\d?){ending}$", r"\1")
        numbers = numbers_in(text)
        numbers[~rows] = np.nan
        if not rows.any() or (numbers[rows] % 1 == 0).mean() < 0.5:
            return None
        return numbers if np.nanmax(numbers, initial=0) <= _RANGES[unit] else None

    def offsets(self, rows: np.ndarray) -> np.ndarray | None:
        """Seconds ahead of UTC, if in these rows the column names zones such as EST and EDT."""
        if not any(text.lower() in ZONES for text in self.top[-3:]):
            return None
        places = pc.index_in(pc.ascii_lower(self.cells.text()), pa.array(ZONES)).fill_null(-1)
        hours = np.array([*ZONES.values(), np.nan])[places.to_numpy()]
        return None if np.isnan(hours[rows]).any() else 3600 * hours


def numbers_in(text: pa.Array) -> np.ndarray:
    digits = pc.if_else(matches(text, PLAIN_NUMBER), text, "nan")
    return pc.replace_substring(digits, ",", ".").cast(pa.float64()).to_numpy().copy()
