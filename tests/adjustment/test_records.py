"""Holidays that fell on another day, or not at all, must not invent a record."""

import datetime as dt
from functools import cache

import numpy as np
import pandas as pd
import pytest

import analytics
from analytics.adjustment import archive
from analytics.adjustment.prepare.inputs import calendar_for
from analytics.errors import DeseasonError
from analytics.monitoring import policies
from analytics.signals.caveats import caveats_on
from tests.planted import assert_identities, assert_same_fit, dates_of, on_holidays, plain, season

THANKSGIVING = pd.Timestamp("2019-11-28")


def planted(country, seed=0, moves=(), frequency="daily"):
    """Holidays cost a quarter. `moves` has a date, its holiday's days, and the days it moved by."""
    dates = dates_of(frequency, 5)
    truth, off = plain(dates, seed), on_holidays(dates, country)
    for date, length, steps in moves:
        days = pd.date_range(date, periods=length)
        assert off[days].all()
        off[days] = 0
        if steps:
            off[days + pd.Timedelta(days=steps)] = 1
    return truth * (1 + season(dates, frequency) / 100) * (1 - 0.25 * off), truth


def worst(result, truth, date):
    ratio = result.history["adjusted"] / truth
    around = ratio[pd.Timestamp(date) - pd.Timedelta(days=3) :][:9]
    return (around / ratio.median() - 1).abs().max()


def codes(result, date):
    return {c.code for c in caveats_on(result, date - pd.Timedelta(days=6), date)}


@cache
def without_thanksgiving():
    raw, truth = planted("US", moves=[(THANKSGIVING, 1, None)])
    return raw, truth, analytics.adjust(raw, calendar="US")


@pytest.mark.parametrize(
    ("country", "date", "length", "steps"),
    [("SG", "2018-08-22", 1, 1), ("TR", "2018-08-21", 4, -1)],
)
def test_the_data_choose_the_day_of_a_lunar_holiday(country, date, length, steps):
    raw, truth = planted(country, 1, [(date, length, steps)])
    result = analytics.adjust(raw, calendar=country)
    assert worst(result, truth, date) < 0.03
    (note,) = (note for note in result.notes if "the data show it" in note)
    assert f"on {pd.Timestamp(date).day + steps} August 2018. That day" in note
    assert_same_fit(
        analytics.adjust(raw, result.spec).history["adjusted"], result.history["adjusted"]
    )


def test_a_shock_beside_a_lunar_holiday_moves_nothing():
    raw, truth = planted("SG", 2)
    raw["2018-08-23"] *= 0.75
    result = analytics.adjust(raw, calendar="SG")
    assert not any("the data show it" in note for note in result.notes) and not result.absent
    assert result.history["adjusted"]["2018-08-23"] < 0.8 * truth["2018-08-23"]


def test_a_holiday_that_did_not_happen_is_not_taken_out():
    raw, truth, result = without_thanksgiving()
    assert worst(result, truth, THANKSGIVING) < 0.03
    assert (
        result.absent
        == archive.from_bytes(archive.to_bytes(result)).absent
        == (THANKSGIVING.date(),)
    )
    assert codes(result, THANKSGIVING) == {"absent holiday"}
    assert not codes(result, pd.Timestamp("2018-11-22"))
    assert "2019-11-28" not in [outlier.date for outlier in result.outliers]
    assert_identities(result)
    assert_same_fit(
        analytics.adjust(raw, result.spec).history["adjusted"], result.history["adjusted"]
    )


def test_held_factors_stay_and_the_figure_gets_a_caveat():
    raw = without_thanksgiving()[0]
    base = policies.with_forecast(raw[:"2019-06"], analytics.Spec(calendar="US"))
    held = policies.current(base, raw[:THANKSGIVING])
    assert_same_fit(held.history["factor"], base.components["factor"][:THANKSGIVING])
    assert codes(held, THANKSGIVING) == {"false holiday"}
    assert not codes(held, pd.Timestamp("2019-09-02"))
    assert any("did not show on 28 November 2019, but the held" in note for note in held.notes)
    assert not any("did not show" in note for note in policies.current(base, raw[:"2019-10"]).notes)


def test_the_end_of_a_late_festival_has_the_caveat_of_its_start():
    raw = planted("TR", 1, [("2019-06-04", 3, 1)])[0]
    base = policies.with_forecast(raw[:"2019-04"], analytics.Spec(calendar="TR"))
    held = policies.current(base, raw[:"2019-06"])
    assert "false holiday" in codes(held, pd.Timestamp("2019-06-11"))
    assert "false holiday" not in codes(held, pd.Timestamp("2019-06-18"))


def test_a_festival_that_is_moved_day_by_day_moves_once():
    def days_off(*moves):
        changes = [{"date": f"2018-08-{a}", "to": f"2018-08-{b}"} for a, b in moves]
        spec = analytics.Spec(calendar="TR", holiday_changes=changes)
        days = calendar_for(spec, pd.DatetimeIndex(["2018-08-01"]), 1).occasions_by_day()
        return sorted(d.day for d in days if dt.date(2018, 8, 15) < d < dt.date(2018, 8, 29))

    assert days_off((21, 22), (22, 23), (23, 24), (24, 25)) == [22, 23, 24, 25]
    with pytest.raises(DeseasonError, match="changed in two ways, on 2018-08-21 and on 2018-08-22"):
        days_off((21, 22), (22, 24))


def test_the_size_of_a_rule_leaves_out_the_holidays_that_it_meets():
    raw = planted("US", 4)[0]
    raw[raw.index.day == 25] *= 1.2
    rules = ["the 25th of every month", "the fourth Monday of May"]
    result = analytics.adjust(raw, calendar="US", transform="log", rules=rules)
    sizes = {effect.name: effect.estimate for effect in result.effects}
    # The second is Memorial Day in three years, and otherwise an ordinary day. In percent.
    assert sizes["The fourth Monday of May"] == pytest.approx(0, abs=2)
    assert sizes["The 25th of every month"] == pytest.approx(20, abs=1)


def test_a_one_off_that_the_analyst_declares_on_a_holiday_stays_in():
    raw, truth, _ = without_thanksgiving()
    result = analytics.adjust(
        raw, calendar="US", add_outliers=[{"kind": "AO", "date": "2019-11-28"}]
    )
    assert not result.absent and worst(result, truth, THANKSGIVING) > 0.2


@pytest.mark.parametrize("method", ["structural", "airline"])
def test_an_analyst_moves_one_holiday_and_cancels_another(method):
    raw, truth = planted("US", 3, [("2018-09-03", 1, 9), ("2017-05-29", 1, None)])
    changes = [{"date": "2018-09-03", "to": "2018-09-12"}, {"date": "2017-05-29"}]
    spec = analytics.Spec(calendar="US", method=method, holiday_changes=changes)
    assert analytics.Spec.from_toml(spec.to_toml()) == spec
    result = analytics.adjust(raw, spec)
    assert (
        max(worst(result, truth, day) for day in ("2018-09-03", "2018-09-12", "2017-05-29")) < 0.05
    )
    labor = result.labels[result.labels == "Labor Day"].index.date
    assert list(labor[-2:]) == [dt.date(2018, 9, 12), dt.date(2019, 9, 2)]


@pytest.mark.parametrize(
    ("calendar", "change", "words"),
    [
        ("US", {"date": "2018-09-04"}, "nearest is Labor Day, on 2018-09-03"),
        ("US", {"date": "2018-09-03", "name": "Diwali"}, "has no Diwali"),
        ("US", {"date": "2018-09-03", "to": "2019-09-03"}, "at most 180 days"),
        ("none", {"date": "2018-09-03"}, "needs a calendar"),
    ],
)
def test_a_move_that_cannot_be_is_refused(calendar, change, words):
    with pytest.raises(DeseasonError, match=words):
        analytics.adjust(planted("US")[0], calendar=calendar, holiday_changes=[change])


def test_weeks_spare_an_absent_holiday_too():
    raw = without_thanksgiving()[0][4:-3].resample("W-SAT").mean()
    usual = np.where(
        on_holidays(dates_of("daily", 5), "US", "Thanksgiving")[4:-3].resample("W-SAT").max(),
        0.8,
        1,
    )
    usual[raw.index == "2019-11-30"] = 1
    result = analytics.adjust(raw * usual, calendar="US")
    adjusted = result.history["adjusted"]
    assert adjusted["2019-11-30"] / adjusted["2019-11-09":"2019-11-23"].mean() < 1.03


def test_a_pay_day_that_did_not_come_invents_no_low():
    raw, truth = planted("US")
    paid = pd.date_range(raw.index[0], raw.index[-1], freq="WOM-2WED")
    missed = paid[paid.month == 6][-1]
    raw[paid.drop(missed)] *= 1.25
    result = analytics.adjust(raw, calendar="US")
    assert result.absent == (missed.date(),)
    assert worst(result, truth, missed) < 0.04
    assert codes(result, missed) == {"absent holiday"}
