"""Chromium, and servers of the dashboard on loopback."""

import contextlib
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import Error, expect, sync_playwright

from tests.browser.driving import PATIENCE_MS, serving
from tests.programs import chromium

# No other host has an address. Unlike intercepting each request, this leaves the cache on.
FLAGS = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server"]
FLAGS += ["--disable-gpu", "--disable-software-rasterizer", "--force-prefers-reduced-motion"]
# A page lives for seconds, too short for optimising its scripts or parsing them twice to pay.
FLAGS += ["--js-flags=--no-maglev --no-opt --no-enable-lazy-source-positions --no-flush-bytecode"]


def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker(pytest.mark.browser)


@pytest.fixture(scope="session")
def browser():
    expect.set_options(timeout=PATIENCE_MS / 3)
    with sync_playwright() as playwright:
        try:
            browser = playwright.chromium.launch(executable_path=chromium(), args=FLAGS)
        except Error as error:
            pytest.fail(
                "Chromium did not start. Install it (`apt-get install chromium`, or "
                "`.venv/bin/playwright install chromium`), or set DESEASON_CHROMIUM to its path.\n"
                f"{error}",
                pytrace=False,
            )
        yield browser
        browser.close()


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """The address of a server with the bundled catalogue. Tests must not change its store."""
    with serving(tmp_path_factory.mktemp("site")) as server:
        yield server.url


@pytest.fixture
def serve():
    """Starts `deseason serve` on a workspace, with flags and variables; gives its address."""
    with contextlib.ExitStack() as servers:
        # Starting a second worker takes longer than most of these tests compute.
        def start(*arguments, **env):
            return servers.enter_context(serving(*arguments, **{"DESEASON_WORKERS": "1"} | env)).url

        yield start


@pytest.fixture
def new_page(browser, serve):
    """Opens pages with separate cookies. A console error or a request elsewhere fails the test."""
    contexts, faults = [], []

    def keep_to_loopback(request):
        if urlsplit(request.url).hostname not in ("127.0.0.1", None):
            faults.append(f"Request off the server: {request.url}")

    def open_page(width=1440, **options):
        context = browser.new_context(viewport={"width": width, "height": 900}, **options)
        contexts.append(context)
        context.set_default_timeout(PATIENCE_MS)
        context.on("request", keep_to_loopback)
        page = context.new_page()
        page.on("console", lambda line: line.type == "error" and faults.append(line.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        return page

    yield open_page
    seen = list(faults)
    for context in contexts:
        context.close()
    assert not seen


@pytest.fixture
def page(new_page):
    return new_page()
