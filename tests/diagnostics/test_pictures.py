import numpy as np
import pandas as pd
import pytest

from analytics.diagnostics import pictures
from tests.diagnostics import simulated as sim


def adjustment(frequency, removed=None, years=None, left=0.0):
    dates = sim.dates_of(frequency, years)
    trend, irregular = sim.background(dates, frequency, "white", np.random.default_rng(0))
    removed = sim.season(dates, frequency) if removed is None else removed(dates)
    return sim.made_up(
        frequency, trend, 0.1 * irregular, removed, left, sim.holiday_labels(dates, frequency)
    )


@pytest.mark.parametrize(
    ("frequency", "cycle"), [("hourly", "day"), ("daily", "week"), ("weekly", "year")]
)
def test_the_spectrum_peaks_at_the_cycle_before_and_not_after(frequency, cycle):
    result = adjustment(frequency)
    power, turns = pictures.spectra(result), pictures.cycle_frequencies(result)[cycle]
    near = power[(power.index > 0.8 * turns) & (power.index < 1.2 * turns)]
    assert near["original"].idxmax() == pytest.approx(turns, rel=0.1)
    assert near["original"].max() > near["adjusted"].max() + 30
    assert len(power) <= pictures.SPECTRUM_POINTS + 1


def test_autocorrelations_show_the_week_only_before():
    table, limit = pictures.correlogram(adjustment("daily"))
    assert table.loc[7, "original"] > 0.95
    assert abs(table.loc[7, "adjusted"]) < 2 * limit


def test_week_profiles_show_a_weekday_that_depends_on_the_season():
    result = adjustment(
        "daily", lambda dates: 7.0 * ((dates.day_of_week == 5) & (dates.month == 8))
    )
    saturdays = pictures.week_profiles(result, "original")["Saturday"]
    assert saturdays["Aug"] == pytest.approx(6, abs=0.1)
    assert saturdays["Feb"] == pytest.approx(0, abs=0.1)


def test_hour_profiles_are_labelled_by_the_hour_of_the_week():
    result = adjustment("hourly", lambda d: 5.0 * ((d.day_of_week == 1) & (d.hour == 9)), years=1)
    assert set(pictures.week_profiles(result, "original", hours=True).idxmax(axis=1)) == {
        "Tue 09:00"
    }


def test_the_days_around_a_holiday_line_up_in_every_year():
    result = adjustment("daily", lambda dates: 9 * sim.holiday_effect(dates, "daily"))
    table = pictures.around(result, pictures.occasions(result)["Ascension"], "original")
    assert list(table.columns.year) == list(range(2014, 2020))
    assert (table.idxmin() == 0).all()


def test_the_calendar_puts_each_value_on_its_day():
    result = adjustment("daily", left=50.0 * (sim.dates_of("daily") == "2017-03-01"))
    grid = pictures.by_year(pictures.irregular_calendar(result), result.frequency)
    assert grid.stack().idxmax() == (2017, pd.Timestamp("2000-03-01"))
    assert grid[pd.Timestamp("2000-02-29")].dropna().index.tolist() == [2016]


def test_weekly_si_ratios_hold_both_neighbours():
    result = adjustment("weekly")
    table = pictures.annual_si_ratios(result, result.history.index[-1])
    si = (result.history["seasonal"] + result.history["irregular"]).to_numpy()[::-1]
    np.testing.assert_allclose(table["si_nearer"][::-1][:7], si[[0, 52, 104, 156, 208, 260, 313]])
    np.testing.assert_allclose(table["si_farther"][::-1][1:7], si[[53, 105, 157, 209, 261, 314]])
