"""All the date rules that are tried, and a quick look at every one of them at once.

    z(t, L) = the sum of the noise's scores on the L days from t, in standard errors
    a rule's figure = Σ over its occurrences of z, cut at ±4, over the root of their number

In weekly data each day has the score of its week.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from analytics.adjustment.problem import Problem
from analytics.adjustment.shared.ruled import almanac_of
from analytics.calendars.named_feasts import FEASTS
from analytics.calendars.rules import (
    NEVER,
    Anchor,
    DayNumbers,
    Feast,
    MonthDay,
    Move,
    NthWeekday,
    Rule,
)
from analytics.kernels.compiler import Array
from analytics.series import weeks

LENGTHS = (1, 2, 3, 4, 5, 7)
# From before Carnival to after Corpus Christi; and a month around other feasts.
_AROUND_EASTER, _AROUND_FEASTS = range(-56, 64), range(-30, 22)
_MOVES = [Move(to, side) for to in ("working day", "weekday") for side in ("before", "after")]
# No single shock can carry a rule past the screen.
_CUT = 4.0
# A rule is worth a closer look from this figure on; and so many of each family get one.
_PROMISING, _SHORTLIST = 4.0, 30


@dataclass(frozen=True, eq=False)
class _Family:
    """Each of the anchors, which have a row of `days`, with each offset and length."""

    anchors: Sequence[Anchor]
    days: DayNumbers
    offsets: range
    lengths: Sequence[int] = LENGTHS

    @property
    def cost(self) -> float:
        """The log of the number of its rules: what picking the best of them gains by chance."""
        return float(np.log(len(self.anchors) * len(self.offsets) * len(self.lengths)))


class Screen:
    def __init__(self, problem: Problem) -> None:
        self._problem, self.almanac = problem, almanac_of(problem)
        days, rows = problem.days, problem.days.rows[: problem.n]
        self._origin = int(days.dates[:1].to_numpy("datetime64[D]").astype(np.int64)[0])
        # The period in which each day counts, or n if in none.
        self._period = np.full(len(days), problem.n)
        if problem.by_day:
            self._period[rows] = np.arange(problem.n)
            if not days.open.all():
                open_days = np.flatnonzero(days.open & (days.off < 0.99))
                later = np.searchsorted(open_days, np.arange(len(days)))
                self._period = self._period[open_days[later.clip(max=len(open_days) - 1)]]
        else:
            first = rows - weeks.days_before(problem.spec.week_label or "start")
            self._period[first[:, None] + np.arange(7)] = np.arange(problem.n)[:, None]
        self._families = list(self._all())

    def column(self, rule: Rule) -> Array:
        """How many of the rule's days each observed period holds."""
        at, n = self.almanac.days(rule) - self._origin, self._problem.n
        periods = self._period[at[(at >= 0) & (at < len(self._period))]]
        return np.bincount(periods, minlength=n + 1)[:n].astype(float)

    def promising(self, scores: Array, variances: Array) -> dict[Rule, float]:
        """The rules that stand out most, each with the cost of its family."""
        z, found = {n: self._windows(scores, variances, n) for n in LENGTHS}, {}
        for family in self._families:
            at = family.days[:, None] + np.array(family.offsets)[:, None] - self._origin
            at = at.clip(0, len(self._period) - 1)
            seen = np.maximum(np.count_nonzero(z[1][at], axis=2), 1)
            figures = np.abs([z[n][at].sum(axis=2) for n in family.lengths]) / np.sqrt(seen)
            passed = np.flatnonzero(figures > _PROMISING)
            best = passed[np.argsort(-figures.ravel()[passed], kind="stable")[:_SHORTLIST]]
            for n, a, o in zip(*np.unravel_index(best, figures.shape), strict=True):
                found[Rule(family.anchors[a], family.offsets[o], family.lengths[n])] = family.cost
        return found

    def _windows(self, scores: Array, variances: Array, length: int) -> Array:
        total, variance = (
            np.convolve(np.append(each, 0.0)[self._period], np.ones(length))[length - 1 :]
            for each in (scores, variances)
        )
        z = total / np.sqrt(np.maximum(variance, 1e-12))
        # Neighbouring scores are not independent, so the spread is measured.
        spread = 1.4826 * np.median(np.abs(z[variance > 0])) + 1e-9
        return np.clip(z / spread, -_CUT, _CUT).astype(np.float32)

    def _all(self) -> Iterator[_Family]:
        problem = self._problem
        # A week does not show which of its weekdays counted, nor how many.
        runs = LENGTHS if problem.by_day else (1,)
        weekdays = [NthWeekday(n, day) for n in (1, 2, 3, 4, -1) for day in range(7)]
        dates = (*range(1, 32), *range(-1, -8, -1))
        moved = [MonthDay(day, None, move) for move in _MOVES for day in dates]
        yield self._family([MonthDay(day) for day in dates], range(1))
        yield (by_date := self._family(moved, range(-2, 4), runs))
        yield (by_weekday := self._family(weekdays, range(-4, 5), runs))
        if "year" not in problem.cycles:
            return
        # A plain date of one month belongs to the annual pattern.
        yield _in_each_month(replace(by_date, offsets=range(1), lengths=(1,)))
        yield _in_each_month(by_weekday)
        yield self._family([Feast(name) for name in FEASTS[:2]], _AROUND_EASTER)
        own = [h.name for h in problem.calendar.holidays if h.is_festival]
        names = dict.fromkeys((*own, *FEASTS[2:]))
        yield self._family([Feast(name) for name in names], _AROUND_FEASTS)

    def _family(
        self, anchors: Sequence[Anchor], offsets: range, lengths: Sequence[int] = LENGTHS
    ) -> _Family:
        rows = list(map(self.almanac.anchors, anchors))
        days = np.full((len(rows), max(map(len, rows))), NEVER)
        for into, row in zip(days, rows, strict=True):
            into[: len(row)] = row
        return _Family(anchors, days, offsets, lengths)


def _in_each_month(family: _Family) -> _Family:
    anchors = [
        NthWeekday(a.n, a.weekday, month)
        if isinstance(a, NthWeekday)
        else MonthDay(a.day, month, a.move)
        for a, month in product(family.anchors, range(1, 13))
        if not isinstance(a, Feast)
    ]
    days = family.days.reshape(len(family.anchors), -1, 12).transpose(0, 2, 1)
    return replace(family, anchors=anchors, days=days.reshape(len(anchors), -1))
