import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from analytics import Spec
from analytics.errors import DeseasonError
from analytics.inflation.components import AdjustedItems
from analytics.inflation.weighting import price_basket
from tests.inflation.planted import WEIGHTS, dates_of, items, season, wandering


def yearly_weights(seed):
    values = np.random.default_rng(seed).uniform(1, 9, (8, 4))
    return pd.DataFrame(values, pd.date_range("2012", periods=8, freq="YS"), list(WEIGHTS))


def as_they_are(parts):
    return AdjustedItems(parts.basket.prices, 0 * parts.basket.prices + 100, ())


def test_contributions_across_the_link_follow_ribes_formula():
    prices, weights = items(), yearly_weights(0)
    shares = weights.div(weights.sum(axis=1), axis=0)
    older, old, then, now = (
        prices.loc[f"{m}-01"] for m in ("2015-12", "2016-12", "2016-05", "2017-05")
    )
    last, this = shares.loc["2016-01-01"], shares.loc["2017-01-01"]
    level_then, level_december = (last @ (each / older) for each in (then, old))
    ribe = (level_december * this * (now / old - 1) + last * (old - then) / older) / level_then
    found = price_basket(prices, weights).contributions().loc["2017-05-01"]
    assert found[list(WEIGHTS)].to_numpy() == pytest.approx(100 * ribe.to_numpy())


@given(st.integers(0, 999), st.booleans(), st.booleans())
def test_contributions_leave_nothing_of_their_own_total(seed, chained, annual):
    prices = items().mask(np.random.default_rng(seed).random((96, 4)) < 0.03)
    weights = yearly_weights(seed) if chained else WEIGHTS
    table = price_basket(prices, weights, groups={"food": ["fruit", "bread"]}).contributions(annual)
    assert list(table) == ["food", "fuel", "rent", "residual", "headline"]
    assert table["residual"].count() > 40
    assert table["residual"].abs().max() < 1e-9


@pytest.mark.parametrize("dropped", [["fuel"], ["fruit", "bread"], ["rent", "fuel"]])
def test_an_index_without_some_items_is_that_of_the_others(dropped):
    prices = items()
    parts = price_basket(prices, WEIGHTS, headline=prices @ pd.Series(WEIGHTS) / 100)
    others = prices.drop(columns=dropped) @ pd.Series(WEIGHTS).drop(dropped)
    assert np.ptp(np.log(parts.without(dropped).index / others)) < 1e-12


def test_weights_of_one_date_are_the_shares_of_that_date():
    shares = price_basket(items()[:"2016-06"], WEIGHTS, weights_date="2016-06-01").basket.shares()
    assert shares.to_dict() == pytest.approx(WEIGHTS)


def test_a_month_with_few_prices_is_missing_also_at_either_end():
    prices = items()
    headline = prices @ pd.Series(WEIGHTS) / 100
    prices.iloc[[0, 40, -1], 1:] = np.nan
    parts = price_basket(prices, WEIGHTS, headline=headline)
    assert list(np.flatnonzero(~parts.basket.known)) == [0, 40, 95]
    assert list(np.flatnonzero(parts.without(["fuel"]).index.isna())) == [0, 40, 95]
    assert parts.contributions()["fruit"].iloc[[12, 40, 52, 95]].isna().all()
    assert parts.contributions()["residual"].abs().max() < 1e-9


def test_a_year_without_weights_has_no_contributions():
    prices = items()
    parts = price_basket(prices, yearly_weights(0)[:-1], headline=prices.mean(axis=1))
    assert parts.contributions()["rent"].last_valid_index() == pd.Timestamp("2018-12-01")


def test_with_equal_weights_the_core_measures_are_the_textbook_ones():
    changes = np.random.default_rng(0).standard_t(2, 20) + 3
    prices = pd.DataFrame(100.0, dates_of(years=2), [f"item{n}" for n in range(20)])
    prices.iloc[-1] += changes
    parts = price_basket(prices, dict.fromkeys(prices, 1))
    assert parts.core(as_they_are(parts), trim=10).iloc[-1].to_list() == pytest.approx(
        [stats.trim_mean(changes, 0.1), np.median(changes), 100 * np.mean(changes > 3)]
    )


def test_core_measures_weigh_the_items():
    prices = pd.DataFrame(100.0, dates_of(years=2), list(WEIGHTS))
    prices.iloc[-1] += [-20, 1, 50, 2]
    parts = price_basket(prices, WEIGHTS)
    core = parts.core(as_they_are(parts), trim=12).iloc[-1]
    assert core.to_list() == pytest.approx([(18 * 1 + 55 * 2 + 3 * 50) / 76, 2, 15])
    untrimmed = parts.core(as_they_are(parts), trim=0)["trimmed_mean"].iloc[-1]
    assert untrimmed == pytest.approx(parts.contributions()["headline"].iloc[-1])


def test_the_season_is_traced_to_its_item():
    prices = items()
    prices["fruit"] = prices["fruit"].mask(prices.index.month == 1, 0)
    prices["new"] = wandering(prices.index).iloc[-5:]
    parts = price_basket(prices, WEIGHTS | {"new": 1}, groups={"food": ["fruit", "bread"]})
    adjusted = parts.adjust(method="airline")
    assert parts.notes == ("fruit: Values of zero are treated as missing prices (8 of them).",)
    assert adjusted.notes[0].startswith("new is left unadjusted. The series has 5 values")
    table = parts.seasonality(adjusted)
    assert list(table.index[:2]) == ["fruit", "food"]
    assert table.loc["fruit", ["peak_in", "class"]].to_list() == ["Oct", "10 and above"]
    assert table.loc["fruit", "range"] == pytest.approx(16, abs=1)
    assert table.loc["rent", "class"] == "Under 1"
    whole = parts.without([], adjusted).factors.iloc[12:]
    assert np.corrcoef(whole, season(whole.index, peak=10))[0, 1] > 0.95
    assert np.ptp(parts.without(["food"], adjusted).factors.dropna()) < 0.3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"weights": {"fruit": 1}}, "bread has no weight"),
        ({"weights": WEIGHTS | {"fuel": -1}}, "not negative"),
        ({"weights_date": "2001-01-01"}, "at the date of the weights"),
        ({"weights_date": "2015-01-01", "chain": "december"}, "leave out weights_date"),
        ({"groups": {"a": ["fuel"], "b": ["fuel"]}}, "fuel is in two groups"),
        ({"groups": {"fuel": ["rent", "fuel"]}}, "both called fuel"),
        ({"headline": items("quarterly")["rent"]}, "at one frequency"),
        ({"headline": items()["rent"].shift(240, freq="MS")}, "no dates in common"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(DeseasonError, match=message):
        price_basket(items(), **{"weights": WEIGHTS} | options)


def test_items_get_ratios_unless_levels_are_asked_for():
    dates = items().index
    waves = 10 * np.sin(np.pi * dates.month / 6) + np.random.default_rng(0).normal(0, 0.1, 96)
    prices = pd.DataFrame({"a": np.linspace(50, 200, 96) + waves, "b": wandering(dates)}, dates)
    parts = price_basket(prices, {"a": 1, "b": 1})
    ratios = parts.adjust(method="airline").adjusted["a"]
    assert np.allclose(ratios, parts.adjust(method="airline", transform="log").adjusted["a"])
    levels = parts.adjust(Spec(method="airline", transform="none")).adjusted["a"]
    assert np.abs(levels - np.linspace(50, 200, 96)).max() < 0.5
    assert not np.allclose(ratios, levels, atol=0.1)
