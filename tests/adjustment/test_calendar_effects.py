"""Planted calendar effects come out, under their names."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
from dateutil.easter import easter

import analytics
from analytics import DeseasonError
from tests import planted
from tests.planted import effect, on_holidays, simulated, spread

daily_methods = pytest.mark.parametrize("method", planted.METHODS["daily"])


def adjust(series, **settings):
    return analytics.adjust(series, transform="none", **settings)


@daily_methods
def test_moving_fixed_and_regional_holidays(method):
    series, truth = simulated("daily", 8)
    dates = series.index
    working = dates.day_of_week < 5
    off = on_holidays(dates, "DE") * working
    regional = on_holidays(dates, "DE", "Corpus Christi", subdiv="BY")
    result = adjust(series - 20 * off - 13 * regional, calendar="DE", method=method)
    gap = result.history["adjusted"] - truth
    assert effect(result, "Ascension Day").estimate == pytest.approx(-20, abs=1.5)
    assert effect(result, "Corpus Christi").estimate == pytest.approx(-13, abs=1.5)
    assert 0 < effect(result, "Ascension Day").standard_error < 1.5
    for days in (off, regional, on_holidays(dates, "DE") * ~working):
        assert abs(gap[days > 0].mean() - gap.mean()) < 1
    assert result.labels["2019-05-30"] == "Ascension Day"


@daily_methods
def test_bridge_days(method):
    series, truth = simulated("daily", 8)
    weekday = series.index.day_of_week
    off = on_holidays(series.index, "DE", subdiv="HE") * (weekday < 5)
    bridges = (off.shift(1) * (weekday == 4) + off.shift(-1) * (weekday == 0)).fillna(0) * (1 - off)
    result = adjust(series - 20 * off - 8 * bridges, calendar="DE-HE", method=method)
    gap = result.history["adjusted"] - truth
    assert (gap[bridges > 0] - gap.mean()).abs().max() < 3
    assert effect(result, "Bridge day").estimate == pytest.approx(-8, abs=1.5)


@daily_methods
def test_two_holidays_on_one_date_are_one_day_off(method):
    series, truth = simulated("daily", 7, end="2011-12-31")
    off = on_holidays(series.index, "DE") * (series.index.day_of_week < 5)
    result = adjust(series - 30 * off, calendar="DE", method=method)
    gap = result.history["adjusted"] - truth
    assert abs(gap["2008-05-01"] - gap.mean()) < 2.5
    assert set(result.labels["2008-05-01"].split("; ")) == {"Labor Day", "Ascension Day"}


@daily_methods
def test_observed_days(method):
    series, truth = simulated("daily", 8, end="2021-12-31")
    off = on_holidays(series.index, "US") * (series.index.day_of_week < 5)
    gap = adjust(series - 20 * off, calendar="US", method=method).history["adjusted"] - truth
    assert (gap[["2015-07-03", "2020-07-03", "2021-07-05"]] - gap.mean()).abs().max() < 2.5


@pytest.mark.parametrize(
    ("country", "name"), [("IN", "Diwali"), ("SG", "Chinese New Year"), ("TR", "Eid al-Fitr")]
)
@pytest.mark.parametrize("method", ["structural", "dsa"])
def test_lunar_festivals(country, name, method):
    series, truth = simulated("daily", 7)
    on = on_holidays(series.index, country, name, observed=False) * (series.index.day_of_week < 5)
    gap = adjust(series - 20 * on, calendar=country, method=method).history["adjusted"] - truth
    assert on.sum() >= 3
    assert (gap[on > 0] - gap.mean()).abs().mean() < 2.5


@daily_methods
def test_the_users_events_and_regressors(method):
    series, truth = simulated("daily")
    dates = [dt.date(year, 3, 1) + dt.timedelta(year % 7 * 31) for year in range(2015, 2021)]
    on = pd.Series(1.0 * series.index.isin(pd.to_datetime(dates)), series.index)
    days = pd.date_range(series.index[0], "2020-12-31")
    heat = pd.DataFrame({"heat": np.random.default_rng(1).normal(1e4, 1e3, len(days))}, days)
    raw = series + 20 * on + 8 * on.shift(-1).fillna(0) + 0.003 * heat["heat"].reindex(on.index)
    fair = {"name": "Fair", "dates": dates, "before": 1}
    result = adjust(raw, method=method, events=[fair], regressors=heat, horizon=366)
    assert effect(result, "Fair").estimate == pytest.approx(20, abs=2)
    assert effect(result, "Day before Fair").estimate == pytest.approx(8, abs=2)
    assert effect(result, "heat").estimate == pytest.approx(0.003, rel=0.05)
    assert spread(result.history["adjusted"], truth) < 0.7
    ahead = result.components["calendar"] - 0.003 * heat["heat"]
    assert ahead[str(dates[-1])] - ahead.median() == pytest.approx(20, abs=2.5)


def test_a_regressor_must_cover_the_horizon():
    series = simulated("weekly")[0]
    with pytest.raises(DeseasonError, match="'price' has no value for 2020-01-04"):
        analytics.adjust(series, regressors=series.to_frame("price"), horizon=3)


@daily_methods
def test_an_effect_that_changes_at_a_date(method):
    series, truth = simulated("daily", 8)
    on = on_holidays(series.index, "DE", "Ascension") * np.where(series.index < "2016", -25, -8)
    change = {"name": "Ascension Day", "date": "2016-01-01"}
    result = adjust(series + on, calendar="DE", method=method, effect_breaks=[change])
    assert (result.history["adjusted"] - truth)[on != 0].abs().max() < 2.5
    assert effect(result, "Ascension Day").estimate == pytest.approx(-25, abs=2.5)
    assert effect(result, "Ascension Day, from 2016-01-01").estimate == pytest.approx(-8, abs=2.5)


def test_collinear_regressors_are_merged_and_useless_candidates_dropped():
    series = simulated("weekly")[0]
    strike = 1.0 * (np.arange(len(series)) % 37 == 5)
    twins = pd.DataFrame({"strike": strike, "closure": strike}, series.index)
    result = adjust(series - 9 * strike, method="airline", calendar="US", regressors=twins)
    kept = [e for e in result.effects if e.kept]
    assert kept[0].name == "strike + closure"
    assert kept[0].estimate == pytest.approx(-9, abs=1)
    assert len(kept) < 0.2 * len(result.effects)


@pytest.mark.parametrize("method", planted.METHODS["weekly"])
@pytest.mark.parametrize(("rule", "back"), [("SAT", 6), ("SUN", 6), ("SUN", 0), ("MON", 0)])
def test_a_holiday_belongs_to_the_week_that_holds_it(method, rule, back):
    dates = pd.date_range("2008", "2020", freq=f"W-{rule}")
    days = pd.date_range("2007-12", "2020-02")
    off = on_holidays(days, "DE", "Good Friday") + on_holidays(days, "DE", "Ascension")
    inside = off.rolling(7).sum().reindex(dates + pd.Timedelta(days=6 - back)).to_numpy()
    truth = planted.plain(dates)
    series = truth + planted.season(dates, "weekly") - 12 * inside
    result = adjust(series, calendar="DE", method=method)
    gap = result.history["adjusted"] - truth
    assert result.spec.week_label == ("end" if back else "start")
    assert (gap[inside > 0] - gap.mean()).abs().max() < 2
    assert all(re in "".join(result.labels[dates[inside > 0]]) for re in ("Good F", "Ascension"))


def test_an_hourly_holiday_differs_by_the_hour_and_starts_at_local_midnight():
    local = pd.date_range("2017", "2019-12-31 23:00", freq="h", tz="Europe/Berlin")
    truth, busy = planted.plain(local), (local.hour >= 7) & (local.hour < 18)
    off = on_holidays(local, "DE") * (local.day_of_week < 5)
    series = truth + planted.season(local, "hourly") - off * (8 + 15 * busy)
    gap = adjust(series.tz_convert("UTC"), calendar="DE").history["adjusted"] - truth
    by_hour = (gap - gap.mean())[off > 0].groupby(lambda stamp: stamp.hour).mean()
    assert by_hour.abs().max() < 1.5


@pytest.mark.parametrize("method", planted.METHODS["monthly"])
def test_working_days_and_easter_in_months(method):
    series, truth = simulated("monthly", 20)
    days = pd.Series(1, pd.date_range(series.index[0], "2019-12-31"))
    working = (days * (days.index.day_of_week < 5)).resample("MS").sum()
    run_up = [easter(y) - dt.timedelta(k) for y in range(2000, 2020) for k in range(1, 9)]
    shopping = (days * days.index.isin(pd.to_datetime(run_up))).resample("MS").sum() / 8
    result = adjust(series + 2 * working + 6 * shopping, calendar="DE", method=method)
    assert effect(result, "Week before Easter").estimate == pytest.approx(6, abs=1.5)
    assert spread(result.history["adjusted"], truth) < 0.7


@pytest.mark.parametrize(("frequency", "method"), planted.CASES[3:])
def test_outliers_are_named_and_can_be_added_or_dropped(frequency, method):
    series = simulated(frequency)[0]
    spike, shift, quiet = (series.index[len(series) * k // 7].date() for k in (2, 4, 6))
    series[str(spike)] += 15
    series[str(shift) :] += 15

    def found(**settings):
        result = adjust(series, method=method, **settings)
        return {(o.kind, dt.date.fromisoformat(o.date)): o.estimate for o in result.outliers}

    assert found() == pytest.approx({("AO", spike): 15, ("LS", shift): 15}, abs=3.5)
    edited = found(drop_outliers=[spike], add_outliers=[{"kind": "AO", "date": quiet}])
    assert {("LS", shift), ("AO", quiet)} <= edited.keys()
    assert spike not in {date for _, date in edited}
