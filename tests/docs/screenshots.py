"""Follows docs/tutorial.md in Chromium, and remakes its pictures and the README's.

Run `python -m tests.docs.screenshots`. The picture of the slide needs LibreOffice.
"""

import io
import shutil
import subprocess
import tempfile
from pathlib import Path

import tomli_w
from PIL import Image
from playwright.sync_api import Page, expect, sync_playwright

from analytics.catalogue.document import Catalogue, bundled_catalogue
from tests.browser.driving import PATIENCE_MS, download, press, serving, settle, visit
from tests.programs import chromium

ROOT = Path(__file__).parents[2]
IMAGES = ROOT / "docs" / "images"
WIDTH = 1100


def keep(name: str, png: bytes) -> None:
    """A palette makes the file a third of the size."""
    image = Image.open(io.BytesIO(png)).convert("RGB")
    palette = image.quantize(256, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
    palette.save(IMAGES / f"{name}.png", optimize=True)


def shoot(page: Page, name: str, last: str) -> None:
    """From the top of the page to the end of the element `last`."""
    page.mouse.move(0, 0)
    bottom = page.locator(last).first.evaluate("(e) => e.getBoundingClientRect().bottom + scrollY")
    clip = {"x": 0, "y": 0, "width": page.viewport_size["width"], "height": bottom + 14}
    keep(name, page.screenshot(clip=clip, full_page=True, style="#toast { display: none }"))
    print(f"{name}: {page.locator('.lead').first.inner_text()}")


def follow(page: Page, name: str) -> None:
    page.get_by_role("link", name=name, exact=True).first.click()
    settle(page)


def unfold(page: Page, name: str) -> None:
    page.get_by_role("button", name=name).click()
    settle(page)


def tutorial(page: Page, site: str) -> Path:
    """Gives the file of the slide."""
    visit(page, site)
    follow(page, "Your data")
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Drop a file here").press("Enter")
    chooser.value.set_files(ROOT / "data" / "us_births_daily.csv.gz")
    page.wait_for_url("**file=**")
    settle(page)
    page.get_by_label("Title").fill("US births")
    page.get_by_label("Units", exact=True).fill("births")
    page.get_by_label("Holidays of").select_option(label="United States")
    page.get_by_label("The series is").select_option(label="A count or flow")
    shoot(page, "upload", ".chart")

    press(page, "Adjust this series")
    expect(page.locator("h1")).to_have_text("US births")
    settle(page)
    shoot(page, "series", "#chart-series")

    follow(page, "Diagnostics")
    shoot(page, "diagnostics", ".advice")

    press(page, "Save to the catalogue")
    page.get_by_label("Source", exact=True).fill("US Social Security Administration")
    press(page, "Save")
    follow(page, "Releases")
    unfold(page, "Revision policy")
    press(page, "Change…")
    page.get_by_role("combobox", name="Policy").select_option(label="Controlled current")
    press(page, "Save the policy")
    page.locator("[data-action=release]").get_by_label("Note").fill("For the January briefing")
    press(page, "Release these figures")
    expect(page.locator("td", has_text="January briefing").first).to_be_visible()
    shoot(page, "release", ".table[aria-label=Releases]")

    page.locator(".table[aria-label=Releases] tbody a").first.click()
    settle(page)
    return download(page, "series", "PowerPoint")


def draw_slide(slide: Path, folder: Path) -> None:
    office = shutil.which("soffice")
    if office is None:
        print("LibreOffice is not installed, so slide.png stays as it is.")
        return
    profile = f"-env:UserInstallation={(folder / 'office').as_uri()}"
    file = shutil.copy(slide, folder / "slide.pptx")
    convert = ["--headless", "--convert-to", "png", "--outdir", str(folder), str(file)]
    subprocess.run([office, profile, *convert], check=True, capture_output=True)
    keep("slide", (folder / "slide.png").read_bytes())


def board(page: Page, folder: Path) -> None:
    """Of the groups of the bundled US CPI."""
    total = Catalogue.read(bundled_catalogue()).entries["us_cpi_groups"]
    shared = {
        "file": str(ROOT / "data" / total.file),
        "source": total.source,
        "start": "2010-01-01",
    }
    shared |= {"units": "index", "options": {"late_after": 36500}}
    parts = total.total.parts
    series = {n: shared | {"column": n, "title": parts[n]["title"]} for n in total.total.components}
    boards = {"prices": {"title": "US consumer prices", "indicators": list(series)}}
    folder.mkdir()
    (folder / "catalogue.toml").write_text(tomli_w.dumps({"series": series, "boards": boards}))
    page.set_viewport_size({"width": 1280, "height": 900})
    with serving(folder) as server:
        visit(page, f"{server.url}/boards/prices?show=year&range=5y")
        shoot(page, "board", "#chart-heat")


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        serving(folder) as server,
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=chromium())
        page = browser.new_page(viewport={"width": WIDTH, "height": 900})
        page.set_default_timeout(PATIENCE_MS / 2)
        expect.set_options(timeout=PATIENCE_MS)
        visit(page, f"{server.url}/series/us_births")
        shoot(page, "overview", "#chart-series")
        draw_slide(tutorial(page, server.url), Path(folder))
        board(page, Path(folder) / "board")


if __name__ == "__main__":
    main()
