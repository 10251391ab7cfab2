import numpy as np
import pytest
from numpy.testing import assert_allclose

from analytics.kernels import statespace
from analytics.kernels.lanes import DOUBLES, SINGLES
from tests.kernels.twins import statespace as twin

BOTH_WAYS = pytest.mark.parametrize("forward", [True, False])


class Model:
    """A random model of n periods and m states, with gaps, and its twin's gains."""

    def __init__(self, n, m):
        self.n, self.m, self.width = n, m, -(-m // DOUBLES) * DOUBLES
        self.rng = rng = np.random.default_rng(n)
        decay = np.append(1, rng.uniform(0.6, 1, m - 1))
        self.T = np.diag(decay)
        self.T[0, 1] = 1
        self.packed_T = self.padded(np.vstack([decay, np.eye(2, m)]))
        self.Z, self.Q = rng.standard_normal((n, m)), rng.uniform(0, 0.1, (n, m))
        self.H = np.where(np.arange(n) % 5 == 1, np.inf, rng.uniform(0.5, 2, n))
        self.signal, self.P = np.arange(m) % 2.0, np.diag(rng.uniform(1, 9, m))
        found = twin.gains(self.Z, self.T, self.Q, self.H, self.signal, self.P)
        self.K, self.precision, self.exposure = found

    def padded(self, rows):
        return np.pad(rows, ((0, 0), (0, self.width - self.m)))

    def zeros(self, rows):
        return np.zeros((rows, self.width))


@pytest.fixture(params=[(1, 2), (23, 3), (16, 8), (37, 9), (50, 21)], ids=str)
def model(request):
    return Model(*request.param)


def assert_close(found, expected):
    assert_allclose(found, expected, rtol=1e-9, atol=1e-10)


@BOTH_WAYS
def test_advance(model, forward):
    root, vectors = np.split(model.rng.standard_normal((model.m + 3, model.m)), [model.m])
    expected = twin._advance(root @ root.T, model.T if forward else model.T.T, *vectors)
    matrix, v, out = model.padded(root @ root.T), model.padded(vectors), np.empty(model.width)
    statespace._advance(matrix, model.packed_T, int(forward), v[0], v[1], v, 2, out)
    assert_close(np.vstack([matrix, out]), model.padded(np.vstack(expected)))


@pytest.mark.parametrize("with_signal", [True, False])
def test_gains(model, with_signal):
    signal, rows = (model.signal, model.n) if with_signal else (np.zeros(0), 0)
    given = model.padded(model.Z), model.packed_T, model.Q, model.H, signal, model.padded(model.P)
    K, precision, exposure = model.zeros(model.n), np.empty(model.n), model.zeros(rows)
    statespace.gains(*given, K, precision, exposure, model.zeros(3))
    assert_close(K, model.padded(model.K))
    assert_close(precision, model.precision)
    assert_close(exposure, model.padded(model.exposure[:rows]))


@pytest.mark.parametrize("with_signal", [True, False])
def test_score_variances(model, with_signal):
    Z, K, exposure = map(model.padded, (model.Z, model.K, model.exposure))
    given = Z, model.packed_T, K, model.precision, exposure if with_signal else model.zeros(0)
    found = np.empty(model.n), np.empty((model.n, model.m)), np.zeros(model.n)
    statespace.score_variances(*given, model.zeros(model.m), *found, model.zeros(3))
    expected = twin.score_variances(model.Z, model.T, model.K, model.precision, model.exposure)
    assert_close(found[0], expected[0])
    assert_close(found[1], expected[1])
    assert_close(found[2], expected[2] * with_signal)


@BOTH_WAYS
@pytest.mark.parametrize("keep_states", [True, False])
def test_sweep(model, forward, keep_states):
    series = model.rng.standard_normal((model.n, 3))
    A, B = (model.Z, model.K) if forward else (model.K, model.Z)
    errors, states = np.empty_like(series), model.zeros(1 + model.n * keep_states) + np.nan
    given = series, model.padded(A), model.padded(B), model.packed_T, forward
    statespace.sweep(*given, errors, states)
    expected = twin.sweep(series, A, B, model.T, forward)
    assert_close(errors, expected[0])
    if keep_states:
        assert_close(states, model.padded(expected[1]))


@BOTH_WAYS
@pytest.mark.parametrize("count", [SINGLES, SINGLES + 1, 3 * SINGLES - 5])
def test_sweep_many(model, forward, count):
    series, scale = model.rng.standard_normal((model.n, count)), np.sqrt(model.precision)
    A, B = (model.Z, model.K) if forward else (model.K, model.Z)
    given = map(np.float32, (series, model.padded(A), model.padded(B), model.packed_T))
    places, errors = model.rng.permutation(model.n), np.empty(series.shape, np.float32)
    states = np.zeros((-(-count // SINGLES), model.m + 1, SINGLES), np.float32)
    statespace.sweep_many(*given, forward, scale, places, errors, states)
    assert_allclose(
        errors[places], twin.sweep_many(series, A, B, model.T, forward, scale), atol=2e-5
    )
