"""Turbulent spans are found and named, and decide nothing."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import analytics
from analytics.adjustment import archive
from analytics.adjustment.shared.turbulence import Turbulence
from analytics.monitoring.policies import Window, concurrent
from tests import planted, seasons
from tests.planted import simulated


def slumped(frequency):
    series = simulated(frequency, 8)[0]
    return series * seasons.crisis(series.index, "2016-03-15", 0.5, 0.5)


@pytest.mark.parametrize("frequency", ["daily", "business-daily", "weekly"])
def test_a_crisis_is_named_and_the_years_beside_it_are_not(frequency):
    result = analytics.adjust(slumped(frequency))
    ((first, last),) = result.turbulent
    assert dt.date(2016, 2, 15) < first < dt.date(2016, 3, 25)
    assert dt.date(2016, 7, 15) < last < dt.date(2016, 11, 15)
    assert any(f"turbulent from {first:%B %Y} to {last:%B %Y}" in note for note in result.notes)
    assert archive.from_bytes(archive.to_bytes(result)).turbulent == result.turbulent


@pytest.mark.parametrize("kind", seasons.KINDS)
def test_calm_series_have_no_turbulent_span(kind):
    results = [analytics.adjust(seasons.drawn(kind, "W", 8, seed)[0]) for seed in range(4)]
    assert not any(result.turbulent for result in results)


def test_a_declared_crisis_wins():
    series, window = slumped("weekly"), Window(dt.date(2016, 3, 1), dt.date(2016, 10, 1))
    result = concurrent(series, analytics.Spec(), crises=[window])
    before = analytics.adjust(series[:"2016-02-20"], transform=result.transform, horizon=32)
    planted.assert_same_fit(
        result.history["factor"]["2016-03":"2016-09"][1:],
        before.components["factor"]["2016-03":"2016-09"][1:],
    )
    assert not result.turbulent
    assert not any("turbulent" in note for note in result.notes)


@given(st.integers(0, 999), st.floats(-6, 6), st.floats(-1e3, 1e3), st.floats(0, 50))
def test_turbulence_ignores_unit_origin_and_any_strong_fixed_season(seed, power, origin, size):
    rng = np.random.default_rng(seed)
    noise = np.cumsum(rng.normal(size=120))
    season = np.tile([1.0, -1], 60) * 500 + np.tile(rng.normal(0, size, 12), 10)
    first = Turbulence.of(noise + season, 12)
    second = Turbulence.of((noise + 2 * season + origin) * 10**power, 12)
    assert np.min(first) >= 1
    # Spreads near zero do not count as usual, and how near that is depends on the season's size.
    np.testing.assert_allclose(first, second, rtol=0.02)


@pytest.mark.parametrize("frequency", ["daily", "weekly", "monthly", "quarterly"])
@pytest.mark.parametrize("transform", ["log", "none"])
@pytest.mark.parametrize("erratic", [False, True])
def test_a_slump_does_not_decide_between_logs_and_levels(frequency, transform, erratic):
    dates = planted.dates_of(frequency, 14 if frequency != "daily" else 8)
    level = pd.Series(np.linspace(70, 210, len(dates)), dates)
    moves = planted.season(dates, frequency) + planted.plain(dates) - planted.plain(dates, noise=0)
    series = level * (1 + moves / 100) if transform == "log" else level + moves
    path = seasons.crisis(dates, "2016-03-15", 0.3, 1)
    if erratic:
        path *= np.exp(np.random.default_rng(1).normal(0, 0.2, len(dates)) * (path < 0.9))
    method = planted.METHODS[frequency][-1 if frequency != "daily" else 1]
    assert analytics.adjust(series * path, method=method).transform == transform


def test_few_calm_years_make_the_verdict_uncertain():
    diagnosis = analytics.diagnose(analytics.adjust(slumped("weekly")["2014-09":"2017-10"]))
    assert diagnosis.verdict == "uncertain"
    assert "three years of data outside turbulent times" in diagnosis.reasons[0]
