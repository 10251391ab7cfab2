"""Everyday jobs, each from an empty workspace and by the visible names of the controls."""

import io
import re

import numpy as np
import pandas as pd
import pytest
from dateutil.easter import easter
from playwright.sync_api import expect
from pptx import Presentation

from analytics import adjust, compare, price_basket
from analytics.workspace.facade import Workspace
from tests.adjustment import ruled
from tests.browser.driving import download, drawn, press, settle, visit
from tests.browser.test_every_page import NAME, check, monthly
from tests.workspace.samples import weekly

FULL_TABLE = "Full table: all dates and components, as CSV"
SALES = pd.DataFrame({"North": monthly(1), "South": monthly(2), NAME: monthly(3)})


@pytest.fixture
def site(tmp_path, serve):
    (tmp_path / "catalogue.toml").write_text("")
    return serve(tmp_path)


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).first.click()
    settle(page)


def drop(page, table, zone="Drop a file here"):
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name=zone).press("Enter")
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


def assert_publishes(page, series, **settings):
    file = download(page, "series", FULL_TABLE).read_text(encoding="utf-8")
    table = pd.read_csv(io.StringIO(file), comment="#").dropna(subset="original")
    np.testing.assert_allclose(table["original"], series)
    wanted = adjust(series, calendar="FR", **settings).history["adjusted"]
    np.testing.assert_allclose(table["adjusted"], wanted, rtol=1e-6)


def test_columns_become_indicators_and_their_country_the_default(page, site):
    add_columns(page, site, SALES, without=["South"])
    expect(page.locator(".monitor")).not_to_contain_text("South")
    expect(page.locator(".foremost")).to_contain_text("North")
    follow(page, "North")
    assert_publishes(page, SALES["North"])
    follow(page, "Your data")
    unfold(page, "Your country")
    expect(page.get_by_label("Holidays of")).to_have_value("FR")
    page.get_by_label("Holidays of").select_option(label="Chile")
    press(page, "Use this country")
    drop(page, SALES)
    expect(page.get_by_label("Holidays of")).to_have_value("CL")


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
    page.get_by_label("Or paste rows").fill("2021-12-31; 1,160")
    press(page, "Check the rows")
    # The file had decimal points, so this is above a thousand.
    expect(page.locator("main")).to_contain_text("Check it for a slip of the unit")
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


def enter(page, label, text):
    settle(page)
    page.get_by_label(label).fill(text)
    page.keyboard.press("Tab")
    settle(page)


def unfold(page, title):
    page.get_by_role("button", name=title).first.press("Enter")
    settle(page)


def shown(page, chart, label="What is shown, as CSV"):
    file = download(page, chart, label).read_text(encoding="utf-8")
    return pd.read_csv(io.StringIO(file), comment="#", index_col=0, parse_dates=True)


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
    form.get_by_label("Publish").select_option("indirect")
    page.get_by_label("The total is").select_option(label="Their weighted mean")
    enter(page, "Weight of North", "three")
    expect(page.locator("main")).to_contain_text("'three' is no number")
    enter(page, "Weight of North", "3")
    np.testing.assert_allclose(
        drawn(page, "total")["Total"], SALES[["North", "South"]] @ [0.75, 0.25]
    )
    check(page)
    press(page, "Make the total")
    follow(page, "Releases")
    press(page, "Release the indirect adjustment")
    released = page.request.get(site + page.get_by_role("link", name="CSV").get_attribute("href"))
    table = pd.read_csv(io.StringIO(released.text()), comment="#").dropna(subset="original")
    north, south = (adjust(SALES[n], calendar="FR").history["adjusted"] for n in ("North", "South"))
    np.testing.assert_allclose(table["adjusted"], 0.75 * north + 0.25 * south, rtol=1e-6)


def test_a_sum_column_becomes_a_total_and_one_file_updates_all_its_parts(page, site):
    parts = SALES[["North", "South"]]
    table = parts.assign(Country=parts.sum(axis=1))
    add_columns(page, site, table[:-2])
    follow(page, "Country")
    expect(page.get_by_role("link", name="Direct or indirect")).to_be_visible()
    follow(page, "Add data")
    drop(page, table[-2:])
    expect(page.locator(".lead")).to_contain_text("4 new values and 0 revised, in 2 series")
    press(page, "Add these data")
    assert_publishes(page, table["Country"])

    weights = pd.DataFrame({"North": range(1, 8), "South": 4}, range(2015, 2022))
    combine(page, "A total", ["North", "South"])
    page.get_by_label("The total is").select_option("december")
    enter(page, "Or paste them", weights.T.to_csv(sep="\t"))
    press(page, "Match the weights")
    page.locator("[data-action=add_total]").get_by_label("Title").fill("Chained")
    check(page)
    press(page, "Make the total")
    follow(page, "Series")
    wanted = compare(parts, weights=weights, chain="december", calendar="FR").table["original"]
    # Nothing gives its level, so it is an index.
    wanted *= 100 / wanted["2015"].mean()
    np.testing.assert_allclose(
        shown(page, "series", FULL_TABLE)["original"].dropna(), wanted.dropna()
    )


def test_prices_and_weights_give_contributions_and_core_measures(page, site):
    visit(page, site)
    follow(page, "Your data")
    unfold(page, "Prices and weights")
    drop(page, SALES, "Drop the prices here")
    enter(page, "Or paste them", "north;50\nSOUTH;30\nThe rest;20")
    press(page, "Match the weights")
    expect(page.locator(".lead")).to_contain_text(
        "2 items have a price and a weight, and 1 without"
    )
    page.get_by_label("Weight of =1+1").select_option(label="The rest")
    settle(page)
    expect(page.locator(".lead")).to_contain_text("3 items")
    check(page)
    press(page, "Make the price index")
    wanted = price_basket(SALES, dict(zip(SALES, [50, 30, 20], strict=True))).contributions()
    found = shown(page, "contributions")
    np.testing.assert_allclose(found["North"].tail(24), wanted["North"].tail(24), atol=1e-6)
    expect(page.locator("#chart-core")).to_be_visible()


def test_a_list_of_names_gives_the_headline_its_title(page, site):
    visit(page, f"{site}/upload?open=basket")
    prices = SALES.set_axis(["CP01", "CP02", "CP03"], axis=1)
    drop(page, prices.assign(CP00=prices @ [0.5, 0.3, 0.2]), "Drop the prices here")
    enter(page, "Or paste them", "CP00;100\nCP01;50\nCP02;30\nCP03;20")
    press(page, "Match the weights")
    drop(page, pd.Series({"CP00": "All items", "CP01": "Food"}), "drop a list of their names")
    expect(page.locator("[data-action=add_basket]").get_by_label("Title")).to_have_value(
        "All items"
    )


def test_a_composite_is_made_of_ones_own_indicators(page, site, tmp_path):
    add_columns(page, site, pd.DataFrame({"Rides": weekly(1), "Visits": weekly(2)}))
    combine(page, "A composite weekly index", ["Rides", "Visits"])
    page.locator("[data-action=add_composite]").get_by_label("Title").fill("Activity")
    press(page, "Make the index")
    found = shown(page, "series").iloc[:, 0].dropna()
    with Workspace(tmp_path) as workspace:
        wanted = workspace.adjustment(workspace.entry("activity")).wait().history["adjusted"]
    np.testing.assert_allclose(found, wanted[found.index], atol=1e-6)


def test_a_nowcast_is_made_and_goes_into_a_briefing(page, site):
    faster = weekly(1, years=9)
    slower = faster.resample("MS").mean()[1:-2]
    add_columns(page, site, pd.DataFrame({"Rides": faster, "Visits": faster + 5}))
    add_columns(page, site, pd.DataFrame({"Output": slower, "Sales": 2 * slower}))
    follow(page, "Output")
    follow(page, "Make a nowcast from faster indicators")
    page.get_by_role("checkbox", name="Rides").click()
    settle(page)
    press(page, "Make the nowcast")
    expect(page.locator(".lead")).to_contain_text("the nowcast is")
    sentence, record = page.locator(".lead").inner_text(), drawn(page, "series")["Nowcast"]
    check(page)

    follow(page, "Boards")
    follow(page, "Make a board")
    for name in ("Nowcast: Output", "Rides"):
        page.get_by_role("checkbox", name=name).click()
        settle(page)
    page.get_by_label("Name", exact=True).fill("Board")
    press(page, "Save as a new board")
    page.locator(".board-head summary").click()
    with page.expect_download() as started:
        page.get_by_role("link", name="PowerPoint").click()
    _, _, first, _ = Presentation(started.value.path()).slides
    assert first.shapes.title.text.splitlines()[1] in sentence
    chart = next(shape.chart for shape in first.shapes if shape.has_chart)
    np.testing.assert_allclose(
        np.array({each.name: each.values for each in chart.series}["Nowcast"], float), record
    )
    check(page)


def test_events_and_a_regressor_are_seen_before_they_are_saved(page, site):
    add_columns(page, site, SALES[["North", "South"]])
    follow(page, "North")
    follow(page, "Events")
    page.locator("#chart-events .nsewdrag").click()
    expect(page.get_by_label("Dates:")).to_have_value(re.compile(r"^20\d\d-\d\d-01$"))
    strike = page.get_by_label("Dates:").input_value()
    press(page, "See the effect")
    settings = {"add_outliers": [{"kind": "AO", "date": strike}]}
    wanted = adjust(SALES["North"], calendar="FR", **settings).history["adjusted"]
    proposed = drawn(page, "events")["Proposed"]
    np.testing.assert_allclose(proposed, wanted[proposed.index], rtol=1e-6)
    check(page)
    press(page, "Save")

    press(page, "School holidays or other days")
    spans = [(f"{year}-03-{year % 5 * 4 + 10}", f"{year}-04-05") for year in range(2015, 2022)]
    page.get_by_label("Name", exact=True).fill("Spring break")
    page.get_by_label("Dates:").fill("\n".join(map(" to ".join, spans)) + "\n2022-02-30")
    press(page, "See the effect")
    expect(page.locator("main")).to_contain_text("'2022-02-30' is no date")
    page.get_by_label("Dates:").fill(page.get_by_label("Dates:").input_value()[:-11])
    press(page, "See the effect")
    press(page, "Save")
    settings["events"] = [{"name": "Spring break", "spans": spans}]

    press(page, "A regressor")
    page.get_by_label("An indicator").select_option(label="South")
    settle(page)
    press(page, "Save")
    press(page, "A crisis")
    page.get_by_label("Dates:").fill("2020-03-16 to 2020-12-31")
    press(page, "See the effect")
    press(page, "Save")
    page.get_by_role("row", name="Crisis").get_by_role("button", name="Remove").click()
    settle(page)
    press(page, "Remove it")
    follow(page, "Series")
    assert_publishes(page, SALES["North"], regressors=SALES[["South"]], **settings)


def test_a_found_rule_is_removed_and_its_dates_come_back_as_an_event(page, site):
    raw = ruled.drawn(200, years=7, weekly=True)[0]
    ends = [easter(year) - pd.Timedelta(days=22) for year in range(2013, 2020)]
    raw *= 1 + 0.3 * raw.index.isin(pd.DatetimeIndex(ends))
    add_columns(page, site, pd.DataFrame({"North": raw, "South": raw[::-1].to_numpy()}))
    follow(page, "North")
    follow(page, "Events")
    page.get_by_role("row", name="Rule found").get_by_role("button", name="Remove").click()
    settle(page)
    press(page, "Remove it")
    expect(page.get_by_role("row", name="Rule found")).to_have_count(0)
    follow(page, "Diagnostics")
    follow(page, "Try these dates as an event")
    expect(page.locator(".panel")).to_contain_text("7 days, from")
    press(page, "Save")

    press(page, "Days that follow a rule")
    page.get_by_label("Rule", exact=True).fill("the 31st of April")
    press(page, "See the effect")
    expect(page.locator("main")).to_contain_text("should name a day that exists")
    page.get_by_label("Rule", exact=True).fill("Last friday of each month")
    press(page, "See the effect")
    check(page)
    press(page, "Save")
    expect(page.get_by_role("row", name="The last Friday of every month")).to_be_visible()


def test_the_monitor_names_a_jump_and_why_explains_the_change_that_is_quoted(page, site):
    table = SALES[["North", "South"]].copy()
    table.iloc[-1, 1] *= 1.08
    add_columns(page, site, table)
    page.locator(".foremost").get_by_role("link").first.click()
    settle(page)
    expect(page.locator("h1")).to_have_text("South")
    unfold(page, "Why did it move?")
    file = download(page, "why", "What is shown, as CSV").read_text(encoding="utf-8")
    parts = pd.read_csv(io.StringIO(file), comment="#", index_col=0).iloc[:, 0]
    assert parts["Raw change"] == pytest.approx(100 * table["South"].pct_change().iloc[-1])
