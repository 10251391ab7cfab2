"""STL for cycles of unequal length, and the factors' forecasts.

Months and years are laid into slots of equal number. A slot that a cycle lacks is a gap,
which STL takes in its stride.
"""

import numpy as np
import pandas as pd

from analytics.adjustment.problem import Problem
from analytics.calendars.cycles import month_slots
from analytics.calendars.days import day_of_year
from analytics.kernels.compiler import Array
from analytics.models.stl import interpolated, stl
from analytics.series.frequency import Cycle, Frequency


def short_cycle(y: Array, period: int, window: int, robust: bool, total: int) -> Array:
    """The factors of a day or week, carried on to `total` periods."""
    seasonal = stl(y, period, window, robust)[0]
    last = seasonal[-period:]
    cycles = min(len(y) // period, 52)
    usual = seasonal[len(y) - cycles * period :].reshape(cycles, period).mean(axis=0)
    # A short window follows passing changes, so its last cycle fades into the last year's mean.
    steps = np.arange(total - len(y))
    fading = np.exp(-(steps // period) / window)
    return np.concatenate(
        (seasonal, usual[steps % period] + fading * (last - usual)[steps % period])
    )


def best_window(y: Array, period: int, usual: int) -> int:
    """The window that best predicts each week's pattern from the weeks around it."""
    weeks = np.pad(y, (0, -len(y) % period), constant_values=np.nan).reshape(-1, period)
    weeks = weeks[~np.isnan(weeks).any(axis=1)]
    if len(weeks) < usual:
        return usual
    weeks = weeks - np.median(weeks, axis=1, keepdims=True)
    errors = {}
    for window in (7, 13, 25, usual):
        distance = np.abs(np.arange(window) - window // 2) / (window // 2)
        kernel = (1 - distance**3) ** 3 * (distance > 0)
        total = np.convolve(np.ones(len(weeks)), kernel, "same")
        guesses = np.array([np.convolve(slot, kernel, "same") / total for slot in weeks.T]).T
        errors[window] = float(np.median(np.abs(weeks - guesses).mean(axis=1)))
    best = min(errors, key=lambda window: errors[window])
    # A short window takes in more noise, so it must be clearly better.
    return best if errors[best] < 0.95 * errors[usual] else usual


def patched(hours: Array) -> Array:
    """Hourly values with the usual week, at the level of the moment, in their gaps."""
    if not np.isnan(hours).any():
        return hours.copy()
    period = 168 if len(hours) >= 3 * 168 else 24
    usual = stl(hours, period, 13, False)[0]
    return np.where(np.isnan(hours), interpolated(hours - usual) + usual, hours)


def common_day(weekly: Array, n: int) -> Array:
    """The part of an hour-of-week pattern that the days of a week have in common."""
    days = pd.DataFrame(weekly.reshape(-1, 24))
    # Forecasts must not reach back into the history's split.
    past = days[: n // 24].rolling(7, center=True).mean().ffill().bfill()
    future = days.rolling(7).mean()[n // 24 :]
    shape = pd.concat((past, future)).to_numpy()
    return (shape - shape.mean(axis=1, keepdims=True)).ravel()


def long_cycle(
    problem: Problem, cycle: Cycle, dates: pd.DatetimeIndex, y: Array, window: int, robust: bool
) -> Array:
    """The factors of the month or year on all `dates`, of which `y` covers the first."""
    if cycle == "month":
        place, period = month_slots(dates, problem.weekdays)
        slot = (dates.year * 12 + dates.month).to_numpy() * period + place.astype(float)
    else:
        period = 365
        slot = dates.year.to_numpy() * period + day_of_year(dates)
    per_day = 24 if problem.frequency is Frequency.HOURLY else 1
    hour = dates.hour.to_numpy()
    # 29 February lies between two slots: it is left out, and gets the mean of their factors.
    below, above = (
        (side(slot) - np.floor(slot[0])).astype(int) * per_day + hour
        for side in (np.floor, np.ceil)
    )
    period *= per_day
    whole = (below == above)[: len(y)]
    slots = np.full(above[len(y) - 1] + 1, np.nan)
    slots[below[: len(y)][whole]] = y[whole]
    seasonal = stl(slots, period, window, robust)[0]
    seasonal = np.concatenate((seasonal, np.resize(seasonal[-period:], above[-1] + 1 + per_day)))
    return (seasonal[below] + seasonal[above]) / 2
