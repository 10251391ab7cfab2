"""The Kalman filter and smoother for a regression whose coefficients drift.

    y[t] = Z[t] α[t] + ε[t],   α[t + 1] = T α[t] + η[t]

T is diagonal, but for adding the second state, a slope, to the first, a level. The recursions and
their letters are those of Durbin and Koopman (2012), chapter 4. Infinite noise marks a gap.

Rows over the states are padded with zeros to a whole number of lanes, and the callers provide all
arrays, which keeps these loops quick to run and to compile. `T` has three rows: its diagonal, and
the unit vectors of the level and of the slope.
"""

import math
from typing import Annotated

import numba
import numpy as np
from numpy.typing import NDArray

from analytics.kernels.compiler import Matrix, Vector, compiled
from analytics.kernels.lanes import DOUBLES, SINGLES, load, plus, store, times, total

# Periods for which a block of series stays in the fastest cache.
_TILE = 8
_Singles = Annotated[NDArray[np.float32], numba.float32[:, ::1]]


@compiled
def _advance(
    matrix: Matrix, T: Matrix, source: int, x: Vector, y: Vector, v: Matrix, at: int, out: Vector
) -> None:
    """matrix ← A matrix A' + x y' + y x', and out ← matrix v[at].

    A is T for the `source` 1, and its transpose for 0.
    """
    m, width = matrix.shape
    target = 1 - source
    # The diagonal is applied to the sum afterwards, so the part that is added is divided by it.
    own = T[0, target]
    for j in range(0, width, DOUBLES):
        row = plus(load(matrix, target * width + j), load(matrix, source * width + j), 1.0 / own)
        store(matrix, target * width + j, row)
    for j in range(0, width, DOUBLES):
        decay, unit = load(T, j), times(load(T, (1 + target) * width + j), 1.0 / own)
        xs, ys, product = load(x, j), load(y, j), times(load(T, j), 0.0)
        for i in range(m):
            row = plus(load(matrix, i * width + j), unit, matrix[i, source])
            row = plus(plus(times(xs, y[i]), ys, x[i]), row, times(decay, T[0, i]))
            store(matrix, i * width + j, row)
            product = plus(product, row, v[at, i])
        store(out, j, product)


@compiled
def gains(
    Z: Matrix,
    T: Matrix,
    Q: Matrix,
    H: Vector,
    signal: Vector,
    P: Matrix,
    K: Matrix,
    precision: Vector,
    exposure: Matrix,
    work: Matrix,
) -> None:
    """Fills `K` and the `precision` of each prediction, from the starting covariance `P`.

    With a `signal` that marks some states, `exposure` gets the states' covariance with their sum.
    """
    n, (m, width) = len(Z), P.shape
    along, x, y = work[0], work[1], work[2]
    for i in range(m):
        along[i] = P[i, i] * Z[0, i]
    for t in range(n):
        for j in range(0, width if len(signal) else 0, DOUBLES):
            exposed = times(load(T, j), 0.0)
            for i in range(m):
                exposed = plus(exposed, load(P, i * width + j), Z[t, i] * signal[i])
            store(exposure, t * width + j, exposed)
        variance = H[t]
        for j in range(0, width, DOUBLES):
            variance += total(times(load(Z, t * width + j), load(along, j)))
        precision[t] = 1.0 / variance
        root = math.sqrt(1.0 / variance)
        for j in range(0, width, DOUBLES):
            moved = plus(times(load(along, j), load(T, j)), load(T, width + j), along[1])
            store(K, t * width + j, times(moved, precision[t]))
            store(x, j, times(moved, root))
            store(y, j, times(moved, -0.5 * root))
        following = t + (t + 1 < n)
        _advance(P, T, 1, x, y, Z, following, along)
        for i in range(m):
            P[i, i] += Q[t, i]
            along[i] += Q[t, i] * Z[following, i]


@compiled
def score_variances(
    Z: Matrix,
    T: Matrix,
    K: Matrix,
    precision: Vector,
    exposure: Matrix,
    N: Matrix,
    of_noise: Vector,
    of_shocks: Matrix,
    explained: Vector,
    work: Matrix,
) -> None:
    """Fills the variances of the scores, and what the data explain of the signal's variance."""
    n, (m, width) = len(Z), N.shape
    along, x, y = work[0], work[1], work[2]
    for t in range(n - 1, -1, -1):
        variance = precision[t]
        for j in range(0, width, DOUBLES):
            variance += total(times(load(K, t * width + j), load(along, j)))
        of_noise[t] = variance
        for j in range(0, width, DOUBLES):
            moved = plus(times(load(along, j), load(T, j)), load(T, 2 * width + j), along[0])
            store(x, j, load(Z, t * width + j))
            store(y, j, plus(times(moved, -1.0), load(Z, t * width + j), 0.5 * variance))
        _advance(N, T, 0, x, y, K, t - (t > 0), along)
        for i in range(m):
            of_shocks[t, i] = N[i, i]
        for j in range(0, width if len(exposure) else 0, DOUBLES):
            exposed = times(load(T, j), 0.0)
            for i in range(m):
                exposed = plus(exposed, load(N, i * width + j), exposure[t, i])
            explained[t] += total(times(exposed, load(exposure, t * width + j)))


@compiled
def sweep(
    series: Matrix, A: Matrix, B: Matrix, T: Matrix, forward: bool, errors: Matrix, states: Matrix
) -> None:
    """e = y - A s, then s ← T s + B e, for each column of `series` from s = 0.

    Forward, with A = Z and B = K, this is the filter and e the prediction errors. Backward, with
    A = K, B = Z and the transpose of T, it is the smoother: from the errors times their precisions
    it gives the scores of the noise, and in `states` those of the start (row 0) and the shocks.
    `states` has a row for each period and one more, or else a single row to work in.
    """
    n, width = A.shape
    source, kept = int(forward), int(len(states) > 1)
    for column in range(series.shape[1]):
        row = 0 if forward else n * kept
        for j in range(0, width, DOUBLES):
            store(states, row * width + j, times(load(T, j), 0.0))
        for step in range(n):
            t = step if forward else n - 1 - step
            predicted = times(load(A, t * width), load(states, row * width))
            for j in range(DOUBLES, width, DOUBLES):
                predicted = plus(predicted, load(A, t * width + j), load(states, row * width + j))
            errors[t, column] = error = series[t, column] - total(predicted)
            carried, following = states[row, source], (t + source) * kept
            for j in range(0, width, DOUBLES):
                moved = times(load(states, row * width + j), load(T, j))
                moved = plus(moved, load(T, (2 - source) * width + j), carried)
                store(states, following * width + j, plus(moved, load(B, t * width + j), error))
            row = following


@compiled
def sweep_many(
    series: _Singles,
    A: _Singles,
    B: _Singles,
    T: _Singles,
    forward: bool,
    scale: Vector,
    places: Annotated[NDArray[np.int_], numba.intp[::1]],
    errors: _Singles,
    states: Annotated[NDArray[np.float32], numba.float32[:, :, ::1]],
) -> None:
    """`sweep` for at least a lane of series side by side, in single precision.

    `scale` multiplies the errors going forward, and the series going backward. Period t goes to
    row `places[t]`. `states` holds zeros for each block of series, each state and one more.
    """
    (n, count), (blocks, m), source = series.shape, states.shape[:2], int(forward)
    m -= 1
    for start in range(0, n, _TILE):
        for block in range(blocks):
            # The last block overlaps the one before it.
            first, base = min(block * SINGLES, count - SINGLES), block * (m + 1) * SINGLES
            predicted = load(states, base + m * SINGLES)
            for step in range(start, min(start + _TILE, n)):
                t = step if forward else n - 1 - step
                following = t + (t + 1 < n) if forward else t - (t > 0)
                given = times(load(series, t * count + first), 1.0 if forward else scale[t])
                error = plus(given, predicted, -1.0)
                store(errors, places[t] * count + first, times(error, scale[t] if forward else 1.0))
                carried, predicted = load(states, base + source * SINGLES), times(given, 0.0)
                for i in range(m):
                    state = plus(times(load(states, base + i * SINGLES), T[0, i]), error, B[t, i])
                    if i == 1 - source:
                        state = plus(state, carried, 1.0)
                    store(states, base + i * SINGLES, state)
                    predicted = plus(predicted, state, A[following, i])
            store(states, base + m * SINGLES, predicted)
