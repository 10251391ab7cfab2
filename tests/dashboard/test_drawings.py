import json
import random
from itertools import pairwise
from urllib.parse import urlencode

import pytest

from analytics.workspace.facade import Workspace
from dashboard import frame
from dashboard.app import create_app
from dashboard.hosting.configuration import Hosting
from dashboard.pages.series import page
from tests.dashboard.client import draw, drawing, drawn_whole, text_of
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


def test_a_page_from_kept_parts_is_the_page_drawn_afresh(tmp_path):
    workspace, chance = Workspace(catalogue_in(tmp_path)), random.Random(0)
    client = create_app(workspace).test_client()
    choices = {
        "by": ["month", "quarter"],
        "show": ["period", "year"],
        "how": ["sum"],
        "from": ["2017-01-01", "2017-1"],
        "to": ["2018-06-30", "2019-02-01", "1990-01-01"],
        "hide": ["raw", "none"],
        "transform": ["none"],
        "open": ["why", "about"],
    }
    queries = [
        {name: chance.choice(values) for name, values in choices.items() if chance.random() < 0.3}
        for _ in range(40)
    ]
    addresses = [f"/series/rides?{urlencode(query)}" for query in queries]
    addresses += ["/", "/?sort=name", "/?since=31"]
    for address in ("/series/rides", "/series/rides?transform=none", "/"):
        drawn_whole(client, address)
    from_parts = [drawn_whole(client, address).json for address in addresses]
    fresh = create_app(workspace).test_client()
    for address, kept in zip(addresses, from_parts, strict=True):
        workspace.kept.pop("parts", None)
        assert drawn_whole(fresh, address).json == kept, address


def test_a_zoom_draws_the_sentence_again_only_if_it_moves_the_end(server, monkeypatch):
    said, opening = [], page.opening
    monkeypatch.setattr(page, "opening", lambda *given: said.append(1) or opening(*given))
    for query in ("", "from=2017-01-01", "range=all", "to=2018-01-01"):
        draw(server.test_client(), f"/series/rides?{query}")
    assert len(said) == 2


def test_only_a_pull_with_news_has_pages_drawn_again(tmp_path):
    store, stamps = Workspace(tmp_path).store, []
    for write in (
        *[lambda: store.vintages.save("x", weekly())] * 2,
        *[lambda: store.vintages.fail("x", "No answer.")] * 2,
        lambda: store.vintages.save("x", weekly()),
        lambda: store.vintages.save("x", weekly() + 1),
    ):
        write()
        stamps.append(store.stamp())
    assert [after - before for before, after in pairwise(stamps)] == [0, 1, 0, 1, 1]
    with store.writing():
        store.vintages.save("x", weekly() + 1)
        store.vintages.save("y", weekly())
    assert store.stamp() == stamps[-1] + 1
