"""A trend that does not move before a shock does, as any centred smooth would."""

from itertools import pairwise

import numpy as np
import pandas as pd

from analytics.kernels.compiler import Array
from analytics.models.onsets import find_upsets
from analytics.models.robust import robust_scale
from analytics.models.stl import interpolated, robust_trend

# A window of a quarter is searched week by week.
_BLOCKS = 13
# Within a shock the trend stays this many standard deviations of the noise from the series.
_LEEWAY = 1.5
# The least that a robust line can be fitted to.
_SHORTEST = 7


def trend_window(per_year: float, n: int) -> int:
    """A quarter, or less in a short series."""
    return int(max(min(per_year / 4, n / 3), _SHORTEST))


def sharpened(trend: Array, values: Array, window: int) -> Array:
    """The trend of these values, smoothed anew on each side of every shock, and without spikes.

    More than a window away from those it stays exactly as it is.
    """
    if not np.isfinite(values).any():
        return trend
    values, block = interpolated(values), max(round(window / _BLOCKS), 1)
    found = find_upsets(values, block)
    upset = found.spikes.copy()
    for onset, stop in found.shocks:
        upset[onset:stop] = True
    if not upset.any():
        return trend
    calm = interpolated(np.where(found.spikes, np.nan, values))
    cuts = [0, *(onset for onset, _ in found.shocks), len(values)]
    sides = [_smooth(calm[first:stop], window) for first, stop in pairwise(cuts)]
    for (onset, stop), before, after in zip(found.shocks, sides, sides[1:], strict=False):
        noise = robust_scale((calm[onset - len(before) : onset] - before)[-window:])
        reach = min(stop - onset + window, len(after))
        held = _held_near(after[:reach], values[onset : onset + reach], block, noise)
        after[:reach] += _nearness(np.arange(reach) < stop - onset, window) * (held - after[:reach])
    return trend + _nearness(upset, window) * (np.concatenate(sides) - trend)


def _smooth(values: Array, window: int) -> Array:
    if len(values) < _SHORTEST:
        return np.full(len(values), np.median(values))
    return np.clip(robust_trend(values, min(window, len(values))), values.min(), values.max())


def _held_near(smooth: Array, values: Array, block: int, noise: float) -> Array:
    """A line would run ahead of a shock that builds up. A running median does not."""
    half = max(block // 2, 1)
    medians = pd.Series(np.pad(values, half, "edge")).rolling(2 * half + 1).median()
    course = medians.to_numpy()[2 * half :]
    leeway = _LEEWAY * max(noise, robust_scale(values - course))
    return np.clip(smooth, course - leeway, course + leeway)


def _nearness(marked: np.ndarray, window: int) -> Array:
    """1 as far as a centred smooth feels what is marked, and falling to 0 a window away."""
    times = np.arange(len(marked), dtype=float)
    since = times - np.maximum.accumulate(np.where(marked, times, -np.inf))
    until = np.minimum.accumulate(np.where(marked, times, np.inf)[::-1])[::-1] - times
    return np.asarray(np.clip(2 - 2 * np.minimum(since, until) / window, 0, 1))
