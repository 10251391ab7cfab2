import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analytics.errors import DeseasonError
from analytics.series import temporal
from analytics.series.frequency import Frequency as F


def ones(start, end, freq="D", tz=None):
    return pd.Series(1.0, pd.date_range(start, end, freq=freq, tz=tz))


def test_raw_totals_are_true_totals_and_adjusted_ones_have_no_length_of_month():
    days = ones("2020-01-01", "2020-03-31")
    raw = temporal.aggregate(days, F.DAILY, F.MONTHLY, "sum")
    adjusted = temporal.aggregate(days, F.DAILY, F.MONTHLY, "sum", adjusted=True)
    assert raw["value"].tolist() == [31, 29, 31]
    assert adjusted["value"].tolist() == [30.4375] * 3


def test_a_clock_change_leaves_days_complete_and_adjusted_totals_level():
    hours = ones("2021-03-27", "2021-10-31 23:00", "h", "Europe/Berlin")
    raw = temporal.aggregate(hours, F.HOURLY, F.DAILY, "sum")
    assert raw["value"][["2021-03-27", "2021-03-28", "2021-10-31"]].tolist() == [24, 23, 25]
    assert (raw["coverage"] == 1).all()
    assert (temporal.aggregate(hours, F.HOURLY, F.DAILY, "sum", adjusted=True)["value"] == 24).all()


@pytest.mark.parametrize(("label", "january", "february"), [("end", 4, 3), ("start", 0, 7)])
def test_a_week_is_shared_between_its_months_by_days(label, january, february):
    weeks = 0 * ones("2020-12-02", "2021-03-31", "7D")
    weeks["2021-02-03"] = 7
    months = temporal.aggregate(weeks, F.WEEKLY, F.MONTHLY, "sum", week_label=label)["value"]
    assert months[["2021-01-01", "2021-02-01"]].tolist() == pytest.approx([january, february])


def test_incomplete_periods_are_marked_and_have_no_raw_total():
    days = ones("2021-01-10", "2021-04-30")
    days["2021-03-05"] = np.nan
    table = pd.DataFrame({"original": days, "adjusted": 1.0})
    months = temporal.aggregate_table(table, F.DAILY, F.MONTHLY, "sum")
    assert months["complete"].tolist() == [0, 1, 0, 1]
    assert months["original"].fillna(-1).tolist() == [-1, 28, -1, 30]
    changes = temporal.change_table(months, F.MONTHLY, "period", percent=True)
    assert changes["complete"].tolist() == [0, 0, 0, 0]
    assert changes["adjusted"].iloc[1:].tolist() == [0, 0, 0]


def test_a_closed_holiday_does_not_make_a_month_of_business_days_incomplete():
    days = ones("2021-04-01", "2021-06-30", "B")
    days[["2021-05-31", "2021-06-15"]] = np.nan
    holidays = pd.DatetimeIndex(["2021-05-31"])
    table = temporal.aggregate_table(
        days.to_frame("original"), F.BUSINESS_DAILY, F.MONTHLY, "sum", holidays=holidays
    )
    assert table["original"].fillna(-1).tolist() == [22, 20, -1]


@given(
    st.integers(0, 2000),
    st.integers(30, 900),
    st.sampled_from([(F.WEEKLY, "W-SUN"), (F.MONTHLY, "MS"), (F.QUARTERLY, "QS")]),
    st.sampled_from(["mean", "sum", "last"]),
)
def test_complete_periods_agree_with_pandas(offset, length, target, how):
    dates = pd.date_range(pd.Timestamp("2000-01-01") + pd.Timedelta(days=offset), periods=length)
    days = pd.Series(np.random.default_rng(offset).normal(size=length), dates)
    ours = temporal.aggregate(days, F.DAILY, target[0], how)
    theirs = days.resample(target[1]).agg(how)
    assert ours.index.equals(theirs.index)
    complete = ours["coverage"] == 1
    assert complete.iloc[1:-1].all()
    np.testing.assert_allclose(ours["value"][complete], theirs[complete])


def test_only_longer_periods_are_offered():
    assert temporal.coarser(F.DAILY) == (F.WEEKLY, F.MONTHLY, F.QUARTERLY)
    assert temporal.coarser(F.BUSINESS_DAILY) == temporal.coarser(F.DAILY)
    with pytest.raises(DeseasonError, match="cannot be aggregated to weeks"):
        temporal.aggregate(ones("2020", "2022", "MS"), F.MONTHLY, F.WEEKLY)


def test_a_week_earlier_is_the_same_hour_of_the_local_clock():
    dates = pd.date_range("2021-03-15", "2021-04-15", freq="h", tz="Europe/Berlin")
    changes = temporal.change(pd.Series(dates.hour + 1.0, dates), F.HOURLY, "week", percent=True)
    assert changes.count() > 500
    assert (changes.dropna() == 0).all()


def test_a_missing_month_gives_missing_changes_not_shifted_ones():
    months = pd.Series(100 * 1.01 ** np.arange(30), pd.date_range("2020", periods=30, freq="MS"))
    months.iloc[5] = np.nan
    annual = temporal.change(months, F.MONTHLY, "year", percent=True)
    assert np.isnan(annual.iloc[17])
    np.testing.assert_allclose(annual.dropna(), 100 * (1.01**12 - 1))


def test_adjusted_totals_of_business_days_add_up_to_the_raw_ones_despite_closures():
    days = ones("2017-01-01", "2020-12-31", "B")
    closed = days.index[::25]
    table = pd.DataFrame({"original": days.mask(days.index.isin(closed)), "adjusted": days})
    months = temporal.aggregate_table(table, F.BUSINESS_DAILY, F.MONTHLY, "sum", holidays=closed)
    assert months["adjusted"].sum() == pytest.approx(months["original"].sum(), rel=1e-3)


def test_the_last_week_of_a_month_is_the_last_one_dated_in_it():
    fridays = ones("2021-01-01", "2021-04-30", "7D")
    days = fridays * fridays.index.day
    months = temporal.aggregate(days, F.WEEKLY, F.MONTHLY, "last", week_label="end")["value"]
    assert months["2021"].tolist() == [29, 26, 26, 30]
