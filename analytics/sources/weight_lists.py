"""Weights as offices list them, and which series each belongs to."""

import difflib
import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, zip_longest
from os import PathLike

import numpy as np
import pandas as pd

from analytics.errors import DeseasonError
from analytics.sources.files.unpack import open_file
from analytics.sources.files.words import squeezed
from analytics.sources.options import ReadOptions
from analytics.sources.wording import plain, says_adjusted

_YEAR = r"(?<![\d.,])((?:19|20)\d\d)(?![\d,]|\.\d)"
_NUMBER = r"[-+]?[.,]?\d[\d.,' ]*(?:[eE][-+]?\d+)? ?[%‰]?"
_WEIGHT = r"weight|share|importance|gewicht|wagung|anteil|poids|ponder|pes[oi]|wag[ai]|vikt"
_CODE = r"^(\w*\d[\w.]*)(?![.,]\d)\W+(.+)"
_LIKE_A_CODE = r"[A-Za-z_]*\d[\w.+/-]*|[A-Z]{1,8}(?:\.\w+)*(?=$|\.? [A-Z][a-z])"
_FOOTNOTE = r"(?<=[^\W\d]) ?(?:\(\d\)|\d\)|[¹²³])$"
_LONGEST_CODE, _MOST_LISTED = 60, 100_000
_NONE = "No weights were found. Give a name and a number on each line."
# A column of groups repeats most of its words; one of names only the odd "Other".
_GROUPED = 0.7
# Similar names are offered for the user to pick from, and are never taken unasked.
_SUGGESTED = 300


@dataclass(frozen=True, eq=False)
class WeightList:
    """One row for each item, in the order of the list.

    Attributes:
        labels: Each item's name first, and then its codes or other names.
        values: A column for each year or, for fixed weights, one with a heading.
        others: The headings of further columns of numbers, which might be the weights.
    """

    labels: list[tuple[str, ...]]
    values: pd.DataFrame
    groups: list[str]
    others: list[str]

    @property
    def yearly(self) -> bool:
        return self.values.shape[1] > 1

    def matches(self, names: Collection[str]) -> dict[str, int]:
        """The row of each name, where a label is that name, its code or its words, and only its."""
        found: dict[str, int] = {}
        # Where both sides write their codes with dots, 1.1 is not 11.
        dotted = {key for name in names for key in _keys(name, False, True) if "." in key}
        dots = any(dotted & _keys(label, False, True) for own in self.labels for label in own)
        # The column with most of the names comes first: a level or a rank may look like a code.
        known = {key for name in names for key in _keys(name, True, dots)}
        columns = [*zip_longest(*self.labels, fillvalue="")]
        main = max(
            columns,
            key=lambda column: len(known & {k for c in column for k in _keys(c, True, dots)}),
            default=(),
        )
        for listed, exact in ([*zip(main)], True), (self.labels, True), (self.labels, False):
            rows: dict[str, set[int]] = {}
            for row, labels in enumerate(listed):
                for key in (k for label in labels for k in _keys(label, exact, dots)):
                    rows.setdefault(key, set()).add(row)
            fitting = {
                name: {row for key in _keys(name, exact, dots) for row in rows.get(key, ())}
                - set(found.values())
                for name in names
                if name not in found
            }
            claims = Counter(row for each in fitting.values() for row in each)
            only = {name: min(each) for name, each in fitting.items() if self._are_one(each)}
            found |= {name: row for name, row in only.items() if claims[row] == 1}
        return found if 2 * len(found) >= len(names) else max(found, self._within(names), key=len)

    def of(self, rows: Mapping[str, int]) -> pd.Series | pd.DataFrame:
        """The weight of each series in these rows, or a table with a row for each year."""
        values = self.values.iloc[list(rows.values())].set_axis(list(rows))
        return values.T if self.yearly else values.iloc[:, 0]

    def _are_one(self, rows: set[int]) -> bool:
        """A list may repeat its total above the special aggregates."""
        return len(rows) == 1 or len(self.values.iloc[list(rows)].drop_duplicates()) == 1

    def _within(self, names: Collection[str]) -> dict[str, int]:
        """Where a code stands between the same marks in many names, as SA0 does in CUUR0000SA0.

        Agencies adjust only some series, so of several such families the largest is unadjusted.
        """
        rows = {
            label.casefold(): row
            for row, own in reversed([*enumerate(self.labels)])
            for label in own
        }
        families: dict[tuple[str, str], dict[str, int]] = {}
        for name in (each for each in names if len(each) <= _LONGEST_CODE):
            text = name.casefold()
            for start, end in combinations(range(len(text) + 1), 2):
                if end - start > 1 and (row := rows.get(text[start:end])) is not None:
                    families.setdefault((text[:start], text[end:]), {})[name] = row
        raw = (found for marks, found in families.items() if not says_adjusted(" ".join(marks)))
        return max((found for found in raw if len(found) > 2), key=len, default={})

    def code_of(self, name: str, row: int) -> str:
        """The first label of its row, or else of the series, that is written like a code.

        A short name in capitals is too, so a code with digits comes first.
        """
        found = (re.match(_LIKE_A_CODE, label) for label in (*self.labels[row], name))
        codes = [match[0] for match in found if match]
        return min(codes, key=lambda code: not re.search(r"\d", code), default="")

    def title_of(self, name: str, row: int) -> str:
        """The name of a series or, where that is only a code, the words of its row."""
        words = (
            label
            for label in (name, *self.labels[row])
            if re.search(r"[^\W\d]{3}", label) and not re.fullmatch(r"\S*\d\S*|[A-Z_]{3,8}", label)
        )
        return next(words, name)

    def nearest(self, name: str, rows: Collection[int]) -> list[int]:
        def likeness(row: int) -> float:
            return difflib.SequenceMatcher(None, plain(name), plain(self.labels[row][0])).ratio()

        return sorted(rows, key=likeness, reverse=True)[:_SUGGESTED]


def cells_of(file: str | PathLike[str] | bytes) -> list[list[str]]:
    """The largest sheet of a list, such as of weights or of holidays."""
    grid = max(open_file(file, ReadOptions()).sheets.values(), key=lambda grid: grid.at.size)
    if grid.at.size > _MOST_LISTED:
        raise DeseasonError(f"That list has more than {_MOST_LISTED:,} cells. Give a shorter one.")
    return [grid[row].text().to_pylist() for row in range(len(grid.at))]


def read_weights(
    rows: Sequence[Sequence[str]], names: Collection[str], column: str = ""
) -> WeightList:
    """From cells with the items down or across, and the years across, down or not given.

    The `names` of the series show where the items stand. `column` picks among columns of numbers.
    """
    cells = pd.DataFrame(rows, dtype=object).fillna("")
    known = {key for name in names for key in _keys(name, False)}
    is_name = {cell: not known.isdisjoint(_keys(cell, False)) for cell in {*cells.to_numpy().flat}}
    named = cells.map(is_name.__getitem__)
    numeric = cells.map(lambda cell: bool(re.fullmatch(_NUMBER, cell)))
    marks = named if named.any(axis=None) else (cells != "") & ~numeric
    if marks.sum(axis=1).max() > marks.sum().max():
        cells, marks, numeric = cells.T, marks.T, numeric.T
    if not marks.any(axis=None):
        raise DeseasonError(_NONE)
    counting = cells.apply(_counts_lines)
    # Levels and the numbers of the lines may look like codes, but like fewer different ones.
    at = (cells.where(marks).nunique() - counting / 2).idxmax()
    beside = numeric.drop(columns=at)
    dated = cells.map(lambda cell: bool(re.fullmatch(_YEAR, cell)))
    is_item = (beside & ~dated).any(axis=1) | (beside.any(axis=1) & marks[at])
    if not (is_item := is_item & (cells[at] != "")).any():
        raise DeseasonError(_NONE)
    body = cells[is_item]
    above = cells.loc[: body.index[0]].iloc[:-1]
    numbers = [n for n in beside if 2 * numeric.loc[body.index, n].sum() > (body[n] != "").sum()]
    years = next((n for n in body if n != at and body[n].str.match(_YEAR).all()), None)
    years = years if body[at].duplicated().any() else None
    numbers = [n for n in numbers if n != years]
    if not numbers:
        raise DeseasonError(_NONE)
    if len(numbers) > 1:
        # A row of units, the same over each column, would hide the years above it.
        above = above[above[numbers].nunique(axis=1) > 1]
    headings = {n: next((cell for cell in above[n][::-1] if cell), "") for n in cells}
    by_year = {n: int(m[1]) for n in numbers if (m := re.search(_YEAR, headings[n]))}
    # A table of prices has many columns a year, and may have the weights beside them.
    named_so = sum(bool(re.search(_WEIGHT, plain(headings[n]))) for n in numbers)
    if (count := len(set(by_year.values()))) > 1 and (named_so != 1 or len(by_year) < 3 * count):
        values, others = _by_year(body, by_year), []
    else:
        titles = {headings[n] or f"Column {n + 1}": n for n in numbers}
        likely = (title for title in titles if re.search(_WEIGHT, plain(title)))
        last = max(reversed(titles), key=lambda title: not counting[titles[title]])
        title = column if column in titles else next(likely, last)
        values, others = _numbers(body[[titles[title]]]).set_axis([title], axis=1), [*titles]
        by_year = {titles[title]: 0}
    if years is not None:
        values = _pivoted(values.iloc[:, 0], body[at], body[years])
        body = body.drop_duplicates(at)
    texts = [n for n in body if n not in (at, years, *by_year) and not counting[n]]
    grouping = (
        n for n in texts if n not in numbers and 1 < body[n].nunique() <= _GROUPED * len(body)
    )
    group = next(grouping, None)
    labels = body[[at, *(n for n in texts if n != group)]].itertuples(index=False)
    return WeightList(
        [tuple(filter(None, each)) for each in labels],
        values.reset_index(drop=True),
        [""] * len(body) if group is None else list(body[group]),
        others if len(others) > 1 else [],
    )


def weights_of(
    rows: Sequence[Sequence[str]],
    names: Sequence[str],
    also: Mapping[str, Sequence[str]] = {},
    column: str = "",
) -> tuple[WeightList, dict[str, int]]:
    """The list, and each series' row in it. What a series is `also` called may be on the list."""

    def under(called: Sequence[str]) -> tuple[WeightList, dict[str, int]]:
        listed = read_weights(rows, called, column)
        found = listed.matches(called)
        return listed, {n: found[c] for n, c in zip(names, called, strict=True) if c in found}

    readings, refusals = [], []
    for called in (names, *zip_longest(*(also.get(name, ()) for name in names), fillvalue="")):
        try:
            readings.append(under(called))
        except DeseasonError as error:
            refusals.append(error)
        if readings and 2 * len(readings[-1][1]) >= len(names):
            break
    else:
        if refusals:
            raise refusals[0]
        del readings[1:]
    listed, found = readings[-1]
    more = {row: also.get(name, ()) for name, row in found.items()}
    labels = [tuple(dict.fromkeys((*own, *more.get(n, ())))) for n, own in enumerate(listed.labels)]
    return replace(listed, labels=labels), found


def _by_year(body: pd.DataFrame, years: dict[int, int]) -> pd.DataFrame:
    values = _numbers(body[list(years)]).T.groupby(list(years.values()))
    if (differing := (values.nunique() > 1).any(axis=1)).any():
        raise _twice(differing.idxmax())
    return values.first().T


def _pivoted(values: pd.Series, items: pd.Series, dates: pd.Series) -> pd.DataFrame:
    years = dates.str[:4].astype(int)
    each = values.groupby([items, years])
    if (differing := each.nunique() > 1).any():
        raise _twice(differing.idxmax()[1])
    return each.first().unstack().loc[items.unique()].rename_axis(columns=None)


def _twice(year: int) -> DeseasonError:
    return DeseasonError(f"An item has several different weights for {year}. Keep one a year.")


def _numbers(cells: pd.DataFrame) -> pd.DataFrame:
    """Weights may have any scale, so 13.691 does harm only if it is read unlike its neighbours."""
    bare = cells.map(lambda c: re.sub(r"[' %‰]", "", c) if re.fullmatch(_NUMBER, c) else "")
    text = " ".join(bare.to_numpy().ravel())
    comma = bool(re.search(r",(?!\d{3}\b)|\.\d{3}[.,]|(?<![\d,])0,", text))
    if not comma and "." not in text and not re.search(r",\d{3},", text):
        # Whole numbers beside 12,345 make it thousands, unless they are only the total.
        comma = not re.search(r"(?<![\d,])(?!(?:0|100|1000)\b)\d+(?![\d,])", text)
    # So do mostly whole numbers beside 1.000, if no point can only be a decimal mark.
    pointed = [number for number in text.split() if "." in number]
    if (
        pointed
        and "," not in text
        and len(re.findall(r"(?<!\S)[1-9]\d*(?!\S)", text)) > len(pointed)
    ):
        comma |= all(re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", number) for number in pointed)
    thousands, mark = (".", ",") if comma else (",", ".")
    plainly = bare.map(lambda cell: cell.replace(thousands, "").replace(mark, "."))
    return plainly.apply(pd.to_numeric, errors="coerce").replace([np.inf, -np.inf], np.nan)


def _keys(label: str, exact: bool, dots: bool = False) -> set[str]:
    parts = [label]
    if not exact:
        parts += [*label.split(":"), re.sub(_FOOTNOTE, "", label)]
        parts += [piece for part in parts for m in re.findall(_CODE, part.strip()) for piece in m]
        # A spreadsheet drops the zero of 01.1. Without dots, 011 would turn into 11.
        parts += [part[1:] for part in parts if dots and re.fullmatch(r"0\d[\d.]*", part)]
    pieces = (re.split(r"(?<=\d)\.(?=\d)", part) if dots else [part] for part in parts)
    return set(filter(None, (".".join(map(squeezed, each)) for each in pieces)))


def _counts_lines(cells: pd.Series) -> bool:
    """Whether its numbers are just 1, 2, 3 and so on."""
    numbers = [cell for cell in cells if re.fullmatch(_NUMBER, cell)]
    return len(numbers) > 3 and numbers == [str(n + 1) for n in range(len(numbers))]


def read_names(rows: Sequence[Sequence[str]], names: Collection[str]) -> dict[str, str]:
    """The title of each series, from a list with its code in one column and its name in another."""
    labels = [tuple(filter(None, row)) for row in rows if sum(map(bool, row)) > 1]
    listed = WeightList(labels, pd.DataFrame({"row": range(len(labels))}), [], [])
    titles = {name: listed.title_of(name, row) for name, row in listed.matches(names).items()}
    if not (titles := {name: title for name, title in titles.items() if title != name}):
        raise DeseasonError(
            "That list names none of the series. Give a code and a name on each line."
        )
    return titles
