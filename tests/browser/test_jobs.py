"""Everyday jobs, each from an empty workspace and by the visible names of the controls."""

import io

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from analytics import adjust
from tests.browser.driving import download, press, settle, visit
from tests.browser.test_every_page import NAME, check, monthly

FULL_TABLE = "Full table: all dates and components, as CSV"
SALES = pd.DataFrame({"North": monthly(1), "South": monthly(2), NAME: monthly(3)})


@pytest.fixture
def site(tmp_path, serve):
    (tmp_path / "catalogue.toml").write_text("")
    return serve(tmp_path)


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).first.click()
    settle(page)


def drop(page, table):
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Drop a file here").press("Enter")
    file = {"name": "sales.csv", "mimeType": "text/csv", "buffer": table.to_csv().encode()}
    chooser.value.set_files(file)
    page.wait_for_url("**file=**")
    settle(page)


def add_columns(page, site, table, without=()):
    visit(page, site)
    follow(page, "Your data")
    drop(page, table)
    page.get_by_role("button", name="Add several columns").click()
    settle(page)
    for name in without:
        page.get_by_role("checkbox", name=name).click()
        settle(page)
    form = page.locator("[data-action=add_columns]")
    form.get_by_label("Holidays of").select_option(label="France")
    form.get_by_label("Group").fill("Sales")
    form.get_by_role("button", name="Add").click()
    page.wait_for_url("**group=Sales")
    settle(page)


def assert_publishes(page, series):
    file = download(page, "series", FULL_TABLE).read_text(encoding="utf-8")
    table = pd.read_csv(io.StringIO(file), comment="#").dropna(subset="original")
    np.testing.assert_allclose(table["original"], series)
    wanted = adjust(series, calendar="FR").history["adjusted"]
    np.testing.assert_allclose(table["adjusted"], wanted, rtol=1e-6)


def test_columns_become_indicators_and_their_country_the_default(page, site):
    add_columns(page, site, SALES, without=["South"])
    expect(page.locator(".monitor")).not_to_contain_text("South")
    expect(page.locator(".foremost")).to_contain_text("North")
    follow(page, "North")
    assert_publishes(page, SALES["North"])
    follow(page, "Your data")
    expect(page.get_by_label("Holidays of")).to_have_value("FR")


def test_data_are_added_from_a_file_and_from_pasted_rows_and_undone(page, site):
    add_columns(page, site, SALES[:-3])
    follow(page, "South")
    follow(page, "Add data")
    drop(page, SALES[:-1].set_axis(["a", "b", "c"], axis=1))
    expect(page.get_by_label("Column")).to_have_value("1")
    expect(page.locator(".lead")).to_contain_text("2 new values and 0 revised")
    press(page, "Add these data")
    assert_publishes(page, SALES["South"][:-1])

    follow(page, "Add data")
    revised = SALES["South"].copy()
    revised["2020-03-01"] = 111.25
    page.get_by_label("Or paste rows").fill(f"2020-03-31\t111.25\n2021-12-31\t{revised.iloc[-1]}")
    press(page, "Check the rows")
    expect(page.locator(".lead")).to_contain_text("1 new value and 1 revised")
    assert page.get_by_label("Or paste rows").input_value().startswith("2020-03-31")
    check(page)
    press(page, "Add these data")
    assert_publishes(page, revised)

    follow(page, "Changes")
    page.once("dialog", lambda dialog: dialog.accept())
    expect(page.locator("tbody tr").first).to_contain_text("South")
    press(page, "Undo")
    follow(page, "Monitor")
    follow(page, "South")
    assert_publishes(page, SALES["South"][:-1])


def test_an_indicator_is_renamed_archived_and_restored(page, site):
    add_columns(page, site, SALES[["North", "South"]])
    follow(page, "North")
    follow(page, "Edit")
    page.get_by_label("Title").fill(" ")
    page.get_by_label("Group").fill("Regions")
    press(page, "Save")
    expect(page.get_by_role("alert")).to_contain_text("The title is empty")
    page.get_by_label("Title").fill(NAME.replace("\n", " "))
    press(page, "Save")
    expect(page.locator("h1")).to_contain_text("onerror")
    expect(page.locator(".kicker")).to_have_text("Regions")
    follow(page, "Edit")
    check(page)
    press(page, "Archive this indicator")
    follow(page, "Monitor")
    expect(page.locator("main")).not_to_contain_text("onerror")
    follow(page, "Your data")
    press(page, "Restore")
    assert_publishes(page, SALES["North"])


def combine(page, make, names):
    follow(page, "Your data")
    page.get_by_role("button", name="Combine indicators").click()
    settle(page)
    press(page, make)
    for name in names:
        page.get_by_role("checkbox", name=name, exact=True).click()
        settle(page)


def test_a_total_is_made_of_ones_own_indicators_and_released(page, site):
    add_columns(page, site, SALES)
    combine(page, "A total", ["North", "South"])
    form = page.locator("[data-action=add_total]")
    form.get_by_label("Title").fill("Country")
    form.get_by_label("The total is").select_option(label="Their weighted mean")
    form.get_by_label("Weight of North").fill("three")
    form.get_by_label("Publish").select_option("indirect")
    press(page, "Make the total")
    expect(page.get_by_role("alert")).to_contain_text("The weight of North cannot be")
    form.get_by_label("Weight of North").fill("3")
    check(page)
    press(page, "Make the total")
    follow(page, "Releases")
    press(page, "Release the indirect adjustment")
    released = page.request.get(site + page.get_by_role("link", name="CSV").get_attribute("href"))
    table = pd.read_csv(io.StringIO(released.text()), comment="#").dropna(subset="original")
    north, south = (adjust(SALES[n], calendar="FR").history["adjusted"] for n in ("North", "South"))
    np.testing.assert_allclose(table["adjusted"], 0.75 * north + 0.25 * south, rtol=1e-6)
