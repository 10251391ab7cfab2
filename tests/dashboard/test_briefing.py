"""Slides are read back with python-pptx and a workbook reader, and compared with the library."""

import io
import re
import zipfile

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from pptx import Presentation
from pptx.util import Inches

import analytics
from analytics.errors import DeseasonError
from analytics.series.frequency import Frequency
from analytics.workspace.boards import choices
from analytics.workspace.facade import Workspace
from dashboard.app import create_app
from dashboard.cli import main
from dashboard.figures.timeline import Line, timeline
from dashboard.powerpoint.deck import Slide, deck
from dashboard.powerpoint.template import open_template
from tests.monitoring.planted import catalogue, daily, monthly, shown, weekly

AWKWARD = '=HYPERLINK("http://127.0.0.1/") <b>&\x07 Rates'


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = catalogue(
        tmp_path_factory.mktemp("briefing"),
        {"both": {"inputs": ["rides", "power"]}},
        rides={"data": daily(), "calendar": "DE", "title": "Rides", "source": "Transit office"},
        power={"data": weekly(), "title": AWKWARD},
        prices={"data": monthly(), "title": "Prices", "price_index": True},
        empty={"provider": "fred", "provider_id": "X", "title": "Unfetched"},
    )
    pd.DataFrame({"a": weekly(seed=1), "b": weekly(seed=2)}).to_csv(folder / "parts.csv")
    with (folder / "catalogue.toml").open("a") as file:
        file.write('\n[aggregates.total]\nfile = "parts.csv"\n')
        file.write('components = ["a", "b"]\nroute = "indirect"\n')
        file.write('[aggregates.all]\ncomponents = ["total", "power"]\ntitle = "Everything"\n')
        file.write('[series.lumpy]\nfile = "power.csv"\ncycles = []\ntitle = "Lumpy"\n')
    return folder


@pytest.fixture
def client(folder):
    with Workspace(folder) as workspace:
        yield create_app(workspace).test_client()


def run(folder, tmp_path, *arguments):
    file = tmp_path / "out.pptx"
    words = ["briefing", *map(str, arguments), "-o", str(file), "--workspace", str(folder)]
    outcome = CliRunner().invoke(main, words, catch_exceptions=False)
    return outcome, Presentation(file) if file.exists() else None


def chart_of(slide):
    return next(shape.chart for shape in slide.shapes if shape.has_chart)


def words(slide):
    return " ".join(slide.shapes.element.xpath(".//a:t/text()"))


def workbook(slide):
    return io.BytesIO(chart_of(slide).part.chart_workbook.xlsx_part.blob)


def test_a_briefing_has_an_overview_and_the_librarys_numbers(folder, tmp_path):
    outcome, made = run(folder, tmp_path, "rides", "prices", "total")
    assert outcome.exit_code == 0, outcome.stderr
    overview, rides, prices, total = made.slides

    adjusted = analytics.adjust(daily(), calendar="DE").history["adjusted"]
    cells = pd.read_excel(workbook(rides), index_col=0, engine="calamine")["Adjusted"]
    assert cells.index[-1] == adjusted.index[-1]
    np.testing.assert_allclose(cells, adjusted[cells.index], rtol=1e-9)
    drawn = {series.name: series.values for series in chart_of(rides).series}
    np.testing.assert_allclose(drawn["Adjusted"], cells, rtol=1e-9)

    with Workspace(folder) as workspace:
        sentence = rides.shapes.title.text.splitlines()[1]
        assert sentence.endswith("three months earlier.")
        assert sentence.removeprefix("To") in shown(workspace, "series", "rides")
    latest = words(overview).partition("Rides ")[2].split()[0]
    assert float(latest) == pytest.approx(adjusted[-7:].mean(), abs=0.05)
    assert "Source: Transit office. Data to 31 December 2021" in words(rides)
    assert "Indirect adjustment" in words(total)

    annual = 100 * (monthly().iloc[-1] / monthly().iloc[-13] - 1)
    assert f"{abs(annual):.1f}%" in prices.shapes.title.text
    bars, lines = chart_of(prices).plots
    assert [series.name for series in bars.series] == ["Month on month"]
    assert lines.series[-1].values[-1] == pytest.approx(annual)


def test_a_name_that_looks_like_a_formula_stays_text(folder, tmp_path):
    _, slide = run(folder, tmp_path, "both")[1].slides
    name = " ".join(AWKWARD.replace("\x07", "").split())
    assert name in [series.name for series in chart_of(slide).series]
    assert name in pd.read_excel(workbook(slide), engine="calamine").columns
    sheet = zipfile.ZipFile(workbook(slide)).read("xl/worksheets/sheet1.xml")
    assert b"<f>" not in sheet and b"hyperlink" not in sheet


def test_an_indicator_without_a_figure_is_named_and_an_unknown_one_refused(folder, tmp_path):
    assert "no indicator 'ride'" in run(folder, tmp_path, "ride")[0].stderr
    outcome, made = run(folder, tmp_path, "empty")
    assert (outcome.exit_code, made) == (2, None)
    outcome, made = run(folder, tmp_path, "empty", "power")
    assert outcome.exit_code == 1 and "Unfetched has no slide" in outcome.stderr
    assert len(made.slides) == 2 and "has not been fetched" in words(made.slides[0])


def office_template():
    office = Presentation()
    office.slides.add_slide(office.slide_layouts[0]).shapes.title.text = "A sample slide"
    office.slide_layouts[5].placeholders[2].text = "Restricted"
    office.slide_layouts[5].name = "Nur Titel"
    office.save(plain := io.BytesIO())
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(file := io.BytesIO(), "w") as potx:
        for name in source.namelist():
            potx.writestr(name, source.read(name).replace(b"presentation.main+", b"template.main+"))
    return file.getvalue()


def test_an_offices_template_gives_the_size_layout_and_footer(folder, tmp_path):
    (tmp_path / "office.potx").write_bytes(office_template())
    made = run(folder, tmp_path, "rides", "--template", tmp_path / "office.potx")[1]
    assert (made.slide_width, len(made.slides)) == (Inches(10), 2)
    for slide in made.slides:
        assert slide.slide_layout.name == "Nur Titel" and "Restricted" in words(slide)
        assert all(0 <= s.left < s.left + s.width <= made.slide_width for s in slide.shapes)
        assert all(s.top + s.height <= made.slide_height for s in slide.shapes)


@pytest.mark.parametrize("content", [b"", b"text", office_template()[:5000]], ids=len)
def test_a_file_that_is_no_template_is_refused(content):
    with pytest.raises(DeseasonError, match="no PowerPoint template"):
        open_template(content)


def test_a_charts_slide_shows_what_its_page_shows(client):
    at = "/series/rides?by=month&show=change&range=all&calendar=none"
    table = client.get("/download/shown/series.csv", query_string={"at": at})
    expected = pd.read_csv(io.BytesIO(table.data))["adjusted"]
    reply = client.get("/download/shown/series.pptx", query_string={"at": at})
    (slide,) = Presentation(io.BytesIO(reply.data)).slides
    drawn = {series.name: series.values for series in chart_of(slide).series}
    np.testing.assert_allclose(np.array(drawn["Adjusted"], float), expected, rtol=1e-9)
    assert "In December 2021" in slide.shapes.title.text
    assert "other settings than the published" in words(slide)


def slide_of(client, chart, at):
    reply = client.get(f"/download/shown/{chart}.pptx", query_string={"at": at})
    return Presentation(io.BytesIO(reply.data)).slides[0]


def test_a_slides_title_is_about_what_it_shows(client):
    assert (
        "on a year earlier"
        in slide_of(client, "series", "/series/rides?show=year").shapes.title.text
    )
    zoomed = slide_of(client, "series", "/series/rides?from=2020-01-01&to=2020-06-30")
    assert "30 June 2020" in zoomed.shapes.title.text


def test_a_slide_of_the_routes_credits_its_own_route_and_total(client):
    assert "Indirect adjustment" in words(slide_of(client, "contributions", "/aggregates/all"))
    assert "Both routes" in words(slide_of(client, "routes", "/aggregates/all"))
    part = slide_of(client, "routes", "/aggregates/all?part=total&route=indirect")
    assert part.shapes.title.text.startswith("total (in Everything)")
    assert "Indirect adjustment" in words(part)


def test_the_routes_and_the_overview_quote_what_the_series_page_does(folder, tmp_path):
    with Workspace(folder) as workspace:
        moved = re.search(r"(up|down) [\d.]+%", shown(workspace, "series", "total"))[0]
        assert moved in shown(workspace, "aggregates", "total")
        prices = re.search(
            r"(?:up|down) ([\d.]+%) on the month", shown(workspace, "series", "prices")
        )
    overview = words(run(folder, tmp_path, "prices", "rides")[1].slides[0])
    assert prices[1] in overview and "Annual rate" in overview and "within the usual" in overview


def test_compare_says_that_an_adjustment_is_poor(folder):
    with Workspace(folder) as workspace:
        page = shown(workspace, "compare", ids="lumpy,power")
    assert page.count("Quote this with care") == 1 and "Lumpy: Quote this with care" in page


def test_other_figures_get_other_file_names(client):
    def name(address, **query):
        return client.get(address, query_string=query).headers["Content-Disposition"]

    queries = [
        "",
        "route=direct",
        "route=indirect",
        "part=total",
        "transform=none",
        "transform=log",
    ]
    names = [name("/download/shown/routes.csv", at=f"/aggregates/all?{each}") for each in queries]
    assert len(set(names)) == len(names) and names[0].endswith("=all-routes.csv")
    assert name("/download/rides.csv").endswith("=rides.csv")
    assert "rides-trial-" in name("/download/rides.csv", calendar="none")


def test_an_incomplete_period_is_marked_on_its_slide(client):
    reply = client.get("/download/shown/series.pptx", query_string={"at": "/series/power?by=month"})
    marked = list(chart_of(Presentation(io.BytesIO(reply.data)).slides[0]).series)[-1]
    assert marked.name == "Incomplete" and marked.values[-1] and marked.values[-2] is None


def test_a_choice_is_saved_under_a_name(client, folder, tmp_path):
    at = {"at": "/?pick=power,rides"}
    assert (
        "Give the board a name"
        in client.post("/action/save_briefing", query_string=at).json["error"]
    )
    client.post("/action/save_briefing", query_string=at, data={"name": "Board\r\nmeeting"})
    reply = client.get("/download/briefing/slides.pptx?name=Board meeting")
    assert "filename=Board_meeting-" in reply.headers["Content-Disposition"]
    for made in (
        Presentation(io.BytesIO(reply.data)),
        run(folder, tmp_path, "--name", "Board meeting")[1],
    ):
        titles = [slide.shapes.title.text.splitlines()[0] for slide in made.slides]
        assert (titles[0], titles[-1]) == ("Board meeting", "Rides")
    client.post("/action/delete_briefing", query_string=at, data={"name": "Board meeting"})
    with Workspace(folder) as workspace:
        assert choices.boards(workspace) == {}


def test_hours_are_labelled_in_words():
    hours = pd.Series(np.arange(48.0), pd.date_range("2024-03-01", periods=48, freq="h"))
    figure = timeline([Line("Load", hours)], Frequency.HOURLY)
    (slide,) = Presentation(io.BytesIO(deck("", [Slide("Load", "", "", "MW", figure, "")]))).slides
    assert list(chart_of(slide).plots[0].categories)[-1] == "2 Mar, 23:00"
