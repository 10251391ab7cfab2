import pytest

from tests.sources.loopback import providing


@pytest.fixture
def provider(monkeypatch):
    with providing(monkeypatch) as server:
        yield server
