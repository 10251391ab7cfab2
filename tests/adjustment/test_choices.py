import pytest
from scipy import stats

from analytics.adjustment.choose.choices import f_tail


@pytest.mark.parametrize(("first", "second"), [(3, 20), (11, 24), (11, 140), (6, 2000), (30, 900)])
@pytest.mark.parametrize("level", [0.05, 0.01, 0.001])
def test_the_f_test_keeps_its_level(first, second, level):
    f = stats.f.isf(level, first, second)
    assert f_tail(f, first, second) == pytest.approx(level, rel=0.2)
