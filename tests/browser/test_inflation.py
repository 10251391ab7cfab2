import pandas as pd
import pytest
import tomli_w
from playwright.sync_api import expect

from tests.browser.driving import download, drawn, settle, visit
from tests.inflation import planted


def test_components_are_adjusted_behind_the_page_and_can_be_left_out(page, serve, tmp_path):
    dates = planted.dates_of()
    prices = pd.DataFrame(
        {
            f"item{n}": planted.wandering(dates, n, n / 100) * planted.season(dates)
            for n in range(12)
        }
    )
    prices.assign(total=prices.mean(axis=1)).to_csv(tmp_path / "prices.csv")
    basket = {"file": "prices.csv", "components": {name: {"weight": 1} for name in prices}}
    series = {"file": "prices.csv", "column": "total"}
    catalogue = {"series": {"cpi": series}, "inflation": {"cpi": basket}}
    (tmp_path / "catalogue.toml").write_text(tomli_w.dumps(catalogue))
    visit(page, f"{serve(tmp_path)}/inflation/cpi?open=without&range=all")
    expect(page.locator(".lead")).to_contain_text("higher in December 2019 than a year before")

    page.get_by_role("checkbox", name="item11").click()
    # The unadjusted rate is there while the items are still being adjusted.
    page.wait_for_selector("body:has(.waiting progress):has(#chart-without)")
    settle(page)
    expected = 100 * prices.drop(columns="item11").mean(axis=1).pct_change(12).iloc[-1]
    lines = drawn(page, "without")
    assert lines["Without, annual"].iloc[-1] == pytest.approx(expected)
    table = pd.read_csv(download(page, "without", "What is shown, as CSV"))
    assert table["annualised_3m"].iloc[-1] == pytest.approx(lines["Without, 3 months"].iloc[-1])
