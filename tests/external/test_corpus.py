"""The default on recent real series, and on the stored cases that the first release got wrong."""

from functools import partial

import pytest

import analytics
from tests import references as ref
from tests import seasons
from tests.benchmarks.weather import near_ratio

pytestmark = pytest.mark.usefixtures("shared")


@pytest.mark.parametrize(
    ("name", "most"),
    [
        ("us_tsa_passengers_daily", 3),
        ("us_indeed_postings_daily", 2.5),
        ("gr_flights_daily", 3),
        ("mx_deaths_weekly", 5),
    ],
)
def test_the_yearly_wave_is_gone_from_series_that_went_through_2020(name, most):
    case, raw = ref.corpus()[name]
    result = analytics.adjust(raw["2016":], calendar=case.calendar)
    assert ref.scoring().wave(result.history["adjusted"], case.calm_from, case.calm_to) < most
    assert any(str(first) <= "2020-05-01" <= str(last) for first, last in result.turbulent)
    assert analytics.diagnose(result).verdict != "poor"


def test_the_summer_timetable_is_season():
    result = analytics.adjust(ref.corpus()["it_flights_daily"][1], calendar="IT")
    assert any("steps" in note and "Sunday from 25 March" in note for note in result.notes)
    shifts = [o.date[5:] for o in result.outliers if o.kind == "LS" and o.date > "2022-06"]
    assert not any("03-24" < day < "04-01" or "10-24" < day < "11-01" for day in shifts)
    april = result.history["2020-04":"2020-05"]
    assert april["adjusted"].mean() == pytest.approx(april["original"].mean(), rel=0.2)


def test_the_lockdown_stays_in_a_seven_day_mean():
    result = analytics.adjust(
        ref.table("test-only/corpus/cn_power_7dmean_daily.csv.gz")["value"], calendar="CN"
    )
    adjusted = result.history["adjusted"]
    assert result.spec.moving_mean == "trailing"
    assert adjusted["2020-02"].min() < 0.82 * adjusted["2019-10":"2019-12"].mean()


def test_prices_at_their_floor_give_no_absurd_factors():
    prices = analytics.read_series(
        ref.FOLDER / "test-only/corpus/jp_power_price_hourly.csv.gz", "value"
    )
    result = analytics.adjust(prices, calendar="JP", method="structural", transform="log")
    assert result.history["factor"].min() > 1 / 20


def test_a_crisis_in_an_additive_series_moves_little():
    toll = ref.real("de_truck_toll_daily", "unadjusted")["2011":"2019"]
    adjust = partial(analytics.adjust, calendar="DE")
    within, later = seasons.moved_by_crisis(adjust, toll, "2013-03-15")
    assert within < 3
    assert later < 1


@pytest.mark.parametrize("method", ["x11", "seats", "airline"])
def test_a_slump_does_not_flip_the_transform(method):
    case = ref.table("shippable/cases/series/slump_flips_transform.csv")
    result = analytics.adjust(case["value"], method=method)
    assert result.transform == "log"
    if method == "x11":
        assert 100 * ref.rmse(result.history["adjusted"] / case["truth"], 1) < 0.35


def test_the_band_allows_for_a_drifting_season():
    case = ref.table("shippable/cases/series/band_drifting.csv")
    assert seasons.coverage(analytics.adjust(case["value"], transform="none"), case["truth"]) >= 0.9


@pytest.mark.parametrize(
    ("name", "most"), [("gb_electricity_daily", 0.71), ("gb_gas_ldz_daily", 0.35)]
)
def test_temperatures_improve_the_year_ahead(shared, name, most):
    assert near_ratio(name) <= most
