"""The dashboard's speed: toggles, and 200 readers beside an editor. All on loopback."""

import gzip
import http.client
import json
import random
import secrets
import statistics
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import urlsplit

import httpx
import numpy as np
from playwright.sync_api import sync_playwright

from tests.browser.driving import PATIENCE_MS, serving, settle, visit
from tests.dashboard import procfile
from tests.dashboard.client import drawing
from tests.programs import chromium
from tests.sources import world
from tests.sources.loopback import Provider
from tests.workspace.toys import until

READERS, PAUSE, SECONDS = 200, 2, 90
PASSWORD = "for the benchmark"
SERIES = ("us_births", "us_gasoline", "pt_electricity", "us_cpi")
QUERIES = ("", "range=all", "show=period", "by=quarter", "show=year", "hide=raw")
VIEWS = [f"/series/{id}?{query}" for id in SERIES for query in QUERIES]
VIEWS += ["/", "/", "/", "/diagnostics/us_births", "/inflation/us_cpi"]
VIEWS += ["/aggregates/us_employment", "/releases/us_cpi"]
TOGGLES = ("Change", "Level", "Months", "Days", "All", "1 year", "DSA", "Structural")


def next_address(chance):
    """A third of the views are random zooms, which the server must draw afresh."""
    address = chance.choice(VIEWS)
    if chance.random() < 1 / 3:
        address += f"{'&' if '?' in address else '?'}from=2014-{chance.randint(1, 9):02}-"
        address += f"{chance.randint(1, 28):02}"
    return address


class Reader:
    def __init__(self, url):
        self.address, self.cookie = urlsplit(url).netloc, secrets.token_hex(16)

    def ask(self, path, body=None):
        headers = {"Content-Type": "application/json", "Cookie": f"deseason_visitor={self.cookie}"}
        headers["Accept-Encoding"] = "gzip"
        link = http.client.HTTPConnection(self.address, timeout=60)
        try:
            link.request("POST" if body else "GET", path, body and json.dumps(body), headers)
            reply = link.getresponse()
            zipped = reply.getheader("Content-Encoding") == "gzip"
            return reply.status, gzip.decompress(reply.read()) if zipped else reply.read()
        finally:
            link.close()

    def view(self, address):
        return self.ask("/_dash-update-component", drawing(address))

    def has(self, address):
        time.sleep(0.2)
        status, page = self.view(address)
        return status == 200 and b"data-jobs" not in page

    def read(self, seed):
        """Views a page every two seconds, and polls as an open page does."""
        chance, timings, errors = random.Random(seed), [], 0
        began = time.perf_counter() + PAUSE * chance.random()
        for turn in range(SECONDS // PAUSE):
            time.sleep(max(began + turn * PAUSE - time.perf_counter(), 0))
            started = time.perf_counter()
            try:
                status, page = self.view(next_address(chance))
                timings.append(time.perf_counter() - started)
                errors += status != 200 or b"notice bad" in page
                errors += turn % 3 != 0 and self.ask("/api/pulse")[0] != 200
            except OSError:
                errors += 1
        return timings, errors


def keep_refreshing(url, stop, refreshes):
    """Fetches every live indicator from a provider on loopback, again and again."""
    while not stop.is_set():
        reply = httpx.post(
            f"{url}/action/refresh?at=/", auth=("editor", PASSWORD), trust_env=False, timeout=60
        )
        refreshes += [True] * ("error" not in reply.json())
        stop.wait(15)


def under_load(url):
    for address in VIEWS * 2:
        until(lambda address=address: Reader(url).has(address), 900)
    stop, refreshes = threading.Event(), []
    with ThreadPoolExecutor(READERS + 1) as pool:
        pool.submit(keep_refreshing, url, stop, refreshes)
        try:
            reads = list(pool.map(lambda seed: Reader(url).read(seed), range(READERS)))
        finally:
            stop.set()
    timings = 1000 * np.concatenate([timings for timings, _ in reads])
    median, high = np.percentile(timings, [50, 95])
    return (
        f"{len(timings):,} views, {sum(errors for _, errors in reads)} errors, median "
        f"{median:.0f} ms, 95% within {high:.0f} ms, beside {len(refreshes)} refreshes"
    )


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
        provider = Provider()
        provider.answer = world.bundled
        threading.Thread(target=provider.serve_forever, daemon=True).start()
        settings = provider.environment() | {"DESEASON_EDITOR_PASSWORD": PASSWORD}
        with procfile.web(Path(folder), **settings) as (url, _):
            print(f"| {READERS} readers, the Procfile's web line | {under_load(url)} |")


if __name__ == "__main__":
    main()
