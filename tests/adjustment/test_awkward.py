"""Series that are not tidy."""

import numpy as np
import pandas as pd
import pytest

import analytics
from analytics import DeseasonError
from analytics.adjustment.methods import x13_program
from tests import planted
from tests import references as ref
from tests.planted import assert_identities, dates_of, plain, simulated, spread

daily_methods = pytest.mark.parametrize("method", planted.METHODS["daily"])


def noted(result, words):
    return any(words in note for note in result.notes)


@pytest.mark.parametrize("frequency", planted.RULES)
def test_a_series_without_season_is_left_alone_unless_told(frequency):
    series = plain(dates_of(frequency))
    result = analytics.adjust(series, calendar="DE")
    assert (result.history["adjusted"] == series).all()
    assert noted(result, "No seasonal pattern was found")
    cycle = "day" if frequency == "hourly" else "year"
    assert analytics.adjust(series, cycles=(cycle,)).cycles == (cycle,)


@daily_methods
def test_a_short_series_gets_the_cycles_it_can_have(method):
    series, truth = simulated("daily", 0.5)
    result = analytics.adjust(series, method=method)
    assert result.cycles == ("week",)
    assert noted(result, "too short for its annual cycle")
    assert spread(result.history["adjusted"], truth) < 0.6


@pytest.mark.parametrize("method", planted.METHODS["hourly"])
@pytest.mark.parametrize("days", [4, 10, 23])
def test_a_few_days_of_hours(method, days):
    dates = pd.date_range("2019-06-03 07:00", periods=24 * days, freq="h")
    truth = plain(dates)
    result = analytics.adjust(truth + 12 * np.cos(dates.hour * np.pi / 12), method=method)
    assert result.cycles == ("day",)
    assert spread(result.history["adjusted"], truth) < 0.8


@pytest.mark.parametrize("method", planted.METHODS["hourly"])
@pytest.mark.parametrize("kept", ["opening hours", "office hours", "random half"])
def test_hourly_data_that_lack_many_hours(method, kept):
    series, truth = simulated("hourly")
    hours, rng = series.index.hour, np.random.default_rng(0)
    seen = rng.random(len(series)) < 0.5 if kept == "random half" else (hours >= 8) & (hours < 19)
    if kept == "office hours":
        seen &= series.index.day_of_week < 5
    result = analytics.adjust(series[seen], method=method, transform="none")
    gap = (result.history["adjusted"] - truth)[series.index[seen]]
    assert gap.std() < 0.8
    assert abs(result.history["adjusted"][gap.index].mean() - series[seen].mean()) < 0.5
    assert_identities(result)


@daily_methods
def test_the_month_is_aligned_on_its_end_and_only_used_when_found(method):
    series, truth = simulated("daily", 4)
    assert "month" not in analytics.adjust(series, method=method).cycles
    result = analytics.adjust(series + 15 * series.index.is_month_end, method=method)
    gap = result.history["adjusted"] - truth
    ends = gap[gap.index.is_month_end] - gap.mean()
    assert "month" in result.cycles
    assert ends.groupby(ends.index.day).mean().abs().max() < 1.5


@daily_methods
def test_a_slump_like_spring_2020_stays_in_its_year(method):
    series = simulated("daily", 7, end="2022-12-31")[0]
    since = (series.index - pd.Timestamp("2020-03-16")).days.to_numpy()
    slump = np.interp(since, [0, 12, 45, 160], [0, -45, -40, 0])
    calm, hit = (
        analytics.adjust(values, method=method, transform="none").history
        for values in (series, series + slump)
    )
    leak = hit["factor"] - calm["factor"]
    assert leak[leak.index.month.isin([4, 5])].abs().mean() < 0.05 * 45
    assert (hit["adjusted"] - calm["adjusted"])["2020-04"].mean() < -39


@pytest.mark.parametrize("method", ["structural", "dsa"])
def test_a_break_in_the_weekday_pattern(method):
    series, truth = simulated("daily")
    opened = (series.index >= "2018-03-05") * ((series.index.day_of_week == 5) - 1 / 7)
    result = analytics.adjust(series + 14 * opened, method=method, transform="none")
    gap = result.history["adjusted"] - truth
    saturdays = gap[gap.index.day_of_week == 5]
    assert abs(saturdays["2017-12":"2018-01"].mean()) < 0.1 * 14
    assert abs(saturdays["2018-04-15":"2018-06"].mean()) < 0.1 * 14
    assert method == "dsa" or noted(result, "weekday pattern changes abruptly around 2018-03")


@daily_methods
def test_counts_never_turn_negative(method):
    dates = dates_of("daily", 3)
    rate = np.array([6, 6, 5, 6, 9, 0.6, 0.2])[dates.day_of_week]
    counts = pd.Series(np.random.default_rng(0).poisson(rate), dates)
    result = analytics.adjust(counts, method=method)
    assert noted(result, "has zeros")
    assert result.history[["adjusted", "trend"]].min().min() >= 0
    assert_identities(result)


@pytest.mark.parametrize(("frequency", "method"), planted.CASES)
def test_a_constant_stays_constant(frequency, method):
    series = pd.Series(7.0, dates_of(frequency))
    cycles = ("day",) if frequency == "hourly" else ("year",)
    result = analytics.adjust(series, method=method, cycles=cycles)
    np.testing.assert_allclose(result.history["adjusted"], 7.0, rtol=1e-6)


@daily_methods
def test_a_flat_stretch_does_not_spoil_the_rest(method):
    series, truth = simulated("daily", 6)
    series["2016-02-01":"2016-04-30"] = 100.0
    result = analytics.adjust(series, method=method)
    assert spread(result.history["adjusted"]["2017":], truth["2017":]) < 1.2


@pytest.mark.parametrize(("frequency", "method"), planted.CASES)
def test_a_value_in_the_wrong_unit_harms_no_other(frequency, method):
    series, truth = simulated(frequency)
    date = series.index[-20]
    series[date] *= 1e6
    result = analytics.adjust(series, method=method, transform="none")
    assert spread(result.history["adjusted"].drop(date), truth) < 0.7
    assert result.history["outliers"][date] == pytest.approx(series[date], rel=1e-5)
    assert [(o.kind, o.date) for o in result.outliers] == [("AO", f"{date:%Y-%m-%d}")]
    assert noted(result, f"{date:%Y-%m-%d} is far from all others")
    assert_identities(result)


@pytest.mark.parametrize("frequency", ["daily", "weekly", "monthly"])
def test_a_huge_peak_that_comes_every_year_is_season(frequency):
    series, truth = simulated(frequency)
    peak = series.groupby(series.index.year).head(11).groupby(lambda date: date.year).tail(1).index
    series[peak] += 500
    result = analytics.adjust(series, transform="none")
    assert not noted(result, "far from all others")
    assert (result.history["adjusted"] - truth)[peak].median() < 100


@pytest.mark.parametrize("size", [1e-200, 1e-9, 1e15, 1e200])
def test_magnitude_does_not_matter(size):
    series = simulated("weekly")[0]
    usual, scaled = (analytics.adjust(s).history["adjusted"] for s in (series, series * size))
    np.testing.assert_allclose(scaled / size, usual, rtol=1e-4)


def test_multiplicative_and_additive_seasons_are_told_apart():
    dates = dates_of("weekly")
    level, wave = np.linspace(30, 300, len(dates)), planted.season(dates, "weekly")
    noise = plain(dates) - plain(dates, noise=0)
    assert analytics.adjust(level * (1 + (wave + noise) / 100)).transform == "log"
    assert analytics.adjust(level + wave + noise).transform == "none"


def test_logs_are_refused_for_many_zeros():
    series = simulated("weekly")[0]
    series["2015-05-02":"2015-08"] = 0
    with pytest.raises(DeseasonError, match=r"2015-05-02 has zero or less\. Use the additive"):
        analytics.adjust(series, transform="log")


@pytest.mark.parametrize("method", planted.METHODS["hourly"])
def test_utc_and_the_local_clock_agree_across_clock_changes(method):
    local = pd.date_range("2019-02-01", "2019-11-30 23:00", freq="h", tz="Europe/Berlin")
    truth = plain(local)
    series = truth + planted.season(local, "hourly")
    results = [
        analytics.adjust(values, method=method, calendar="DE", timezone=zone).history["adjusted"]
        for values, zone in (
            (series, None),
            (series.tz_convert("UTC"), None),
            (series.tz_localize(None), "Europe/Berlin"),
        )
    ]
    assert (len(results[0]["2019-03-31"]), len(results[0]["2019-10-27"])) == (23, 25)
    assert spread(results[0], truth) < 0.7
    for other in results[1:]:
        np.testing.assert_allclose(other, results[0])


def test_a_clock_with_24_rows_a_day_loses_its_empty_and_doubled_hours():
    result = analytics.adjust(ref.bundled("pt_electricity_hourly"), calendar="PT", method="dsa")
    for day in ("2013-03-31", "2013-10-27"):
        hours = result.history["adjusted"][day]
        assert hours.max() / hours.min() < 1.4
    assert noted(result, "clocks change")


@pytest.mark.parametrize("calendar", ["US", "none"])
@daily_methods
def test_fixed_holidays_do_not_show_in_adjusted_births(method, calendar):
    births = ref.bundled("us_births_daily").loc["2007":]
    table = analytics.adjust(births, method=method, calendar=calendar).history
    usual = table["adjusted"].rolling(29, center=True, min_periods=10).median()
    for date in ("07-04", "12-25"):
        on = table.index.strftime("%m-%d") == date
        assert (table["original"] / usual)[on].mean() < 0.8
        assert (table["adjusted"] / usual)[on].mean() == pytest.approx(1, abs=0.04)


def test_x13_that_refuses_gives_way_to_the_airline_model(monkeypatch):
    monkeypatch.setattr(x13_program, "program", lambda: "/no/such/program")
    result = analytics.adjust(simulated("monthly")[0])
    assert result.method == "airline"
    assert noted(result, "X-13 could not be started")
    assert noted(result, "airline model was used instead")


def test_x13_that_has_refused_is_not_asked_again_for_a_break_in_the_season(monkeypatch):
    asked = []
    monkeypatch.setattr(x13_program, "program", lambda: asked.append(1) or "/no/such/program")
    series = simulated("monthly", 16)[0]
    later = (series.index.month == 7) & (series.index >= series.index[-72])
    result = analytics.adjust(series * np.where(later, 1.3, 1))
    assert noted(result, "The factors follow that break")
    assert noted(result, "airline model was used instead")
    assert len(asked) == 1


@pytest.fixture
def x13_after(monkeypatch, tmp_path):
    """Let a line of shell run before the program, which gets one second."""
    script, real = tmp_path / "x13", x13_program.program()
    monkeypatch.setattr(x13_program, "TIME_LIMIT", 1)
    monkeypatch.setattr(x13_program, "program", lambda: str(script))

    def install(line):
        script.write_text(f'#!/bin/sh\n{line}\nexec "{real}" "$@"\n')
        script.chmod(0o700)

    return install


def test_x13_is_stopped_when_its_processor_time_is_used_up(x13_after):
    x13_after("while :; do :; done")
    assert noted(analytics.adjust(simulated("monthly")[0]), "X-13 did not finish")


def test_waiting_for_a_busy_machine_does_not_change_the_method(x13_after):
    x13_after("sleep 1.2")
    assert (
        analytics.adjust(simulated("monthly")[0], order=(0, 1, 1), outliers="none").method == "x11"
    )


def test_x13_that_is_killed_leaves_no_result(x13_after):
    x13_after("kill -KILL $$")
    with pytest.raises(OSError, match="try again"):
        analytics.adjust(simulated("monthly")[0])


def test_names_never_reach_the_x13_spec(monkeypatch):
    specs, run = [], x13_program.run
    monkeypatch.setattr(x13_program, "run", lambda spec: specs.append(spec) or run(spec))
    series, name = simulated("monthly")[0], 'strike"} series{file="x'
    strikes = pd.DataFrame({name: 1.0 * (np.arange(len(series)) % 17 == 3)}, series.index)
    result = analytics.adjust(series - 9 * strikes[name], regressors=strikes, transform="none")
    assert result.method == "x11"
    assert planted.effect(result, name).estimate == pytest.approx(-9, abs=1.5)
    assert specs and not any("strike" in spec for spec in specs)


def test_x13_takes_a_century_in_overlapping_spans():
    series, truth = simulated("monthly", 100)
    result = analytics.adjust(series, transform="none", order=(0, 1, 1), outliers="none")
    assert result.method == "x11"
    assert noted(result, "overlapping spans")
    assert (result.history["adjusted"] - truth).abs().max() < 2


@pytest.mark.parametrize("method", ["x11", "seats"])
@pytest.mark.parametrize("missing", [slice(45, 100), slice(3, None, 5)])
def test_estimates_for_many_missing_months_make_no_outliers_of_real_values(method, missing):
    series = simulated("monthly")[0]
    series.iloc[missing] = np.nan
    series.iloc[120] += 15
    result = analytics.adjust(series, method=method)
    assert [(o.kind, o.date) for o in result.outliers] == [("AO", "2018-01-01")]
    planted.assert_same_fit(analytics.adjust(series, result.spec).components, result.components)


def test_absurd_values_on_a_holiday_do_not_lift_the_whole_series():
    series = simulated("daily", 1.5)[0]
    ordinary = planted.on_holidays(series.index, "US") == 0
    series[~ordinary] *= 1e4
    result = analytics.adjust(series, method="dsa", calendar="US", transform="log")
    assert 1 < result.history["adjusted"].median() / series[ordinary].mean() < 2


def test_two_odd_days_at_the_start_are_no_level_from_which_the_series_shifts():
    dates = pd.date_range("2015-01-01", periods=1100)
    noise = np.random.default_rng(3).normal(1, 0.01, len(dates))
    values = 100 * noise * np.where(dates.day_of_week > 4, 0.7, 1)
    values[:2] *= 1.2
    result = analytics.adjust(pd.Series(values, dates), transform="log")
    assert [(o.kind, o.date) for o in result.outliers] == [
        ("AO", "2015-01-01"),
        ("AO", "2015-01-02"),
    ]
    assert [o.estimate for o in result.outliers] == pytest.approx([20, 20], abs=4)
    assert result.history["trend"].iloc[0] == pytest.approx(result.history["trend"].iloc[9], 0.01)
