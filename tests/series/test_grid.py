import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analytics import DeseasonError
from analytics.series.grid import extend, regularize
from tests.planted import RULES


def counting(dates):
    return pd.Series(np.arange(len(dates), dtype=float), dates)


@given(st.sampled_from(list(RULES)), st.sets(st.integers(1, 78), max_size=20), st.integers(0, 9))
def test_any_order_and_gaps_give_the_same_grid(frequency, gaps, seed):
    dates = pd.date_range("2019-12-02", periods=90, freq=RULES[frequency])
    whole = counting(dates[:80])
    grid = regularize(whole.drop(dates[list(gaps)]).sample(frac=1, random_state=seed))
    assert grid.frequency == frequency
    np.testing.assert_array_equal(grid.values, whole.mask(whole.isin(gaps)))
    assert extend(grid.values.index, grid.frequency, 10).equals(dates)


@pytest.mark.parametrize("rule", ["ME", "QE"])
def test_months_and_quarters_go_by_their_first_day(rule):
    grid = regularize(counting(pd.date_range("2020", periods=12, freq=rule)))
    assert grid.values.index[0] == pd.Timestamp("2020-01-01")


def test_a_working_week_from_sunday_to_thursday():
    dates = pd.bdate_range("2020", periods=60, freq="C", weekmask="Sun Mon Tue Wed Thu")
    grid = regularize(counting(dates))
    assert (grid.frequency, len(grid.values)) == ("business-daily", 60)


def test_quarter_hours_become_hourly_means():
    grid = regularize(counting(pd.date_range("2020", periods=14, freq="15min")))
    np.testing.assert_array_equal(grid.values, [1.5, 5.5, 9.5, np.nan])
    assert "each hour is their mean" in grid.notes[0]


def test_a_doubled_hour_needs_its_zone():
    instants = pd.date_range("2019-10-26", periods=60, freq="h", tz="Europe/Berlin")
    series = counting(instants.tz_localize(None))
    assert regularize(series, "Europe/Berlin").values.index.equals(instants)
    with pytest.raises(DeseasonError, match=r"2019-10-27 02:00 .* give the time zone"):
        regularize(series)


@pytest.mark.parametrize(
    ("series", "message"),
    [
        ([1, 2, 3], "Pass one pandas Series"),
        (pd.Series([1, 2, 3]), "not indexed by date"),
        (pd.Series("a", pd.date_range("2020", periods=9)), "not numbers"),
        (pd.Series(np.nan, pd.date_range("2020", periods=9)), "has no values"),
        (counting(pd.date_range("2000", periods=20, freq="YS")), "365 days apart"),
        (counting(pd.date_range("2020", periods=30).union([pd.Timestamp("2202")])), "typo"),
    ],
)
def test_refusals_name_the_cause(series, message):
    with pytest.raises(DeseasonError, match=message):
        regularize(series)


@pytest.mark.parametrize("rule", ["D", "W-WED"])
@pytest.mark.parametrize("first", ["1931-05-04", "2020-02-03", "2020-02-03 18:00"])
def test_a_series_without_gaps_comes_out_as_one_with_a_late_value_does(rule, first):
    series = counting(pd.date_range(first, periods=30, freq=rule, name="when", unit="s"))
    whole, late = regularize(series[:-1]), regularize(series.where(series < 29))
    assert (whole.frequency, whole.notes) == (late.frequency, late.notes)
    pd.testing.assert_series_equal(whole.values, late.values[:-1])
