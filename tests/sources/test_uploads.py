"""The page Your data: from a dropped file to an indicator of the catalogue."""

import io

import pandas as pd
import pytest

from analytics.store.database import now
from analytics.workspace.editing import uploads
from analytics.workspace.facade import Workspace
from dashboard.app import create_app
from tests.dashboard.client import draw, text_of
from tests.monitoring import planted

SERIES = planted.weekly(4).round(2).rename("rides")


@pytest.fixture
def app(tmp_path):
    with Workspace(planted.catalogue(tmp_path)) as workspace:
        yield create_app(workspace)


def act(client, name, at="/upload", **fields):
    return client.post(f"/action/{name}", query_string={"at": at}, data=fields).get_json()


def drop(client, *texts):
    files = [(io.BytesIO(text.encode()), f"file{n}.csv") for n, text in enumerate(texts)]
    return act(client, "upload", file=files)["goto"]


def opened(client, *texts):
    return act(client, "open_upload", drop(client, *texts), calendar="US", title="Rides")["goto"]


def original(client, page):
    reply = client.get(page.replace("/series/", "/download/") + ".csv")
    return pd.read_csv(io.BytesIO(reply.data))["original"].tolist()


def test_an_upload_is_private_until_it_is_saved(app):
    mine, other = app.test_client(), app.test_client()
    preview = drop(mine, SERIES.to_csv())
    assert "1 weekly series" in text_of(draw(mine, preview))
    assert "not yours" in text_of(draw(other, preview))
    page = opened(mine, SERIES.to_csv())
    assert original(mine, page) == SERIES.tolist()
    assert other.get(page.replace("/series/", "/download/") + ".csv").status_code == 404
    assert other.get("/api/series").get_json() == []

    saved = act(mine, "save_upload", page, title="Station entries")["goto"]
    assert [each["title"] for each in other.get("/api/series").get_json()] == ["Station entries"]
    assert original(other, saved) == SERIES.tolist()


def test_a_later_upload_brings_a_saved_one_up_to_date_unless_it_is_rescaled(app):
    client = app.test_client()
    saved = act(client, "save_upload", opened(client, SERIES[:-5].to_csv()))["goto"]
    wrong = act(client, "save_upload", opened(client, (1000 * SERIES).to_csv()), target="rides")
    assert "rescaled" in wrong["error"]
    act(client, "save_upload", opened(client, SERIES[-20:].to_csv()), target="rides")
    assert original(client, saved) == SERIES.tolist()


def test_a_doubt_is_settled_by_a_control(app):
    client = app.test_client()
    text = "date;x\n" + "".join(f"{d:%d.%m.%Y};{v / 50:.3f}\n" for d, v in SERIES.items())
    preview = drop(client, text)
    page = text_of(draw(client, preview))
    assert "needs one answer" in page
    assert "--decimal" not in page
    goto = act(client, "open_upload", f"{preview}&decimal=comma")["goto"]
    assert original(client, goto)[0] == round(20 * SERIES.iloc[0])


def test_overlapping_downloads_are_linked(app):
    client = app.test_client()
    page = opened(client, (2 * SERIES[:150]).to_csv(), SERIES[120:].to_csv())
    assert original(client, page) == pytest.approx(SERIES.tolist())


def test_a_total_and_its_parts(app):
    client = app.test_client()
    parts = pd.DataFrame({"north": SERIES, "south": planted.weekly(4, seed=1)})
    goto = act(client, "open_upload", drop(client, parts.to_csv()), total="1")["goto"]
    page = goto.replace("/aggregates/", "/series/")
    assert original(client, page) == pytest.approx(parts.sum(axis=1).tolist())
    saved = act(client, "save_upload", page, title="Both")["goto"]
    assert original(app.test_client(), saved) == pytest.approx(parts.sum(axis=1).tolist())


def test_unsaved_uploads_expire(app, monkeypatch):
    client, workspace = app.test_client(), app.config["WORKSPACE"]
    saved = act(client, "save_upload", opened(client, SERIES.to_csv()))["goto"]
    page = opened(client, SERIES.to_csv())
    monkeypatch.setattr(uploads, "now", lambda: now() + pd.Timedelta(days=8))
    uploads.expire(workspace)
    assert "no indicator" in text_of(draw(client, page))
    assert original(client, saved) == SERIES.tolist()


def test_a_provider_s_series_is_added_by_its_id_or_not_at_all(app, provider):
    client = app.test_client()
    assert "404" in act(client, "add_series", provider="fred", id="TYPO")["error"]
    assert client.get("/api/series").get_json() == []
    provider.answer = lambda request: SERIES.to_csv()
    page = act(client, "add_series", provider="fred", id="RIDES", calendar="US")["goto"]
    assert original(client, page) == SERIES.tolist()
