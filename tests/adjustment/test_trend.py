"""The trend does not move before a shock does."""

import numpy as np
import pandas as pd
import pytest

import analytics
from analytics.models.sharp_trend import sharpened
from analytics.models.stl import robust_trend
from analytics.monitoring import policies
from tests import references as ref
from tests.planted import simulated


def shocked(series, start, size, weeks):
    """It builds up over some weeks, and then halves every three months."""
    days = (series.index - pd.Timestamp(start)).days.to_numpy()
    course = np.clip((days + 1) / (7 * weeks), 0, 1) * 0.5 ** (days.clip(0) / 90)
    return series * size**course


@pytest.mark.parametrize("frequency", ["daily", "weekly"])
@pytest.mark.parametrize(("size", "weeks"), [(20, 3), (0.3, 0.1), (0.5, 4)])
def test_the_trend_waits_for_a_planted_shock(frequency, size, weeks):
    series, truth = simulated(frequency)
    trend = analytics.adjust(shocked(series, "2018-03-12", size, weeks)).history["trend"]
    before = slice("2018-01-01", "2018-03-04")
    assert (trend[before] / truth[before].mean() - 1).abs().max() < 0.03
    assert np.log(trend["2018-04-15":].iloc[0] / truth.mean()) / np.log(size) > 0.6


@pytest.mark.parametrize("start", ["2018-03-14", "2015-02-11"])
@pytest.mark.parametrize("transform", ["log", "none"])
def test_a_collapse_is_a_step_also_near_the_start(start, transform):
    series = simulated("daily")[0]
    before = series.index < start
    result = analytics.adjust(series.where(before, series / 5), transform=transform)
    calm = result.history[before][-56:]
    assert (calm["trend"] - calm["adjusted"].median()).abs().max() < 4


def test_nor_does_it_move_early_under_held_factors():
    series, truth = simulated("weekly")
    base = policies.with_forecast(series[:"2019-03"], analytics.Spec())
    trend = policies.current(base, shocked(series, "2019-09-02", 10, 1)).history["trend"]
    assert trend["2019-08"].max() == pytest.approx(truth["2019-08"].mean(), rel=0.03)


@pytest.mark.parametrize("seed", range(5))
def test_a_calm_series_keeps_its_smooth_trend(seed):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=1500) + 0.1 * rng.normal(size=1500).cumsum()
    trend = robust_trend(values, 91)
    np.testing.assert_array_equal(sharpened(trend, values, 91), trend)


def test_california_s_claims_are_flat_until_march_2020(shared):
    claims = ref.table("test-only/recent/us_state_claims_weekly.csv")["california"]
    trend = analytics.adjust(claims, calendar="US").history["trend"]
    assert trend[:"2020-03-07"].max() < 1.1 * trend.iloc[0]
