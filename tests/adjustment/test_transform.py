"""Logs or levels, and what goes wrong near zero or within the day."""

import numpy as np
import pandas as pd
import pytest

import analytics
from analytics.adjustment import run
from analytics.adjustment.finish.annual_totals import forced
from analytics.errors import DeseasonError
from analytics.series.frequency import Frequency
from tests.planted import assert_same_fit, dates_of, plain, season

HOURS = dates_of("hourly", 0.4)


def takes_logs(series):
    return run._transformed(*run.prepare(series, analytics.Spec(), None))[0].log


def error(result, truth):
    return 100 * float(np.log(result.history["adjusted"] / truth).std())


def test_a_few_zeros_do_not_decide_the_transform():
    dates = dates_of("daily", 4)
    truth = plain(dates, 4) * np.geomspace(1, 3, len(dates)) * np.where(dates < "2019-11", 1, 0.05)
    raw = truth * (1 + season(dates, "daily") / 100)
    raw.iloc[[200, -20]] = 0
    result = analytics.adjust(raw)
    adjusted = result.history["adjusted"]
    assert result.transform == "log" and (adjusted[raw == 0] == 0).all()
    assert (adjusted / truth - 1)[raw > 0].abs().max() < 0.05
    assert_same_fit(analytics.adjust(raw, result.spec).history["adjusted"], adjusted)


def test_a_near_tie_does_not_flip_from_one_delivery_to_the_next():
    dates = dates_of("weekly", 6)
    level = pd.Series(np.linspace(100, 200, len(dates)), dates)
    swings = season(dates, "weekly") + plain(dates, 5) - 100

    def blend(power):
        return level + swings * (level / 150) ** power

    low, high = -1.0, 1.0
    assert not takes_logs(blend(low)[:"2019-06"]) and takes_logs(blend(high)[:"2019-06"])
    for _ in range(8):
        middle = (low + high) / 2
        low, high = (low, middle) if takes_logs(blend(middle)[:"2019-06"]) else (middle, high)
    assert all(takes_logs(blend(high)[: f"2019-{month:02}"]) for month in range(1, 12))


@pytest.mark.parametrize("proportional", [True, False])
def test_quiet_nights_get_logs_if_their_noise_is_small_too(proportional):
    shape = np.exp(-1.5 * np.cos(2 * np.pi * HOURS.hour.to_numpy() / 24))
    level, noise = np.geomspace(500, 1200, len(HOURS)), plain(HOURS, 6) / 100
    raw = level * shape * noise if proportional else level * shape + 1000 * (noise - 1)
    assert takes_logs(raw) == proportional


@pytest.mark.parametrize("clouds", [0, 0.5])
def test_a_regressor_that_changes_by_the_hour_is_taken_out_by_the_hour(clouds):
    rng, truth = np.random.default_rng(7), plain(HOURS, 7)
    daylight = 0.5 * np.cos(2 * np.pi * (HOURS.day_of_year.to_numpy() - 172) / 365)
    sun = np.maximum(daylight - np.cos(2 * np.pi * HOURS.hour.to_numpy() / 24), 0)
    sun = pd.DataFrame({"sun": sun * (1 - clouds * rng.random(len(HOURS)))}, HOURS)
    raw = truth * (1 + season(HOURS, "hourly") / 100) * np.exp(-0.2 * sun["sun"])
    result = analytics.adjust(raw, regressors=sun, transform="log")
    assert error(result, truth) < 0.6
    assert result.effects[0].estimate == pytest.approx(100 * np.expm1(-0.2), abs=1)


@pytest.mark.parametrize("last_years", [(1.0, 0.0), (0.02, 0.3), (0.0, 0.0)])
def test_forced_totals_stay_at_zero_or_above(last_years):
    dates, rng = pd.date_range("2015", periods=60, freq="MS"), np.random.default_rng(8)
    raw = np.repeat([9.0, 30.0, 5.0, *last_years], 12) * rng.uniform(0.5, 1.5, 60)
    adjusted = np.repeat([9.0, 4.0, 0.0, 3.0, 2.0], 12) * rng.uniform(0.5, 1.5, 60)
    found = forced(adjusted, raw, dates, Frequency.MONTHLY, True)
    assert found.min() >= 0
    np.testing.assert_allclose(*(x.reshape(5, 12).sum(axis=1) for x in (found, raw)), atol=1e-9)


@pytest.mark.parametrize(("first", "weeks"), [(0, 52), (0, 53), (6, 52)])
def test_weeks_counted_from_1_january_are_refused_by_name(first, weeks):
    years = [pd.Timestamp(year, 1, 1 + first) for year in range(2014, 2020)]
    dates = pd.DatetimeIndex([d for y in years for d in pd.date_range(y, periods=weeks, freq="7D")])
    with pytest.raises(DeseasonError, match="counted from 1 January"):
        analytics.adjust(plain(dates))


def test_a_zero_in_a_series_with_no_season_is_left_as_it_is():
    dates = pd.date_range("2020-01-01", periods=1200)
    raw = pd.Series(100 * np.exp(np.random.default_rng(0).normal(0, 0.1, len(dates))), dates)
    raw.iloc[700] = 0
    result = analytics.adjust(raw, transform="log", cycles=())
    assert result.history["factor"].to_numpy() == pytest.approx(1)
    assert result.history["adjusted"].to_numpy() == pytest.approx(raw.to_numpy())
