import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st

from analytics.errors import ModelError
from analytics.models import periodic
from analytics.models.periodic_integration import (
    fit_piar,
    fixed_root_test,
    impact_matrix,
    unit_root_test,
)

# Mák's tables 2 and 3.
TABLE_2 = [1.085, 0.971, 1.010, 0.785, 0.954, 0.948, 1.036, 0.997, 0.999, 1.158, 0.986, 1.124]
TABLE_3 = """
1.000 1.030 1.020 1.298 1.361 1.436 1.386 1.390 1.391 1.201 1.218 1.085
0.971 1.000 0.990 1.260 1.322 1.394 1.346 1.350 1.350 1.166 1.183 1.053
0.981 1.010 1.000 1.273 1.335 1.408 1.360 1.363 1.364 1.178 1.195 1.064
0.770 0.793 0.785 1.000 1.049 1.106 1.068 1.071 1.071 0.925 0.939 0.836
0.735 0.757 0.749 0.954 1.000 1.055 1.018 1.021 1.022 0.882 0.895 0.797
0.696 0.717 0.710 0.904 0.948 1.000 0.965 0.968 0.969 0.836 0.848 0.755
0.721 0.743 0.736 0.936 0.982 1.036 1.000 1.003 1.003 0.866 0.879 0.783
0.719 0.741 0.734 0.934 0.979 1.033 0.997 1.000 1.001 0.864 0.877 0.781
0.719 0.740 0.733 0.933 0.979 1.033 0.997 0.999 1.000 0.864 0.876 0.780
0.833 0.857 0.849 1.081 1.133 1.196 1.154 1.157 1.158 1.000 1.014 0.903
0.821 0.845 0.837 1.065 1.117 1.179 1.138 1.141 1.141 0.986 1.000 0.890
0.922 0.949 0.940 1.197 1.255 1.324 1.278 1.281 1.282 1.107 1.123 1.000
"""
ALPHA = np.array([1.25, 0.8, 1 / 1.2, 1.2])


def simulate(alpha=ALPHA, beta=(0, 0, 0, 0), size=500, seed=0, drift=5.0):
    """By default the process of the paper's figure 1."""
    noise = 10 * np.random.default_rng(seed).standard_normal(size)
    values, difference = np.zeros(size), 0.0
    for t in range(1, size):
        difference = drift + beta[t % len(alpha)] * difference + noise[t]
        values[t] = alpha[t % len(alpha)] * values[t - 1] + difference
    return values


def sample_of(values, order=1, terms="constant", seasons=4, regressors=None):
    season = np.arange(len(values)) % seasons
    return periodic.lagged_sample(values, season, seasons, order, terms, regressors)


def test_table_3_follows_from_table_2():
    printed = np.array(TABLE_3.split(), dtype=float).reshape(12, 12)
    # Products of up to twelve coefficients that are rounded to 0.001.
    assert np.abs(impact_matrix(np.array(TABLE_2)) - printed).max() < 0.003


def test_par_equals_ols_on_seasonal_dummies_times_lags():
    values = simulate()
    weather = np.random.default_rng(1).standard_normal((500, 1))
    fit = periodic.fit_par(sample_of(values, 2, "constant_trend", regressors=weather))
    dummies = np.eye(4)[np.arange(2, 500) % 4]
    design = np.column_stack(
        [
            dummies * values[1:-1, None],
            dummies * values[:-2, None],
            np.ones(498),
            np.arange(3, 501),
            weather[2:],
        ]
    )
    oracle = sm.OLS(values[2:], design).fit()
    np.testing.assert_allclose(fit.coefficients, oracle.params, rtol=1e-7)
    np.testing.assert_allclose(fit.standard_errors, oracle.bse, rtol=1e-7)
    assert fit.criterion(2) == pytest.approx(oracle.aic + 2)


def test_piar_2_recovers_planted_coefficients():
    beta = np.array([0.5, -0.3, 0.2, 0.6])
    fit = fit_piar(sample_of(simulate(beta=beta, size=2000), 2))
    assert (np.abs(fit.alpha - ALPHA) < 4 * fit.alpha_errors).all()
    assert (np.abs(fit.beta - beta) < 4 * fit.beta_errors).all()
    assert fit.alpha_errors.max() < 0.001
    assert fit.beta_errors.max() < 0.06


def test_standard_errors_match_the_scatter_of_estimates():
    fits = [fit_piar(sample_of(simulate(size=200, seed=seed))) for seed in range(60)]
    scores = np.array([(fit.alpha - ALPHA) / fit.alpha_errors for fit in fits])
    np.testing.assert_allclose(scores.std(axis=0), 1, atol=0.25)


@pytest.mark.parametrize(("alpha", "rejected"), [(ALPHA, False), (0.9 * ALPHA, True)])
def test_unit_root_is_told_from_periodic_stationarity(alpha, rejected):
    sample = sample_of(simulate(alpha))
    assert unit_root_test(sample, fit_piar(sample)).rejected is rejected


@pytest.mark.parametrize("root", [1, -1])
def test_fixed_root_tests_accept_only_their_own_root(root):
    sample = sample_of(simulate(np.full(4, root), drift=0))
    fit = fit_piar(sample)
    assert fixed_root_test(sample, fit, root).p_value > 0.05
    assert fixed_root_test(sample, fit, -root).p_value < 1e-9


def test_seven_seasons_have_no_root_at_minus_one():
    sample = sample_of(simulate(np.ones(7), np.zeros(7)), seasons=7)
    assert fixed_root_test(sample, fit_piar(sample), -1) is None


@given(
    st.integers(0, 999),
    st.sampled_from([1, 2]),
    st.sampled_from(list(periodic.TERMS)),
    st.integers(-9, 9),
)
def test_piar_keeps_its_restriction_at_any_scale(seed, order, terms, exponent):
    values = simulate(size=120, seed=seed)
    sample = sample_of(values * 10.0**exponent, order, terms)
    fit = fit_piar(sample)
    assert np.prod(fit.alpha) == pytest.approx(1)
    assert fit.fit.rss >= periodic.fit_par(sample).rss * (1 - 1e-9)
    np.testing.assert_allclose(np.diag(impact_matrix(fit.alpha)), 1)
    np.testing.assert_allclose(
        fit.alpha, fit_piar(sample_of(values, order, terms)).alpha, atol=1e-4
    )


def test_a_gap_removes_only_the_rows_that_need_it():
    values = simulate()
    values[100] = np.nan
    assert len(sample_of(values, 2).values) == 500 - 2 - 3


@pytest.mark.parametrize(
    ("values", "message"), [(simulate(size=10), "needs 13"), (np.arange(80.0), "without any noise")]
)
def test_refusals(values, message):
    with pytest.raises(ModelError, match=message):
        periodic.fit_par(sample_of(values))
