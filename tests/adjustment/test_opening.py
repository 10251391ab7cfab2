"""Closed periods are recognised, never imputed or added up, and no real value is lost."""

import numpy as np
import pandas as pd
import pytest

import analytics
from analytics.monitoring import policies
from analytics.series.frequency import Frequency
from analytics.series.temporal import aggregate_table
from tests import planted
from tests.planted import assert_identities, simulated

TYPED = {
    "zeros": lambda series, closed: series.mask(closed, 0.0),
    "empty": lambda series, closed: series.mask(closed),
    "repeats": lambda series, closed: series.mask(closed).ffill(),
}
TIMES = {
    "Sundays and holidays": (
        "daily",
        lambda d: (d.day_of_week == 6) | (planted.on_holidays(d, "FR") == 1).to_numpy(),
    ),
    "four days": ("daily", lambda d: d.day_of_week.isin([0, 2, 3, 6])),
    "Sundays until 2018": ("daily", lambda d: (d.day_of_week == 6) & (d.year < 2018)),
    "winter days": ("daily", lambda d: d.month.isin([12, 1, 2])),
    "winter weeks": ("weekly", lambda d: d.month.isin([12, 1, 2])),
    "winter months": ("monthly", lambda d: d.month.isin([11, 12, 1])),
    "winters from 2016": ("monthly", lambda d: d.month.isin([1, 2]) & (d.year >= 2016)),
    "nights and short Saturdays": (
        "hourly",
        lambda d: (d.hour < 8) | (d.hour >= np.array([20] * 5 + [13, 0])[d.day_of_week]),
    ),
}
CASES = [(times, typed) for times in TIMES for typed in ("zeros", "empty")]


def closing(times, typed):
    frequency, rule = TIMES[times]
    series, truth = simulated(frequency)
    closed = pd.Series(rule(series.index), series.index)
    first = closed.idxmin()
    return TYPED[typed](series, closed)[first:], truth[first:], closed[first:]


@pytest.mark.parametrize(("times", "typed"), [*CASES, ("Sundays and holidays", "repeats")])
def test_closed_periods_stay_empty_and_the_open_ones_are_right(times, typed):
    series, truth, closed = closing(times, typed)
    result = analytics.adjust(series, calendar="FR", horizon=10)
    adjusted = result.history["adjusted"].dropna()
    assert adjusted.index.equals(closed.index[~closed])
    assert result.history["original"].count() == series.count()
    assert np.log(adjusted / truth).std() < 0.006
    assert analytics.diagnose(result).verdict != "poor"
    assert_identities(result)
    again = analytics.adjust(series, result.spec)
    planted.assert_same_fit(again.components, result.components)


@pytest.mark.parametrize("times", ["Sundays and holidays", "nights and short Saturdays"])
def test_totals_hold_the_open_periods_only(times):
    series = closing(times, "empty")[0]
    result = analytics.adjust(series, calendar="FR")
    table = result.history[["original", "adjusted"]]
    totals = aggregate_table(table, result.frequency, Frequency.MONTHLY, "sum")[1:]
    np.testing.assert_allclose(totals["original"], series.resample("MS").sum()[1:])
    assert totals["adjusted"].sum() == pytest.approx(totals["original"].sum(), rel=0.02)
    assert totals["adjusted"].pct_change().abs().max() < 0.03


@pytest.mark.parametrize("frequency", planted.RULES)
def test_gaps_and_chance_zeros_are_no_closures(frequency):
    series, rng = simulated(frequency)[0], np.random.default_rng(1)
    counts = pd.Series(rng.poisson(series / 100), series.index)
    for values in (series.mask(rng.random(len(series)) < 0.1), counts, series.round(-1)):
        # Closures are found before outliers, for which X-13 searches such data for half a minute.
        assert "closed" not in analytics.adjust(values, outliers="none").components


def test_a_lockdown_stays_in_the_adjusted_series():
    series = closing("Sundays and holidays", "zeros")[0]
    series["2018-03-12":"2018-04-22"] = 0.0
    result = analytics.adjust(series, calendar="FR")
    lockdown = result.history["adjusted"]["2018-03-12":"2018-04-22"].dropna()
    assert len(lockdown) == 35 and not lockdown.any()
    assert_identities(result)


def test_the_user_overrules_what_is_recognised():
    series = closing("four days", "empty")[0].asfreq("D").fillna(0)
    assert "closed" not in analytics.adjust(series, closed="none").components
    result = analytics.adjust(simulated("daily")[0], closed=["sun", "August"])
    dates = result.history.index
    assert (result.closed == ((dates.day_of_week == 6) | (dates.month == 8))).all()
    hours = analytics.adjust(simulated("hourly")[0], closed="22-6")
    assert set(hours.history.index[hours.closed].hour) == {22, 23, 0, 1, 2, 3, 4, 5}


def test_a_few_open_weekend_days_are_kept():
    series, truth = simulated("daily")
    extra = series.index.isin(series.index[series.index.day_of_week == 5][5::20])
    kept = (series.index.day_of_week < 5) | extra
    result = analytics.adjust(series[kept])
    error = result.history["adjusted"] / truth[kept]
    assert result.history.index.equals(series.index[kept])
    assert abs(error[truth.index[extra]].mean() - error.mean()) < 0.01


@pytest.mark.parametrize(
    ("times", "typed"),
    [
        ("Sundays and holidays", "zeros"),
        ("Sundays and holidays", "empty"),
        ("winter months", "zeros"),
    ],
)
def test_held_factors_know_the_closures_to_come(times, typed):
    series, truth, closed = closing(times, typed)
    base = policies.with_forecast(series[:"2018-06-30"], analytics.Spec(calendar="FR"))
    held = policies.current(base, series)
    adjusted = held.history["adjusted"].dropna()
    assert adjusted.index.equals(closed.index[~closed])
    assert adjusted[:"2018-06-30"].equals(base.history["adjusted"].dropna())
    assert np.log(adjusted / truth).std() < 0.01


def test_a_component_that_closes_leaves_no_pattern_in_its_total():
    shop, office = simulated("daily")[0], simulated("daily", seed=1)[0]
    data = pd.DataFrame({"shop": shop, "office": office.mask(office.index.day_of_week > 4, 0.0)})
    table = analytics.compare(data).table
    by_weekday = table["indirect"].groupby(table.index.day_of_week).mean()
    np.testing.assert_allclose(by_weekday, table["original"].mean(), rtol=0.01)


def test_a_total_is_closed_when_all_of_it_is():
    data = pd.DataFrame({name: simulated("daily", seed=i)[0] for i, name in enumerate("ab")})
    sundays = data.index.day_of_week == 6
    data[sundays] = 0.0
    table = analytics.compare(data).table
    assert (table["indirect"].isna() == sundays).all()
    np.testing.assert_allclose(table["indirect"], table["direct"], rtol=0.02)


@pytest.mark.parametrize("times", ["winter days", "winter months", "nights and short Saturdays"])
def test_the_verdict_sees_a_pattern_that_is_left_in_the_open_periods(times):
    result = analytics.adjust(closing(times, "zeros")[0], cycles=())
    assert analytics.diagnose(result).verdict == "poor"


def test_small_monthly_counts_and_solar_power_never_close():
    months, hours = planted.dates_of("monthly", 17), planted.dates_of("hourly")
    counts = np.random.default_rng(0).poisson(np.exp(planted.season(months, "monthly") / 6))
    sun = np.cos(2 * np.pi * (hours.hour - 13) / 24) + hours.day_of_year / 1000
    for series in (pd.Series(counts, months), (100 * pd.Series(sun, hours).clip(0)).round(1)):
        assert "closed" not in analytics.adjust(series).components


def test_a_strike_is_no_closure():
    series = closing("Sundays and holidays", "zeros")[0]
    series["2018-03-13":"2018-03-14"] = 0.0
    adjusted = analytics.adjust(series, calendar="FR").history["adjusted"]
    assert adjusted["2018-03-13":"2018-03-14"].tolist() == [0, 0]


def test_a_component_without_values_in_winter_counts_as_zero():
    data = pd.DataFrame({name: simulated("monthly", seed=i)[0] for i, name in enumerate("ab")})
    winter = data.index.month.isin([11, 12, 1, 2]) & (data.index > "2008-03")
    empty, zeros = (
        analytics.compare(data.assign(b=data["b"].mask(winter, value))).table
        for value in (np.nan, 0.0)
    )
    planted.assert_same_fit(empty, zeros)
