"""Starting a server, and reading what a page shows."""

import base64
import contextlib
import os
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

PATIENCE_MS = 180_000


@dataclass
class Server:
    url: str
    process: subprocess.Popen


@contextlib.contextmanager
def serving(workspace, *flags, program=(sys.executable, "-m", "dashboard"), **env):
    """`deseason serve` on a free port. Its address has no slash at the end."""
    command = [*program, "serve", "--port", "0", "--workspace", str(workspace), *flags]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, text=True, cwd=workspace, env={**os.environ, **env}
    ) as process:
        try:
            address = re.search(r"http://\S+", process.stdout.readline())
            assert address, "The server did not start."
            yield Server(address[0].rstrip("/"), process)
        finally:
            process.terminate()


def settle(page):
    """Wait until the page shows its address, with no job pending and every chart drawn.

    A preview of what a change would move is agreed to.
    """
    page.wait_for_function(
        """() => !document.querySelector(".effects [value=yes]")?.click()
            && window.deseason?.current?.()
            && !document.querySelector("[data-jobs], [data-dash-is-loading], [aria-busy=true]")
            && !document.querySelector(".dash-graph--pending")
            && [...document.querySelectorAll(".graph")].every((g) => g.querySelector("svg"))"""
    )


def visit(page, url):
    page.goto(url)
    settle(page)


def press(page, name):
    """Click the first button of this name, and wait for what it does."""
    page.get_by_role("button", name=name, exact=True).first.click()
    settle(page)


def redraw(page):
    """As when a job ends or the data change."""
    page.evaluate("deseason.redraw()")
    settle(page)


def entries(page, action):
    """What the form of this action would send."""
    return page.eval_on_selector(
        f"form[data-action={action}]", "(form) => [...new FormData(form).values()]"
    )


def drawn(page, chart):
    """The traces of the chart of this name: for each name, its values by date."""
    traces = page.eval_on_selector(
        f"#chart-{chart} .js-plotly-plot",
        """(plot) => plot.data.filter((t) => t.name && t.y?.bdata)
            .map((t) => [t.name, t.x.bdata, t.y.bdata])""",
    )

    def floats(text):
        return np.frombuffer(base64.b64decode(text))

    return {n: pd.Series(floats(y), pd.to_datetime(floats(x), unit="ms")) for n, x, y in traces}


def download(page, chart, label):
    """The path of the file behind a link or button of a chart's download menu."""
    card = page.locator(f"#chart-{chart}")
    if card.locator(".menu[open]").count() == 0:
        card.locator(".menu summary").click()
    item = card.get_by_label(label, exact=True).or_(card.get_by_text(label, exact=True))
    with page.expect_download() as started:
        item.first.click()
    path = Path(started.value.path())
    page.keyboard.press("Escape")
    return path
