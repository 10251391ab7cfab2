import json
import sqlite3

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import analytics
from analytics.workspace import batch
from analytics.workspace.facade import Workspace
from dashboard.cli import main
from tests.planted import assert_same_fit
from tests.workspace.samples import catalogue_in, weekly


@pytest.fixture
def wide(tmp_path):
    short = weekly(2).where(np.arange(260) < 5)
    table = pd.DataFrame({"north": weekly(0), "short": short, "=../summary": weekly(1)})
    table.to_csv(tmp_path / "wide.csv")
    return tmp_path / "wide.csv"


@pytest.fixture
def inline(monkeypatch):
    """Spares the start of worker processes."""
    monkeypatch.setattr("dashboard.cli.batch.open_workspace", lambda workers: Workspace())


def run(source, folder, *flags):
    done = CliRunner().invoke(main, ["batch", str(source), "-o", str(folder), *flags])
    assert done.exit_code == 0, done.output
    return pd.read_csv(folder / "summary.csv", keep_default_na=False), done.stderr


def test_a_bad_series_does_not_stop_the_rest(wide, tmp_path):
    report = tmp_path / "report.json"
    summary, said = run(wide, tmp_path / "out", "--workers", "2", "--report", str(report))
    assert list(summary)[:4] == ["series", "status", "verdict", "message"]
    assert summary["status"].tolist() == ["ok", "failed", "ok"]
    assert summary["verdict"][0] in ("good", "uncertain")
    assert "at least 12" in summary["message"][1]
    assert not summary["series"][2].startswith("=")
    assert "2 series adjusted" in said
    files = sorted(file.name for file in (tmp_path / "out").glob("*.csv"))
    assert files == ["_summary.csv", "north.csv", "summary.csv"]
    ours = pd.read_csv(tmp_path / "out/north.csv")["adjusted"]
    assert_same_fit(ours, analytics.adjust(weekly(0)).components["adjusted"])
    assert json.loads(report.read_text())["north"]["frequency"] == "weekly"


def test_a_second_run_does_only_what_is_missing_or_changed(wide, tmp_path, inline):
    out = tmp_path / "out"
    first, _ = run(wide, out)
    written = (out / "north.csv").stat().st_mtime_ns
    (out / "_summary.csv").write_text("date,origi")
    with (out / batch.JOURNAL).open("a") as journal:
        journal.write('\n{"format": 1, "fi')
    second, said = run(wide, out)
    assert second.equals(first)
    assert "1 of them in an earlier run" in said
    assert (out / "north.csv").stat().st_mtime_ns == written
    assert len(pd.read_csv(out / "_summary.csv")) == 260
    assert "earlier run" not in run(wide, out, "--horizon", "2")[1]
    assert len(pd.read_csv(out / "north.csv")) == 262


def test_a_folder_with_an_unreadable_file(tmp_path, inline):
    (tmp_path / "in").mkdir()
    weekly().to_csv(tmp_path / "in/buses.csv")
    (tmp_path / "in/letter.txt").write_text("No numbers here.")
    summary, _ = run(tmp_path / "in", tmp_path / "out")
    assert summary[["series", "status"]].to_numpy().tolist() == [
        ["buses", "ok"],
        ["letter", "failed"],
    ]


def test_the_catalogue_keeps_its_settings(tmp_path, monkeypatch, inline):
    monkeypatch.setenv("DESEASON_WORKSPACE", str(catalogue_in(tmp_path, start="2016-01-01")))
    summary, _ = run("catalogue", tmp_path / "out")
    assert summary["series"].tolist() == ["rides"]
    assert pd.read_csv(tmp_path / "out/rides.csv")["date"][0] == "2016-01-02"


def test_file_names_are_safe_and_distinct():
    names = ["a/b", "A b", "..", "CON", "Übung", "x" * 400]
    expected = ["a_b", "A_b_2", "series", "_CON", "Übung", "x" * 150]
    assert batch.file_names(names) == [f"{name}.csv" for name in expected]


def test_a_backup_holds_what_is_still_in_the_log_and_no_cache(tmp_path):
    (live := tmp_path / "live").mkdir()
    workspace = Workspace(catalogue_in(live))
    figures = workspace.adjustment(workspace.entry("rides")).result().components
    database = sqlite3.connect(live / "open.db", isolation_level=None)
    database.executescript("pragma journal_mode=wal; create table t(x); insert into t values (7)")

    arguments = ["backup", str(tmp_path / "copy"), "--workspace", str(live)]
    assert CliRunner().invoke(main, arguments).exit_code == 0
    assert not (tmp_path / "copy/cache").exists()
    assert sqlite3.connect(tmp_path / "copy/open.db").execute("select x from t").fetchall() == [
        (7,)
    ]
    restored = Workspace(tmp_path / "copy")
    assert_same_fit(restored.adjustment(restored.entry("rides")).result().components, figures)
    assert "exists already" in CliRunner().invoke(main, arguments).stderr
