"""Kinds of series that cannot be adjusted rightly are named, and never called good."""

import numpy as np
import pandas as pd
import pytest

import analytics
from analytics.adjustment.kinds import misfits
from analytics.series.frequency import Frequency
from tests import planted
from tests.planted import simulated


def year_to_date(frequency, first_month=1):
    series = simulated(frequency)[0]
    return series.groupby((series.index - pd.DateOffset(months=first_month - 1)).year).cumsum()


def combined():
    series = simulated("monthly")[0]
    months = series.index.month
    return series.where(months != 2, series + series.shift()).mask(months == 1)


def filled_forward():
    return simulated("business-daily")[0].asfreq("D").ffill()


def rate():
    dates = planted.dates_of("monthly")
    logits = np.linspace(1, 4.5, len(dates)) + planted.season(dates, "monthly") / 5
    return 100 / (1 + np.exp(-logits))


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: year_to_date("monthly"), "year to date"),
        (lambda: year_to_date("quarterly", 4), "year to date"),
        (combined, "both months together"),
        (filled_forward, "Saturdays and Sundays only repeat"),
    ],
)
def test_it_is_named_in_a_note_and_in_the_verdict(make, words):
    result = analytics.adjust(make())
    diagnosis = analytics.diagnose(result)
    assert any(words in note for note in result.notes)
    assert diagnosis.verdict == "poor"
    assert words in diagnosis.reasons[0]


def test_a_rate_adjusted_beyond_its_bound():
    original = rate()
    found = [
        [
            each.text
            for each in misfits(
                pd.DataFrame({"original": original, "adjusted": original * k}), Frequency.MONTHLY
            )
        ]
        for k in (1, 1.05)
    ]
    assert found[0] == []
    assert "cannot pass 100" in found[1][0]


@pytest.mark.parametrize("frequency", planted.RULES)
def test_ordinary_series_are_no_misfits(frequency):
    series = simulated(frequency)[0]
    for values in (series, series.cumsum(), series.round(-2), series.mask(series.index.month == 1)):
        table = pd.DataFrame({"original": values, "adjusted": values})
        assert not list(misfits(table, Frequency(frequency)))


def test_periods_of_whole_weeks_are_refused_for_that_reason():
    dates = pd.Timestamp("2014-01-05") + pd.to_timedelta(7 * np.cumsum([4, 4, 5] * 20), unit="D")
    with pytest.raises(analytics.DeseasonError, match="4-4-5"):
        analytics.adjust(pd.Series(100.0, dates))


def test_redated_quarters_get_a_note():
    series = simulated("quarterly")[0].shift(2, freq="MS")
    assert any("calendar quarter" in note for note in analytics.adjust(series).notes)


def test_months_dated_by_their_first_monday_are_months():
    series = simulated("monthly")[0]
    mondays = series.index + pd.to_timedelta(-series.index.day_of_week % 7, unit="D")
    assert analytics.adjust(series.set_axis(mondays)).frequency == "monthly"
