import pandas as pd
import pytest

from analytics.adjustment.weather.temperature import on_clock
from tests import references as ref
from tests.weather import planted

T = planted.temperatures()


@pytest.mark.parametrize(
    ("span", "wrong"),
    [
        (slice("2021-07-01", "2021-08-31"), lambda t: 0 * t),
        (slice("2023-10-01", None), lambda t: 1.8 * t + 32),
    ],
    ids=["zeros", "Fahrenheit"],
)
def test_a_stretch_that_cannot_be_right_counts_as_missing(span, wrong):
    given = T.copy()
    given[span] = wrong(given[span])
    found, notes = on_clock(given, None, hourly=False)
    pd.testing.assert_index_equal(
        found.dropna().index, T.drop(T[span].index).index, exact=False, check_names=False
    )
    assert "cannot be right for the season" in notes[0]


def test_real_cold_spells_and_heat_waves_pass(shared):
    real = ref.table("test-only/recent/gb_electricity_daily.csv")["temperature"].dropna()
    for given in (real, real.round(), 1.8 * real + 32):
        assert not any("cannot be" in note for note in on_clock(given, None, hourly=False)[1])
