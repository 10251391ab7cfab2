"""A new kind needs no branch elsewhere, and one graph links all kinds."""

import io

import numpy as np
import pandas as pd
import pytest

import analytics
from analytics.catalogue.kinds import SECTIONS
from analytics.errors import DeseasonError
from analytics.workspace.definitions import defining
from analytics.workspace.editing import uploads
from analytics.workspace.facade import Workspace
from analytics.workspace.kinds import graph
from analytics.workspace.kinds.protocol import KINDS, Link
from analytics.workspace.monitor import overview
from dashboard.app import create_app
from dashboard.pages import pages
from tests.dashboard.client import draw, text_of
from tests.workspace.office import Office, assert_unmoved
from tests.workspace.ratios import RatioKeys
from tests.workspace.samples import weekly

RAW = {name: weekly(seed) for seed, name in enumerate("abc")}
RATIO = 100 * RAW["a"] / RAW["b"]


@pytest.fixture
def office(tmp_path, monkeypatch):
    monkeypatch.setitem(SECTIONS, "ratios", RatioKeys)
    monkeypatch.setitem(KINDS, "ratios", "tests.workspace.ratios:Ratio")
    office = Office(tmp_path)
    for name, series in RAW.items():
        series.to_csv(tmp_path / f"{name}.csv")
        office.edit(name, file=f"{name}.csv", method="airline")
    office.edit("share", "ratios", title="A per B", of="a", per="b", method="airline")
    return office


@pytest.fixture
def desk(office):
    with Workspace(office.folder) as workspace:
        yield workspace


def ids(entries):
    return [entry.id for entry in entries]


def test_a_new_kind_is_read_and_written_by_the_catalogue(office, desk):
    assert desk.entry("share").makeup == RatioKeys(of="a", per="b")
    assert '[ratios.share]\ntitle = "A per B"\nof = "a"' in office.run("definition share").stdout
    office.edit("share", "ratios", by="c")
    with pytest.raises(DeseasonError, match=r"\[ratios.share\].*no setting 'by'"):
        desk.entries()


def test_a_new_kind_has_its_row_its_pages_and_its_download(desk, monkeypatch):
    monkeypatch.setattr(overview, "_BUDGET_SECONDS", 600)
    row = next(row for row in overview.rows(desk)[0] if row.entry.id == "share")
    assert (row.problem, row.quote.last) == ("", RATIO.index[-1])
    client = create_app(desk).test_client()
    assert "A per B" in text_of(draw(client, "/"))
    tabs = [n for n, p in pages().items() if p.applies and p.applies(desk, desk.entry("share"))]
    assert {"series", "diagnostics", "releases", "events"} <= set(tabs)
    for tab in tabs:
        reply = draw(client, f"/{tab}/share")
        assert "A per B" in text_of(reply) and "notice bad" not in reply.text, tab
    table = pd.read_csv(io.BytesIO(client.get("/download/share.csv").data))
    wanted = analytics.adjust(RATIO, method="airline").components["adjusted"]
    np.testing.assert_allclose(table["adjusted"], wanted)


def test_a_new_kind_is_released_held_and_adjusted_in_a_batch(office, desk):
    office.edit("share", "ratios", policy="current")
    before = office.adjusted("share")
    office.run("release share")
    office.edit("share", "ratios", per="c")
    assert desk.entry("share").waiting.table["per"] == "c"
    office.run(f"batch catalogue -o {(office.folder / 'out').as_posix()} --workers 1")
    assert_unmoved(pd.read_csv(office.folder / "out/share.csv", index_col=0)["adjusted"], before)
    office.run("decide share --accept")
    assert not np.allclose(office.adjusted("share"), before)
    release = desk.store.releases.of("share")[0].id
    assert_unmoved(office.adjusted(f"share --release {release}"), before)


def test_a_new_kind_is_an_input_of_the_others(office, desk):
    office.edit("sum", "aggregates", components=["share", "c"], method="airline", route="indirect")
    office.edit("index", "composites", inputs=["share", "a"])
    parts = office.adjusted("share") + office.adjusted("c")
    np.testing.assert_allclose(office.adjusted("sum"), parts)
    assert list(desk.adjustment(desk.entry("index")).wait().parameters) == ["A per B", "a"]


def test_the_graph_answers_in_both_directions(office, desk):
    (office.folder / "weights.csv").write_text("date,share,c\n2015-01-01,1,2\n2016-01-01,1,2\n")
    office.edit("sum", "aggregates", components=["share", "c"], weights="weights.csv")
    office.edit("all", "aggregates", components=["sum", "a"])
    office.edit("heat", file="a.csv", regressors=["c"])
    office.edit("c", weather="heat")
    office.edit("a", "inflation", components={"b": {"weight": 1}})
    known = desk.entries()
    assert graph.links(desk, known["sum"]) == [
        Link("weights", office.folder / "weights.csv"),
        Link("input", known["share"]),
        Link("input", known["c"]),
    ]
    assert graph.links(desk, known["a"]) == [Link("item", known["b"])]
    assert {*ids(graph.rests_on(desk, known["all"], deep=False))} == {"sum", "a"}
    assert ids(graph.rests_on(desk, known["sum"])) == ["share", "a", "b", "c", "heat"]
    assert sorted(ids(graph.series_behind(desk, known["all"]))) == ["a", "b", "c"]
    assert ids(graph.users_of(desk, known["heat"])) == ["c", "sum", "all"]
    assert ids(graph.users_of(desk, known["b"], deep=False)) == ["a", "share"]
    assert ids(graph.users_of(desk, known["b"], ("input",))) == ["sum", "all", "share"]


def test_a_faulty_definition_keeps_its_other_links(office, desk):
    office.edit("share", "ratios", regressors=["nowhere"])
    assert ids(graph.users_of(desk, desk.entry("a"))) == ["share"]


def test_a_total_that_another_needs_is_not_archived(desk):
    for title, parts in {"Inner": ["a", "b"], "Outer": ["inner", "c"]}.items():
        defining.add(desk, title, {"title": title, "components": parts}, section="aggregates")
    with pytest.raises(DeseasonError, match="Outer needs this indicator"):
        uploads.archive(desk, "inner")


@pytest.mark.parametrize("titles", [("X", "X (c)", "X"), ("index", "Usual growth", "index")])
def test_no_title_changes_a_composite(office, desk, titles):
    office.edit("index", "composites", inputs=["a", "b", "c"])
    before = office.adjusted("index")
    for name, title in zip("abc", titles, strict=True):
        office.edit(name, title=title)
    assert_unmoved(office.adjusted("index"), before)
    assert "last week stood at" in text_of(draw(create_app(desk).test_client(), "/series/index"))
