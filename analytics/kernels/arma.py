"""The exact ARMA filter.

The state at time t holds the predictions of the next r values. Kept in one long buffer, it
never needs shifting. `recurrence` is the AR recursion on the state, oldest lag first.
Variances are in units of the innovation variance.
"""

import math

import numpy as np

from analytics.kernels.compiler import Array, Matrix, Vector, compiled
from analytics.kernels.lanes import DOUBLES, load, plus, store, times, total


@compiled
def stationary_gains(autocovariance: Vector, recurrence: Vector, n: int) -> tuple[Array, Array]:
    """Gains and variances by Chandrasekhar recursions, in O(nr).

    The gains end where they have converged: the last row holds from there on.
    """
    r, p = len(autocovariance) - 1, len(recurrence)
    gains, variances = np.empty((n, r)), np.empty(n)
    covariance, change = np.empty(r), np.zeros(n + r + 1)
    for j in range(r):
        covariance[j] = change[j] = autocovariance[j + 1]
    variance = autocovariance[0]
    for t in range(n):
        variances[t] = variance
        gain, inverse = gains[t], 1.0 / variance
        lags, summed = change[t + r - p : t + r], 0.0
        for j in range(p):
            summed += recurrence[j] * lags[j]
        change[t + r] = summed
        ratio = change[t] * inverse
        ahead, size = change[t + 1 : t + 1 + r], 0.0
        for j in range(r):
            old, step = covariance[j], ahead[j]
            gain[j] = old * inverse
            covariance[j] = old - ratio * step
            ahead[j] = step - ratio * old
            size += step * step
        variance *= 1.0 - ratio * ratio
        if size * inverse * inverse + ratio * ratio < 1e-24:
            for later in range(t + 1, n):
                variances[later] = variance
            return gains[: t + 1], variances
    return gains, variances


@compiled
def stretched_errors(autocovariance: Vector, recurrence: Vector, series: Vector) -> Array:
    """The standardised errors of one series, times the geometric mean of their standard errors.

    Their sum of squares falls as the likelihood rises. This is `stationary_gains` and
    `prediction_errors` in one pass that stores no gains, for the many trials of a fit.
    The autocovariances must reach to a whole number of lanes.
    """
    n, r, p = len(series), len(autocovariance) - 1, len(recurrence)
    errors, variances, covariance, weights = np.empty(n), np.empty(n), np.empty(r), np.zeros(r)
    change, state = np.zeros(n + r + 1), np.zeros(n + r + 1)
    for j in range(r):
        covariance[j] = change[j] = autocovariance[j + 1]
    for j in range(p):
        weights[r - p + j] = recurrence[j]
        change[r] += recurrence[j] * change[r - p + j]
    variance, product, logs = autocovariance[0], 1.0, 0.0
    for t in range(n):
        errors[t], variances[t] = series[t] - state[t], variance
        ratio, weight = change[t] / variance, errors[t] / variance
        next_change = next_state = times(load(weights, 0), 0.0)
        for j in range(0, r, DOUBLES):
            old, step = load(covariance, j), load(change, t + 1 + j)
            changed = plus(step, old, -ratio)
            predicted = plus(load(state, t + 1 + j), old, weight)
            store(covariance, j, plus(old, step, -ratio))
            store(change, t + 1 + j, changed)
            store(state, t + 1 + j, predicted)
            next_change = plus(next_change, changed, load(weights, j))
            next_state = plus(next_state, predicted, load(weights, j))
        change[t + 1 + r], state[t + 1 + r] = total(next_change), total(next_state)
        # A log in each period would cost as much as the rest.
        product *= variance
        if not 1e-100 < product < 1e100:
            logs, product = logs + math.log(product), 1.0
        variance *= 1.0 - ratio * ratio
    stretch = math.exp((logs + math.log(product)) / (2 * n))
    for t in range(n):
        errors[t] *= stretch / math.sqrt(variances[t])
    return errors


@compiled
def gapped_gains(
    start: Matrix, recurrence: Vector, impulse: Vector, observed: Vector
) -> tuple[Array, Array]:
    """Gains and variances by the full Riccati recursion, which can skip values, in O(nr²)."""
    n, r, p = len(observed), len(impulse), len(recurrence)
    gains, variances = np.empty((n, r)), np.empty(n)
    state, learnt = np.zeros((r + 1, r + 1)), np.empty(r)
    for i in range(r):
        for j in range(r):
            state[i, j] = start[i, j]
    for t in range(n):
        last = state[r]
        for j in range(r + 1):
            last[j] = 0.0
        for i in range(p):
            if recurrence[i] != 0.0:
                row = state[r - p + i]
                for j in range(r):
                    last[j] += recurrence[i] * row[j]
        for i in range(p):
            last[r] += recurrence[i] * last[r - p + i]
        for i in range(r):
            state[i, r] = last[i]
        variances[t] = state[0, 0]
        weight = observed[t] / np.sqrt(state[0, 0])
        for j in range(r):
            gains[t, j] = state[0, j + 1] / state[0, 0]
            learnt[j] = state[0, j + 1] * weight
        for i in range(r):
            row, below, shock, known = state[i], state[i + 1, 1:], impulse[i], learnt[i]
            for j in range(r):
                row[j] = below[j] + shock * impulse[j] - known * learnt[j]
    return gains, variances


@compiled
def prediction_errors(
    columns: Matrix, recurrence: Vector, gains: Matrix, observed: Vector
) -> Array:
    """Each row of `columns` minus its one-step prediction. Skipped values teach nothing."""
    k, n = columns.shape
    r, p = gains.shape[1], len(recurrence)
    errors = np.empty((k, n))
    # Eight series at a time share each row of gains and still fit the fastest cache.
    for first in range(0, k, 8):
        count = min(8, k - first)
        states = np.zeros((count, n + r + 1))
        for t in range(n):
            gain = gains[min(t, len(gains) - 1)]
            for c in range(count):
                state = states[c, t : t + r + 1]
                errors[first + c, t] = error = columns[first + c, t] - state[0]
                lags, summed = state[r - p : r], 0.0
                for j in range(p):
                    summed += recurrence[j] * lags[j]
                state[r] = summed
                error *= observed[t]
                ahead = state[1:]
                for j in range(r):
                    ahead[j] += gain[j] * error
    return errors


@compiled
def backward_pass(weighted: Vector, recurrence: Vector, gains: Matrix, observed: Vector) -> Array:
    """The transpose of `prediction_errors`.

    From errors over their variances it gives the inverse covariance times the data. At a
    skipped value it gives what later data add to the prediction, over minus its variance.
    """
    n, r, p = len(weighted), gains.shape[1], len(recurrence)
    result, adjoint = np.empty(n), np.zeros(n + r + 1)
    for t in range(n - 1, -1, -1):
        gain, ahead = gains[min(t, len(gains) - 1)], adjoint[t + 1 : t + 1 + r]
        summed = weighted[t] * observed[t]
        for j in range(r):
            summed += gain[j] * ahead[j]
        result[t] = summed
        lags, last = adjoint[t + r - p : t + r], adjoint[t + r]
        for j in range(p):
            lags[j] += recurrence[j] * last
        adjoint[t] -= summed * observed[t]
    return result


@compiled
def divide(numerator: Vector, denominator: Vector, n: int) -> Array:
    """The first n terms of a ratio of lag polynomials; the denominator starts with 1."""
    terms = np.zeros(n)
    for t in range(n):
        summed = numerator[t] if t < len(numerator) else 0.0
        for j in range(1, min(t + 1, len(denominator))):
            summed -= denominator[j] * terms[t - j]
        terms[t] = summed
    return terms
