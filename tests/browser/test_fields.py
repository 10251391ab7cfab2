"""Pages redraw by themselves, at any moment. That must cost nobody a keystroke."""

import pytest
from playwright.sync_api import expect

from tests.browser.driving import entries, press, redraw, serving, settle, visit
from tests.monitoring import planted


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    folder = planted.catalogue(tmp_path_factory.mktemp("fields"), x={"data": planted.daily(3)})
    with serving(folder) as server:
        yield server.url


def test_a_form_keeps_its_entries_until_they_are_sent_or_cancelled(page, small):
    visit(page, f"{small}/releases/x?open=policy")
    page.get_by_label("Note").fill("For March")
    press(page, "Change…")
    page.locator("select[name=policy]").select_option("current")
    page.get_by_label("Crisis from").fill("2019-03-01")
    page.get_by_label("Why").fill("A stri")
    redraw(page)
    page.keyboard.type("ke")
    assert entries(page, "save_policy") == ["current", "2019-03-01", "", "A strike"]

    press(page, "Cancel")
    press(page, "Change…")
    assert entries(page, "save_policy") == ["concurrent", "", "", ""]
    press(page, "Release these figures")
    expect(page.get_by_role("table")).to_contain_text("For March")
    assert entries(page, "release") == [""]


def test_keys_pressed_while_a_search_is_answered_are_kept(page, small):
    visit(page, small)
    page.get_by_role("searchbox").focus()
    # The third key comes just after the search for two has been sent.
    page.evaluate("""() => {
        document.execCommand("insertText", false, "abc");
        deseason.set({ q: "ab" });
    }""")
    page.wait_for_url("**q=abc")
    settle(page)
    expect(page.get_by_role("searchbox")).to_have_value("abc")


def test_a_setting_being_typed_outlasts_a_redraw(page, small):
    visit(page, f"{small}/series/x?open=settings&method=dsa")
    page.locator("input[name=try_window_year]").fill("1")
    redraw(page)
    page.keyboard.type("5\n")
    page.wait_for_url("**try_window_year=15*")


def test_a_date_left_unfinished_gives_way_to_the_date_in_use(page, small):
    visit(page, f"{small}/series/x?from=2019-01-05&to=2019-06-01")
    start = page.get_by_label("From", exact=True)
    start.fill("0020-01-05")
    page.get_by_role("heading", level=1).click()
    settle(page)
    expect(start).to_have_value("2019-01-05")


def test_a_release_cannot_overtake_the_policy(page, tmp_path):
    with serving(planted.catalogue(tmp_path, x={"data": planted.daily(3)})) as server:
        visit(page, f"{server.url}/releases/x?open=policy")
        press(page, "Change…")
        page.locator("select[name=policy]").select_option("current")
        held = []
        page.route("**/action/save_policy*", lambda route: held.append(route), times=1)
        page.get_by_role("button", name="Save the policy").click()
        page.get_by_label("Note").fill("For March")
        page.keyboard.press("Enter")
        expect(page.locator(".releasing .refusal")).to_contain_text("Not sent")
        held[0].continue_()
        settle(page)
        press(page, "Release these figures")
        expect(page.get_by_role("group", name="Releases")).to_contain_text("For March")
        expect(page.get_by_role("group", name="Releases")).not_to_contain_text("Concurrent")
