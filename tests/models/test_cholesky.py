import numpy as np
import pytest

from analytics.errors import ModelError
from analytics.models.cholesky import inverse_root


@pytest.mark.parametrize("size", [0, 1, 33, 150, 301])
def test_the_root_gives_the_inverse(size):
    x = np.random.default_rng(0).normal(size=(size, 900))
    root = inverse_root(x @ x.T)
    np.testing.assert_allclose(root @ root.T @ (x @ x.T), np.eye(size), atol=1e-9)


@pytest.mark.parametrize("size", [3, 301])
def test_a_matrix_without_a_root_is_refused(size):
    with pytest.raises(ModelError, match="cannot be solved"):
        inverse_root(-np.eye(size))
