"""Events and regressors, on planted truth."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest

from analytics import Spec, adjust
from analytics.errors import DeseasonError
from analytics.workspace.definitions import defining
from analytics.workspace.editing import events, history, uploads
from analytics.workspace.facade import Workspace
from analytics.workspace.series import deliveries, saved_settings
from tests.monitoring.planted import shown

DAYS = pd.date_range("2012-01-02", "2023-12-31", name="date", unit="us")
RANDOM = np.random.default_rng(5)
STARTS = [dt.date(y, 6, 15) + dt.timedelta(int(RANDOM.integers(50))) for y in range(2012, 2024)]
BREAKS = [(start, start + dt.timedelta(41)) for start in STARTS]
ON_BREAK = pd.Series([any(a <= day <= b for a, b in BREAKS) for day in DAYS.date], DAYS)
LEVEL = pd.Series(100 * np.exp(RANDOM.normal(0, 0.001, len(DAYS)).cumsum()), DAYS)
SEASON = 1 + 0.05 * np.sin(2 * np.pi * DAYS.day_of_year / 365.25)
PRICE = pd.Series(RANDOM.normal(0, 1, len(DAYS)), DAYS)


def at(rule, daily):
    return daily.resample(rule).mean()


def error(adjusted, rule):
    return 100 * np.log(adjusted / at(rule, LEVEL)).std()


@pytest.fixture
def desk(tmp_path):
    (tmp_path / "catalogue.toml").write_text("")
    with Workspace(tmp_path) as workspace:
        yield workspace


def add(desk, series, title="Rides"):
    return defining.add(desk, title, {"title": title}, series)


@pytest.mark.parametrize("rule", ["D", "W-SUN", "MS"])
def test_school_holidays_that_move_are_taken_out(rule):
    raw = at(rule, LEVEL * SEASON * (1 - 0.2 * ON_BREAK))
    spec = Spec(events=[{"name": "School", "spans": BREAKS}])
    assert Spec.from_toml(spec.to_toml()) == spec
    with_them, without = (error(adjust(raw, s).history["adjusted"], rule) for s in (spec, Spec()))
    assert with_them < min(0.6, without / 2)


def test_an_event_without_spans_is_written_as_the_first_release_reads_it():
    written = Spec(events=[{"name": "Fair", "dates": ["2020-01-01"]}]).to_dict()["events"]
    assert set(written[0]) == {"name", "dates", "before", "after"}


@pytest.mark.parametrize(("rule", "days"), [("W-SUN", 0), ("W-SUN", -6), ("MS", 0)])
def test_a_finer_regressor_is_saved_as_a_series_and_undone(desk, rule, days):
    entry = add(desk, at(rule, LEVEL * SEASON * np.exp(0.1 * PRICE)).shift(days, freq="D"))
    events.save(desk, entry, events.regressor(desk, entry, PRICE.rename("Price")), 0, "", "")
    effects = {effect.name: effect.estimate for effect in desk.adjustment(entry).wait().effects}
    assert effects["price"] == pytest.approx(10.5, rel=0.1)
    assert 'regressors = [\n    "price",' in defining.as_toml(desk, entry)
    with pytest.raises(DeseasonError, match="Rides needs this"):
        uploads.archive(desk, "price")
    history.undo(desk, history.changes(desk, entry)[0].id)
    assert saved_settings.settings_of(desk, entry).regressors == ()


@pytest.mark.parametrize("policy", ["concurrent", "current"])
def test_new_values_wait_for_their_regressor(desk, policy):
    whole, price = at("MS", LEVEL * SEASON * np.exp(0.1 * PRICE)), at("MS", PRICE)
    other = add(desk, price[:-2], "Price")
    table = {"title": "Rides", "regressors": ["price"], "policy": policy}
    entry = defining.add(desk, "Rides", table, whole[:-2])
    before = desk.adjustment(entry).wait().history["adjusted"]
    deliveries.deliver(desk, entry, whole, "")
    np.testing.assert_allclose(desk.adjustment(entry).wait().history["adjusted"], before)
    assert "until the regressor Price has them" in shown(desk, "series", "rides")
    deliveries.deliver(desk, other, price, "")
    assert len(desk.adjustment(entry).wait().history) == len(whole)


def test_a_strike_marks_each_period_that_it_touches(desk):
    entry = add(desk, at("MS", LEVEL * SEASON))
    desk.adjustment(entry).wait()
    strike = events.one_off(desk, entry, [(dt.date(2019, 11, 28), dt.date(2019, 12, 20))])
    assert [str(o.date) for o in strike.settings.spec.add_outliers] == ["2019-11-01", "2019-12-01"]
    with pytest.raises(DeseasonError, match="no value on those days"):
        events.one_off(desk, entry, [(dt.date(2091, 1, 1),) * 2])


def test_a_longer_list_replaces_its_event_and_a_crisis_is_ended(desk):
    entry = add(desk, at("W-SUN", LEVEL * SEASON))
    events.save(desk, entry, events.recurring(desk, entry, "School", BREAKS[:-1]), 0, "", "")
    events.save(desk, entry, events.crisis(desk, entry, dt.date(2020, 3, 16), None), 1, "", "")
    (event,) = events.recurring(desk, entry, "School", BREAKS).settings.spec.events
    assert list(event.spans) == BREAKS
    ended = events.crisis(desk, entry, dt.date(2020, 3, 16), dt.date(2021, 5, 31))
    assert [window.to_text() for window in ended.settings.crises] == ["2020-03-16/2021-05-31"]


def test_a_holiday_is_moved_then_cancelled_then_restored(desk):
    entry = add(desk, at("D", LEVEL * SEASON)["2022":])
    day, later = dt.date(2023, 9, 4), dt.date(2023, 9, 5)
    with pytest.raises(DeseasonError, match="no calendar"):
        events.holiday(desk, entry, day, later)
    saved_settings.save(desk, entry, 0, "Ann", "", spec=Spec(calendar="US"))
    now = saved_settings.settings_of(desk, entry)
    moved = events.holiday(desk, entry, day, later).settings
    said = saved_settings.said_of(desk, now, moved)
    assert said == "Added a move of Labor Day on 2023-09-04 to 2023-09-05"
    saved_settings.save(desk, entry, now.version, "Ann", "", spec=moved.spec)
    (cancelled,) = events.holiday(desk, entry, day, None).settings.spec.holiday_changes
    assert (cancelled.date, cancelled.to) == (day, None)
    assert events.without(desk, entry, moved.spec.holiday_changes).settings.spec == now.spec


def test_a_change_of_any_day_of_a_festival_replaces_the_one_before(desk):
    entry = add(desk, at("D", LEVEL * SEASON)["2022":])
    first, second, third = (dt.date(2023, 6, day) for day in (28, 29, 30))
    spec = Spec(calendar="TR", holiday_changes=[{"date": first, "to": second}])
    saved_settings.save(desk, entry, 0, "Ann", "", spec=spec)
    (change,) = events.holiday(desk, entry, second, third).settings.spec.holiday_changes
    assert (change.date, change.to) == (second, third)
    with pytest.raises(DeseasonError, match=r"^2024-06-29 is 367 days from .* Check the year"):
        events.holiday(desk, entry, first, dt.date(2024, 6, 29))
