"""A table whose codes are bare numbers, beside other numbers that look like them."""

import numpy as np
import pandas as pd
import pytest

from analytics.inflation.drafting import drafted
from analytics.sources.weight_lists import cells_of, read_names, read_weights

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
