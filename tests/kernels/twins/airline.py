"""The airline model by its dense likelihood, and distances in the frequency domain."""

import math

import numpy as np
from scipy.linalg import convolution_matrix, solve_triangular
from scipy.optimize import minimize


def _whiten(w, period, theta, seasonal):
    """The stretched innovations, and the stretch."""
    ma = np.convolve([1, -theta], [1, *[0] * (period - 1), -seasonal])
    from_shocks = convolution_matrix(ma, len(w) + period + 1, "valid")
    root = np.linalg.cholesky(from_shocks @ from_shocks.T)
    stretch = np.exp(np.log(root.diagonal()).mean())
    return solve_triangular(root, w, lower=True) * stretch, stretch


def _inner(first, second):
    return math.fsum(first * second)


def fit_airlines(differenced, period):
    def deviance(thetas, w):
        return len(w) * np.log(np.sum(_whiten(w, period, *thetas)[0] ** 2))

    estimates, innovations = [], []
    for w in differenced:
        thetas = minimize(deviance, [0.5, 0.5], (w,), "SLSQP", bounds=[(-0.99, 0.99)] * 2).x
        stretched, stretch = _whiten(w, period, *thetas)
        innovations.append(stretched / stretch)
        estimates.append([*thetas, np.mean(innovations[-1] ** 2)])
    return np.array(estimates), np.array(innovations)


def autoregressive_distances(first, second, numerator):
    """By Parseval, the sum of squared weights is the mean squared gain around the unit circle."""
    top, ours, theirs = (np.fft.fft(each, 8192) for each in (numerator, first, second))
    return np.sqrt(np.mean(np.abs(top / ours - top / theirs) ** 2, axis=1))
