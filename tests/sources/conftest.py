import pytest

from analytics.workspace.facade import Workspace
from tests.sources.loopback import providing


@pytest.fixture
def provider(monkeypatch):
    with providing(monkeypatch) as server:
        yield server


@pytest.fixture
def office(tmp_path, monkeypatch):
    """Opens a workspace with these series, in which nothing is adjusted."""
    monkeypatch.setattr("analytics.workspace.kinds.publishing.adjustment", lambda *_, **__: None)

    def opened(**sources):
        if sources:
            tables = (f"[series.{id}]\n{source}\n" for id, source in sources.items())
            (tmp_path / "catalogue.toml").write_text("".join(tables))
        return Workspace(tmp_path)

    return opened
