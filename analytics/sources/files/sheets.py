"""The sheets of a file: which one is read, which continue it, and which are left out."""

import re
from collections.abc import Callable, Iterable
from itertools import pairwise

import numpy as np
import pandas as pd

from analytics.errors import DeseasonError
from analytics.sources.files.axis import FISCAL, FISCAL_DOUBT, Axis
from analytics.sources.files.cells import Grid, Kind, matches
from analytics.sources.files.choice import listed
from analytics.sources.files.date_column import SEARCHED
from analytics.sources.files.date_parts import Grain
from analytics.sources.files.layout import find_axis
from analytics.sources.files.reshape import untangled, with_year
from analytics.sources.files.timeline import frequency_of
from analytics.sources.options import ReadOptions
from analytics.sources.wording import plain

# A numbered quarter, half or month of a year such as 2023/24 is fiscal without saying so.
_SPLIT_YEAR, _NUMBERED = r"\d{4}[-/](?:\d\d){1,2}", r"[qhmpt]\d\d?"
_FISCAL_LABEL = rf"{FISCAL}|^{_SPLIT_YEAR}\W*{_NUMBERED}$|^{_NUMBERED}\W+{_SPLIT_YEAR}$"


def dated_sheets(
    sheets: dict[str, Grid], options: ReadOptions, adjusted: dict[str, bool | None]
) -> dict[str, Axis]:
    """The sheets that hold dated numbers, the one to read first."""
    if options.sheet is not None and "" not in sheets:
        names = list(sheets)
        sheets = {n: grid for n, grid in sheets.items() if n.casefold() == options.sheet.casefold()}
        if not sheets:
            raise DeseasonError(
                f"There is no sheet {options.sheet!r}. Choose from {listed(names)}."
            )
    axes = {name: axis for name, grid in sheets.items() if (axis := _axis(grid, name, options))}
    if not axes:
        numbers = any((grid.kinds >= Kind.WHOLE).any() for grid in sheets.values())
        cells = (text for grid in sheets.values() for text in grid[:SEARCHED, :SEARCHED].strings())
        if numbers and sum(bool(re.search(_FISCAL_LABEL, plain(text))) for text in cells) > 2:
            raise DeseasonError(FISCAL_DOUBT)
        if not numbers and _most_lines(sheets.values()) == 1:
            raise DeseasonError(
                "No numbers were found: the file has only a header. Add rows of dates and "
                "values, or download it again for a span that has data."
            )
        raise DeseasonError(
            "No dates with numbers beside them were found in the file. Give it a column of "
            "dates such as 2020-01-31, with the year."
            if numbers
            else "No numbers were found in the file. Give it a column of dates and one of values."
        )
    if all(map(_is_header, axes.values())):
        raise DeseasonError("The file has a row of dates but no values. Add the values below it.")
    axes = dict(sorted(axes.items(), key=lambda item: -item[1].strength))
    if adjusted[best := next(iter(axes))]:
        rivals = [n for n in axes if is_table(axes[n]) and _grain(axes[n]) >= _grain(axes[best])]
        axes = {name: axes[name] for name in rivals if adjusted[name] is False} | axes
    order = next(
        (a.parts.order for a in axes.values() if a.parts.order and not a.parts.doubt), None
    )
    for name, axis in axes.items():
        # A few days do not show whether day or month comes first, but the other sheets do.
        if order and axis.parts.order and (axis.parts.doubt or not is_table(axis)):
            ordered = options.model_copy(update={"date_order": order})
            axes[name] = _axis(sheets[name], name, ordered) or axis
    return axes


def _axis(sheet: Grid, name: str, options: ReadOptions) -> Axis | None:
    sheet = untangled(sheet)
    axis = find_axis(sheet, options)
    if axis is None and (with_its_year := with_year(sheet, name)):
        axis = find_axis(with_its_year, options)
        return axis if axis and _grain(axis) > Grain.YEAR else None
    return axis


def _most_lines(sheets: Iterable[Grid]) -> int:
    return max((int(grid.kinds.any(axis=1).sum()) for grid in sheets), default=0)


def _is_header(axis: Axis) -> bool:
    """A lone row whose numbers are all years has dates where its values seem to be."""
    rows = np.flatnonzero(axis.with_numbers & (axis.dated[1] > Grain.NONE))
    if len(rows) != 1:
        return False
    cells = axis.grid[rows[0]]
    return bool(matches(cells[cells.kinds >= Kind.WHOLE].text(), r"^(?:19|20)\d\d$").all())


def is_table(axis: Axis) -> bool:
    """A cover sheet has a date or two of its own."""
    return axis.strength >= 3


def sequels(
    axes: dict[str, Axis],
    sheet: str,
    frame: pd.DataFrame,
    read: Callable[[str, list[str]], pd.DataFrame],
    notes: list[str],
) -> dict[str, pd.DataFrame]:
    """The sheets that continue the series of `frame`, where each sheet has its own years.

    Sheets named alike, as Raw 2020 and Raw 2021 are, belong together whatever the others hold.
    """
    if len(axes) < 2:
        return {}
    alike = [name for name in axes if re.sub(r"\d", "", name) == re.sub(r"\d", "", sheet)]
    # Months may be written as days on one sheet only. A sheet of years is a summary.
    least = min(_grain(axes[sheet]), Grain.QUARTER)
    names = [name for name in axes if _grain(axes[name]) >= least]
    for kept in (names, [name for name in names if name in alike]):
        tables = [axes[name] for name in kept if name == sheet or is_table(axes[name])]
        if _follow_in_time(tables):
            break
    else:
        return {}
    found, frequency = {}, frequency_of(pd.DatetimeIndex(frame.index))
    series = {str(name).casefold() for name in frame}
    for name in (name for name in kept if name != sheet):
        short = not is_table(axes[name])
        # A lone number without a name, on a sheet of another kind, may be anything.
        wanted = series - {"value"} if short and name not in alike else series
        if short and not _follow_in_time([*tables, axes[name]]):
            continue
        try:
            more = read(name, told := list[str]())
        except DeseasonError as error:
            if name in alike and (not short or re.search(r"\d{4}", name)):
                raise _on_sheet(error, name) from None
            continue
        # Two dates have no frequency, but their spelling shows it.
        same = _grain(axes[name]) == _grain(axes[sheet])
        if not short:
            same = frequency_of(pd.DatetimeIndex(more.index)) in (frequency, None)
        if same and wanted & {str(name).casefold() for name in more}:
            found[name] = more
            notes += told
            tables += [axes[name]] if short else []
    return found


def _on_sheet(error: DeseasonError, name: str) -> DeseasonError:
    return DeseasonError(f"Sheet {name!r}: {error}") if type(error) is DeseasonError else error


def _grain(axis: Axis) -> int:
    return int(axis.dated[1][axis.with_numbers].max())


def _follow_in_time(axes: Iterable[Axis]) -> bool:
    """Whether these sheets each cover a span of their own."""
    spans = []
    for axis in axes:
        stamps = axis.dated[0][axis.with_numbers & (axis.dated[1] == _grain(axis))]
        spans.append((np.min(stamps), np.max(stamps)))
    return all(earlier[1] < later[0] for earlier, later in pairwise(sorted(spans)))


def unread_sheets(
    sheets: dict[str, Grid], axes: dict[str, Axis], read: list[str], options: ReadOptions
) -> list[str]:
    """Notes that name every other sheet that is not empty."""
    others = [name for name, grid in sheets.items() if name not in read and grid.kinds.any()]
    notes = []
    if dated := [name for name in others if name in axes]:
        notes.append(f"The sheet {read[0]!r} is read. There are also dates in {listed(dated)}.")
    if undated := [name for name in others if name not in axes]:
        which = "Other sheets" if options.sheet else "Sheets without dated numbers"
        notes.append(f"{which} are left out: {listed(undated)}.")
    return notes
