"""What each revision policy may change, and what it must not."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import analytics
from analytics.errors import DeseasonError
from analytics.monitoring import policies, revisions
from analytics.monitoring.policies import Window
from tests.monitoring import planted

SPEC = analytics.Spec(transform="log")
WEEKLY = planted.weekly(6)
CRISIS = Window(dt.date(2021, 3, 22), dt.date(2021, 6, 20))


@pytest.fixture(scope="module")
def base():
    return policies.with_forecast(WEEKLY[:"2021-02-28"], SPEC)


def adds_up(result):
    table = result.history.dropna()
    join = np.multiply if result.transform == "log" else np.add
    assert np.allclose(join(table["adjusted"], table["factor"]), table["original"])
    assert np.allclose(join(table["seasonal"], table["calendar"]), table["factor"])
    rest = join(join(table["trend"], table["outliers"]), table["irregular"])
    assert np.allclose(rest, table["adjusted"])


def hourly():
    dates = pd.date_range("2021-08-20", "2021-11-05", freq="h", tz="Europe/Berlin", name="date")
    noise = np.random.default_rng(0).normal(0, 1, len(dates))
    return pd.Series(20 * np.sin(dates.hour.to_numpy() / 24 * 2 * np.pi) + noise, dates)


@pytest.mark.parametrize(
    ("series", "new"),
    [
        (hourly(), 200),
        (planted.daily(1), 10),
        (planted.daily(1).loc[lambda values: values.index.day_of_week < 5], 10),
        (WEEKLY, 10),
        (planted.monthly(), 5),
        (planted.monthly(12).resample("QS").sum(), 3),
    ],
    ids=["hourly", "daily", "business-daily", "weekly", "monthly", "quarterly"],
)
def test_current_keeps_history_and_gives_new_data_the_forecast_factors(series, new):
    earlier = series.iloc[:-new]
    held = policies.with_forecast(earlier, analytics.Spec())
    result = policies.current(held, series)
    # Choosing the policy is itself no revision.
    assert np.allclose(held.history["adjusted"], analytics.adjust(earlier).history["adjusted"])
    assert result.history["adjusted"].iloc[:-new].equals(held.history["adjusted"])
    assert result.history["factor"].equals(held.components["factor"].iloc[: len(series)])
    assert result.history["original"].tolist() == series.tolist()
    adds_up(result)


@given(st.lists(st.booleans(), min_size=2, max_size=12), st.integers(1, 11))
def test_later_deliveries_never_change_a_value_under_current(base, gaps, cut):
    known = len(base.history)
    series = WEEKLY.iloc[: known + len(gaps)].mask([False] * known + gaps)
    first = policies.current(base, series.iloc[: known + cut]).history["adjusted"]
    assert policies.current(base, series).history["adjusted"].iloc[: len(first)].equals(first)


def test_a_revised_raw_value_moves_only_its_own_date_and_counts_as_new_data(base):
    series = base.history["original"].copy()
    series.iloc[-5] *= 1.02
    change = revisions.revision(base, policies.current(base, series))
    assert change.table["total"].to_numpy().nonzero()[0].tolist() == [len(series) - 5]
    assert change.largest == (series.index[-5], pytest.approx(2))
    assert change.mean("estimation") == 0


def test_a_revision_is_the_sum_of_new_data_and_re_estimation(base):
    series = WEEKLY.copy()
    series.iloc[100] *= 1.01
    change = revisions.revision(base, analytics.adjust(series, SPEC))
    table = change.table
    assert np.allclose(table["data"] + table["estimation"], table["total"], atol=2e-3)
    assert table["data"].sum() == table["data"].iloc[100] == pytest.approx(1)
    assert change.mean("estimation") > 0
    assert change.added == len(WEEKLY) - len(base.history)


def test_factors_that_run_out_are_said_to():
    held = policies.with_forecast(WEEKLY[:"2020-06-30"], SPEC)
    within, beyond = (policies.current(held, WEEKLY[:end]) for end in ("2021-06-30", "2021-12-31"))
    assert not any(policies.RUN_OUT in note for note in within.notes)
    assert any(policies.RUN_OUT in note for note in beyond.notes)
    assert beyond.history["adjusted"][:"2021-06-30"].equals(within.history["adjusted"])
    assert beyond.history["adjusted"].notna().all()
    assert revisions.review(held, beyond, analytics.adjust(WEEKLY, SPEC)).warranted


@pytest.mark.parametrize("series", [WEEKLY, planted.monthly()], ids=["weekly", "monthly"])
def test_partial_concurrent_keeps_the_model_and_estimates_it_again(series):
    held = policies.with_forecast(series.iloc[:-6], analytics.Spec())
    result = policies.partial_concurrent(held, series, analytics.Spec())
    for name in ("method", "transform", "cycles", "effects", "order", "seasonal_order"):
        assert getattr(result.spec, name) == getattr(held.spec, name)
    assert result.parameters != held.parameters
    assert len(result.components) == len(series)


@pytest.mark.parametrize("end", ["2021-05-02", "2021-12-26"], ids=["during", "after"])
def test_a_crisis_gets_the_factors_from_before_it_and_stays_in_the_series(end):
    inside = (WEEKLY.index >= "2021-03-28") & (WEEKLY.index <= "2021-06-20")
    slump = WEEKLY * np.where(inside, 0.7, 1)
    spec = SPEC.replace(week_label="end")
    result = policies.concurrent(slump[:end], spec, crises=[CRISIS])
    before = analytics.adjust(slump[:"2021-03-21"], spec, horizon=13).components["factor"]
    window = result.history["2021-03-28":"2021-06-20"]
    assert np.allclose(window["factor"], before[window.index], rtol=1e-9)
    usual = result.history["adjusted"]["2021-02":"2021-03-21"].mean()
    assert window["adjusted"].mean() / usual == pytest.approx(0.7, abs=0.03)
    assert "crisis from 22 March 2021" in result.notes[0]
    adds_up(result)


def test_a_crisis_needs_data_before_it():
    with pytest.raises(DeseasonError, match="before the crisis window"):
        policies.concurrent(WEEKLY, SPEC, crises=[Window(dt.date(2001, 1, 1))])
    with pytest.raises(DeseasonError, match="ends before"):
        Window.from_text("2020-03-02/2020-03-01")


@pytest.mark.parametrize("changed", [False, True])
def test_re_estimating_is_warranted_when_the_pattern_changes(changed):
    series = planted.daily(shift_from=changed and "2021-11-06")
    spec = SPEC.replace(calendar="DE")
    held = policies.with_forecast(series[:"2021-11-05"], spec)
    found = revisions.review(held, policies.current(held, series), analytics.adjust(series, spec))
    assert (found.warranted, found.compared) == (changed, 56)


def test_the_same_week_of_earlier_years_takes_both_neighbours():
    rows = revisions.same_period(pd.DataFrame({"back": range(120)[::-1]}), 52.18)
    assert rows["back"].tolist() == [105, 104, 53, 52, 0]


def test_a_season_that_shifts_abruptly_calls_for_a_review_and_is_not_good():
    series = planted.weekly(shift_from="2021-06-28")
    held, fresh = (
        policies.with_forecast(series[:"2021-06-27"], analytics.Spec()),
        analytics.adjust(series),
    )
    assert revisions.review(held, policies.current(held, series), fresh).warranted
    assert "the season may have changed" in " ".join(analytics.diagnose(fresh).reasons)
