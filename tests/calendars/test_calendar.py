"""Calendars against dates that anyone can look up."""

import datetime as dt

import holidays
import numpy as np
import pandas as pd
import pytest

from analytics import DeseasonError
from analytics.calendars import terms
from analytics.calendars.calendar import country_calendar
from analytics.calendars.cycles import month_slots
from analytics.calendars.days import Days
from analytics.calendars.population import POPULATION
from tests.calendars.countries import error_over_informed


def calendar(code, first=2005, last=2024, **weights):
    return country_calendar(code, tuple(weights.items()), first, last, last)


def off(code, date, **weights):
    days = Days(pd.DatetimeIndex([date]), calendar(code, **weights))
    return days.off[days.rows[0]]


def daily(code):
    dates = pd.date_range("2005", "2024-12-31")
    found = terms.daily_terms(Days(dates, calendar(code)), len(dates), "Europe/Berlin")
    return pd.DataFrame({term.name: term.values for term in found}, dates)


def test_regional_holidays_count_by_population_or_by_given_weights():
    # Six Länder, with about 64% of the population, keep Corpus Christi.
    assert off("DE", "2019-06-20") == pytest.approx(0.64, abs=0.02)
    assert (off("DE-BY", "2019-06-20"), off("DE-HH", "2019-06-20")) == (1, 0)
    assert off("DE", "2019-06-20", BY=1, HH=3) == pytest.approx(0.25)


def test_reformation_day_was_national_once():
    assert off("DE", "2016-10-31") < 0.2 < off("DE", "2018-10-31") < 0.4
    assert off("DE", "2017-10-31") == pytest.approx(1)


def test_daily_terms_fall_on_their_days():
    table = daily("DE")
    for name, date in (
        ("Good Friday", "2019-04-19"),
        ("Day after Ascension Day", "2019-05-31"),
        ("Bridge day", "2019-10-04"),
        ("Bridge day", "2018-04-30"),
        ("Holiday on a Saturday", "2020-10-03"),
        ("Christmas Eve on a Sunday", "2017-12-24"),
        ("Clocks go forward", "2019-03-31"),
        ("Clocks go back", "2019-10-27"),
    ):
        assert table.loc[date, name] == pytest.approx(1), name
    assert table.loc["2008-05-01", ["Labor Day", "Ascension Day"]].sum() == pytest.approx(1)


def test_an_observed_day_stands_in_for_its_holiday():
    table = daily("US")["Independence Day"]
    assert table["2020-07-03":"2020-07-04"].tolist() == [1, 0]


@pytest.mark.parametrize(
    ("code", "name", "date"),
    [
        ("IN", "Diwali", "2019-10-27"),
        ("IN", "Holi", "2019-03-21"),
        ("CN", "Chinese New Year", "2019-02-05"),
        ("TR", "Eid al-Fitr", "2019-06-04"),
        ("TR", "Ramadan", "2019-05-20"),
        ("GR", "Easter Monday", "2019-04-29"),
        ("GR", "Easter Sunday", "2019-04-28"),
    ],
)
def test_moving_festivals(code, name, date):
    names = list(map(str, calendar(code).occasions_by_day()[dt.date.fromisoformat(date)]))
    assert any(found.startswith(name) for found in names)


def test_a_calendar_that_runs_out_of_years_says_so():
    assert any("Diwali" in note or "covers" in note for note in calendar("IN", 1994, 2010).notes)
    assert not any("no dates" in note for note in calendar("IN", 2012, 2020).notes)
    assert "covers 1991" in calendar("DE", 1970, 2000).notes[0]


@pytest.mark.parametrize(
    ("code", "message"), [("XX", "no holiday calendar 'XX'"), ("DE-XX", "Its regions are BB, BE")]
)
def test_unknown_codes_are_refused(code, message):
    with pytest.raises(DeseasonError, match=message):
        calendar(code)


def test_every_country_gives_finite_regressors():
    dates = pd.date_range("2018", "2019-12-31")
    for code in holidays.list_supported_countries(include_aliases=False):
        days = Days(dates, calendar(code, 2018, 2019))
        assert 0 <= days.off.min() <= days.off.max() <= 1, code
        found = terms.daily_terms(days, len(dates), None)
        assert np.isfinite([term.values for term in found]).all(), code


def test_population_tables_name_real_regions():
    for code, regions in POPULATION.items():
        assert set(regions) <= set(holidays.country_holidays(code).subdivisions), code


@pytest.mark.parametrize("weekdays", [tuple(range(7)), tuple(range(5))])
def test_month_ends_share_a_slot(weekdays):
    dates = pd.date_range("2019", "2021-12-31")
    dates = dates[dates.day_of_week.isin(weekdays)]
    slots, size = month_slots(dates, weekdays)
    months = pd.Series(slots).groupby(dates.strftime("%Y-%m"))
    assert (set(months.first()), set(months.last())) == ({0}, {size - 1})
    assert (months.diff().dropna() > 0).all()


def test_trading_days_count_the_calendar():
    found = terms.trading_day_terms(pd.date_range("2020-02", periods=2, freq="MS"), 1, (5, 6))
    values = {term.name: term.values.tolist() for term in found}
    assert values["Working days"] == [20 - 2.5 * 9, 22 - 2.5 * 9]
    assert values["Leap day"] == [0.75, 0]


def test_a_day_that_a_holiday_was_moved_from_is_ordinary():
    assert (off("AR", "2019-11-20"), off("AR", "2019-11-18")) == (0, 1)
    assert (off("CO", "2019-05-30"), off("CO", "2019-06-03")) == (0, 1)


def test_the_weekend_is_the_one_in_force():
    dates = pd.DatetimeIndex(["2021-12-24", "2021-12-26", "2022-01-07", "2022-01-09"])
    days = Days(dates, calendar("AE"))
    assert days.working[days.rows].tolist() == [False, True, True, False]
    assert (calendar("AE").weekend, calendar("AE", last=2020).weekend) == ((5, 6), (4, 5))


@pytest.mark.parametrize(
    ("code", "date"),
    [(code, "2019-04-28") for code in ("RO", "BG", "RU", "RS", "GE", "ET")]
    + [(code, "2019-04-21") for code in ("DE", "US", "PL", "SG", "ID", "CO")],
)
def test_easter_is_found_once_and_by_its_rite(code, date):
    (easter,) = [holiday for holiday in calendar(code).holidays if holiday.is_easter]
    assert dt.date.fromisoformat(date) in easter.shares


@pytest.mark.parametrize("code", ["MY", "ID", "TR", "SA", "BD", "NG", "MA"])
def test_ramadan_is_found_in_every_year(code):
    (ramadan,) = [holiday for holiday in calendar(code).holidays if holiday.name == "Ramadan"]
    for middle in ("2010-08-25", "2016-06-20", "2019-05-20", "2024-03-25"):
        assert dt.date.fromisoformat(middle) in ramadan.shares
    assert not any(
        h.name == "Ramadan" for other in ("DE", "CN", "IL") for h in calendar(other).holidays
    )


def test_working_days_are_net_of_holidays_and_make_up_days():
    def lost(code, month):
        return terms.lost_working_days(Days(pd.DatetimeIndex([month]), calendar(code)), 1)[0]

    assert lost("FR", "2019-05-01") == 3
    # Whit Monday, and Corpus Christi in part of the country.
    assert lost("DE", "2019-06-01") == pytest.approx(1.64, abs=0.02)
    # Five weekdays of the Spring Festival, less the weekend that was worked for it.
    assert lost("CN", "2019-02-01") == 3


@pytest.mark.parametrize("rule", ["MS", "D"])
@pytest.mark.parametrize(
    "code", ["FR", "CO", "RU", "GR", "AE", "SA", "CN", "IL", "NP", "ET", "BR", "JP"]
)
def test_a_country_code_does_nearly_as_well_as_the_true_regressors(code, rule):
    assert error_over_informed(code, rule) < 2
