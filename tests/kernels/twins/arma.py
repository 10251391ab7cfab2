"""The ARMA filter as dense algebra on the covariance matrix of the whole series."""

import numpy as np
from scipy.linalg import toeplitz


def companion(recurrence, size):
    """The matrix that moves a state of `size` predictions on by one period."""
    matrix = np.eye(size, k=1)
    matrix[-1, size - len(recurrence) :] = recurrence
    return matrix


def cholesky_factor(autocovariance, recurrence, n):
    lags = list(autocovariance)
    while len(lags) < n:
        lags.append(recurrence @ lags[len(lags) - len(recurrence) :])
    return np.linalg.cholesky(toeplitz(lags[:n]))


def stationary_gains(autocovariance, recurrence, n):
    """With the covariance as L D L', the gains lie below the diagonal of L."""
    r = len(autocovariance) - 1
    root = cholesky_factor(autocovariance, recurrence, n + r)
    gains = [root[t + 1 : t + 1 + r, t] / root[t, t] for t in range(n)]
    return np.array(gains), root.diagonal()[:n] ** 2


def stretched_errors(autocovariance, recurrence, series):
    root = cholesky_factor(autocovariance, recurrence, len(series))
    return np.linalg.solve(root, series) * np.exp(np.log(root.diagonal()).mean())


def gapped_gains(start, recurrence, impulse, observed):
    """The regression of the next values on this one, given all that were observed before it."""
    n, r = len(observed), len(impulse)
    move = companion(recurrence, r)
    reach = np.array([np.linalg.matrix_power(move, t)[0] for t in range(n + r)])
    shocks = np.tril(toeplitz(np.append(0, reach[:-1] @ impulse)))
    joint = reach @ start @ reach.T + shocks @ shocks.T
    rows = []
    for t in range(n):
        past = np.flatnonzero(observed[:t])
        known = joint[:, past] @ np.linalg.solve(joint[np.ix_(past, past)], joint[past, t])
        rows.append((joint[:, t] - known)[t : t + r + 1])
    covariances = np.array(rows)
    return covariances[:, 1:] / covariances[:, :1], covariances[:, 0]


def responses(recurrence, gains, n):
    """Row t has what each earlier error adds to the prediction of value t."""
    move, matrix = companion(recurrence, gains.shape[1]), np.zeros((n, n))
    for earlier in range(n):
        state = gains[min(earlier, len(gains) - 1)]
        for t in range(earlier + 1, n):
            matrix[t, earlier], state = state[0], move @ state
    return matrix


def prediction_errors(columns, recurrence, gains, observed):
    n = len(observed)
    return np.linalg.solve(np.eye(n) + responses(recurrence, gains, n) * observed, columns.T).T


def backward_pass(weighted, recurrence, gains, observed):
    n = len(observed)
    transposed = np.eye(n) + responses(recurrence, gains, n).T * observed
    return np.linalg.solve(transposed, weighted * observed)


def divide(numerator, denominator, n):
    multiplying = np.tril(toeplitz(np.pad(denominator, (0, n))[:n]))
    return np.linalg.solve(multiplying, np.pad(numerator, (0, n))[:n])
