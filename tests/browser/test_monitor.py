"""An analyst's morning: new data arrive, are reviewed and released, and old links stay true."""

import pandas as pd
import pytest
from playwright.sync_api import expect

from analytics.store.database import now
from tests.browser.driving import download, drawn, entries, press, settle, visit
from tests.monitoring import planted
from tests.sources.loopback import providing

FULL_TABLE = "Full table: all dates and components, as CSV"
TODAY = now().tz_localize(None).normalize()


@pytest.fixture
def provider(monkeypatch):
    with providing(monkeypatch) as server:
        yield server


def follow(page, name):
    page.get_by_role("link", name=name).first.click()
    settle(page)


def test_new_data_are_flagged_reviewed_and_released(tmp_path, provider, serve, new_page):
    series = planted.daily(3, end=TODAY, shift_from=TODAY - pd.Timedelta(days=55)).round(2)
    entry = {"title": "Truck miles", "provider": "fred", "id": "X", "calendar": "DE"}
    site = serve(planted.catalogue(tmp_path, x=entry | {"policy": "controlled"}))
    provider.answer = lambda request: series[:-56].to_csv()
    monitor, analyst = new_page(), new_page()

    visit(monitor, site)
    press(monitor, "Fetch latest data")
    row = monitor.locator(".monitor tr", has_text="Truck miles")
    expect(row).to_contain_text("Late")
    visit(analyst, f"{site}/releases/x")
    analyst.get_by_label("Note").fill("Before the change")
    press(analyst, "Release these figures")
    follow(analyst, f"{TODAY:%Y-%m}")
    old_link, old_line = analyst.url, drawn(analyst, "series")["Adjusted"]
    old_file = download(analyst, "series", FULL_TABLE).read_bytes()

    # Somebody else fetches, and the page that was left open catches up by itself.
    provider.answer = lambda request: series.to_csv()
    visit(analyst, site)
    press(analyst, "Fetch latest data")
    expect(row).to_contain_text("Review factors")
    expect(row).to_contain_text("New data")
    expect(row).not_to_contain_text("Late")

    follow(monitor, "Review factors")
    expect(monitor.locator(".lead")).to_contain_text("56 new days")
    expect(monitor.locator(".lead")).to_contain_text("no earlier figure revised")
    expect(monitor.get_by_text("Re-estimating is warranted")).to_be_visible()
    assert set(drawn(monitor, "factors")) >= {"Raw", "Forecast, in use", "Re-estimated"}
    press(monitor, "Accept the new factors")
    expect(monitor.locator(".lead")).to_contain_text("earlier figures revised by up to")
    press(monitor, "Release these figures")
    expect(monitor.get_by_role("link", name="CSV", exact=True)).to_have_count(2)

    visit(analyst, f"{site}/series/x")
    new_line = drawn(analyst, "series")["Adjusted"]
    assert new_line.index[-1] == TODAY
    assert new_line[old_line.index[-1]] != old_line.iloc[-1]
    visit(analyst, old_link)
    expect(analyst.get_by_text("Before the change")).to_be_visible()
    assert drawn(analyst, "series")["Adjusted"].equals(old_line)
    assert download(analyst, "series", FULL_TABLE).read_bytes() == old_file


def test_the_second_of_two_editors_is_told_and_loses_nothing(tmp_path, serve, new_page):
    site = serve(planted.catalogue(tmp_path, x={"data": planted.weekly(4)}))
    first, second = new_page(), new_page()
    edits = ((first, "current", "2019-03-01"), (second, "partial", "2019-05-01"))
    for page, policy, start in edits:
        visit(page, f"{site}/releases/x?open=policy")
        press(page, "Change…")
        page.locator("select[name=policy]").select_option(policy)
        page.get_by_label("Crisis from").fill(start)
        page.get_by_label("Why").fill(f"For {policy}")
        page.get_by_role("heading", level=1).click()
    press(first, "Save the policy")
    expect(first.get_by_text("Current. New data get forecast factors")).to_be_visible()
    expect(second.get_by_text("saved other settings on")).to_be_visible()
    press(second, "Save the policy")
    expect(second.locator(".refusal")).to_contain_text("yours was not saved")
    assert entries(second, "save_policy") == ["partial", "2019-05-01", "", "For partial"]
    press(second, "Build on theirs")
    both = ["partial", "2019-03-01", "", "2019-05-01", "", "For partial"]
    assert entries(second, "save_policy") == both


def test_thirty_indicators_print_on_one_page(tmp_path, serve, page):
    planted.weekly(4).to_csv(tmp_path / "x.csv")
    title = "An indicator with a title of some length, number"
    entries = {
        f"x{n}": {"file": "x.csv", "title": f"{title} {n}", "group": f"G{n % 6}", "units": "trips"}
        for n in range(30)
    }
    visit(page, serve(planted.catalogue(tmp_path, **entries)))
    expect(page.locator(".monitor img")).to_have_count(30)
    for paper in ("A4", "Letter"):
        margins = dict.fromkeys(("top", "bottom", "left", "right"), "1cm")
        assert page.pdf(format=paper, margin=margins).count(b"/Type /Page\n") == 1


def test_a_dropped_file_is_corrected_adjusted_and_saved(tmp_path, serve, page):
    series = (20 * planted.weekly(4)).round()
    lines = [f"{date:%d.%m.%Y};{value / 1000:.3f};7" for date, value in series.items()]
    file = tmp_path / "Umsätze.csv"
    file.write_bytes("\n".join(["Tabelle 1", "", "Woche;Umsätze;Läden", *lines]).encode("cp1252"))
    visit(page, serve(planted.catalogue(tmp_path)) + "/upload")
    with page.expect_file_chooser() as chooser:
        page.locator(".dropzone").click()
    chooser.value.set_files(file)
    press(page, "Comma, as in 1.234,5")
    assert drawn(page, "upload")["Raw"].tolist() == series.tolist()
    page.get_by_label("Holidays of").select_option("DE")
    press(page, "Adjust this series")
    expect(page.get_by_role("heading", level=1)).to_have_text("Umsätze")
    press(page, "Save to the catalogue")
    press(page, "Save")
    page.wait_for_url("**/series/umsatze")
    follow(page, "Monitor")
    expect(page.locator(".monitor")).to_contain_text("Umsätze")
