"""The default takes out the yearly wave, whatever else the series has been through."""

import datetime as dt
from functools import partial

import numpy as np
import pandas as pd
import pytest
from dateutil.easter import easter
from statsmodels.tsa.statespace.structural import UnobservedComponents

import analytics
from analytics.adjustment.methods.structural.annual import Weeks, annual_pattern
from tests import planted, seasons
from tests import references as ref
from tests.planted import assert_identities, simulated, spread


def smooth_course(dates, seed):
    """In logs: a boom and a bust, with hardly any noise from day to day."""
    steps = pd.Series(np.random.default_rng(seed).normal(0, 1, len(dates)))
    return np.cumsum(steps.ewm(halflife=90).mean().ewm(halflife=20).mean().to_numpy()) / 400


def test_stage_two_agrees_with_statsmodels_on_a_drifting_season():
    raw, truth = seasons.drawn("drifting", "W", 12, 1)
    model = UnobservedComponents(
        raw.to_numpy(), "llevel", freq_seasonal=[{"period": 365.25 / 7, "harmonics": 6}]
    )
    theirs = model.fit(disp=False).freq_seasonal[0]["smoothed"]
    ours = annual_pattern(Weeks(raw.index, np.ones(len(raw))), raw.to_numpy(), 6).pattern
    assert np.std(ours - theirs) < 0.05 * np.std(raw - truth)


@pytest.mark.parametrize("rule", ["D", "W"])
def test_a_small_wave_in_a_smooth_series_that_collapsed(rule):
    dates = pd.date_range("2018", "2025-12-31", freq=rule)
    noise = np.random.default_rng(0).normal(0, 0.001, len(dates))
    course = smooth_course(dates, 1)
    truth = 100 * np.exp(course + noise) * seasons.crisis(dates, "2020-03-15", 0.4, 1.5)
    wave = np.exp(0.03 * np.sin(2 * np.pi * dates.day_of_year / 365.25))
    result = analytics.adjust(truth * wave, horizon=52)
    assert (
        spread(np.log(result.history["adjusted"]), np.log(truth))
        < 0.25 * np.log(wave).to_numpy().std()
    )
    assert_identities(result)


@pytest.mark.parametrize(
    ("name", "first", "start"),
    [("us_births_daily", "2006", "2009-03-15"), ("us_gasoline_weekly", "2007", "2010-03-15")],
)
def test_a_planted_crisis_hardly_moves_the_adjusted_months(name, first, start):
    series = ref.bundled(name)[first:].astype(float)
    within, later = seasons.moved_by_crisis(partial(analytics.adjust, calendar="US"), series, start)
    assert within < 3
    assert later < 1


@pytest.mark.parametrize("frequency", ["hourly", "daily", "business-daily", "weekly"])
def test_additive_factors_shrink_with_a_collapse(frequency):
    series, truth = simulated(frequency, 4 if frequency == "hourly" else 7)
    path = seasons.crisis(series.index, "2017-03-15", years=1.5)
    result = analytics.adjust(series * path, transform="none", horizon=10)
    error = (result.history["adjusted"] / (truth * path) - 1)["2017-04-20":"2017-08"]
    # Factors of the old size would leave errors of 30% and more.
    assert error.abs().mean() < 0.03
    assert any("scaled down" in note for note in result.notes)
    assert_identities(result)


def test_forecast_factors_stay_small_while_a_collapse_lasts():
    series = simulated("daily", 6)[0]
    series["2019-06-10":] *= 0.2
    ahead = analytics.adjust(series, transform="none", horizon=70).components["factor"][-70:]
    usual = planted.season(pd.date_range("2015", ahead.index[-1]), "daily")[ahead.index]
    assert spread(ahead, 0.2 * usual) < 0.4


def test_factors_do_not_follow_a_run_of_values_to_their_floor():
    series = simulated("daily", 6)[0]
    stopped = (
        (series.index.day_of_week == 6) & (series.index >= "2017-04") & (series.index < "2018-09")
    )
    series[stopped] = 0.1
    result = analytics.adjust(series, transform="log", method="structural")
    assert result.history["factor"].min() > 0.15
    assert any("near zero" in note for note in result.notes)


@pytest.mark.parametrize("rule", ["last Sunday", "fixed date", "no rule"])
def test_a_step_that_comes_every_year_is_season(rule):
    series, truth = simulated("daily", 7)
    dates, rng = pd.date_range(series.index[0], "2020-12-31"), np.random.default_rng(0)
    summer = pd.Series(0.0, dates)
    for year in range(2013, 2021):
        first, last = pd.Timestamp(year, 3, 25), pd.Timestamp(year, 10, 25)
        if rule == "last Sunday":
            first, last = (day + pd.Timedelta(days=6 - day.day_of_week) for day in (first, last))
        elif rule == "no rule" and year < 2020:
            first, last = (
                day + pd.Timedelta(days=int(rng.integers(-6, 7))) for day in (first, last)
            )
        summer[(dates >= first) & (dates < last)] = 20.0
    result = analytics.adjust(series + summer[series.index], transform="none", horizon=366)
    error = result.history["adjusted"] - truth
    assert (error - error.mean()).abs().max() < 2.5
    assert not result.outliers
    assert any("Every year the series steps" in note for note in result.notes)
    ahead = result.components["factor"]["2020"] - summer - planted.season(dates, "daily")
    assert (ahead - ahead.mean()).abs().quantile(0.97 if rule == "no rule" else 1) < 2.5


def test_one_shift_on_the_day_of_a_yearly_step_is_still_news():
    series, truth = simulated("daily", 7)
    shift = 15.0 * (series.index >= "2017-09-01")
    result = analytics.adjust(series + 12 * (series.index.month >= 9) + shift, transform="none")
    assert [(o.kind, o.date) for o in result.outliers] == [("LS", "2017-09-01")]
    assert spread(result.history["adjusted"], truth + shift) < 0.7


@pytest.mark.parametrize(("rule", "draws"), [("D", 1), ("W", 4)])
def test_the_band_is_honest(rule, draws):
    cases = [seasons.drawn(kind, rule, 6, seed) for kind in seasons.KINDS for seed in range(draws)]
    shares = [seasons.coverage(analytics.adjust(raw, calendar="DE"), truth) for raw, truth in cases]
    assert 0.9 < np.mean(shares) < 0.99


def test_a_listed_outlier_keeps_its_date_in_a_collapse():
    series = simulated("weekly")[0]
    series *= seasons.crisis(series.index, "2015-03-15", years=2)
    series["2015-07-04"] += 10
    listed = [{"kind": "AO", "date": dt.date(2015, 7, 4)}]
    result = analytics.adjust(series, transform="none", add_outliers=listed)
    sizes = {outlier.date: outlier.estimate for outlier in result.outliers}
    assert sizes["2015-07-04"] == pytest.approx(10, abs=1.5)


@pytest.mark.parametrize("share", [0, 0.1])
def test_a_closure_every_august_is_no_collapse(share):
    series, truth = simulated("daily", 7, seed=1, end="2024-12-31")
    result = analytics.adjust(series - (1 - share) * 85 * (series.index.month == 8))
    assert not result.turbulent
    assert not any("scaled down" in note for note in result.notes)
    assert spread(result.history["adjusted"], truth) < 1


def test_steps_at_easter_and_on_a_holiday():
    series, truth = simulated("daily", 7, end="2024-12-31")
    summer = np.array([easter(day.year) <= day.date() and day.month < 11 for day in series.index])
    result = analytics.adjust(series + 20 * summer, calendar="DE", transform="none")
    error = result.history["adjusted"] - truth
    assert (error - error.mean()).abs().max() < 3
    assert any("up around Easter" in note and "on 1 November" in note for note in result.notes)
