import numpy as np
import pytest
from numpy.testing import assert_allclose

from analytics.kernels import airline
from tests.kernels.twins import airline as twin


def differenced(rng, shape, period, theta, seasonal):
    shocks = rng.standard_normal((shape[0], shape[1] + period + 1))
    changes = shocks[:, 1:] - theta * shocks[:, :-1]
    return changes[:, period:] - seasonal * changes[:, :-period]


@pytest.mark.parametrize(("period", "n"), [(2, 9), (4, 3), (7, 50), (12, 131)])
@pytest.mark.parametrize("thetas", [(0.4, 0.7), (-0.6, 0.2), (0.99, 0.99), (9.0, 0.5)])
def test_whiten(period, n, thetas):
    # A theta of 9 is never fitted, but makes the determinant large enough to need its logs.
    w, out = np.random.default_rng(n).standard_normal(n), np.empty(n)
    stretch = airline._whiten(w, period, *thetas, np.full((3, n + period + 2), np.nan), out)
    expected = twin._whiten(w, period, *thetas)
    assert_allclose(out, expected[0], atol=1e-8)
    assert_allclose(stretch, expected[1], rtol=1e-10)


@pytest.mark.parametrize("n", [0, 1, 7, 133])
def test_inner(n):
    first, second = np.random.default_rng(n).standard_normal((2, n))
    assert_allclose(airline._inner(first, second), twin._inner(first, second), atol=1e-12)


@pytest.mark.parametrize(
    ("period", "n", "thetas"), [(4, 61, (0.5, 0.4)), (12, 107, (-0.3, 0.6)), (7, 75, (1, 1))]
)
def test_fit_airlines_also_at_the_bounds(period, n, thetas):
    rows = differenced(np.random.default_rng(n), (3, n), period, *thetas)
    found, expected = airline.fit_airlines(rows, period), twin.fit_airlines(rows, period)
    # Two searches stop at slightly different places.
    assert_allclose(found[0], expected[0], atol=2e-3)
    assert_allclose(found[1], expected[1], atol=5e-3)


@pytest.mark.parametrize("numerator", [(1.0, -2.0, 1.0), (1.0, 0.0, 0.0)])
def test_autoregressive_distances(numerator):
    rng = np.random.default_rng(0)
    turning = rng.uniform(0, 0.99, 9) * np.exp(1j * rng.uniform(0, np.pi, 9))
    first = np.array([np.poly(roots) for roots in rng.uniform(-0.99, 0.99, (9, 2))])
    second = np.array([np.poly([root, root.conjugate()]) for root in turning])
    given = first, second, np.array(numerator)
    found = airline.autoregressive_distances(*given)
    assert_allclose(found, twin.autoregressive_distances(*given), rtol=1e-9)
