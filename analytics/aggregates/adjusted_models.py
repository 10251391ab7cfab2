"""The IMA(2,2) models of adjusted airline series, of their sums, and the distance between two.

A model is held as the spectrum of its second differences, a + b x + c x² in x = 2 - 2 cos w.
Spectra of independent series add, so a weighted sum has the sum of them, times squared weights.
All functions take any number of models, along the leading axes.
"""

from typing import Literal

import numpy as np

from analytics.kernels.airline import autoregressive_distances
from analytics.kernels.compiler import Array

Metric = Literal["piccolo", "stationary"]

_NUMERATORS = {"piccolo": (1.0, -2.0, 1.0), "stationary": (1.0, 0.0, 0.0)}
_POINTS = 160


def adjusted_spectrum(theta: Array, seasonal: Array, period: int) -> Array:
    """a, b and c for the canonical adjusted series, per unit of the airline's variance.

    The same as `models.canonical.decompose(...).adjusted`, for thousands of models at a time.
    """
    # The airline's numerator is (p + theta x)(q + seasonal y), where y = 2 - 2 cos sw.
    p, q = (1 - theta) ** 2, (1 - seasonal) ** 2
    a = p * q / period**2
    b = theta * q / period**2 + p * seasonal + a * (period**2 - 1) / 12
    angles = np.linspace(0.01, np.pi, _POINTS)
    x, y = 2 - 2 * np.cos(angles), 2 - 2 * np.cos(period * angles)
    x, y = x[y > 1e-6], y[y > 1e-6]
    terms = np.stack([p * q, theta * q, p * seasonal, theta * seasonal, -a, -b], axis=-1)
    basis = np.array([1 / (x * y), 1 / y, 1 / x, x**0, x**-2, 1 / x])
    # What the seasonal's spectrum has at its lowest is noise, and stays in the adjusted series.
    c = (terms @ basis).min(axis=-1)
    # A model without an admissible decomposition gets just enough noise to have one.
    # In u = 1 / x, from 1/4 up, that is the peak of -(a u² + b u).
    u = np.maximum(-b / (2 * a), 0.25)
    return np.stack([a, b, np.maximum(c, 1e-4 - (a * u + b) * u)], axis=-1)


def moving_average(spectrum: Array) -> Array:
    """1, and the two coefficients of the invertible polynomial that has this spectrum."""
    a, b, c = np.moveaxis(spectrum.astype(complex), -1, 0)
    # Each root in 1 / x is a factor 1 - z B, with z + 1 / z = 2 - x.
    larger = -(b + np.where(b.real < 0, -1, 1) * np.sqrt(b * b - 4 * a * c)) / 2
    roots = []
    for u in (larger / a, c / larger):
        first, second = 2 * u - 1 + np.sqrt(1 - 4 * u), 2 * u - 1 - np.sqrt(1 - 4 * u)
        roots.append(2 * u / np.where(abs(first) > abs(second), first, second))
    return np.stack([np.ones_like(a), -roots[0] - roots[1], roots[0] * roots[1]], axis=-1).real


def distance(first: Array, second: Array, metric: Metric = "piccolo") -> Array:
    """The Euclidean distance between the autoregressive weights of two IMA(2,2) models.

    Piccolo's includes the differences. Otranto and Triacca leave them out: `stationary`.
    """
    ours, theirs = (np.ascontiguousarray(m, float).reshape(-1, 3) for m in (first, second))
    found = autoregressive_distances(ours, theirs, np.array(_NUMERATORS[metric]))
    return found.reshape(first.shape[:-1])
