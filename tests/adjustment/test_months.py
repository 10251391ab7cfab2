"""The monthly default on planted calendar effects, which are built here from single days."""

import numpy as np
import pandas as pd
import pytest

import analytics
from tests import planted

DAYS = pd.date_range("1996", "2023-12-31")
MONTHS = pd.date_range("1996", "2023-12", freq="MS")
CHANCE = np.random.default_rng(3)
TRUTH = pd.Series(
    100 * np.exp(CHANCE.normal(0, 0.003, (2, len(MONTHS))).cumsum(axis=1)[0]), MONTHS
) * np.exp(CHANCE.normal(0, 0.003, len(MONTHS)))
SEASONAL = TRUTH * (1 + 0.1 * np.sin(MONTHS.month.to_numpy() * np.pi / 6))
WEEKDAY, TIME = DAYS.day_of_week, np.linspace(0, 1, len(DAYS))
# Shops that were busy on Thursday and Friday become busy at the weekend.
EARLY, LATE = np.array([[0.8, 0.9, 1, 1.6, 1.6, 0.9, 0.2], [0.8, 0.8, 0.8, 0.9, 1, 1.5, 1.2]])
DRIFTING = (1 - TIME) * EARLY[WEEKDAY] + TIME * LATE[WEEKDAY]


def summed(days):
    return SEASONAL * pd.Series(days, DAYS).resample("MS").sum() / 30


def error(result):
    """In percent."""
    return 100 * np.log(result.history["adjusted"] / TRUTH).std()


def test_weekdays_that_drift_are_followed_and_named_if_they_are_not():
    result = analytics.adjust(summed(DRIFTING), calendar="US", transform="log")
    assert error(result) < 0.25
    assert analytics.diagnose(result).verdict == "good"
    latest = planted.effect(result, "Saturdays against Sundays").estimate
    assert latest == pytest.approx(100 * (LATE[5] - LATE[6]) / 2 / 30.4, abs=0.15)

    fixed = analytics.adjust(summed(DRIFTING), result.spec, regression="tested")
    diagnosis = analytics.diagnose(fixed)
    assert error(fixed) > 2 * error(result)
    assert diagnosis.verdict != "good"
    assert ("regression", "shrunk") in [(r.setting, r.value) for r in diagnosis.repairs]


@pytest.mark.parametrize("week", [[1, 1, 1, 1, 1, 0.2, 0.2], [0.9, 0.9, 0.9, 0.9, 1.1, 1.6, 1.4]])
def test_the_weekend_changes_in_the_emirates(week):
    days = np.array(week)[(WEEKDAY + (DAYS < "2022")) % 7]
    result = analytics.adjust(summed(days)["2010":], calendar="AE", transform="log")
    assert error(result) < 0.25


def test_sales_that_move_to_december_with_cyber_monday():
    thursdays = pd.date_range("1996", "2024", freq="WOM-4THU")
    monday = DAYS.isin(thursdays[thursdays.month == 11] + pd.Timedelta(days=4))
    result = analytics.adjust(summed(1 + 1.5 * monday), calendar="US", transform="log")
    assert error(result) < 0.25
    assert planted.effect(result, "Cyber Monday").estimate == pytest.approx(4.8, abs=0.6)
    assert not result.outliers


@pytest.mark.parametrize("day", [1, 12, 25])
def test_a_stock_that_is_counted_within_the_month(day):
    effect = np.array([-1, -1, 0, 0, 1.5, 1, -0.5])[
        (MONTHS + pd.Timedelta(days=day - 1)).day_of_week
    ]
    assert error(analytics.adjust(SEASONAL * (1 + effect / 100), calendar="US", stock=True)) < 0.25


def test_no_effect_is_invented():
    calendar = analytics.adjust(SEASONAL, calendar="DE", transform="log").history["calendar"]
    assert calendar.std() < 0.0005


@pytest.mark.parametrize(
    "settings",
    [{"transform": "log"}, {"transform": "none"}, {"method": "seats"}, {"force_totals": True}],
    ids=str,
)
def test_the_resolved_spec_repeats_it_at_any_horizon(settings):
    series = summed(DRIFTING)["2010":]
    series["2020-04-01"] *= 0.7
    result = analytics.adjust(series, calendar="US", regression="shrunk", **settings)
    assert [(o.kind, o.date) for o in result.outliers] == [("AO", "2020-04-01")]
    planted.assert_identities(result)
    again = analytics.adjust(series, analytics.Spec.from_toml(result.spec.to_toml()), horizon=30)
    np.testing.assert_allclose(again.history["adjusted"], result.history["adjusted"], 1e-9)


def test_a_named_method_has_fixed_effects_as_spec_files_expect():
    result = analytics.adjust(summed(DRIFTING), calendar="US", method="x11", outliers="none")
    # The calendar of 1997 comes again in 2014.
    calendar = result.history["calendar"]
    np.testing.assert_allclose(calendar["1997-07":"1997-10"], calendar["2014-07":"2014-10"], 1e-9)
    assert calendar.std() > 0.002
