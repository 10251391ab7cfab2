import holidays
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import analytics
from analytics.errors import DeseasonError
from analytics.inflation.analysis import measure_inflation
from tests.inflation import planted


def steady(percent=1.0, frequency="monthly"):
    dates = planted.dates_of(frequency)
    return pd.Series(100 * (1 + percent / 100) ** np.arange(len(dates)), dates)


def test_every_monthly_measure_of_a_steady_rise():
    last = measure_inflation(planted.exact(steady()), fiscal_start=4).rates.loc["2019-09-01"]
    yearly = [name for name in last.index if "annualised" in name or name.startswith("yoy")]
    assert len(yearly) == 8
    assert last[yearly].to_numpy() == pytest.approx(100 * (1.01**12 - 1))
    assert last["change"] == pytest.approx(1)
    assert last["quarter"] == pytest.approx(100 * (1.01**3 - 1))
    assert last["fixed_base"] == pytest.approx(100 * (1.01**6 - 1))


def test_multiplying_follows_the_report():
    found = measure_inflation(planted.exact(steady()), fiscal_start=4, annualise="multiply")
    last = found.rates.loc["2019-09-01"]
    assert last["change_annualised"] == pytest.approx(12)
    assert last["quarter_annualised"] == pytest.approx(4 * last["quarter"])
    assert last["fixed_base_annualised"] == pytest.approx(last["fixed_base"] * 12 / 6)


@pytest.mark.parametrize("frequency", planted.RULES)
def test_every_yearly_measure_finds_the_pace_at_any_frequency(frequency):
    dates = planted.dates_of(frequency, 3.6)
    prices = pd.Series(100 * 1.05 ** ((dates - dates[0]).days / 365.25), dates)
    last = measure_inflation(planted.exact(prices, frequency, size=0)).rates.iloc[-1]
    yearly = last[[name for name in last.index if "annualised" in name or name.startswith("yoy")]]
    # One business day is up to three days of the calendar.
    yearly = yearly.drop("change_annualised") if frequency == "business-daily" else yearly
    assert yearly.to_numpy() == pytest.approx(5, abs=0.35)
    assert last["yoy"] == pytest.approx(5, abs=0.03)


def test_a_missing_month_blanks_the_rates_that_need_it_and_moves_no_other():
    whole = planted.wandering(planted.dates_of()) * planted.season(planted.dates_of())
    rates = measure_inflation(whole.drop(pd.Timestamp("2016-10-01")), method="airline").rates

    def blank(name):
        return list(rates.loc["2015":].index[rates.loc["2015":, name].isna()].strftime("%y-%m"))

    assert blank("index") == blank("adjusted") == blank("fixed_base") == ["16-10"]
    assert blank("yoy") == ["16-10", "17-10"]
    assert blank("change") == ["16-10", "16-11"]
    assert blank("annualised_3m") == ["16-10", "17-01"]
    assert blank("momentum") == blank("base_effect") == ["16-10", "16-11", "17-10", "17-11"]
    known = rates["yoy"].dropna()
    assert known.to_numpy() == pytest.approx(100 * whole.pct_change(12)[known.index].to_numpy())


@given(st.sampled_from(list(planted.RULES)), st.integers(0, 99), st.booleans())
def test_base_effect_and_momentum_add_up_to_the_change(frequency, seed, adjusted):
    prices = planted.wandering(planted.dates_of(frequency, 3), seed)
    prices = prices.mask(np.random.default_rng(seed).random(len(prices)) < 0.05)
    rates = measure_inflation(
        planted.exact(prices, frequency, size=0.02 * (not adjusted)), adjusted_base=adjusted
    ).rates
    parts = rates["base_effect"] + rates["momentum"]
    pd.testing.assert_series_equal(parts, rates["yoy"].diff(), check_names=False, atol=1e-9)


def test_the_annual_rate_rises_while_prices_stand_still():
    prices = pd.Series(100.0, planted.dates_of())
    prices["2018-12":] = 98
    prices["2019-06":] = 101
    found = measure_inflation(planted.exact(prices, size=0))
    move = found.move()
    assert (move.momentum, move.price_change) == (0, 0)
    assert move.base_effect == move.change == pytest.approx(100 * (101 / 98 - 1.01))
    june = found.move("2019-05-01", "2019-06-01")
    assert (june.base_effect, june.momentum) == pytest.approx((0, 3))
    assert not move.opposed()
    assert measure_inflation(planted.exact(steady(), size=0)).move().opposed()


def test_the_outlook_is_what_then_happens():
    prices = planted.wandering(planted.dates_of())
    prices.iloc[-12:] = prices.iloc[-13] * 1.04 ** (np.arange(1, 13) / 12)
    paths = measure_inflation(planted.exact(prices.iloc[:-12])).outlook(pace=4)
    then = measure_inflation(planted.exact(prices)).rates["yoy"].iloc[-13:]
    pd.testing.assert_series_equal(paths["chosen"], then, check_names=False, check_freq=False)
    recent = 100 * ((prices.iloc[-13] / prices.iloc[-16]) ** 4 - 1)
    assert paths.iloc[-1].to_dict() == pytest.approx({"flat": 0, "recent": recent, "chosen": 4})


def test_weeks_become_months_only_where_the_month_is_whole():
    weeks = pd.Series(np.arange(100.0, 110), pd.date_range("2020-01-11", periods=10, freq="7D"))
    prices = planted.exact(weeks, "weekly", size=0)
    assert prices.by("month").index.to_dict() == {pd.Timestamp("2020-02-01"): 105}
    assert list(prices.by("month-end").index) == [102, 107]


def test_longer_averages_are_calmer_and_later():
    dates = planted.dates_of("weekly", 20)
    cycle = 0.03 * np.sin(2 * np.pi * np.arange(len(dates)) / (52 * 4))
    prices = planted.exact(planted.wandering(dates) * np.exp(cycle), "weekly", size=0)
    table = measure_inflation(prices).measures()
    averages = table.loc[["yoy", "yoy_ma4", "yoy_ma12", "yoy_ma52"]]
    assert averages["volatility"].is_monotonic_decreasing
    assert averages["lag"].to_numpy() == pytest.approx(averages["age"] - 6, abs=0.6)
    assert table.loc["annualised_3m", "lag"] == pytest.approx(-4.5, abs=1.5)


@pytest.mark.parametrize("mark", [0, 9999.9])
def test_out_of_season_marks_are_missing_prices(mark):
    fruit = planted.items()["fruit"]
    away = fruit.index.month.isin([2, 3])
    found = measure_inflation(fruit.mask(away, mark), method="airline")
    assert "missing prices (16 of them)" in found.notes[0]
    assert found.rates[away].isna().all(axis=None)
    assert found.rates["yoy"].between(0, 6).sum() == 70
    assert found.seasonality().loc["Average", "peak_in"] == "Oct"


def test_factors_by_financial_year():
    years = measure_inflation(planted.exact(steady()), fiscal_start=4).seasonality()
    assert (years.index[0], years.columns[0], len(years)) == ("2012-13", "Apr", 8)
    usual = years.loc["Average"]
    assert (usual["peak_in"], usual["trough_in"]) == ("Jul", "Jan")
    assert (usual["peak"], usual["range"]) == pytest.approx((102, 4))


def test_a_moving_festival_comes_from_the_calendar():
    dates = planted.dates_of(years=14)
    days = holidays.country_holidays("IN", years=range(2012, 2026)).get_named("Diwali")
    festive = dates.to_period("M").isin(pd.DatetimeIndex(days).to_period("M"))
    calm = planted.wandering(dates)
    index = calm * planted.season(dates) * (1 + 0.03 * festive)

    def error(**settings):
        changes = measure_inflation(index, method="airline", **settings).rates["change"]
        return (changes - 100 * calm.pct_change()).std()

    assert error(calendar="IN") < 0.6 * error()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fiscal_start": 13}, "Give 1 to 12"),
        ({"fiscal_start": 2}, "starts in January, April"),
        ({"by": "month"}, "has no months"),
        ({"by": "year"}, "no period 'year'"),
        ({"annualise": "add"}, "compound or multiply"),
        ({"calendar": "US"}, "adjusted already"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(DeseasonError, match=message):
        measure_inflation(planted.exact(steady(1, "quarterly"), "quarterly"), **options)


def test_what_is_no_price_index_is_refused():
    with pytest.raises(DeseasonError, match="not its rate of change"):
        analytics.measure_inflation(steady() - 110)
    hours = pd.Series(100.0, pd.date_range("2020-01-01", periods=48, freq="h"))
    with pytest.raises(DeseasonError, match="Average the hours to days"):
        analytics.measure_inflation(hours)
