"""Rows laid over a saved series."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

from analytics.errors import DeseasonError
from analytics.workspace.definitions import defining
from analytics.workspace.editing import appending, history, uploads
from analytics.workspace.facade import Workspace


def series(frequency, start="2019-01-01", zone=None):
    dates = pd.date_range(start, periods=60, freq=frequency, name="date", tz=zone, unit="us")
    return pd.Series(np.random.default_rng(1).normal(100, 2, 60).round(2), dates)


def rows(values):
    return pd.Series(list(values.values()), pd.DatetimeIndex(list(values)), dtype=float)


@pytest.fixture
def desk(tmp_path):
    (tmp_path / "catalogue.toml").write_text("")
    with Workspace(tmp_path) as workspace:
        yield workspace


def saved(desk, data):
    return defining.add(desk, "Sales", {"title": "Sales"}, data)


def plan(desk, entry, new):
    return appending.plan(desk, entry, new.to_frame("x"), "x")


def append(desk, entry, frame, column=None, others=False):
    planned = partial(appending.plan, desk, entry, frame, column, others)
    return appending.append(desk, entry, planned, planned().mark)


def undo_last(desk):
    history.undo(desk, history.changes(desk)[0].id)


@pytest.mark.parametrize(
    ("frequency", "zone"),
    [("h", "Europe/Paris"), ("D", None), ("W-SAT", None), ("MS", None), ("QS", None)],
)
@pytest.mark.parametrize("given", [1, 2, 10, 60])
def test_the_last_rows_complete_the_series(desk, frequency, zone, given):
    whole = series(frequency, zone=zone)
    entry, new = saved(desk, whole[:-1]), whole[-given:]
    planned = plan(desk, entry, new)
    assert (list(planned.changes["before"].isna()), planned.doubt) == ([True], "")
    append(desk, entry, new.to_frame("x"), "x")
    assert desk.series(entry).to_dict() == whole.to_dict()


def test_the_end_of_a_quarter_revises_that_quarter(desk):
    planned = plan(desk, saved(desk, series("QS")), rows({"2020-06-30": 110}))
    assert planned.changes["after"].to_dict() == {("Sales", pd.Timestamp("2020-04-01")): 110}
    assert (planned.doubt, len(planned.deliveries["Sales"].series)) == ("", 60)


@pytest.mark.parametrize(
    ("frequency", "new"),
    [
        ("W-SAT", rows({"2020-03-01": 100})),
        ("MS", rows({"2024-01-05": 100, "2024-01-12": 101})),
        ("MS", series("D", "2024-01-01")),
        ("QS", series("MS", "2033-01-01")),
        ("D", series("h", "2019-03-01")),
    ],
)
def test_rows_of_other_periods_are_refused(desk, frequency, new):
    with pytest.raises(DeseasonError, match="does not fit this"):
        plan(desk, saved(desk, series(frequency)), new)


@pytest.mark.parametrize(
    ("new", "doubt"),
    [
        (rows({"2041-01-01": 100}), "mistyped year"),
        (rows({"2024-01-01": 100_000}), "slip of the unit"),
        (rows({"2024-01-01": 1000}), "slip of the unit"),
        (rows({"2024-01-01": -100}), "slip of the unit"),
        (series("MS")[-12:] * 1.2, "another scale"),
        (series("QS")[:12], "are quarterly"),
    ],
)
def test_doubtful_rows_are_pointed_out(desk, new, doubt):
    assert doubt in plan(desk, saved(desk, series("MS")), new).doubt


def test_only_what_was_shown_is_stored(desk):
    entry, mine, theirs = saved(desk, series("MS")), *(rows({"2024-01-01": v}) for v in (99, 98))
    seen = plan(desk, entry, mine).mark
    append(desk, entry, theirs.to_frame("x"), "x")
    with pytest.raises(DeseasonError, match="have changed since"):
        appending.append(desk, entry, partial(plan, desk, entry, mine), seen)


def test_columns_are_saved_all_or_none(desk):
    frame = pd.DataFrame({"a": series("MS"), "b": series("MS") + 1})
    uploads.save_columns(desk, frame[["b"]], {})
    with pytest.raises(DeseasonError, match="“b” is an indicator"):
        uploads.save_columns(desk, frame, {})
    assert [entry.title for entry in defining.added(desk)] == ["b"]


def test_a_component_of_a_total_is_not_archived(desk):
    uploads.save_columns(desk, pd.DataFrame({"a": series("MS"), "b": series("MS") + 1}), {})
    defining.add(desk, "All", {"title": "All", "components": ["a", "b"]}, section="aggregates")
    with pytest.raises(DeseasonError, match="All needs this"):
        uploads.archive(desk, "a")
    uploads.archive(desk, "all")
    uploads.archive(desk, "a")
    assert {entry.title for entry in defining.archived(desk)} == {"a", "All"}


PARTS = pd.DataFrame({"a": series("MS"), "b": series("MS")[::-1].to_numpy() + 7})


@pytest.mark.parametrize("through", ["a", "all"])
def test_one_file_brings_all_the_parts_up_to_date(desk, through):
    uploads.save_columns(desk, PARTS[:-2], {}, total="All")
    done = append(desk, desk.entry(through), PARTS[-2:], "a" if through == "a" else None, True)
    assert (len(done.changes), done.absent) == (4, [])
    np.testing.assert_allclose(desk.series(desk.entry("all")), PARTS.sum(axis=1))


def test_an_uploaded_total_takes_new_rows_and_gives_them_back(desk):
    table = {"title": "All", "uploaded": True}
    entry = desk.entry(
        uploads.save(desk, uploads.keep(desk, "v", PARTS[:-2], table, "aggregates"), {})
    )
    assert appending.plan(desk, entry, PARTS[["a"]]).absent == ["b"]
    append(desk, entry, PARTS[-3:])
    np.testing.assert_allclose(desk.series(entry), PARTS.sum(axis=1))
    undo_last(desk)
    np.testing.assert_allclose(desk.series(entry), PARTS[:-2].sum(axis=1))


def test_an_indicator_of_the_file_is_renamed_and_archived_without_touching_the_file(desk, tmp_path):
    series("MS").to_csv(tmp_path / "a.csv")
    (tmp_path / "catalogue.toml").write_text(text := '[series.a]\nfile = "a.csv"\ngroup = "G"\n')
    defining.describe(desk, desk.entry("a"), {"title": "Mine", "group": ""})
    uploads.archive(desk, "a")
    assert [entry.title for entry in defining.archived(desk)] == ["Mine"]
    defining.restore(desk, "a")
    (tmp_path / "catalogue.toml").write_text(text + 'units = "tons"\n')
    entry = desk.entry("a")
    assert (entry.title, entry.group, entry.units) == ("Mine", "", "tons")
    assert (entry.listed, entry.waiting) == (True, None)
