"""Standard deviations that ignore outliers, of errors whose centre is zero."""

import numpy as np
from numpy.typing import ArrayLike

from analytics.kernels.compiler import Array

# The standard deviation of normal errors over their median size.
_PER_MEDIAN = 1.4826


def median_scale(errors: ArrayLike) -> float:
    """Gaps are left out. It is zero where most errors are, and NaN where there are none."""
    sizes = np.abs(np.asarray(errors, dtype=float))
    sizes = sizes[~np.isnan(sizes)]
    return _PER_MEDIAN * float(np.median(sizes)) if len(sizes) else np.nan


def robust_scale(errors: Array) -> float:
    """The same for errors without gaps, but it does not collapse on flat stretches."""
    size = np.sort(np.abs(errors))
    half, most = float(size[len(size) // 2]), float(size[len(size) * 9 // 10])
    return max(_PER_MEDIAN * half, most / 3, 1e-12)
