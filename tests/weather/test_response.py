"""The weather's effect: on planted truth, by identities, and against a plain regression."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from analytics import DeseasonError, adjust, compare
from analytics.adjustment import archive
from analytics.adjustment.prepare.preparing import prepare
from analytics.adjustment.spec import Spec
from analytics.adjustment.weather.fit import fit
from analytics.adjustment.weather.removing import LEFT_OUT
from tests.weather import planted

T = planted.temperatures()
RAW, TRUTH = planted.daily(T), planted.departure(T)
WEEKS = RAW.resample("W-SAT").mean()[1:-1]


@cache
def daily():
    return adjust(RAW[:-30], weather=T[:-10], horizon=30, transform="log")


def test_a_planted_response_is_recovered_and_is_part_of_the_factor():
    past = daily().history
    found = np.log(past["weather"])
    assert planted.slope(found, TRUTH) == pytest.approx(1, abs=0.1)
    assert found.corr(TRUTH) > 0.95
    wave = np.exp(2j * np.pi * found.index.day_of_year / 365.25)
    assert abs(np.mean(found.to_numpy() * wave)) < 0.001
    np.testing.assert_allclose(
        past["factor"], past["seasonal"] * past["calendar"] * past["weather"]
    )
    np.testing.assert_allclose(past["original"], past["adjusted"] * past["factor"])
    assert past.columns[-1] == "weather"
    curve = daily().weather.curve()
    assert np.interp(3, curve.index, curve) - np.interp(8, curve.index, curve) == pytest.approx(
        0.1, rel=0.1
    )


def test_the_horizon_has_the_given_weather_and_then_the_normal():
    ahead = np.log(daily().components["weather"][-30:])
    assert ahead[:20].corr(TRUTH) > 0.9
    assert (ahead[20:] == 0).all()
    assert any("from 22 December 2023 normal weather" in note for note in daily().notes)


def test_a_stored_result_keeps_the_response_and_the_temperatures():
    back = archive.from_bytes(archive.to_bytes(daily())).weather
    assert back.to_dict() == daily().weather.to_dict()
    np.testing.assert_array_equal(back.temperature, T[:-10])


@pytest.mark.parametrize(
    ("rule", "label", "years"),
    [("W-SUN", "left", 8), ("W-SUN", "right", 8), ("MS", "left", 20), ("QS", "left", 30)],
)
def test_longer_periods_take_daily_temperatures(rule, label, years):
    def means(series):
        return series.resample(rule, label=label, closed=label).mean()[1:-1]

    temperature = planted.temperatures(years)
    result = adjust(means(planted.daily(temperature)), weather=temperature, transform="log")
    truth = means(planted.departure(temperature))
    assert planted.slope(np.log(result.history["weather"]), truth) == pytest.approx(1, abs=0.1)


def test_hours_respond_each_in_their_own_way_across_time_zones():
    hours = pd.date_range("2021-01-01", "2023-12-30", freq="h", tz="UTC")
    temperature = pd.Series(T.reindex(hours.tz_localize(None), method="ffill").to_numpy(), hours)
    temperature += np.random.default_rng(2).normal(0, 0.3, len(hours))
    local = hours.tz_convert("America/Chicago")
    raw = planted.economy(hours).set_axis(local) * np.exp(
        -0.02 * temperature.to_numpy() * (local.hour >= 12)
    )
    result = adjust(raw, weather=temperature, transform="log")
    found = np.log(result.history["weather"])
    assert found[local.hour < 12].std() < 0.15 * found[local.hour >= 12].std()
    assert np.log(result.history["adjusted"] / planted.economy(hours)).std() < 0.02
    assert any("from the time zone UTC to America/Chicago" in note for note in result.notes)


def test_a_straight_response_is_that_of_least_squares_on_changes():
    raw = planted.economy(T.index) * np.exp(-0.01 * T)
    reference = sm.OLS(np.log(raw).diff()[1:], T.diff()[1:]).fit().params.iloc[0]
    problem = prepare(np.log(raw), Spec(), None)[0]
    curve = fit(problem, T).curve()
    assert np.polyfit(curve.index, curve, 1)[0] == pytest.approx(reference, rel=0.05)


@pytest.mark.parametrize("rule", ["D", "W-SAT", "MS"])
def test_weather_that_is_shuffled_or_from_elsewhere_gains_nothing(rule):
    problem = prepare(np.log(RAW).resample(rule).mean(), Spec(), None)[0]
    shuffled = [T.sample(frac=1, random_state=seed).set_axis(T.index) for seed in range(20)]
    others = [planted.temperatures(seed=seed) for seed in range(1, 21)]
    assert sum(fit(problem, each).matters for each in shuffled + others) <= (rule != "D")


def test_weather_that_explains_nothing_leaves_the_figures_as_they_were():
    result = adjust(WEEKS, weather=planted.temperatures(seed=5))
    assert LEFT_OUT in result.notes
    np.testing.assert_allclose(result.history["adjusted"], adjust(WEEKS).history["adjusted"])


def test_a_recession_in_a_cold_winter_passes_through():
    winter = (T.index >= "2021-11-01") & (T.index < "2022-04-01")
    cold = T - 4 * winter
    calm, hit = (
        adjust(planted.daily(cold) * (1 - fall * winter), weather=cold, transform="log").history[
            "adjusted"
        ]
        for fall in (0, 0.1)
    )
    assert (hit / calm)[winter].mean() / (hit / calm)[~winter].mean() == pytest.approx(
        0.9, abs=0.01
    )


@pytest.mark.parametrize("transform", ["log", "none"])
def test_fahrenheit_and_later_temperatures_change_nothing(transform):
    first, second = (
        adjust(WEEKS[:-60], weather=each, transform=transform).components
        for each in (T[:-400], 1.8 * T + 32)
    )
    np.testing.assert_allclose(first, second, rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize(
    ("weather", "note"),
    [
        (T.drop(T.index[[50, 90]]), "on 2 single days"),
        (T.drop(T.index[400:430]), "between 9 February 2019 and"),
        (T[:-100], "and 23 December 2023. Normal weather is assumed"),
        (T.mask(T.index == T.index[99], -999), "such as -999 cannot be"),
    ],
)
def test_gaps_are_never_silent(weather, note):
    assert note in " ".join(adjust(WEEKS[:"2023-12-23"], weather=weather).notes)


@pytest.mark.parametrize(
    ("weather", "cause"),
    [
        (T[-200:], "a year in common"),
        (T.resample("W").mean(), "7 days apart"),
        (T * 0, "no temperatures that vary"),
        (list(T), "one series of temperatures"),
    ],
)
def test_unusable_temperatures_are_refused(weather, cause):
    with pytest.raises(DeseasonError, match=cause):
        adjust(WEEKS, weather=weather)


def test_both_routes_of_a_total_lose_the_weather():
    parts = pd.DataFrame(
        {"a": WEEKS, "b": planted.economy(T.index, 3).resample("W-SAT").mean()[1:-1]}
    )
    rough, smooth = (compare(parts, weather=each).table.diff().std() for each in (None, T))
    assert (smooth / rough)[["direct", "indirect"]].max() < 0.5
