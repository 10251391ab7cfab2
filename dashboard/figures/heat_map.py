"""Indicators against weeks or months, each against its own usual growth."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from markupsafe import Markup

from analytics.series import formats
from analytics.series.frequency import Frequency
from dashboard.templating import rendered

MEANING = (
    "Growth over three months, against each indicator's own usual growth, in standard deviations"
)


class Grade(NamedTuple):
    """Blue and orange can be told apart with any colour blindness, and each has its sign too."""

    name: str
    below: float
    sign: str
    words: str
    colour: str


GRADES = (
    Grade("h0", -2, "−−", "Far below usual", "#d9772b"),
    Grade("h1", -0.75, "−", "Below", "#f6cfa8"),
    Grade("h2", 0.75, "", "Usual", "#f1f2f4"),
    Grade("h3", 2, "+", "Above", "#b3cdea"),
    Grade("h4", math.inf, "++", "Far above", "#5b92d0"),
)
_COLUMNS = {Frequency.WEEKLY: (26, "W-SUN"), Frequency.MONTHLY: (24, "MS")}


def grade_of(heat: float) -> Grade:
    return next(each for each in GRADES if heat < each.below)


@dataclass(frozen=True, eq=False)
class HeatMap:
    """`rows` have each indicator's title and its `heat` by date."""

    rows: Sequence[tuple[str, pd.Series]]
    by: Frequency
    end: pd.Timestamp | None = None

    @cached_property
    def table(self) -> pd.DataFrame:
        """The latest dates by the rows. It is empty if none has enough history."""
        ends = [each.loc[: self.end].last_valid_index() for _, each in self.rows]
        if (last := max(filter(None, ends), default=None)) is None:
            return pd.DataFrame()
        count, rule = _COLUMNS[self.by]
        dates = pd.date_range(end=last, periods=count, freq=rule, name="date", unit="us")
        columns = [each.reindex(dates).to_numpy() for _, each in self.rows]
        return pd.DataFrame(columns, [title for title, _ in self.rows], dates).T

    @property
    def dates(self) -> list[tuple[str, str]]:
        """Short, where a month or a quarter begins, and in full."""
        found = []
        for date in self.table.index:
            opens = date.day <= 7 if self.by is Frequency.WEEKLY else date.month % 3 == 1
            short = f"{date:%Y}" if date.month == 1 else f"{date:%b}"
            found.append((short * opens, formats.period(date, self.by)))
        return found

    def html(self, links: Sequence[str], numbers: bool) -> Markup:
        def cell(heat: float) -> str:
            if math.isnan(heat):
                return "<td></td>"
            grade, text = grade_of(heat), formats.number(heat, 1, True)
            return f'<td class="{grade.name}" title="{text}">{text if numbers else grade.sign}</td>'

        none = f'<td colspan="{len(self.table)}">No figures for these {self.by.unit}s</td>'
        rows = self.table.to_numpy().T
        cells = [Markup(none if np.isnan(row).all() else "".join(map(cell, row))) for row in rows]
        lines = zip(self.table.columns, links, cells, strict=True)
        return rendered("heat_map", map=self, lines=lines, grades=GRADES, numbers=numbers)
