"""Chain-linked volumes: their level, and their weights from values at current prices."""

import numpy as np
import pandas as pd
import pytest

from analytics.aggregates.current_prices import weighted_columns
from analytics.aggregates.structure import ROOT
from analytics.aggregates.system import build
from analytics.errors import DeseasonError
from analytics.workspace.editing import combining
from analytics.workspace.facade import Workspace
from analytics.workspace.kinds import publishing
from tests.aggregates.simulated import seasonal_frame

VOLUMES = 50 * seasonal_frame()
YEARS = VOLUMES.index.year
PRICES = pd.DataFrame(np.power.outer([1.08, 1.03, 0.95], YEARS - 2014).T, VOLUMES.index, [*"abc"])
VALUES = VOLUMES * PRICES
YEARLY = VALUES.groupby(YEARS + 1).sum()


def system(weights, components=None):
    nodes, notes = weighted_columns(VOLUMES, components, None, weights, "annual-overlap", {})
    return build(dict(VOLUMES.items()), nodes, notes=notes)


def published():
    """Both kinds in one table, with an adjusted copy of the volumes."""
    return pd.concat(
        [VOLUMES, (1.0005 * VOLUMES).add_suffix("_sa"), VALUES.add_suffix("_cp")], axis=1
    )


@pytest.mark.parametrize("weights", [YEARLY, YEARLY / 1000, VALUES, published()])
@pytest.mark.parametrize("sign", [1, -1])
def test_volumes_add_up_at_the_prices_of_their_reference_year(weights, sign):
    found = system(weights, ["a", "b", "c" if sign > 0 else "-c"])
    assert found.valued == {ROOT: 2014} and not found.lacks_level
    added = VOLUMES @ [1, 1, sign]
    assert found.raw[ROOT]["2015":"2015"].to_numpy() == pytest.approx(
        added["2015":"2015"].to_numpy()
    )
    assert found.raw[ROOT]["2014":"2014"].sum() == pytest.approx(added["2014":"2014"].sum())


def test_the_nearest_values_are_taken_whatever_their_names():
    near = (1.001 * VALUES).add_suffix("_")
    table = pd.concat([near, VALUES.set_axis(["x", "y", "z"], axis=1)], axis=1)
    assert "x for a, y for b and z for c" in " ".join(system(table).notes)


def test_shares_give_only_an_index_and_volumes_are_no_weights():
    found = system(YEARLY.div(YEARLY.sum(axis=1), axis=0))
    assert found.lacks_level and "is an index" in " ".join(found.notes)
    with pytest.raises(DeseasonError, match="No values at current prices"):
        system(VOLUMES)


@pytest.fixture
def desk(tmp_path):
    VOLUMES.to_csv(tmp_path / "volumes.csv", index_label="date")
    tables = (
        f'[series.{n}]\nfile = "volumes.csv"\ncolumn = "{n}"\nunits = "euros"\n' for n in "abc"
    )
    (tmp_path / "catalogue.toml").write_text("".join(tables))
    with Workspace(tmp_path) as workspace:
        yield workspace


def test_a_total_has_its_parts_units_only_with_their_level(desk):
    assert combining.total(desk, [*"abc"], "annual-overlap", YEARLY).units == "euros"
    index = combining.total(desk, [*"abc"], "annual-overlap", YEARLY / 7)
    assert index.units == "index, 2010 = 100"
    assert publishing.observations(desk, index)["2010":"2010"].mean() == pytest.approx(100)


def test_a_held_total_keeps_the_level_that_it_was_published_at(desk, monkeypatch):
    trial = combining.total(desk, [*"abc"], "annual-overlap", YEARLY)
    with monkeypatch.context() as before:
        before.setattr("analytics.aggregates.system.reference_year", lambda *_: None)
        entry = combining.add_total(
            desk, trial, {"title": "Old", "policy": "current", "start": "2011-01-01"}
        )
        old = desk.series(entry)
    with Workspace(desk.catalogue.locate("volumes.csv").parent) as later:
        assert later.series(later.entry(entry.id)).tolist() == pytest.approx(old.tolist())
        new = combining.add_total(later, trial, {"title": "New", "policy": "current"})
        assert later.series(new).iloc[-1] > 2 * old.iloc[-1]
