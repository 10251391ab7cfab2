import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.stattools import acf, breakvar_heteroskedasticity_test

from analytics.diagnostics import published
from analytics.diagnostics.residuals import check_residuals
from analytics.series.frequency import Frequency

SLOTS = np.arange(240) % 12
VALUES = np.random.default_rng(0).standard_normal(240) + 0.6 * np.sin(SLOTS)


def as_pair(test):
    return pytest.approx((test.statistic, test.p_value))


def test_rank_and_f_tests_equal_scipy():
    groups = VALUES.reshape(-1, 12).T
    assert tuple(stats.friedmanchisquare(*groups)) == as_pair(published.friedman(VALUES, SLOTS, 12))
    assert tuple(stats.f_oneway(*groups)) == as_pair(published.f_dummies(VALUES, SLOTS))
    tied = published.kruskal_wallis(VALUES.round(), SLOTS)
    assert tuple(stats.kruskal(*groups.round())) == as_pair(tied)


def test_qs_follows_its_formula_and_ignores_negative_correlation():
    first, second = acf(VALUES, nlags=24)[[12, 24]]
    assert published.qs(VALUES, 12).statistic == pytest.approx(
        240 * 242 * (first**2 / 228 + second**2 / 216)
    )
    assert published.qs(np.cos(np.pi * np.arange(240) / 12), 12).statistic == 0


def test_friedman_keeps_its_size_with_gaps_and_a_fractional_period():
    rng, slots = np.random.default_rng(1), (np.arange(520) % 52.18 / 52.18 * 52).astype(int)
    draws = np.where(rng.random((200, 520)) < 0.1, np.nan, rng.standard_normal((200, 520)))
    statistics = [published.friedman(draw, slots, 52.18).statistic for draw in draws]
    assert np.mean(statistics) == pytest.approx(51, abs=2.5)


def test_too_few_or_equal_values_give_no_test():
    assert published.qs(VALUES[:20], 12) is None
    assert published.friedman(VALUES[:20], SLOTS[:20], 12) is None
    assert published.kruskal_wallis(np.ones(240), SLOTS) is None
    assert check_residuals(np.zeros(240), Frequency.MONTHLY) is None


def test_residual_checks_equal_statsmodels_and_scipy():
    checks = check_residuals(VALUES, Frequency.MONTHLY, parameters=2)
    assert tuple(acorr_ljungbox(VALUES, [24], model_df=2).iloc[0]) == as_pair(checks.ljung_box)
    assert tuple(acorr_ljungbox(VALUES**2, [24]).iloc[0]) == as_pair(checks.arch)
    assert tuple(stats.jarque_bera(VALUES)) == as_pair(checks.jarque_bera)
    assert tuple(breakvar_heteroskedasticity_test(VALUES))[:2] == as_pair(checks.variance_ratio)
