"""The coefficients β and their prior variances, given the states' variances.

    y = X β + r,   β in group g ~ N(0, λ[g]),   r as in state_space.py

The filter whitens y and X, which leaves a ridge regression. Each λ follows by marginal likelihood:
it is multiplied by the group's squared coefficients over their expected value (MacKay 1992).
A group that the data do not support shrinks to nothing, so nothing has to be selected.
"""

import numpy as np
from numpy.typing import NDArray

from analytics.adjustment.structural.state_space import StateSpace
from analytics.adjustment.structural.terms import Regressors
from analytics.kernels.compiler import Array
from analytics.models.cholesky import inverse_root

# λ of an unshrunk group, times its regressors' variance, and of one that has left the model.
_FLAT_PRIOR, _NO_PRIOR = 1e8, 1e-12
# The plain ratio converges slowly; much above this the steps would swing.
_ACCELERATION = 1.3
# In coefficients: this keeps a λ that the data say nothing on where it is.
_INERTIA = 0.05
# A group whose coefficients the data determine by less than this share only costs time.
_NEGLIGIBLE = 0.015
# Collinear regressors make the matrix singular up to single precision, which this outweighs.
_ROUNDING_RIDGE = 2e-5
# Shares of a regressor's sum of squares: from the first a period sways its coefficient, from the
# second it owns it.
_SWAYS, _OWNS = 0.03, 0.3
# The sum of those shares' squares is 1/m for m equal periods, so this means one or two.
_RARE = 0.4
# Regressors that are worked on at once, so that they stay in the cache.
_BLOCK = 16


class Regression:
    """Several series, the columns of y, can share their variances and their gaps.

    Attributes:
        rare: The shrunk regressors that rest on one or two periods.
        influential: The periods that sway a shrunk coefficient.
        white: The whitened columns of X that are still in the model.
        root: R with R R' the posterior covariance of their coefficients.
    """

    def __init__(self, groups: list[Regressors], model: StateSpace) -> None:
        n = model.n
        self.groups, self._model = groups, model
        ends = np.cumsum([len(group.values) for group in groups])
        self._columns = [
            slice(end - len(g.values), end) for g, end in zip(groups, ends, strict=True)
        ]
        self.group_of = np.repeat(np.arange(len(groups)), [len(g.values) for g in groups])
        self.part_of = np.array([group.part for group in groups])[self.group_of]
        self.prior = np.array(
            [_FLAT_PRIOR / g.values[:, :n].var() if g.unshrunk else g.variance for g in groups]
        )
        # Centring the calendar keeps the adjusted series at the level of the raw one.
        self.centre = np.zeros(len(self.group_of))
        for group, columns in zip(groups, self._columns, strict=True):
            if group.part == "calendar":
                self.centre[columns] = group.values[:, :n].mean(axis=1)
        self._unshrunk = np.array([group.unshrunk for group in groups])
        self._active = np.arange(len(self.group_of))
        self._supported = np.ones(len(groups), dtype=bool)
        rows = np.vstack([group.values[:, :n] for group in groups], dtype=np.float32)
        self._active_design = _transposed(rows)
        pooled = ((np.bincount(self.group_of) > 1) & ~self._unshrunk)[self.group_of]
        self.rare, self.influential = _rarities(rows, model.observed, pooled)
        self._whitened_at = (-1, 0)
        self._rng = np.random.default_rng(0)

    def solve(self, y: Array, steps: int, last: bool = False) -> None:
        """Learn the λ in `steps` steps, and solve for β.

        The large matrices are in single precision, for speed. The coefficients are found as
        corrections from residuals in double precision, so their accuracy does not suffer.
        """
        series = y.shape[1]
        if not (kept := self._supported[self.group_of[self._active]]).all():
            self._active = self._active[kept]
            self._active_design = self._active_design.compress(kept, axis=1)
        active = self._active
        group_of = self.group_of[active]
        if self._whitened_at != (self._model.updates, len(active)):
            self._whitened_at = self._model.updates, len(active)
            self.white = self._model.whiten(self._active_design)
            self._gram = (self.white.T @ self.white).T
        white, gram = self.white, self._gram

        def moments(residuals: Array) -> Array:
            return (white.T @ self._model.whiten(residuals).astype(np.float32)).astype(float)

        explained, inertia = moments(y), _INERTIA / series
        for done in range(steps + 1):
            if last and done == steps:
                self.prior[[group.provisional for group in self.groups]] = _NO_PRIOR
            spread = np.sqrt(self.prior[group_of])[:, None]
            root = self._posterior_root(gram, spread.astype(np.float32))
            standardised = root @ (root.T @ (explained * spread).astype(np.float32))
            determined = 1 - np.einsum("ij,ij->i", root, root)
            expected = np.bincount(group_of, determined, len(self.prior))
            if done < steps:
                squares = (standardised**2).mean(axis=1)
                squares = _trimmed(squares, determined, group_of, self.rare[active])
                seen = np.bincount(group_of, squares, len(self.prior))
                ratio = (seen + inertia) / (np.maximum(expected, 0) + inertia)
                self.prior = np.where(self._unshrunk, self.prior, self.prior * ratio**_ACCELERATION)
        if steps:
            supported = self._unshrunk | (expected > _NEGLIGIBLE * np.bincount(self.group_of))
            # One group must remain.
            self._supported[1:] &= supported[1:]

        self.root = root * spread
        self.coefficients = np.zeros((len(self.group_of), series))
        self.coefficients[active], self._kept = standardised * spread, dict[str, Array]()
        for _ in range(2 if last else 1):
            pull = moments(self.residuals(y)) - self.coefficients[active] / spread**2
            self.coefficients[active] += self.root @ (self.root.T @ pull)
            self._kept = {}

    def times(self, coefficients: Array) -> Array:
        """X β in observed periods, in single precision: enough for draws and for rankings."""
        given = coefficients[self._active].astype(np.float32)
        return (self._active_design @ given).astype(float)

    def residuals(self, y: Array) -> Array:
        return y - sum(effect[: len(y)] for effect in self._effects().values())

    def parts(self, names: list[str]) -> dict[str, Array]:
        """What the regressors add to each of these components."""
        effects = self._effects()
        nothing = np.zeros((len(self._model.loadings), self.coefficients.shape[1]))
        parts = {name: effects.get(name, nothing).copy() for name in names}
        if "calendar" in parts:
            parts["calendar"] -= self.centre @ self.coefficients
        return parts

    def _effects(self) -> dict[str, Array]:
        """Kept while the coefficients stay, since the design is too large to go through often."""
        if not self._kept:
            for group, columns in zip(self.groups, self._columns, strict=True):
                if self.coefficients[columns].any():
                    effect = (self.coefficients[columns].T @ group.values).T
                    self._kept[group.part] = self._kept.get(group.part, 0) + effect
        return self._kept

    def draws(self, count: int) -> Array:
        """Errors of the coefficients, drawn from their posterior."""
        draws = np.zeros((len(self.group_of), count))
        draws[self._active] = self.root @ self._rng.choice((-1.0, 1.0), (len(self._active), count))
        return draws

    def mean_of(self, rows: NDArray[np.int_], weights: Array) -> Array:
        """The weighted mean of these rows of X, for the regressors that are still in the model."""
        mean = np.zeros(len(self.group_of))
        mean[self._active] = weights @ self._active_design[rows] / weights.sum()
        return mean

    def contrast(self, weights: Array) -> tuple[float, float]:
        """A weighted sum of the first series' coefficients, and its standard error."""
        spread = self.root.T @ weights[self._active]
        return float(weights @ self.coefficients[:, 0]), float(np.sqrt(spread @ spread))

    @property
    def log_occam_factor(self) -> float:
        """What the first series' coefficients cost its marginal log-likelihood."""
        active = self._active
        shrunk = self.coefficients[active, 0] ** 2 / self.prior[self.group_of[active]]
        return float(self._log_root_determinant - 0.5 * shrunk.sum())

    def _posterior_root(self, gram: Array, spread: Array) -> Array:
        """R with R R' the posterior covariance of the coefficients over their prior spreads."""
        scaled = np.multiply(gram, spread, order="F")
        scaled *= spread.T
        diagonal = np.diag_indices_from(scaled)
        scaled[diagonal] = scaled[diagonal] * (1 + _ROUNDING_RIDGE) + 1
        root = inverse_root(scaled)
        self._log_root_determinant = float(np.log(np.diag(root)).sum())
        return root


def _rarities(
    rows: NDArray[np.float32], observed: NDArray[np.bool_], pooled: NDArray[np.bool_]
) -> tuple[NDArray[np.bool_], NDArray[np.int_]]:
    """A period with a regressor of its own, such as a user's event, is not among the influential:
    it is meant to be explained by it. The rows are used up."""
    n, rare = len(observed), np.zeros(len(rows), dtype=bool)
    swayed, owned = np.zeros((2, n), dtype=bool)
    for first in range(0, len(rows), _BLOCK):
        block = slice(first, first + _BLOCK)
        shares = rows[block]
        # A centred dummy is never zero, so each regressor is set against its usual value.
        shares -= np.sort(shares[:, np.linspace(0, n - 1, 11, dtype=int)])[:, 5:6]
        shares *= shares
        shares *= observed
        shares /= shares.sum(axis=1, keepdims=True) + 1e-30
        swayed |= (shares[pooled[block]] > _SWAYS).any(axis=0)
        owned |= (shares[~pooled[block]] > _OWNS).any(axis=0)
        rare[block] = np.einsum("ij,ij->i", shares, shares) > _RARE
    return rare & pooled, np.flatnonzero(swayed & ~owned)


def _transposed(rows: NDArray[np.float32]) -> NDArray[np.float32]:
    """Tile by tile, which is several times as fast."""
    turned = np.empty(rows.shape[::-1], np.float32)
    for first in range(0, len(rows), 4 * _BLOCK):
        turned[:, first : first + 4 * _BLOCK] = rows[first : first + 4 * _BLOCK].T
    return turned


def _trimmed(
    squares: Array, determined: Array, group_of: NDArray[np.int_], rare: NDArray[np.bool_]
) -> Array:
    """Squared coefficients, in which no rare regressor outweighs the rest of its group.

    Otherwise a one-off shock would widen the prior of whichever regressor it falls on, and be
    taken out as a calendar effect.
    """
    determined = np.maximum(determined, 1e-6)
    z2, squares = squares / determined, squares.copy()
    for group in np.unique(group_of[rare]):
        members = np.flatnonzero(group_of == group)
        second, first = members[np.argsort(z2[members])[-2:]]
        if rare[first]:
            squares[first] = min(squares[first], determined[first] * max(z2[second], 1.0))
    return squares
