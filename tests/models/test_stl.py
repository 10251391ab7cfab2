import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.tsa.seasonal import STL

from analytics.kernels.loess import loess
from analytics.models.stl import stl

SEASON = np.resize([3.0, 5, 4, 2, 1, -6, -9], 700)


def noisy():
    return SEASON + np.linspace(0, 20, 700) + np.random.default_rng(0).normal(size=700)


@pytest.mark.parametrize("robust", [False, True])
def test_matches_statsmodels(robust):
    # statsmodels refuses a low-pass window of 7, so the two differ a little.
    oracle = STL(
        noisy(), 7, 13, 13, 9, seasonal_deg=0, robust=robust, seasonal_jump=2, trend_jump=2
    )
    expected = oracle.fit(inner_iter=2 - robust, outer_iter=15 * robust).seasonal
    assert np.abs(stl(noisy(), 7, 13, robust)[0] - expected).mean() < 0.02


def test_gaps_and_spikes_leave_the_season_alone():
    values = noisy()
    values[100:130] = values[::11] = np.nan
    values[303::70] += 80
    assert np.abs(stl(values, 7, 53, True)[0] - SEASON).max() < 0.8
    assert np.abs(stl(values, 7, 53, False)[0] - SEASON).max() > 5


@given(st.integers(2, 60), st.sets(st.integers(0, 99), max_size=50), st.floats(-9, 9))
def test_loess_keeps_a_line_across_any_gaps(half, gaps, slope):
    line = 4 + slope * np.arange(-1, 101)
    values = line[1:-1].copy()
    values[list(gaps)] = np.nan
    np.testing.assert_allclose(loess(values, np.ones(100), 2 * half + 1, True, 1), line, atol=1e-7)
