"""Forms as people use them: key by key, on a slow line, with slips, and two at once."""

from urllib.parse import parse_qsl, urlsplit

import pytest
from playwright.sync_api import expect

from analytics.workspace.definitions import defining
from analytics.workspace.facade import Workspace
from tests.browser.driving import entries, press, serving, settle, visit
from tests.workspace.samples import weekly

KEY_MS = 220


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    folder = tmp_path_factory.mktemp("office")
    (folder / "catalogue.toml").write_text("")
    with Workspace(folder) as desk:
        for n, title in enumerate(["Málaga", "Bilbao", "Cádiz", "Lugo", "Vigo"]):
            table = {"title": title, "method": "airline", "price_index": n == 4}
            defining.add(desk, title, table, weekly(n, 8))
    with serving(folder, DESEASON_WORKERS="1") as server:
        yield server.url


def slowly(page):
    page.evaluate(
        """() => { const quick = fetch;
            window.fetch = (...given) =>
                new Promise((go) => setTimeout(go, 400)).then(() => quick(...given)); }"""
    )


def query(page):
    return dict(parse_qsl(urlsplit(page.url).query))


def key_in(page, name, digits):
    page.locator(f"input[name={name}]").focus()
    page.keyboard.type(digits, delay=KEY_MS)


def test_dates_count_once_they_are_whole(page, office):
    visit(page, f"{office}/series/malaga?open=why")
    slowly(page)
    key_in(page, "to", "06302019")
    key_in(page, "from", "02282016")
    settle(page)
    assert (query(page)["from"], query(page)["to"]) == ("2016-02-28", "2019-06-30")
    key_in(page, "to", "11")
    assert query(page)["to"] == "2019-06-30"
    page.keyboard.press("Enter")
    settle(page)
    assert query(page)["to"] == "2019-11-30"
    key_in(page, "why_from", "01011990")
    settle(page)
    expect(page.locator("[data-sets=why_from] .refusal")).to_be_visible()
    expect(page.locator("input[name=why_from]")).to_have_value("1990-01-01")
    expect(page.locator("#chart-why")).to_be_visible()


def test_a_refused_number_keeps_its_box_and_the_page(page, office):
    visit(page, f"{office}/inflation/vigo")
    for typed, shown in (("two", "two"), ("2,5 %", "2.5")):
        page.locator("input[name=target]").select_text()
        page.keyboard.type(typed, delay=50)
        page.keyboard.press("Enter")
        settle(page)
        expect(page.locator("input[name=target]")).to_have_value(shown)
        expect(page.locator(".refusal")).to_have_count(int(typed == "two"))
    expect(page.get_by_text("the target is 2.5%")).to_be_visible()


def test_quick_ticks_and_arrow_keys_on_a_slow_line(page, office):
    visit(page, f"{office}/upload?open=combine")
    slowly(page)
    for title in ("Málaga", "Bilbao", "Cádiz", "Lugo", "Vigo", "Cádiz"):
        page.get_by_role("checkbox", name=title).click()
    settle(page)
    assert query(page)["of"] == "malaga,bilbao,lugo,vigo"
    visit(page, f"{office}/compare")
    page.get_by_label("Add an indicator").focus()
    for key in ("ArrowDown", "ArrowDown", "ArrowDown", "Enter"):
        page.keyboard.press(key, delay=KEY_MS)
    settle(page)
    assert query(page)["ids"] == "lugo"


def test_a_second_editor_does_not_wipe_the_first(page, office):
    other = page.context.new_page()
    for each, name, text in ((page, "units", "tonnes"), (other, "group", "North")):
        visit(each, f"{office}/edit/bilbao")
        each.locator(f"input[name={name}]").press_sequentially(text, delay=30)
    press(other, "Save")
    page.bring_to_front()
    press(page, "Save")
    expect(page.locator(".refusal")).to_contain_text("Group: none → North")
    press(page, "Save")
    visit(page, f"{office}/edit/bilbao")
    assert entries(page, "describe")[:3] == ["Bilbao", "North", "tonnes"]


def test_a_strike_is_shortened_in_place_and_removed_by_name(page, office):
    visit(page, f"{office}/events/lugo")
    page.locator("textarea").press_sequentially("4 to 22 July 2019")
    press(page, "See the effect")
    expect(page.locator(".facts")).to_contain_text("4 to 22 July 2019")
    press(page, "Save")
    press(page, "Edit")
    expect(page.locator("textarea")).to_have_value("2019-07-06 to 2019-07-27")
    page.locator("textarea").fill("6 to 20 July 2019")
    press(page, "See the effect")
    page.locator("textarea").fill("6 to 13 July 2019")
    press(page, "Save")
    expect(page.locator(".panel .refusal")).to_contain_text("since this preview")
    press(page, "See the effect")
    press(page, "Save")
    press(page, "Remove…")
    expect(page.locator(".panel")).to_contain_text(
        "Removed a strike or other one-off, 6 to 13 July"
    )
    stale = page.url
    press(page, "Remove it")
    visit(page, stale)
    expect(page.get_by_role("alert")).to_contain_text("changed or removed since")
    visit(page, f"{office}/changes?indicator=lugo")
    expect(page.locator("tbody")).to_contain_text(
        "Added a strike or other one-off, 6 to 27 July 2019"
    )
    expect(page.locator("tbody")).not_to_contain_text("Bilbao")


def test_a_board_takes_quick_moves_and_keeps_its_version_through_every_tick(page, office):
    address = f"{office}/action/save_board?at=/boards/own%3Fpick=malaga,bilbao,cadiz,lugo"
    page.request.post(address, form={"title": "North"})
    visit(page, f"{office}/boards/north?editing=1")
    slowly(page)
    for _ in range(3):
        page.get_by_role("button", name="Move Lugo up").dispatch_event("click")
    settle(page)
    assert query(page)["pick"] == "lugo,malaga,bilbao,cadiz"
    page.request.post(f"{office}/action/save_board?at=/boards/north", form={"title": "South"})
    page.get_by_role("checkbox", name="Vigo").click()
    settle(page)
    press(page, "Save")
    expect(page.locator(".refusal")).to_contain_text("changed this while you were working")


def test_a_dropped_list_of_days_is_saved_under_the_typed_name(page, office, tmp_path):
    (days := tmp_path / "d.csv").write_text(
        "\n".join(f"{y}-05-1{y % 9}" for y in range(2014, 2021))
    )
    visit(page, f"{office}/events/vigo?kind=days")
    page.get_by_label("Name", exact=True).fill("Fair")
    page.locator("textarea").fill("2019-0")
    with page.expect_file_chooser() as chooser:
        page.locator(".dropzone").click()
    chooser.value.set_files(days)
    expect(page.locator(".panel")).to_contain_text("the days of Fair")
    page.get_by_label("Name", exact=True).fill("Spring fair")
    press(page, "See the effect")
    press(page, "Save")
    expect(page.get_by_role("group", name="In use")).to_contain_text("Spring fair")
