"""An address that gives JSON records, the table of a web page, or a file for each year."""

import datetime as dt
import io
import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from analytics.errors import DeseasonError
from analytics.sources.providers import fetch
from analytics.sources.providers.query import Query
from analytics.sources.read import read_table
from analytics.workspace.facade import Workspace
from analytics.workspace.kinds.nowcasts import nowcast_job
from analytics.workspace.monitor import refresh
from dashboard.cli import main
from tests.sources import world
from tests.sources.invented import DAYS, VALUES, check
from tests.sources.loopback import Answer

ROWS = [{"date": f"{d:%F}", "value": v} for d, v in zip(DAYS, VALUES, strict=True)]
DATES = pd.date_range("2021-01-01", "2024-06-30", name="date")
TRUTH = pd.Series(1000.0 + np.arange(len(DATES)), DATES, name="trips")


@pytest.mark.parametrize(
    "whole",
    [
        ROWS,
        {"@odata.count": 36, "value": ROWS[::-1]},
        [{"page": 1, "total": 36}, ROWS],
        {"series": [{"id": "A", "data": ROWS}]},
        {"fields": [{"id": "date"}, {"id": "value"}], "records": ROWS, "total": 36, "next": "/2"},
        {"data": [row | {"value": str(row["value"])} for row in ROWS], "links": {"next": None}},
        {"features": [{"attributes": row, "tags": []} for row in ROWS]},
    ],
)
def test_records_are_found_wherever_they_lie(whole):
    assert check(json.dumps(whole, indent=1), DAYS).how["format"] == "JSON"


def test_numbers_of_json_have_a_decimal_point_and_flags_split_nothing():
    rows = [{"day": f"{d:%d.%m.%Y}", "final": d.day < 20, "x": 1.125} for d in DAYS]
    rows[3]["x"] = None
    del rows[4]["x"]
    series = read_table(json.dumps(rows).encode(), "x").series()
    assert series.dropna().to_dict() == dict.fromkeys(DAYS.delete([3, 4]), 1.125)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (json.dumps({"value": ROWS, "@odata.nextLink": "?skip=36"}), "one page of several"),
        (json.dumps({"data": ROWS, "count": 36, "links": {"next": "&p=2"}}), "one page of several"),
        (json.dumps({"data": ROWS, "has_more": True}), "one page of several"),
        (json.dumps(ROWS)[:-30], "cut short"),
        ('{"error": "No such table"}', "no list of records"),
        (json.dumps([{"id": id, "data": ROWS} for id in "AB"]), "2 series, each with records"),
        ("[]", "no list of records"),
    ],
    ids=lambda text: text[-20:],
)
def test_json_that_is_not_all_there_is_refused(text, cause):
    with pytest.raises(DeseasonError, match=cause):
        read_table(text.encode())


def test_other_signs_of_more_pages_are_noted():
    assert "total of 90" in check(json.dumps([{"total": 90}, ROWS]), DAYS).notes[0]
    page = world.page_of(TRUTH[:40]) + '<a rel="next" href="?page=2">More</a>'
    assert "next one" in read_table(page.encode()).notes[0]


@pytest.fixture
def years(provider, monkeypatch):
    """Serves TRUTH by year, except for the replies that are given, and fetches it."""

    def fetched(span="{2021..}", today="2024-07-01", **replies):
        def answer(request):
            year = request.path.removeprefix("/trips").strip("_")
            if f"y{year}" in replies:
                return replies[f"y{year}"]
            return TRUTH.loc[year].to_csv() if "2021" <= year <= "2024" else Answer(status=404)

        provider.answer, day = answer, dt.date.fromisoformat(today)
        monkeypatch.setattr("analytics.sources.providers.download._today", lambda: day)
        return fetch(Query("url", f"{provider.url}/trips_{span}", retries=0))

    return fetched


@pytest.mark.parametrize(
    ("span", "wanted"),
    [("{2021..}", TRUTH), ("{2022..2023}", TRUTH["2022":"2023"]), ("%7B2024..%7D", TRUTH["2024":])],
)
def test_the_years_are_joined(years, span, wanted):
    assert years(span).series.to_dict() == wanted.to_dict()


@pytest.mark.parametrize("year", [2021, 2022, 2024])
@pytest.mark.parametrize(
    "reply",
    [
        Answer(status=404),
        Answer(status=500),
        "<html>Not found</html>",
        "date,trips\n",
        TRUTH.loc["2023"].to_csv(),
    ],
    ids=["missing", "fault", "page", "header", "another year"],
)
def test_a_year_that_fails_is_named_and_nothing_comes_back(years, year, reply):
    with pytest.raises(DeseasonError, match=f"for {year}"):
        years(**{f"y{year}": reply})


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        (TRUTH.loc["2022"].rename("fares").to_csv(), "2022 has 'fares'"),
        (TRUTH.loc["2022"].resample("MS").sum().to_csv(), "frequency"),
        ("Trips in thousands\n" + TRUTH.loc["2022"].to_csv(), "base or unit"),
    ],
    ids=["name", "frequency", "unit"],
)
def test_years_that_are_unlike_are_not_joined(years, reply, cause):
    with pytest.raises(DeseasonError, match=cause):
        years(y2021="Trips in millions\n" + TRUTH.loc["2021"].to_csv(), y2022=reply)


def test_a_short_year_an_overlap_and_a_file_that_is_not_out_yet_are_noted(years):
    note = years(y2022=TRUTH["2022-01":"2022-06"].to_csv()).about["note"]
    assert "no values between 2022-06-30 and 2023-01-01" in note
    reply = years(y2023=(TRUTH["2022-12-30":"2023"] + 5).to_csv())
    assert "differ on 2 of" in reply.about["note"]
    assert reply.series["2022-12-31"] == TRUTH["2022-12-31"] + 5
    assert "no file for 2025 yet" in years(today="2025-01-02").about["note"]


def test_the_current_page_may_still_hold_last_year_but_no_year_may_fall_between(years):
    turn = {"span": "{2021..,}", "today": "2025-01-02", "y2024": Answer(status=404)}
    assert years(**turn, y=TRUTH.loc["2024"].to_csv()).series.to_dict() == TRUTH.to_dict()
    with pytest.raises(DeseasonError, match="no values for 2024"):
        years(**turn, y="date,trips\n2025-01-01,5\n2025-01-02,6\n")
    with pytest.raises(DeseasonError, match="no values for 2024"):
        years("{2021..,now}", ynow=TRUTH.loc["2023"].to_csv())
    assert len(years("{2021..,now}", ynow=TRUTH.loc["2024"].to_csv()).series) == len(TRUTH)


@pytest.mark.parametrize("days", [1, 2, 3, 9])
def test_the_first_days_of_a_year_are_read_like_the_years_before(years, days):
    wanted = TRUTH["2023" : f"2024-01-{days:02}"]
    pages = {f"y{year}": world.page_of(wanted.loc[year]) for year in ("2023", "2024")}
    assert years("{2023..}", **pages).series.to_dict() == wanted.to_dict()


@pytest.mark.parametrize(("rule", "rows"), [("M", 1), ("M", 2), ("M", 3), ("Q", 1), ("Q", 2)])
@pytest.mark.parametrize("end", "SE")
def test_the_first_months_of_a_year_keep_the_series_dates(years, rule, rows, end):
    written = TRUTH["2022":].resample(rule + end).first()
    files = {f"y{year}": written.loc[year].to_csv() for year in ("2022", "2023")}
    series = years("{2022..}", **files, y2024=written["2024":][:rows].to_csv()).series
    wanted = TRUTH["2022":].resample(rule + "S").first()
    assert series.to_dict() == wanted[: len(wanted[:"2023"]) + rows].to_dict()


@pytest.mark.parametrize("span", ["{year}", "{2021}", "{2023..2021}", "{2021..2030}", "{21..}"])
def test_years_that_cannot_be_meant_are_refused_unasked(years, provider, span):
    with pytest.raises(DeseasonError, match=r"Write them as \{2019\.\.\}"):
        years(span)
    assert not provider.requests


def test_the_commands_read_list_and_add_an_address(provider, tmp_path, monkeypatch):
    monkeypatch.setattr("analytics.workspace.kinds.publishing.adjustment", lambda *_, **__: None)
    monkeypatch.setenv("DESEASON_WORKSPACE", str(tmp_path))
    (tmp_path / "catalogue.toml").write_text("")
    table = pd.DataFrame({"day": DATES.strftime("%F"), "trips": TRUTH, "fares": 2 * TRUTH})
    provider.answer = lambda request: {"rows": table.loc[request.path[1:]].to_dict("records")}
    address = provider.url + "/{2021..2023}"

    def run(*words):
        done = CliRunner().invoke(main, words)
        assert done.exit_code == 0, done.output
        return done.stdout

    listed = pd.read_csv(io.StringIO(run("search", address)))
    assert listed[["id", "end"]].to_numpy().tolist() == [[n, "2023-12-31"] for n in table][1:]
    id = run("search", address, "--add", "fares", "--calendar", "US").strip()
    for words in ([address, "--column", "fares"], [id]):
        read = pd.read_csv(io.StringIO(run("read", *words)))
        assert read.iloc[:, 1].tolist() == table["fares"][:"2023"].tolist()
    provider.faults = [TRUTH.loc["2021"].rename("fares").to_csv(), Answer(status=404)]
    with Workspace(tmp_path) as workspace:
        assert "The file for 2022" in refresh.refresh(workspace)[id].message
        assert len(workspace.series(workspace.entry(id))) == 3 * 365
    table = table.drop(table.loc["2021-12"].index)
    assert "no values between 2021-11-30 and" in CliRunner().invoke(main, ["refresh"]).stderr


def test_the_euro_area_s_nowcast_reads_the_bulletin_and_beats_the_mean(
    provider, tmp_path, monkeypatch
):
    monkeypatch.setattr("analytics.workspace.kinds.publishing.adjustment", lambda *_, **__: None)
    random = np.random.default_rng(3)
    weeks = pd.date_range("2016-12-26", "2024-06-24", freq="W-MON")
    oil = random.normal(0, 0.015, len(weeks)).cumsum()
    petrol, diesel = (
        pd.Series(1.5 * np.exp(oil + random.normal(0, 0.004, len(weeks))), weeks) for _ in range(2)
    )
    fuel = np.log((petrol + diesel).resample("D").ffill()["2017":].resample("MS").mean())
    other = random.normal(0.002, 0.0002, len(fuel)).cumsum()
    adjusted = 100 * np.exp(0.05 * fuel + other)
    index = (adjusted * (1 - 0.005 * (fuel.index.month == 1))).rename("OBS_VALUE")
    # The bulletin has no issue around Christmas.
    issued = (weeks.month < 12) | (weeks.day < 25)
    book = world.pump_prices(petrol[issued], diesel[issued])
    published = index[:-1].to_csv(index_label="TIME_PERIOD")
    provider.answer = lambda request: book if "906e60ca" in request.path else published
    with Workspace(tmp_path) as workspace:
        refresh.refresh(workspace, ["ea_hicp", "ea_petrol_price", "ea_diesel_price"])
        for id, wanted in {"ea_petrol_price": petrol, "ea_diesel_price": diesel}.items():
            np.testing.assert_allclose(workspace.series(workspace.entry(id)), wanted[issued])
        found = nowcast_job(workspace, workspace.entry("ea_hicp_nowcast")).wait()
    planted = 100 * adjusted.pct_change()
    assert found.estimates.index[0] == planted.index[-1]
    errors = found.record[["nowcast", "benchmark"]].sub(planted, axis=0).abs().mean()
    assert found.estimates["better"].iloc[0] and errors["nowcast"] < errors["benchmark"]
