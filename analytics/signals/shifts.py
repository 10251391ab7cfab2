"""Sudden moves to a new level, which a forecast must start from and not learn from.

A forecast leans on the means of the last month, quarter and year. After a shift those lie at the
old level, and would pull it back there. So the values before each shift are moved by its size:

    z'(t) = z(t) + Σ over shifts after t of (median of the month after - median of the month before)
"""

from typing import NamedTuple

import numpy as np

from analytics.kernels.compiler import Array
from analytics.signals.course import Course
from analytics.signals.forecast import moving_mean, usual_size
from analytics.signals.surprise import Surprise

# In usual changes from one step to the next. Noise does not get this far and stay there.
_SUDDEN = 4.0
# A level has lasted once it has been seen for a week of days, or in this many longer periods.
_LASTED = 2
# The fewest values whose median is not that of one odd value.
_FEWEST = 3


class Shifts(NamedTuple):
    """On the scale of `Course.levels`.

    Attributes:
        offsets: What brings each row to today's level, by the shifts that have lasted.
        open: The size of a surprise, which may yet be undone; otherwise 0.
        lasted: Whether that surprise is among the offsets.
        spread: The standard deviation since then, of which the calm before tells nothing.
    """

    offsets: Array
    open: float
    lasted: bool
    spread: float


def shifts(course: Course, surprise: Surprise | None) -> Shifts:
    rows, values, _, week = course.days
    z, month = course.scaled(values), max(course.steps.month * week, _FEWEST)
    offsets, end, size, lasted = np.zeros(len(course.dates)), len(z), 0.0, False
    if surprise:
        end = int(rows.searchsorted(course.dates.get_loc(surprise.date)))
        size = _size(z, end, month)
        if lasted := len(z) - end >= max(week, _LASTED):
            offsets[: rows[end]] += size
    for start, settled in _settled(z[:end], week, month, course.steps.year * week):
        offsets[: rows[start]] += settled
    return Shifts(offsets, size, lasted, float(z[end:].std()) if lasted else 0.0)


def _size(z: Array, start: int, month: int) -> float:
    return float(np.median(z[start:][:month]) - np.median(z[:start][-month:]))


def _settled(z: Array, week: int, month: int, year: int) -> list[tuple[int, float]]:
    """The start and size of each that is a month old, and within reach of the forecast's means."""
    if len(z) < 4 * month:
        return []
    z, means = z.copy(), moving_mean(z, week)
    # That of place t is from the step that ends before t to the step that starts there.
    moves = np.zeros(len(z))
    moves[week : len(z) - week + 1] = means[2 * week - 1 :] - means[week - 1 : -week]
    least, found = _SUDDEN * usual_size(moves[-3 * year :], 3 * year)[0], []
    moves[: max(len(z) - year - month, month)] = moves[len(z) - month + 1 :] = 0
    while abs(moves[start := int(np.abs(moves).argmax())]) > least:
        size = _size(z, start, month)
        if np.sign(moves[start]) * size > max(least, abs(moves[start]) / 2):
            found.append((start, size))
            z[:start] += size
        moves[max(start - week + 1, 0) : start + week] = 0
    return found
