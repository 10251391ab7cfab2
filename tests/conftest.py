import gc
import os

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

from tests.references import FOLDER

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=25,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
# Hypothesis draws on the constants of whichever modules are loaded, so the examples would depend on
# the order of the tests. It has no setting for that.
pytest.MonkeyPatch().setattr(providers, "_get_local_constants", providers.Constants)


@pytest.fixture(scope="session")
def shared():
    """The folder of reference data, which is not part of the project."""
    if not (FOLDER / "test-only").is_dir():
        pytest.skip(f"No reference data in {FOLDER}: set DESEASON_REFERENCE_DATA.")
    return FOLDER


@pytest.fixture(autouse=True)
def _private_workspace(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("DESEASON_WORKSPACE", str(tmp_path_factory.mktemp("workspace")))


def pytest_collection_finish():
    # Searching the libraries' objects for garbage took a tenth of the time.
    gc.freeze()
    gc.set_threshold(50_000)


def pytest_collection_modifyitems(items):
    for item in items:
        if "shared" in item.fixturenames:
            item.add_marker(pytest.mark.external)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"A skip is a failure in CI: {report.longrepr}"
    return report
