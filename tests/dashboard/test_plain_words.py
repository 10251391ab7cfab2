"""Figures come with their units, and the words beside them are true of them."""

import re

import numpy as np
import pandas as pd
import pytest
import tomli_w

from analytics.adjustment.result import derived
from analytics.monitoring import amounts, wording
from analytics.monitoring.quote import Measure, quote
from analytics.series.frequency import Frequency
from analytics.workspace.facade import Workspace
from dashboard.pages.series.display import quote_on
from tests.dashboard.test_series_page import GRIDS, planted, show
from tests.monitoring.planted import shown
from tests.workspace.office import Office


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    folder, days, months = tmp_path_factory.mktemp("words"), GRIDS["daily"], GRIDS["monthly"]
    series = {"daily": planted(days), "weekly": planted(GRIDS["weekly"])}
    series["ships"] = planted(days) * np.where(days >= days[-20], 0.03, 1)
    series["gap"] = planted(months).mask(months == months[-2])
    series["walk"] = series["gap"].fillna(0) * 0 + np.random.default_rng(0).normal(1000, 5, 95)
    for name, values in series.items():
        values.to_csv(folder / f"{name}.csv")
    entries = {n: {"file": f"{n}.csv", "units": "trips", "aggregation": "sum"} for n in series}
    entries["ships"]["transform"] = "log"
    entries["weekly"]["week_label"] = "start"
    (folder / "catalogue.toml").write_text(tomli_w.dumps({"series": entries}))
    return Workspace(folder)


def quoted(values, end="2021-11-14", **measure):
    dates = pd.date_range(end=end, periods=len(values), freq="7D")
    return quote(derived(pd.Series(values, dates), Frequency.WEEKLY, ()), Measure(**measure))


def test_a_difference_from_a_base_near_zero_is_in_the_download(workspace):
    view, text = show(workspace, "ships", show="week")
    change, table = quote_on(view).change, view.downloads["series"].table
    assert not change.percent and "a base near zero" in text
    assert table["adjusted_difference"].iloc[-1] == pytest.approx(change.change)
    view, text = show(workspace, "daily", show="week")
    assert "adjusted_difference" not in view.downloads["series"].table and "near zero" not in text


def test_a_difference_has_its_unit(workspace):
    text = show(workspace, "ships", open="why")[1]
    assert re.search(r"\d trips a day below what was expected", text)
    assert re.search(r"underlying change of \S+ trips a day", text)
    assert "The sudden move may last" in show(workspace, "ships", open="ahead")[1]
    assert "four times in five" in show(workspace, "daily", open="ahead")[1]


@pytest.mark.parametrize(
    ("measure", "level", "moved"),
    [
        ({"units": "percent", "rate": True}, "0.25 percent", "up 0.50 points"),
        ({"units": "ships", "flow": True}, "0.25 ships", "up 0.50 ships"),
        ({"units": "Index, 2015=100"}, "0.2461", "up 0.5000 points"),
    ],
)
def test_small_figures_have_no_idle_digits(measure, level, moved):
    found = quoted([-0.2539] * 9 + [0.2461], **measure)
    assert (amounts.level(found), amounts.moved(found, found.change.change)) == (level, moved)


def test_compare_quotes_means_of_seven_days(workspace):
    adjusted = show(workspace, "ships")[0].adjustment().history["adjusted"]
    change = 100 * (1 - adjusted[-7:].mean() / adjusted["2021-10-22":"2021-10-28"].mean())
    assert f"−{change:.1f}%" in shown(workspace, "compare", ids="ships,daily", base="2021-10-28")


def test_compare_names_a_gap_only_at_an_end_of_its_span(workspace):
    assert "missing" not in shown(workspace, "compare", ids="gap,walk")
    page = shown(workspace, "compare", ids="gap,walk", base="2021-10-01")
    assert "The value for October 2021 is missing" in page


def test_why_explains_the_quoted_change_next_to_a_gap(workspace):
    view, text = show(workspace, "gap", open="why")
    assert not view.problems and "what is missing of October 2021" in text
    underlying = view.downloads["why"].table["percent"]["Underlying change"]
    assert underlying == pytest.approx(quote_on(view).change.change)


def test_a_total_says_that_it_is_adjusted_for_its_length(workspace):
    text = show(workspace, "daily", by="month", how="sum")[1]
    assert "Adjusted, and at average length, the month came to" in text
    assert "comes from the length of the month" in text
    assert "length of the month" not in show(workspace, "daily", by="month", how="mean")[1]


def test_nothing_is_said_to_be_taken_out_where_nothing_was(workspace):
    assert "season taken out" not in show(workspace, "walk")[1]
    assert "season taken out" in show(workspace, "gap")[1]


def test_a_series_that_the_address_cuts_short_is_not_late(workspace):
    assert "was due" not in show(workspace, "daily", end="2021-09-30")[1]
    assert "was due" in show(workspace, "daily", end="2022-01-01")[1]


def test_a_short_history_is_not_said_to_have_no_direction():
    assert "too little history" in "".join(wording.answer(quoted(np.arange(100.0, 125))))


def test_weeks_are_named_plainly_and_never_by_a_day_to_come(workspace):
    assert "as of the week starting 13 November 2021: " in show(workspace, "weekly")[1]
    found = quoted(np.arange(40.0), end="2200-01-12", derived=True)
    assert wording.answer(found)[0] == "To the week of 6 January 2200: "


def test_the_command_says_a_surprise_once_and_why_an_adjustment_is_poor(workspace, tmp_path):
    planted(GRIDS["monthly"]).to_csv(tmp_path / "x.csv")
    office = Office(tmp_path)
    office.edit("x", file="x.csv", cycles=[])
    assert re.search(r"the adjustment is poor\. \w.+: \w", office.run("signal x").stdout)
    show(workspace, "ships")[0].observations().to_csv(tmp_path / "ships.csv")
    assert office.run(f"signal {tmp_path}/ships.csv").stdout.count("what was expected") == 1
