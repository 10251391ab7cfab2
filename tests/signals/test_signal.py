"""The signal on series whose course is known, and its identities for every kind of result."""

import json
from functools import cache

import numpy as np
import pandas as pd
import pytest

import analytics
from analytics.adjustment.result import derived
from analytics.jobs import codec
from analytics.monitoring import policies
from analytics.series.frequency import Frequency
from analytics.signals.changes import assessed
from analytics.signals.forecast import forecasts
from tests.planted import CASES, RULES
from tests.signals.planted import DAY, around_a_flat_level, with_a_fall

SPANS = {"monthly": ["month", "quarter", "year"], "quarterly": ["quarter", "year"]}


@cache
def flat(frequency, seed=0):
    return around_a_flat_level(frequency, seed)


def said(series, **settings):
    return analytics.signal(analytics.adjust(series, **settings))


def unadjusted(values, rule="W-SAT"):
    dates = pd.date_range("2015-01-03", periods=len(values), freq=rule)
    frequency = Frequency.WEEKLY if rule == "W-SAT" else Frequency.DAILY
    return derived(pd.Series(values, dates, float), frequency, ())


@pytest.mark.parametrize(("frequency", "method"), CASES)
def test_every_frequency_and_method_has_a_whole_signal(frequency, method):
    result = analytics.adjust(flat(frequency), method=method, horizon=9)
    found, adjusted = analytics.signal(result), result.history["adjusted"]
    spans = SPANS.get(frequency, ["week", "month", "quarter", "year"])
    assert list(found.changes.index) == (spans[:2] if frequency == "hourly" else spans)
    for span, periods in found.periods.items():
        before, after = (adjusted[first:last].mean() for first, last in periods)
        change, lower, upper, usual = found.changes.loc[span]
        assert change == pytest.approx(100 * (after / before - 1))
        assert lower < change < upper and usual > 0
    ahead = found.expected
    assert ahead.index.equals(result.components.index[-9:])
    assert ((ahead["lower"] < ahead["original"]) & (ahead["original"] < ahead["upper"])).all()
    assert json.loads(json.dumps(found.report(), allow_nan=False))["direction"] == found.direction
    assert codec.unpack(codec.pack(found)).report() == found.report()


@pytest.mark.parametrize("frequency", ["daily", "business-daily", "weekly"])
def test_the_changes_compare_7_28_and_91_days_with_those_before(frequency):
    result = analytics.adjust(flat(frequency))
    adjusted, changes = result.history["adjusted"], analytics.signal(result).changes
    back = (adjusted.index[-1] - adjusted.index).days
    for span, days in {"week": 7, "month": 28, "quarter": 91}.items():
        means = adjusted.groupby(back // days).mean()
        assert changes.loc[span, "change"] == pytest.approx(100 * (means[0] / means[1] - 1))


def test_the_usual_size_is_the_standard_deviation_of_such_changes():
    noise = np.random.default_rng(0).normal(100, 1, (20, 300))
    usual = pd.concat(
        [analytics.signal(unadjusted(each)).changes["usual"] for each in noise], axis=1
    )
    assert usual.mean(axis=1).tolist() == pytest.approx(np.sqrt(2 / np.array([1, 4, 13, 4])), 0.1)


def test_any_two_spans_are_assessed_like_the_signals_own():
    result = analytics.adjust(flat("daily"))
    found, ones = analytics.signal(result), result.history["adjusted"] * 0 + 1
    spans = [ones[first:last] for first, last in found.periods["month"]]
    assert vars(assessed(result, *spans)) == pytest.approx(vars(found.change("month")))
    points, total = (assessed(result, *spans, total, rate=True).change for total in (False, True))
    assert total == pytest.approx(28 * points)


@pytest.mark.parametrize("frequency", ["daily", "weekly", "monthly"])
@pytest.mark.parametrize(("sign", "direction"), [(1, "rising"), (-1, "falling")])
def test_a_planted_turn_is_called_and_dated(frequency, sign, direction):
    series = flat(frequency)
    turn = series.index[-1] - 180 * DAY
    # A fifth in half a year, after a year of the opposite.
    days = np.abs((series.index - turn).days.to_numpy().clip(-365))
    slope = 0.003 if frequency == "monthly" else 0.0012
    found = said(series * np.exp(sign * slope * days))
    assert found.direction == direction and sign * found.on_three_months > 0
    assert abs(found.since - turn) < 62 * DAY


def test_noise_around_a_flat_level_is_unclear_and_no_surprise():
    found = [said(around_a_flat_level("weekly", seed, years=5)) for seed in range(60)]
    assert np.mean([each.direction == "unclear" for each in found]) >= 0.9
    assert sum(each.surprise is not None for each in found) <= 2


@pytest.mark.parametrize(("frequency", "weeks"), [("daily", 1), ("daily", 3), ("weekly", 4)])
def test_a_lasting_fall_stays_flagged_under_its_first_date(frequency, weeks):
    series = flat(frequency, 1)
    fallen = with_a_fall(series, said(series), weeks)
    found, first = said(fallen).surprise, series.index[fallen < series][0]
    assert abs(found.date - first) <= 3 * DAY and found.errors < -3
    assert found.size == pytest.approx(100 * (fallen / series - 1).iloc[-1], rel=0.35)


def test_a_surprise_ends_when_the_level_returns_or_after_a_month():
    calm = np.random.default_rng(2).normal(100, 1, 900)

    def flagged(first, last):
        values = calm.copy()
        values[first:last] *= 0.5
        return analytics.signal(unadjusted(values, "D")).surprise is not None

    assert flagged(-1, None) and flagged(-28, None)
    assert not flagged(-20, -8) and not flagged(-45, None)


def test_the_expected_figures_hold_about_four_in_five_of_those_that_come():
    inside, errors = [], []
    for seed in range(25):
        series = around_a_flat_level("weekly", seed, years=6)
        ahead = said(series[:-8], horizon=8).expected
        inside += series[-8:].between(ahead["lower"], ahead["upper"]).tolist()
        errors += (series[-8:] - ahead["original"]).tolist()
    assert 0.72 < np.mean(inside) < 0.9
    # The noise alone has 2, and the season 6.
    assert np.std(errors) < 2.5


def test_the_forecast_of_an_autoregression_is_that_of_statsmodels():
    from statsmodels.tsa.arima.model import ARIMA
    from statsmodels.tsa.arima_process import ArmaProcess

    rng = np.random.default_rng(0)
    z = ArmaProcess([1, -0.6]).generate_sample(3000, distrvs=rng.standard_normal)
    theirs = ARIMA(z, order=(1, 0, 0)).fit().predict(len(z) - 99, len(z))
    ours = forecasts(z, (1, 1000), [(1, 1)], 2000).made[0, -100:]
    assert np.abs(ours - theirs).mean() < 0.06


def test_neither_the_unit_nor_the_horizon_changes_what_is_said():
    first = said(flat("daily"), horizon=3, transform="none")
    second = said(flat("daily") * 2.0**40, horizon=60, transform="none")
    pd.testing.assert_frame_equal(first.changes, second.changes, rtol=1e-4)
    pd.testing.assert_frame_equal(first.expected, second.expected[:3] / 2.0**40, rtol=1e-4)


def test_held_factors_give_a_signal_on_the_new_data():
    series = flat("weekly")
    base = policies.with_forecast(series[:-6], analytics.Spec())
    found = analytics.signal(policies.current(base, with_a_fall(series, said(series), 2), 4))
    assert found.surprise.date == series.index[-2] and len(found.expected) == 4


def test_closed_days_expect_nothing_and_bounds_are_kept():
    series = flat("daily").where(flat("daily").index.day_of_week != 6, 0)
    ahead = said(series, horizon=14).expected
    assert (ahead["original"].isna() == (ahead.index.day_of_week == 6)).all()
    rate = (flat("weekly") - 8).clip(upper=100)
    assert said(rate, bounds=(0, 100), horizon=52).expected.max(axis=None) <= 100


def test_a_base_near_zero_or_a_rate_changes_by_differences():
    values = np.random.default_rng(0).normal(100, 3, 200)
    assert not analytics.signal(unadjusted(values), rate=True).percent
    values[-2:] = 3, 8
    found = analytics.signal(unadjusted(values))
    assert not found.percent and found.changes.loc["week", "change"] == pytest.approx(5)


def test_each_caveat_comes_with_its_cause_and_not_without():
    def codes(series, **settings):
        return {each.code for each in said(series, **settings).caveats}

    series = flat("daily")
    assert codes(series, calendar="DE") == set()
    assert codes(series.drop(series.index[-3])) == {"estimated"}
    event = {"name": "Jubilee", "dates": [series.index[-3].date(), series.index[-400].date()]}
    assert "Jubilee" in said(series, events=[event]).caveats[0].text
    counts = pd.Series(np.random.default_rng(0).poisson(8, len(series)), series.index)
    assert codes(counts) == {"few counts"}
    weekly = flat("weekly")
    assert codes(weekly.round() // 2) == set()
    assert "large factors" in codes(weekly * np.where(weekly.index.month == 12, 0.2, 1))
    weekly = weekly.copy()
    weekly.iloc[-20:] *= np.random.default_rng(0).uniform(0.2, 0.8, 20)
    assert "turbulent" in codes(weekly)


@pytest.mark.parametrize("seed", range(12))
def test_any_short_gappy_or_constant_series_gets_a_signal(seed):
    rng = np.random.default_rng(seed)
    rule = list(RULES.values())[seed % 6]
    dates = pd.date_range("2020-01-01", periods=rng.choice([14, 30, 60]), freq=rule)
    values = pd.Series(rng.normal(rng.choice([0, 50]), seed % 3, len(dates)), dates)
    values.iloc[[3, -1]] = np.nan
    found = said(values, horizon=3)
    assert found.last == dates[-2] and np.isfinite(found.changes["change"]).all()
    assert json.dumps(found.report(), allow_nan=False)
    assert seed % 3 or (found.direction, found.surprise) == ("unclear", None)


def test_anything_but_an_adjustment_is_refused():
    with pytest.raises(analytics.DeseasonError, match=r"analytics\.adjust first"):
        analytics.signal(flat("weekly"))
