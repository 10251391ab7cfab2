"""A recent figure far from its forecast, for as long as the level stays away.

Each week of the last month, ending on any day, is held against the forecast from the day before it.
So is each single day, with a higher limit, so that a collapse is flagged on its first day.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.signals.course import Course
from analytics.signals.forecast import forecasts, moving_mean, usual_size

# In standard errors. Real errors have heavy tails, and about one week in a hundred gets this far.
_STEP_LIMIT, _DAY_LIMIT = 4.0, 8.0
# The level has stayed away while this share of the departure is left.
_LEFT = 0.6
# A holiday's effect is foreseen to about this share of its size.
_HOLIDAY_ERROR = 0.25
_FEWEST_STEPS = 12


@dataclass(frozen=True)
class Surprise:
    """From `date` on, the series has lain `size` away from what was expected before.

    The size is that of the latest period, in the unit of the changes. At its furthest, the
    departure was `errors` standard errors of the forecast.
    """

    date: pd.Timestamp
    size: float
    errors: float


def surprise(course: Course, percent: bool) -> Surprise | None:
    (rows, z, holidays, week), (month, quarter, year, memory) = course.days, course.steps
    if len(z) < _FEWEST_STEPS * week:
        return None
    windows = sorted({1, *(week * steps for steps in (1, month, max(quarter, 2), year))})
    limits = {1: _DAY_LIMIT} | {week: _STEP_LIMIT}
    made, errors = forecasts(z, windows, [(k, k) for k in limits], memory * week)
    # Monthly figures have their month, and that of the next release.
    recent = max(month, 1) * week + (week > 1 or month > 1)
    found = []
    for row, (length, limit) in enumerate(limits.items()):
        origins = np.arange(-recent - length, -length)
        error = usual_size(errors[row, : -length - week], 0.3 * memory * week)[0]
        error = max(error, 1e-6 * np.abs(z[-week:]).max(), 1e-300)
        ahead = moving_mean(holidays[-2 * recent - 2 * length :], length)[origins + length]
        scores = errors[row, origins] / np.hypot(error, _HOLIDAY_ERROR * ahead)
        now = z[-length:].mean() - made[row, origins]
        stays = now * np.sign(scores) >= _LEFT * np.abs(errors[row, origins])
        if (flagged := (np.abs(scores) > limit) & stays).any():
            # Later forecasts have followed the shock, so the first tells what was expected.
            first = int(flagged.argmax())
            alike = flagged & (np.sign(scores) == np.sign(scores[first]))
            worst = scores[alike][np.abs(scores[alike]).argmax()]
            found.append(
                (int(origins[first]), float(made[row, origins[first]]), float(worst), length)
            )
    if not found:
        return None
    origin, expected, worst, length = max(found, key=lambda each: each[3])
    gaps = np.sign(worst) * (z[len(z) + origin + 1 :] - expected)
    # It began on the day from which the mean departure is clearest.
    since = np.cumsum(gaps[::-1])[::-1] / np.sqrt(np.arange(len(gaps), 0, -1))
    start = len(z) + origin + 1 + int(since[:length].argmax())
    level = z[max(start, len(z) - week) :]
    level, expected = (
        (np.exp(level).mean(), np.exp(expected)) if course.logs else (level.mean(), expected)
    )
    size = 100 * (level / expected - 1) if percent and expected > 0 else level - expected
    return Surprise(course.dates[rows[start]], float(size), worst)
