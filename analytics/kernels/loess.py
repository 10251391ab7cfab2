"""Loess and STL (Cleveland et al. 1990) for series with gaps, which are NaN."""

import numpy as np

from analytics.kernels.compiler import Array, Vector, compiled


@compiled
def _local_fit(
    x: Array, y: Array, weights: Array, at: float, reach: float, linear: bool, spread: float
) -> float:
    """The tricube-weighted constant or line through these points, evaluated at `at`."""
    w0 = w1 = w2 = y0 = y1 = 0.0
    for i in range(len(x)):
        distance = x[i] - at
        near = max(1.0 - (abs(distance) / reach) ** 3, 0.0)
        weight = near * near * near * weights[i]
        w0 += weight
        w1 += weight * distance
        w2 += weight * distance * distance
        y0 += weight * y[i]
        y1 += weight * y[i] * distance
    if w0 <= 1e-12:
        return np.nan
    centre, mean = w1 / w0, y0 / w0
    variance = w2 / w0 - centre * centre
    if linear and variance > spread * spread:
        return mean - centre * (y1 / w0 - centre * mean) / variance
    return mean


@compiled
def loess(values: Vector, weights: Vector, window: int, linear: bool, margin: int) -> Array:
    """Smooth with the `window` nearest observed points, for `margin` steps past each end too.

    Fits are made at every tenth of a window and joined by lines.
    """
    n, count = len(values), 0
    x, y, w = np.empty(n), np.empty(n), np.empty(n)
    for t in range(n):
        if not np.isnan(values[t]):
            x[count], y[count], w[count] = t, values[t], weights[t]
            count += 1
    smooth = np.full(n + 2 * margin, np.nan)
    if count == 0:
        return smooth
    size, jump, even = min(window, count), (window + 9) // 10, np.ones(min(window, count))
    spread = 0.001 * min(n - 1, 10 * window)
    left, t, previous = 0, -margin, -margin
    while t < n + margin:
        while left + size < count and x[left + size] - t < t - x[left]:
            left += 1
        near_x, near_y = x[left : left + size], y[left : left + size]
        reach = max(t - near_x[0], near_x[-1] - t) + (window - size) // 2
        fit = _local_fit(near_x, near_y, w[left : left + size], t, reach, linear, spread)
        if np.isnan(fit):
            fit = _local_fit(near_x, near_y, even, t, reach + 1.0, linear, spread)
        smooth[t + margin] = fit
        for between in range(previous + 1, t):
            share = (between - previous) / (t - previous)
            smooth[between + margin] = (1 - share) * smooth[previous + margin] + share * fit
        previous = t
        t = min(t + jump, n - 1) if 0 <= t < n - 1 else t + 1
    return smooth


@compiled
def smooth_subseries(values: Vector, weights: Vector, period: int, window: int) -> Array:
    """Smooth each position of the cycle across cycles, for one cycle past each end too."""
    n = len(values)
    result = np.full(n + 2 * period, np.nan)
    for position in range(min(period, n)):
        smooth = loess(
            values[position::period].copy(), weights[position::period].copy(), window, False, 1
        )
        for cycle in range(len(smooth)):
            result[position + cycle * period] = smooth[cycle]
    return result
