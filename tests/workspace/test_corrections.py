"""Whatever was made in the browser can be corrected, and the next file is read like the first."""

import datetime as dt
import io

import numpy as np
import pandas as pd
import pytest

from analytics.errors import DeseasonError
from analytics.series import formats
from analytics.sources.day_lists import read_days
from analytics.sources.table import Table
from analytics.workspace.definitions import defining
from analytics.workspace.editing import combining, events, history, reviews, spec_uploads, weather
from analytics.workspace.facade import Workspace
from analytics.workspace.series import saved_settings
from dashboard.app import create_app
from tests.dashboard.client import draw, text_of
from tests.workspace.samples import weekly

JULY = dt.date(2022, 7, 18), dt.date(2022, 7, 22)


@pytest.mark.parametrize(
    "text",
    [
        *("18 to 22 July 2022", "18-22 July 2022", "18th – 22nd Jul 2022", "July 18 to 22, 2022"),
        *("from 18 July to 22 July 2022", "Jul 18 - Jul 22, 2022", "18.-22.7.2022"),
        *("18.7. bis 22.7.2022", "Strike; 18 to 22 July 2022"),
    ],
)
def test_a_span_may_name_its_month_and_year_once(text):
    assert read_days(text) == [JULY]
    assert formats.span(*JULY) == "18 to 22 July 2022"


@pytest.mark.parametrize("text", ["18 to 2022-07-22", "2022-07-18 to 22", "Monday to 22 July 2022"])
def test_half_a_span_is_refused(text):
    with pytest.raises(DeseasonError, match="is no date"):
        read_days(text)


def test_numbers_as_people_type_them():
    typed = {"2%": 2, "2,5": 2.5, "−0,125 %": -0.125, "1,234.5": 1234.5, "1.234,5": 1234.5}
    assert {text: formats.typed_number(text) for text in typed} == typed
    for text in ("1,234", "nan", "1,2,3", "two"):
        with pytest.raises(DeseasonError):
            formats.typed_number(text)


class Editor:
    def __init__(self, desk):
        self.desk, self.client = desk, create_app(desk).test_client()

    def post(self, action, at, file=None, **fields):
        fields |= {"file": (io.BytesIO(file.encode()), "flights.csv")} if file else {}
        return self.client.post(f"/action/{action}", query_string={"at": at}, data=fields).json

    def read(self, address):
        return text_of(draw(self.client, address))

    def add(self, title, seed=0, data=None, **table):
        table |= {"title": title, "method": "airline"}
        return defining.add(self.desk, title, table, weekly(seed) if data is None else data)

    def save(self, entry, proposal):
        seen = saved_settings.settings_of(self.desk, entry).version
        events.save(self.desk, entry, proposal, seen, "", "")


@pytest.fixture
def editor(tmp_path):
    (tmp_path / "catalogue.toml").write_text("")
    with Workspace(tmp_path) as desk:
        yield Editor(desk)


def test_the_next_file_is_read_like_the_first_and_reaches_renamed_indicators(editor):
    frame = pd.DataFrame({name: 50 * weekly(n) for n, name in enumerate(["IT", "UK", "FR"])})

    def written(rows):
        cells = rows.map(lambda value: f"{value:,.0f}".replace(",", "."))
        return cells.to_csv(date_format="%d/%m/%Y", sep="\t")

    at = editor.post("upload", "/upload", written(frame[:-9]))["goto"]
    editor.post("add_columns", f"{at}&decimal=comma", calendar="none")
    defining.describe(editor.desk, editor.desk.entry("uk"), {"title": "Britain", "group": "Isles"})
    at = editor.post("receive_rows", "/data/it", written(frame[["IT", "UK"]][-9:-8]))["goto"]
    said = editor.read(f"{at}&all=1")
    assert "2 new values and 0 revised" in said
    assert "no column for FR" in said
    assert f"{frame['UK'].iloc[-9]:,.0f}" in said
    other = written((1.3 * frame[["UK"]]).set_axis(["IT"], axis=1))
    at = editor.post("receive_rows", "/data/it", other)["goto"]
    assert "looks like another series" in editor.read(at)


def test_a_corrected_list_replaces_the_wrong_one(editor):
    entry = editor.add("Rides")
    for day in (3, 10):
        spans = [(dt.date(year, 5, day),) * 2 for year in range(2015, 2020)]
        editor.save(entry, events.recurring(editor.desk, entry, "Fair", spans))
    assert {day.day for day in editor.desk.spec(entry).events[0].days} == {10}


def test_a_regressor_or_temperatures_that_come_again_are_stored_once(editor):
    entry, desk = editor.add("Rides"), editor.desk
    price = pd.Series(
        np.random.default_rng(1).normal(size=364), weekly(years=7).index, name="Price"
    )
    days = pd.date_range("2014-12-01", "2021-12-31", name="date")
    air = pd.Series(10 - 9 * np.cos(days.day_of_year / 58), days)
    air += np.random.default_rng(2).normal(0, 3, len(days))
    for end in ("2020", "2021"):
        editor.save(entry, events.regressor(desk, entry, price[:end]))
        sources = weather.from_file(desk, entry, air[:end], {"title": f"Air to {end}"})
        weather.save(desk, entry, sources, saved_settings.settings_of(desk, entry).version, "")
    assert list(desk.entries()) == ["rides", "price", "air_to_2020"]
    assert {desk.series(e).index[-1].year for e in [*desk.entries().values()][1:]} == {2021}
    with pytest.raises(DeseasonError, match="no temperatures"):
        weather.trial(desk, entry, [weather.Source(air + 640)])


def test_parts_and_kind_are_corrected_and_a_held_total_waits(editor):
    desk = editor.desk
    for n, title in enumerate("abc"):
        editor.add(title, n)
    editor.post("add_total", "/upload?of=a,b", title="Sum", policy="current")
    editor.post("describe", "/edit/sum", kind="sum")
    assert "waits" in editor.post("remake", "/edit/sum?of=a,b,c&w_c=-1")["message"]
    assert desk.entry("sum").total.components == ["a", "b"]
    reviews.decide(desk, desk.entry("sum"), True, None, "")
    np.testing.assert_allclose(desk.series(desk.entry("sum")), weekly(0) + weekly(1) - weekly(2))
    assert desk.entry("sum").aggregation == "sum"


def test_only_a_composite_that_computes_is_saved(editor):
    editor.add("a"), editor.add("b", 1)
    editor.add("later", data=weekly().shift(520, "7D"))
    editor.add("months", data=weekly().resample("MS").mean())
    for at, fields in (("a,later", {}), ("a,b", {"target": "months"})):
        assert editor.post("add_composite", f"/upload?of={at}", title="Index", **fields)["error"]
    editor.post("add_composite", "/upload?of=a,b", title="Index")
    assert editor.post("remake", "/edit/index?of=b,months")["message"] == "Saved."
    assert editor.desk.entry("index").composite.inputs == ("b", "months")


def test_an_archived_link_says_so_and_searches_ignore_accents(editor):
    editor.add("Málaga")
    assert "No indicator fits" not in editor.read("/?q=malaga+MALÁGA")
    editor.post("remove_entry", "/edit/malaga", id="malaga")
    assert "Málaga is archived" in (said := editor.read("/series/malaga"))
    assert "Restore it" in said


def test_a_formula_that_becomes_a_ratio_is_no_longer_summed(editor):
    editor.add("a", aggregation="sum"), editor.add("b", 1, aggregation="sum")
    entry = combining.add_formula(editor.desk, "a + b", {"title": "f"})
    combining.remake(editor.desk, entry, {"expression": "a / b"})
    assert (entry.aggregation, editor.desk.entry("f").aggregation) == ("sum", "mean")


def test_the_first_change_of_a_workspace_stands_apart_from_its_values(editor):
    editor.add("Flights")
    values, added = history.changes(editor.desk)
    assert (added.id, values.kind) == (1, "data")
    assert f"{len(weekly(0))} new" in values.what
    assert not values.together


def test_what_was_never_fetched_is_no_sample_and_its_board_says_what_to_do(tmp_path):
    with Workspace(tmp_path) as desk:
        assert "sample of history" not in Editor(desk).read("/series/de_load")
        assert "Fetch them on the Monitor" in Editor(desk).read("/boards/own?pick=de_load")


@pytest.mark.parametrize("typed", ["2019-07-04 to 2019-07-03", "4 July 2019 to 3 July 2019"])
def test_a_holiday_moves_back_as_it_is_listed_and_its_name_needs_no_exact_spelling(editor, typed):
    editor.add("Flights", calendar="US")
    at = "/events/flights?kind=holiday"
    at = editor.post("receive_days", at, rows=typed, name="independence-day")["goto"]
    assert "Saved" in editor.post("save_events", at, version="0")["message"]
    settings = saved_settings.settings_of(editor.desk, editor.desk.entry("flights"))
    assert [(c.date.day, c.to.day) for c in settings.spec.holiday_changes] == [(4, 3)]


def test_spec_files_with_one_title_can_be_told_apart(editor):
    titles = {"a.spc": "Retail", "b.spc": "Retail", "c.spc": "Cars"}
    tables = {name: Table(weekly(0).to_frame(title)) for name, title in titles.items()}
    spec_uploads.save_all(editor.desk, tables, "")
    found = {entry.title for entry in defining.added(editor.desk)}
    assert found == {"Retail (a.spc)", "Retail (b.spc)", "Cars"}
