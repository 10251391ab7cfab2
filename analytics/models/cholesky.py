"""The one matrix factorisation that the regressions need."""

from importlib import import_module

import numpy as np
import scipy

from analytics.errors import ModelError
from analytics.kernels.compiler import Array
from analytics.kernels.threads import one_thread

# scipy is quicker, but up to this size its import would cost a command more than it saves.
_SMALL = 300
# Above this size, products of blocks are quicker than LAPACK's own inverse of a triangle.
_LEAF = 100


def inverse_root(matrix: Array) -> Array:
    """The upper triangular R with R R' the inverse of a positive definite matrix; may alter it."""
    try:
        if len(matrix) <= _SMALL:
            return _inverse(np.linalg.cholesky(matrix, upper=True))
        import_module("scipy.linalg")  # Before the threads are counted.
        with one_thread():
            return _by_halves(matrix)
    except np.linalg.LinAlgError:
        pass
    raise ModelError("The regression cannot be solved for this series. Try another method.")


def times_root(rows: Array, root: Array) -> Array:
    """rows @ root, in half the work of a full product; may alter `rows`."""
    if len(root) <= _SMALL:
        return rows @ root
    (times,) = scipy.linalg.get_blas_funcs(("trmm",), (root,))
    with one_thread():
        return times(1, root, rows.T, trans_a=True, overwrite_b=True).T


def _by_halves(matrix: Array) -> Array:
    """With A₁₂ the corner and U = R₁' A₁₂, R₂ is the root for A₂₂ - U'U, and R₁₂ = -R₁ U R₂."""
    if len(matrix) <= _LEAF:
        factorise, invert = scipy.linalg.get_lapack_funcs(("potrf", "trtri"), (matrix,))
        factor, failed = factorise(matrix)
        if failed:
            raise np.linalg.LinAlgError
        return invert(factor, overwrite_c=True)[0]
    times, less_square = scipy.linalg.get_blas_funcs(("trmm", "syrk"), (matrix,))
    half = len(matrix) // 32 * 16
    first = _by_halves(np.asfortranarray(matrix[:half, :half]))
    corner = times(1, first, matrix[:half, half:], trans_a=True)
    second = _by_halves(less_square(-1, corner, 1, matrix[half:, half:], trans=True))
    corner = times(1, second, times(-1, first, corner, overwrite_b=True), side=1, overwrite_b=True)
    matrix[:half, :half], matrix[:half, half:] = first, corner
    matrix[half:, :half], matrix[half:, half:] = 0, second
    return matrix


def _inverse(upper: np.ndarray) -> np.ndarray:
    """By halves, since numpy's own inverse takes no advantage of a triangle."""
    if len(upper) <= 32:
        return np.linalg.inv(upper)
    half, inverse = len(upper) // 2, np.zeros_like(upper)
    inverse[:half, :half] = first = _inverse(upper[:half, :half])
    inverse[half:, half:] = second = _inverse(upper[half:, half:])
    inverse[:half, half:] = -first @ upper[:half, half:] @ second
    return inverse
