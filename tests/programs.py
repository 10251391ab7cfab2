"""Find or install the programs that the tests drive: Chromium and redis-server."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

# The first has no windows of its own, and takes a fifth less time.
BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
BROWSERS += ("google-chrome-stable",)


def chromium():
    """None stands for Playwright's own."""
    found = filter(None, map(shutil.which, BROWSERS))
    return os.environ.get("DESEASON_CHROMIUM") or next(found, None)


def has_chromium():
    if chromium():
        return True
    with sync_playwright() as playwright:
        return Path(playwright.chromium.executable_path).exists()


def from_debian(package):
    """Install it if that needs no password."""
    if not shutil.which("apt-get") or os.geteuid() != 0:
        return False
    quiet = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
    subprocess.run(["apt-get", "update", "-qq"], env=quiet, check=False)
    command = ["apt-get", "install", "-y", "-qq", "--no-install-recommends", package]
    return subprocess.run(command, env=quiet, check=False).returncode == 0


def main():
    if not shutil.which("redis-server") and not from_debian("redis-server"):
        print("redis-server is missing, so the cluster tests will be skipped.", file=sys.stderr)
    if has_chromium() or any(from_debian(name) and has_chromium() for name in BROWSERS[:2]):
        return
    if subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"]).returncode:
        sys.exit(
            "The browser tests need Chromium. Install it (sudo apt-get install chromium, or "
            "brew install chromium), or set DESEASON_CHROMIUM to a Chrome or Chromium program."
        )


if __name__ == "__main__":
    main()
