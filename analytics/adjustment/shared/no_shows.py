"""Holidays whose effect plainly did not happen, so that taking it out would invent a movement.

    e     the holiday's factor, against that of the ordinary periods around it
    seen  e + the adjusted value against those periods: what the raw series did

An effect is absent if `seen` is near nothing, and many times the noise away from e.
"""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analytics.kernels.compiler import Array
from analytics.models.robust import robust_scale

Mask = NDArray[np.bool_]
# In units of noise: how far from e, and how near to nothing. Beside an absent holiday less will do.
_PLAINLY, _BESIDE, _NOTHING = 3.0, 2.0, 2.0
# Holidays are at least this much noisier than other days, and more if the data say so.
_NOISIER = 1.5
# This share of e is as good as nothing too.
_TRACE = 0.35
# The periods either side that give the level, of days and of weeks, and those for the noise.
_REACH_OF_DAYS, _REACH_OF_WEEKS, _NOISE_REACH = 7, 3, 30
# The days either side that a holiday affects.
_NEIGHBOURS = 3
# From fewer, the noise of holidays is not known.
_FEWEST_HOLIDAYS = 8


def unseen(adjusted: Array, factor: Array, holiday: Mask, by_day: bool) -> Array:
    """The part of `factor` that did not happen, on a scale on which the two add up.

    `factor` is the calendar with the annual cycle, which holds some holidays of a fixed date.
    """
    reach = _REACH_OF_DAYS if by_day else _REACH_OF_WEEKS

    def usual(values: Array, window: int, centred: bool = True, step: int = 1) -> Array:
        ordinary = pd.Series(np.where(holiday, np.nan, values)[::step])
        return np.asarray(ordinary.rolling(window, center=centred, min_periods=2).median())[::step]

    effect = factor - usual(factor, 2 * reach + 1)
    before = adjusted - usual(adjusted, reach + 1, False)
    after = adjusted - usual(adjusted, reach + 1, False, step=-1)
    gap = np.where(np.isnan(before + after), np.fmax(before, after), (before + after) / 2)
    # A level shift stands out from one side only.
    clear = np.fmin(-np.sign(effect) * before, -np.sign(effect) * after)
    if not np.isfinite(gap[holiday]).any():
        return np.zeros(len(factor))
    noise = 1.48 * usual(np.abs(gap), 2 * _NOISE_REACH + 1)
    noise = np.fmax(noise, robust_scale(gap[np.isfinite(gap)])) * _NOISIER
    if len(others := gap[holiday & np.isfinite(gap)]) >= _FEWEST_HOLIDAYS:
        noise = np.maximum(noise, robust_scale(others))
    seen, size = np.sign(effect) * (effect + gap), np.abs(effect)
    faint = (seen < _TRACE * size) & (-seen < np.maximum(_TRACE * size, _NOTHING * noise))
    absent = holiday & faint & (np.minimum(clear, size) > _PLAINLY * noise)
    if by_day:
        near = np.convolve(absent, np.ones(2 * _NEIGHBOURS + 1))[_NEIGHBOURS:-_NEIGHBOURS] > 0
        absent = near & faint & (np.minimum(clear, size) > _BESIDE * noise)
    return np.where(absent, effect - np.sign(effect) * np.maximum(seen, 0), 0.0)
