"""A table whose codes are bare numbers, beside other numbers that look like them."""

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import analytics
from analytics.aggregates.structure import Node
from analytics.aggregates.weights import overlap_notes
from analytics.inflation.drafting import drafted
from analytics.sources.read import read_table
from analytics.sources.weight_lists import cells_of, read_names, read_weights, weights_of
from dashboard.cli import main

ITEMS = {"1.1": 90, "1.2": 110, "2.1": 250, "2.2": 80, "11.1": 170, "11.2": 300}
GROUPS = {"1": ["1.1", "1.2"], "2": ["2.1", "2.2"], "11": ["11.1", "11.2"], "0": [*ITEMS]}
WEIGHTS = dict(sorted((ITEMS | {g: sum(map(ITEMS.get, n)) for g, n in GROUPS.items()}).items()))
LAYOUTS = {
    "plain": lambda line, code, weight: [code, weight],
    "numbered": lambda line, code, weight: [line, code, f"Item {code} name", weight],
    "numbered last": lambda line, code, weight: [code, weight, line],
    "levels": lambda line, code, weight: [code.count(".") + (code != "0"), code, weight],
}


def prices(seed=0):
    dates = pd.date_range("2017-01-01", "2024-12-01", freq="MS")
    steps = np.random.default_rng(seed).normal(0.003, 0.003, (len(dates), len(ITEMS)))
    table = pd.DataFrame(np.exp(steps.cumsum(axis=0)), dates, [*ITEMS])
    table = 100 * table / table[:12].mean()
    for group, names in GROUPS.items():
        table[group] = table[names] @ pd.Series(ITEMS)[names] / WEIGHTS[group]
    return table.round(1)


def draft(table, layout="plain", weights=WEIGHTS):
    rows = [[*map(str, LAYOUTS[layout](n, *each))] for n, each in enumerate(weights.items(), 1)]
    listed = read_weights(rows, [*table])
    return drafted(table, listed, listed.matches([*table]))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_series_gets_its_own_weight(layout):
    found = draft(prices(), layout)
    assert found.outline.headline == "0"
    assert found.outline.parents == {
        code: code.rpartition(".")[0] for code in WEIGHTS if code != "0"
    }
    assert found.weights.to_dict() == {code: w for code, w in WEIGHTS.items() if code != "0"}


def test_a_series_without_a_line_takes_no_other():
    names = ["1.1", "1.2", "2.1"]
    assert read_weights([["1.2", "5"], ["11", "7"], ["2.1", "9"]], names).matches(names) == {
        "1.2": 0,
        "2.1": 2,
    }


def test_codes_match_where_only_one_side_has_dots():
    names = ["011", "012"]
    assert read_weights([["01.2", "5"], ["01.1", "7"]], names).matches(names) == {
        "012": 0,
        "011": 1,
    }


def test_names_go_by_the_code_and_not_by_the_line():
    titles = {"0": "All items", "1": "Food", "1.1": "Bread", "2": "Housing", "11": "Hotels"}
    rows = [[str(n), *each] for n, each in enumerate(titles.items(), 1)]
    assert read_names(rows, [*titles]) == titles


@pytest.mark.parametrize("seed", range(4))
def test_weights_that_rebuild_the_headline_get_no_date_from_rounding(seed):
    assert draft(prices(seed)).weights_date is None


def test_a_slip_in_an_items_weight_is_named_inside_its_group():
    table = prices()
    basket = draft(table, weights=WEIGHTS | {"2.1": 25}).basket(table, table["0"])
    assert "weigh 32% of it" in basket.notes_within("2")[0]
    assert basket.notes_within("1") == basket.notes_within("") == []


@pytest.mark.parametrize("mark", [",", ", ", ";", "\t", "|"])
def test_a_list_of_names_has_no_numbers_to_show_its_separator(mark):
    titles = {"CP00": "All items", "CP01": "Food and drink", "CP02": "Cafés, bars", "CP03": "Rent"}
    lines = [code + mark + (f'"{t}"' if "," in t else t) for code, t in titles.items()]
    assert read_names(cells_of("\n".join(lines).encode()), [*titles]) == titles


def coded(weights):
    """A made-up index for each code, of which the first is the total."""
    dates = pd.date_range("2017-01-01", periods=60, freq="MS")
    return pd.DataFrame({code: np.linspace(100, 120, 60) for code in weights}, dates)


def test_a_name_in_capitals_is_no_code_beside_one_with_digits():
    names = {code: "CLOTHING" if code == "2" else f"ITEM {code} NAME" for code in WEIGHTS}
    table = prices().rename(columns={code: name.title() for code, name in names.items()})
    listed = read_weights([[c, names[c], str(w)] for c, w in WEIGHTS.items()], [*table])
    outline = drafted(table, listed, listed.matches([*table])).outline
    assert (outline.special, outline.parents["Item 2.1 Name"]) == ([], "Clothing")


def test_the_tenth_division_does_not_hold_the_eleventh():
    weights = {"0000": 100, "0100": 60, "0110": 35, "0120": 25, "1000": 5, "1010": 5, "1100": 35}
    outline = draft(coded(weights), weights=weights).outline
    assert (outline.top, outline.special) == (["0100", "1000", "1100"], [])


DEEP = {"00": 100, "01": 70.11, "01.1": 40.11, "01.1.1": 30.01, "01.1.2": 10.1, "01.2": 30}
DEEP |= {"01.2.1": 18.02, "01.2.2": 11.98, "11": 29.89, "11.1": 29.89}


@pytest.mark.parametrize("dots", [(1,), (2,), (0, 1), (0, 2), (1, 2), (0, 1, 2)])
def test_dotted_codes_of_a_long_table_are_neither_dates_nor_values(dots):
    table = coded([code for code in DEEP if code.count(".") in dots]).round(2)
    table += np.arange(table.shape[1])
    long = table.rename_axis(index="TIME_PERIOD", columns="coicop").stack().rename("OBS_VALUE")
    found = read_table(long.sample(frac=1, random_state=0).to_csv().encode()).frame
    np.testing.assert_allclose(found[table.columns], table)


def test_a_code_that_lost_its_zero_in_a_spreadsheet_still_matches():
    listed, found = weights_of([[c.removeprefix("0"), str(w)] for c, w in DEEP.items()], [*DEEP])
    assert {code: listed.values.iloc[row, 0] for code, row in found.items()} == DEEP


def test_the_digits_of_a_weight_are_no_code():
    rows = [[str(y), c, f"{w + y - 2020:.2f}"] for c, w in DEEP.items() for y in range(2020, 2026)]
    listed, found = weights_of(rows, [*DEEP])
    assert {code: listed.values[2020][row] for code, row in found.items()} == DEEP


@pytest.mark.parametrize("by", ["code", "name", "the table itself"])
def test_weights_are_found_under_whatever_the_prices_call_their_series(by):
    table = prices().T.rename(columns=lambda date: f"{date:%b %Y}")
    names = [f"Goods {letter}" for letter in "ABCDEFGHIJ"]
    weights = [WEIGHTS[code] + 0.5 for code in table.index]
    table.index = pd.MultiIndex.from_arrays(
        ["C" + table.index, names, weights], names=["Code", "Item", "Weight 2024"]
    )
    read = read_table(file := table.to_csv().encode())
    lists = {"code": table.index.get_level_values(0), "name": [f"{name} (1)" for name in names]}
    rows = [[n, str(w)] for n, w in zip(lists[by], weights, strict=True)] if by in lists else None
    listed, found = weights_of(rows or cells_of(file), [*read.frame], read.other_names)
    assert [listed.values.iloc[found[name], 0] for name in read.frame] == weights
    assert [listed.title_of(name, found[name])[:7] for name in read.frame] == names


def test_a_total_from_an_uncut_table_is_made_of_its_main_groups(tmp_path):
    table = prices().rename(columns=lambda code: f"CP{code}").rename_axis("date")
    weights = {f"CP{code}": weight for code, weight in WEIGHTS.items()}
    table.to_csv(tmp_path / "p.csv")
    pd.Series(weights, name="weight").to_csv(tmp_path / "w.csv")
    flags = ["--weights", str(tmp_path / "w.csv"), "--method", "airline", "--table", "components"]
    done = CliRunner().invoke(main, ["compare", str(tmp_path / "p.csv"), *flags])
    assert done.stdout.startswith("date,total,CP1,CP11,CP2\n"), done.stderr
    for total in (None, "CP0"):
        notes = analytics.compare(table, total=total, weights=weights, method="airline").notes
        assert any("CP0 is a total whose parts are counted more than once" in n for n in notes)
    assert "more than once" not in done.stderr


def test_a_number_that_describes_a_series_does_not_name_it():
    rows = [
        f"2020-{month:02}-01,{weight},{item},{100 + month + item / 7:.2f}"
        for month in range(1, 13)
        for weight, item in (("19", 101), ("7.5", 102), ("12", 103))
    ]
    table = read_table("\n".join(["date,weight,item,index", *rows]).encode())
    assert [*table.frame] == ["101", "102", "103"]


@pytest.mark.parametrize(
    ("weights", "parts", "total", "warned"),
    [
        ({"a": 100, "b": 60, "c": 35}, "abc", None, False),
        ({"a": 1, "b": 0.5, "c": 0.5}, "abc", None, False),
        ({"a": 100, "b": 60, "c": 40}, "abc", None, True),
        ({"a": 100, "b": 60, "c": 40, "d": 7}, "bc", None, False),
        ({"a": 100, "b": 60, "c": 40, "d": 7}, "bcd", None, True),
        ({"a": 50, "b": 30, "c": 20, "d": 4}, "bcd", "a", True),
    ],
)
def test_which_weights_look_like_an_overlap(weights, parts, total, warned):
    node = Node(tuple(parts), (1,) * len(parts), pd.Series(weights), total=total)
    assert bool(overlap_notes(node, {})) == warned


def test_codes_may_end_in_two_digits():
    table = coded(["10", "10.1", "10.11", "10.2", "10.20"]).round(2) + np.arange(5)
    long = table.rename_axis(index="date", columns="code").stack().rename("value")
    assert [*read_table(long.to_csv().encode()).frame] == [*table]
