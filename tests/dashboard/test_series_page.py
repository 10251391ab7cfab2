import itertools
import re

import numpy as np
import pandas as pd
import pytest
import tomli_w
from dateutil.easter import easter
from hypothesis import given
from hypothesis import strategies as st

from analytics.adjustment.result import derived
from analytics.monitoring import amounts
from analytics.monitoring.quote import Measure, quote
from analytics.series import formats
from analytics.series.frequency import Frequency
from analytics.workspace.facade import Workspace
from analytics.workspace.series import releases
from dashboard import frame
from dashboard.figures.timeline import MAX_POINTS, extremes
from dashboard.pages.series.display import measures_for, periods_for
from dashboard.view import View, Visitor
from tests.dashboard.client import text_of
from tests.planted import assert_same_fit
from tests.workspace.samples import catalogue_in, weekly

GRIDS = {
    "hourly": pd.date_range("2021-09-01", "2021-11-15 13:00", freq="h", tz="Europe/Berlin"),
    "daily": pd.date_range("2021-01-01", "2021-11-14"),
    "business-daily": pd.date_range("2021-01-01", "2021-11-12", freq="B"),
    "weekly": pd.date_range("2017-01-07", "2021-11-13", freq="7D"),
    "monthly": pd.date_range("2014-01-01", "2021-11-01", freq="MS"),
    "quarterly": pd.date_range("2010-01-01", "2021-07-01", freq="QS"),
}


def planted(dates):
    """A level of 1,000 with long weekends a fifth lower, or over years a season of a tenth."""
    short = dates[0].year == 2021
    pattern = -0.2 * (dates.day_of_week >= 4) if short else 0.1 * np.sin(dates.day_of_year / 58.13)
    noise = np.random.default_rng(0).normal(0, 0.002, len(dates))
    return pd.Series(1000 * (1 + np.asarray(pattern) + noise), dates.rename("date"), name="value")


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    folder = tmp_path_factory.mktemp("page")
    series = {name: planted(dates) for name, dates in GRIDS.items()}
    series["signed"] = (series["weekly"] - 1000).mask(series["weekly"].index == "2021-11-06")
    series["stepped"] = series["weekly"] * np.where(series["weekly"].index >= "2021-11-13", 1.1, 1)
    for name, values in series.items():
        values.to_csv(folder / f"{name}.csv")
    entries = {n: {"file": f"{n}.csv", "units": "trips", "aggregation": "sum"} for n in series}
    entries["hourly"]["timezone"] = "Europe/Berlin"
    (folder / "catalogue.toml").write_text(tomli_w.dumps({"series": entries}))
    return Workspace(folder)


def show(workspace, id, **query):
    view = View(workspace, Visitor("me", True), "series", id, query)
    return view, text_of(frame.draw(view))


@pytest.mark.parametrize("frequency", Frequency)
def test_every_period_and_measure_draws(workspace, frequency):
    everything = {"open": "components,effects,outliers,settings,about", "table": "components"}
    assert not show(workspace, frequency.value, **everything)[0].problems
    for (by, period), span in itertools.product(periods_for(frequency).items(), ("", "all")):
        for measure in measures_for(period):
            view, text = show(workspace, frequency.value, by=by, show=measure, range=span)
            assert not view.problems
            assert "nan" not in text.split()
            assert len(view.downloads["series"].table)


def test_the_sentence_gives_date_level_and_both_changes(workspace):
    view, text = show(workspace, "stepped")
    before, last = (row for _, row in view.adjustment().history.iloc[-2:].iterrows())
    growth = 100 * (last / before - 1)[["adjusted", "original"]]
    assert growth["adjusted"] == pytest.approx(10, abs=1)
    assert re.search(r"stepped, to 13 November 2021: [\d.]+% above what was expected", text)
    assert f"{last['adjusted']:,.0f} trips, up {growth['adjusted']:.1f}% on the week before" in text
    assert f"raw figure was up {growth['original']:.1f}%" in text


def test_the_sentence_claims_no_calendar_where_none_is_set(workspace):
    assert "With the season taken out" in show(workspace, "monthly")[1]
    assert "With season and calendar taken out" in show(workspace, "monthly", calendar="FR")[1]


def test_the_sentence_names_the_holidays_that_weigh_most(tmp_path):
    dates = pd.date_range("2019-01-01", "2026-04-08", name="date")
    sundays = pd.DatetimeIndex([easter(year) for year in range(2019, 2027)])
    off = dates.isin(sundays - pd.Timedelta(days=2)) | dates.isin(sundays + pd.Timedelta(days=1))
    noise = np.random.default_rng(0).normal(1, 0.01, len(dates))
    trips = 1000 * noise * np.where(off | (dates.day_of_week > 4), 0.5, 1)
    pd.Series(trips, dates).to_csv(tmp_path / "bus.csv")
    entry = {"bus": {"file": "bus.csv", "calendar": "GB"}}
    (tmp_path / "catalogue.toml").write_text(tomli_w.dumps({"series": entry}))
    assert "include Good Friday and Easter Monday." in show(Workspace(tmp_path), "bus")[1]


def test_another_method_in_the_address_is_announced(workspace):
    assert "other settings than the published" not in show(workspace, "weekly")[1]
    assert "other settings than the published" in show(workspace, "weekly", method="airline")[1]


@pytest.mark.parametrize(
    ("level", "words"),
    [
        (151_047, "up 0.03%"),
        (150_997, "down 0.002%"),
        (151_000.2, "unchanged"),
        (152_000, "up 0.7%"),
    ],
)
def test_a_small_move_is_not_called_unchanged(level, words):
    values = pd.Series(151_000.0, GRIDS["monthly"])
    values.iloc[-1] = level
    found = quote(derived(values, Frequency.MONTHLY, ()), Measure())
    assert amounts.moved(found, found.change.change) == words


def test_by_month_the_sentence_is_about_the_last_complete_month(workspace):
    view, text = show(workspace, "daily", by="month")
    assert "daily, in October 2021: " in text
    assert "incomplete month" in text
    adjusted = view.downloads["series"].table["adjusted"]
    assert adjusted.max() / adjusted.min() < 1.005


def test_a_series_with_negative_values_changes_in_units_and_owns_up_to_gaps(workspace):
    view, text = show(workspace, "signed", show="period")
    assert "Change on the week before, trips" in text
    assert "missing" in text
    expected = view.adjustment().history["adjusted"].diff().iloc[-1]
    assert view.downloads["series"].table["adjusted"].iloc[-1] == expected


def test_refused_settings_leave_the_raw_series_and_a_way_back(workspace):
    view, text = show(workspace, "signed", transform="log", open="settings")
    assert "Logs need values above zero" in text
    assert "Back to the published settings" in text
    assert list(view.downloads["series"].table) == ["original"]


def test_a_span_without_data_keeps_the_controls_that_mend_it(workspace):
    _, text = show(workspace, "weekly", **{"from": "2030-01-01"})
    assert "no data in that span" in text
    assert "The page is drawn without it" in text


def test_a_release_keeps_its_figures_and_labels_when_its_file_is_gone(tmp_path):
    own = Workspace(catalogue_in(tmp_path, units="trips"))
    entry = own.entry("rides")
    made, _ = releases.release(own, entry, own.adjustment(entry).result())
    query = {"release": made.id, "open": "about,settings"}
    before = show(own, "rides", **query)[1]
    catalogue_in(tmp_path, title="Renamed", units="thousands")
    (tmp_path / "rides.csv").unlink()
    view, after = show(own, "rides", **query)
    assert (after, view.problems) == (before, [])
    assert "is frozen" in show(own, "rides", release=made.id, as_of="2020-01-01")[1]


def test_an_aggregate_is_drawn_by_either_route_or_both(tmp_path):
    pd.DataFrame({"a": weekly(1), "b": weekly(2) ** 2 / 50}).to_csv(tmp_path / "parts.csv")
    total = {"file": "parts.csv", "components": ["a", "b"], "method": "airline"}
    (tmp_path / "catalogue.toml").write_text(tomli_w.dumps({"aggregates": {"total": total}}))
    own = Workspace(tmp_path)
    views = {way: show(own, "total", route=way) for way in ("direct", "indirect", "both")}
    tables = {way: view.downloads["series"].table for way, (view, _) in views.items()}
    assert_same_fit(tables["both"]["adjusted"], tables["direct"]["adjusted"])
    assert_same_fit(tables["both"]["indirect"], tables["indirect"]["adjusted"])
    assert ["Unusual events" in text for _, text in views.values()] == [True, False, True]


def test_a_draft_is_previewed_and_changes_nothing_else(workspace):
    view, _ = show(workspace, "weekly", open="settings", try_cycles="none")
    preview, main = view.downloads["preview"].table, view.downloads["series"].table
    assert_same_fit(preview["current"], main["adjusted"])
    np.testing.assert_allclose(preview["preview"], main["original"])


@given(st.integers(1, 100_000), st.integers(1, 4))
def test_thinning_keeps_the_ends_and_every_columns_extremes(rows, columns):
    values = np.random.default_rng(rows).normal(size=(rows, columns))
    values[rows // 3 : rows // 2] = np.nan
    kept = extremes(values)
    assert len(kept) <= 1.4 * MAX_POINTS
    assert (kept[0], kept[-1]) == (0, rows - 1)
    assert (np.nanmax(values[kept], axis=0) == np.nanmax(values, axis=0)).all()
    assert (np.nanmin(values[kept], axis=0) == np.nanmin(values, axis=0)).all()


@pytest.mark.parametrize(
    ("value", "text"),
    [(11020.4, "11,020"), (-8.4466, "−8.447"), (0, "0"), (2e-9, "2.000e-09"), (np.nan, "–")],
)
def test_numbers_have_four_significant_digits(value, text):
    assert formats.number(value) == text


def test_what_rounds_to_zero_has_no_sign():
    assert [formats.percent(v, signed=True) for v in (-0.04, 0.06)] == ["0.0%", "+0.1%"]
