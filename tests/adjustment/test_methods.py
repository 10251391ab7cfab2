"""What every method must do at every frequency that it covers."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import analytics
from analytics.adjustment import archive
from analytics.adjustment.registry import methods_for
from tests import planted
from tests.planted import CASES, assert_identities, simulated, spread

every_method = pytest.mark.parametrize(
    ("frequency", "method"), [*CASES, *((frequency, "mstl") for frequency in planted.RULES)]
)
HORIZON = 30


@cache
def example(frequency):
    """With gaps, one of them at the end, and a spike."""
    series, truth = simulated(frequency)
    for values in (series, truth):
        values.iloc[len(values) // 2] += 25
    series.iloc[[20, 21, 40, -1]] = np.nan
    return series, truth


@cache
def adjusted(frequency, method, transform="none"):
    return analytics.adjust(
        example(frequency)[0], method=method, transform=transform, calendar="US", horizon=HORIZON
    )


def test_every_method_is_covered():
    for frequency, methods in planted.METHODS.items():
        assert methods_for(frequency) == (*methods, "mstl")


@every_method
@pytest.mark.parametrize("transform", ["none", "log"])
def test_identities(frequency, method, transform):
    result = adjusted(frequency, method, transform)
    assert (result.frequency, result.method, result.transform) == (frequency, method, transform)
    assert list(result.components)[:9] == [
        *("original", "adjusted", "trend", "factor", "seasonal"),
        *("calendar", "outliers", "irregular", "imputed"),
    ]
    assert_identities(result)


@pytest.mark.parametrize(("frequency", "method"), CASES)
def test_planted_season_is_recovered_and_the_spike_stays(frequency, method):
    series, truth = example(frequency)
    result, middle = adjusted(frequency, method), len(series) // 2
    gap = (result.history["adjusted"] - truth)[series.notna()]
    # The noise has a standard deviation of 1, and the season one of 6 or more.
    assert gap.std() < 0.7
    assert abs(gap.mean()) < 0.2
    assert abs(gap[series.index[middle]]) < 2.5
    assert (result.history["adjusted"] - truth)[series.isna()].abs().max() < 4


@every_method
def test_forecast_factors_carry_the_season_on(frequency, method):
    table = adjusted(frequency, method).components
    truth = planted.season(table.index, frequency)
    assert table["adjusted"].iloc[-HORIZON:].isna().all()
    assert spread(table["factor"].iloc[-HORIZON:], truth.iloc[-HORIZON:]) < 1.2


@every_method
def test_resolved_spec_repeats_the_result(frequency, method):
    first = adjusted(frequency, method)
    spec = analytics.Spec.from_toml(first.spec.to_toml())
    assert "auto" not in spec.to_dict().values()
    second = analytics.adjust(example(frequency)[0], spec)
    planted.assert_same_fit(second.components, first.components)
    assert second.spec == first.spec


@every_method
def test_neither_horizon_nor_unit_changes_the_history(frequency, method):
    series = example(frequency)[0] * 2.0**60
    other = analytics.adjust(series, method=method, transform="none", calendar="US")
    expected = adjusted(frequency, method).history["adjusted"]
    planted.assert_same_fit(other.history["adjusted"] / 2.0**60, expected)


@every_method
def test_a_stored_result_comes_back_whole(frequency, method):
    result = adjusted(frequency, method)
    stored = archive.from_bytes(archive.to_bytes(result))
    pd.testing.assert_frame_equal(stored.components, result.components, check_exact=True)
    pd.testing.assert_series_equal(stored.labels, result.labels)
    assert stored.report() == result.report()


@pytest.mark.parametrize(
    ("frequency", "method"), [case for case in CASES if case[1] in ("structural", "airline")]
)
def test_the_band_holds_the_truth_most_of_the_time(frequency, method):
    truth, band = example(frequency)[1], adjusted(frequency, method).band()
    assert truth.between(band["lower"], band["upper"]).mean() > 0.8
    assert (band["upper"] - band["lower"]).median() < 3


@pytest.mark.parametrize("method", planted.METHODS["daily"])
def test_totals_are_kept_under_logs_whenever_the_data_end(method):
    dates = planted.dates_of("daily", 3.5, end="2019-06-30")
    series = planted.plain(dates) * np.exp(planted.season(dates, "daily") / 25)
    table = analytics.adjust(series, method=method, transform="log", calendar="US").history
    totals = table["2016":"2018"].sum()
    assert totals["adjusted"] == pytest.approx(totals["original"], rel=0.004)
