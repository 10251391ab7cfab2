"""The Procfile's web line for 300 readers and an editor, beside 0.2.0. All on loopback."""

import gzip
import http.client
import json
import os
import random
import secrets
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

import httpx
import numpy as np
from playwright.sync_api import sync_playwright

from dashboard.hosting.access import STATIC
from tests.benchmarks.release import both_trees, compared
from tests.browser.driving import PATIENCE_MS
from tests.dashboard import procfile
from tests.dashboard.client import drawing
from tests.programs import chromium
from tests.sources import world
from tests.sources.loopback import Provider
from tests.workspace.toys import until

READERS, PAUSE, SECONDS = 300, 2, 30
PASSWORD = "for the benchmark"
SERIES = ("us_births", "us_gasoline", "pt_electricity", "us_cpi")
QUERIES = ("", "range=all", "show=period", "by=quarter", "show=year", "hide=raw")
VIEWS = [f"/series/{id}?{query}" for id in SERIES for query in QUERIES]
VIEWS += ["/", "/", "/", "/diagnostics/us_births", "/inflation/us_cpi"]
VIEWS += ["/aggregates/us_employment", "/releases/us_cpi"]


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


def under_load(url, cpu):
    """CPU time per view, the 95th percentile of its wait, and the errors."""
    stop, refreshes, before = threading.Event(), [], cpu()
    with ThreadPoolExecutor(READERS + 1) as pool:
        pool.submit(keep_refreshing, url, stop, refreshes)
        try:
            reads = list(pool.map(lambda seed: Reader(url).read(seed), range(READERS)))
        finally:
            stop.set()
    waits = np.concatenate([timings for timings, _ in reads])
    return (cpu() - before) / len(waits), np.percentile(waits, 95), sum(n for _, n in reads)


def cpu_of(server):
    """Seconds that its web workers and their job workers have used. Only Linux has /proc."""
    ticks = 0
    for path in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            fields = path.read_text().rpartition(")")[2].split()
            ticks += sum(map(int, fields[11:15])) * (int(fields[3]) == server.pid)
    return ticks / os.sysconf("SC_CLK_TCK")


def static_files(url):
    """Those of a first visit to a chart, and how many of them a second visit asks for."""
    with sync_playwright() as playwright:
        page, asked = playwright.chromium.launch(executable_path=chromium()).new_page(), []
        for _ in range(2):
            page.goto("about:blank")
            page.goto(f"{url}/series/us_births")
            page.locator("#chart-series .annotation").first.wait_for(timeout=PATIENCE_MS)
            loaded = page.evaluate(
                "performance.getEntriesByType('resource').map(e => [e.name, e.transferSize])"
            )
            paths = [name.removeprefix(url) for name, size in loaded if size]
            asked.append([path for path in paths if path.startswith(STATIC)])
    return asked[0], len(asked[1])


def measured(tree):
    provider, chance = Provider(), random.Random(0)
    provider.answer = world.bundled
    threading.Thread(target=provider.serve_forever, daemon=True).start()
    settings = provider.environment() | {"DESEASON_EDITOR_PASSWORD": PASSWORD}
    with (
        tempfile.TemporaryDirectory() as folder,
        procfile.web(Path(folder), tree, **settings) as (url, server),
    ):

        def each(work, times):
            before = cpu_of(server)
            for _ in range(times):
                work(Reader(url))
            return (cpu_of(server) - before) / times

        def settle():
            for address in VIEWS * 2:
                until(lambda address=address: Reader(url).has(address), 900)
            until(lambda: each(lambda _: time.sleep(2), 1) < 0.05, 900)

        def zoomed(reader):
            day = f"2014-{chance.randint(1, 9):02}-{chance.randint(1, 28):02}"
            reader.view(f"/series/{chance.choice(SERIES)}?from={day}&turn={chance.random()}")

        settle()
        files, again = static_files(url)
        found = {
            "A Series page that was not kept": each(zoomed, 200),
            "The Monitor": each(lambda reader: reader.view("/"), 100),
            "Static files of a first visit": each(lambda r: [*map(r.ask, files)], 20),
        }
        # The load is not to include the first adjustment of what is fetched.
        httpx.post(f"{url}/action/refresh?at=/", auth=("editor", PASSWORD), trust_env=False)
        time.sleep(5)
        settle()
        found["A view under load"], wait, errors = under_load(url, lambda: cpu_of(server))
    return found, f"95% of views within {wait:.2f} s, {errors} errors, {again} files asked again"


def main():
    with both_trees() as trees:
        (old, old_said), (new, new_said) = map(measured, trees)
    print("| CPU time | 0.2.0 | Today | Ratio |\n| --- | --- | --- | --- |")
    for name in old:
        compared(name, 1000 * old[name], 1000 * new[name], "ms")
    print(f"\n{READERS} readers. 0.2.0: {old_said}. Today: {new_said}.")


if __name__ == "__main__":
    main()
