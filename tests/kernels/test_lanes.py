import numba
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from analytics.kernels import lanes
from tests.kernels.twins import lanes as twin


@numba.njit
def each_operation(values, place, number, out):
    """Intrinsics exist only inside a compiled loop. Each fills a row, from its second place."""
    a, b, c = lanes.load(values, place), lanes.load(values, place + 3), lanes.load(values, 0)
    width = out.shape[1]
    lanes.store(out, 1, a)
    lanes.store(out, width + 1, lanes.times(a, b))
    lanes.store(out, 2 * width + 1, lanes.times(a, number))
    lanes.store(out, 3 * width + 1, lanes.plus(a, b, c))
    lanes.store(out, 4 * width + 1, lanes.plus(a, b, number))
    lanes.store(out, 5 * width + 1, lanes.plus(number, b, c))
    return lanes.total(a)


@pytest.mark.parametrize(("dtype", "tolerance"), [(np.float64, 1e-14), (np.float32, 1e-5)])
@pytest.mark.parametrize("place", [0, 1, 13, 70])
def test_operations_at_any_alignment_touch_only_their_lanes(dtype, tolerance, place):
    values = np.random.default_rng(place).standard_normal((11, 11)).astype(dtype)
    values.flat[75] = np.nan
    found, expected = np.full((2, 6, 37), 9, dtype)
    total = each_operation(values, place, 0.3, found)

    a, b, c = twin.load(values, place), twin.load(values, place + 3), twin.load(values, 0)
    products = twin.times(a, b), twin.times(a, 0.3)
    sums = twin.plus(a, b, c), twin.plus(a, b, 0.3), twin.plus(0.3, b, c)
    for row, result in enumerate((a, *products, *sums)):
        twin.store(expected, 37 * row + 1, result)
    assert_array_equal(found[0], expected[0])
    assert_allclose(found, expected, rtol=0, atol=tolerance)
    assert_allclose(total, twin.total(a), rtol=0, atol=tolerance)
