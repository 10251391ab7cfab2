"""RegARIMA against statsmodels and dense algebra, and on planted truth."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import toeplitz
from scipy.signal import lfilter
from statsmodels.tsa.arima_process import arma_acovf
from statsmodels.tsa.statespace.sarimax import SARIMAX

from analytics.errors import ModelError
from analytics.models import outliers
from analytics.models import polynomials as poly
from analytics.models.airline import Airline
from analytics.models.arima import Filter, Orders, stretched_errors
from analytics.models.outliers import Shock
from analytics.models.regarima import Regression, best_orders, fit

parameters = st.floats(-0.9, 0.9)


def draw(family, values, n, seed=0):
    model = family.model(np.array(values))
    shocks = np.random.default_rng(seed).normal(size=n)
    return lfilter(model.ma, np.convolve(model.ar, model.difference), shocks)


def plain(y, family, values):
    return Regression(y, np.zeros((0, len(y))), family, np.array(values))


def test_a_fractional_lag_is_shared_between_its_neighbours():
    factor = poly.seasonal_factor(52.18, 0.5)
    assert np.flatnonzero(factor).tolist() == [0, 52, 53]
    assert factor[52:] == pytest.approx([-0.41, -0.09])
    assert poly.seasonal_sum(2.25) == pytest.approx([1, 1, 0.25])


@given(st.lists(parameters, min_size=5, max_size=5), st.integers(0, 3))
def test_likelihood_equals_that_of_the_dense_covariance(values, p):
    family, y = Orders(p, 1, 5 - p), draw(Orders(1, 1, 1), [0.3, 0.6], 60)
    model = family.model(np.array(values))
    covariance, changes = toeplitz(arma_acovf(model.ar, model.ma, 59)), np.diff(y)
    variance = changes @ np.linalg.solve(covariance, changes) / 59
    expected = -0.5 * (59 * (np.log(2 * np.pi * variance) + 1) + np.linalg.slogdet(covariance)[1])
    assert plain(y, family, values).loglik == pytest.approx(expected, abs=1e-5)


@given(parameters, parameters, st.sampled_from([4, 12, 52.18]))
def test_the_single_pass_gives_the_errors_of_the_filter(theta, seasonal, period):
    family, y = Airline((period,)), draw(Airline((12,)), [0.4, 0.6], 300)
    full = plain(y, family, [theta, seasonal])
    model = full.filter.model
    errors = stretched_errors(model, np.convolve(y, model.difference, "valid"))
    np.testing.assert_allclose(errors, full.stretched, atol=1e-6 * np.abs(errors).max())


@pytest.mark.parametrize("gaps", [[], [30, 31, 77, 119], [2, 50]])
def test_gaps_and_forecasts_match_statsmodels(gaps):
    y = draw(Airline((12,)), [0.4, 0.6], 120)
    y[gaps] = np.nan
    model = plain(y, Airline((12,)), [0.4, 0.6])
    orders = {"order": (0, 1, 1), "seasonal_order": (0, 1, 1, 12)}
    oracle = SARIMAX(y, use_exact_diffuse=True, **orders).smooth([-0.4, -0.6, model.variance])
    mean, error = model.forecast(np.zeros((0, 15)))
    np.testing.assert_allclose(mean, oracle.forecast(15), atol=1e-3)
    np.testing.assert_allclose(error, oracle.get_forecast(15).se_mean, rtol=1e-3)
    filled = oracle.smoother_results.smoothed_forecasts[0]
    np.testing.assert_allclose(model.linearised()[gaps], filled[gaps], atol=1e-3)


def test_estimates_match_statsmodels():
    x = np.random.default_rng(1).normal(size=(2, 400))
    y = draw(Orders(1, 1, 1), [0.6, -0.3], 400) + [2.0, -1.0] @ x
    model = fit(y, Orders(1, 1, 1), x)
    oracle = SARIMAX(np.diff(y), np.diff(x).T, order=(1, 0, 1)).fit(disp=False, pgtol=1e-8)
    named = model.family.named(model.values)
    found = [*model.coefficients, named["phi_1"], -named["theta_1"], model.variance]
    assert found == pytest.approx(oracle.params, abs=2e-3)
    assert model.loglik == pytest.approx(oracle.llf, abs=1e-3)


@pytest.mark.parametrize("periods", [(52.18,), (7,), (7, 30.44)])
def test_planted_parameters_are_recovered(periods):
    values = [0.45, 0.75, 0.6][: len(periods) + 1]
    model = fit(draw(Airline(periods), values, 6000)[3000:], Airline(periods))
    assert model.values == pytest.approx(values, abs=0.05)


def test_150_regressors_get_honest_standard_errors():
    rng = np.random.default_rng(2)
    x, sizes = 1.0 * (rng.random((150, 3000)) < 0.01), rng.normal(0, 5, 150)
    y = draw(Orders(1, 1, 1), [0.4, 0.8], 3000) + sizes @ x
    y[rng.choice(3000, 60)] = np.nan
    model = fit(y, Orders(1, 1, 1), x)
    errors = (model.coefficients - sizes) / np.sqrt(np.diag(model.covariance))
    assert errors.std() == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize(("order", "values"), [((0, 1, 1), [0.7]), ((2, 1, 0), [0.5, -0.5])])
def test_the_order_is_found(order, values):
    assert best_orders(draw(Orders(*order), values, 2000)) == Orders(*order)


@given(parameters, parameters, st.sampled_from([4, 7, 5.4]), st.booleans())
def test_scores_are_the_transpose_of_whitening(theta, seasonal, period, gapped):
    first, second = np.random.default_rng(3).normal(size=(2, 80))
    observed = ~(gapped & (np.arange(80) % 17 == 12))
    whitener = Filter(Airline((period,)).model(np.array([theta, seasonal])), observed)
    white = whitener.whiten(np.array([first, second]))
    assert whitener.scores(white[0]) @ second == pytest.approx(white[0] @ white[1], abs=1e-6)


def test_too_few_observations_are_refused():
    with pytest.raises(ModelError, match="14 observations are too few"):
        fit(np.arange(14.0), Airline((12,)))


@pytest.mark.parametrize("gaps", [[], [5, 99, 101, 449]])
def test_each_kind_of_outlier_is_found(gaps):
    shocks = [Shock("AO", 100), Shock("LS", 220), Shock("TC", 330), Shock("WO", 450)]
    y = draw(Airline((12,)), [0.6, 0.7], 600) + 12 * outliers.patterns(shocks, 600, 0.7).sum(axis=0)
    y[gaps] = np.nan
    kinds = ("AO", "LS", "TC", "WO")
    found, model = outliers.search(fit(y, Airline((12,))), kinds, 0.7, 4.6)
    assert set(found) == set(shocks)
    assert model.coefficients == pytest.approx([12] * 4, abs=2.5)


def test_clean_series_have_no_outliers():
    for seed in range(10):
        model = fit(draw(Airline((12,)), [0.6, 0.7], 300, seed), Airline((12,)))
        assert not outliers.search(model, ("AO", "LS", "TC"), 0.7, outliers.critical_value(300))[0]


def test_critical_values_are_those_of_jdemetra():
    found = [outliers.critical_value(n) for n in (626, 1044, 2868)]
    assert found == pytest.approx([4.65, 4.74, 4.92], abs=0.03)
