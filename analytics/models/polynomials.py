"""Lag polynomials, as coefficients from lag 0 up, and their autocovariances."""

from functools import lru_cache, reduce

import numpy as np

from analytics.kernels.arma import divide
from analytics.kernels.compiler import Array

ONE = np.array([1.0])
DIFFERENCE = np.array([1.0, -1.0])


def product(*factors: Array) -> Array:
    return reduce(np.convolve, factors, ONE)


def seasonal_factor(period: float, coefficient: float) -> Array:
    """1 - c B^s, where B^(k + f) stands for (1 - f) B^k + f B^(k + 1)."""
    whole, fraction = int(period), period % 1
    polynomial = np.zeros(whole + 1 + (fraction > 0))
    polynomial[0] = 1.0
    polynomial[whole] -= coefficient * (1 - fraction)
    polynomial[-1] -= coefficient * fraction
    return polynomial


def seasonal_sum(period: float) -> Array:
    """(1 - B^s) / (1 - B) = 1 + B + ... + B^(k - 1) + f B^k."""
    return np.cumsum(seasonal_factor(period, 1.0))[:-1]


def from_partial(partial: Array) -> Array:
    """The polynomial with these partial autocorrelations: stable whenever all are in (-1, 1)."""
    polynomial = ONE
    for value in partial:
        padded = np.append(polynomial, 0.0)
        polynomial = padded - value * padded[::-1]
    return polynomial


def squared(polynomial: Array) -> Array:
    """p(B) p(F), from the most negative lag to the most positive."""
    return np.convolve(polynomial, polynomial[::-1])


def autocovariances(ar: Array, numerator: Array, lags: int) -> Array:
    """Lags 0 to `lags` of the process with generating function numerator / (ar(B) ar(F))."""
    q = len(numerator) // 2
    if len(ar) == 1:
        return np.concatenate((numerator[q:], np.zeros(lags)))[: lags + 1]
    pure = _ar_autocovariances(ar.tobytes(), lags + q)
    return np.convolve(np.concatenate((pure[q:0:-1], pure)), numerator, "valid")


# A fractional seasonal sum stays the same all through a fit, and is costly to solve.
@lru_cache(maxsize=16)
def _ar_autocovariances(coefficients: bytes, lags: int) -> Array:
    ar = np.frombuffer(coefficients).copy()
    order = np.arange(len(ar))
    equations = np.zeros((len(ar), len(ar)))
    np.add.at(equations, (order[:, None], np.abs(order[:, None] - order)), ar)
    first = np.linalg.solve(equations, (order == 0).astype(float))
    return divide(np.convolve(first, ar)[: len(ar)], ar, lags + 1)
