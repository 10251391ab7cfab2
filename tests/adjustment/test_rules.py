"""The search for date rules, and what becomes of those that it finds."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from dateutil.easter import easter

from analytics import Spec, adjust, diagnose
from analytics.adjustment import archive
from analytics.errors import DeseasonError
from analytics.monitoring import policies
from tests.adjustment.ruled import drawn, error

FRIDAY = "the Friday after the fourth Thursday of November"
FRIDAYS = pd.date_range("2010", "2022", freq="WOM-4THU")[10::12] + pd.Timedelta(days=1)


@cache
def shop():
    raw, truth, _ = drawn(3, years=5)
    raw = raw * (1 + 0.5 * raw.index.isin(FRIDAYS))
    return raw, truth, adjust(raw, calendar="FR", horizon=365)


def test_a_rule_is_named_sized_and_forecast():
    _, truth, result = shop()
    assert result.spec.rules == (FRIDAY,)
    assert any(FRIDAY in note for note in result.notes)
    sizes = {effect.name.lower(): effect.estimate for effect in result.effects}
    assert sizes[FRIDAY.lower()] == pytest.approx(50, abs=4)
    ahead = result.components["calendar"]
    assert ahead["2020-11-27"] == pytest.approx(ahead["2019-11-29"], abs=0.01)
    assert ahead["2020-11-20"] == pytest.approx(1, abs=0.01)
    assert result.labels["2020-11-27"].lower() == FRIDAY.lower()
    assert error(result, truth) < 0.8


def test_a_stored_result_repeats_itself():
    raw, _, result = shop()
    spec = Spec.from_toml(archive.from_bytes(archive.to_bytes(result)).spec.to_toml())
    again = adjust(raw, spec).components["factor"]
    np.testing.assert_allclose(again, result.components["factor"], rtol=1e-6)


def test_a_held_model_keeps_its_rules_and_one_from_before_there_were_any_finds_none():
    raw, _, result = shop()
    short = raw["2017-06":"2019-06"]
    assert policies.partial_concurrent(result, short, Spec()).spec.rules == (FRIDAY,)
    earlier = {name: value for name, value in result.spec.to_dict().items() if name != "rules"}
    assert adjust(raw, Spec.from_dict(earlier | {"add_outliers": []})).spec.rules == ()


def test_what_recurs_without_a_rule_is_offered_as_an_event():
    raw, _, _ = drawn(4, years=7, weekly=True)
    on = pd.DatetimeIndex(["2015-04-25", "2016-04-02", "2017-04-29", "2018-04-28", "2019-04-06"])
    raw = raw * (1 + 0.6 * raw.index.isin(on))
    result = adjust(raw, calendar="US")
    found = diagnose(result)
    assert result.spec.rules == ()
    assert found.verdict != "good"
    dates = next(r.value for r in found.repairs if r.setting == "events").split(",")
    assert dates == list(on.strftime("%Y-%m-%d"))
    mended = adjust(raw, calendar="US", events=[{"name": "Break", "dates": dates}])
    assert diagnose(mended).verdict == "good"


def test_a_dropped_rule_is_not_found_again_under_other_words():
    assert adjust(shop()[0], calendar="FR", drop_rules=[FRIDAY]).spec.rules == ()


@pytest.mark.parametrize(
    ("kind", "weekly"),
    [("Passover", False), ("A pay day that moves", False), ("Days of the month", True)],
)
def test_a_found_rule_does_as_well_as_the_true_regressor(kind, weekly):
    raw, truth, rule = drawn(11, kind, 8 if weekly else 4, weekly)
    told = adjust(raw, calendar="US", effects="all", regressors=rule)
    assert error(adjust(raw, calendar="US"), truth) < 1.25 * error(told, truth)


def test_hours_and_business_days_get_rules_too():
    raw = shop()[0]["2016":]
    assert adjust(raw[raw.index.day_of_week < 5], calendar="FR").spec.rules == (FRIDAY,)
    hours = pd.date_range("2016", periods=24 * len(raw), freq="h")
    noise = np.random.default_rng(0).normal(0, 0.01, len(hours))
    hourly = pd.Series(
        raw.to_numpy().repeat(24) * np.exp(0.3 * np.sin(hours.hour / 3.8) + noise), hours
    )
    assert adjust(hourly).spec.rules == (FRIDAY,)


def test_two_shocks_that_fit_a_rule_make_none():
    raw = drawn(3, years=5)[0]
    assert adjust(raw * (1 + 0.5 * raw.index.isin(FRIDAYS[7:9])), calendar="FR").spec.rules == ()


def test_an_entered_rule_serves_months():
    months = pd.date_range("1996", "2019-12", freq="MS")
    mondays = pd.date_range("1996", "2020", freq="WOM-4THU")[10::12] + pd.Timedelta(days=4)
    noise = np.random.default_rng(1).normal(0, 0.003, len(months))
    on = months.to_period("M").isin(mondays.to_period("M"))
    raw = pd.Series(100 * np.exp(0.1 * np.sin(months.month) + 0.04 * on + noise), months)
    result = adjust(
        raw, rules=["the Monday after the fourth Thursday of November"], transform="log"
    )
    assert result.effects[0].estimate == pytest.approx(4.1, abs=0.5)


def test_a_rule_that_cannot_be_read_is_refused_with_examples():
    with pytest.raises(DeseasonError, match=r"'pay day' cannot be read.*Write it like"):
        adjust(drawn(1, years=3, weekly=True)[0], rules=["pay day"])


def test_a_week_that_the_holidays_near_it_could_share_gets_one_rule():
    raw = drawn(200, years=7, weekly=True)[0]
    ends = pd.DatetimeIndex([easter(year) for year in range(2013, 2020)]) + pd.Timedelta(days=20)
    result = adjust(raw * (1 + 0.3 * raw.index.isin(ends)), calendar="FR")
    (rule,) = result.spec.rules
    assert next(e.estimate for e in result.effects if e.name == rule) == pytest.approx(30, abs=2)
