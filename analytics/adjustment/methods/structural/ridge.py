"""The coefficients β and their prior variances, given the states' variances.

    y = X β + r,   β in group g ~ N(0, λ[g]),   r as in state_space.py

The filter whitens y and X, which leaves a ridge regression. Each λ follows by marginal likelihood:
it is multiplied by the group's squared coefficients over their expected value (MacKay 1992).
A group that the data do not support shrinks to nothing, so nothing has to be selected.
"""

import numpy as np
from numpy.typing import NDArray

from analytics.adjustment.methods.structural.columns import Columns, Singles
from analytics.adjustment.methods.structural.state_space import StateSpace
from analytics.kernels.compiler import Array
from analytics.models.cholesky import inverse_root, times_root

# λ of an unshrunk group, times its regressors' variance, and of one that has left the model.
_FLAT_PRIOR, _NO_PRIOR = 1e8, 1e-12
# The plain ratio converges slowly; much above this the steps would swing.
_ACCELERATION = 1.3
# In coefficients: this keeps a λ that the data say nothing on where it is.
_INERTIA = 0.05
# A group whose coefficients the data determine by less than this share only costs time.
_NEGLIGIBLE = 0.015
# Collinear regressors make the matrix singular up to single precision, which this outweighs.
ROUNDING_RIDGE = 2e-5


class Ridge:
    """Several series, the columns of y, can share their variances and their gaps.

    Attributes:
        columns: X, without the groups that have left the model.
        root: R with R R' the posterior covariance of the coefficients that are still in it.
    """

    def __init__(self, columns: Columns, model: StateSpace) -> None:
        self.columns, self._model = columns, model
        self.groups, self.group_of, self.part_of = columns.groups, columns.group_of, columns.part_of
        self.prior = np.array(
            [
                _FLAT_PRIOR / g.values[:, : model.n].var() if g.unshrunk else g.variance
                for g in self.groups
            ]
        )
        self._unshrunk = np.array([group.unshrunk for group in self.groups])
        self._supported = np.ones(len(self.groups), dtype=bool)
        self._whitened_at = (-1, 0)
        self._rng = np.random.default_rng(0)

    def solve(self, y: Array, steps: int, last: bool = False) -> None:
        """Learn the λ in `steps` steps, and solve for β.

        The large matrices are in single precision, for speed. The coefficients are found as
        corrections from residuals in double precision, so their accuracy does not suffer.
        """
        series = y.shape[1]
        if not (kept := self._supported[self.group_of[self.columns.active]]).all():
            self.columns = self.columns.only(kept)
        active = self.columns.active
        group_of, rare = self.group_of[active], self.columns.rare[active]
        if self._whitened_at != (self._model.updates, len(active)):
            self._whitened_at = self._model.updates, len(active)
            # The old ones go first, or the two would be the peak of memory.
            vars(self).pop("_white", None)
            self._white = self.columns.whitened(self._model, series == 1 and not last)

        def moments(residuals: Array) -> Singles:
            return self._white.values.T @ self._model.whiten(residuals).astype(np.float32)

        explained, inertia = moments(y), _INERTIA / series
        for done in range(steps + 1):
            if last and done == steps:
                self.prior[[group.provisional for group in self.groups]] = _NO_PRIOR
            prior = self.prior[group_of]
            self.root = root = self._posterior_root(prior)
            estimates = (root @ (root.T @ explained)).astype(float)
            determined = 1 - np.einsum("ij,ij->i", root, root) / prior
            expected = np.bincount(group_of, determined, len(self.prior))
            if done < steps:
                squares = _trimmed((estimates**2).mean(axis=1) / prior, determined, group_of, rare)
                seen = np.bincount(group_of, squares, len(self.prior))
                ratio = (seen + inertia) / (np.maximum(expected, 0) + inertia)
                self.prior = np.where(self._unshrunk, self.prior, self.prior * ratio**_ACCELERATION)
        if steps:
            supported = self._unshrunk | (expected > _NEGLIGIBLE * np.bincount(self.group_of))
            # One group must remain.
            self._supported[1:] &= supported[1:]

        self.coefficients = np.zeros((len(self.group_of), series))
        self.coefficients[active], self._kept = estimates, dict[str, Array]()
        for _ in range(2 if last else 1):
            pull = moments(self.residuals(y)) - self.coefficients[active] / prior[:, None]
            self.coefficients[active] += root @ (root.T @ pull.astype(np.float32))
            self._kept = {}

    def times(self, coefficients: Array) -> Array:
        """X β in observed periods, in single precision: enough for draws and for rankings."""
        given = coefficients[self.columns.active].astype(np.float32)
        return (self.columns.values @ given).astype(float)

    def score_errors(self, rows: NDArray[np.int_]) -> Array:
        """The variance that the coefficients' errors give the noise scores of influential rows."""
        scores = self._white.scores[np.searchsorted(self.columns.marked, rows)]
        spread = times_root(scores, self.root)
        return np.einsum("ij,ij->i", spread, spread)

    def residuals(self, y: Array) -> Array:
        return y - sum(effect[: len(y)] for effect in self._effects().values())

    def parts(self, names: list[str]) -> dict[str, Array]:
        """What the regressors add to each of these components."""
        effects = self._effects()
        nothing = np.zeros((len(self._model.loadings), self.coefficients.shape[1]))
        parts = {name: effects.get(name, nothing).copy() for name in names}
        if "calendar" in parts:
            parts["calendar"] -= self.columns.centre @ self.coefficients
        return parts

    def _effects(self) -> dict[str, Array]:
        """Kept while the coefficients stay, since the design is too large to go through often."""
        self._kept = self._kept or self.columns.effects(self.coefficients)
        return self._kept

    def draws(self, count: int) -> Array:
        """Errors of the coefficients, drawn from their posterior."""
        draws = np.zeros((len(self.group_of), count))
        signs = self._rng.choice((-1.0, 1.0), (len(self.root), count)).astype(np.float32)
        draws[self.columns.active] = self.root @ signs
        return draws

    def mean_of(self, rows: NDArray[np.int_], weights: Array) -> Array:
        """The weighted mean of these rows of X, for the regressors that are still in the model."""
        mean = np.zeros(len(self.group_of))
        mean[self.columns.active] = weights @ self.columns.values[rows] / weights.sum()
        return mean

    def contrast(self, weights: Array) -> tuple[float, float]:
        """A weighted sum of the first series' coefficients, and its standard error."""
        spread = weights[self.columns.active].astype(np.float32) @ self.root
        return float(weights @ self.coefficients[:, 0]), float(np.sqrt(spread @ spread))

    @property
    def log_occam_factor(self) -> float:
        """What the first series' coefficients cost its marginal log-likelihood."""
        active = self.columns.active
        prior = self.prior[self.group_of[active]]
        shrunk = self.coefficients[active, 0] ** 2 / prior
        return float(np.log(np.diag(self.root) / np.sqrt(prior)).sum() - 0.5 * shrunk.sum())

    def _posterior_root(self, prior: Array) -> Singles:
        precision: Singles = self._white.gram.copy(order="F")
        np.fill_diagonal(precision, precision.diagonal() * (1 + ROUNDING_RIDGE) + 1 / prior)
        return inverse_root(precision)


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
