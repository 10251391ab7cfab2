"""Nowcasts on planted truth, and that their record never sees the future."""

import io
from functools import cache

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from analytics import DeseasonError, nowcast
from analytics.workspace.definitions import defining
from analytics.workspace.editing import combining
from analytics.workspace.facade import Workspace
from analytics.workspace.series import releases
from dashboard.cli import main
from tests.monitoring.planted import shown

DAYS = pd.date_range("2008-01-01", "2023-12-13", name="date", unit="us")
CHANCE = np.random.default_rng(4)
CYCLE = pd.Series(CHANCE.normal(0, 0.004, len(DAYS)).cumsum(), DAYS)
WAVE = np.sin(2 * np.pi * DAYS.day_of_year.to_numpy() / 365.25)
DAILY = 50 * np.exp(CYCLE + 0.05 * WAVE - 0.3 * (DAYS.day_of_week > 4))
WEEKLY = DAILY[DAYS.day_of_week == 0]


def target(rule):
    """Half of the cycle, a season of its own, and a little noise. Gives the true change too."""
    logs = 0.5 * CYCLE.resample(rule).mean()
    logs += np.random.default_rng(1).normal(0, 0.001, len(logs)).cumsum()
    season = 0.03 * np.cos(2 * np.pi * logs.index.month.to_numpy() / 12)
    return 100 * np.exp(logs + season)[:-1], 100 * np.expm1(logs.diff())


MONTHLY, TRUTH = target("MS")


@cache
def monthly():
    return nowcast(MONTHLY, {"price": WEEKLY})


def ratio(record):
    errors = record[["nowcast", "benchmark"]].sub(record["actual"], axis=0) ** 2
    return np.sqrt(errors["nowcast"].mean() / errors["benchmark"].mean())


def test_a_planted_link_is_found_and_the_range_covers():
    record, (open_,) = monthly().record, monthly().estimates.itertuples()
    assert ratio(record) < 0.4
    assert record["actual"].corr(TRUTH) > 0.9
    assert 0.7 <= record["actual"].between(record["lower"], record["upper"]).mean() <= 0.9
    assert (open_.Index, open_.better) == (pd.Timestamp("2023-12-01"), True)
    assert open_.share_in == pytest.approx(11 / 31)
    assert abs(open_.nowcast - TRUTH.iloc[-1]) < 3 * open_.error


def test_the_benchmark_is_the_mean_of_the_last_year():
    record = monthly().record
    wanted = 100 * np.expm1(np.log1p(record["actual"] / 100).rolling(12).mean().shift()).dropna()
    np.testing.assert_allclose(record["benchmark"][wanted.index], wanted)


def test_the_moves_add_up_to_the_nowcast():
    path = monthly().path
    assert list(path["input"]) == ["", "price", "price"]
    assert path["nowcast"].iloc[0] + path["move"].sum() == pytest.approx(
        monthly().estimates["nowcast"].iloc[0]
    )


@pytest.mark.parametrize(
    "faster", [DAILY, DAILY.resample("MS").mean()[:-1]], ids=["daily", "monthly"]
)
def test_a_quarter_from_days_or_months(faster):
    assert ratio(nowcast(target("QS")[0], {"x": faster}).record) < 0.6


@pytest.mark.parametrize("faster", [WEEKLY, DAILY], ids=["weekly", "daily"])
def test_later_data_change_nothing_in_the_record(faster):
    def spoilt(series, start):
        later = series.index >= start
        return series * np.where(later, np.random.default_rng(0).uniform(0.2, 3, len(series)), 1)

    first = nowcast(MONTHLY[:"2019"], {"x": faster[:"2019"]}, calendar="DE").record[:"2016-06"]
    inputs = {"x": spoilt(faster[:"2017"], "2016-07-01") - 99 * (faster[:"2017"].index.year > 2016)}
    second = nowcast(spoilt(MONTHLY[:"2017"], "2016-06-01"), inputs, calendar="DE").record[
        :"2016-06"
    ]
    np.testing.assert_allclose(first[:-1], second[:-1], rtol=1e-7)
    np.testing.assert_allclose(
        first.drop(columns="actual"), second.drop(columns="actual"), rtol=1e-7
    )


def test_the_record_is_what_would_have_been_said():
    then = nowcast(MONTHLY[:"2018-04"], {"price": WEEKLY[:"2018-05"]}).estimates.iloc[0]
    names = ["nowcast", "lower", "upper"]
    np.testing.assert_allclose(
        then[names].astype(float), monthly().record.loc["2018-05-01", names], rtol=1e-7
    )


def test_a_shuffled_input_gains_nothing():
    found = nowcast(MONTHLY, {"x": WEEKLY.sample(frac=1, random_state=0).set_axis(WEEKLY.index)})
    assert ratio(found.record) > 0.97
    assert not found.estimates["better"].any()


def test_an_input_that_has_stopped_is_named():
    found = nowcast(MONTHLY[:"2016"], {"old": WEEKLY[:"2015"], "new": WEEKLY[:"2017-02-10"]})
    assert "old is too short or out of date" in found.notes[0]
    assert list(found.estimates["share_in"] == 1) == [True, False]


@pytest.mark.parametrize(
    ("aim", "inputs", "cause"),
    [
        (WEEKLY, {"x": DAILY}, "monthly or quarterly one"),
        (MONTHLY - 100, {"x": WEEKLY}, "zero or less"),
        (MONTHLY[-30:], {"x": WEEKLY}, "more than 4 years"),
        (MONTHLY, {}, "needs inputs"),
        (MONTHLY, {"x": WEEKLY[-60:]}, "No input has"),
        (MONTHLY, {"x": target("QS")[0]}, "slower than the target"),
    ],
)
def test_what_cannot_be_nowcast_is_refused(aim, inputs, cause):
    with pytest.raises(DeseasonError, match=cause):
        nowcast(aim, inputs)


def test_as_an_indicator_with_its_page_release_and_command(tmp_path):
    (tmp_path / "catalogue.toml").write_text("")
    with Workspace(tmp_path) as desk:
        for name, series in {"cpi": MONTHLY, "price": WEEKLY}.items():
            defining.add(desk, name, {"title": name, "method": "airline"}, series)
        entry = combining.add_nowcast(desk, "cpi", ["price"], {"title": "Now"})
        made, _ = releases.release(desk, entry, desk.adjustment(entry).wait())
        wanted = monthly().estimates.iloc[0]
        for query in ({"release": made.id}, {}):
            text = shown(desk, "series", "now", **query).replace("−", "-")
            assert f"the nowcast is {wanted['nowcast']:+.2f}%" in text
        assert "price moved it most" in text
        assert "bring? Now" in shown(desk, "series", "cpi")
        assert "nowcast" in shown(desk)
    for names in (["now"], ["cpi", "price"]):
        done = CliRunner().invoke(main, ["nowcast", *names, "--workspace", str(tmp_path)])
        assert pd.read_csv(io.StringIO(done.stdout))["nowcast"][0] == pytest.approx(
            wanted["nowcast"]
        )


def test_wild_inputs_are_named_and_left_out():
    spoilt = WEEKLY.copy()
    spoilt.iloc[[-150, -1]] *= [10, 0]
    found = nowcast(MONTHLY, {"price": spoilt})
    wanted = nowcast(MONTHLY, {"price": WEEKLY.drop(WEEKLY.index[[-150, -1]])})
    pd.testing.assert_frame_equal(found.estimates, wanted.estimates)
    assert "price has 0 on 11 December 2023" in found.notes[0] and "1 earlier" in found.notes[0]


def test_a_lasting_jump_counts_and_is_called_unprecedented():
    found = nowcast(MONTHLY, {"price": WEEKLY * np.where(WEEKLY.index > "2023-11-25", 2, 1)})
    assert found.estimates["nowcast"].iloc[0] > 10
    assert "far more than ever before" in found.notes[-1]


def test_quarters_dated_by_their_last_month_and_bounds_change_nothing():
    quarters = target("QS")[0]["2014":]
    ending = quarters.set_axis(quarters.index + pd.DateOffset(months=2))
    found = nowcast(ending, {"price": WEEKLY}, bounds=(0, 1000))
    wanted = nowcast(quarters, {"price": WEEKLY}).estimates[["nowcast", "share_in"]]
    np.testing.assert_allclose(found.estimates[["nowcast", "share_in"]], wanted, atol=1e-3)


def test_growth_that_follows_the_level_of_a_survey():
    chance, months = np.random.default_rng(2), pd.date_range("2000", "2023-12", freq="MS")
    survey = pd.Series(chance.normal(0, 12, len(months)), months).ewm(alpha=0.15).mean()
    growth = 0.4 + 0.1 * survey.resample("QS").mean()
    logs = (growth + chance.normal(0, 0.05, len(growth))).cumsum() / 100
    level = 100 * np.exp(logs + 0.02 * (logs.index.quarter == 4))
    assert ratio(nowcast(level[:-1], {"survey": survey}).record[-40:]) < 0.35
