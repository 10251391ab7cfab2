import numpy as np
import pandas as pd
from playwright.sync_api import expect

from tests.aggregates.simulated import write_catalogue
from tests.browser.driving import download, drawn, press, settle, visit


def test_the_toggle_changes_chart_and_csv_on_both_pages(page, serve, tmp_path):
    visit(page, f"{serve(write_catalogue(tmp_path))}/aggregates/all")
    expect(page.locator(".advice")).to_contain_text("Use the")
    both = drawn(page, "routes")
    assert not np.allclose(both["Direct"], both["Indirect"])
    for route in ("Direct", "Indirect"):
        press(page, route)
        assert list(drawn(page, "routes")) == ["Raw", route]
        table = pd.read_csv(download(page, "routes", "What is shown, as CSV"))
        assert list(table) == ["date", "original", route.lower()]
        np.testing.assert_allclose(table[route.lower()], both[route])

    page.get_by_role("link", name="Series", exact=True).click()
    expect(page.locator("#chart-series")).to_be_visible()
    settle(page)
    expect(page.get_by_role("button", name="Indirect", exact=True, pressed=True)).to_be_visible()
    for route in ("Indirect", "Direct"):
        press(page, route)
        lines = drawn(page, "series")
        np.testing.assert_allclose(lines.get(route, lines.get("Adjusted")), both[route])
        for label in ("What is shown", "Full table: all dates and components"):
            table = pd.read_csv(download(page, "series", f"{label}, as CSV"))
            np.testing.assert_allclose(table["adjusted"], both[route])
    press(page, "Both")
    np.testing.assert_allclose(drawn(page, "series")["Indirect"], both["Indirect"])
    table = pd.read_csv(download(page, "series", "Full table: all dates and components, as CSV"))
    np.testing.assert_allclose(table["discrepancy"], both["Direct"] - both["Indirect"], atol=1e-6)
