"""Vintages, the screening of replies, and refreshes that are killed."""

import multiprocessing
import os
import random
import signal
import sqlite3
import threading
import time

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

from analytics.catalogue.document import bundled_catalogue
from analytics.errors import DeseasonError
from analytics.store.database import Database
from analytics.store.vintages import Vintages
from analytics.workspace.base.exports import export
from analytics.workspace.definitions import defining
from analytics.workspace.facade import Workspace
from analytics.workspace.monitor import refresh, schedule
from analytics.workspace.series import deliveries, raw_data
from dashboard.cli import main
from tests.sources.loopback import Answer

DAYS = pd.date_range("2020-01-01", periods=120, name="date")
GOOD = pd.Series(1000.0 + np.arange(120) % 7, DAYS, name="x")


def workspace_with(folder, source):
    (folder / "catalogue.toml").write_text(f"[series.x]\n{source}\n")
    return Workspace(folder)


@pytest.fixture
def live(tmp_path, provider):
    """A workspace that has pulled the first 100 days."""
    with workspace_with(tmp_path, 'provider = "fred"\nid = "X"') as workspace:
        provider.answer = lambda request: GOOD[:100].to_csv()
        refresh.refresh(workspace)
        yield workspace


def values(workspace, id="x", as_of=None):
    return raw_data.observations(workspace, workspace.entry(id), as_of).tolist()


@given(st.lists(st.dictionaries(st.integers(0, 9), st.sampled_from([0.0, 0.1, -7.0])), max_size=6))
def test_every_vintage_reads_back_and_only_changes_are_stored(tmp_path_factory, vintages):
    store = Vintages(Database(tmp_path_factory.mktemp("store") / "store.db"))
    hours = pd.date_range("2021-10-31", periods=10, freq="h", tz="Europe/Berlin")
    start, changes = pd.Timestamp("2022-01-01", tz="UTC"), 0
    for day, (before, vintage) in enumerate(zip([{}, *vintages], vintages, strict=False)):
        series = pd.Series(list(vintage.values()), hours[list(vintage)], dtype=float)
        store.save("x", series, at=start + pd.Timedelta(days=day))
        changes += sum(before.get(hour) != vintage.get(hour) for hour in range(10))
    for day, vintage in enumerate(vintages):
        read = store.read("x", store.vintage("x", start + pd.Timedelta(days=day, hours=1)))
        assert list(read.items()) == [(hours[h], value) for h, value in sorted(vintage.items())]
    assert store.database.row("SELECT count(*) FROM observations")[0] == changes


def test_new_and_revised_values_and_the_past(live, provider):
    first = live.store.vintages.vintage("x")
    newer = GOOD.copy()
    newer.iloc[98] += 3
    provider.answer = lambda request: newer.to_csv()
    stamp = live.stamp()
    pull = refresh.refresh(live)["x"]
    assert (pull.added, pull.revised) == (20, 1)
    assert live.stamp() != stamp
    assert values(live) == newer.tolist()
    assert values(live, as_of=first.at.isoformat()) == GOOD[:100].tolist()
    assert (
        len(live.adjustment(live.entry("x"), {}, {"as_of": first.at.isoformat()}).wait().history)
        == 100
    )
    with pytest.raises(DeseasonError, match="no vintage"):
        values(live, as_of="2001-01-01")


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        (Answer(status=500), "HTTP 500"),
        ("date,x\n", "No numbers"),
        (GOOD[:60].to_csv(), "cut short"),
        (GOOD.drop(DAYS[20:60]).to_csv(), "cut short"),
        (GOOD.to_csv()[:-5], "last number"),
        ((GOOD * 1000).to_csv(), "1,000 times"),
        ((GOOD * 0).to_csv(), "rescaled"),
        (GOOD.where(DAYS[100] > DAYS, GOOD / 1000).to_csv(), "rescaled"),
        (GOOD.where(DAYS[20] < DAYS, GOOD * 1000).to_csv(), "rescaled"),
        ((GOOD[50:] * 0.8).to_csv(), "another scale"),
        (GOOD[::7].to_csv(), "weekly"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 20 else "",
)
def test_a_bad_reply_never_replaces_good_data(live, provider, reply, cause):
    provider.answer = lambda request: reply
    pull = refresh.refresh(live)["x"]
    assert pull.failed
    assert cause in pull.message
    assert values(live) == GOOD[:100].tolist()


@pytest.mark.parametrize(
    "reply", [GOOD * 0.8, GOOD.where(DAYS[100] > DAYS, GOOD * 25)], ids=["rebased", "crisis"]
)
def test_a_new_base_year_and_a_crisis_are_accepted(live, provider, reply):
    provider.answer = lambda request: reply.to_csv()
    refresh.refresh(live)
    assert values(live) == reply.tolist()


def test_a_server_that_keeps_only_recent_days_loses_no_history(live, provider):
    provider.answer = lambda request: GOOD[70:].to_csv()
    refresh.refresh(live)
    assert values(live) == GOOD.tolist()


def test_pulls_are_incremental_until_the_base_changes(tmp_path, provider):
    months = pd.date_range("2000-01-01", periods=240, freq="MS", name="TIME_PERIOD")
    index = pd.Series(100.0 + np.arange(240), months, name="OBS_VALUE")
    provider.answer = lambda request: index[request.query.get("startPeriod") :].to_csv()
    with workspace_with(tmp_path, 'provider = "ecb"\nid = "A.B"') as workspace:
        for _ in range(2):
            deliveries.pull(workspace, workspace.entry("x"))
        index *= 0.75
        deliveries.pull(workspace, workspace.entry("x"))
        assert values(workspace) == index.tolist()
    assert [r.query.get("startPeriod") for r in provider.requests] == [None, "2014", "2014", None]


def test_the_command_reports_and_force_accepts(live, provider):
    provider.answer = lambda request: (GOOD * 1000).to_csv()
    where = ["--workspace", str(live.folder)]
    refused = CliRunner().invoke(main, ["refresh", *where])
    assert refused.exit_code == 1
    assert "deseason refresh x --force" in refused.stderr
    assert CliRunner().invoke(main, ["refresh", "x", "--force", *where]).exit_code == 0
    assert values(live)[0] == 10**6
    assert CliRunner().invoke(main, ["refresh", "y", *where]).exit_code == 2


def test_a_refreshed_file_is_followed_and_screened(tmp_path):
    file = tmp_path / "x.csv"
    GOOD[:100].to_csv(file)
    with workspace_with(tmp_path, 'file = "x.csv"') as workspace:
        refresh.refresh(workspace)
        GOOD.to_csv(file)
        assert values(workspace) == GOOD.tolist()
        file.write_text("")
        assert values(workspace) == GOOD.tolist()
        assert "empty" in raw_data.last_pull(workspace, workspace.entry("x")).message


def test_another_id_is_another_series(live):
    (live.folder / "catalogue.toml").write_text('[series.x]\nprovider = "fred"\nid = "OTHER"\n')
    assert not live.has_data(live.entry("x"))


def test_bundled_samples_extend_in_their_own_units(tmp_path, provider):
    with Workspace(tmp_path) as workspace:
        assert workspace.catalogue.path == bundled_catalogue()
        gasoline, toll = workspace.entry("us_gasoline"), workspace.entry("de_truck_toll")
        sample = workspace.series(gasoline)
        later = pd.Series(9123.0, pd.date_range(sample.index[-1], periods=4, freq="7D")[1:])
        barrels = pd.concat([(sample * 1000).round(), later]).to_frame("WGFUPUS2")
        provider.answer = lambda request: export(barrels, "xlsx")
        pull = deliveries.pull(workspace, gasoline)
        assert (pull.added, pull.revised) == (3, 0)
        assert workspace.series(gasoline).iloc[-1] == 9.123
        assert not workspace.has_data(toll)
        live = {entry.id for entry in refresh.sources(workspace)}
    assert live >= {"de_truck_toll", "de_load", "us_initial_claims", "us_cpi", "ea_hicp"}


def test_a_series_added_by_its_id(live, provider):
    id = defining.add_from_provider(live, "fred", "Y", calendar="US")
    refresh.refresh(live, [id])
    assert (live.entry(id).spec.calendar, len(values(live, id))) == ("US", 100)
    for name in ("url", "file"):
        with pytest.raises(DeseasonError, match="no provider"):
            defining.add_from_provider(live, name, provider.url)


def test_of_two_schedules_one_pulls_and_the_other_takes_over(live, monkeypatch):
    pulled, event = [], threading.Event()
    monkeypatch.setattr(refresh, "refresh", lambda *_, **__: (pulled.append(1), event.set()))
    first = schedule.start_schedule(live, "1h")
    assert event.wait(60)
    event.clear()
    second = schedule.start_schedule(live, "1s")
    assert not event.wait(1.2)
    first.set()
    assert event.wait(60)
    second.set()


def test_a_newer_or_damaged_store_is_refused(tmp_path):
    with sqlite3.connect(tmp_path / "new.db") as connection:
        connection.execute("PRAGMA user_version = 99")
    (tmp_path / "bad.db").write_bytes(b"junk" * 500)
    for name, cause in {"new.db": "Upgrade", "bad.db": "backup"}.items():
        with pytest.raises(DeseasonError, match=cause):
            Database(tmp_path / name).stamp()


def vintage_number(number):
    """Every value of it differs from those of the vintage before."""
    return pd.Series(1e6 + number, pd.date_range("2000-01-01", periods=3000 + number, name="date"))


def refresh_for_ever(folder, pipe):
    workspace = Workspace(folder)
    # The kills are to fall on the store, and not on the adjustment that follows a pull.
    refresh.publishing.adjustment = lambda *_, **__: None
    while True:
        pipe.send(refresh.refresh(workspace)["x"].id)


def test_fifty_kills_lose_and_corrupt_nothing(tmp_path, provider):
    provider.answer = lambda request: export(vintage_number(len(provider.requests)).to_frame("x"))
    context, chance = multiprocessing.get_context("forkserver"), random.Random(5)
    context.set_forkserver_preload([__name__, "analytics.sources.providers.http", "httpcore"])
    confirmed, length = [], None
    with workspace_with(tmp_path, 'provider = "fred"\nid = "X"') as workspace:
        # The server's children would not see the variables that point them at loopback.
        with (tmp_path / "catalogue.toml").open("a") as file:
            file.write(f'[providers.fred]\nbase_url = "{provider.url}"\n')
        for _ in range(50):
            ours, theirs = context.Pipe()
            child = context.Process(target=refresh_for_ever, args=(tmp_path, theirs))
            child.start()
            assert ours.poll(120)
            confirmed.append(ours.recv())
            if length is None:
                started = time.monotonic()
                confirmed.append(ours.recv())
                length = time.monotonic() - started
            time.sleep(chance.random() * length)
            os.kill(child.pid, signal.SIGKILL)
            child.join()
        assert workspace.store.row("PRAGMA integrity_check") == ("ok",)
        store = workspace.store.vintages
        pulls = store.changes("x")
        assert set(confirmed) <= {pull.id for pull in pulls}
        counts = dict(workspace.store.rows("SELECT pull, count(*) FROM observations GROUP BY 1"))
        assert counts == {pull.id: pull.added + pull.revised for pull in pulls}
        for pull in pulls[::5]:
            series = store.read("x", pull)
            assert series.equals(vintage_number(int(series.iloc[0] - 1e6)))
        assert not refresh.is_running(workspace)
