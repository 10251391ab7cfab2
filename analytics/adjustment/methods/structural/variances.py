"""Learning the variances of the noise and the states.

At the maximum of the likelihood, the squared scores of each group of disturbances add up to
their expected value. Each step multiplies a variance by a power of the ratio of the two.
"""

from typing import NamedTuple

import numpy as np

from analytics.adjustment.methods.structural.state_space import Disturbances, StateSpace
from analytics.kernels.compiler import Array

# The plain ratio converges slowly; at a power of 2 the steps would swing.
_ACCELERATION = 1.6
# In observations: this keeps a variance that the data say nothing on where it is.
_INERTIA = 0.5
# No variance changes more than tenfold in a step, since the others move at the same time.
_LARGEST_STEP = 10.0
# A series without noise must not make the filter divide by zero.
_LEAST_NOISE = 1e-4


class Evidence(NamedTuple):
    """What a step saw: mean squared scores, their variances, and the last series' noise scores."""

    squares: Disturbances
    variances: Disturbances
    noise_scores: Array
    series: int


def learn(model: StateSpace, residuals: Array, draws: Array | None = None) -> Evidence:
    """One step for all variances. `draws` are errors of the regression, from its posterior."""
    series, usual = residuals.shape[1], model.usual
    squares, noise_scores = _squared_scores(model, residuals)
    seen, variances = squares, model.score_variances()
    if draws is not None:
        seen = Disturbances(*map(np.add, squares, _squared_scores(model, draws)[0]))

    def by_group(values: Array) -> Array:
        return series * np.bincount(model.group_of, np.einsum("ti,ti->i", usual.shocks, values))

    def by_class(values: Array) -> Array:
        return series * np.bincount(model.classes, usual.noise * values)

    prior_weights = np.array([group.prior_weight for group in model.groups])
    model.shock_variance *= step(by_group(seen.shocks), by_group(variances.shocks) + prior_weights)
    model.noise_variance *= step(by_class(seen.noise), by_class(variances.noise))
    model.noise_variance = np.maximum(model.noise_variance, _LEAST_NOISE)
    return Evidence(squares, variances, noise_scores, series)


def step(seen: Array, expected: Array, inertia: float = _INERTIA) -> Array:
    """The factor for a variance whose squared scores add up to `seen` and not to `expected`."""
    ratio = (seen + inertia) / (expected + inertia)
    return np.clip(ratio**_ACCELERATION, 1 / _LARGEST_STEP, _LARGEST_STEP)


def _squared_scores(model: StateSpace, series: Array) -> tuple[Disturbances, Array]:
    sums = Disturbances(*(np.zeros(part.shape) for part in model.usual))
    for column in model.whiten(series).T:
        scores = model.scores(column)
        for total, part in zip(sums, scores, strict=True):
            total += part * part
    return Disturbances(*(total / series.shape[1] for total in sums)), scores.noise
