"""The keys of a long table: the columns that tell its series apart, and their groups of rows."""

import re
from functools import reduce

import numpy as np
import pandas as pd

from analytics.sources.files.axis import Axis
from analytics.sources.files.cells import Grid, Kind, matches
from analytics.sources.files.date_column import SEARCHED
from analytics.sources.files.words import squeezed
from analytics.sources.wording import plain

ID = r"(series|source)?(id|key|code|name)|series|cdid|mnemonic|ticker"
_DIMENSION = (
    ID + r"|geo|refarea|country|region|state|location|variable|indicator|symbol|item|unit|sadj"
)
# What varies where a label is typed again: blanks, hyphens between words, a footnote's mark.
_UNSPOKEN = r"\s|(?<=[a-z])[-_](?=[a-z])|(?:\*+|\(\d\)|(?<![(\d])\d\)|\.)(?=,|$)"


def find_keys(
    axis: Axis,
    rows: np.ndarray,
    labels: list[int],
    numeric: list[int],
    coded: list[int],
    headers: list[str],
) -> tuple[list[int], np.ndarray]:
    """The fewest columns that give each date one row, and the groups of rows that they make."""
    groups = np.zeros(len(rows), dtype=np.int64)
    if not (labels or numeric or coded):
        return [], groups
    stamps, grain = (values[rows] for values in axis.dated)
    instants = stamps.view("int64") - np.nan_to_num(axis.parts["offset"][rows]).astype("int64")
    dates = pd.factorize(instants * 8 + grain)[0]

    def repeats(grouping: np.ndarray) -> int:
        return len(rows) - 1 - int(_combined(grouping, dates).max())

    named = [c for c in labels if re.fullmatch(_DIMENSION, headers[c])]
    # A few repeated dates are mistakes or a change of the clocks, not another series.
    long = bool(dates.max() + 1 < 0.9 * len(rows))
    whole = [
        c for c in numeric[:SEARCHED] if long and (axis.grid[rows, c].kinds == Kind.WHOLE).all()
    ]
    keys: list[int] = []
    tiers = [(labels[:SEARCHED] * long, True), (named, False), (whole, True), (coded * long, True)]
    for tier, needed in tiers:
        codes = {c: axis.grid[rows, c].filled_down().codes() for c in tier}
        while tried := {c: _combined(groups, codes[c]) for c in codes if c not in keys}:
            left = {
                c: repeats(split)
                for c, split in tried.items()
                if groups.max() < split.max() < len(rows) / 2
                and (c in labels or _is_numbering(split, dates))
                and (needed or repeats(split) < repeats(groups) or _in_turn(split, groups, stamps))
            }
            best = min(left, key=lambda c: (left[c], c not in named, tried[c].max()), default=None)
            if best is None:
                break
            if needed and left[best] >= 0.9 * repeats(groups):
                # Of hundreds of series no one column tells many apart, though all together do.
                together = reduce(_combined, (codes[c] for c in left), groups)
                few_rows = together.max() >= len(rows) / 2
                if few_rows or repeats(together) >= 0.1 * repeats(groups):
                    break
            keys.append(best)
            groups = tried[best]
    return sorted(keys), groups


def respelled(
    axis: Axis, rows: np.ndarray, keys: list[int], groups: np.ndarray, notes: list[str]
) -> np.ndarray:
    """Groups such as North and NORTH* as one, unless they share a date."""
    if not keys:
        return groups
    firsts = rows[pd.Series(groups).drop_duplicates().index]
    cells = [
        axis.grid[rows, c].filled_down()[np.searchsorted(rows, firsts)].strings() for c in keys
    ]
    labels = [", ".join(texts) for texts in zip(*cells, strict=True)]
    spellings: dict[str, list[int]] = {}
    for group, label in enumerate(labels):
        spellings.setdefault(re.sub(_UNSPOKEN, "", plain(label)), []).append(group)
    merged = np.arange(len(labels))
    for alike in (alike for alike in spellings.values() if len(alike) > 1):
        dates = axis.dated[0][rows[np.isin(groups, alike)]]
        names = " and ".join(repr(labels[group]) for group in alike)
        if len(np.unique(dates)) == len(dates):
            merged[alike] = alike[0]
            notes.append(f"{names} are read as one series.")
        else:
            notes.append(f"{names} may be one series. They share dates, so they are kept apart.")
    spans = pd.Series(axis.dated[0][rows]).groupby(merged[groups]).agg(["min", "max"])
    ended, begun = (
        spans[spans["max"] < spans["max"].max()],
        spans[spans["min"] > spans["min"].min()],
    )
    if len(ended) == len(begun) == 1 and ended["max"].iloc[0] < begun["min"].iloc[0]:
        notes.append(
            f"{labels[ended.index[0]]!r} ends before {labels[begun.index[0]]!r} begins. If they "
            "are one series, give them one name in the file."
        )
    return pd.factorize(merged)[0][groups]


def is_constant(column: Grid, groups: np.ndarray) -> bool:
    """Whether each group has one text. The first rows nearly always show that it has not."""
    return all(
        _combined(groups[rows], column[rows].codes()).max() == groups[rows].max()
        for rows in (np.s_[:1000], np.s_[:])
    )


def _combined(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return pd.factorize(first * (second.max() + 1) + second)[0]


def _in_turn(split: np.ndarray, groups: np.ndarray, stamps: np.ndarray) -> bool:
    """Whether the new groups follow one another in time, unlike those of a month's code."""
    return bool(np.count_nonzero(np.diff(split[np.lexsort((stamps, groups))])) == split.max())


def is_coded(column: Grid, header: str) -> bool:
    """Codes such as 01.1 or 01.1.1, which would pass for values or dates."""
    text = column[:1000].text()
    telling = matches(text, r"^0\d|\.\d+\.").any() or squeezed(header).endswith("code")
    dotted, dates = matches(text, r"^\d+(?:\.\d\d?)*$"), matches(text, r"^\d+\.\d+\.\d\d$")
    return bool(telling and dotted.mean() > 0.7 and dates.mean() < 0.5)


def _is_numbering(groups: np.ndarray, dates: np.ndarray) -> bool:
    """Numbered series run through most dates; counts that happen to be equal do not."""
    sizes = np.bincount(groups)
    return bool(np.median(sizes) >= 0.5 * (dates.max() + 1) and sizes.std() <= 0.3 * sizes.mean())
