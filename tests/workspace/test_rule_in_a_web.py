"""The rule holds, and every preview comes true, in a web of indicators that rest on each other."""

import datetime as dt
import shutil
from functools import partial

import numpy as np
import pandas as pd
import pytest

from analytics.errors import DeseasonError
from analytics.monitoring import policies
from analytics.monitoring.policies import Window
from analytics.monitoring.revisions import revision
from analytics.store import database
from analytics.workspace.editing import history, previews, reviews, uploads
from analytics.workspace.facade import Workspace
from analytics.workspace.kinds import inflation, publishing
from analytics.workspace.series import saved_settings
from tests.workspace.office import Office
from tests.workspace.samples import weekly

CYCLE = 4 * np.sin(np.arange(52 * 7) / 17)
RAW = pd.DataFrame({name: weekly(n, 7) + CYCLE for n, name in enumerate("abc")}).round(3)
HELD = ["a", "inner", "outer", "index"]
PLAIN = {"method": "airline", "transform": "log", "outliers": "none"}


class Web:
    """`a` is held and `b` and `c` are not. `outer` adds `c` to `inner`, which weighs the others."""

    def __init__(self, folder, rng, monkeypatch):
        self.office, self.rng, self.patch, self.rows = Office(folder), rng, monkeypatch, 250
        self.deliver(), self.weigh(600)
        edit, held = self.office.edit, {"policy": "current"}
        for id in "abc":
            edit(id, file="parts.csv", column=id, **PLAIN, **(held if id == "a" else {}))
        total = {"route": "indirect", **PLAIN, **held}
        edit("inner", "aggregates", components=["a", "b"], weights="weights.csv", **total)
        edit("outer", "aggregates", components=["inner", "c"], **total)
        edit("index", "composites", inputs=["inner", "b", "c"], **held)
        edit("c", price_index=True)
        edit("c", "inflation", components={"a": {"weight": 1}, "b": {"weight": 2}})
        self.restart()
        self.published = self.figures()
        entry = self.desk.entry("c")
        self.release = publishing.release(self.desk, entry, self.result("c"))[0].id
        self.frozen = self.contributions()

    def result(self, id):
        return self.desk.adjustment(self.desk.entry(id)).wait()

    def figures(self):
        return {id: self.result(id).history["adjusted"] for id in HELD}

    def contributions(self):
        entry, variant = self.desk.entry("c"), {"release": self.release}
        headline = self.desk.adjustment(entry, {}, variant).wait().history["original"]
        past = publishing.as_it_stood(self.desk, entry, variant)
        return inflation.components_of(*past, headline).contributions()

    def previewed(self, change, decides=()):
        """Only the held indicators that it `decides` on may move, and as the preview said."""
        before = {id: self.result(id) for id in (*HELD, "b", "c")}
        said = {e.entry.id: e.revision.wait() for e in previews.effects(self.desk, change)}
        change(self.desk)
        for id, old in before.items():
            came = revision(old, self.result(id), id == "index")
            assert came.moved == (said[id].moved if id in said else 0), id
            if came.moved:
                assert came.largest[1] == pytest.approx(said[id].largest[1], rel=1e-6)
        self.published |= {id: self.result(id).history["adjusted"] for id in decides}

    def deliver(self):
        self.rows += int(self.rng.integers(1, 6))
        RAW[: self.rows].to_csv(self.office.folder / "parts.csv")

    def weigh(self, second=None):
        second = second or int(self.rng.integers(5, 500))
        rows = "".join(f"{year},400,{second}\n" for year in range(2014, 2023))
        (self.office.folder / "weights.csv").write_text(f"year,a,b\n{rows}")

    def restart(self):
        self.desk = Workspace(self.office.folder)

    def lose_the_cache_and_change_the_method(self):
        self.desk.close()
        shutil.rmtree(self.office.folder / "cache")
        real = policies.with_forecast
        self.patch.setattr(
            policies, "with_forecast", lambda y, spec, *rest: real(y[3:], spec, *rest)
        )
        self.restart()
        self.check()
        self.patch.setattr(policies, "with_forecast", real)

    def set_the_clock(self):
        shift = pd.Timedelta(days=int(self.rng.choice([-400, -3, 900])))
        self.patch.setattr(database, "now", lambda: pd.Timestamp.now("UTC") + shift)

    def save(self, id, decides=(), **changes):
        entry = self.desk.entry(id)
        seen = saved_settings.settings_of(self.desk, entry).version
        change = partial(saved_settings.save, entry=entry, seen=seen, author="", note="", **changes)
        self.previewed(change, decides)

    def declare_a_crisis(self):
        start = dt.date(2018, 3, 1) + dt.timedelta(int(self.rng.integers(300)))
        id = str(self.rng.choice(["a", "b"]))
        self.save(id, ["a"] * (id == "a"), crises=(Window(start, start + dt.timedelta(60)),))

    def start_later(self):
        start = dt.date(2015, 2, 1) + dt.timedelta(int(self.rng.integers(200)))
        self.office.edit("b", start=start)
        self.save("c", spec=self.desk.spec(self.desk.entry("c")).replace(start=start))

    def accept(self):
        entry = self.desk.entry(id := str(self.rng.choice(HELD)))
        promised = reviews.edited_job(self.desk, entry).wait().history["adjusted"]
        self.previewed(lambda desk: reviews.decide(desk, entry, True, None, "", edit=True), [id])
        pd.testing.assert_series_equal(self.published[id], promised, rtol=1e-4, atol=1e-4)
        return id

    def accept_and_undo(self):
        before = dict(self.published)
        id = self.accept()
        self.previewed(partial(history.undo, number=history.changes(self.desk)[0].id), [id])
        self.published = before

    def deliver_and_undo(self):
        self.deliver()
        self.figures()
        (change, *_), (own, *_) = (
            history.changes(self.desk, entry) for entry in (None, self.desk.entry("outer"))
        )
        assert (change.together, own.id) == (("a", "b", "c"), change.id)
        self.previewed(partial(history.undo, number=change.id))
        assert {len(self.desk.series(self.desk.entry(id))) for id in "abc"} == {
            len(self.published["a"])
        }

    def archive(self):
        with pytest.raises(DeseasonError, match="needs this indicator"):
            uploads.archive(self.desk, str(self.rng.choice(["b", "inner"])))

    def check(self):
        now = self.figures()
        for id, old in self.published.items():
            pd.testing.assert_series_equal(now[id][old.index], old, rtol=1e-10, obj=id)
        pd.testing.assert_frame_equal(self.contributions(), self.frozen)
        self.published = now


STEPS = [
    *(Web.deliver, Web.weigh, Web.restart, Web.lose_the_cache_and_change_the_method, Web.archive),
    *(Web.set_the_clock, Web.declare_a_crisis, Web.start_later, Web.accept, Web.accept),
    *(Web.accept_and_undo, Web.deliver_and_undo),
]


@pytest.mark.parametrize("seed", range(3))
def test_held_figures_move_only_by_a_decision_on_them(tmp_path, monkeypatch, seed):
    rng = np.random.default_rng(seed)
    web = Web(tmp_path, rng, monkeypatch)
    for step in rng.permutation(STEPS):
        print(step.__name__)
        step(web)
        web.check()


@pytest.fixture
def web(tmp_path, monkeypatch):
    return Web(tmp_path, np.random.default_rng(0), monkeypatch)


def test_a_file_of_weights_waits_is_recorded_and_is_undone(web):
    desk, before = web.desk, web.published["inner"]
    then = {"as_of": database.now().isoformat()}
    web.weigh(6)
    web.check()
    for id in ("inner", "outer"):
        latest = history.changes(desk, desk.entry(id))[0]
        assert latest.what == "Waiting for a decision. The file weights.csv: changed"
    reviews.decide(desk, desk.entry("inner"), True, None, "")
    parts = RAW[: web.rows] @ [400, 6, 0] / 406
    np.testing.assert_allclose(web.result("inner").history["original"], parts)
    past = desk.adjustment(desk.entry("inner"), {}, then).wait()
    pd.testing.assert_series_equal(past.history["adjusted"], before)
    assert [each.id for each in reviews.undecided_below(desk, desk.entry("outer"))] == ["inner"]
    history.undo(desk, history.changes(desk)[0].id)
    web.check()


def test_another_year_of_weights_needs_no_decision(web):
    with (web.office.folder / "weights.csv").open("a") as file:
        file.write("2023,1,2\n")
    assert web.desk.entry("inner").waiting is None


def test_a_mended_part_is_offered_in_the_review_of_the_published_route(web):
    desk, entry = web.desk, web.desk.entry("outer")
    web.save("c", crises=(Window(dt.date(2018, 3, 1), dt.date(2018, 9, 1)),))
    assert [each.id for each in reviews.undecided_below(desk, entry)] == ["c"]
    promised, old = reviews.review_job(desk, entry).wait().revision, web.result("outer")
    reviews.decide(desk, entry, False, None, "")
    assert not reviews.undecided_below(desk, entry)
    reviews.decide(desk, entry, True, None, "")
    assert 0 < promised.noticeable == revision(old, web.result("outer")).noticeable
    assert not reviews.changed_below(desk, entry)


def test_a_vintage_keeps_the_settings_of_its_time(web):
    desk, then, old = web.desk, {"as_of": database.now().isoformat()}, web.result("b")
    web.save("b", spec=desk.spec(desk.entry("b")).replace(transform="none"))
    past = desk.adjustment(desk.entry("b"), {}, then).wait()
    pd.testing.assert_frame_equal(past.history, old.history)


def test_a_nowcast_keeps_its_inputs_and_follows_a_held_total_in_its_record(web):
    desk = web.desk
    months = RAW["a"][: web.rows - 9].resample("MS").mean()[:-1]
    target = history.defining.add(desk, "Sales", {"title": "Sales"}, months)
    table = {"title": "Soon", "target": target.id, "inputs": ["outer"]}
    nowcast = history.defining.add(desk, "Soon", table, section="nowcasts")
    added = next(c for c in history.changes(desk, target) if c.kind == "definition")
    for change in (partial(history.undo, number=added.id), partial(uploads.archive, id=target.id)):
        with pytest.raises(DeseasonError, match="Soon needs this indicator"):
            change(desk)
    web.deliver(), web.check()
    assert history.changes(desk, nowcast)[0].together == ("a", "b", "c")


def test_a_part_is_renamed_with_or_without_its_heading_in_the_weights(web):
    web.office.rename("a", "z")
    web.office.edit("inner", "aggregates", components=["z", "b"])
    web.check()
    web.office.rewrite("weights.csv", lambda table: table.rename(columns={"a": "z"}))
    web.check()


def test_a_second_row_of_weights_waits(web):
    path = web.office.folder / "weights.csv"
    path.write_text("date,a,b\n2015-01-01,400,600\n")
    reviews.decide(web.desk, web.desk.entry("inner"), True, None, "")
    path.write_text("date,a,b\n2015-01-01,400,600\n2027-01-01,900,100\n")
    assert web.desk.entry("inner").waiting
    web.check()
