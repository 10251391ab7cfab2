import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import convolution_matrix, toeplitz
from scipy.signal import lfilter

from analytics.models import polynomials as poly
from analytics.models.airline import Airline
from analytics.models.canonical import decompose, spectral_factor
from tests.models.test_regarima import draw, plain

periods = st.sampled_from([4, 7, 12, 5.5, 21.741, 52.18])


@given(periods, st.floats(-0.8, 0.98), st.floats(0.1, 0.98))
def test_the_components_add_up_to_the_model(period, theta, seasonal):
    parts = decompose(period, theta, seasonal)
    summing, differencing = poly.squared(poly.seasonal_sum(period)), poly.squared([1, -2, 1])
    total = np.convolve(parts.adjusted, summing) + np.convolve(parts.seasonal, differencing)
    np.testing.assert_allclose(total, poly.squared(parts.model.ma), atol=1e-4)
    assert parts.irregular >= 0


def test_an_inadmissible_model_says_what_was_added():
    assert decompose(12, 0.4, -0.6).added_noise > 0
    assert decompose(12, 0.4, 0.6).added_noise == 0


def test_spectral_factor_undoes_squaring():
    ma, variance = spectral_factor(3 * poly.squared(np.array([1, -0.9, 0.3])))
    assert [*ma, variance] == pytest.approx([1, -0.9, 0.3, 3])


@pytest.mark.parametrize("period", [4, 7, 12])
def test_a_fixed_pattern_on_a_line_is_split_exactly(period):
    pattern = np.random.default_rng(0).normal(size=period)
    season = np.resize(pattern - pattern.mean(), 130)
    seasonal, irregular = decompose(period, 0.5, 0.7).extract(season[:100] + np.arange(100), 30)
    np.testing.assert_allclose(seasonal, season, atol=1e-8)
    np.testing.assert_allclose(irregular, 0, atol=1e-8)


@pytest.mark.parametrize("period", [4, 12, 52.18])
def test_forecast_factors_are_those_of_the_series_extended_by_forecasts(period):
    y = draw(Airline((period,)), [0.5, 0.6], 300)
    ahead = plain(y, Airline((period,)), [0.5, 0.6]).forecast(np.zeros((0, 60)))[0]
    parts = decompose(period, 0.5, 0.6)
    expected = parts.extract(np.concatenate((y, ahead)))[0]
    np.testing.assert_allclose(parts.extract(y, 60)[0], expected, atol=1e-4)


def test_standard_errors_match_the_errors_on_planted_components():
    parts, rng, errors = decompose(7, 0.5, 0.6), np.random.default_rng(0), []
    season_ma, season_variance = spectral_factor(parts.seasonal)
    rest_ma, rest_variance = spectral_factor(parts.adjusted)
    for _ in range(400):
        season = lfilter(season_ma, np.ones(7), rng.normal(0, np.sqrt(season_variance), 100))
        rest = lfilter(rest_ma, [1, -2, 1], rng.normal(0, np.sqrt(rest_variance), 100))
        errors.append(parts.extract(season + rest)[0] - season)
    np.testing.assert_allclose(np.std(errors, axis=0), np.sqrt(parts.seasonal_variance(100)), 0.15)


@pytest.mark.parametrize("n", [60, 61])
def test_standard_errors_are_those_of_the_matrix_formula(n):
    """McElroy (2008): the errors' precision is the sum of the two components' precisions."""
    parts, precision = decompose(7, 0.5, 0.6), np.zeros((n, n))
    for generating, difference in ((parts.seasonal, np.ones(7)), (parts.adjusted, [1, -2, 1])):
        rows = convolution_matrix(np.array(difference, float), n, "valid")
        lags = np.pad(generating[len(generating) // 2 :], (0, n))[: len(rows)]
        precision += rows.T @ np.linalg.solve(toeplitz(lags), rows)
    np.testing.assert_allclose(parts.seasonal_variance(n), np.diag(np.linalg.inv(precision)), 1e-7)
