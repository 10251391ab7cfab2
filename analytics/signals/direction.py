"""Whether a series is rising or falling over three months, and since when.

    move = forecast mean of the next month - mean of the month that ended a quarter ago

A direction is called where the move is large against the errors of that forecast, so that it is
likely to hold; and where the change so far is more than noise around a flat level would give.
"""

from typing import Literal

import numpy as np
import pandas as pd

from analytics.kernels.compiler import Array
from analytics.signals.course import Course
from analytics.signals.forecast import forecasts, moving_mean, usual_size
from analytics.signals.shifts import Shifts

Direction = Literal["rising", "falling", "unclear"]

# In standard errors of the forecast. Lower gives more calls, and fewer that are borne out.
_LIKELY = 0.85
# In standard errors of noise: a flat level passes this less than once in ten times. Weeks need more
# than months, since neighbouring weeks share some of their noise.
_OVER_NOISE_OF_WEEKS, _OVER_NOISE_OF_MONTHS = 2.5, 2.0
# A setback of less than this many standard errors of the forecast does not end a rise or fall.
_SETBACK = 2.0


def steps_lacking(course: Course) -> int:
    """How many more it takes to call a direction."""
    return max(max(2 * (course.steps.quarter + course.steps.month), 10) - len(course.means), 0)


def direction(course: Course, shifts: Shifts) -> tuple[Direction, pd.Timestamp | None]:
    z, (month, quarter, year, memory) = course.levels, course.steps
    if steps_lacking(course):
        return "unclear", None
    windows = sorted({1, month, max(quarter, 2), year})
    levelled = course.levels_with(shifts.offsets)
    made, errors = forecasts(levelled, windows, [(month, month)], memory)
    months, error = moving_mean(z, month), usual_size(errors, 0.4 * memory)[0]
    move, so_far = made[0, -1] - months[-1 - quarter], months[-1] - months[-1 - quarter]
    # Second differences are blind to a steady trend.
    noise = usual_size(np.diff(levelled[-memory:], 2), memory)[0] / np.sqrt(6)
    floor = 1e-9 * np.abs(z[-year:]).max()
    over = _OVER_NOISE_OF_WEEKS if month > 1 else _OVER_NOISE_OF_MONTHS
    least = max(_LIKELY * error, over * noise / np.sqrt(month), floor)
    if not abs(move) > least or move * so_far <= 0:
        return "unclear", None
    # Beside a sudden move, the wobbles before it are no part of the rise or fall.
    setback = max(_SETBACK * error, abs((levelled - z)[-quarter - month]) / 2)
    turn = _last_turn(np.sign(move) * months[:-1], quarter, setback)
    # The move begins after the last step, around that month, that was no further than noise.
    around = np.arange(max(turn - month + 1, 0), min(turn + month, len(z) - 2) + 1)
    level = np.sign(move) * (z[around] - months[turn]) <= noise
    step = around[level][-1] + 1 if level.any() else turn
    return "rising" if move > 0 else "falling", course.dates[course.step_of.searchsorted(step)]


def _last_turn(rising: Array, quarter: int, setback: float) -> int:
    """The lowest point that can be reached from the end without passing a peak above the way."""
    back = rising[::-1]
    above = back - np.minimum.accumulate(back) > setback
    above[: quarter + 1] = False
    # Nor does a rise reach back through half a year in which the series got no lower.
    lowest = np.minimum.accumulate(back)
    above[2 * quarter :] |= lowest[: len(back) - 2 * quarter] - lowest[2 * quarter :] < setback / 4
    reach = int(above.argmax()) if above.any() else len(back)
    near = back[:reach] <= back[:reach].min() + setback / 4
    return len(back) - 1 - int(near.argmax())
