"""Kinds of series: right once they are declared, and until then named and never called good."""

import numpy as np
import pandas as pd
import pytest
from dateutil.easter import easter

import analytics
from analytics.adjustment.prepare.misfits import misfits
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


def prices():
    dates, rng = planted.dates_of("monthly"), np.random.default_rng(0)
    logs = np.cumsum(rng.normal(0.003, 0.001, len(dates))) + planted.season(dates, "monthly") / 900
    return 100 * np.exp(logs - logs["2015"].mean())


def rebased():
    return prices().where(prices().index >= "2016", prices() * 1.3)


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
        (rebased, "looks rebased on 2016-01-01"),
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
                pd.DataFrame({"original": original, "adjusted": original * k}),
                Frequency.MONTHLY,
                analytics.Spec(),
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
        assert not list(misfits(table, Frequency(frequency), analytics.Spec()))


def test_periods_of_whole_weeks_are_refused_for_that_reason():
    dates = pd.Timestamp("2014-01-05") + pd.to_timedelta(7 * np.cumsum([4, 4, 5] * 20), unit="D")
    with pytest.raises(analytics.DeseasonError, match="4-4-5"):
        analytics.adjust(pd.Series(100.0, dates))


@pytest.mark.parametrize(("shift", "label"), [(0, "start"), (2, "end")])
def test_quarters_keep_their_dates_and_the_calendar_tells_which_end_they_name(shift, label):
    starts = pd.date_range("1995-03" if label == "start" else "1995-01", periods=100, freq="3MS")
    days = np.busday_count(*(d.to_numpy("M8[D]") for d in (starts, starts.shift(1))))
    truth = planted.plain(starts.shift(shift, "MS"), noise=0.2)
    season = np.resize([5, -3, 2, -4], 100) + 1.5 * (days - days.mean())
    result = analytics.adjust(truth + season, calendar="US", horizon=2)
    assert result.history.index.equals(truth.index)
    assert result.spec.quarter_label == label
    assert planted.spread(result.history["adjusted"], truth) < 0.3


@pytest.mark.parametrize("calendar", ["none", "AU"])
@pytest.mark.parametrize(("first", "label"), [("1995-03", "end"), ("1995-02", "start")])
def test_quarters_dated_in_march_end_calendar_quarters(first, label, calendar):
    dates = pd.date_range(first, periods=80, freq="3MS")
    values = planted.plain(dates, noise=0.2) + np.resize([5, -3, 2, -4], 80)
    assert analytics.adjust(values, calendar=calendar).spec.quarter_label == label
    assert analytics.adjust(values, quarter_label="start").spec.quarter_label == "start"


@pytest.mark.parametrize(("frequency", "month"), [("monthly", 1), ("monthly", 7), ("quarterly", 4)])
def test_sums_over_the_year_to_date_are_differenced(frequency, month):
    single, sums = simulated(frequency)[0], year_to_date(frequency, month)[1:]
    result = analytics.adjust(sums, year_to_date=True)
    first = 1 if sums.index[0].month == month else 2
    np.testing.assert_allclose(result.history["original"], single[first:])
    planted.assert_same_fit(analytics.adjust(sums, result.spec).components, result.components)


@pytest.mark.parametrize("to_date", [False, True])
def test_months_that_are_published_together_keep_their_sum(to_date):
    single = simulated("monthly")[0]
    published = year_to_date("monthly").mask(single.index.month == 1) if to_date else combined()
    past = analytics.adjust(published, combined="January", year_to_date=to_date).history
    years = past.groupby(past.index.year).sum()
    np.testing.assert_allclose(years["original"], single.groupby(single.index.year).sum())
    np.testing.assert_allclose(years["adjusted"], years["original"], rtol=0.01)


@pytest.mark.parametrize(("factor", "error"), [(None, 0.003), (1 / 1.3, 1e-12)])
def test_a_link_puts_the_index_on_its_new_base(factor, error):
    result = analytics.adjust(rebased(), links=[{"date": "2016-01-01", "factor": factor}])
    np.testing.assert_allclose(result.history["original"], prices(), rtol=error)
    assert not any("looks rebased" in note for note in result.notes)


@pytest.mark.parametrize("frequency", ["daily", "weekly", "monthly"])
def test_a_rate_stays_within_its_bounds_and_keeps_its_mean(frequency):
    series = simulated(frequency)[0]
    logits = (series - 104) / 8 + np.linspace(0, 4, len(series))
    rates = (100 / (1 + np.exp(-logits))).round(1)
    result = analytics.adjust(rates, bounds=(0, 100), horizon=3)
    assert result.history["adjusted"].max() <= 100
    assert result.history["adjusted"].mean() == pytest.approx(rates.mean(), rel=0.01)
    planted.assert_identities(result)


@pytest.mark.parametrize(
    ("frequency", "method"),
    [("daily", "structural"), ("business-daily", "dsa"), ("weekly", "airline")],
)
def test_a_cycle_of_14_days_is_found_and_only_where_it_is(frequency, method):
    series, truth = simulated(frequency)
    pay = ((series.index - series.index[3]).days % 14 == 0) * 12.0
    without, result = (analytics.adjust(y, method=method) for y in (series, series + pay))
    assert (without.spec.fortnight, result.spec.fortnight) == (None, True)
    error = planted.spread(result.history["adjusted"], truth)
    assert error < 1.2 * planted.spread(without.history["adjusted"], truth)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"bounds": (0, 100)}, "outside the bounds"),
        ({"bounds": (5, 1)}, "lower bound first"),
        ({"stock": True, "force_totals": True}, "no annual total"),
        ({"combined": "January"}, "values of its own"),
        ({"fortnight": True}, "no cycle of 14 days"),
        ({"closed": "Sunday"}, "cannot be closed for Sunday"),
        ({"closed": "sometimes"}, "should list weekdays"),
        ({"add_outliers": [{"kind": "RP", "date": "2012-01-01"}]}, "needs an end"),
    ],
)
def test_a_kind_that_cannot_be_is_refused(settings, words):
    with pytest.raises(analytics.DeseasonError, match=words):
        analytics.adjust(simulated("monthly")[0], **settings)


def test_months_dated_by_their_first_monday_are_months():
    series = simulated("monthly")[0]
    mondays = series.index + pd.to_timedelta(-series.index.day_of_week % 7, unit="D")
    assert analytics.adjust(series.set_axis(mondays)).frequency == "monthly"


def test_sums_to_date_lose_no_day_after_a_holiday():
    single = simulated("business-daily")[0]
    single = single[planted.on_holidays(single.index, "MX") == 0]["2016":]
    sums = single.groupby(single.index.year).cumsum()
    original = analytics.adjust(sums, year_to_date=True, calendar="MX").history["original"]
    np.testing.assert_allclose(original.dropna()[-len(single) + 1 :], single[1:])


def test_a_total_adds_up_restated_components():
    data = pd.DataFrame({name: simulated("monthly", seed=i)[0] for i, name in enumerate("ab")})
    found = analytics.compare(data.groupby(data.index.year).cumsum(), year_to_date=True)
    planted.assert_same_fit(found.table, analytics.compare(data).table)


@pytest.mark.parametrize(("code", "rite"), [("PL", 3), ("BG", 2), ("RO", 2)])
def test_easter_is_kept_on_other_holidays_and_lends_nothing_to_pentecost(code, rite):
    series, truth = simulated("daily", 8, end="2024-12-31")
    sundays = pd.to_datetime([easter(year, rite) for year in series.index.year])
    dip = np.where(np.isin((series.index - sundays).days, (-2, -1, 0, 1)), 0.5, 1)
    error = analytics.adjust(series * dip, calendar=code).history["adjusted"] / truth
    assert (error / error.median() - 1).abs().max() < 0.08
