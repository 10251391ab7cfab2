"""Price indices from uploaded prices and weights."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

from analytics.errors import DeseasonError
from analytics.sources.weight_lists import read_weights
from analytics.workspace.editing import appending, history, new_weights
from analytics.workspace.facade import Workspace
from analytics.workspace.kinds import baskets, inflation

DATES = pd.date_range("2017-12-01", "2024-02-01", freq="MS", name="date", unit="us")
STEPS = np.random.default_rng(3).normal([0.001, 0.002, 0.008, 0.003], 0.01, (len(DATES), 4))
ITEMS = pd.DataFrame(100 * np.exp(STEPS.cumsum(0)), DATES, ["Bread", "Milk", "Rent", "Bus"])
SHARES = pd.Series([10, 10, 60, 20], ITEMS.columns)


def fixed(names):
    """With the shares of December 2021."""
    return (ITEMS / ITEMS.loc["2021-12-01"])[names] @ SHARES[names]


@pytest.fixture
def desk(tmp_path):
    (tmp_path / "catalogue.toml").write_text("")
    with Workspace(tmp_path) as workspace:
        yield workspace


def draft(desk, prices, lines):
    listed = read_weights([line.split(",") for line in lines], list(prices))
    return baskets.draft(desk, prices, listed, listed.matches(list(prices)))


@pytest.mark.parametrize("total", ["first", "last", "unlisted"])
def test_the_total_its_groups_and_the_date_of_the_weights_are_found(desk, total):
    prices = ITEMS.assign(Food=fixed(["Bread", "Milk"]), CPI=fixed(list(ITEMS)))
    # Bus weighs as much as Bread and Milk together, and is no group of them.
    lines = ["Bus,20", "Food,20", "Bread,10", "Milk,10", "Rent,60"]
    lines = ["CPI,100"] * (total == "first") + lines + ["CPI,100"] * (total == "last")
    made = draft(desk, prices, lines)
    assert (made.headline, made.sums, str(made.basket.weights_date)) == (
        "CPI",
        ["Food"],
        "2021-12-01",
    )
    assert made.parts.groups == {"Food": ("Bread", "Milk"), "Bus": ("Bus",), "Rent": ("Rent",)}
    assert made.gap == pytest.approx(0, abs=1e-9)


def chained(weights):
    index = pd.Series(1.0, DATES[:1])
    for year, shares in weights.iterrows():
        relative = ITEMS.loc[str(year)] / ITEMS.loc[f"{year - 1}-12-01"]
        index = pd.concat([index, index.iloc[-1] * (relative @ shares) / shares.sum()])
    return index


def test_a_chained_index_takes_a_new_year_and_its_weights_and_gives_them_back(desk):
    weights = pd.DataFrame(
        {year: SHARES + np.r_[year - 2018, 0, 0, 0] for year in range(2018, 2025)}
    ).T
    lines = weights[:-1].to_csv().splitlines()
    entry = desk.entry(baskets.add(desk, draft(desk, ITEMS[:-2], lines), {"title": "CPI"}))
    planned = partial(appending.plan, desk, entry, ITEMS[-2:])
    appending.append(desk, entry, planned, planned().mark)
    new_weights.save(desk, entry, new_weights.reweighed(desk, entry, weights.loc[2024]))

    index = desk.series(entry := desk.entry(entry.id))
    np.testing.assert_allclose(index.pct_change()[-60:], chained(weights).pct_change()[-60:])
    parts = inflation.components_of(desk, entry, index)
    assert parts.contributions()["residual"].abs().max() < 1e-9
    history.undo(desk, history.changes(desk)[0].id)
    assert desk.series(desk.entry(entry.id)).index[-1] == pd.Timestamp("2023-12-01")


@pytest.mark.parametrize("names", [["00", "01", "01.1", "01.2", "04", "07"], [*"TFbmrx"]])
def test_groups_are_found_where_the_weights_swing(desk, names):
    swings = np.random.default_rng(0).lognormal(0, 0.8, (7, 4))
    weights = pd.DataFrame(SHARES.to_numpy() * swings, range(2018, 2025), ITEMS.columns)
    food = weights.assign(Rent=0, Bus=0)
    prices = pd.concat([chained(weights), chained(food), ITEMS], axis=1).set_axis(names, axis=1)
    listed = pd.concat([weights.sum(axis=1), food.sum(axis=1), weights], axis=1).T
    listed = listed.set_axis(names).round(1)
    listed.insert(0, "Item", ["All items", "Food", *ITEMS])
    made = draft(desk, prices, listed.to_csv().splitlines())
    assert (made.headline, made.sums, made.gap < 0.02) == (names[0], [names[1]], True)
    assert [made.parts.titles[group] for group in made.parts.groups] == ["Food", "Rent", "Bus"]


def test_one_item_is_no_basket(desk):
    with pytest.raises(DeseasonError, match="Fewer than two"):
        draft(desk, ITEMS, ["Bread,1", "Flats,3"])
