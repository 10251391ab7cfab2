"""The Kalman filter and smoother in full matrices, with a square T and no padding."""

import numpy as np


def _advance(matrix, A, x, y, v):
    moved = A @ matrix @ A.T + np.outer(x, y) + np.outer(y, x)
    return moved, moved @ v


def gains(Z, T, Q, H, signal, P):
    """K, the precision and the exposure of each period."""
    rows = []
    for z, q, h in zip(Z, Q, H, strict=True):
        variance = z @ P @ z + h
        K = T @ P @ z / variance
        rows.append((K, 1 / variance, P @ (z * signal)))
        P = T @ P @ (T - np.outer(K, z)).T + np.diag(q)
    return [np.array(each) for each in zip(*rows, strict=True)]


def score_variances(Z, T, K, precision, exposure):
    """Those of the noise and of the shocks, and what is explained, in each period."""
    N, rows = np.zeros_like(T), []
    for t in reversed(range(len(Z))):
        of_noise, L = precision[t] + K[t] @ N @ K[t], T - np.outer(K[t], Z[t])
        N = precision[t] * np.outer(Z[t], Z[t]) + L.T @ N @ L
        rows.append((of_noise, N.diagonal(), exposure[t] @ N @ exposure[t]))
    return [np.array(each[::-1]) for each in zip(*rows, strict=True)]


def sweep(series, A, B, T, forward):
    """The errors, and the states of the last column."""
    if not forward:
        errors, states = sweep(series[::-1], A[::-1], B[::-1], T.T, True)
        return errors[::-1], states[::-1]
    errors, states = [], [np.zeros((len(T), series.shape[1]))]
    for y, a, b in zip(series, A, B, strict=True):
        errors.append(y - a @ states[-1])
        states.append(T @ states[-1] + np.outer(b, errors[-1]))
    return np.array(errors), np.array(states)[..., -1]


def sweep_many(series, A, B, T, forward, scale):
    if forward:
        return scale[:, None] * sweep(series, A, B, T, True)[0]
    return sweep(scale[:, None] * series, A, B, T, False)[0]
