"""Releases, saved settings and decisions, which change only when somebody means them to."""

import io
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest
from click.testing import CliRunner

from analytics.errors import DeseasonError
from analytics.store.database import Conflict
from analytics.workspace.editing import reviews
from analytics.workspace.facade import Workspace
from analytics.workspace.monitor import refresh
from analytics.workspace.series import releases, saved_settings
from dashboard.app import create_app
from dashboard.cli import main
from tests.monitoring import planted

SERIES = planted.weekly(5).round(3)


def deliver(folder, series, **entry):
    return planted.catalogue(folder, x={"data": series, "title": "Rides", "units": "trips"} | entry)


def run(folder, *arguments):
    result = CliRunner().invoke(main, [*arguments, "--workspace", str(folder)])
    assert result.exit_code == 0, result.output
    return result.stdout


def adjusted(folder):
    return pd.read_csv(io.StringIO(run(folder, "adjust", "x")))["adjusted"]


def downloads(folder, query):
    with Workspace(folder) as workspace:
        client = create_app(workspace).test_client()
        files = ("csv?", "csv?format=semicolon&", "xlsx?", "toml?")
        replies = [client.get(f"/download/x.{file}{query}") for file in files]
    assert [reply.status_code for reply in replies] == [200] * 4
    return [reply.data for reply in replies]


def test_a_release_is_the_same_after_new_data_other_settings_and_a_deleted_cache(tmp_path):
    deliver(tmp_path, SERIES[:-8])
    run(tmp_path, "refresh")
    published = run(tmp_path, "adjust", "x")
    id = run(tmp_path, "release", "x", "--note", "March briefing").strip()
    before = downloads(tmp_path, f"release={id}")
    assert before[0] == published.encode()

    deliver(tmp_path, SERIES * 1.01, title="Journeys", units="thousands")
    run(tmp_path, "refresh")
    with Workspace(tmp_path) as workspace:
        entry = workspace.entry("x")
        saved_settings.save(workspace, entry, 0, "", "", spec=entry.spec.replace(method="airline"))
        (made,) = releases.releases_of(workspace, workspace.entry("x"))
    shutil.rmtree(tmp_path / "cache")

    assert downloads(tmp_path, f"release={id}") == before
    assert (
        run(tmp_path, "adjust", "x", "--release", id) == published != run(tmp_path, "adjust", "x")
    )
    assert (made.note, made.vintage, made.data_to) == ("March briefing", 1, SERIES.index[-9])


@pytest.mark.parametrize("loss", ["file", "entry"])
def test_a_release_outlives_its_source(tmp_path, loss):
    id = run(deliver(tmp_path, SERIES), "release", "x").strip()
    before = downloads(tmp_path, f"release={id}")
    if loss == "file":
        (tmp_path / "x.csv").unlink()
    else:
        planted.catalogue(tmp_path)
    assert downloads(tmp_path, f"release={id}") == before
    with Workspace(tmp_path) as workspace:
        assert "26 December 2021: " in planted.shown(workspace, "series", "x", release=id)
        assert id in planted.shown(workspace, "releases", "x")
        assert "has no release '1'" in planted.shown(workspace, "series", "x", release="1")
        with pytest.raises(DeseasonError, match="frozen"):
            workspace.adjustment(workspace.entry("x"), {"method": "airline"}, {"release": id})


def test_two_releases_are_compared(tmp_path):
    run(deliver(tmp_path, SERIES[:-3], policy="current"), "release", "x")
    revised = SERIES.copy()
    revised["2021-06-06"] *= 1.05
    run(deliver(tmp_path, revised, policy="current"), "release", "x")
    with Workspace(tmp_path) as workspace:
        page = planted.shown(workspace, "releases", "x", open="compare")
    assert "0.00% from re-estimation. The largest revision, 5.00%, is to 6 June 2021" in page
    assert "adds 3 weeks" in page


@pytest.mark.parametrize("policy", saved_settings.POLICIES)
def test_only_the_current_policies_keep_history(tmp_path, policy):
    first = adjusted(deliver(tmp_path, SERIES[:-8], policy=policy))
    shutil.rmtree(tmp_path / "cache")
    second = adjusted(deliver(tmp_path, SERIES, policy=policy))
    assert len(second) == len(SERIES)
    assert second[:-8].equals(first) == (policy in ("current", "controlled"))


def test_a_fixed_model_is_chosen_again_after_a_year(tmp_path):
    with Workspace(tmp_path) as workspace:
        chosen_on = []
        for end in (-60, -9, -8):
            deliver(tmp_path, SERIES[:end], policy="partial")
            chosen_on.append(reviews.estimated_to(workspace, workspace.entry("x")))
    assert chosen_on == list(SERIES.index[[-61, -61, -9]])


def test_keeping_and_accepting_factors(tmp_path):
    first = adjusted(deliver(tmp_path, SERIES[:-8], policy="controlled"))
    with Workspace(deliver(tmp_path, SERIES, policy="controlled")) as workspace:
        entry = workspace.entry("x")
        seen = reviews.state_of(workspace, entry)
        reviews.decide(workspace, entry, False, seen, "one")
        with pytest.raises(Conflict, match="changed while you were looking"):
            reviews.decide(workspace, entry, True, seen, "other")
        assert "The factors were kept" in planted.shown(workspace, "releases", "x")
    assert adjusted(tmp_path)[:-8].equals(first)
    run(tmp_path, "release", "x", "--re-estimate")
    fresh = pd.read_csv(io.StringIO(run(tmp_path, "adjust", str(tmp_path / "x.csv"))))["adjusted"]
    assert adjusted(tmp_path).tolist() == pytest.approx(fresh.tolist())


def test_settings_survive_a_refresh_and_rolling_back_restores_the_figures(tmp_path):
    with Workspace(deliver(tmp_path, SERIES[:-8], policy="current")) as workspace:
        first, entry = adjusted(tmp_path), workspace.entry("x")
        saved_settings.save(
            workspace, entry, 0, "one", "trial", spec=entry.spec.replace(method="airline")
        )
        deliver(tmp_path, SERIES, policy="current")
        refresh.refresh(workspace)
        assert workspace.adjustment(entry).result().method == "airline"
        saved_settings.roll_back(workspace, entry, 1, 0, "one")
        assert adjusted(tmp_path)[:-8].equals(first)
        assert "Method: auto → airline" in planted.shown(workspace, "releases", "x", open="history")


def test_of_analysts_who_save_at_once_one_succeeds_and_the_rest_are_told(tmp_path):
    deliver(tmp_path, SERIES)
    together = threading.Barrier(6)

    def save(harmonics):
        with Workspace(tmp_path) as workspace:
            entry = workspace.entry("x")
            spec = entry.spec.replace(harmonics=harmonics)
            together.wait(60)
            try:
                return saved_settings.save(
                    workspace, entry, 0, f"analyst {harmonics}", "", spec=spec
                )
            except Conflict as conflict:
                return str(conflict)

    with ThreadPoolExecutor(6) as pool:
        outcomes = list(pool.map(save, range(6)))
    (winner,) = (each for each in outcomes if not isinstance(each, str))
    assert sum(f"{winner.author} saved other settings" in str(each) for each in outcomes) == 5
    with Workspace(tmp_path) as workspace:
        assert saved_settings.history(workspace, workspace.entry("x"))[:-1] == [winner]
