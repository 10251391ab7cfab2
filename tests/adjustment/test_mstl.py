"""MSTL is statsmodels' own. test_methods.py has its identities."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.seasonal import MSTL

import analytics
from tests.planted import RULES, simulated, spread


@pytest.mark.parametrize(("frequency", "periods"), [("daily", (7, 365)), ("monthly", (12,))])
def test_without_a_calendar_it_gives_the_figures_of_statsmodels(frequency, periods):
    series = simulated(frequency)[0]
    cycles = ("week", "year")[-len(periods) :]
    result = analytics.adjust(series, method="mstl", transform="none", cycles=cycles)
    seasonal = MSTL(series.to_numpy(), periods=periods).fit().seasonal.reshape(len(series), -1)
    np.testing.assert_allclose(result.history["adjusted"], series - seasonal.sum(axis=1), 1e-9)


@pytest.mark.parametrize("frequency", RULES)
def test_a_planted_season_is_recovered(frequency):
    series, truth = simulated(frequency)
    result = analytics.adjust(series, method="mstl", transform="none")
    assert spread(result.history["adjusted"], truth) < 0.7


def test_a_spike_does_not_dent_its_month_in_other_years():
    series, truth = simulated("monthly")
    series.iloc[60] *= 2
    adjusted = analytics.adjust(series, method="mstl").history["adjusted"]
    assert (adjusted - truth).iloc[[48, 72]].abs().max() < 2


def test_holidays_are_taken_out_first():
    series = simulated("daily")[0]
    good_fridays = series.index.isin(
        pd.to_datetime(["2015-04-03", "2016-03-25", "2017-04-14", "2018-03-30", "2019-04-19"])
    )
    result = analytics.adjust(
        series - 30 * good_fridays, method="mstl", transform="none", calendar="DE"
    )
    sizes = {effect.name: effect.estimate for effect in result.effects}
    assert sizes["Good Friday"] == pytest.approx(-30, abs=3)


def test_exactly_two_cycles_fall_back_with_a_note():
    series = simulated("weekly")[0].iloc[:104]
    result = analytics.adjust(series, method="mstl", cycles=("year",))
    assert result.method == "airline" or not result.cycles
    assert any("MSTL needs" in note or "too short" in note for note in result.notes)
