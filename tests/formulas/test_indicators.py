"""A formula is a kind like any other."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from analytics.errors import DeseasonError
from analytics.workspace.definitions import defining
from analytics.workspace.editing import combining, reviews, uploads
from analytics.workspace.facade import Workspace
from analytics.workspace.monitor import overview
from dashboard.app import create_app
from dashboard.pages import pages
from tests.dashboard.client import draw, text_of
from tests.workspace.office import Office, assert_unmoved
from tests.workspace.samples import weekly

RAW = {name: weekly(seed) for seed, name in enumerate("abc")}
PEOPLE = "year,people\n" + "".join(f"{2014 + n},{500 + n}\n" for n in range(5))


@pytest.fixture
def office(tmp_path):
    office = Office(tmp_path)
    for name, series in RAW.items():
        series[:-10].to_csv(tmp_path / f"{name}.csv")
        office.edit(name, file=f"{name}.csv", method="airline")
    (tmp_path / "people.csv").write_text(PEOPLE)
    office.edit("people", file="people.csv")
    office.edit("f", "formulas", title="A per B", expression="100 * a / b", method="airline")
    return office


@pytest.fixture
def desk(office):
    with Workspace(office.folder) as workspace:
        yield workspace


def deliver(office):
    for name, series in RAW.items():
        series.to_csv(office.folder / f"{name}.csv")


def test_the_routes_and_their_identities(office, desk):
    assert_allclose(office.adjusted("f"), 100 * office.adjusted("a") / office.adjusted("b"))
    result = desk.adjustment(desk.entry("f"), {"horizon": 5}).wait()
    past, join = result.history, np.multiply if result.transform == "log" else np.add
    assert_allclose(past["original"], (100 * RAW["a"] / RAW["b"])[:-10])
    assert_allclose(
        join(past["adjusted"], join(past["seasonal"], past["calendar"])), past["original"]
    )
    assert result.components["factor"][len(past) :].count() == 5
    both = desk.adjustment(desk.entry("f"), {}, {"route": "both"}).wait().history
    assert_allclose(
        both["discrepancy"],
        office.adjusted("f --route direct").to_numpy() - past["adjusted"],
        atol=1e-6,
    )


@pytest.mark.parametrize("route", ["indirect", "direct"])
def test_a_policy_holds_both_routes_and_its_review_is_kept_to(office, desk, route):
    office.edit("b", policy="partial")
    office.edit("inner", "formulas", expression="b * 2", method="airline")
    office.edit("f", "formulas", policy="current", route=route, expression="a * inner / people")
    first = office.adjusted("f")
    deliver(office)
    office.edit("a", method="mstl")
    assert_unmoved(office.adjusted("f"), first)
    held = {way: office.adjusted(f"f --route {way}") for way in ("direct", "indirect")}
    assert len(held["direct"]) == len(RAW["a"])
    assert reviews.review_job(desk, desk.entry("f")).wait().compared == 10
    promised = reviews.fresh_job(desk, desk.entry("f")).wait().history["adjusted"]
    office.run("decide f --accept")
    assert_allclose(office.adjusted("f"), promised, rtol=1e-6)
    for way, before in held.items():
        assert not np.allclose(office.adjusted(f"f --route {way}"), before, rtol=1e-6, atol=0)


def test_a_renamed_input_moves_nothing_and_another_expression_waits(office, desk):
    office.edit("f", "formulas", policy="current")
    before = office.adjusted("f")
    office.run("release f")
    office.rename("a", "a-1.x")
    office.edit("a-1.x", was="a")
    assert_unmoved(office.adjusted("f"), before)
    office.edit("f", "formulas", expression="100*[a-1.x] / b")
    assert desk.entry("f").waiting is None
    office.edit("f", "formulas", expression="b / c")
    assert desk.entry("f").waiting
    assert_unmoved(office.adjusted("f"), before)
    office.run("decide f --accept")
    assert office.adjusted("f").mean() < 2
    assert_unmoved(office.adjusted(f"f --release {desk.store.releases.of('f')[0].id}"), before)


def test_a_past_date_has_the_data_of_then(office, desk):
    office.run("refresh")
    before, then = office.adjusted("f"), pd.Timestamp.now("UTC").isoformat()
    deliver(office)
    office.run("refresh")
    past = desk.adjustment(desk.entry("f"), {}, {"as_of": then}).wait().history["adjusted"]
    assert_allclose(past, before)


def test_it_is_an_input_of_the_others(office, desk):
    office.edit("sum", "aggregates", components=["f", "c"], method="airline", route="indirect")
    office.edit("index", "composites", inputs=["f", "a"])
    office.edit("rest", "formulas", expression="sum - c")
    assert_allclose(office.adjusted("rest"), office.adjusted("f"))
    assert list(desk.adjustment(desk.entry("index")).wait().parameters) == ["A per B", "a"]
    office.edit("sum", "aggregates", policy="current")
    before = office.adjusted("sum")
    deliver(office)
    assert_unmoved(office.adjusted("sum"), before)


def test_a_circle_is_named(office, desk):
    office.edit("sum", "aggregates", components=["f", "c"])
    office.edit("f", "formulas", expression="sum / a")
    assert "A per B → sum → A per B" in text_of(draw(create_app(desk).test_client(), "/series/f"))
    with pytest.raises(DeseasonError, match="circle"):
        desk.adjustment(desk.entry("sum"))


def test_an_input_is_not_archived(desk):
    defining.add(desk, "Own", {"title": "Own"}, RAW["a"])
    combining.add_formula(desk, "own / people", {"title": "Per head"})
    with pytest.raises(DeseasonError, match="Per head needs this"):
        uploads.archive(desk, "own")


def test_its_pages_and_those_of_an_annual_input(office, desk, monkeypatch):
    monkeypatch.setattr(overview, "_BUDGET_SECONDS", 600)
    assert {row.entry.id: row.problem for row in overview.rows(desk)[0]} == dict.fromkeys(
        "abcf", ""
    )
    client = create_app(desk).test_client()
    folds = "open=why,components,settings,about,ahead,stability"
    for id in ("f", "people"):
        for tab in (n for n, p in pages().items() if p.applies and p.applies(desk, desk.entry(id))):
            reply = draw(client, f"/{tab}/{id}?{folds}")
            assert "notice bad" not in reply.text, (tab, text_of(reply))
    assert "Direct less indirect" in text_of(draw(client, "/series/f?route=both"))
    assert client.get("/download/f.csv").status_code == 200
    office.run("signal f")
    office.run(f"briefing f -o {(office.folder / 'f.pptx').as_posix()}")
    office.run(f"batch catalogue -o {(office.folder / 'out').as_posix()} --workers 1")
    assert_allclose(pd.read_csv(office.folder / "out/f.csv")["adjusted"], office.adjusted("f"))


def test_the_form_draws_the_result_or_gives_the_reason(desk):
    client, page = create_app(desk).test_client(), "/upload?open=combine&make=formula"
    said = text_of(draw(client, f"{page}&of=a,people&ready=head"))
    assert "a / people" in said and "is interpolated" in said and "Make the formula" in said
    reply = draw(client, f"{page}&ready=typed&expression=a/nobody")
    assert '"a/nobody"' in reply.text.replace("\\u002f", "/")
    assert "no indicator" in text_of(reply) and "Make the formula" not in text_of(reply)


@pytest.mark.parametrize("route", ["direct", "indirect"])
def test_a_division_by_zero_leaves_no_adjusted_figure(tmp_path, route):
    office, below = Office(tmp_path), weekly(1)
    below.iloc[100] = 0
    for id, series in (("a", weekly()), ("b", below)):
        series.to_csv(tmp_path / f"{id}.csv")
        office.edit(id, file=f"{id}.csv", method="airline")
    office.edit("f", "formulas", expression="a / b", route=route, method="airline")
    assert np.flatnonzero(office.adjusted("f").isna()).tolist() == [100]
    with Workspace(tmp_path) as desk:
        client = create_app(desk).test_client()
        for address in ("series/f?route=both&open=why,ahead", "diagnostics/f", "boards/own?pick=f"):
            assert '"notice bad"' not in draw(client, f"/{address}").text
