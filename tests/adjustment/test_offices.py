"""Stocks, seasonal breaks, ramps and forced totals: on planted truth, and against X-13 itself."""

import subprocess

import numpy as np
import pandas as pd
import pytest

import analytics
from analytics.adjustment.methods import x13_program
from tests import planted
from tests.planted import assert_identities, simulated

RAMP = {"kind": "RP", "date": "2016-04-01", "end": "2017-01-01"}
BREAK = {"kind": "SO", "date": "2015-07-01"}
FIXED = {"transform": "log", "outliers": "none", "order": (0, 1, 1), "seasonal_order": (0, 1, 1)}
NOT_HOURLY = [case for case in planted.CASES if case[0] != "hourly"]


def by_x13(series, folder, variables="", forced=False, x11=""):
    """The program's own adjusted series, from a spec written as its manual says."""
    table = "saa" if forced else "d11"
    (folder / "own.spc").write_text(
        f"series{{start={series.index[0]:%Y}.1 data=(\n{chr(10).join(map(str, series))})}}\n"
        "transform{function=log}\narima{model=(0 1 1)(0 1 1)}\nforecast{maxlead=12}\n"
        + (f"regression{{variables=({variables})}}\n" if variables else "")
        + ("x11{}\nforce{type=denton save=saa}\n" if forced else f"x11{{{x11} save=d11}}\n")
    )
    subprocess.run([x13_program.program(), "own"], cwd=folder, check=True, capture_output=True)
    return np.loadtxt(folder / f"own.{table}", skiprows=2)[:, 1]


def ramp(dates):
    start, end = (pd.Timestamp(RAMP[edge]) for edge in ("date", "end"))
    return pd.Series(np.clip((dates - start) / (end - start), 0, 1), dates)


def stock():
    series, truth = simulated("monthly")
    last = (series.index + pd.offsets.MonthEnd()).day_of_week
    return series + np.array([-3, -2, -1, 0, 2, 2, 2])[last], truth


def test_breaks_and_ramps_are_x13s(tmp_path):
    series = simulated("monthly")[0]
    series += 20 * ramp(series.index) + 9 * ((series.index.month == 7) & (series.index >= "2015"))
    ours = analytics.adjust(series, add_outliers=[RAMP, BREAK], **FIXED).history["adjusted"]
    np.testing.assert_allclose(ours, by_x13(series, tmp_path, "so2015.7 rp2016.4-2017.1"), 1e-5)


def test_forced_totals_are_x13s(tmp_path):
    series = simulated("monthly")[0][:-5]
    ours = analytics.adjust(series, force_totals=True, **FIXED).history["adjusted"]
    np.testing.assert_allclose(ours, by_x13(series, tmp_path, forced=True), 1e-5)


@pytest.mark.parametrize(
    ("setting", "x11"),
    [
        ({"seasonal_filter": "3x1"}, "seasonalma=s3x1"),
        ({"seasonal_filter": "stable"}, "seasonalma=stable"),
        ({"trend_filter": 7}, "trendma=7"),
        ({"sigma_limits": (1, 2)}, "sigmalim=(1 2)"),
    ],
)
def test_filters_and_sigma_limits_are_x13s(setting, x11, tmp_path):
    series = simulated("monthly")[0]
    ours = analytics.adjust(series, **setting, **FIXED).history["adjusted"]
    np.testing.assert_allclose(ours, by_x13(series, tmp_path, x11=x11), 1e-6)
    assert not np.allclose(ours, by_x13(series, tmp_path), 1e-4)
    assert "X-11 alone" in str(analytics.adjust(series, method="airline", **setting).notes)


def test_a_stocks_weekday_effect_is_x13s(tmp_path):
    series = stock()[0]
    names = [e.name for e in analytics.adjust(series, calendar="US", stock=True).effects]
    weekdays = [name for name in names if name.startswith("Last day")]
    ours = analytics.adjust(series, calendar="US", stock=True, effects=weekdays, **FIXED)
    ratio = ours.history["adjusted"] / by_x13(series, tmp_path, "tdstock[31]")
    np.testing.assert_allclose(ratio, ratio.mean(), 1e-4)


@pytest.mark.parametrize("method", planted.METHODS["monthly"])
def test_a_stock_is_right_and_named_if_undeclared(method):
    series, truth = stock()
    result = analytics.adjust(series, calendar="US", stock=True, method=method)
    assert planted.spread(result.history["adjusted"], truth) < 0.6
    reasons = analytics.diagnose(analytics.adjust(series, method=method)).reasons
    assert any("declare it a stock" in reason for reason in reasons)


@pytest.mark.parametrize(("frequency", "method"), NOT_HOURLY)
def test_a_ramp_goes_into_the_trend(frequency, method):
    series, truth = simulated(frequency)
    lift = 30 * ramp(series.index)
    settings = {"method": method, "transform": "none", "add_outliers": [RAMP]}
    result = analytics.adjust(series + lift, **settings)
    found = next(outlier for outlier in result.outliers if outlier.kind == "RP")
    assert found.estimate == pytest.approx(30, abs=5)
    assert planted.spread(result.history["trend"], truth + lift) < 1.6
    assert_identities(result)
    planted.assert_same_fit(analytics.adjust(series + lift, result.spec).history, result.history)


@pytest.mark.parametrize(("frequency", "method"), NOT_HOURLY)
def test_a_break_in_the_season_goes_into_the_factors(frequency, method):
    series, truth = simulated(frequency)
    dates, start = series.index, series.index[series.index.searchsorted("2017-07-01")]
    if frequency == "weekly":
        hit = dates.isin([start - pd.Timedelta(weeks=round(52.18 * k)) for k in range(1, 9)])
    else:
        place = dates.day_of_week if "daily" in frequency else dates.month
        hit = (place == place[dates.get_loc(start)]) & (dates < start)
    settings = {"method": method, "transform": "none"}
    plain = analytics.adjust(series, **settings).history["adjusted"]
    broken = series + 15 * hit - 15 * hit[dates < start].mean() * (dates < start)
    result = analytics.adjust(broken, add_outliers=[BREAK | {"date": start.date()}], **settings)
    error = result.history["adjusted"] - truth
    # The break's size is estimated from noise of 1, which costs some accuracy.
    assert error.std() < planted.spread(plain, truth) + 0.25
    assert_identities(result)


@pytest.mark.parametrize(("frequency", "method"), NOT_HOURLY)
def test_forced_years_add_up_without_a_step_between_them(frequency, method):
    series = simulated(frequency, end="2019-05-31")[0]
    free, forced = (
        analytics.adjust(series, method=method, force_totals=force, horizon=4)
        for force in (False, True)
    )
    years = forced.history.groupby(series.index.year).sum()[1:-1]
    np.testing.assert_allclose(years["adjusted"], years["original"], rtol=1e-10)
    moved = forced.history["adjusted"] / free.history["adjusted"]
    assert moved.diff().abs().max() < 0.7 * np.ptp(moved)
    assert_identities(forced)


@pytest.mark.parametrize("seed", range(6))
def test_no_break_is_found_in_a_season_that_drifts_or_meets_a_crisis(seed):
    series, rng = simulated("monthly", 20, seed)[0], np.random.default_rng(seed)
    series += np.cumsum(rng.normal(0, 0.5, (20, 12)), axis=0).ravel()
    series["2012-03":"2013-06"] -= rng.uniform(5, 30, 16)
    assert not any("abruptly" in note for note in analytics.adjust(series, calendar="DE").notes)
