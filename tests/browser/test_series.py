import io

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import analytics
from analytics.workspace.facade import Workspace
from tests.browser.driving import download, drawn, press, settle, visit

FULL_TABLE = "Full table: all dates and components, as CSV"


def by_the_library(id, **settings):
    workspace = Workspace()
    entry = workspace.entry(id)
    series = analytics.read_series(workspace.catalogue.locate(entry.file), entry.column)
    return analytics.adjust(series, entry.spec, **settings)


def plot_area(page):
    area = page.locator("#chart-series .nsewdrag")
    area.scroll_into_view_if_needed()
    return area.bounding_box()


def drag(page, start, end):
    box = plot_area(page)
    page.mouse.move(box["x"] + start * box["width"], box["y"] + 100)
    page.mouse.down()
    page.mouse.move(box["x"] + end * box["width"], box["y"] + 100, steps=4)
    page.mouse.up()
    page.wait_for_url("**from=**")
    settle(page)


def hover(page, date):
    dates = drawn(page, "series")["Adjusted"].index
    box = plot_area(page)
    share = (pd.Timestamp(date) - dates[0]) / (dates[-1] - dates[0])
    page.mouse.move(box["x"] + share * box["width"], box["y"] + 60, steps=2)
    return page.locator("#chart-series .hoverlayer")


@pytest.mark.parametrize(
    ("id", "toggle", "settings"),
    [
        ("us_births", "DSA", {"method": "dsa"}),
        ("us_gasoline", "Raw", {}),
        ("pt_electricity", "Raw", {}),
    ],
)
def test_open_toggle_zoom_reload_and_download(page, site, id, toggle, settings):
    page.goto(site)
    page.locator(f"a[href='/series/{id}']").first.click()
    page.wait_for_selector("#chart-series")
    settle(page)
    before = drawn(page, "series")
    assert {"Raw", "Adjusted", "Trend"} <= set(before)

    page.locator("#chart-series button", has_text=toggle).click()
    settle(page)
    assert ("Raw" in drawn(page, "series")) == (toggle != "Raw")
    drag(page, 0.4, 0.7)
    zoomed = drawn(page, "series")["Adjusted"]
    assert len(zoomed) == pytest.approx(0.3 * len(before["Adjusted"]), rel=0.15)
    page.reload()
    settle(page)
    assert drawn(page, "series")["Adjusted"].equals(zoomed)

    expected = by_the_library(id, **settings).components
    full = pd.read_csv(download(page, "series", FULL_TABLE), index_col=0, parse_dates=True)
    assert list(full) == list(expected)
    assert (full.index == expected.index).all()
    np.testing.assert_allclose(full, expected.astype(float), rtol=1e-9, atol=1e-9)
    shown = pd.read_csv(download(page, "series", "What is shown, as CSV"))
    np.testing.assert_allclose(shown["adjusted"], zoomed)
    np.testing.assert_allclose(zoomed, expected["adjusted"][zoomed.index])


def test_hover_double_click_dates_and_pictures(page, site):
    visit(page, f"{site}/series/us_births?from=2014-06-20&to=2014-07-20")
    expect(hover(page, "2014-07-04")).to_contain_text("Independence Day")
    page.get_by_label("From", exact=True).fill("2014-07-10")
    settle(page)
    assert len(drawn(page, "series")["Adjusted"]) == 11
    page.locator("#chart-series .nsewdrag").dblclick()
    page.wait_for_url("**range=all")
    press(page, "Months")
    assert len(drawn(page, "series")["Adjusted"]) == 180

    assert download(page, "series", "PNG").read_bytes().startswith(b"\x89PNG")
    visit(page, f"{site}/series/us_births?method=dsa&open=components")
    picture = download(page, "components", "SVG").read_text(encoding="utf-8")
    assert "Births in the United States" in picture
    assert "Social Security Administration" in picture
    assert "Not the published settings" in picture


def test_settings_are_previewed_applied_and_exported(page, site):
    visit(page, f"{site}/series/us_gasoline?open=settings,outliers")
    current = drawn(page, "series")["Adjusted"]
    page.get_by_label("Transform").select_option("log")
    page.get_by_label("Outlier's date").fill("2016-01-01")
    settle(page)
    press(page, "Add")
    preview = drawn(page, "preview")["Preview"]
    assert drawn(page, "series")["Adjusted"].equals(current)
    assert not preview.equals(current)

    press(page, "Use these settings")
    assert drawn(page, "series")["Adjusted"].equals(preview)
    expect(hover(page, "2016-01-01")).to_contain_text("One-off value")
    with page.expect_download() as started:
        page.get_by_text("Export these settings as TOML").click()
    spec = analytics.Spec.from_toml(started.value.path().read_text(encoding="utf-8"))
    assert (spec.transform, str(spec.add_outliers[-1].date)) == ("log", "2016-01-01")

    press(page, "Back to the published settings")
    assert drawn(page, "series")["Adjusted"].equals(current)
    expect(page.get_by_label("Transform")).to_have_value("auto")


def test_a_second_method_is_overlaid(page, site):
    visit(page, f"{site}/series/us_births")
    page.get_by_label("Compare with").select_option("dsa")
    settle(page)
    lines = drawn(page, "series")
    for name, method in (("DSA", "dsa"), ("Structural", "structural")):
        table = page.request.get(f"{site}/download/us_births.csv?method={method}").body()
        adjusted = pd.read_csv(io.BytesIO(table), index_col=0, parse_dates=True)["adjusted"]
        np.testing.assert_allclose(lines[name], adjusted[lines[name].index])


def test_the_keyboard_works_the_controls_and_keeps_its_place(page, site):
    visit(page, f"{site}/series/us_gasoline")
    page.get_by_role("button", name="Level").focus()
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    settle(page)
    expect(page.locator(":focus")).to_have_attribute("aria-pressed", "true")
    assert page.url.endswith("show=period")
    page.locator(".term", has_text="raw").first.focus()
    expect(page.get_by_role("tooltip")).to_contain_text("as the source publishes them")
