"""The package as pip installs it, away from the checkout."""

import os
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from tests.browser.driving import drawn, serving

ROOT = Path(__file__).parents[2]


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def wheel(folder):
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, ROOT)
    return next(folder.glob("*.whl"))


def repository(folder):
    return f"git+{ROOT.as_uri()}"


# A new installation compiles its kernels, which is slow, so only one waits for an adjustment.
@pytest.mark.parametrize(("source", "line"), [(wheel, "Adjusted"), (repository, "Raw")])
def test_an_installed_package_serves_its_own_assets_and_data(page, tmp_path, source, line):
    home = tmp_path / "venv"
    run(sys.executable, "-m", "venv", "--without-pip", home)
    packages = Path(sysconfig.get_path("purelib", vars={"base": home}))
    # The dependencies are borrowed. Their .pth files, which lead to the checkout, are not read.
    flags = ["--no-deps", "--no-build-isolation", "--no-compile", "--ignore-installed"]
    run(sys.executable, "-m", "pip", "install", *flags, "--prefix", home, source(tmp_path))
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    python = home / "bin" / "python"
    env = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    found = run(python, "-c", "import analytics; print(analytics.__file__)", cwd=tmp_path, env=env)
    assert found.startswith(str(packages))

    with serving(tmp_path, program=[python, home / "bin" / "deseason"]) as server:
        page.goto(f"{server.url}/series/us_gasoline")
        page.locator("#chart-series .annotation", has_text=line).wait_for()
        assert len(drawn(page, "series")[line]) > 200
        assert page.evaluate("getComputedStyle(document.body).fontSize") == "15px"
        page.goto("about:blank")
