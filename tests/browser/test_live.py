"""From the first screen to current data, and from a few words to a new indicator."""

import threading

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from analytics import adjust
from tests.browser.driving import download, drawn, press, settle, visit
from tests.browser.test_every_page import check
from tests.monitoring.planted import catalogue
from tests.sources import world
from tests.sources.loopback import STALL, Answer, providing
from tests.weather.planted import daily


@pytest.fixture
def provider(monkeypatch):
    with providing(monkeypatch) as server:
        yield server


def test_the_first_screen_fetches_and_shows_each_indicator_as_it_arrives(
    tmp_path, provider, serve, page
):
    slow = threading.Event()

    def answer(request):
        if "/ILM/" in request.path:
            slow.wait(25)
        elif request.query.get("id") != "GASREGW":
            return Answer(status=404)
        return world.bundled(request)

    provider.answer = answer
    page.goto(serve(tmp_path))
    expect(page.locator(".lead")).to_contain_text("current indicators")
    expect(page.locator(".monitor .group")).to_have_text(["Examples"])
    assert not provider.requests
    page.get_by_role("button", name="Fetch latest data").click()
    expect(page.locator(".monitor")).to_contain_text("Gasoline price")
    expect(page.get_by_text("series are in")).to_be_visible()
    slow.set()
    expect(page.locator(".monitor")).to_contain_text("Euro banknotes")
    page.get_by_label("Sort by").select_option("group")
    expect(page.locator(".monitor .group")).to_have_text(["Money", "Prices", "Examples"])


def test_a_fetch_from_silent_providers_is_cancelled(tmp_path, provider, serve, page):
    provider.answer = lambda request: STALL
    page.goto(serve(tmp_path))
    page.get_by_role("button", name="Fetch latest data").click()
    fetching = page.get_by_role("status").filter(has_text="series are in")
    expect(fetching).to_contain_text(": 0 of")
    fetching.get_by_role("button", name="Cancel").click()
    expect(page.get_by_text("Cancelled.")).to_be_visible()
    expect(page.get_by_role("button", name="Fetch latest data")).to_be_visible()
    expect(page.get_by_text("did not answer")).to_have_count(0)


def test_series_are_found_added_and_refreshed_regularly(tmp_path, provider, serve, page):
    provider.answer = world.searches
    (tmp_path / "catalogue.toml").write_text("")
    site = serve(tmp_path)
    visit(page, site)
    page.get_by_role("link", name="Find data").first.click()
    page.get_by_label("Words or an address").fill("retail Spain")
    page.wait_for_url("**q=retail**")
    settle(page)
    assert not provider.requests
    press(page, "Search the providers")
    row = page.locator(".found").get_by_role("row").filter(has_text="Eurostat")
    expect(row).to_contain_text(["Unadjusted", "Adjusted already"])
    expect(page.get_by_text("Asking")).to_have_count(0)
    check(page)
    row.last.get_by_role("button", name="Preview").click()
    expect(page.get_by_role("button", name="Add it anyway")).to_be_visible()
    press(page, "Back to the search")
    row.first.get_by_role("button", name="Preview").click()
    expect(page.get_by_label("Holidays of")).to_have_value("ES")
    check(page)
    press(page, "Add it")
    assert drawn(page, "series")["Raw"].iloc[-1] == world.course("MS").iloc[-1]

    visit(page, f"{site}/find")
    page.get_by_label("Words or an address").fill(f"{provider.url}/ridership_headline.csv")
    press(page, "Open this address")
    page.get_by_label("Series", exact=False).first.select_option(label="rail_monorail")
    settle(page)
    press(page, "Add it, and keep it up to date")
    expect(page.locator("h1")).to_have_text("rail_monorail")

    visit(page, f"{site}/find")
    page.get_by_label("Words or an address").fill(provider.url + "/passenger-volumes/{2019..,}")
    expect(page.get_by_text("a file for each year")).to_be_visible()
    press(page, "Open this address")
    expect(page.locator(".lead")).to_contain_text("Read from passenger-volumes:")
    expect(page.locator(".notes")).to_contain_text("from 2019 to the current year are joined")
    press(page, "Add it, and keep it up to date")
    expect(page.locator("h1")).to_have_text("Numbers")

    visit(page, f"{site}/?open=regular")
    provider.answer = lambda request: Answer(status=404)
    page.get_by_label("Fetch the latest data").select_option(label="Every hour")
    press(page, "Save")
    expect(page.locator(".monitor")).to_contain_text("Pull failed")


def test_a_place_gives_the_weather_and_the_link_and_download_follow(
    tmp_path, provider, serve, page
):
    provider.answer = world.weather
    series = daily(world.AIR).resample("W-SAT").mean()[5:-4].round(2)
    visit(page, f"{serve(catalogue(tmp_path, gas={'data': series}))}/series/gas")
    page.get_by_role("link", name="Take out the weather").click()
    page.get_by_label("A place, or several").fill("Paris")
    press(page, "Fetch the temperatures")
    expect(page.locator(".panel")).to_contain_text("Temperature in Paris, France")
    check(page)
    press(page, "Use these temperatures")
    expect(page.locator(".lead")).to_contain_text("season and weather taken out")
    expect(page.locator("#chart-series")).to_contain_text("Open-Meteo.com (CC BY 4.0")
    label = "Full table: all dates and components, as CSV"
    table = pd.read_csv(download(page, "series", label), comment="#")
    wanted = adjust(series, weather=world.AIR).history
    np.testing.assert_allclose(
        table[["adjusted", "weather"]], wanted[["adjusted", "weather"]], rtol=1e-3
    )
    page.get_by_role("checkbox", name="Also take out the weather").click()
    settle(page)
    assert "weather" not in page.url
    assert "weather" not in pd.read_csv(download(page, "series", label), comment="#")
