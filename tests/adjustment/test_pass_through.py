"""The structural method is an adjustment and no smoother: real movements stay in the series."""

from functools import cache

import numpy as np
import pytest

import analytics
from tests import references as ref
from tests.planted import simulated


@cache
def base(name):
    if name == "births":
        series = ref.bundled("us_births_daily").loc["2007":"2014-09-17"].astype(float)
    elif name == "gasoline":
        series = ref.bundled("us_gasoline_weekly").loc["2005":]
    elif name == "load":
        series = ref.bundled("pt_electricity_hourly").loc[:"2014-09-17"]
    else:
        series = simulated(name, end="2019-09-18")[0]
    return series, adjusted(series, name)


def adjusted(series, name):
    calendar = "PT" if name == "load" else "US"
    return analytics.adjust(series, calendar=calendar, transform="log").history["adjusted"]


def passed(name, change):
    """What becomes of a change, in logs."""
    series, before = base(name)
    return np.log(adjusted(series * np.exp(change), name) / before).to_numpy()


@pytest.mark.parametrize("name", ["births", "gasoline", "load", "business-daily"])
def test_shocks_and_shifts_pass(name):
    series, day = base(name)[0], 24 if name == "load" else 1
    periods = np.arange(len(series)) // day
    shock, start, last = periods[-1] // 3 + 3, 2 * periods[-1] // 3, periods[-1]
    change = -0.15 * (periods == shock) + 0.15 * (periods >= start) - 0.15 * (periods == last)
    moved = passed(name, change)

    def at(first, stop):
        return moved[(periods >= first) & (periods < stop)].mean()

    assert at(shock, shock + 1) - at(shock - 5, shock) < -0.95 * 0.15
    assert at(start, start + 5) - at(start - 5, start) > 0.95 * 0.15
    assert at(last, last + 1) - at(last - 5, last) < -0.95 * 0.15


@pytest.mark.parametrize("name", ["births", "gasoline", "load", "business-daily"])
@pytest.mark.parametrize(("length", "size"), [(3, 0.06), (4.3, -0.06)])
def test_a_business_cycle_passes_up_to_the_last_value(name, length, size):
    dates = base(name)[0].index
    years = ((dates[-1] - dates).total_seconds() / (365.25 * 86400)).to_numpy()
    change = size * np.cos(2 * np.pi * years / length)
    moved = passed(name, change)
    assert moved @ change / (change @ change) > 0.95
    assert moved[-24 if name == "load" else -1 :].mean() == pytest.approx(size, rel=0.05)


@pytest.mark.parametrize("date", ["2018-11-12", "2017-07-02", "2016-12-28", "2019-09-17"])
def test_a_shock_is_no_calendar_effect_or_new_weekday_pattern(date):
    series, truth = simulated("daily", end="2019-09-18")
    series[date] -= 20
    result = analytics.adjust(series, calendar="US", transform="none")
    assert result.history["adjusted"][date] - truth[date] == pytest.approx(-20, abs=1)
    assert [(o.kind, o.date) for o in result.outliers] == [("AO", date)]


@pytest.mark.parametrize(
    ("first", "date", "size"),
    [
        ("2011", "2011-07-03", -3),
        ("2011", "2012-01-01", 0.7),
        ("2011", "2012-12-27", 0.7),
        ("2011", "2013-07-04", -3),
        ("2007", "2008-02-29", -3),
        ("2005", "2009-12-23", 0.7),
    ],
)
def test_a_gross_shock_on_a_rare_calendar_day_passes(first, date, size):
    series = ref.bundled("us_births_daily").loc[first:"2014-03"].astype(float)
    before = adjusted(series, "births")
    series[date] *= np.exp(size)
    moved = np.log(adjusted(series, "births") / before) / size
    assert 0.95 < moved[date] < 1.2
    assert moved.drop(date).abs().max() < 0.15


@pytest.mark.parametrize(("first", "date"), [(2003, "2005-12-26"), (2011, "2011-07-04")])
def test_a_holiday_on_a_rare_weekday_is_no_shock(first, date):
    series = ref.bundled("us_births_daily").loc[str(first) : str(first + 2)].astype(float)
    result = adjusted(series, "births")
    around = result.rolling(15, center=True, min_periods=1).median()
    assert result[date] == pytest.approx(around[date], rel=0.05)
