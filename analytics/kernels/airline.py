"""Many small airline models at once, for simulations. Periods are whole numbers."""

import numpy as np

from analytics.kernels.compiler import Array, Matrix, Vector, compiled

_BOUND = 0.99


@compiled
def _whiten(w: Array, period: int, theta: float, seasonal: float, work: Array, out: Array) -> float:
    """Exact innovations by Chandrasekhar recursions, scaled so that least squares is likelihood.

    Gives the factor by which they were scaled up.
    """
    n, r = len(w), period + 1
    covariance, change, state = work[0], work[1], work[2]
    work[:] = 0.0
    covariance[0] = -theta * (1 + seasonal * seasonal)
    covariance[period - 2] += theta * seasonal
    covariance[period - 1] = -seasonal * (1 + theta * theta)
    covariance[period] = theta * seasonal
    for j in range(r):
        change[j] = covariance[j]
    variance, determinant = (1 + theta * theta) * (1 + seasonal * seasonal), 0.0
    product = 1.0
    for t in range(n):
        inverse = 1.0 / variance
        error, ratio = w[t] - state[t], change[t] * inverse
        out[t] = error * np.sqrt(inverse)
        product *= variance
        if product > 1e100:
            determinant, product = determinant + np.log(product), 1.0
        ahead, future, gain = change[t + 1 :], state[t + 1 :], error * inverse
        for j in range(r):
            old, step = covariance[j], ahead[j]
            future[j] += old * gain
            covariance[j] = old - ratio * step
            ahead[j] = step - ratio * old
        variance *= 1.0 - ratio * ratio
    stretch = np.exp((determinant + np.log(product)) / (2 * n))
    for t in range(n):
        out[t] *= stretch
    return stretch


@compiled
def _inner(first: Array, second: Array) -> float:
    total = 0.0
    for t in range(len(first)):
        total += first[t] * second[t]
    return total


@compiled
def fit_airlines(differenced: Matrix, period: int) -> tuple[Array, Array]:
    """Exact maximum likelihood for each row of (1 - B)(1 - B^s) y, by Levenberg-Marquardt.

    Gives theta, the seasonal theta and the variance of each, and their innovations.
    """
    count, n = differenced.shape
    estimates, innovations = np.empty((count, 3)), np.empty((count, n))
    work, spare = np.empty((3, n + period + 2)), np.empty((3, n))
    trial, first, second = spare[0], spare[1], spare[2]
    for row in range(count):
        w, errors = differenced[row], innovations[row]
        a, b, damping = 0.3, 0.6, 1e-3
        stretch = _whiten(w, period, a, b, work, errors)
        squares = _inner(errors, errors)
        for _ in range(60 if squares > 0 else 0):
            _whiten(w, period, a + 1e-6, b, work, first)
            _whiten(w, period, a, b + 1e-6, work, second)
            for t in range(n):
                first[t], second[t] = 1e6 * (first[t] - errors[t]), 1e6 * (second[t] - errors[t])
            ga, gb = _inner(first, errors), _inner(second, errors)
            aa, bb, ab = _inner(first, first), _inner(second, second), _inner(first, second)
            # A parameter that presses against its bound stays there.
            if abs(a) >= _BOUND and ga * a < 0:
                ga = ab = 0.0
            if abs(b) >= _BOUND and gb * b < 0:
                gb = ab = 0.0
            gain = -1.0
            while gain < 0 and damping < 1e4:
                da, db = aa * (1 + damping) + 1e-100, bb * (1 + damping) + 1e-100
                size = da * db - ab * ab
                sa, sb = (ab * gb - db * ga) / size, (ab * ga - da * gb) / size
                shrink = max(1.0, 2 * abs(sa), 2 * abs(sb))
                na = min(max(a + sa / shrink, -_BOUND), _BOUND)
                nb = min(max(b + sb / shrink, -_BOUND), _BOUND)
                new_stretch = _whiten(w, period, na, nb, work, trial)
                new_squares = _inner(trial, trial)
                gain = 1 - new_squares / squares
                if gain >= 0:
                    sa, sb = na - a, nb - b
                    promised = -2 * (ga * sa + gb * sb) - aa * sa**2 - bb * sb**2 - 2 * ab * sa * sb
                    overshot = gain * squares < 0.3 * promised
                    damping = max(4 * damping, 0.1) if overshot else damping / 5
                    a, b, squares, stretch = na, nb, new_squares, new_stretch
                    for t in range(n):
                        errors[t] = trial[t]
                else:
                    damping = max(10 * damping, 0.1)
            if not gain >= 1e-8:
                break
        for t in range(n):
            errors[t] /= stretch
        estimates[row, 0], estimates[row, 1] = a, b
        estimates[row, 2] = squares / (n * stretch * stretch)
    return estimates, innovations


@compiled
def autoregressive_distances(first: Matrix, second: Matrix, numerator: Vector) -> Array:
    """Row by row, the Euclidean distance between numerator / first and numerator / second.

    All are polynomials of degree two, and the rows are invertible.
    """
    distances = np.empty(len(first))
    for row in range(len(first)):
        a1 = a2 = b1 = b2 = total = 0.0
        for lag in range(100_000):
            impulse = numerator[lag] if lag < 3 else 0.0
            a1, a2 = impulse - first[row, 1] * a1 - first[row, 2] * a2, a1
            b1, b2 = impulse - second[row, 1] * b1 - second[row, 2] * b2, b1
            total += (a1 - b1) ** 2
            if lag > 3 and abs(a1) + abs(a2) + abs(b1) + abs(b2) < 1e-9:
                break
        distances[row] = np.sqrt(total)
    return distances
