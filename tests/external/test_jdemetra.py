"""The airline model against JDemetra+ highfreq 2.4.0. Its log cases are in natural logs."""

import numpy as np
import pytest

import analytics
from analytics.models.airline import Airline
from analytics.models.canonical import decompose
from analytics.models.regarima import Regression, fit
from tests import references as ref

pytestmark = pytest.mark.usefixtures("shared")


def airline(series, about, regressors=None, **settings):
    transform = "log" if about["options"]["log"] else "none"
    settings = {"method": "airline", "transform": transform, "outliers": "none"} | settings
    return analytics.adjust(series, regressors=regressors, **settings)


@pytest.mark.parametrize(
    "name",
    [
        "w_us_gasoline_level",
        "w_us_gasoline_log",
        "w_fr_electricity_weekly_log",
        "w_us_initial_claims_5y_log",
        "w_us_initial_claims_log",
        "w_us_initial_claims_log_holidays",
        "m_airpassengers_jd_airline",
    ],
)
def test_single_period(name):
    series, regressors, expected, about = ref.case("jdemetra", name)
    result = airline(series, about, regressors)
    found = [result.parameters["theta"], result.parameters["theta_seasonal"]]
    assert found == pytest.approx(about["estimation"]["parameters"], abs=1e-3)
    assert result.loglik == pytest.approx(about["estimation"]["loglik"], abs=1e-3)
    seasonal = result.components["seasonal"].to_numpy()
    seasonal = np.log(seasonal) if about["options"]["log"] else seasonal
    np.testing.assert_allclose(seasonal, expected["seasonal"], atol=1e-4)
    if "seasonal_se" in expected:
        np.testing.assert_allclose(result.standard_error, expected["seasonal_se"], rtol=0.02)
    for row, effect in zip(about.get("regression", ()), result.effects, strict=True):
        assert np.log1p(effect.estimate / 100) == pytest.approx(row["coef"], abs=1e-4)


def test_whole_period_on_weekly_data():
    series, _, expected, about = ref.case("jdemetra", "w_us_gasoline_log_period52")
    y = np.log(series.to_numpy())
    model = fit(y, Airline((52,)))
    assert model.values == pytest.approx(about["estimation"]["parameters"], abs=1e-3)
    assert model.loglik == pytest.approx(about["estimation"]["loglik"], abs=1e-3)
    seasonal = decompose(52, *model.values).extract(y)[0]
    np.testing.assert_allclose(seasonal, expected["seasonal"], atol=1e-4)


@pytest.mark.parametrize("name", ["loglik_us_gasoline", "loglik_fr_electricity_daily"])
def test_likelihood_at_given_parameters(name):
    series, _, expected, about = ref.case("jdemetra", name)
    periods = tuple(about["options"]["periods"])
    rows = expected[~expected["ar"] & (expected["ndiff"] == len(periods) + 1)]
    assert len(rows)
    for _, row in rows.iterrows():
        values = row.filter(regex=r"p\d").to_numpy(float)
        none = np.zeros((0, len(series)))
        model = Regression(np.log(series.to_numpy()), none, Airline(periods), values)
        assert model.loglik == pytest.approx(row["loglik"], abs=1e-3)


def test_planted_outliers_are_found():
    name = "w_us_gasoline_planted_log_holidays_outliers_cvfloor"
    series, regressors, _, about = ref.case("jdemetra", name)
    result = airline(series, about, regressors, outliers="auto")
    found = {(o.kind, series.index.get_loc(o.date)) for o in result.outliers}
    assert {("AO", 300), ("LS", 700), ("WO", 1000)} <= found
    assert len(found) < 0.01 * len(series)


def test_two_periods_reach_the_same_optimum():
    series, _, _, about = ref.case("jdemetra", "h_fr_electricity_hourly_12w_log_sequential")
    model = fit(np.log(series.to_numpy()), Airline((24, 168)))
    assert model.loglik == pytest.approx(about["estimation"]["loglik"], abs=1e-3)


def test_daily_sequential_decomposition():
    series, _, expected, about = ref.case("jdemetra", "d_fr_births_daily_log_sequential")
    result = airline(series, about, cycles=("week", "year"))
    # The likelihood is too noisy for its optimum to be unique.
    assert result.loglik > about["estimation"]["loglik"] - 0.05
    gap = np.log(result.components["adjusted"].to_numpy()) - expected["sa"]
    assert gap.abs().mean() < 1e-3


def test_hourly_sequential_decomposition():
    series, _, expected, about = ref.case("jdemetra", "h_fr_electricity_hourly_12w_log_sequential")
    result = airline(series, about, cycles=("day", "week"))
    gap = np.log(result.components["adjusted"].to_numpy()) - expected["sa"]
    assert gap.abs().mean() < 1e-3
