"""Regression with ARIMA errors in which groups of coefficients are shrunk towards zero.

    y = F a + X b + ARIMA errors of variance v,   b in group g ~ N(0, v λ[g]),   a is free

Each λ follows by marginal likelihood (MacKay 1992): it is multiplied by the group's squared
coefficients over their expected value. A group that then raises that likelihood by less than its
price leaves the model, or each of many idle groups would take a little noise for an effect.
"""

import numpy as np
from numpy.typing import NDArray

from analytics.kernels.compiler import Array
from analytics.models.cholesky import inverse_root
from analytics.models.regarima import Regression

# A fixed number, so that a new value cannot change when the steps end.
_STEPS = 8
# The plain ratio converges slowly; much above this the steps would swing.
_ACCELERATION = 1.3
# Of λ times a regressor's information. The upper keeps an exact fit solvable.
_LIMITS = (1e-9, 1e9)


class Shrunk:
    """`free` is the regression on F alone. X has a row for each entry of `group_of`.

    Attributes:
        strengths: Each group's λ, which is zero once it has left.
    """

    def __init__(
        self,
        free: Regression,
        rows: Array,
        group_of: NDArray[np.int_],
        strengths: Array | None = None,
    ) -> None:
        white = free.filter.whiten(rows)
        cross = free.white @ white.T
        self._gram = white @ white.T - cross.T @ free.solve(cross)
        self._moments, self._total = white @ free.residuals, free.residuals @ free.residuals
        self._count, self._group_of = free.filter.count - len(free.white), group_of
        information = np.bincount(group_of, (white**2).sum(axis=1)) / np.bincount(group_of)
        # Differencing wipes out some regressors, such as one that is the same every year.
        seen = information > 1e-12
        self._unit = seen / np.where(seen, information, 1)
        self.strengths = 10 * self._unit if strengths is None else strengths.copy()
        self._solve()

    def learn(self) -> None:
        size = len(self.strengths)
        for _ in range(_STEPS):
            groups = self._group_of[self._active]
            seen = np.bincount(groups, self._scaled**2, size) / self.variance
            expected = np.bincount(groups, 1 - np.einsum("ij,ij->i", self._root, self._root), size)
            ratio = (seen / np.maximum(expected, 1e-12)) ** _ACCELERATION
            limited = np.clip(self.strengths * ratio, *np.multiply.outer(_LIMITS, self._unit))
            self.strengths = np.where(expected > 1e-3, limited, 0.0)
            self._solve()

    def prune(self, prices: Array) -> None:
        """Drop the group that falls furthest short of its price, until none does."""
        while len(self._active):
            groups, inverse = self._group_of[self._active], self._root @ self._root.T
            surplus = {}
            for group in np.unique(groups):
                own = np.flatnonzero(groups == group)
                block, size = inverse[np.ix_(own, own)], self._scaled[own]
                # Savage and Dickey: the prior's density at zero over the posterior's.
                wald = size @ np.linalg.solve(block, size) / self.variance
                surplus[group] = (wald + np.linalg.slogdet(block)[1]) / 2 - prices[group]
            worst = min(surplus, key=surplus.__getitem__)
            if surplus[worst] >= 0:
                return
            self.strengths[worst] = 0.0
            self._solve()

    @property
    def fit(self) -> float:
        """The log-likelihood, less what is the same for any y."""
        return float(-self._count / 2 * np.log(self.variance))

    @property
    def root(self) -> Array:
        """R, with R R' the posterior covariance of the coefficients."""
        root = np.zeros((len(self._group_of), len(self._active)))
        root[self._active] = self._prior[:, None] * self._root * np.sqrt(self.variance)
        return root

    def _solve(self) -> None:
        self._active = active = np.flatnonzero(self.strengths[self._group_of])
        self._prior = prior = np.sqrt(self.strengths[self._group_of[active]])
        precision = self._gram[np.ix_(active, active)] * prior * prior[:, None]
        precision[np.diag_indices(len(active))] += 1
        self._root = inverse_root(precision)
        moments = prior * self._moments[active]
        self._scaled = self._root @ (self._root.T @ moments)
        left = max(self._total - moments @ self._scaled, 1e-12 * self._total, 1e-24)
        self.variance = float(left / max(self._count, 1))
        self.coefficients = np.zeros(len(self._group_of))
        self.coefficients[active] = prior * self._scaled
