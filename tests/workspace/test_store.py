"""The store survives its migration and a kill, and is never replaced unseen."""

import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from analytics.store.migrations import FORMAT
from analytics.workspace.facade import Workspace
from tests.workspace.office import Office, assert_unmoved
from tests.workspace.samples import catalogue_in, weekly

# Kills itself at the given statement of the first opening, or else after a write.
KILLED = """
import os, signal, sqlite3, sys
from pathlib import Path
from analytics.store.store import Store

left, connect = [int(sys.argv[2])], sqlite3.connect
def count(statement):
    left[0] -= 1
    if left[0] == 0:
        os.kill(os.getpid(), signal.SIGKILL)
def watched(*given, **named):
    connection = connect(*given, **named)
    connection.set_trace_callback(count)
    return connection
sqlite3.connect = watched
store = Store(Path(sys.argv[1]))
store.record.add("rides", "", "release", "After the backup")
os.kill(os.getpid(), signal.SIGKILL)
"""
pytestmark = pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="Needs SIGKILL")


def kill_at(folder, statement):
    done = subprocess.run([sys.executable, "-c", KILLED, folder / "store.db", str(statement)])
    assert done.returncode == -signal.SIGKILL


def contents(path):
    with closing(sqlite3.connect(path)) as connection:
        return list(connection.iterdump()), connection.execute("PRAGMA user_version").fetchone()[0]


@pytest.mark.parametrize("statement", [4, 6, 9, 14, 20, 24, 26])
def test_a_kill_during_the_migration_loses_nothing(shared, tmp_path, statement):
    whole, cut = (Office.released(shared, tmp_path / name) for name in ("whole", "cut"))
    old = contents(whole.folder / "store.db")
    kill_at(cut.folder, statement)
    for office in (whole, cut):
        with Workspace(office.folder) as workspace:
            workspace.store.stamp()
        assert contents(office.folder / "store.format1.db") == old
    assert contents(cut.folder / "store.db") == contents(whole.folder / "store.db")
    assert contents(cut.folder / "store.db")[1] == FORMAT


def test_an_emptied_store_stops_everything(tmp_path):
    office = Office(catalogue_in(tmp_path, policy="current"))
    office.run("adjust rides")
    (tmp_path / "store.db").write_bytes(b"")
    for line in ("adjust rides", "refresh", f"backup {tmp_path}-copy"):
        assert "put a backup of the whole workspace" in office.run(line, 2).stderr
    assert (tmp_path / "store.db").read_bytes() == b""


def test_a_mistyped_workspace_is_not_backed_up(tmp_path):
    assert "no workspace" in Office(tmp_path / "typo").run(f"backup {tmp_path}/copy", 2).stderr
    assert not list(tmp_path.iterdir())


def test_a_backup_is_restored_after_a_kill_that_left_its_logs(tmp_path):
    (folder := tmp_path / "live").mkdir()
    office = Office(catalogue_in(folder, policy="current"))
    weekly()[:-20].to_csv(folder / "rides.csv")
    before = office.adjusted("rides")
    office.run(f"backup {tmp_path}/first")
    kill_at(folder, 0)
    assert (folder / "store.db-wal").stat().st_size
    office.run(f"backup {tmp_path}/second")
    folder.rename(tmp_path / "old")
    shutil.copytree(tmp_path / "first", folder)
    weekly().to_csv(folder / "rides.csv")
    assert_unmoved(office.adjusted("rides"), before)
    assert "After the backup" not in office.run("changes").stdout
    assert "After the backup" in Office(tmp_path / "second").run("changes").stdout
