"""The raw figures to expect: the forecast of the adjusted series, times the forecast factors.

The range comes from the forecast's own past errors at the same lead. Those are too small, since
the factors were fitted to the same data, so the error of the factors is added. After a surprise
the level may stay or go back, and the range reaches over both.
"""

import numpy as np
import pandas as pd

from analytics.kernels.compiler import Array
from analytics.series.frequency import Frequency
from analytics.signals.course import Course
from analytics.signals.forecast import forecasts, usual_size
from analytics.signals.shifts import Shifts

# Standard errors either side, for 80%.
_WIDTH = 1.28
# The shares of the level's standard error, and of a holiday's effect, that a forecast misses by.
_FACTOR_ERROR, _HOLIDAY_ERROR = 0.5, 0.15
# The other methods fit their factors so closely that errors ahead are this much larger.
_OTHER_METHODS = 1.5
# Forecasts are fitted for leads this many times apart, and the others lie between.
_LEADS_APART = 2.7
_MOST_ORIGINS, _FEWEST_VALUES = 400, 8
_COLUMNS = ["original", "lower", "upper"]


def expected(course: Course, shifts: Shifts) -> pd.DataFrame:
    """NaN where the series is closed, or too short to be forecast."""
    result, known = course.result, np.flatnonzero(~np.isnan(course.values))
    table, start = result.components, len(result.components) - result.spec.horizon
    if not result.spec.horizon or len(known) < _FEWEST_VALUES:
        return pd.DataFrame(np.nan, table.index[start:], _COLUMNS)
    end = course.first + len(course.dates)
    is_open = table["closed"].to_numpy() != 1 if "closed" in table else np.ones(len(table), bool)
    leads = np.maximum(np.cumsum(is_open[end:])[start - end :], 1)
    level, error = _level(course, (course.scaled(course.values) + shifts.offsets)[known], leads)
    lately = course.factor_error[known][
        -round(len(known) / len(course.means) * course.steps.month) :
    ]
    error = np.sqrt(
        np.maximum(error * (1 if course.steady else _OTHER_METHODS), shifts.spread) ** 2
        + (_FACTOR_ERROR * np.median(lately) * course.steady) ** 2
        + (_HOLIDAY_ERROR * course.holidays[start - course.first :]) ** 2
    )
    outcomes = [level]
    if shifts.lasted:
        outcomes.append(level - shifts.open)
    elif shifts.open:
        latest = course.scaled(course.days.values[-1:])
        outcomes += [np.broadcast_to(each, level.shape) for each in (latest, latest - shifts.open)]
    low, high = np.min(outcomes, axis=0) - _WIDTH * error, np.max(outcomes, axis=0) + _WIDTH * error
    values = np.column_stack([level, low, high])
    values = np.exp(values) if course.logs else values
    factor = table["factor"].to_numpy()[start:, None]
    values = values * factor if result.transform == "log" else values + factor
    floor, ceiling = result.spec.bounds or (0 if result.spec.nonnegative is True else None, np.inf)
    values = np.where(is_open[start:, None], np.clip(values, floor, ceiling), np.nan)
    return pd.DataFrame(values, table.index[start:], _COLUMNS)


def _level(course: Course, z: Array, leads: np.ndarray) -> tuple[Array, Array]:
    """The forecast of the open values at these leads, and its standard error."""
    month, quarter, year, memory = course.steps
    week = max(round(len(z) / np.isfinite(course.means).sum()), 1)
    day = (
        max(round(week / course.days.per_step), 1)
        if course.result.frequency is Frequency.HOURLY
        else 1
    )
    windows = sorted({1, day, *(week * steps for steps in (1, month, max(quarter, 2), year))})
    # The same leads whatever the horizon, so that it changes no forecast.
    furthest = max(min(week * max(quarter, year // 2), len(z) // 4), 1)
    knots = np.unique(np.round(_LEADS_APART ** np.arange(12)).clip(max=furthest)).astype(int)
    knots = knots[: np.searchsorted(knots, leads.max()) + 1]
    # An odd stride visits every weekday and hour.
    stride = next(s for s in range(-(-memory * week // _MOST_ORIGINS), 999) if np.gcd(s, week) == 1)
    made, errors = forecasts(z, windows, [(lead, 1) for lead in knots], memory * week, stride)
    sizes = np.maximum.accumulate(usual_size(errors, 0.3 * errors.shape[1]))
    # Beyond the last lead the level stays, and its error grows as a random walk's.
    beyond = np.sqrt(np.maximum(leads / knots[-1], 1))
    return np.interp(leads, knots, made[:, -1]), np.interp(leads, knots, sizes) * beyond
