"""Finding the tree in an agency's whole table."""

import io

import numpy as np
import pandas as pd
import pytest

from analytics.errors import DeseasonError
from analytics.inflation.drafting import drafted
from analytics.inflation.tree.finding import ASIDE
from analytics.sources.weight_lists import read_names, read_weights
from tests.workspace.office import Office

DATES = pd.date_range("2011-12-01", "2023-12-01", freq="MS", name="date", unit="us")
YEARS = list(range(2012, 2024))
NUMBERINGS = {
    "dotted": lambda path, rng: ".".join(map(str, path)) or "Total",
    "prefixed": lambda path, rng: (
        "CP" + ("".join(f"{n:0{2 - bool(at)}}" for at, n in enumerate(path)) or "00")
    ),
    "padded": lambda path, rng: ("1" + "".join(f"{n:02}" for n in path)).ljust(7, "0"),
    "meaningless": lambda path, rng: "".join(rng.choice([*"abcdefghijklmnop"], 9)),
}


def table(rng, numbering, yearly):
    """Prices, weights, the true parents and the headline, added up here from the items."""
    paths = [()]
    for path in paths:
        if len(path) < 2 or (len(path) == 2 and rng.random() < 0.2):
            count = rng.integers(4, 12) if not path else rng.integers(2, 4)
            paths += [(*path, n + 1) for n in range(count)]
    names = {path: NUMBERINGS[numbering](path, rng) for path in paths}
    leaves = [path for path in paths if (*path, 1) not in names]
    sets = {names[p]: [n for n, leaf in enumerate(leaves) if leaf[: len(p)] == p] for p in paths}
    firsts = [leaves.index(next(leaf for leaf in leaves if leaf[0] == n)) for n in (1, 2, 3)]
    sets |= {"NRG": firsts, "TOT_X_NRG": [n for n in range(len(leaves)) if n not in firsts]}
    prices = 100 * np.exp(rng.normal(0.002, 0.01, (len(DATES), len(leaves))).cumsum(0))
    weights = rng.lognormal(0, 0.5, len(leaves)) * rng.lognormal(
        0, 0.1 * yearly, (len(YEARS), len(leaves))
    )
    weights *= 1000 / weights.sum(axis=1, keepdims=True)

    def index(items):
        own, levels = prices[:, items], [100.0]
        if not yearly:
            return own @ weights[0, items] / weights[0, items].sum()
        for year in range(len(YEARS)):
            shares = weights[year, items] / weights[year, items].sum()
            levels += list(
                levels[-1] * (own[12 * year + 1 : 12 * year + 13] / own[12 * year]) @ shares
            )
        return levels

    order = rng.permutation(list(sets))
    frame = pd.DataFrame({name: index(sets[name]) for name in order}, DATES).round(2)
    listed = pd.DataFrame(
        {name: weights[:, sets[name]].sum(axis=1) for name in order}, YEARS
    ).round(2)
    parents = {names[p]: names[p[:-1]] * (len(p) > 1) for p in paths if p}
    return frame, listed if yearly else listed[:1].set_axis(["weight"]), parents, names[()]


def found(prices, weights, **choices):
    cells = [line.split(",") for line in weights.T.rename_axis("item").to_csv().splitlines()]
    listed = read_weights(cells, list(prices))
    return drafted(prices, listed, listed.matches(list(prices)), **choices)


@pytest.mark.parametrize("numbering", NUMBERINGS)
@pytest.mark.parametrize("seed", range(6))
def test_a_random_tree_is_found_again_in_any_order(numbering, seed):
    prices, weights, parents, headline = table(np.random.default_rng(seed), numbering, seed % 2)
    made = found(prices, weights)
    assert (made.outline.headline, made.outline.parents) == (headline, parents)
    assert sorted(made.outline.special) == ["NRG", "TOT_X_NRG"]
    parts = made.basket(prices, prices[headline])
    top = parts.contributions()
    assert top["residual"].abs().max() < 0.03
    inside = parts.contributions(within=(group := made.outline.top[0]))
    pd.testing.assert_series_equal(inside["headline"], top[group], check_names=False)
    assert inside["residual"].abs().max() < 0.01
    assert set(parts.basket.prices) == parents.keys() - parents.values()


def test_a_group_stands_for_its_items_until_they_have_a_year_of_prices():
    prices, weights, parents, headline = table(np.random.default_rng(1), "dotted", True)
    late = [name for name in parents if name.startswith("2.")]
    prices.loc[:"2016-11", late], weights.loc[:2016, late] = np.nan, np.nan
    parts = found(prices, weights).basket(prices, prices[headline])
    assert parts.basket.weights["2"].loc[lambda used: used > 0].index[-1] == pd.Timestamp(
        "2017-12-01"
    )
    assert parts.contributions(grouped=False)["residual"].abs().max() < 0.03
    assert parts.without(["2.1"]).index.first_valid_index() > pd.Timestamp("2017-12-01")


def test_weights_that_do_not_add_up_are_refused_and_a_branch_can_be_corrected():
    prices, weights, parents, _ = table(np.random.default_rng(0), "prefixed", False)
    lacking = [name for name in parents if name.startswith(("CP01", "CP02"))]
    with pytest.raises(DeseasonError, match="of CP00, so some are lacking"):
        found(prices.drop(columns=lacking), weights)
    outline = found(prices, weights, corrections={"CP01": ASIDE}).outline
    assert ("CP011" in outline.top, "CP01" in outline.special) == (True, True)
    with pytest.raises(DeseasonError, match="overlap"):
        found(prices, weights, corrections={"NRG": ""})


def contributions(folder, prices, weights, more=""):
    printed = Office(folder).run(
        f"inflation {prices} --weights {weights} --table contributions {more}"
    )
    return pd.read_csv(io.StringIO(printed.stdout), index_col=0)


@pytest.mark.external
def test_the_euro_area_as_published(shared, tmp_path):
    files = (
        shared / f"test-only/series/ea_hicp_{name}.csv"
        for name in ("index_monthly", "weights_annual")
    )
    table = contributions(tmp_path, *files)
    assert list(table)[:-2] == [f"CP{n:02}" for n in range(1, 13)]
    largest = table.loc["2024-11-01"][:-2].nlargest(3).round(2).to_dict()
    assert largest == {"CP11": 0.50, "CP12": 0.45, "CP04": 0.40}
    assert table.loc["2020":"2025", "residual"].abs().max() < 0.1


@pytest.mark.external
def test_indias_wholesale_prices_as_published(shared, tmp_path):
    files = (
        shared / f"test-only/series/in_wpi_1993_94_{name}.csv" for name in ("monthly", "weights")
    )
    table = contributions(tmp_path, *files)
    assert list(table)[:-2] == ["1100000000", "1200000000", "1300000000"]
    assert table["residual"].abs().mean() < 0.05


@pytest.mark.external
def test_the_nested_us_cpi_and_lists_in_other_forms(shared, tmp_path):
    folder = shared / "shippable/series"
    table = contributions(
        tmp_path, folder / "us_cpi_all_series_monthly.csv", folder / "us_cpi_weights.csv"
    )
    assert [name.removeprefix("CUUR0000SA") for name in table][:-2] == [*"FHATMREG"]
    assert table.loc["2025":"2025-12-01", "residual"].abs().max() < 0.1
    cells = pd.read_csv(folder / "us_cpi_item_names.csv").to_numpy().tolist()
    assert read_names(cells, list(table))["CUUR0000SAH"] == "Housing"
    folder = shared / "shippable/cases-0.2.0/files"
    for name in ("weights_other_case", "weights_as_list"):
        table = contributions(
            tmp_path, folder / "weights_prices.csv", folder / f"{name}.csv", "--column all"
        )
        assert table["headline"].iloc[-1] == pytest.approx(5.07, abs=0.005)


def test_a_weight_that_is_the_sum_of_the_others_by_chance_is_no_headline():
    prices = table(np.random.default_rng(0), "prefixed", False)[0].iloc[:, -3:]
    prices.columns = ["North", "South", "West"]
    weights = pd.DataFrame({"North": 50, "South": 30, "The rest": 20}, [2020])
    assert found(prices, weights).outline.top == ["North", "South"]
