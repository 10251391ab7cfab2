"""From the first start after installing to the first chart, beside 0.2.0."""

import subprocess
import sys
import tempfile
import time
from functools import partial

from playwright.sync_api import sync_playwright

from tests.benchmarks.release import both_trees, compared, environment, in_turns
from tests.browser.driving import PATIENCE_MS, serving
from tests.programs import chromium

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


def main():
    print("| Work | 0.2.0 | Today | Ratio |\n| --- | --- | --- | --- |")
    with both_trees() as (old, new), sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium())
        ways = [
            partial(first_chart, browser, *each)
            for each in ([old, True], [new, True], [old], [new])
        ]
        times = in_turns(ways, 3)
        compared("First start to first chart, installed by make", *times[:2])
        compared("The same, installed by pip", *times[2:])


if __name__ == "__main__":
    main()
