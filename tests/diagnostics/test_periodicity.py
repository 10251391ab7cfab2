import numpy as np
import pandas as pd
import pytest

from analytics.diagnostics.periodicity import periodic_analysis
from analytics.errors import DeseasonError
from tests.models.test_periodic import ALPHA, simulate

QUARTERS = pd.date_range("1900-01-01", periods=500, freq="QS")
PERIODIC = pd.Series(simulate(), QUARTERS)
ADDITIVE = pd.Series(
    1000 + simulate(np.ones(4), drift=0) + np.resize([90, -40, -80, 30], 500), QUARTERS
)


def test_the_papers_simulated_series_is_interrelated_and_wants_logs():
    report = periodic_analysis(PERIODIC).report
    assert (report["order"], report["unit_root"], report["interrelated"]) == (1, True, True)
    assert "log transform" in report["conclusion"]
    np.testing.assert_allclose(report["alpha"], ALPHA, atol=0.005)


def test_a_fixed_pattern_on_a_random_walk_is_not_taken_for_interrelation():
    report = periodic_analysis(ADDITIVE, order=1).report
    assert report["f_periodicity"]["p_value"] < 1e-6
    assert report["interrelated"] is False
    assert "fixed seasonal pattern" in report["conclusion"]


def test_the_order_is_chosen_by_the_f_test():
    series = pd.Series(simulate(beta=(0.5, -0.3, 0.4, 0.6)), QUARTERS)
    assert periodic_analysis(series).report["order"] == 2


def test_alphas_are_in_calendar_order_wherever_the_series_starts():
    np.testing.assert_allclose(periodic_analysis(PERIODIC[2:]).report["alpha"], ALPHA, atol=0.005)


def test_only_the_periodic_difference_leaves_white_noise():
    differences = periodic_analysis(PERIODIC).differences
    assert differences["periodic"].std() == pytest.approx(10, rel=0.1)
    assert abs(differences["periodic"].autocorr(4)) < 0.12
    assert differences["double"].autocorr(4) < -0.2
    pd.testing.assert_series_equal(
        differences["seasonal"], PERIODIC.diff(4), check_names=False, check_index=False
    )


def test_a_regressor_is_estimated_and_must_cover_the_series():
    weather = pd.DataFrame({"frost": np.random.default_rng(5).standard_normal(500)}, QUARTERS)
    series = pd.Series(simulate(np.ones(4)) + 20 * weather["frost"].cumsum(), QUARTERS)
    (frost,) = periodic_analysis(series, order=1, regressors=weather).report["regressors"]
    assert frost["estimate"] == pytest.approx(20, abs=3 * frost["standard_error"])
    with pytest.raises(DeseasonError, match="'frost' has no value for 1900-01-01"):
        periodic_analysis(series, regressors=weather[1:])


@pytest.mark.parametrize(
    ("rule", "size", "by", "seasons"),
    [
        ("D", 1500, None, 7),
        ("B", 900, None, 5),
        ("D", 1500, "month", 12),
        ("W", 300, None, 12),
        ("h", 3000, "weekday", 7),
    ],
)
def test_seasons_follow_the_frequency(rule, size, by, seasons):
    dates = pd.date_range("2010-01-04", periods=size, freq=rule)
    series = pd.Series(np.random.default_rng(0).standard_normal(size).cumsum(), dates)
    report = periodic_analysis(series, by=by, order=1).report
    assert len(report["seasons"]) == len(report["alpha"]) == len(report["impact"]) == seasons


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"transform": "log"}, "no logarithm"),
        ({"terms": "all"}, "Choose from none, constant"),
        ({"by": "weekday"}, "cannot be analysed by weekday"),
        ({"order": 3}, "Choose from 1, 2"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(DeseasonError, match=message):
        periodic_analysis(PERIODIC, **options)
