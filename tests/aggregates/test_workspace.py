"""Aggregates of the catalogue and of uploads, as jobs."""

import numpy as np
import pandas as pd
import pytest

from analytics import DeseasonError
from analytics.aggregates.structure import ROOT
from analytics.workspace.facade import Workspace
from analytics.workspace.kinds import aggregates, graph, publishing
from tests.aggregates.simulated import write_labour_costs
from tests.planted import assert_same_fit


@pytest.fixture
def workspace(folder):
    with Workspace(folder) as workspace:
        yield workspace


def adjusted(workspace, id, route="", **overrides):
    job = workspace.adjustment(workspace.entry(id), overrides, {"route": route})
    return job.wait().history["adjusted"]


def edit(folder, old, new):
    text = (folder / "catalogue.toml").read_text()
    assert old in text
    (folder / "catalogue.toml").write_text(text.replace(old, new, 1))


def test_a_nested_total_is_the_sum_of_what_is_published_for_its_parts(workspace):
    parts = adjusted(workspace, "ab", "indirect") + adjusted(workspace, "c")
    np.testing.assert_allclose(adjusted(workspace, "all", "indirect"), parts)
    assert not np.allclose(adjusted(workspace, "all"), parts)
    assert [each.id for each in graph.series_behind(workspace, workspace.entry("all"))] == ["c"]


def test_each_series_is_adjusted_once_whoever_asks(workspace, monkeypatch):
    from analytics.adjustment import run

    calls, prepare = [], run.prepare
    monkeypatch.setattr(run, "prepare", lambda *given: calls.append(1) or prepare(*given))
    for id in ("ab", "all"):
        aggregates.plan(workspace, workspace.entry(id)).comparison().wait()
        adjusted(workspace, id, "both")
    assert len(calls) == len(["a", "b", "c", "ab", "all"])


def test_a_parts_own_settings_yield_only_to_the_address(workspace):
    entry = workspace.entry("ab")
    assert aggregates.plan(workspace, entry).part("a").wait().transform == "none"
    assert (
        aggregates.plan(workspace, entry, {"transform": "log"}).part("a").wait().transform == "log"
    )


def test_the_catalogue_chooses_the_published_route_and_a_span_holds_for_all(workspace):
    assert_same_fit(adjusted(workspace, "index"), adjusted(workspace, "index", "indirect"))
    for id in ("all", "index"):
        short = adjusted(workspace, id, "indirect", start="2011-01-01", end="2014-12-31")
        assert len(short) == 16


def test_changed_weights_are_read_again(workspace, folder):
    before = workspace.series(workspace.entry("index"))
    (folder / "weights.csv").write_text("date,a,b,c\n2010-01-01,1,0,0\n2011-01-01,1,0,0\n")
    with pytest.raises(DeseasonError, match="no weights for 2012"):
        workspace.series(workspace.entry("index"))
    (folder / "weights.csv").write_text("date,a,b,c\n2010-01-01,1,1,8\n")
    assert not np.allclose(workspace.series(workspace.entry("index")), before)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('["a", "b"]', '["a", "all"]', "cycle: all contains ab contains all"),
        ('["a", "b"]', '["a", "bb"]', "no column or series, for A and B, 'bb'"),
        ('components = ["a", "b"]', 'component = ["a"]', "no setting 'component'"),
        ('components = ["a", "b"]', 'components = "a"', "components cannot be 'a'"),
        ("parts.a =", "parts.z =", "parts.z. in the catalogue is not a column"),
        ('transform = "none" }', 'transform = "root" }', "Part <b>A</b>: The setting transform"),
        ('transform = "none" }', 'method = "dsa" }', "Part <b>A</b>: The method dsa does not"),
        ('units = "tonnes"', 'provider = "fred"', "cannot have a provider"),
        ('units = "tonnes"', "weights = { ab = 1 }", "The weight of c is missing"),
        ('units = "tonnes"', "base_year = 1990", "base year 1990 is not a whole year"),
    ],
)
def test_a_faulty_catalogue_gets_one_message(workspace, folder, old, new, message):
    edit(folder, old, new)
    with pytest.raises(DeseasonError, match=message):
        adjusted(workspace, "all", "indirect")


def test_a_two_way_system_adds_up_both_ways(tmp_path):
    write_labour_costs(tmp_path, quarters=16)
    with Workspace(tmp_path) as workspace:
        plan = aggregates.plan(workspace, workspace.entry("lci"), {"method": "airline"})
        assert (len(plan.system.order), len(plan.system.leaves)) == (78, 36)
        assert plan.system.raw.loc["2002"].mean().tolist() == pytest.approx([100] * 78)
        found = plan.below("BE_total").comparison().wait()
    rows = found.tree[found.tree["name"] == "BE_total"]
    assert rows["kind"].tolist() == ["total", "cross"]
    assert rows["incoherent_direct_3"].notna().all()
    values = found.reconciled()
    np.testing.assert_allclose(values["BE_total"], found.table["direct"])
    np.testing.assert_allclose(values["B_total"], values[["B_wages", "B_other"]] @ [0.75, 0.25])


def test_the_bundled_aggregates_meet_their_published_totals():
    with Workspace() as workspace:
        systems = {
            e.id: aggregates.system_of(workspace, e)
            for e in workspace.entries().values()
            if e.total and publishing.has_data(workspace, e)
        }
    assert {id: len(system.leaves) for id, system in systems.items()} == {
        "us_births_by_region": 4,
        "us_employment": 11,
        "us_cpi_groups": 8,
        "au_accommodation": 8,
    }
    for id, tolerance in (
        ("us_births_by_region", 0),
        ("us_employment", 0),
        ("us_cpi_groups", 0.004),
    ):
        for name, published in systems[id].published.items():
            pd.testing.assert_series_equal(
                systems[id].raw[name], published, check_names=False, rtol=tolerance, atol=1e-6
            )
        assert ROOT in systems[id].published
