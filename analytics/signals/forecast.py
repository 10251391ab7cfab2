"""A forecast of an adjusted series from its own moving means, with its record.

    target(t) - z(t) = b0 + Σ over windows k of b[k] (mean of the last k values - z(t)) + e(t)

Positive b pull the forecast back to recent means, as suits a noisy series, and negative ones carry
growth on. They are fitted by a ridge regression with Huber's weights, so a crisis has little say.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from analytics.kernels.compiler import Array

# The prior is worth this many independent errors. It leans a little on each mean.
_RIDGE, _PRIOR_PULL = 2.0, 0.5
# In standard deviations: an error counts less from here, and a row's means from there.
_HUBER, _FAR_OUT = 1.5, 4.0
# In standard deviations by the median: a larger error counts as only this large in a spread.
_CLIP = 3.0


class Forecasts(NamedTuple):
    """A row for each target and a column for each origin. An error is NaN until it is known."""

    made: Array
    errors: Array


def moving_mean(z: Array, length: int) -> Array:
    """Of as many values as there are, at the start."""
    sums, ends = np.concatenate(([0.0], np.cumsum(z - z[-1]))), np.arange(1, len(z) + 1)
    starts = np.maximum(ends - length, 0)
    return np.asarray((sums[ends] - sums[starts]) / (ends - starts) + z[-1])


def forecasts(
    z: Array,
    windows: Sequence[int],
    targets: Sequence[tuple[int, int]],
    memory: int,
    stride: int = 1,
) -> Forecasts:
    """From each `stride`-th of the last `memory` values, of the mean of some values ahead.

    A target is the lead of its last value, and the number of values in the mean. The first of the
    `windows` gives the z(t) of the equation.
    """
    z = z[-(memory + max(windows)) :]
    n = len(z)
    origins = np.arange(n - 1, max(n - 1 - memory, -1), -stride)[::-1]
    means = {k: moving_mean(z, k) for k in {*windows, *(length for _, length in targets)}}
    own = means[windows[0]][origins]
    y = (
        np.array([np.append(means[k], np.nan)[np.minimum(origins + h, n)] for h, k in targets])
        - own
    )
    known = ~np.isnan(y)
    x = np.array([means[k][origins] - own for k in windows[1:]])
    size = np.maximum(_median_scale(np.abs(y), known), _tiny(z))
    prior = np.append(np.full(len(x), _PRIOR_PULL / len(x) / 2), 0.0)
    prior[0] += _PRIOR_PULL / 2
    # The intercept is in units of the errors, so that one ridge serves all coefficients.
    rows = np.concatenate((x / size[:, :, None], np.ones((len(y), 1, len(own)))), axis=1)
    rest = np.where(known, y / size, 0.0) - prior @ rows * known
    reach = np.abs(rows).max(axis=1)
    limit = _FAR_OUT * np.maximum(_median_scale(reach, known) / 1.4826 / 1.5, 1.0)
    leverage, errors = known * (limit / np.maximum(reach, limit)) ** 2, rest
    # Neighbouring origins share most of their errors.
    overlap = np.array([max(lead / stride, 1.0) for lead, _ in targets])[:, None, None]
    for _ in range(3):
        spread = np.maximum(_median_scale(np.abs(errors), known), 1e-3)
        weights = leverage * _HUBER * spread / np.maximum(np.abs(errors), _HUBER * spread)
        weighted = rows * weights[:, None]
        ridge = _RIDGE * overlap * spread[:, :, None] ** 2 * np.eye(len(prior))
        slopes = np.linalg.solve(weighted @ rows.mT + ridge, weighted @ rest[:, :, None])
        fitted = (slopes.mT @ rows)[:, 0]
        errors = rest - fitted
    made = (fitted + prior @ rows) * size
    return Forecasts(made + own, y - made)


def usual_size(errors: Array, half_life: float) -> Array:
    """The standard deviation of each row about zero, in which recent and ordinary values count.

    It is NaN where a row has no value.
    """
    sizes = np.abs(np.atleast_2d(errors))
    known = ~np.isnan(sizes)
    weights = known * 0.5 ** (np.arange(sizes.shape[1])[::-1] / half_life)
    sizes = np.where(known, sizes, 0.0)
    # Where most values are zero, as of a rate that seldom changes, the others set the size.
    most = _CLIP * np.maximum(_median_scale(sizes, known), _quantile(sizes, known, 0.9) / _CLIP)
    total = weights.sum(axis=1)
    squares = (weights * np.minimum(sizes, most) ** 2).sum(axis=1)
    return np.sqrt(squares / np.where(total > 0, total, np.nan))


def _quantile(sizes: Array, known: Array, share: float) -> Array:
    ordered = np.sort(np.where(known, sizes, np.inf), axis=1)
    found = ordered[np.arange(len(sizes)), (share * known.sum(axis=1)).astype(int)]
    return np.where(np.isfinite(found), found, 0.0)[:, None]


def _median_scale(sizes: Array, known: Array) -> Array:
    return 1.4826 * _quantile(sizes, known, 0.5)


def _tiny(z: Array) -> float:
    return 1e-3 * float(np.ptp(z)) + 1e-9 * float(np.abs(z).max()) + 1e-300
