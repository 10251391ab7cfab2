"""Defaults and a country code on real series, against Ollech's tables and official figures."""

import numpy as np
import pytest

import analytics
from tests import references as ref
from tests.planted import assert_identities, effect

pytestmark = pytest.mark.usefixtures("shared")
HOLIDAYS = ("Good Friday", "Easter Monday", "Ascension Day", "Pentecost Monday", "Corpus Christi")


def test_truck_toll_gives_table_2_and_the_official_series():
    table = ref.table("test-only/series/de_truck_toll_daily.csv")
    result = analytics.adjust(table["unadjusted"], calendar="DE", method="dsa")
    assert result.transform == "none"
    found = [effect(result, name).estimate for name in HOLIDAYS]
    assert found == pytest.approx([-99.7, -117.6, -119.4, -117.6, -74.5], abs=12)
    assert (result.history["adjusted"] - table["ksb"])["2011":"2018"].abs().mean() < 1.5


def test_hourly_load_gives_table_3():
    load = ref.real("de_load_hourly", "grid_load_mwh")
    result = analytics.adjust(load, calendar="DE", method="dsa")
    found = [effect(result, name).estimate for name in HOLIDAYS]
    assert found == pytest.approx([-21.6, -24.2, -22.2, -23.3, -14.2], abs=4)
    assert len(result.components) == len(load)
    assert_identities(result)


def test_weekly_claims_follow_the_official_series_and_resist_2020():
    table = ref.table("test-only/series/us_initial_claims_weekly.csv").loc["2000":]
    claims = table["icnsa_v2024_02"].dropna()
    early, whole = (analytics.adjust(s, calendar="US").history for s in (claims[:"2019"], claims))
    assert ref.percent_gap(early["adjusted"], table["icsa_v2020_04"]) < 1.5
    assert ref.percent_gap(whole["factor"]["2015":"2018"], early["factor"]) < 2
    assert whole["adjusted"]["2020-04"].max() > 5e6


def test_year_ahead_score_beats_dsa():
    ratios = [
        ref.year_ahead(series, origin, calendar=calendar) / peer
        for series, calendar, origin, peer in ref.year_ahead_cases()
    ]
    assert len(ratios) == 10
    assert max(ratios) < 1
    assert ref.geometric_mean(ratios) <= 0.75


@pytest.mark.parametrize(("kind", "peer", "share"), [("d", "dsa", 0.95), ("w", "mstl", 1.0)])
def test_known_truth(kind, peer, share):
    ours, theirs = [], []
    for case in ref.known_truth(kind).values():
        adjusted = analytics.adjust(case["value"], calendar="DE").history["adjusted"]
        ours.append(ref.rmse(adjusted, case["true_adjusted"]))
        theirs.append(ref.rmse(case[f"{peer}_adjusted"], case["true_adjusted"]))
    assert np.mean(ours) < share * np.mean(theirs)


def test_tax_deposits_lose_their_cycle_within_the_month():
    deposits = ref.real("us_treasury_tax_deposits_bdaily", "withheld")
    result = analytics.adjust(deposits, calendar="US")
    assert result.frequency == "business-daily"
    assert "month" in result.cycles
    seen = result.history[result.history["imputed"] == 0]
    by_date = seen.groupby(seen.index.day)[["original", "adjusted"]].median().std()
    assert by_date["adjusted"] < 0.15 * by_date["original"]
    assert_identities(result)


def test_currency_follows_the_bundesbank():
    table = ref.table("test-only/series/de_bundesbank_dsa_daily.csv")
    result = analytics.adjust(table["currency_circulation"].dropna(), calendar="DE")
    assert ref.percent_gap(result.history["adjusted"], table["currency_circulation_sa"]) < 0.4


def test_negative_prices_are_adjusted_additively():
    prices = ref.real("de_day_ahead_price_hourly", "eur_per_mwh").loc["2021":"2024"]
    result = analytics.adjust(prices, calendar="DE")
    assert result.transform == "none"
    assert any("negative values" in note for note in result.notes)
    last = result.history.loc["2024"]
    by_hour = last.groupby(last.index.hour)[["original", "adjusted"]].mean().std()
    assert by_hour["adjusted"] < 0.15 * by_hour["original"]
    assert_identities(result)
