"""The Kalman filter and smoother for a regression whose coefficients drift.

y[t] = loadings[t] . state[t] + noise. Each state decays by its own factor and takes its own
shocks; the second, a slope, is also added to the first, a level. Infinite noise marks a gap.
The recursions are those of Durbin and Koopman (2012), chapter 4. Series are columns.
"""

import numpy as np
from numpy.typing import NDArray

from analytics.kernels.compiler import Array, compiled


@compiled
def gains(
    loadings: Array, decay: Array, shocks: Array, noise: Array, start: Array, signal: Array
) -> tuple[Array, Array, Array]:
    """The gains, the precision of each prediction, and the states' covariance with a signal.

    `signal` marks the states that make up the signal; it may be empty.
    """
    n, m = loadings.shape
    gain, precision, exposure = np.zeros((n, m)), np.empty(n), np.zeros((n, len(signal)))
    covariance, along = np.zeros((m, m)), np.empty(m)
    for i in range(m):
        covariance[i, i] = start[i]
    for t in range(n):
        loading, variance = loadings[t], noise[t]
        for j in range(m):
            along[j] = 0.0
        for i in range(m):
            row, weight = covariance[i], loading[i]
            for j in range(m):
                along[j] += weight * row[j]
        for i in range(len(signal)):
            row, weight, exposed = covariance[i], loading[i] * signal[i], exposure[t]
            for j in range(m):
                exposed[j] += weight * row[j]
        for i in range(m):
            variance += loading[i] * along[i]
        precision[t] = 1.0 / variance
        root = np.sqrt(precision[t])
        for i in range(m):
            gain[t, i] = along[i] * precision[t]
            along[i] *= root
        for i in range(m):
            row, weight = covariance[i], along[i]
            for j in range(m):
                row[j] -= weight * along[j]
        for j in range(m):
            covariance[0, j] += covariance[1, j]
        for i in range(m):
            row, weight = covariance[i], decay[i]
            row[0] += row[1]
            for j in range(m):
                row[j] *= weight * decay[j]
            row[i] += shocks[t, i]
    return gain, precision, exposure


@compiled
def prediction_errors(series: Array, loadings: Array, decay: Array, gain: Array) -> Array:
    n, k = series.shape
    m = len(decay)
    errors = np.empty_like(series)
    if k < 16:
        for c in range(k):
            state = np.zeros(m)
            for t in range(n):
                loading, step, error = loadings[t], gain[t], series[t, c]
                for i in range(m):
                    error -= loading[i] * state[i]
                errors[t, c] = error
                slope = state[1] + step[1] * error
                for i in range(m):
                    state[i] = decay[i] * (state[i] + step[i] * error)
                state[0] += slope
        return errors
    # Many series go side by side, in blocks that fit the fastest cache.
    for first in range(0, k, 128):
        width = min(128, k - first)
        states = np.zeros((m, width), series.dtype)
        for t in range(n):
            row, given = errors[t, first : first + width], series[t, first : first + width]
            for c in range(width):
                row[c] = given[c]
            for i in range(m):
                state, weight = states[i], loadings[t, i]
                for c in range(width):
                    row[c] -= weight * state[c]
            level, slopes, pull = states[0], states[1], gain[t, 1]
            for c in range(width):
                level[c] += slopes[c] + pull * row[c]
            for i in range(m):
                state, kept, pull = states[i], decay[i], decay[i] * gain[t, i]
                for c in range(width):
                    state[c] = kept * state[c] + pull * row[c]
    return errors


@compiled
def scores(weighted: Array, loadings: Array, decay: Array, gain: Array) -> tuple[Array, Array]:
    """For one series, from its errors times their precisions: the score of each noise term,
    and of each state's starting value (row 0) and later shocks."""
    n, m = loadings.shape
    of_noise, of_shocks = np.empty(n), np.zeros((n + 1, m))
    for t in range(n - 1, -1, -1):
        later, here, step, loading = of_shocks[t + 1], of_shocks[t], gain[t], loadings[t]
        for i in range(m):
            here[i] = decay[i] * later[i]
        here[1] += later[0]
        score = weighted[t]
        for i in range(m):
            score -= step[i] * here[i]
        of_noise[t] = score
        for i in range(m):
            here[i] += loading[i] * score
    return of_noise, of_shocks


@compiled
def noise_scores(
    whitened: Array,
    places: NDArray[np.int_],
    root: Array,
    loadings: Array,
    decay: Array,
    gain: Array,
) -> Array:
    """The first result of `scores` for many whitened series side by side.

    Period t goes to row `places[t]`; those that are not wanted share the last row.
    """
    n, k = whitened.shape
    m, found = len(decay), np.empty((places.max() + 1, k), whitened.dtype)
    for first in range(0, k, 128):
        width = min(128, k - first)
        later = np.zeros((m, width), whitened.dtype)
        for t in range(n - 1, -1, -1):
            row, given = found[places[t], first : first + width], whitened[t, first : first + width]
            level, slope = later[0], later[1]
            weight, kept = root[t], decay[1]
            for c in range(width):
                row[c] = given[c] * weight
                slope[c] += level[c] / kept
            for i in range(m):
                state, weight = later[i], decay[i] * gain[t, i]
                for c in range(width):
                    row[c] -= weight * state[c]
            for i in range(m):
                state, kept, weight = later[i], decay[i], loadings[t, i]
                for c in range(width):
                    state[c] = kept * state[c] + weight * row[c]
    return found


@compiled
def score_variances(
    loadings: Array, decay: Array, gain: Array, precision: Array, exposure: Array
) -> tuple[Array, Array, Array]:
    """The variances of `scores`, and what the data explain of the signal's variance."""
    n, m = loadings.shape
    of_noise, of_shocks, explained = np.empty(n), np.zeros((n + 1, m)), np.zeros(n)
    information, along, rest = np.zeros((m, m)), np.empty(m), np.empty(m)
    for t in range(n - 1, -1, -1):
        loading, step, variance = loadings[t], gain[t], precision[t]
        for j in range(m):
            information[1, j] = decay[1] * information[1, j] + information[0, j]
            along[j] = 0.0
        for i in range(m):
            row, kept, weight = information[i], 1.0 if i == 1 else decay[i], step[i]
            level = kept * row[0]
            for j in range(m):
                row[j] *= kept * decay[j]
            row[1] += level
            for j in range(m):
                along[j] += weight * row[j]
        for i in range(m):
            variance += step[i] * along[i]
        of_noise[t] = variance
        for i in range(m):
            rest[i] = 0.5 * variance * loading[i] - along[i]
        for i in range(m):
            row, weight, other = information[i], loading[i], rest[i]
            for j in range(m):
                row[j] += weight * rest[j] + other * loading[j]
            of_shocks[t, i] = row[i]
        exposed = exposure[t]
        for i in range(len(exposed)):
            row, total = information[i], 0.0
            for j in range(m):
                total += row[j] * exposed[j]
            explained[t] += exposed[i] * total
    return of_noise, of_shocks, explained


@compiled
def accumulate(moves: Array, decay: Array, length: int) -> Array:
    """The states at `length` times, from their starting values (row 0) and shocks."""
    m = len(decay)
    states = np.zeros((length, m))
    for t in range(length):
        state = states[t]
        if t:
            before = states[t - 1]
            for i in range(m):
                state[i] = decay[i] * before[i]
            state[0] += before[1]
        if t < len(moves):
            for i in range(m):
                state[i] += moves[t, i]
    return states
