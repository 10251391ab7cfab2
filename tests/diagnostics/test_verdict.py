import json
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import analytics
from analytics.diagnostics.noise import without_shocks
from analytics.diagnostics.verdict import diagnose
from analytics.series.frequency import Frequency
from tests.diagnostics import simulated as sim

FREQUENCIES = [frequency.value for frequency in Frequency]


def case(frequency, years=None, noise="walk", seed=0):
    dates = sim.dates_of(frequency, years)
    return dates, *sim.background(dates, frequency, noise, np.random.default_rng(seed))


def judged(frequency, left, years=None, holidays=True):
    dates, trend, irregular = case(frequency, years, "autoregressive")
    labels = sim.holiday_labels(dates, frequency) if holidays else None
    season = sim.season(dates, frequency)
    return diagnose(sim.made_up(frequency, trend, irregular, season, left(dates), labels))


@pytest.mark.parametrize("frequency", FREQUENCIES)
def test_a_correct_adjustment_is_good(frequency):
    diagnosis = judged(frequency, lambda dates: 0.0)
    cycles = diagnosis.report()["seasonality"]
    assert diagnosis.verdict == "good"
    assert list(cycles) == list(Frequency(frequency).periods)
    assert {cycle for cycle in cycles if cycles[cycle]["before"]} == set(cycles) - {"month"}
    assert not any(found["after"] for found in cycles.values())


@pytest.mark.parametrize("frequency", FREQUENCIES)
def test_a_raw_series_passed_off_as_adjusted_is_poor(frequency):
    dates, trend, irregular = case(frequency)
    passed_off = sim.made_up(
        frequency, trend, irregular, left=sim.season(dates, frequency), cycles=()
    )
    diagnosis = diagnose(passed_off)
    assert diagnosis.verdict == "poor"
    assert "pattern was not removed" in diagnosis.reasons[0]


def test_a_raw_series_that_the_method_was_told_to_leave_alone_is_poor():
    dates, trend, irregular = case("monthly")
    series = trend + irregular + sim.season(dates, "monthly")
    assert diagnose(analytics.adjust(series, cycles=())).verdict == "poor"
    assert diagnose(analytics.adjust(series, method="airline")).verdict == "good"


@pytest.mark.parametrize("frequency", FREQUENCIES)
@pytest.mark.parametrize("effect", [sim.annual_effect, sim.holiday_effect])
def test_a_leftover_of_one_irregular_is_caught(frequency, effect):
    diagnosis = judged(frequency, lambda dates: effect(dates, frequency))
    assert diagnosis.verdict != "good"
    found = diagnosis.report()
    if effect is sim.annual_effect:
        assert found["seasonality"]["year"]["after"]
    else:
        assert any(test["found"] and "holiday" in test["kind"] for test in found["calendar"])


@pytest.mark.parametrize("frequency", ["monthly", "quarterly"])
def test_trading_days_are_the_weekday_effect_of_months(frequency):
    diagnosis = judged(frequency, lambda dates: sim.weekday_effect(dates, frequency))
    assert diagnosis.verdict == "poor"
    assert "trading-day" in diagnosis.reasons[0]


@pytest.mark.parametrize("effect", [sim.weekday_effect, sim.holiday_effect])
@pytest.mark.parametrize("seed", range(3))
def test_a_crisis_hides_no_calendar_effect_in_ten_years_of_quarters(effect, seed):
    dates = sim.dates_of("quarterly", 10)
    trend, irregular = sim.background(dates, "quarterly", "white", np.random.default_rng(seed))
    irregular.iloc[33] -= 30
    trend.iloc[10:] -= 15

    def found(left):
        report = diagnose(sim.made_up("quarterly", trend, irregular, left=left)).report()
        return any(test["found"] for test in report["calendar"])

    assert found(effect(dates, "quarterly"))
    assert not found(0.0)


def test_the_reason_names_day_size_time_and_repair():
    diagnosis = judged(
        "daily", lambda dates: -1.5 * ((dates.day_of_week == 0) & (dates.year == 2019))
    )
    pattern = r"Mondays are still ([\d.]+)% low in the last year: try a shorter weekday window\."
    # A day that is 1.5 low lies 6/7 of that under the week's mean, on a level of about 100.
    assert float(re.fullmatch(pattern, diagnosis.reasons[0])[1]) == pytest.approx(1.29, abs=0.3)


def test_size_decides_between_equally_significant_leftovers():
    verdicts = []
    for size in (0.25, 0.6, 1.2):
        diagnosis = judged("daily", lambda d, size=size: size * (d.day_of_week == 0), years=30)
        test = diagnosis.evidence["seasonality"]["week"]["tests"]["after"]["all"]["f_harmonics"]
        assert test["p_value"] < 1e-9
        verdicts.append(diagnosis.verdict)
    assert verdicts == ["good", "uncertain", "poor"]


def test_a_small_annual_leftover_in_a_smooth_series_is_a_doubt_and_no_failure():
    dates, rng = sim.dates_of("daily", 12), np.random.default_rng(0)
    walk = pd.Series(1000 + np.cumsum(rng.standard_normal(len(dates))), dates)
    wave = np.sin(2 * np.pi * 13 * dates.day_of_year.to_numpy() / 365.25)

    def verdict(size):
        return diagnose(sim.made_up("daily", walk, 0 * walk, left=size * wave)).verdict

    assert (verdict(0), verdict(1.2), verdict(8)) == ("good", "uncertain", "poor")


def test_a_lopsided_dip_leaves_no_step_when_it_is_cut_down():
    values = np.random.default_rng(0).standard_normal(1000)
    values[500:512] -= np.linspace(15, 50, 12)
    calm = without_shocks(values)
    assert calm[520:].mean() - calm[:490].mean() == pytest.approx(0, abs=0.3)


def test_a_holiday_is_found_without_a_calendar():
    def thanksgiving(dates):
        return -20.0 * (
            (dates.month == 11) & (dates.day_of_week == 3) & ((dates.day - 1) // 7 == 3)
        )

    diagnosis = judged("daily", thanksgiving, holidays=False)
    assert diagnosis.verdict == "poor"
    assert re.match(
        r"Values for the fourth Thursday of November .* low.*calendar", diagnosis.reasons[0]
    )


def test_month_ends_are_found_in_months_of_any_length():
    diagnosis = judged("daily", lambda dates: 3.0 * dates.is_month_end)
    assert diagnosis.reasons[0].startswith("The last days of the month")


def test_a_weekday_pattern_that_averages_out_over_the_year_is_found():
    def summer_sundays(dates):
        return 3 * (dates.day_of_week == 6) * sim.annual_effect(dates, "daily")

    assert "changing weekday pattern" in judged("daily", summer_sundays).reasons[0]


@pytest.mark.parametrize("frequency", ["daily", "weekly", "monthly"])
@pytest.mark.parametrize("shock", ["spike", "step", "slump"])
def test_one_huge_shock_is_not_seasonality(frequency, shock):
    def event(dates):
        since = (np.arange(len(dates)) - len(dates) * 4 // 5) / Frequency(frequency).per_year
        shape = {"spike": since == 0, "step": 1, "slump": np.exp(-6 * np.abs(since))}[shock]
        return 500.0 * shape * (since >= 0)

    assert judged(frequency, event).verdict == "good"


@pytest.mark.parametrize("frequency", ["monthly", "quarterly"])
def test_noise_is_seldom_called_seasonal(frequency):
    called = []
    for seed in range(90):
        _, trend, irregular = case(frequency, 12, sim.NOISES[seed % len(sim.NOISES)], seed)
        called.append(
            diagnose(sim.made_up(frequency, trend, irregular)).evidence["seasonality"]["year"][
                "before"
            ]
        )
    assert np.mean(called) <= 0.05


@pytest.mark.parametrize("kind", ["gaps", "rare events"])
def test_gaps_and_rare_events_make_no_seasonality(kind):
    called = 0
    for seed in range(30):
        _, trend, irregular = case("business-daily", 0.8, "walk", seed)
        if kind == "rare events":
            trend, irregular = 0 * trend, (irregular > 1.5).astype(float)
        adjustment = sim.made_up("business-daily", trend, irregular)
        if kind == "gaps":
            missing = np.random.default_rng(seed).random(len(trend)) < 0.6
            adjustment.components.loc[missing, "original"] = np.nan
        called += any(c["before"] for c in diagnose(adjustment).evidence["seasonality"].values())
    assert called <= 1


def test_doubts_without_a_leftover():
    dates, trend, irregular = case("monthly")
    sound = sim.made_up("monthly", trend, irregular, sim.season(dates, "monthly"))
    gappy = sound.components.assign(
        original=sound.components["original"].mask((dates.year > 2004) & (dates.year < 2011))
    )
    noisy = sim.made_up("monthly", trend, 3 * irregular, -2 * irregular)
    doubtful = {
        "Q is 1.30": replace(sound, statistics={"q": 1.3}),
        "30% of the months are missing": replace(sound, components=gappy),
        "more from one month to the next": noisy,
        "too short": sim.made_up("monthly", trend[:18], irregular[:18]),
    }
    for words, adjustment in doubtful.items():
        diagnosis = diagnose(adjustment)
        assert diagnosis.verdict == "uncertain"
        assert words in diagnosis.reasons[0]


@pytest.mark.parametrize("frequency", ["daily", "weekly", "monthly"])
@pytest.mark.parametrize("slope", [0, 0.1])
def test_a_line_without_noise_has_no_seasonality(frequency, slope):
    dates = sim.dates_of(frequency, 4)
    line = pd.Series(5 + slope * np.arange(len(dates)), dates)
    diagnosis = diagnose(sim.made_up(frequency, line, 0 * line, cycles=()))
    assert diagnosis.reasons == ("No seasonality was found, so none was removed.",)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@given(
    st.sampled_from(FREQUENCIES),
    st.integers(12, 900),
    st.floats(0, 0.6),
    st.integers(-12, 12),
    st.booleans(),
)
def test_any_length_gaps_and_scale_give_a_plain_report(frequency, size, gaps, exponent, counts):
    dates, trend, irregular = case(
        frequency, min(size / Frequency(frequency).per_year, 60), seed=size
    )
    if counts:
        trend, irregular = 0 * trend, (irregular > 1.5).astype(float)
    missing = np.random.default_rng(size).random(len(dates)) < gaps
    missing[0] = False
    verdicts = set()
    for scale in (1, 2.0 ** (3 * exponent)):
        adjustment = sim.made_up(frequency, scale * trend, scale * irregular)
        adjustment.components.loc[missing, "original"] = np.nan
        report = diagnose(adjustment).report()
        json.dumps(report, allow_nan=False)
        verdicts.add(report["verdict"])
    assert len(verdicts) == 1
