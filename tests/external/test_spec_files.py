"""The Census Bureau's own spec files. The benchmark `spec_files` runs all of them."""

import pytest

from analytics.sources.x13.reading import read_any, read_settings
from tests.spec_files import CLOSE, gap, ours, theirs, with_own_series


def test_every_spec_is_understood(shared):
    folder = shared / "test-only" / "spec-files"
    assert len([read_settings(path) for path in folder.glob("census/*.spc")]) == 94
    assert len([read_any(path) for path in folder.glob("with-data/*.spc")]) == 17


@pytest.mark.parametrize("name", ["MW1", "WeTotal", "HousesForSaleUS"])
def test_specs_with_data_give_the_programs_figures(shared, name):
    path = shared / "test-only" / "spec-files" / "with-data" / f"{name}.spc"
    assert gap(ours(path), theirs(path)) < CLOSE


@pytest.mark.parametrize("name", ["f00xx", "n0215", "s043x", "x0011"])
def test_production_specs_run_on_a_series_of_ours(shared, name, tmp_path):
    path = with_own_series(shared / "test-only" / "spec-files" / "census" / f"{name}.spc", tmp_path)
    assert gap(ours(path), theirs(path)) < CLOSE
