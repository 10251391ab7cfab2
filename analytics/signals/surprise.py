"""A recent figure far from its forecast, for as long as the level stays away.

Each week of the last month, ending on any day, is held against the forecast from the day before it.
So is each day of the last week, with a higher limit, which flags a collapse on its first day.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from analytics.kernels.compiler import Array
from analytics.signals.course import Course
from analytics.signals.forecast import forecasts, moving_mean, usual_size

# In standard errors. Each limit is passed on one or two dates in a hundred of real series, whose
# errors have heavy tails; the fewer figures are looked at, the lower it can be.
_DAY_LIMIT, _WEEK_LIMIT, _MONTH_LIMIT = 7.0, 3.4, 2.7
# In standard errors: how far the latest figure must still lie from that forecast, and from the
# month before it. Without the second, the return from a dip would be a surprise too.
_AWAY = 2.0
# A holiday's effect is foreseen to about this share of its size.
_HOLIDAY_ERROR = 0.1
# Of the median. In logs, the wobbles of what is left after a collapse would look huge.
_FLOOR = 0.1
_FEWEST_STEPS = 12


@dataclass(frozen=True)
class Surprise:
    """From `date` on, the series has lain away from what was expected before.

    `size` is the latest period's departure, in the unit of the changes. At its clearest, the
    departure was `errors` standard errors.
    """

    date: pd.Timestamp
    size: float
    errors: float


class _Departure(NamedTuple):
    start: int
    expected: float
    errors: float


def surprise(course: Course, percent: bool) -> Surprise | None:
    (rows, values, holidays, week), (month, quarter, year, memory) = course.days, course.steps
    if len(values) < _FEWEST_STEPS * week:
        return None
    z, usual = values, np.median(values[-memory * week :])
    if logs := course.logs or (course.is_positive and usual > 0):
        z = np.log(values if course.logs else np.maximum(values, _FLOOR * usual))
        holidays = holidays if course.logs else holidays / usual
    windows = sorted({1, *(week * steps for steps in (1, month, max(quarter, 2), year))})
    # The length of a figure, how many of the latest are looked at, and their limit.
    looks = [(week, month * week + 1, _WEEK_LIMIT) if month > 1 else (1, 2, _MONTH_LIMIT)]
    looks += [(1, week - 1, _DAY_LIMIT)] * (week > 1)
    made, errors = forecasts(z, windows, [(k, k) for k, _, _ in looks], memory * week)
    for row, (length, count, limit) in enumerate(looks):
        means = moving_mean(z[-(memory + 1) * week :], length)
        known = errors[row, :-length]
        both = np.array([known, (means[length:] - means[:-length])[-len(known) :]])
        # The errors alone would make news of the least wobble in a smooth series.
        error = np.sqrt(usual_size(both[:, :-week], 0.4 * memory * week).prod())
        error = max(error, 1e-6 * np.abs(z[-week:]).max(), 1e-300)
        error = np.hypot(error, _HOLIDAY_ERROR * moving_mean(holidays[-99:], length)[-count:])
        before = made[row, -count - length : -length]
        if found := _departure(z, means, before, error, length, limit, max(month * week, 3)):
            level = float(values[max(found.start, len(z) - week) :].mean())
            expected = float(np.exp(found.expected)) if logs else found.expected
            size = 100 * (level / expected - 1) if percent and expected > 0 else level - expected
            return Surprise(course.dates[rows[found.start]], size, found.errors)
    return None


def _departure(
    z: Array, means: Array, forecast: Array, error: Array, length: int, limit: float, month: int
) -> _Departure | None:
    """`forecast` and `error` are those of the last of the `means`, which are of `length` values."""
    starts = np.arange(len(z) - len(forecast), len(z)) - length + 1
    first, side = np.abs(gaps := means[-len(forecast) :] - forecast), np.sign(gaps)
    since = np.cumsum(z[::-1][: len(z) - starts[0]])[len(z) - 1 - starts] / (len(z) - starts)
    # A departure that lasts is clearer than its first figure, and one that fades less so.
    scores = (first + np.minimum(side * (since - forecast), 1.3 * first)) / 2 / error
    # A level that merely stays where an older shock left it is no news, whatever the forecast.
    moved = side * (means[length:] - means[:-length])[-len(forecast) :] > first / 3
    stays = side * (means[-1] - forecast) > _AWAY * error
    flagged = [
        at
        for at in np.flatnonzero((scores > limit) & moved & stays)
        if side[at] * (means[-1] - np.median(z[: starts[at]][-month:])) > _AWAY * error[at]
    ]
    if not flagged:
        return None
    # Later forecasts have followed the shock, so the first tells what was expected.
    at = flagged[0]
    away = side[at] * (z[starts[at] :] - forecast[at])
    # It began on the day from which most lie nearer to the new level than to the old.
    lead = np.cumsum((away - away[length - 1 :].mean() / 2)[::-1])[::-1]
    clearest = max(scores[each] for each in flagged if side[each] == side[at])
    start = int(starts[at] + lead[:length].argmax())
    return _Departure(start, float(forecast[at]), float(side[at] * clearest))
