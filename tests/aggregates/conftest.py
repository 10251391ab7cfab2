import pytest

from tests.aggregates.simulated import write_catalogue


@pytest.fixture
def folder(tmp_path):
    return write_catalogue(tmp_path)
