"""What the Diagnostics page tells each visitor to do."""

import re
from urllib.parse import parse_qsl, urlsplit

import pytest

import analytics
from analytics.diagnostics.verdict import Diagnosis, Repair
from analytics.workspace.facade import Workspace
from dashboard import frame
from dashboard.pages.diagnostics import advice
from dashboard.pages.series.drafts import draft_of
from dashboard.view import View, Visitor
from tests import references as ref
from tests.adjustment.test_kinds import combined, prices, rebased, year_to_date
from tests.dashboard.client import text_of


@pytest.fixture(scope="module")
def view(tmp_path_factory):
    folder = tmp_path_factory.mktemp("advice")
    data = {"fine": prices(), "rebased": rebased(), "combined": combined()}
    data["summed"] = year_to_date("monthly")
    for id, series in data.items():
        series.rename("value").to_csv(folder / f"{id}.csv", index_label="date")
    entries = (f'[series.{id}]\nfile = "{id}.csv"\nmethod = "airline"' for id in data)
    (folder / "catalogue.toml").write_text("\n".join(entries))
    with Workspace(folder) as workspace:
        yield lambda id, editor=False, page="diagnostics", **query: View(
            workspace, Visitor("me", editor), page, id, query
        )


def links(content):
    found = re.findall(r"'href': '([^']*)',[^{}]*?'children': '([^']*)'", str(content))
    return {text: href for href, text in found}


def opening(view, *repairs, verdict="uncertain"):
    noise = {"irregular_sd": {"units": 1.0, "percent": 1.0}}
    diagnosis = Diagnosis(verdict, ("Odd.",) * len(repairs), noise, repairs)
    return advice.opening(view, diagnosis, view.adjustment())


@pytest.mark.parametrize(
    ("verdict", "words"),
    [
        ("good", "read its range and caveats"),
        ("uncertain", "several months"),
        ("poor", "Do not quote"),
    ],
)
def test_each_verdict_says_what_to_do(view, verdict, words):
    assert words in text_of(opening(view("fine"), Repair(), verdict=verdict))


def test_the_tests_are_folded_away(view):
    frame.draw(shown := view("fine"))
    assert not shown.downloads and not shown.problems


@pytest.mark.parametrize(
    ("id", "query"),
    [("summed", {}), ("combined", {}), ("rebased", {}), ("fine", {"cycles": "none"})],
)
def test_the_change_that_is_offered_mends_the_figures(view, id, query):
    drawn = frame.draw(view(id, **query))
    assert "should not be relied on" in text_of(drawn)
    href = links(drawn)["Preview this change"]
    assert urlsplit(href).path == f"/series/{id}"
    mended = draft_of(view(id, **dict(parse_qsl(urlsplit(href).query))))
    assert "show no season or calendar" in text_of(frame.draw(mended))


def test_a_break_is_added_to_the_outliers_that_there_are(view):
    found = links(opening(view("fine", add="LS:2014-01-01"), Repair("add_outliers", "2016-03-01")))
    assert found["Preview this change"].endswith("try_add=LS:2014-01-01,SO:2016-03-01")


def test_readers_get_only_the_links_that_they_can_use(view):
    repairs = Repair("crisis"), Repair("data"), Repair("method")
    for_all = {"Choose a later start", "Choose another method"}
    assert set(links(opening(view("fine"), *repairs))) == for_all
    assert set(links(opening(view("fine", True), *repairs))) == for_all | {"Declare a crisis"}
    assert "Ask an editor" in text_of(opening(view("fine"), *repairs))


@pytest.mark.parametrize("method", ["auto", "dsa", "airline"])
def test_advice_on_a_poor_result_never_goes_in_a_circle(shared, method):
    notes = ref.table("test-only/recent/ar_banknotes_daily.csv").iloc[:, 0]
    found = analytics.diagnose(analytics.adjust(notes, calendar="AR", method=method))
    to = {repair.value for repair in found.repairs if repair.setting == "method"}
    assert found.verdict == "poor" and found.repairs[0].setting
    assert to == (set() if method == "auto" else {"structural"})
