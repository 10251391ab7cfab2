"""Boards: their page, their one table, their slides and feed, and embedding them."""

import io
import json
import threading
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from pptx import Presentation
from werkzeug.serving import make_server

from analytics.adjustment.result import derived
from analytics.errors import DeseasonError
from analytics.monitoring.heat import heat
from analytics.series.frequency import Frequency
from analytics.workspace.boards import choices
from analytics.workspace.facade import Workspace
from dashboard.app import create_app
from dashboard.hosting.configuration import Hosting
from dashboard.pages.boards import cards
from tests.dashboard.client import drawn_whole, text_of
from tests.monitoring import planted
from tests.workspace.office import Office
from tests.workspace.samples import weekly


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    office = Office(tmp_path_factory.mktemp("boards"))
    rise = np.r_[np.linspace(12, 0, 348), np.linspace(0, 25, 16)]
    data = {"up": weekly(0, 7) + rise, "down": weekly(1, 7) - rise, "days": planted.daily(3)}
    data["months"] = weekly(2, 7).resample("MS").mean()
    for id, series in data.items():
        series.to_csv(office.folder / f"{id}.csv")
        office.edit(id, file=f"{id}.csv", title=f"<{id}>", group="Jobs" * (id != "days"))
    office.edit("both", "aggregates", components=["up", "down"], method="airline")
    office.edit("all", "boards", title="All", indicators=[*data, "both", "left"])
    with Workspace(office.folder) as workspace:
        yield workspace


@pytest.fixture(scope="module")
def client(desk):
    return create_app(desk, Hosting(framing=("https://intranet.example",))).test_client()


def table(client, address):
    return pd.read_csv(io.BytesIO(client.get(address).data), index_col="date", parse_dates=True)


def test_heat_is_growth_against_the_series_own_and_is_blind_to_scale_and_trend():
    dates = pd.date_range("2010-01-01", periods=160, freq="MS")
    logs = np.random.default_rng(0).normal(0, 0.01, 160).cumsum()
    logs[-3:] -= [0.03, 0.06, 0.09]

    def of(logs):
        return heat(
            derived(pd.Series(np.exp(logs), dates), Frequency.MONTHLY, ()), Frequency.MONTHLY
        )

    found = of(logs)
    assert found["growth"].iloc[-1] == pytest.approx(100 * np.expm1(logs[-1] - logs[-4]))
    assert found["heat"].iloc[-1] < -3
    assert 0.55 < (found["heat"].abs() < 1).mean() < 0.8
    np.testing.assert_allclose(of(logs + 5 + 0.02 * np.arange(160))["heat"], found["heat"])


def test_a_board_says_what_turned_and_draws_without_plotly(client):
    reply = drawn_whole(client, "/boards/own?pick=up,down")
    assert "1 of 2 is rising and 1 falling. Turned up: <up>. Turned down: <down>." in text_of(reply)
    assert "Graph" not in (sent := json.dumps(reply.json))
    assert "&lt;up&gt;" in sent
    assert "left out: left" in text_of(
        drawn_whole(client, "/boards/all?by=month&show=year&route=indirect")
    )
    assert client.get("/boards/none").status_code == 404


def test_the_table_has_what_each_download_has(client):
    wide = table(client, "/boards/all.csv?by=month&show=period&route=indirect")
    assert list(wide) == ["up", "down", "days", "months", "both", "left"]
    for id in ("up", "days", "months", "both"):
        own = table(
            client, f"/download/{id}.csv?by=month&show=period&route={'indirect' * (id == 'both')}"
        )
        pd.testing.assert_series_equal(
            wide[id].dropna(), own["adjusted"][wide[id].dropna().index], check_names=False
        )
    days = table(client, "/download/days.csv")["adjusted"]
    means = table(client, "/download/days.csv?by=month&how=mean")["adjusted"]
    np.testing.assert_allclose(means, days.resample("MS").mean())
    pd.testing.assert_series_equal(
        table(client, "/boards/all.csv")["days"].dropna(), days, check_names=False
    )
    sheets = pd.read_excel(io.BytesIO(client.get("/boards/all.xlsx").data), None, engine="calamine")
    assert "No longer in the catalogue." in sheets["Source and settings"].to_numpy()


@pytest.mark.parametrize("query", ["by=day", "by=year", "how=median", "show=week", "show=x"])
def test_a_download_refuses_what_it_cannot_apply(client, query):
    assert client.get(f"/download/months.csv?{query}").status_code == 400


def test_pandas_reads_a_board_from_its_address(desk):
    server = make_server("127.0.0.1", 0, create_app(desk))
    threading.Thread(target=server.serve_forever, daemon=True).start()
    try:
        address = f"http://127.0.0.1:{server.port}/boards/all.csv?by=month"
        assert pd.read_csv(address, index_col="date", parse_dates=True)["up"].count() > 80
    finally:
        server.shutdown()


def test_slides_have_the_heat_map_as_a_table_and_the_feed_only_its_own(client, desk):
    slides = Presentation(io.BytesIO(client.get("/boards/own.pptx?pick=up,down").data)).slides
    (found,) = (shape.table for shape in slides[1].shapes if shape.has_table)
    last = [
        float(row.cells[len(found.columns) - 1].text.replace("−", "-"))
        for row in list(found.rows)[1:]
    ]
    assert last[0] > 2 > -2 > last[1]
    Office(desk.folder).run("refresh")
    drawn_whole(client, "/boards/all")
    feed = client.get("/boards/own.atom?pick=up").text
    assert ("series/up" in feed, "series/down" in feed) == (True, False)


def test_only_embedded_pages_can_be_framed_and_they_hold_no_form(client, desk):
    drawn_whole(client, "/boards/all")
    for id in ("up", "all"):
        reply = client.get(f"/embed/{id}")
        assert reply.headers["Content-Security-Policy"].endswith(
            "ancestors https://intranet.example"
        )
        assert "<svg" in reply.text
        assert not any(tag in reply.text for tag in ("<form", "<script", "<up>"))
    assert client.get("/boards/all").headers["Content-Security-Policy"].endswith("ancestors 'none'")
    private = create_app(desk, Hosting(False, password="x", private=True)).test_client()
    assert private.get("/embed/up", headers={"Accept": "text/html"}).status_code == 401


def test_briefings_become_boards_which_keep_their_address(client, desk):
    desk.store.preferences.set("briefings", {"Monday meeting": ["down", "up"]})
    assert client.get("/?briefing=1&name=Monday+meeting").location == "/boards/monday_meeting"
    at = {"at": "/boards/monday_meeting?pick=up,down"}
    client.post("/action/save_board", query_string=at, data={"title": "Tuesday"})
    assert choices.lookup(desk, "monday_meeting").indicators == ("up", "down")
    with pytest.raises(DeseasonError, match="already"):
        choices.save(desk, "tuesday", ["up"])
    client.post("/action/delete_board", query_string=at)
    assert list(choices.boards(desk)) == ["all"]


def test_a_batch_writes_a_board_as_one_table(client, desk, tmp_path):
    Office(desk.folder).run(f"batch all -o {tmp_path} --workers 1 --table {tmp_path}/wide.csv")
    written = pd.read_csv(tmp_path / "wide.csv", index_col="date", parse_dates=True)
    pd.testing.assert_frame_equal(written, table(client, "/boards/all.csv").drop(columns="left"))


def test_a_count_of_directions_starts_with_one_that_occurs():
    def said(*ways):
        return cards.ways(SimpleNamespace(signal=SimpleNamespace(direction=w)) for w in ways)[1]

    assert said("falling", "falling") == "2 of 2 are falling and none rising"
    assert said("unclear", "rising") == "1 of 2 is rising and none falling"
