import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.arima_process import arma_acovf

from analytics.kernels import arma
from analytics.kernels.lanes import DOUBLES
from tests.kernels.twins import arma as twin

ORDERS = pytest.mark.parametrize(("p", "q"), [(0, 0), (1, 0), (0, 1), (3, 2), (2, 13), (9, 1)])
LENGTHS = pytest.mark.parametrize("n", [1, 5, 67])


def stable(rng, degree):
    return np.atleast_1d(np.poly(rng.uniform(-0.7, 0.7, degree)))


def model(rng, p, q, lanes=1):
    """The autocovariances and the recurrence of a random ARMA(p, q)."""
    ar, ma, size = stable(rng, p), stable(rng, q), -(-max(p, q + 1) // lanes) * lanes
    return arma_acovf(ar, ma, size + 1), -ar[:0:-1]


def with_gaps(rng, n):
    return 1.0 * (rng.random(n) > 0.3)


@ORDERS
@LENGTHS
def test_stationary_gains_hold_from_their_last_row_on(p, q, n):
    given = *model(np.random.default_rng(n), p, q), n
    gains, variances = arma.stationary_gains(*given)
    expected = twin.stationary_gains(*given)
    assert_allclose(gains[np.minimum(np.arange(n), len(gains) - 1)], expected[0], atol=1e-9)
    assert_allclose(variances, expected[1], rtol=1e-9)


@ORDERS
@LENGTHS
@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_stretched_errors_even_if_the_determinant_would_overflow(p, q, n, unit):
    rng = np.random.default_rng(n)
    autocovariance, recurrence = model(rng, p, q, DOUBLES)
    given = unit * autocovariance, recurrence, rng.standard_normal(n)
    assert_allclose(arma.stretched_errors(*given), twin.stretched_errors(*given), atol=1e-8)


@ORDERS
@LENGTHS
def test_gapped_gains(p, q, n):
    rng, r = np.random.default_rng(n), max(p, q + 1)
    root, impulse = rng.standard_normal((r, r + 2)), stable(rng, r - 1)
    given = root @ root.T, -stable(rng, p)[:0:-1], impulse, with_gaps(rng, n)
    for found, expected in zip(arma.gapped_gains(*given), twin.gapped_gains(*given), strict=True):
        assert_allclose(found, expected, rtol=1e-7, atol=1e-8)


@ORDERS
@pytest.mark.parametrize(("n", "rows", "count"), [(1, 1, 1), (30, 30, 8), (41, 6, 19)])
def test_prediction_errors_and_the_backward_pass(p, q, n, rows, count):
    rng = np.random.default_rng(n)
    autocovariance, recurrence = model(rng, p, q)
    gains = twin.stationary_gains(autocovariance, recurrence, rows)[0]
    y, given = rng.standard_normal((count, n)), (recurrence, gains, with_gaps(rng, n))
    found = arma.prediction_errors(y, *given), arma.backward_pass(y[0], *given)
    assert_allclose(found[0], twin.prediction_errors(y, *given), atol=1e-9)
    assert_allclose(found[1], twin.backward_pass(y[0], *given), atol=1e-9)


@ORDERS
@LENGTHS
def test_divide(p, q, n):
    rng = np.random.default_rng(n)
    given = rng.standard_normal(q + 1), stable(rng, p), n
    assert_allclose(arma.divide(*given), twin.divide(*given), atol=1e-11)
