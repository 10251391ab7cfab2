"""An annual series is added, and a formula made and corrected, in the browser."""

from playwright.sync_api import expect

from tests.browser.driving import press, settle, visit
from tests.workspace.samples import catalogue_in


def typed(page, expression):
    page.get_by_label("Expression").fill(expression)
    page.keyboard.press("Enter")
    settle(page)


def test_a_figure_per_head(tmp_path, serve, new_page):
    url, page = serve(catalogue_in(tmp_path)), new_page()
    people = tmp_path / "people.csv"
    people.write_text("year,People\n" + "".join(f"{2014 + n},{500 + n}\n" for n in range(5)))
    visit(page, f"{url}/upload")
    with page.expect_file_chooser() as chooser:
        page.locator(".dropzone").click()
    chooser.value.set_files(people)
    press(page, "Add it for formulas")
    expect(page.locator("main")).to_contain_text("It has 5 annual values, from 2014 to 2018")
    visit(page, f"{url}/data/people")
    expect(page.locator("main")).to_contain_text("The data run to 2018")

    visit(page, f"{url}/upload?open=combine&make=formula&of=rides,people")
    press(page, "Per head")
    expect(page.locator("#chart-formula")).to_contain_text("People is annual")
    page.get_by_label("Title", exact=True).fill("Rides per head")
    press(page, "Make the formula")
    expect(page.locator("main")).to_contain_text("Computed as rides / people")

    visit(page, f"{url}/edit/rides_per_head?open=parts")
    typed(page, "1000 * rides / (people")
    expect(page.locator(".refusal")).to_contain_text("needs a closing bracket")
    expect(page.get_by_label("Expression")).to_have_value("1000 * rides / (people")
    typed(page, "1000 * rides / people")
    page.locator("form[data-action=remake] button").click()
    settle(page)
    expect(page.locator("main")).to_contain_text("Computed as 1000 * rides / people")
    press(page, "Both")
    expect(page.locator("#chart-discrepancy")).to_contain_text("Direct less indirect")
