"""The one matrix factorisation that the regressions need."""

import numpy as np

from analytics.errors import ModelError
from analytics.kernels.compiler import Array
from analytics.kernels.threads import one_thread

# scipy is quicker, but up to this size its import would cost a command more than it saves.
_SMALL = 300


def inverse_root(matrix: Array) -> Array:
    """The upper triangular R with R R' the inverse of a positive definite matrix; may alter it."""
    try:
        if len(matrix) <= _SMALL:
            return _inverse(np.linalg.cholesky(matrix, upper=True))
        from scipy.linalg import get_lapack_funcs

        factorise, invert = get_lapack_funcs(("potrf", "trtri"), (matrix,))
        with one_thread():
            factor, failed = factorise(matrix, overwrite_a=True)
            if not failed:
                return invert(factor, overwrite_c=True)[0]
    except np.linalg.LinAlgError:
        pass
    raise ModelError("The regression cannot be solved for this series. Try another method.")


def _inverse(upper: np.ndarray) -> np.ndarray:
    """By halves, since numpy's own inverse takes no advantage of a triangle."""
    if len(upper) <= 32:
        return np.linalg.inv(upper)
    half, inverse = len(upper) // 2, np.zeros_like(upper)
    inverse[:half, :half] = first = _inverse(upper[:half, :half])
    inverse[half:, half:] = second = _inverse(upper[half:, half:])
    inverse[:half, half:] = -first @ upper[:half, half:] @ second
    return inverse
