import json

import pytest

from analytics.workspace.facade import Workspace
from dashboard import frame
from dashboard.app import create_app
from dashboard.hosting.configuration import Hosting
from tests.dashboard.client import draw, drawing, text_of
from tests.workspace.samples import catalogue_in, weekly


@pytest.fixture
def server(tmp_path):
    return create_app(Workspace(catalogue_in(tmp_path)), Hosting(personal=False, password="pw"))


@pytest.fixture
def drawn(monkeypatch):
    views, draw_frame = [], frame.draw
    monkeypatch.setattr(frame, "draw", lambda view, n: views.append(view) or draw_frame(view, n))
    return views


def test_readers_of_one_link_share_a_drawing_but_each_gets_their_own_number(server, drawn):
    windows = []
    for number in (3, 8):
        body = drawing("/series/rides?by=month")
        body["inputs"][0]["value"]["drawing"] = number
        reply = server.test_client().post("/_dash-update-component", json=body)
        windows.append(json.loads(reply.data)["response"]["window"]["children"]["props"])
        assert windows[-1].pop("data-drawing") == number
    assert (len(drawn), windows[0]) == (1, windows[1])


def test_an_editors_page_is_not_shown_to_a_visitor(server):
    client = server.test_client()
    assert "Release these" in text_of(draw(client, "/releases/rides", auth=("Ana", "pw")))
    assert "Release these" not in text_of(draw(client, "/releases/rides"))


def test_new_data_show_at_once(server, tmp_path):
    client = server.test_client()
    assert "Data to 21 December 2019" in text_of(draw(client, "/series/rides"))
    weekly(years=6).to_csv(tmp_path / "rides.csv")
    assert "Data to 19 December 2020" in text_of(draw(client, "/series/rides"))


def test_a_page_with_a_refusal_is_not_kept(server, drawn):
    for _ in range(2):
        draw(server.test_client(), "/series/rides?calendar=XX")
    assert len(drawn) == 2
