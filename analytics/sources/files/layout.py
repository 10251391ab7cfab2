"""The layout of a sheet, and the rows of it that are data."""

import re
from collections.abc import Iterator

import numpy as np

from analytics.errors import DeseasonError
from analytics.sources.files.axis import FISCAL_DOUBT, Axis, axes_down, best_axis, hours_numbered
from analytics.sources.files.cells import Grid, Kind
from analytics.sources.files.date_column import SEARCHED
from analytics.sources.files.date_parts import Grain, Parts
from analytics.sources.files.dates import numbered, parse_dates
from analytics.sources.files.ledger import Ledger
from analytics.sources.files.wide import one_value_a_row, unnamed_months
from analytics.sources.files.words import header_role, is_total
from analytics.sources.options import ReadOptions

_PERIODS = {
    Grain.YEAR: "annual",
    Grain.SEVERAL_MONTHS: "half-yearly or cumulative",
    Grain.QUARTER: "quarterly",
    Grain.MONTH: "monthly",
    Grain.WEEK: "weekly",
    Grain.DAY: "daily",
}


def find_axis(sheet: Grid, options: ReadOptions) -> Axis | None:
    """The reading of the sheet that dates the most values, or None if it has no dates."""
    axes: list[Axis] = []
    for across in (False, True):
        if options.layout == ("down" if across else "across") or not sheet.at.size:
            continue
        # Whole dates that outnumber the columns leave no better reading to be found.
        whole = [axis.strength for axis in axes if len(axis.columns) == 1 or axis.strength > 400]
        if across and max(whole, default=0) > sheet.at.shape[1]:
            continue
        found = axes_down(sheet.moved(sheet.at.T) if across else sheet, options)
        found += [long for axis in found[:3] for long in _made_long(axis)]
        for axis in found:
            axis.across = across
        axes += found
    return best_axis(axes, options.date_column)


def _made_long(axis: Axis) -> Iterator[Axis]:
    """A table of years by months, months by days or days by hours, with one value a row."""
    grid, grain = axis.grid, axis.dated[1]
    rows = np.flatnonzero((grain > Grain.NONE) & axis.with_numbers)
    if not len(rows) or grid.at.shape[1] < 3 or np.nanmax(axis.parts["seconds"], initial=0) > 0:
        return
    usual = Grain(np.median(grain[rows]).astype(int))
    # A year that has only begun has few periods. Elsewhere a column called May is a series.
    fewest = 1 if np.ptp(axis.dated[0][rows]) == np.timedelta64(0, "s") else 4
    for header in range(rows[0] - 1, max(rows[0] - SEARCHED, -1), -1):
        periods = _periods_across(grid[header], usual, fewest)
        if periods is None:
            continue
        if grid.widths is not None and grid.widths[header] == grid.widths[rows[0]] - 1:
            # R prints no header above the years.
            unnamed = periods.spelled()[axis.columns[0]]
            periods = periods.take(np.roll(np.arange(periods.size), int(unnamed)))
        if not (periods.spelled() | periods.has("day"))[axis.columns[0]]:
            yield one_value_a_row(axis, rows, periods, header)
            return
    if usual is Grain.YEAR and (months := unnamed_months(axis, rows)):
        yield one_value_a_row(axis, rows, months, None)


def _periods_across(header: Grid, grain: Grain, fewest: int) -> Parts | None:
    """The periods that a row names, if they divide rows of this grain."""
    named = parse_dates(header.text(), named=grain is Grain.YEAR)
    counted = [re.fullmatch(r"\D{0,8}(\d\d?)h?", text) for text in header.strings()]
    numbers = np.array([float(match[1]) if match else np.nan for match in counted])
    run = numbers[~np.isnan(numbers)]
    consecutive = len(run) if len(run) and run[0] <= 1 and (np.diff(run) == 1).all() else 0
    if grain is Grain.YEAR and not named.has("year").any():
        if (named.has("month") | named.has("week")).sum() >= fewest or named.has("span").sum() > 1:
            return named
        units = {header_role(text) for text in header.strings()} & {"quarter", "month", "week"}
        if consecutive >= 4 and len(units) == 1:
            return numbered(numbers, units.pop())
        if consecutive in (4, 12, 52, 53):
            return numbered(numbers, {4: "quarter", 12: "month"}.get(consecutive, "week"))
    if grain is Grain.MONTH and consecutive == 31:
        return Parts(len(numbers), {"day": numbers})
    if grain is Grain.DAY and named.has("seconds").sum() >= 24 and not named.has("day").any():
        return named
    hourly = all(re.match(r"(?i)\d|h|stunde|ora", match[0]) for match in counted if match)
    return hours_numbered(numbers) if grain is Grain.DAY and consecutive == 24 and hourly else None


def data_rows(axis: Axis, notes: list[str], ledger: Ledger) -> np.ndarray:
    """The dated rows from the first number to the last. A row between them must be explained."""
    if axis.parts.doubt:
        raise axis.parts.doubt
    _turn_split_years(axis)
    grid, dated = axis.grid, axis.dated[1] > Grain.NONE
    filled = np.flatnonzero(dated & axis.with_numbers)
    weeks = axis.dated[0][(axis.dated[1] == Grain.WEEK) & ~axis.parts.has("weekday")]
    if np.is_busday(weeks.astype("M8[D]"), weekmask="Sun").any():
        notes.append(
            "The weeks are read as epidemiological weeks, which start on Sunday, since only those "
            "have a week 53 where the file has."
        )
    # Coarser rows do not mark the table's ends: any count in a list below may look like a year.
    finest = finest_rows(axis.dated[1][filled], np.ones(len(filled), dtype=bool), [])
    coarser, filled = filled[~finest], filled[finest]
    breaks = np.flatnonzero(~dated)
    start = breaks[breaks < filled[0]].max(initial=-1) + 1
    end = breaks[breaks > filled[-1]].min(initial=len(dated))
    undated = np.flatnonzero(~dated & axis.with_numbers).tolist()
    spelled = axis.parts.spelled() & (axis.parts.has("month") | axis.parts.has("week"))
    skipped: list[int] = []
    usual = _shape(grid.cell(filled[-1], axis.columns[0]))
    for row in undated:
        label = " ".join(grid[row, axis.columns].strings()).strip()
        # A date with a mark of unknown meaning is still a row of data.
        marked = row in (start - 1, end) and len(usual) > 4 and _opens_with(label, usual)
        inside = start <= row < end or (marked and not is_total(label))
        if inside and axis.header and grid.cell(row, axis.columns[0]) == axis.header:
            continue
        if inside and (is_total(label) or not label) and len(skipped) < len(filled) / 3:
            skipped.append(row)
        elif inside or (spelled[row] and (row >= start or axis.value_column is None)):
            raise DeseasonError(
                f"In {axis.place(row)}, {label[:60]!r} is not a date that can be read, yet it has "
                "a value. Correct it, or write the dates like 2020-01-31."
            )
        elif row == end or row - 1 in skipped[-1:] or (row == start - 1 and label[:1].isdigit()):
            skipped.append(row)
    if skipped:
        notes.append(
            f"Rows with numbers but no date are left out ({len(skipped)} in all), such as "
            f"{axis.place(skipped[0])}."
        )
        ledger.enter(grid[skipped])
    rows = start + np.flatnonzero(dated[start:end])
    _check_widths(axis, rows)
    return np.union1d(rows, coarser) if len(coarser) else rows


def _shape(text: str) -> str:
    return re.sub(r"\d", "9", text)


def _opens_with(label: str, shape: str) -> bool:
    return re.match(re.escape(shape) + "[^9]", _shape(label)) is not None


def _turn_split_years(axis: Axis) -> None:
    """In a year such as 2019-20, the months after December belong to 2020."""
    parts = axis.parts
    rows = np.flatnonzero(parts.has("year") & parts.has("month") & ~parts.has("day"))
    year, month = parts["year"][rows], parts["month"][rows]
    same_year, step = np.diff(year) == 0, np.diff(month)
    split = parts.has("split")[rows]
    wraps = (same_year & (np.abs(step) == 11)).sum() > max((~same_year).sum() / 2, 1)
    if len(rows) > 3 and (parts["span"][rows] > 1).all() and np.median(np.abs(step)) == 1:
        raise DeseasonError(
            "The periods of this table overlap, as Jan-Mar and Feb-Apr do, so the month of each "
            "is ambiguous. Name each period by one month."
        )
    if split.any() and not parts.has("span")[rows].any():
        first = month[np.argmin(same_year) + 1] if not same_year.all() else month[0]
        if (step % 12 == 11).sum() > (step % 12 == 1).sum():
            first = first % 12 + 1
        parts.put("year", parts["year"] + 1, parts.has("split") & (parts["month"] < first))
    elif split.any():
        raise DeseasonError(FISCAL_DOUBT)
    elif wraps and len(np.unique(year * 12 + month)) == len(rows):
        raise DeseasonError(
            "The years of this table do not start in January, so the calendar year of each period "
            "is ambiguous. Name the months, and write the years like 2019-20."
        )


def _check_widths(axis: Axis, rows: np.ndarray) -> None:
    """A comma within a number that has no quotes splits it, and moves all that follow."""
    widths = axis.grid.widths
    if widths is None or rows[0] == 0 or axis.grid.separator != "comma":
        return
    width = widths[: rows[0]].max()
    headed = rows[0] == 1 or any(map(header_role, axis.grid[: rows[0], axis.columns].strings()))
    if width < 2 or not headed:
        return
    spilt = (axis.grid[rows, width:].kinds >= Kind.WHOLE).any(axis=1)
    if spilt.any():
        raise DeseasonError(
            f"In {axis.place(rows[spilt.argmax()])} there are more numbers than the header has "
            "columns, as when a decimal or thousands comma has no quotes around it. Save the file "
            "with semicolons, or name every column."
        )


def finest_rows(grain: np.ndarray, observed: np.ndarray, notes: list[str]) -> np.ndarray:
    """The rows of the highest frequency, of a table that mixes several."""
    counts = np.bincount(grain[observed], minlength=len(Grain))
    enough = np.flatnonzero(counts >= min(3, counts.max()))
    finest = Grain(enough[-1])
    if others := [_PERIODS[Grain(g)] for g in np.flatnonzero(counts).tolist() if g != finest]:
        notes.append(
            f"The file mixes frequencies. The highest is taken, the {_PERIODS[finest]} rows; "
            f"{counts.sum() - counts[finest]} {' and '.join(others)} rows are left out."
        )
    return grain == finest
