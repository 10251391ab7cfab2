"""Totals and composites of saved indicators."""

import numpy as np
import pandas as pd
import pytest

from analytics.errors import DeseasonError
from analytics.workspace.definitions import defining
from analytics.workspace.editing import combining, new_weights
from analytics.workspace.facade import Workspace
from tests.workspace.samples import weekly

A, B = weekly(1), weekly(2)


@pytest.fixture
def desk(tmp_path):
    (tmp_path / "catalogue.toml").write_text("")
    with Workspace(tmp_path) as workspace:
        for name, series in {"a": A, "b": B, "monthly": A.resample("MS").mean()}.items():
            defining.add(workspace, name, {"title": name, "method": "airline"}, series)
        yield workspace


def add_total(desk, weights, mean, table):
    trial = combining.total(desk, list(weights), "mean" if mean else "sum", pd.Series(weights))
    return combining.add_total(desk, trial, table)


@pytest.mark.parametrize(
    ("a", "b", "mean", "wanted"),
    [
        (1, 1, False, A + B),
        (1, -1, False, A - B),
        (2, 0.5, False, 2 * A + B / 2),
        (2, -0.5, False, 2 * A - B / 2),
        (1, 1, True, (A + B) / 2),
        (30, 10, True, 0.75 * A + 0.25 * B),
    ],
)
def test_a_total_follows_its_weights(desk, a, b, mean, wanted):
    entry = add_total(desk, {"a": a, "b": b}, mean, {"title": "All"})
    np.testing.assert_allclose(desk.series(desk.entry(entry.id)), wanted, atol=1e-9)


@pytest.mark.parametrize(
    ("weights", "title", "cause"),
    [
        ({"a": 1}, "All", "two indicators"),
        ({"a": 1, "b": 1}, "", "title is empty"),
        ({"a": 1, "b": -1}, "All", "positive weights"),
        ({"a": 1, "monthly": 1}, "All", "monthly"),
    ],
)
def test_a_faulty_total_is_not_stored(desk, weights, title, cause):
    with pytest.raises(DeseasonError, match=cause):
        add_total(desk, weights, True, {"title": title})
    assert set(desk.entries()) == {"a", "b", "monthly"}


def test_a_chained_total_waits_for_a_year_s_weights(desk):
    years = sorted({*A.index.year})
    trial = combining.total(desk, ["a", "b"], "december", pd.DataFrame(1.0, years[:-1], ["a", "b"]))
    entry = combining.add_total(desk, trial, {"title": "All"})
    assert [desk.series(entry).index[-1].year, new_weights.lacking_year(desk, entry)] == years[-2:]


def test_a_composite_is_that_of_the_catalogue_file(desk, tmp_path):
    (tmp_path / "catalogue.toml").write_text('[composites.written]\ninputs = ["a", "b"]\n')
    combining.add_composite(desk, ["a", "b"], {"title": "Made"})
    made, written = (desk.adjustment(desk.entry(id)).wait() for id in ("made", "written"))
    np.testing.assert_allclose(made.history["adjusted"], written.history["adjusted"])
