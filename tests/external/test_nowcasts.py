"""US consumer prices from the weekly price of gasoline."""

import pytest

from analytics import nowcast
from tests.benchmarks.nowcasts import judged, us_prices


@pytest.mark.parametrize(("which", "most"), [(0, 0.6), (1, 0.5)], ids=["all items", "energy"])
def test_the_nowcast_beats_its_benchmark(shared, which, most):
    series = us_prices()
    found = judged(nowcast(series[which], {"gasoline": series[2]}).record["2015":"2025-09"])
    assert found["ratio"] <= most
    assert 0.7 <= found["covered"] <= 0.9
