"""A store that is deleted, full or backed up, and a clock that is wrong."""

import sqlite3
from contextlib import closing

import pandas as pd
import pytest

from analytics.errors import DeseasonError
from analytics.store import database
from analytics.workspace.definitions import defining
from analytics.workspace.editing import history, uploads
from analytics.workspace.facade import Workspace, back_up
from analytics.workspace.monitor import overview
from analytics.workspace.series import deliveries
from dashboard.app import create_app
from tests.dashboard.client import draw, text_of
from tests.workspace.office import Office
from tests.workspace.samples import catalogue_in, weekly


@pytest.fixture
def desk(tmp_path):
    (folder := tmp_path / "own").mkdir()
    with Workspace(catalogue_in(folder, policy="current")) as workspace:
        yield workspace


def test_a_deleted_store_is_noticed_and_rescued(desk):
    client = create_app(desk).test_client()
    defining.describe(desk, desk.entry("rides"), {"title": "Kept"})
    (desk.folder / "store.db").unlink()
    assert client.get("/healthz").status_code == 503
    for each in (desk, Workspace(desk.folder)):
        with pytest.raises(DeseasonError, match=r"is missing.*store.rescued.db"):
            each.entries()
    for log in desk.folder.glob("store.db*"):
        log.unlink()
    (desk.folder / "store.rescued.db").rename(desk.folder / "store.db")
    assert Workspace(desk.folder).entry("rides").title == "Kept"
    with pytest.raises(DeseasonError, match="was replaced"):
        desk.entries()


def test_a_full_disk_leaves_the_last_good_figures(desk):
    client = create_app(desk).test_client()
    before = client.get("/download/rides.csv").data
    desk.store.rows("PRAGMA query_only = ON")
    weekly(years=6).to_csv(desk.folder / "rides.csv")
    Office(desk.folder).edit("rides", title="Other")
    assert client.get("/download/rides.csv").data == before
    assert client.get("/feed.atom").status_code == 200
    assert "keeps the last good data" in text_of(draw(client, "/series/rides"))
    assert client.get("/healthz").json["status"] == "degraded"
    desk.store.rows("PRAGMA query_only = OFF")
    assert len(desk.series(desk.entry("rides"))) == 312
    assert client.get("/healthz").json["status"] == "ok"


@pytest.mark.parametrize("show", ["decide rides --accept", "batch catalogue -o {}/out", None])
def test_held_factors_are_stored_however_they_were_shown(desk, tmp_path, show):
    if show:
        Office(desk.folder).run(show.format(tmp_path))
    else:
        with Workspace(desk.folder, workers=1) as served:
            while overview.rows(served)[0][0].quote is None:
                served.jobs.scheduler.wait_for_change(0.2)
    assert desk.store.estimates.estimate(desk.store.estimates.last_anchor("rides"))


def test_undo_follows_the_order_of_events_and_not_the_clock(desk, monkeypatch):
    entry = defining.add(desk, "Own", {"title": "Own"}, weekly()[:100])
    deliveries.deliver(desk, entry, weekly()[:139], "")
    monkeypatch.setattr(database, "now", lambda: pd.Timestamp("2001-01-01", tz="UTC"))
    deliveries.deliver(desk, entry, weekly()[:140], "")
    history.undo(desk, history.changes(desk)[0].id)
    assert len(desk.series(entry)) == 139


@pytest.mark.parametrize("home", ["store", "file"])
def test_undoing_a_new_title_leaves_an_archived_indicator_archived(desk, home):
    own = home == "store"
    entry = defining.add(desk, "Own", {"title": "Own"}, weekly()) if own else desk.entry("rides")
    defining.describe(desk, entry, {"title": "New"})
    renamed = history.changes(desk)[0].id
    uploads.archive(desk, entry.id)
    history.undo(desk, renamed)
    assert [each.title for each in defining.archived(desk)] == [entry.title]


def test_visitors_cannot_use_up_the_room_of_editors_or_get_into_backups(
    desk, tmp_path, monkeypatch
):
    monkeypatch.setattr(uploads, "BYTES_IN_ALL", 50_000)
    uploads.receive(desk, "one", [("a.csv", b"a private figure")])
    with pytest.raises(DeseasonError, match="no room"):
        uploads.receive(desk, "two", [("b.csv", b"1")])
    uploads.receive(desk, "editor", [("b.csv", b"1")], editor=True)
    (killed := tmp_path / ".deseason-backup-killed").mkdir()
    (killed / "lock").touch()
    back_up(desk.folder, tmp_path / "copy")
    assert b"a private figure" not in (tmp_path / "copy/store.db").read_bytes()
    assert sorted(each.name for each in tmp_path.iterdir()) == ["copy", "own"]
    with closing(sqlite3.connect(desk.folder / "store.db")) as live:
        assert live.execute("SELECT count(*) FROM files").fetchone() == (2,)


def test_control_characters_do_not_reach_the_terminal(desk):
    defining.describe(desk, desk.entry("rides"), {"title": "A\x1b[2J\x07B"}, "C\x9bD")
    printed = Office(desk.folder).run("changes").stdout
    assert "A [2J B" in printed
    assert all(line.isprintable() for line in printed.splitlines())


def test_an_address_below_the_icon_is_not_found(desk):
    assert create_app(desk).test_client().get("/_favicon.ico/x").status_code == 404


def test_a_browser_is_shown_what_would_move_before_it_does(desk):
    client, title = create_app(desk).test_client(), desk.entry("rides").title
    fields = {"policy": "current", "start": "2018-03-01", "end": "2018-09-01"}

    def post(shown):
        at = {"at": "/releases/rides?editing=v0", "previewed": shown}
        return client.post("/action/save_policy", query_string=at, data=fields).json

    asked = post("")
    assert [(name, "earlier moved" in text) for name, text in asked["preview"]] == [(title, True)]
    assert not desk.store.definitions.settings("rides")
    assert post(asked["state"])["message"] == "The policy is saved."
