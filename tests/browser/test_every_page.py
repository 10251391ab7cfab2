"""Every page with all its sections open, where every name holds markup, quotes and a formula."""

import csv
import io
import json
import zipfile
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
import tomli_w
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from dashboard.pages import pages
from tests.browser.driving import download, press, serving, settle, visit
from tests.workspace.samples import weekly

NAME = '=1+1 <img src=x onerror=alert(1)><b>"O\'Neil"</b>\n%{x} &amp;'
ADDRESSES = [
    "/",
    "/series/rides?try_transform=none",
    "/series/total?route=both",
    "/series/index",
    "/boards/all?editing=1",
    "/aggregates/total?open=findings,distance",
    "/inflation/total",
    "/diagnostics/rides?cycles=year&open=removed,irregular,spectrum",
    "/releases/rides",
    "/events/rides",
    "/weather/rides",
    "/edit/rides",
    "/compare?ids=rides,visits",
    "/find?q=a",
    "/upload",
    "/quality?pick=rides",
    "/changes",
    "/guide",
    "/glossary",
]
# This needs an indicator that was made in the browser.
CHECKED_IN_TEST_JOBS = {"data"}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("names")
    weekly(1).to_csv(folder / "rides.csv")
    weekly(2).to_csv(folder / "visits.csv")
    parts = {f"{NAME} {n}".replace("\n", " "): monthly(n) for n in range(3)}
    pd.DataFrame(parts).to_csv(folder / "parts.csv")
    words = dict.fromkeys(["title", "description", "group", "units", "source"], NAME)
    fitted = words | {"method": "airline", "terms": NAME}
    event = {"name": NAME, "dates": [f"{year}-0{year % 5 + 2}-10" for year in range(2015, 2022)]}
    total = {"file": "parts.csv", "components": list(parts), "price_index": True}
    catalogue = {
        "series": {
            "rides": fitted | {"file": "rides.csv", "events": [event], "effects": "all"},
            "visits": fitted | {"file": "visits.csv"},
        },
        "aggregates": {"total": fitted | total | {"weights": dict.fromkeys(parts, 1)}},
        "boards": {"all": {"title": NAME, "indicators": ["rides", "total", "index"]}},
        "composites": {"index": words | {"inputs": ["rides", "visits"]}},
    }
    (folder / "catalogue.toml").write_text(tomli_w.dumps(catalogue), encoding="utf-8")
    with serving(folder, DESEASON_EDITOR_PASSWORD="open sesame") as server:
        yield server.url


def monthly(seed):
    dates = pd.date_range("2015-01-01", periods=84, freq="MS", name="date")
    walk = np.random.default_rng(seed).normal(0.2, 0.3, len(dates)).cumsum()
    return pd.Series(100 + walk + 3 * np.sin(seed + np.pi * dates.month / 6), dates).round(2)


@pytest.fixture
def editor(page, site):
    page.on("dialog", lambda dialog: pytest.fail(f"A script ran: {dialog.message}"))
    page.request.post(f"{site}/sign-in", form={"name": NAME, "password": "open sesame"})
    yield page
    page.goto("about:blank")


def open_every_section(page):
    heads = page.locator(".fold-head[aria-expanded=false]")
    while changes := heads.evaluate_all("(all) => all.map((head) => head.dataset.set)"):
        lists = [json.loads(each)["open"] for each in changes]
        names = {name for each in lists for name in (*each["items"], each["item"])}
        page.evaluate("(open) => deseason.set({ open })", ",".join(names))
        settle(page)


def check_access(page):
    found = Axe().run(page, options={"resultTypes": ["violations"]}).response["violations"]
    grave = [each for each in found if each["impact"] in ("serious", "critical")]
    assert not [(each["id"], each["nodes"][0]["html"]) for each in grave]


def check_names(page):
    assert page.locator("img[src=x], main b").count() == 0
    figures = page.locator(".js-plotly-plot").evaluate_all(
        "(plots) => JSON.stringify(plots.map((plot) => [plot.data, plot.layout]))"
    )
    assert "<img" not in figures
    links = page.locator("a[download]").evaluate_all("(all) => all.map((a) => a.href)")
    tables = [link for link in links if ".csv" in link and "format=" not in link]
    for link in tables + [link for link in links if ".xlsx" in link][:1]:
        reply = page.request.get(link)
        assert reply.ok, reply.text()
        if ".xlsx" in link:
            with zipfile.ZipFile(io.BytesIO(reply.body())) as book:
                assert not any(b"<f>" in book.read(part) for part in book.namelist()), link
        else:
            cells = [cell for row in csv.reader(io.StringIO(reply.text())) for cell in row]
            assert not [cell for cell in cells if cell.startswith("=")], link


def check(page):
    open_every_section(page)
    assert page.locator(".notice.bad").all_inner_texts() == []
    check_access(page)
    check_names(page)
    if page.viewport_size["width"] != 380:
        with page.expect_response("**/_dash-update-component*"):
            page.set_viewport_size({"width": 380, "height": 800})
    settle(page)
    page.wait_for_function("() => document.documentElement.scrollWidth <= 380", timeout=30_000)


def test_no_page_is_left_out():
    listed = {address[1:].split("?")[0].split("/")[0] for address in ADDRESSES}
    assert listed | CHECKED_IN_TEST_JOBS == set(pages())


@pytest.mark.parametrize("address", ADDRESSES)
def test_a_page_is_accessible_fits_a_phone_and_keeps_names_as_text(editor, site, address):
    visit(editor, site + address)
    if address.startswith("/releases"):
        editor.locator("[data-action=release] input").fill(NAME)
        press(editor, "Release these figures")
        expect(editor.locator("td", has_text="onerror").first).to_be_visible()
    if address == "/guide":
        expect(editor.locator("main h1")).to_have_text("Guide for readers")
    if address not in ("/upload", "/guide", "/glossary"):
        expect(editor.locator("main")).to_contain_text(NAME)
    check(editor)


def test_so_does_an_upload_and_its_picture(editor, site):
    visit(editor, f"{site}/upload")
    with editor.expect_file_chooser() as chooser:
        editor.locator(".dropzone").press("Enter")
    table = pd.DataFrame({NAME: monthly(1), "other": monthly(2)}).to_csv().encode()
    chooser.value.set_files({"name": "<b>=1.csv", "mimeType": "text/csv", "buffer": table})
    editor.wait_for_url("**file=**")
    settle(editor)
    check(editor)
    press(editor, "Adjust this series")
    expect(editor.locator("h1")).to_contain_text(NAME)
    picture = download(editor, "series", "SVG").read_text(encoding="utf-8")
    assert "<img src=x" in "".join(ElementTree.fromstring(picture).itertext())


def test_the_sign_in_page_is_accessible(page, site):
    page.goto(f"{site}/sign-in")
    check_access(page)
