"""The page, drawn without a browser."""

import io
import re

import numpy as np
import pytest
from werkzeug.datastructures import FileStorage, MultiDict

from analytics import DeseasonError
from analytics.workspace.editing import uploads
from analytics.workspace.facade import Workspace
from analytics.workspace.series import saved_settings
from dashboard import frame
from dashboard.pages.aggregates import PAGE
from dashboard.view import Submission, View, Visitor
from tests.aggregates import test_volumes as volumes
from tests.aggregates.simulated import seasonal_frame, write_catalogue, yearly_weights
from tests.dashboard.client import text_of

FOLDS = "findings,distance,reconciled,opposite,revisions,calendar,gap,linkings,models,definition"


@pytest.fixture
def view(folder):
    with Workspace(folder) as workspace:
        yield lambda id, page="aggregates", **query: View(
            workspace, Visitor("visitor", editor=False), page, id, query
        )


def drawn(view):
    text = text_of(frame.draw(view))
    assert not view.problems
    return text


def upload(view, data, **table):
    table |= {"title": "Mine", "options": {"uploaded": True, "total": None}}
    return uploads.keep(view(None).workspace, "visitor", data, table, "aggregates").id


@pytest.mark.parametrize("query", [{}, {"part": "g", "show": "period", "benchmark": "1"}])
def test_every_part_is_drawn_and_can_be_downloaded(view, query):
    shown = view("index", open=FOLDS, **query)
    text = drawn(shown)
    assert "In Q4 2015, " in text and "Use the " in text and "Revision of growth" in text
    charts = {"routes", "discrepancy", "distance", "contributions", "tree", "reconciled"}
    assert charts | {"revisions", "calendar", "linkings"} <= set(shown.downloads)
    assert ("gap" in shown.downloads) == (not query)


@pytest.mark.parametrize(
    ("route", "columns"),
    [
        ("direct", ["direct"]),
        ("indirect", ["indirect"]),
        ("", ["direct", "indirect", "discrepancy"]),
    ],
)
def test_the_toggle_chooses_what_is_shown(view, route, columns):
    drawn(shown := view("all", route=route))
    assert list(shown.downloads["routes"].table) == ["original", *columns]


@pytest.mark.parametrize("page", ["series", "diagnostics", "releases"])
@pytest.mark.parametrize("route", ["indirect", "both"])
def test_the_other_tabs_take_either_route(view, page, route):
    assert "Everything" in drawn(view("all", page, route=route))


@pytest.mark.parametrize(
    "data",
    [
        seasonal_frame("ab", n=14),
        seasonal_frame("ab") - 300,
        seasonal_frame("ab").assign(b=0.0),
        seasonal_frame("ab") * 0 + 5,
        seasonal_frame("ab", n=24 * 30, freq="h", period=24).tz_localize("Asia/Kolkata"),
    ],
    ids=["short", "negative", "empty part", "flat", "hourly"],
)
def test_awkward_uploads(view, data):
    shown = view(upload(view, data), open=FOLDS.replace("revisions,", ""), spread="variance")
    assert "What to do: Use the " in drawn(shown)
    assert np.isfinite(shown.downloads["all-reconciled"].table).all(axis=None)


def test_an_upload_gets_groups_weights_and_a_chain(view):
    data = seasonal_frame()
    id, weights = upload(view, data, method="airline"), yearly_weights(data)

    def act(name, id, files=None, **fields):
        sent = Submission(MultiDict(fields), MultiDict(files))
        return PAGE.actions[name].run(view(id), sent).goto.split("/")[-1].partition("?")[0]

    def file(table):
        return {"file": FileStorage(io.BytesIO(table.to_csv(index_label="date").encode()))}

    with pytest.raises(DeseasonError, match="The weight of c is missing"):
        act("weigh_total", id, file(weights[["a", "b"]]))
    id = act("weigh_total", id, file(weights))
    id = act("define_total", id, groups="first = a, b", chain="december")
    drawn(shown := view(id, open=FOLDS))
    assert shown.downloads["tree"].table["title"].tolist() == ["Mine", "first", "a", "b", "c"]
    total = shown.workspace.series(shown.entry)
    growth = data.loc["2015-04-01"] / data.loc["2014-10-01"] @ weights.loc[2015]
    assert total["2015-04-01"] / total["2014-10-01"] == pytest.approx(
        growth / weights.loc[2015].sum()
    )

    kept = view(uploads.save(shown.workspace, shown.entry, {}))
    assert kept.workspace.series(kept.entry).tolist() == total.tolist()
    with pytest.raises(DeseasonError, match="Only a total that you uploaded"):
        act("weigh_total", kept.id, remove="1")


@pytest.mark.parametrize("form", ["years down", "years across", "published"])
def test_an_upload_is_chained_by_weights_that_lack_its_first_year(view, form):
    yearly = volumes.YEARLY
    table = {"years down": yearly, "years across": yearly.T, "published": volumes.published()}[form]
    file = FileStorage(io.BytesIO(table.to_csv().encode()))
    sent = Submission(MultiDict(), MultiDict({"file": file}))
    done = PAGE.actions["weigh_total"].run(view(upload(view, volumes.VOLUMES)), sent)
    shown = view(done.goto.split("/")[-1].partition("?")[0])
    total = shown.workspace.series(shown.entry)
    assert total["2015-04-01"] == pytest.approx(volumes.VOLUMES.loc["2015-04-01"].sum())


def test_the_opening_is_plain_and_only_editors_are_offered_the_switch(view, tmp_path):
    text = drawn(shown := view("index"))
    assert "part by part" in text and "p =" not in text and "distance" not in shown.downloads
    advised = re.search(r"What to do: Use the (\w+)", text)[1]
    other = "direct" if advised == "indirect" else "indirect"
    with Workspace(write_catalogue(tmp_path)) as workspace:

        def seen(editor):
            return drawn(View(workspace, Visitor("me", editor), "aggregates", "index"))

        button = f"Publish the {advised} adjustment"
        saved_settings.choose_route(workspace, workspace.entry("index"), other, "Ann")
        assert button in seen(True)
        assert button not in seen(False) and "Ask an editor to switch" in seen(False)
        saved_settings.choose_route(workspace, workspace.entry("index"), advised, "Ann")
        assert button not in seen(True) and "no need to switch" in seen(True)
