"""After a sudden lasting move, what is said starts from the new level."""

import numpy as np
import pandas as pd
import pytest

import analytics
from analytics.adjustment.result import derived
from analytics.series.frequency import Frequency
from analytics.signals.changes import assessed

RULES = {Frequency.DAILY: "D", Frequency.WEEKLY: "W-SAT", Frequency.MONTHLY: "MS"}
DAILY, WEEKLY, MONTHLY = RULES


def noise(length, seed=0):
    return np.random.default_rng(seed).normal(1000, 10, length)


def result_of(values, frequency):
    dates = pd.date_range(end="2024-06-01", periods=len(values), freq=RULES[frequency])
    return derived(pd.Series(values, dates), frequency, ())


def fallen(frequency, periods, seed=0):
    values = noise({DAILY: 900, WEEKLY: 260, MONTHLY: 120}[frequency], seed)
    values[-periods:] *= 0.8
    series = result_of(values, frequency).observed
    return series, analytics.signal(analytics.adjust(series, cycles=(), horizon=3))


@pytest.mark.parametrize(
    ("frequency", "periods", "is_open"),
    [
        *[(DAILY, 8, True), (WEEKLY, 3, True), (MONTHLY, 2, True)],
        *[(DAILY, 50, False), (WEEKLY, 8, False), (MONTHLY, 5, False)],
    ],
)
def test_the_forecast_starts_from_a_level_that_has_lasted(frequency, periods, is_open):
    found = fallen(frequency, periods)[1]
    assert (found.surprise is not None) == is_open
    assert found.expected["original"].to_numpy() == pytest.approx(800, abs=15)
    assert (found.expected["lower"] < 800).all()
    assert found.expected["upper"].to_numpy() == pytest.approx(1015 if is_open else 815, abs=20)


@pytest.mark.parametrize("frequency", RULES)
def test_the_range_after_one_odd_figure_covers_both_outcomes(frequency):
    series, found = fallen(frequency, 1)
    ahead = found.expected
    assert (ahead["lower"] < series.iloc[-1]).all() and (ahead["upper"] > 1000).all()


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("weeks", [3, 5, 9])
def test_a_fall_within_the_quarter_is_called_and_dated(weeks, seed):
    series, found = fallen(WEEKLY, weeks, seed)
    assert found.direction == "falling"
    assert abs((found.since - series.index[-weeks]).days) <= 14


def test_a_flat_level_after_an_older_fall_has_no_direction():
    said = [fallen(MONTHLY, 5, seed)[1].direction for seed in range(20)]
    assert said.count("unclear") >= 18


def test_a_history_too_short_for_a_direction_says_so():
    short, enough = (
        analytics.signal(result_of(noise(n) + 5 * np.arange(n), WEEKLY)) for n in (28, 34)
    )
    assert short.direction == "unclear" and "6 more weeks" in short.caveats[0].text
    assert (enough.direction, enough.caveats) == ("rising", ())


def test_steady_growth_is_no_part_of_the_usual_size():
    values = noise(300) * np.exp(0.005 * np.arange(300))
    means, year = pd.Series(values).rolling(4).mean(), "year"
    found = analytics.signal(result_of(values, WEEKLY)).change(year)
    assert found.usual == pytest.approx(100 * means.pct_change(52).std(), rel=0.2)
    assert not found.is_usual


def test_the_recovery_from_a_collapse_is_not_usual():
    values = noise(130)
    values[-58:] *= np.linspace(0.03, 0.6, 58)
    result = result_of(values, WEEKLY)
    before, after = (pd.Series(1.0, result.history.index[[at]]) for at in (-53, -1))
    assert not assessed(result, before, after).is_usual
