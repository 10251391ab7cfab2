"""Finding where the dates are: in one column or several, down the sheet or across it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import permutations

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from analytics.errors import DeseasonError
from analytics.sources.files.cells import Grid, Kind, matches
from analytics.sources.files.date_column import SEARCHED, Column, numbers_in
from analytics.sources.files.date_parts import Grain, Parts, to_date, turn_of_the_year
from analytics.sources.files.dates import distinct, numbered, parse_dates, regularity
from analytics.sources.files.timeline import periods_an_hour
from analytics.sources.files.words import is_total, squeezed
from analytics.sources.options import ReadOptions
from analytics.sources.wording import plain

_NOT_THE_PERIOD = r"update|releas|vintage|realtime|publi|revis|stand|created|extract"
FISCAL = r"fiscal|financial ?year|geschaftsjahr|年度|(?<![a-z])fy(?![a-z])"
FISCAL_DOUBT = (
    "The dates are periods of fiscal years, which may start in any month, so they are "
    "ambiguous. Write them as calendar dates, such as 2020-04 or 2020-Q2."
)
_DAY_AND_MONTH = r"^\d\d?[-./]\d\d?\.?$"
_SURE_DAY_AND_MONTH = r"^\d\d?(?:\.\d\d?\.|/\d\d?)$"


@dataclass
class Axis:
    """The date of each row of `grid`, taken from its `columns`.

    Attributes:
        across: Whether `grid` is the sheet transposed.
        lines: The row of the sheet that each row came from, where they differ.
        wide: The table, such as one of years by months, that this one was made long from.
        heads: The cells of that table's header that name its periods.
        other_dates: Columns that hold dates too, and so no values.
        rivals: Whether one of those could date the rows as well.
    """

    grid: Grid
    parts: Parts
    columns: list[int]
    header: str = ""
    across: bool = False
    lines: np.ndarray | None = None
    wide: "Axis | None" = None
    heads: Grid | None = None
    other_dates: list[int] = field(default_factory=list)
    rivals: bool = False

    def __post_init__(self) -> None:
        if "span" in self.parts.fields:
            to_date(self.parts, self.with_numbers)

    @property
    def value_column(self) -> int | None:
        """The only column of values, in a table that was made long."""
        return None if self.wide is None else self.grid.at.shape[1] - 1

    @property
    def dated(self) -> tuple[np.ndarray, np.ndarray]:
        return self.parts.stamps()

    @cached_property
    def with_numbers(self) -> np.ndarray:
        return np.delete(self.grid.kinds, self.columns, axis=1).max(axis=1, initial=0) >= Kind.WHOLE

    @cached_property
    def strength(self) -> float:
        """How many dates have a number. Years count for little, as any count may be one."""
        stamps, grain = (values[self.with_numbers] for values in self.dated)
        finer = len(distinct(stamps[grain > Grain.YEAR].view("int64")))
        strength = finer or min(len(np.unique(stamps[grain == Grain.YEAR])), 90) / 100
        return strength / 10 if re.search(_NOT_THE_PERIOD, plain(self.header)) else strength

    def place(self, row: int) -> str:
        number = (row if self.lines is None else self.lines[row]) + 1
        return f"column {number}" if self.across else f"line {number}"


def axes_down(grid: Grid, options: ReadOptions) -> list[Axis]:
    """Every way to date the rows of the grid, from left to right."""
    columns = [Column(grid, i, options.date_order) for i in range(min(grid.at.shape[1], SEARCHED))]
    bases = [column for column in columns if column.share(r"\d")]
    _spare_labels(bases, columns)
    _numbered_days_beside_years(bases)
    _days_beside_years([base for base in bases if base.holds == "dates"])
    axes = [_axis_from(grid, base, columns) for base in bases if base.holds == "dates"]
    # Rising ids look like serial numbers. They give way to dates that are written out.
    written = max((_count(axis) for axis in axes if not axis.parts.guessed), default=0)
    axes = [
        axis
        for axis in axes
        if not axis.parts.guessed or columns[axis.columns[0]].role or _count(axis) > 2 * written
    ]
    for axis in axes:
        axis.other_dates = [
            other.columns[0]
            for other in axes
            if other.columns[0] not in axis.columns
            and _is_finer(other.parts)
            and not _may_be_values(columns[other.columns[0]], other, axis)
        ]
        axis.rivals = any(
            other.columns[0] in axis.other_dates and other.strength > axis.strength / 2
            for other in axes
        )
    return [axis for axis in axes if not columns[axis.columns[0]].has_nested_codes]


def _spare_labels(bases: list[Column], columns: list[Column]) -> None:
    """Beside whole dates in digits, words that repeat are labels, and need no language."""
    worded = [column for column in columns if column.share(r"[^ -@]{2}") > 0.5]
    if worded and any(
        column.holds == "dates"
        and _is_finer(column.parts)
        and not column.parts.guessed
        and len(column.sample.text().unique()) > 3
        and not re.search(_NOT_THE_PERIOD, plain(column.header))
        for column in bases
        if column not in worded
    ):
        for column in worded:
            repeats = len(column.sample.text().unique()) < len(column.sample.at) / 2
            column.named = not repeats or column.share(r"\b(?:19|20)\d\d\b") > 0.5


def _numbered_days_beside_years(columns: list[Column]) -> None:
    """Beside a column headed as years, `31.01.` and `31/01` are days, not values or months."""
    years = next((c for c in columns if c.role == "year" and c.holds == "dates"), None)
    if years is None or _is_finer(years.parts):
        return
    year = years.parts["year"][_last_rows(years.parts.has("year"), ~years.filled)]
    for column in columns:
        # Without a header, only a closing dot or a slash tells 31.01 from a value.
        pattern = _DAY_AND_MONTH if column.role in ("day", "date") else _SURE_DAY_AND_MONTH
        if column.share(pattern) <= 0.5:
            continue
        text = pc.utf8_rtrim(column.cells.text(), ".")
        rows = matches(text, _DAY_AND_MONTH) & ~np.isnan(year)
        second = numbers_in(pc.replace_substring_regex(text, r"^\d+\D", ""))
        # In 01/19 beside 2019 the year is repeated, or one off if it is fiscal.
        if not rows.any() or (np.abs(second - year % 100)[rows] <= 1).all():
            continue
        mark = pc.replace_substring_regex(text, r"\d", "")
        written = pa.array(np.nan_to_num(year).astype(int)).cast(pa.string())
        whole = pc.if_else(rows, pc.binary_join_element_wise(text, mark, written, ""), "")
        parts = parse_dates(whole, column.order, named=False)
        if parts.has("day").any():
            days = {name: parts[name] for name in ("month", "day")}
            column.parts, column.holds = replace(parts, fields=days), "periods"


def _days_beside_years(dated: list[Column]) -> None:
    """Beside a column of years that says otherwise, the 08 of `08 Jan` is the day."""
    for column, years in permutations(dated, 2):
        own = column.parts
        if not (rows := own.has("or_day")).any() or _is_finer(years.parts):
            continue
        year = years.parts["year"][_last_rows(years.parts.has("year"), ~years.filled)]
        # A fiscal year is one off for some of its months.
        if (np.abs(own["year"] - year)[rows] > 1).mean() < 0.5:
            continue
        days = Parts(own.size, {"month": own["month"], "day": own["or_day"]})
        stamps = Parts(own.size, {**days.fields, "year": year}).stamps()[0]
        # Without the header, the column may hold a base year, or values near 2000.
        if years.role == "year" or regularity(stamps) > regularity(own.stamps()[0]) + 0.1:
            column.parts, column.holds = days, "periods"


def _count(axis: Axis) -> int:
    finer = (axis.dated[1] > Grain.YEAR) & axis.with_numbers
    return 0 if re.search(_NOT_THE_PERIOD, plain(axis.header)) else int(finer.sum())


def _may_be_values(column: Column, own: Axis, axis: Axis) -> bool:
    """Whether a column may hold values or labels, though some of its cells read as dates."""
    beside = column.filled & (axis.dated[1] > Grain.NONE)
    if (own.dated[1][beside] > Grain.NONE).sum() < beside.sum() / 2:
        return True
    # Numbers such as 2012.5 are dates only by their header, or by keeping step with others.
    if column.role or not column.in_digits:
        return False
    in_step = np.abs(own.dated[0] - axis.dated[0]) <= np.timedelta64(92, "D")
    return bool(in_step.sum() < 0.9 * (axis.dated[1] > Grain.NONE).sum())


def _is_finer(parts: Parts) -> bool:
    return bool((parts.has("month") | parts.has("week")).sum() > parts.has("year").sum() / 4)


def _axis_from(grid: Grid, base: Column, columns: list[Column]) -> Axis:
    """The dates of `base`, refined by the columns that hold their months, days or hours."""
    parts, used = base.parts.copy(), [base.index]
    lost = np.zeros(parts.size, dtype=bool)
    for unit in ("month", "day", "hour", "minute"):
        others = [column for column in columns if column.index not in used]
        for column, finer in _refinements(parts, base, others, unit):
            # A year or a day is often written only on the first of its rows.
            blank = base.unwritten & finer.spelled() if unit != "minute" else None
            if blank is not None and blank.any():
                parts = parts.take(_year_rows(~blank & parts.has("year"), blank, finer))
            if unit == "minute":
                finer.fields["seconds"] = finer["seconds"] + parts["seconds"]
            parts = parts.merged(finer)
            parts.put("year", np.nan, column.filled & ~finer.spelled() & ~finer.has("day"))
            if unit == "month" and finer.has("day").any():
                turn_of_the_year(parts)
            elif unit == "month":
                lost = _unread_periods(column, finer)
            used.append(column.index)
            break
    yearless = ~parts.has("year") & base.parts.spelled() & ~lost
    if yearless.any():
        rows = _year_rows(parts.has("year"), yearless, parts)
        for name in ("year", "split"):
            parts.put(name, parts[name][rows], yearless)
    timed = parts.has("seconds") & parts.has("year")
    for column in columns if timed.any() else ():
        if not parts.has("offset").any() and (offsets := column.offsets(timed)) is not None:
            parts.put("offset", offsets, timed)
            used.append(column.index)
    fiscal = any(re.search(FISCAL, plain(text)) for text in (base.header, *base.top[-1:]))
    # Only a run of months shows where a year such as 2019-20 turns.
    unsure = (parts.has("split") & parts.has("day")).any() or (
        fiscal and not (base.parts.has("day") | parts.has("split")).any()
    )
    if unsure and _is_finer(parts):
        parts.doubt = DeseasonError(FISCAL_DOUBT)
    return Axis(grid, parts, used, base.header)


def _unread_periods(column: Column, periods: Parts) -> np.ndarray:
    """The rows whose word stands where a month or quarter is missing, and so names no year."""
    month = pd.Series(periods["month"])
    before, after = month.ffill().to_numpy(), month.bfill().to_numpy()
    step = 3 if (periods["span"] == 3).sum() > month.count() / 2 else 1
    unbroken = np.isin((after - before) % 12, (0, step, 12 - step))
    at_an_end = np.isnan(before + after) & np.isin(np.fmax(before, after), (1, 13 - step))
    lost = column.filled & ~periods.spelled() & ~unbroken & ~at_an_end & bool(month.count())
    lost[lost] = [not is_total(text) for text in column.cells[lost].strings()]
    return lost


def _last_rows(given: np.ndarray, wanting: np.ndarray) -> np.ndarray:
    """For a row that is `wanting`, the last `given` row above it; for any other, itself."""
    rows = np.arange(len(given))
    last = np.maximum.accumulate(np.where(given, rows, -1))
    return np.where(wanting & (last >= 0), last, rows)


def _year_rows(given: np.ndarray, wanting: np.ndarray, periods: Parts) -> np.ndarray:
    """The row that has each row's year: above it, or below where January ends a falling run."""
    period = periods["month" if "month" in periods.fields else "week"]
    known = ~np.isnan(period)
    steps, marked = np.diff(period[known]), period[given & known]
    if (steps < 0).sum() > (steps > 0).sum() and {*marked[:1], *marked[:-1]} == {1}:
        return len(given) - 1 - _last_rows((given & known)[::-1], wanting[::-1])[::-1]
    return _last_rows(given, wanting)


def _refinements(
    parts: Parts, base: Column, columns: list[Column], unit: str
) -> Iterator[tuple[Column, Parts]]:
    dated = parts.has("year")
    rows = np.maximum.accumulate(dated) & (dated | base.unwritten)
    timed = np.nanmax(parts["seconds"], initial=0) > 0
    if unit == "month" and not _is_finer(parts):
        # Newest first, the periods of the last year may all stand above its number.
        if len(above := base.rows[base.rows < dated.argmax()]):
            rows[above[-1] + 1 : dated.argmax()] = True
        yield from _periods(rows, base, columns)
        return
    wanted = {
        "day": parts.has("month").any() and not parts.has("day").any(),
        "hour": parts.has("day").any() and not timed,
        "minute": timed and not np.nanmax(parts["seconds"] % 3600),
    }
    if not wanted.get(unit):
        return
    roles = (unit,) if unit == "minute" else (unit, "date", "interval")
    for column in columns:
        if unit == "hour" and column.holds == "times":
            yield column, column.parts
        elif column.role in roles and (numbers := column.counts(rows, unit)) is not None:
            if unit == "day":
                yield column, Parts(parts.size, {"day": numbers})
            elif unit == "minute":
                yield column, Parts(parts.size, {"seconds": numbers * 60})
            elif _repeats(parts) and periods_an_hour(numbers):
                yield column, hours_numbered(numbers)


def _repeats(parts: Parts) -> bool:
    days = parts["day"][parts.has("day")]
    return len(days) < parts.size / 2 or len(pd.unique(parts.stamps()[0])) < len(days) / 2


def hours_numbered(numbers: np.ndarray) -> Parts:
    """Hours or parts of hours, counted from 0, or from 1 as power markets do."""
    each = periods_an_hour(numbers) or 1
    parts = Parts(len(numbers), {"seconds": numbers * 3600 / each})
    if np.nanmin(numbers) >= 1 and np.nanmax(numbers) >= 24:
        parts.fields |= {"seconds": (numbers - 1) * 3600 / each, "counted": numbers}
        unit = {1: "hour", 2: "half-hour", 4: "quarter-hour"}[each]
        parts.notes.append(
            f"{unit.capitalize()}s are numbered 1 to {24 * each}: {unit} 1 is the one that starts "
            "at midnight."
        )
    return parts


def _periods(
    rows: np.ndarray, base: Column, columns: list[Column]
) -> Iterator[tuple[Column, Parts]]:
    """Columns that number or name the periods of a year, the finest first."""
    has_days = any(column.role == "day" for column in columns)
    found = []
    for column in columns:
        unit = column.role if column.role in ("month", "quarter", "week") else None
        if column.holds == "periods":
            found.append((column, column.parts))
        elif unit or (column.index == base.index + 1 and column.role in (None, "date")):
            numbers = column.counts(rows, unit or "week")
            steps = np.abs(np.diff(numbers[rows])) if numbers is not None else np.array([])
            if numbers is not None and (unit or (steps == 1).sum() > 0.6 * len(steps)):
                found.append((column, numbered(numbers, unit)))

    def fineness(candidate: tuple[Column, Parts]) -> int:
        parts = candidate[1]
        if "week" in parts.fields:
            return 0 if has_days else 53
        return len(np.unique(parts["month"]))

    yield from sorted(found, key=fineness, reverse=True)


def best_axis(axes: list[Axis], date_column: str | None) -> Axis | None:
    """The axis with the most dates. Of near equals the most exact, and else the first."""
    if date_column is not None:
        named = [axis for axis in axes if squeezed(axis.header) == squeezed(date_column)]
        if axes and not named:
            known = ", ".join(repr(axis.header) for axis in axes)
            raise DeseasonError(f"No column {date_column!r} holds dates. Those that do: {known}.")
        axes = named
    strongest = max((axis.strength for axis in axes), default=0)
    close = [axis for axis in axes if axis.strength >= 0.9 * strongest > 0]
    return min(close, key=lambda axis: _vagueness(axis, close), default=None)


def _vagueness(axis: Axis, rivals: list[Axis]) -> tuple[bool, ...]:
    """The number of a week says less than a day within that week, which says where it ends."""
    stamps, grain = axis.dated
    weeks = grain == Grain.WEEK
    outdone = weeks.any() and any(
        other.grid is axis.grid
        and (other.dated[1][weeks] == Grain.DAY).all()
        and (np.abs(other.dated[0] - stamps)[weeks] < np.timedelta64(7, "D")).all()
        for other in rivals
    )
    unsure = axis.parts.doubt is not None and not axis.parts.has("day").any()
    return unsure, not axis.parts.has("offset").any(), bool(outdone), axis.wide is None
