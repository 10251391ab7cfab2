"""The distance test against the paper, other implementations and simulated truth."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analytics.aggregates.adjusted_models import adjusted_spectrum, distance, moving_average
from analytics.aggregates.distance import distance_test
from analytics.kernels.airline import fit_airlines
from analytics.models.airline import Airline
from analytics.models.canonical import decompose, spectral_factor
from analytics.models.regarima import fit
from tests.aggregates.simulated import airlines
from tests.planted import assert_same_fit

TABLE_2 = np.array([(0.484, 0.660), (0.598, 0.543), (0.539, 0.679), (0.387, 0.664)])
PRINTED = np.array([(-1.4550, 0.4724), (-1.5575, 0.5770), (-1.5119, 0.5264), (-1.3597, 0.3801)])


def adjusted_model(theta, seasonal, period=12):
    return moving_average(adjusted_spectrum(np.asarray(theta), np.asarray(seasonal), period))


def test_the_four_models_of_otranto_and_triacca():
    np.testing.assert_allclose(adjusted_model(*TABLE_2.T)[:, 1:], PRINTED, atol=1e-3, rtol=0)


def test_both_distances_between_the_papers_printed_models():
    direct, indirect = np.array([1, -1.4550, 0.4724]), np.array([1, -1.4259, 0.4449])
    assert distance(direct, indirect, "stationary") == pytest.approx(0.525, abs=1e-3)
    assert distance(direct, indirect, "piccolo") == pytest.approx(0.032, abs=1e-3)


@given(st.floats(-0.9, 0.95), st.floats(0.05, 0.95), st.sampled_from([4, 5, 7, 12]))
def test_the_quick_decomposition_is_the_canonical_one(theta, seasonal, period):
    expected = spectral_factor(decompose(period, theta, seasonal).adjusted)[0]
    np.testing.assert_allclose(adjusted_model(theta, seasonal, period), expected, atol=1e-3)


@pytest.mark.parametrize("period", [4, 12])
def test_every_airline_gives_an_invertible_model(period):
    grid = np.linspace(-0.99, 0.99, 45)
    models = adjusted_model(*np.meshgrid(grid, grid), period).reshape(-1, 3)
    assert max(np.abs(np.roots(model)).max() for model in models) < 1


def test_the_indirect_model_has_the_autocovariances_of_the_weighted_sum():
    models = [(0.8, 0.1), (0.4, 0.6), (-0.2, 0.9)]
    test = distance_test(airlines(np.random.default_rng(0), models) * [[3], [1], [0.5]], 12, 9)
    summed = sum(v * decompose(12, a, b).adjusted for a, b, v in test.airlines[:-1])
    np.testing.assert_allclose(test.models[-1], spectral_factor(summed)[0][1:], atol=1e-3)
    np.testing.assert_allclose(test.airlines[:-1, 2], [9, 1, 0.25], rtol=0.3)


@pytest.mark.parametrize(("period", "n"), [(12, 150), (4, 60), (7, 200)])
def test_the_batched_fit_is_the_exact_likelihoods(period, n):
    rows = airlines(
        np.random.default_rng(period), [(0.5, 0.6), (-0.3, 0.2), (0.7, 0.97)], n, period
    )
    changes = np.diff(rows)
    estimates = fit_airlines(changes[:, period:] - changes[:, :-period], period)[0]
    for row, found in zip(rows, estimates, strict=True):
        model = fit(row, Airline((period,)))
        np.testing.assert_allclose(found[:2], model.values, atol=5e-3)
        assert found[2] == pytest.approx(model.variance, rel=5e-3)


def rejected(models, samples, **options):
    rng = np.random.default_rng(0)
    tests = (distance_test(airlines(rng, models, **options), 12, 39, n) for n in range(samples))
    return np.mean([test.decisive.significant for test in tests])


def test_size_at_a_nominal_5_percent():
    assert 0.03 <= rejected([(0.484, 0.66)] * 3, 500, correlation=0.3) <= 0.08


def test_power_against_components_that_differ():
    assert rejected([(0.8, 0.1), (0.4, 0.6), (-0.2, 0.9)], 30, correlation=0.6) > 0.8


def test_it_is_seeded_and_free_of_scale():
    rows = airlines(np.random.default_rng(1), TABLE_2[1:])
    first, second = distance_test(rows, 12).decisive, distance_test(rows * 2.0**40, 12).decisive
    assert len(first.null) == first.histogram().sum() == 1000
    assert_same_fit(first.null, second.null)


def test_components_in_proportion_never_differ():
    row = airlines(np.random.default_rng(2), TABLE_2[:1])[0]
    assert distance_test(np.array([row, 2 * row, 0.3 * row]), 12, 99).decisive.p_value > 0.5
