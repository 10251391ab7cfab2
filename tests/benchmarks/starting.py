"""From the first start after installing to the first chart, and cached pages, beside 0.1.0."""

import statistics
import subprocess
import sys
import tempfile
import time
from functools import partial

from playwright.sync_api import sync_playwright

from tests.benchmarks.release import both_trees, compared, environment, in_turns
from tests.benchmarks.serving import VIEWS, Reader, timed
from tests.browser.driving import PATIENCE_MS, serving
from tests.programs import chromium
from tests.workspace.toys import until

PROGRAM = (sys.executable, "-P", "-m", "dashboard")


def first_chart(browser, tree, made=False):
    """`made` takes the step that `make` adds to an installation, which is not timed."""
    with tempfile.TemporaryDirectory() as folder, browser.new_page() as page:
        env = environment(tree, NUMBA_CACHE_DIR=folder)
        if made:
            subprocess.run([*PROGRAM[:-1], "analytics.kernels.ahead"], env=env, check=True)
        started = time.perf_counter()
        with serving(folder, program=PROGRAM, **env) as server:
            page.goto(f"{server.url}/series/us_births", wait_until="commit")
            page.locator("#chart-series .annotation", has_text="Adjusted").wait_for(
                timeout=PATIENCE_MS
            )
            return time.perf_counter() - started


def cached_pages(trees):
    """Each address is new to the server, so that it draws the page from cached results."""
    with (
        tempfile.TemporaryDirectory() as first,
        tempfile.TemporaryDirectory() as second,
        serving(first, program=PROGRAM, **environment(trees[0])) as old,
        serving(second, program=PROGRAM, **environment(trees[1])) as new,
    ):
        readers, views = [Reader(old.url), Reader(new.url)], list(dict.fromkeys(VIEWS))
        for reader in readers:
            for address in views:
                until(partial(reader.has, address), 900)

        def drawing(reader):
            fresh = [f"{view}{'&' if '?' in view else '?'}turn={time.time()}" for view in views]
            return 1000 * statistics.mean(timed(partial(reader.view, each)) for each in fresh)

        return in_turns([partial(drawing, each) for each in readers], 6)


def main():
    print("| Work | 0.1.0 | Today | Ratio |\n| --- | --- | --- | --- |")
    with both_trees() as (old, new), sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium())
        ways = [partial(first_chart, browser, *each) for each in ([old], [new, True], [new])]
        before, made, plain = in_turns(ways, 4)
        compared("First start to first chart, installed by make", before, made)
        compared("The same, installed by pip", before, plain)
        compared("Drawing a cached page", *cached_pages((old, new)), "ms")


if __name__ == "__main__":
    main()
