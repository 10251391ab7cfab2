import pandas as pd
from playwright.sync_api import expect

from tests.browser.driving import download, press, settle, visit


def test_from_the_badge_to_the_evidence(page, site):
    visit(page, f"{site}/series/us_gasoline")
    page.get_by_role("link", name="Good adjustment").click()
    expect(page.locator(".lead")).to_contain_text("show no season or calendar")
    page.get_by_role("button", name="SI ratios").click()
    settle(page)
    table = pd.read_csv(download(page, "si", "What is shown, as CSV"))
    assert list(table) == ["date", "si_nearer", "si_farther", "seasonal"]
    assert len(table) == 26


def test_a_revision_history_shows_progress_and_can_be_cancelled(page, site):
    visit(page, f"{site}/diagnostics/us_births?open=spectrum,stability")
    page.get_by_role("button", name="Compute the revision history").click()
    expect(page.get_by_role("progressbar")).to_be_visible()
    press(page, "Cancel")
    expect(page.get_by_role("button", name="Try again")).to_be_visible()
    expect(page.locator("#chart-spectrum")).to_be_visible()
