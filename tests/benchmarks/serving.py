"""The dashboard's speed: a first visit and toggles, in Chromium."""

import json
import statistics
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.benchmarks.department import Reader
from tests.browser.driving import PATIENCE_MS, serving, settle, visit
from tests.programs import chromium
from tests.workspace.toys import until

TOGGLES = ("Change", "Level", "Months", "Days", "All", "1 year", "DSA", "Structural")


def timed(action):
    started = time.perf_counter()
    action()
    return time.perf_counter() - started


def in_chromium(workspace):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium())

        def first_chart(url):
            page = browser.new_page()
            page.set_default_timeout(PATIENCE_MS)
            page.goto(f"{url}/series/us_births", wait_until="commit")
            page.locator("#chart-series .annotation", has_text="Adjusted").wait_for()
            return page

        started = time.perf_counter()
        with serving(workspace) as server:
            first_chart(server.url).close()
            yield "Start to the adjusted chart, empty cache", time.perf_counter() - started
            until(lambda: json.loads(Reader(server.url).ask("/healthz")[1])["jobs"] == 0, 900)
            visits = []
            for _ in range(5):
                visits.append(timed(lambda: first_chart(server.url)))
                browser.contexts[0].close()
            yield "First visit to a cached chart, median of 5", statistics.median(visits)

            page = first_chart(server.url)
            visit(page, f"{server.url}/series/us_births?method=dsa")
            visit(page, f"{server.url}/series/us_births")
            toggles = [toggle(page, name) for name in TOGGLES * 2]
            yield "Toggle to redrawn chart, median of 16", statistics.median(toggles)
            yield "The slowest of those toggles", max(toggles)


def toggle(page, name):
    seconds = (
        page.locator("#chart-series")
        .get_by_role("button", name=name, exact=True)
        .evaluate(
            """(button) => new Promise((done) => {
            const started = performance.now();
            document.querySelector("#chart-series .js-plotly-plot").once("plotly_afterplot", () =>
                requestAnimationFrame(() => done((performance.now() - started) / 1000)));
            // A new address each time, so that the server has no finished page to hand.
            const url = new URL(location);
            url.searchParams.set("turn", started);
            history.replaceState(null, "", url);
            button.click();
        })"""
        )
    )
    settle(page)
    return seconds


def main():
    print("| Measure | Result |\n| --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        for name, seconds in in_chromium(Path(folder)):
            print(f"| {name} | {seconds:.2f} s |", flush=True)


if __name__ == "__main__":
    main()
