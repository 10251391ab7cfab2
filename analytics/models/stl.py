"""Seasonal and trend decomposition by loess (Cleveland et al. 1990), with gaps."""

import math

import numpy as np

from analytics.kernels.compiler import Array
from analytics.kernels.loess import loess, smooth_subseries

_REWEIGHTINGS = 15


def stl(values: Array, period: int, window: int, robust: bool) -> tuple[Array, Array]:
    """The seasonal and the trend, also at gaps. `window` counts cycles."""
    trend_window = _odd(1.5 * period / (1 - 1.5 / window))
    trend, weights, even = np.zeros(len(values)), np.ones(len(values)), np.ones(len(values))
    for done in range(_REWEIGHTINGS + 1 if robust else 2):
        cycles = interpolated(smooth_subseries(values - trend, weights, period, window))
        slow = _moving_mean(_moving_mean(_moving_mean(cycles, period), period), 3)
        seasonal = cycles[period:-period] - loess(slow, even, _odd(period), True, 0)
        trend = loess(values - seasonal, weights, trend_window, True, 0)
        if robust and done < _REWEIGHTINGS:
            weights = _bisquare(values - seasonal - trend)
    return seasonal, trend


def robust_trend(values: Array, window: int) -> Array:
    """A local line through the values that ignores isolated extremes."""
    trend = loess(values, np.ones(len(values)), _odd(window), True, 0)
    for _ in range(2):
        # Huber's weights never reach zero, so the trend still follows a deep slump.
        size = np.abs(values - trend)
        limit = max(4 * float(np.nanmedian(size)), 1e-12)
        trend = loess(values, limit / np.fmax(size, limit), _odd(window), True, 0)
    return trend


def interpolated(values: Array) -> Array:
    """The values with straight lines across gaps, and the nearest value past the ends."""
    missing = np.isnan(values)
    if not missing.any():
        return values
    times = np.arange(len(values))
    return np.interp(times, times[~missing], values[~missing])


def _odd(number: float) -> int:
    return math.ceil(number) // 2 * 2 + 1


def _moving_mean(values: Array, length: int) -> Array:
    sums = np.concatenate(([0.0], np.cumsum(values - values[0])))
    return (sums[length:] - sums[:-length]) / length + values[0]


def _bisquare(remainder: Array) -> Array:
    size = np.abs(remainder)
    known = size[~np.isnan(size)]
    # With flat stretches the median is near zero, and would reject every real movement.
    limit = 6 * max(float(np.median(known)), 0.1 * float(known.mean()), 1e-300)
    return (1 - np.fmin(size / limit, 1.0) ** 2) ** 2
