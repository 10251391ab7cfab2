"""The quality report, in a batch's summary and in the browser."""

import json

import numpy as np
import pandas as pd
import pytest

from analytics.workspace.editing import reviews
from analytics.workspace.facade import Workspace
from analytics.workspace.series import releases
from dashboard.app import create_app
from tests.dashboard.client import drawn_whole, text_of
from tests.workspace.office import Office

DATES = pd.date_range("2010-01-01", periods=150, freq="MS", name="date")


def months(seed):
    noise = np.random.default_rng(seed).normal(0, 0.004, len(DATES))
    return pd.Series(100 * np.exp(0.1 * np.sin(DATES.month) + noise.cumsum() + noise), DATES)


@pytest.fixture
def office(tmp_path):
    office = Office(tmp_path)
    for seed, id in enumerate("abc"):
        months(seed)[:-6].to_csv(tmp_path / f"{id}.csv")
        office.edit(id, file=f"{id}.csv", group="Sales", transform="log")
    office.edit("c", cycles=[])
    return office


def test_a_second_run_names_new_outliers_and_the_largest_revision(office):
    def run():
        office.run(f"batch catalogue -o {office.folder}/out --workers 1")
        return pd.read_csv(office.folder / "out/summary.csv", index_col=0)

    first, before = run(), office.adjusted("a")
    assert first["season_left"].tolist() == ["no", "no", "yes"]
    assert first.loc["a", "model"].startswith("x11 (") and 0 < first.loc["a", "m7"] < 1
    assert first["compared_with"].isna().all()
    release = office.run("release b").stdout.strip()
    (months(0) * np.where(DATES == "2022-03-01", 1.2, 1)).to_csv(office.folder / "a.csv")
    second, gaps = run(), 100 * (office.adjusted("a") / before - 1).dropna()
    assert "AO 2022-03-01" in second.loc["a", "new_outliers"]
    assert second.loc["a", "largest_revision"] == pytest.approx(gaps[gaps.abs().idxmax()])
    assert second.loc["b", ["compared_with", "largest_revision"]].tolist() == [
        f"release {release}",
        0,
    ]


def test_the_page_puts_the_worst_first_and_acts_on_many_or_none(office):
    for id in "ab":
        office.edit(id, policy="controlled")
    with Workspace(office.folder) as desk:
        client, at = create_app(desk).test_client(), {"at": "/quality?of=group:Sales&pick=a,b"}
        said = text_of(drawn_whole(client, at["at"]))
        assert "Largest revisioncPoor" in said
        entries = [desk.entry(id) for id in "ab"]

        def post(action, seen):
            return client.post(
                f"/action/{action}", query_string=at, data={"seen": json.dumps(seen)}
            ).json

        states = {each.id: reviews.state_of(desk, each) for each in entries}
        assert "error" in post("accept_many", states | {"b": "0"})
        assert not reviews.decisions(desk, entries[0])
        assert post("accept_many", states)["message"] == "New factors are in use for 2 indicators."
        marks = {each.id: releases.mark_of(desk.adjustment(each).wait()) for each in entries}
        assert "error" in post("release_many", marks | {"b": "0"})
        assert not releases.releases_of(desk, entries[0])
        assert "Released 2" in post("release_many", marks)["message"]


def test_a_mistyped_value_under_held_factors_needs_a_look(office):
    office.edit("a", policy="current")
    office.run("refresh a")
    (months(0) * np.where(DATES[-6] == DATES, 1.3, 1))[:-5].to_csv(office.folder / "a.csv")
    with Workspace(office.folder) as desk:
        said = text_of(drawn_whole(create_app(desk).test_client(), "/quality"))
    assert "aSurprise" in said and "bNothing" in said


def test_values_past_the_end_of_the_span_are_not_passed_over_in_silence(office):
    office.edit("a", end="2021-11-30")
    office.edit("b", end="2021-12-31")
    with Workspace(office.folder) as desk:
        client = create_app(desk).test_client()
        cut, whole = (text_of(drawn_whole(client, f"/releases/{id}")) for id in "ab")
    assert "30 November 2021 are not adjusted" in cut and "are not adjusted" not in whole


def test_a_spec_file_names_its_end_and_gets_advice_that_applies_to_it(office):
    saturdays = [
        len(
            pd.date_range(d, periods=d.days_in_month, freq="D").intersection(
                pd.date_range(d, periods=5, freq="W-SAT")
            )
        )
        for d in DATES
    ]
    data = "\n".join(f"{value:.2f}" for value in months(0) * 1.03 ** np.array(saturdays))
    spec = office.folder / "sales.spc"
    spec.write_text(f"series{{start=2010.1 span=(,2021.12) data=({data})}} x11{{}}")
    said = " ".join(office.run(f"adjust {spec}").stderr.split())
    assert "The span ends with 2021.12" in said
    assert "such as td in the X-13 spec file" in said and "holiday calendar" not in said
