"""Under a held policy, history moves only by a decision or by a revision of the raw data."""

import shutil

import numpy as np
import pandas as pd
import pytest

from tests.workspace.office import Office, assert_unmoved
from tests.workspace.samples import weekly


@pytest.fixture(params=["not yet opened", "opened"])
def office(request, shared, tmp_path):
    """An edit may come before this release has seen the definition that it changes."""
    office = Office.released(shared, tmp_path / "office")
    if request.param == "opened":
        office.run("changes --last 1")
    return office


@pytest.fixture
def opened(shared, tmp_path):
    return Office.released(shared, tmp_path / "office")


@pytest.fixture
def frozen(shared):
    path = shared / "shippable/released-0.1.0/expected/adjust-weekly-frozen.csv.gz"
    return pd.read_csv(path, index_col=0)["adjusted"]


def later(table, periods=4):
    """With more rows, which repeat those of a year before."""
    step = "7D" if (table.index[-1] - table.index[-2]).days == 7 else "MS"
    dates = pd.date_range(table.index[-1], periods=periods + 1, freq=step, name="date")[1:]
    year = 12 if step == "MS" else 52
    return pd.concat([table, table.iloc[-year:][:periods].set_axis(dates)])


@pytest.mark.parametrize("keys", [{"column": "value"}, {"title": "New", "method": "auto"}])
def test_a_harmless_edit_moves_nothing(office, frozen, keys):
    office.edit("weekly", **keys)
    assert_unmoved(office.adjusted("weekly"), frozen)
    assert "waiting" not in office.run("adjust weekly").stderr
    assert len(office.table("read weekly --as-of 2026-12-21T17:03:40Z")) == 339


@pytest.mark.parametrize("keys", [{"calendar": "US"}, {"scale": 1000}, {"crisis": []}])
def test_an_edit_of_the_meaning_waits_for_a_decision(office, frozen, keys):
    office.edit("weekly", title="New", **keys)
    assert_unmoved(office.adjusted("weekly"), frozen)
    assert "waiting for a decision" in office.run("adjust weekly").stderr
    assert 'title = "New"' in office.run("definition weekly").stdout
    office.run("decide weekly --keep")
    assert_unmoved(office.adjusted("weekly"), frozen)
    office.run("decide weekly --accept")
    assert not np.allclose(office.adjusted("weekly"), frozen)
    assert "not in force" not in office.run("adjust weekly").stderr
    office.run(f"undo {office.last_change('decision')}")
    assert_unmoved(office.adjusted("weekly"), frozen)


def test_a_renamed_indicator_keeps_its_history(office, frozen):
    office.rename("weekly", "claims")
    assert_unmoved(office.adjusted("claims"), frozen)
    for id in ("claims", "weekly"):
        assert office.adjusted(f"{id} --release 2026-12-21-1").notna().all()
    assert "Renamed from weekly" in office.run("changes claims --last 1").stdout


def test_was_joins_an_entry_to_a_history_that_it_does_not_resemble(office, frozen):
    (office.folder / "series/weekly.csv").rename(office.folder / "moved.csv")
    office.rename("weekly", "claims")
    office.edit("claims", file="moved.csv")
    assert "weekly has left the catalogue" in office.run("adjust claims").stderr
    office.edit("claims", was="weekly")
    assert_unmoved(office.adjusted("claims"), frozen)


def test_one_that_left_is_pointed_out_and_can_be_restored(office, frozen):
    office.catalogue(lambda all: all["series"].pop("weekly"))
    assert "deseason restore weekly" in office.run("refresh").stderr
    office.run("restore weekly")
    assert_unmoved(office.adjusted("weekly"), frozen)
    assert "left the catalogue" not in office.run("refresh").stderr
    office.run("rename weekly claims")
    assert_unmoved(office.adjusted("claims"), frozen)


@pytest.mark.parametrize("components", [["north", "south", "west"], ["monthly", "south"]])
def test_a_total_holds_both_routes(opened, components):
    opened.run("undo " + str(opened.table("changes monthly").query("kind == 'settings'").index[-1]))
    crisis = [{"start": "2020-03-01", "end": "2020-08-31"}]
    opened.edit("orders", "aggregates", policy="current", crisis=crisis, components=components)
    routes = ("orders --route direct", "orders --route indirect")
    before = [opened.adjusted(route) for route in routes]
    for name in ("regions", "monthly"):
        opened.rewrite(f"series/{name}.csv", later)
    opened.edit("orders", "aggregates", components=components[::-1])
    shutil.rmtree(opened.folder / "cache")
    for route, old in zip(routes, before, strict=True):
        assert len(opened.adjusted(route)) == len(old) + 4
        assert_unmoved(opened.adjusted(route), old)
    opened.edit("orders", "aggregates", components=["south", "west"])
    assert_unmoved(opened.adjusted(routes[1]), before[1])
    opened.run("decide orders --accept")
    assert not np.allclose(opened.adjusted(routes[1])[before[1].index], before[1])


def test_months_that_become_quarters_are_dated_as_quarters(opened):
    opened.rewrite("series/monthly.csv", lambda table: table.resample("QS").mean())
    opened.run("refresh monthly", 1)
    months = opened.adjusted("monthly")
    opened.run("refresh monthly --force")
    assert set(pd.DatetimeIndex(opened.adjusted("monthly").index).month) == {1, 4, 7, 10}
    opened.run(f"undo {opened.last_change('data')}")
    assert_unmoved(opened.adjusted("monthly"), months)


def test_a_rebased_series_is_all_on_the_new_base(shared, tmp_path):
    case = shared / "shippable/cases/rebase"
    office = Office(tmp_path)
    shutil.copyfile(case / "catalogue.toml", tmp_path / "catalogue.toml")
    shutil.copyfile(case / "before.csv", tmp_path / "now.csv")
    office.run("adjust p")
    shutil.copyfile(case / "after.csv", tmp_path / "now.csv")
    table = office.table("adjust p")
    assert table.loc["2022-07-01", "adjusted"] == pytest.approx(93.3, abs=0.1)
    np.testing.assert_allclose(table["trend"], table["adjusted"], rtol=0.02)
    assert "rebased" in office.run("adjust p").stderr


@pytest.mark.parametrize(
    ("slip", "row"),
    [
        (lambda t: t.rename({t.index[-1]: t.index[-1].replace(year=2041)}), "2041-"),
        (lambda t: t.mul(np.where(np.arange(len(t)) == len(t) - 2, 1e6, 1), axis=0), "2026-01-17"),
        (lambda t: t.mul(np.where(np.arange(len(t)) == 0, 1e6, 1), axis=0), "2019-01-05"),
    ],
)
def test_a_slip_is_held_back_until_an_editor_accepts_it(opened, frozen, slip, row):
    opened.rewrite("series/weekly.csv", lambda table: slip(later(table)))
    assert row in opened.run("refresh weekly", 1).stderr
    assert opened.adjusted("weekly").index.equals(frozen.index)
    opened.run("refresh weekly --force")
    assert len(opened.table("read weekly").dropna()) == len(frozen) + 4


def test_the_record_has_each_change_with_its_effect(opened, frozen):
    opened.rewrite("series/weekly.csv", later)
    opened.run("refresh weekly")
    opened.run("release weekly --re-estimate --note Spring")
    changes = opened.table("changes weekly --last 3")
    assert changes["kind"].tolist() == ["release", "decision", "data"]
    assert changes["effect"].iloc[2] == "Figures: 4 new, none moved"
    assert "earlier moved, by up to" in changes["effect"].iloc[1]
    assert "for good" in opened.run(f"undo {changes.index[0]}", 2).stderr
    for number in changes.index[1:]:
        opened.run(f"undo {number}")
    pd.testing.assert_series_equal(opened.adjusted("weekly"), frozen, rtol=1e-12)


def test_a_release_with_nothing_changed_is_the_last_one(opened):
    first, second = (opened.run("release weekly") for _ in range(2))
    assert second.stdout == first.stdout != "2026-12-21-1\n"
    assert "Nothing has changed" in second.stderr


def test_factors_past_the_forecast_year_are_held_too(opened, monkeypatch):
    opened.rewrite("series/weekly.csv", lambda table: later(later(table, 40), 20))
    before = opened.adjusted("weekly")
    shutil.rmtree(opened.folder / "cache")
    monkeypatch.setattr("analytics.monitoring.policies._adjust", None)
    assert_unmoved(opened.adjusted("weekly"), before)
    assert "ran out" in opened.run("adjust weekly").stderr


def test_dropping_the_policy_waits_and_stays_declined(opened, frozen):
    opened.adjusted("weekly")
    opened.catalogue(lambda all: all["series"]["weekly"].pop("policy"))
    assert_unmoved(opened.adjusted("weekly"), frozen)
    opened.run("decide weekly --accept")
    opened.run(f"undo {opened.last_change('decision')}")
    opened.edit("weekly", title="New")
    assert_unmoved(opened.adjusted("weekly"), frozen)


def test_a_policy_that_comes_back_holds_what_is_published_then(opened):
    opened.adjusted("weekly")
    opened.edit("weekly", policy="concurrent")
    opened.run("decide weekly --accept")
    opened.rewrite("series/weekly.csv", lambda table: later(table, 20))
    published = opened.adjusted("weekly")
    opened.edit("weekly", policy="current")
    np.testing.assert_allclose(opened.adjusted("weekly"), published, rtol=1e-6)


def test_another_file_waits_and_a_shorter_one_loses_no_history(office, frozen):
    (office.folder / "other.csv").write_bytes((office.folder / "series/weekly.csv").read_bytes())
    office.rewrite("other.csv", lambda table: table + table.iloc[::-1].to_numpy() / 9)
    office.edit("weekly", file="other.csv")
    office.rewrite("series/weekly.csv", lambda table: table[8:])
    assert_unmoved(office.adjusted("weekly"), frozen)


def test_a_held_total_is_safe_from_edits_of_its_components(tmp_path):
    office = Office(tmp_path)
    for seed, id in enumerate("abc"):
        weekly(seed).to_csv(tmp_path / f"{id}.csv")
        office.edit(id, file=f"{id}.csv", method="airline")
    office.edit("inner", "aggregates", components=["a", "b"], method="airline")
    office.edit("all", "aggregates", components=["inner", "c"], method="airline", policy="current")
    before = office.adjusted("all --route indirect")
    for edit in (
        lambda: office.rename("inner", "ab", "aggregates"),
        lambda: office.edit("all", "aggregates", components=["ab", "c"]),
        lambda: office.edit("ab", "aggregates", components=["a", "-b"]),
        lambda: office.edit("c", scale=2),
        lambda: office.edit("a", calendar="US", policy="current"),
    ):
        edit()
        assert_unmoved(office.adjusted("all --route indirect"), before)
    office.run("decide c --accept")
    assert office.adjusted("all --route indirect").mean() == pytest.approx(400, rel=0.01)
