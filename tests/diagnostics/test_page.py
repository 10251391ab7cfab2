"""The Diagnostics page at every frequency, without a browser."""

import numpy as np
import pytest

from analytics.diagnostics.verdict import diagnose
from analytics.series.frequency import Frequency
from analytics.workspace.facade import Workspace
from dashboard import frame
from dashboard.view import View, Visitor
from tests.diagnostics import simulated as sim

YEARS = {"hourly": 0.3, "daily": 3, "business-daily": 3, "weekly": 5, "monthly": 6, "quarterly": 9}
FOLDS = "removed,irregular,spectrum,tests,calendar,weeks,si,residuals,stability,periodic"


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    folder, entries = tmp_path_factory.mktemp("pages"), []
    for frequency, years in YEARS.items():
        dates = sim.dates_of(frequency, years)
        series = sum(sim.background(dates, frequency, "walk", np.random.default_rng(1)))
        series = (series + sim.season(dates, frequency)).mask(np.arange(len(dates)) == 20)
        series.rename("value").to_csv(folder / f"{frequency}.csv")
        entries.append(
            f'[series.{frequency}]\ntitle = "A"\nfile = "{frequency}.csv"\ncalendar = "DE"'
        )
    (folder / "catalogue.toml").write_text("\n".join(entries))
    with Workspace(folder) as workspace:
        yield workspace


def draw(workspace, id, **query):
    view = View(workspace, Visitor("me", True), "diagnostics", id, query)
    return view, str(frame.draw(view))


@pytest.mark.parametrize("frequency", YEARS)
def test_every_section_draws(workspace, frequency):
    by = "weekday" if frequency == "hourly" else ""
    view, _ = draw(workspace, frequency, open=FOLDS, par_by=by)
    assert not view.problems
    charts = {"spectrum", "irregular", "holiday", "si", "autocorrelations", "impact", "differences"}
    charts |= {"weekdays"} if Frequency(frequency).per_year > 60 else set()
    charts |= {"hours"} if frequency == "hourly" else set()
    assert set(view.downloads) == charts
    assert all(shown.table.notna().any(axis=None) for shown in view.downloads.values())


def test_any_date_can_be_followed_through_the_years(workspace):
    query = {"holiday": "date", "holiday_date": "2016-02-29", "si": "year", "si_date": "2018-07-04"}
    view, _ = draw(workspace, "daily", open="calendar,si", **query)
    assert list(view.downloads["holiday"].table)[-1] == "2019 (Thu 28 Feb)"
    assert list(view.downloads["si"].table.index.strftime("%F")) == [
        f"{y}-07-04" for y in (2017, 2018, 2019)
    ]


def test_stability_waits_to_be_asked_and_is_then_remembered(workspace):
    settings = {"open": "stability", "method": "airline"}
    assert "revisions" not in draw(workspace, "quarterly", **settings)[0].downloads
    draw(workspace, "quarterly", run="revisions,spans", **settings)
    assert {"revisions", "spans"} <= set(draw(workspace, "quarterly", **settings)[0].downloads)


def test_a_crisis_is_not_held_against_the_adjustment(tmp_path):
    dates = sim.dates_of("daily", 4)
    series = sum(sim.background(dates, "daily", "walk", np.random.default_rng(1)))
    flat = (dates >= "2019-02-01") & (dates < "2019-10-01") & (dates.day_of_week > 4)
    (series + sim.season(dates, "daily") + 5 * flat).rename("value").to_csv(tmp_path / "a.csv")
    entry = '[series.a]\nfile = "a.csv"\ncrisis = [{ start = 2019-02-01, end = 2019-09-30 }]'
    (tmp_path / "catalogue.toml").write_text(entry)
    with Workspace(tmp_path) as workspace:
        text = draw(workspace, "a")[1]
        assert diagnose(workspace.adjustment(workspace.entry("a")).result()).verdict == "poor"
    assert "Good adjustment" in text
    assert "The crisis is left out" in text


def test_the_badge_follows_the_settings(workspace):
    assert "Good adjustment" in draw(workspace, "daily")[1]
    assert "Poor adjustment" in draw(workspace, "daily", cycles="year")[1]
