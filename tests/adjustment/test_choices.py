import numpy as np
import pytest
from scipy import stats

from analytics.adjustment.choose.choices import f_tail


@pytest.mark.parametrize("first", [1, 2, 3, 11, 30, 301])
@pytest.mark.parametrize("second", [1, 4, 25, 900, 40_001])
def test_the_f_tail_equals_scipys(first, second):
    values = np.append(np.geomspace(1e-3, 1e3, 25), np.linspace(0.8, 1.3, 11))
    found = [f_tail(f, first, second) for f in values]
    np.testing.assert_allclose(found, stats.f.sf(values, first, second), rtol=1e-9, atol=1e-200)


@pytest.mark.parametrize(("f", "chance"), [(0, 1), (-1e-12, 1), (np.inf, 0), (np.nan, 1)])
def test_the_f_tail_at_its_ends_and_of_no_number(f, chance):
    assert f_tail(f, 6, 100) == chance
