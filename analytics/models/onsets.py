"""Abrupt moves of a series, judged against its own earlier noise.

The values are taken in blocks, such as weeks, so that every frequency is judged alike.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from analytics.kernels.compiler import Array
from analytics.models.robust import robust_scale

# A move is measured over this many blocks, so that a steep ramp counts like a step.
_LAG = 4
# What is over within two blocks is a spike, and a median of five does not see it.
_LASTING = 5
# The usual move is that of this many earlier blocks, and is not judged from fewer than that.
_MEMORY, _FEWEST = 52, 5
_EARLY = 4 * _LAG
# In usual moves. Noise and random walks hardly ever get so far; a spike must go twice as far.
_ABRUPT = 4.5
# The share of normal errors within one standard deviation, and within two.
_ONE_SD, _TWO_SD = 0.68, 0.95
# A value within this many standard deviations of the earlier level has not left it.
_STILL = 2.0


@dataclass(frozen=True)
class Upsets:
    """Each of `shocks` runs from the first value that moved to the end of its abrupt moves."""

    shocks: list[tuple[int, int]]
    spikes: NDArray[np.bool_]


def find_upsets(values: Array, block: int) -> Upsets:
    """The values have no gaps."""
    n = len(values)
    # Counted from the end, so that the latest block is whole.
    starts = np.arange(n % block, n, block)
    if len(starts) <= _LAG + _FEWEST:
        return Upsets([], np.zeros(n, bool))
    means = np.add.reduceat(values, starts) / block
    lasting = np.median(sliding_window_view(np.pad(means, _LASTING // 2, "edge"), _LASTING), axis=1)
    drift, limit = _usual_moves(means)
    moves = lasting - np.append(np.full(_LAG, np.nan), lasting[:-_LAG]) - drift

    shocks: list[tuple[int, int]] = []
    for at in np.flatnonzero(np.abs(moves) > limit):
        first, stop = int(starts[at - _LAG]), int(starts[at]) + block
        if shocks and first < shocks[-1][1] + _LAG * block:
            shocks[-1] = shocks[-1][0], stop
            continue
        slope = drift[at] / (_LAG * block)
        shocks.append((_onset(values, first, stop, block, slope, moves[at]), stop))

    def by_value(blocks: np.ndarray) -> np.ndarray:
        return np.pad(np.repeat(blocks, block), (n % block, 0), "edge")

    spiked = by_value(np.abs(means - lasting) > 2 * limit)
    near = spiked | np.roll(spiked, block) | np.roll(spiked, -block)
    return Upsets(shocks, near & (np.abs(values - by_value(lasting)) > by_value(2 * limit)))


def _usual_moves(means: Array) -> tuple[Array, Array]:
    """For each block the usual move up to it, and how far from that a move is abrupt."""
    moves = pd.Series(means).diff(_LAG)
    drift = moves.rolling(_MEMORY, min_periods=1).median()
    sizes = (moves - drift).abs().rolling(_MEMORY, min_periods=_FEWEST)
    noise = np.maximum(sizes.quantile(_ONE_SD), sizes.quantile(_TWO_SD, "lower") / 2)
    # A few moves may all be small by chance, and in a flat series rounding is no move.
    limit = _ABRUPT * noise * (1 + _FEWEST / sizes.count()) + 1e-9 * np.abs(means).max()
    # The start of a ramp must not pass for its usual noise.
    earlier, drift = limit.shift(_LAG), drift.shift(1)
    # A shock near the start has too little before it, so the rest of the series tells the noise.
    early = np.arange(len(means)) < _EARLY
    return drift.mask(early, drift.median()).to_numpy(), earlier.mask(
        early, limit.median()
    ).to_numpy()


def _onset(values: Array, first: int, stop: int, block: int, slope: float, move: float) -> int:
    """Where the values leave their course for good: the low point of their cumulative sum."""
    since = max(first - _LAG * block, 0)
    level = values[since:stop] - slope * np.arange(stop - since)
    calm = first + block - since
    away = np.sign(move) * (level - np.median(level[:calm]))
    allowed = min(_STILL * robust_scale(away[:calm]), abs(move) / 2)
    sums = np.cumsum(away - allowed)[calm - 1 : -1]
    return first + block + int(np.argmin(sums))
