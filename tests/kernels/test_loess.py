import numpy as np
import pytest
from numpy.testing import assert_allclose

from analytics.kernels import loess
from tests.kernels.twins import loess as twin


def sample(n, gaps):
    """A random walk with this share of gaps, and weights of which a long run is zero."""
    rng = np.random.default_rng(n)
    values, weights = rng.standard_normal(n).cumsum(), rng.uniform(0.1, 1, n)
    weights[n // 3 : n // 2] = 0
    return np.where(rng.random(n) < gaps, np.nan, values), weights


@pytest.mark.parametrize("linear", [False, True])
@pytest.mark.parametrize(
    ("at", "reach", "spread"),
    [(4.0, 6.0, 0.01), (-2.0, 9.0, 0.01), (7.0, 5.0, 9.0), (50.0, 3.0, 0.0)],
)
def test_local_fit(linear, at, reach, spread):
    x = np.random.default_rng(0).uniform(0, 12, 13)
    given = x, *sample(13, 0), at, reach, linear, spread
    assert_allclose(loess._local_fit(*given), twin._local_fit(*given), atol=1e-10)


@pytest.mark.parametrize("linear", [False, True])
@pytest.mark.parametrize("gaps", [0, 0.3, 1])
@pytest.mark.parametrize(
    ("n", "window", "margin"), [(1, 3, 1), (2, 7, 0), (9, 35, 2), (53, 5, 1), (100, 23, 3)]
)
def test_loess(linear, gaps, n, window, margin):
    given = *sample(n, gaps), window, linear, margin
    assert_allclose(loess.loess(*given), twin.loess(*given), atol=1e-9)


@pytest.mark.parametrize("gaps", [0, 0.4])
@pytest.mark.parametrize(("n", "period", "window"), [(5, 7, 3), (45, 7, 5), (131, 4, 13)])
def test_smooth_subseries(gaps, n, period, window):
    given = *sample(n, gaps), period, window
    assert_allclose(loess.smooth_subseries(*given), twin.smooth_subseries(*given), atol=1e-10)
