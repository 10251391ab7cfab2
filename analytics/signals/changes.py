"""The change between two spans, with its usual size and the range of its revision.

The level's standard error is far too wide for a change, since most of it is common to both spans.
What is revised is the part of today's movement that later years show to be seasonal:

    (half the range)² = (a size)² + (b change)² + (c error of the factors)² + (d holidays)²

That size is the root mean square of such changes. The usual size is their standard deviation in
calm times, so that neither steady growth nor a crisis passes for ups and downs.
"""

from dataclasses import astuple, dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.adjustment.shared.turbulence import within
from analytics.kernels.compiler import Array
from analytics.signals.course import Course
from analytics.signals.forecast import usual_size

# Nine changes in ten lie within this many of their usual sizes.
_USUAL = 1.645
# A base below this share of the level of the year before is near zero.
_NEAR_ZERO = 0.1
# The usual size is that of this many years, or of this many steps if that is more.
_YEARS, _STEPS = 3, 36
_FEWEST_CHANGES = 4
# Not every method marks turbulent times. A series that mostly moves by under a tenth in a step is
# in one when it has doubled or halved.
_STEADY, _CRISIS = 0.1, 2.0
# a to d for spans a week, a month, a quarter and a year apart; those are revised alike, so hardly
# at all. The second table is for a result without the structural method's standard errors.
_BY_THE_MODEL = np.array(
    [
        (0.21, 0.17, 0.1, 0.26),
        (0.19, 0.12, 0.24, 0.26),
        (0.06, 0.05, 0.57, 0.2),
        (0.01, 0.01, 0.2, 0.3),
    ]
)
_BY_SIZE = np.array(
    [(0.33, 0.2, 0, 0.26), (0.33, 0.2, 0, 0.26), (0.3, 0.1, 0, 0.2), (0.06, 0.05, 0, 0.3)]
)
_DAYS_APART, _YEAR_APART = (7, 28, 91), range(357, 372)
# Their factors follow the last years more closely than the structural method's.
_OTHER_METHODS, _OTHER_METHODS_FOR_MONTHS = 1.2, 2.3


@dataclass(frozen=True)
class Change:
    """In percent, or else in the series' units.

    Once revised, it lies between `lower` and `upper` nine times in ten. `usual` is the standard
    deviation of such changes in calm times.
    These three are NaN if the series is too short to tell.
    """

    change: float
    lower: float
    upper: float
    usual: float
    percent: bool

    @property
    def is_usual(self) -> bool:
        return not abs(self.change) > _USUAL * self.usual


class Span(NamedTuple):
    """Open rows of a course, with weights that add up to 1."""

    rows: np.ndarray
    weights: Array

    @classmethod
    def of(cls, course: Course, rows: np.ndarray, weights: Array | None = None) -> "Span":
        weights = np.ones(len(rows)) if weights is None else weights
        known = (rows >= 0) & ~np.isnan(course.values[rows])
        return cls(rows[known], weights[known] / (weights[known].sum() or 1))

    def mean(self, values: Array) -> float:
        return float(values[self.rows] @ self.weights) if len(self.rows) else np.nan


def assessed(
    result: Adjustment, before: pd.Series, after: pd.Series, total: bool = False, rate: bool = False
) -> Change:
    """Between two spans, each given as a weight for its dates.

    An adjusted `total` is that of a period of average length. A `rate` changes by points.
    """
    course = Course.of(result)
    first, second = (
        Span.of(course, course.dates.get_indexer(each.index), each.to_numpy(float))
        for each in (before, after)
    )
    found = between(course, first, second, not rate and in_percent(course, [first]))
    if found.percent or not total:
        return found
    size = (before.sum() + after.sum()) / 2
    change, lower, upper, usual = (float(size * each) for each in astuple(found)[:4])
    return Change(change, lower, upper, usual, percent=False)


def in_percent(course: Course, bases: list[Span]) -> bool:
    if not course.is_positive:
        return False
    for base in (each for each in bases if len(each.rows)):
        step = course.step_of[base.rows[-1]]
        normal = np.nanmedian(course.means[max(step - course.steps.year, 0) : step + 1])
        if not base.mean(course.values) > max(_NEAR_ZERO * normal, 0):
            return False
    return True


def between(course: Course, before: Span, after: Span, percent: bool) -> Change:
    base, level = before.mean(course.values), after.mean(course.values)
    if np.isnan(base + level):
        return Change(np.nan, np.nan, np.nan, np.nan, percent)
    change = 100 * (level / base - 1) if percent else level - base
    size, usual = _past_sizes(course, before, after, percent)
    weights, sizes = _revision_weights(course, before, after)
    # From the model's scale to that of the change.
    sizes *= (abs(level) if course.logs else 1) * (100 / base if percent else 1)
    width = float(np.linalg.norm(weights * (size, change, *sizes)))
    lower = float(np.maximum(change - width, -100)) if percent else change - width
    return Change(change, lower, change + width, usual, percent)


def _revision_weights(course: Course, before: Span, after: Span) -> tuple[Array, Array]:
    """a to d of the equation, and the error of the factors and the holidays in these spans."""
    days = abs((course.dates[after.rows[-1]] - course.dates[before.rows[-1]]).days)
    own = course.steady and course.result.standard_error is not None
    table = _BY_THE_MODEL if own else _BY_SIZE
    weights = np.array([np.interp(days, _DAYS_APART, column) for column in table[:3].T])
    weights = table[3].copy() if days in _YEAR_APART else weights
    if not course.steady:
        weights[0] *= _OTHER_METHODS if course.steps.month > 1 else _OTHER_METHODS_FOR_MONTHS
    sizes = (course.factor_error, course.holidays)
    return weights, np.array([(before.mean(each) + after.mean(each)) / 2 for each in sizes])


def _past_sizes(course: Course, before: Span, after: Span, percent: bool) -> tuple[float, float]:
    """The size and the usual size of earlier changes between spans as long and as far apart."""
    end, length = int(after.rows[-1]), int(after.rows[-1] - after.rows[0]) + 1
    lag = max(abs(end - int(before.rows[-1])), 1)
    per_step = len(course.values) / len(course.means)
    stride = max(min(lag, round(per_step)), 1)
    memory = per_step * max(_YEARS * course.steps.year, _STEPS)
    ends = np.arange(end + 1 - stride, max(end - memory, lag + length - 1), -stride)[::-1].astype(
        int
    )
    sums, counts = course.running
    with np.errstate(invalid="ignore", divide="ignore"):
        later, earlier = (
            (sums[at] - sums[at - length]) / (counts[at] - counts[at - length])
            for at in (ends, ends - lag)
        )
        sizes = later - earlier
        sizes = 100 * sizes / np.where(earlier > 0, earlier, np.nan) if percent else sizes
    half_life, calm = memory / stride / 2, sizes
    if course.is_positive and course.wobble < _STEADY:
        crisis = np.maximum(later, earlier) > _CRISIS * np.minimum(later, earlier)
        calm = np.where(crisis, np.nan, calm)
    if spans := course.result.turbulent:
        rough = within(course.dates, spans)
        calm = np.where(rough[ends - 1] | rough[ends - 1 - lag], np.nan, calm)
    size, usual = np.nan, np.nan
    if np.isfinite(sizes).sum() >= _FEWEST_CHANGES:
        size = float(usual_size(sizes, half_life)[0])
    if len(known := np.sort(calm[np.isfinite(calm)])) >= _FEWEST_CHANGES:
        median = (known[len(known) // 2] + known[~(len(known) // 2)]) / 2
        usual = float(usual_size(calm - median, half_life)[0])
    return size, usual
