"""A shrinkage regression on top of drifting states, with every variance learnt from the data.

    y = level + noise + X b + (loadings . drifting states),   b in group g ~ N(0, variance of g)

Given the states' variances the filter whitens y and X, and the groups' variances follow by
marginal likelihood (MacKay's fixed point). Given b the states' variances follow from the
residuals. A fixed number of rounds keeps the result a smooth function of the data.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analytics.kernels.compiler import Array
from analytics.models.cholesky import inverse_root
from analytics.models.drift import Drift

# For each round, the steps for the states' variances and then for the regressors'.
_ROUNDS = ((5, 3), (5, 2), (4, 1))
_FIRST_STEPS = 4
# Periods: in a longer series no single one has much say in a variance.
_SHORT = 3000
# Periods that are judged against a fit without them; all of them would be slow.
_MOST_SUSPECTS = 400


@dataclass(frozen=True, eq=False)
class Columns:
    """Regressors, as rows, that share a prior variance; `variance` is the first guess.

    A group with `free` set is not shrunk. A `scaffold` is there while the variances are learnt,
    and is left out of the final fit.
    """

    name: str
    part: str
    values: Array
    variance: float = 1.0
    free: bool = False
    scaffold: bool = False


class Structural:
    """The model fitted to the columns of `y`, which share their variances and their gaps.

    `y` should have noise of variance near 1. `window` is about a month of periods.
    """

    def __init__(self, y: Array, groups: list[Columns], drift: Drift, window: int) -> None:
        n = len(y)
        self.drift, self.groups = drift, groups
        self._offset = np.nanmedian(y, axis=0)
        self.y = np.where(drift.observed[:, None], y - self._offset, 0.0)
        self.design = np.hstack([group.values.T for group in groups], dtype=float)
        self.design = np.ascontiguousarray(self.design)
        self.owner = np.repeat(np.arange(len(groups)), [len(group.values) for group in groups])
        self.prior = np.array(
            [1e8 / g.values[:, :n].var() if g.free else g.variance for g in groups]
        )
        self._single: NDArray[Any] = self.design[:n].astype(np.float32)
        self._live = np.arange(len(self.owner))
        self._parts = np.array([group.part for group in groups])[self.owner]
        self._centre = self.design[:n].mean(axis=0) * (self._parts == "calendar")
        self._free = np.array([group.free for group in groups])
        pooled = ((np.bincount(self.owner) > 1) & ~self._free)[self.owner]
        self._rare, self._rare_days = _rarities(self._single, drift.observed, pooled)
        self._worthwhile = np.ones(len(groups), dtype=bool)
        self._rng = np.random.default_rng(0)
        self._patterns: dict[int, dict[str, Array]] = {}

        if y.shape[1] == 1 and len(self._rare_days) and n < _SHORT:
            # Before any variance is learnt: a shock would widen the prior that then explains it.
            self._regress(self.y, 0)
            self._worthwhile[:] = True
            drift.mute_least_foreseen()
        self._regress(self.y, _FIRST_STEPS)
        for done, (steps, prior_steps) in enumerate(_ROUNDS):
            self._load_amplitudes()
            residuals = self.y - self.design[:n] @ self.coefficients
            draws = self.design[:n] @ self._draws(2)
            for step in range(steps):
                drift.learn(residuals, draws, robust=done + step >= 2, window=window)
            last = done == len(_ROUNDS) - 1
            self._regress(self.y - self._unload_amplitudes(residuals), prior_steps, last)
        self._load_amplitudes()
        self.whitened = drift.whiten(self.y - self.design[:n] @ self.coefficients)

    def parts(self) -> dict[str, Array]:
        """Each component of each series, over the observed periods and the horizon."""
        drift = self.drift
        names = {group.part for group in self.groups} | {group.part for group in drift.groups}
        parts = self._fixed(sorted(names))
        parts[drift.groups[0].part] += self._offset
        for series, column in enumerate(self.whitened.T):
            states = drift.states(column, len(self.design))
            for i, state in enumerate(states.T):
                group = drift.groups[drift.owner[i]]
                own = (
                    self._patterns.get(i, {})
                    if group.scales
                    else {group.part: drift.loadings[:, i]}
                )
                for part, loadings in own.items():
                    parts[part][:, series] += state * loadings
        return parts

    def factor_variance(self, wanted: tuple[str, ...], count: int) -> Array:
        """The error variance of the sum of these components, the same in each series.

        The states' share is exact; the coefficients' share is the mean of `count` seeded draws.
        """
        drift, n = self.drift, len(self.y)
        signal = np.array([group.part in wanted for group in drift.groups], float)[drift.owner]
        draws = self._draws(count)
        # An error in the coefficients is partly made up for by the states.
        outside = ~np.isin(self._parts, wanted)
        total = self.design[:n] @ draws
        errors = total - self._centre @ draws - self.design[:n, outside] @ draws[outside]
        loadings = drift.loadings[:n] * signal
        for error, whitened in zip(errors.T, drift.whiten(total).T, strict=True):
            error -= np.einsum("ti,ti->t", drift.states(whitened, n), loadings)
        return drift.signal_variance(signal) + (errors**2).mean(axis=1)

    def mean_effect(self, weights: Array, groups: list[int]) -> tuple[float, float]:
        """The weighted mean of these groups' effect on the first series, and its error."""
        rows = np.flatnonzero(weights)
        return self.contrast(weights[rows] @ self.design[rows] * np.isin(self.owner, groups))

    def contrast(self, weights: Array) -> tuple[float, float]:
        spread = self._root.T @ weights[self._live]
        return float(weights @ self.coefficients[:, 0]), float(np.sqrt(spread @ spread))

    @property
    def loglik(self) -> float:
        """The marginal log-likelihood of the first series, given its first value."""
        precision = self.drift.precision[self.drift.observed][1:]
        shrunk = self.coefficients[self._live, 0] ** 2 / self.prior[self.owner[self._live]]
        fit = self.whitened[:, 0] @ self.whitened[:, 0] + shrunk.sum()
        return float(0.5 * (np.log(precision / (2 * np.pi)).sum() - fit) - self._occam)

    def _regress(self, y: Array, steps: int, last: bool = False) -> None:
        """Learn the groups' variances in `steps` steps, then solve for the coefficients.

        The large matrices are in single precision, for speed. The coefficients are found as
        corrections from residuals in double precision, so their accuracy does not suffer.
        """
        n, k = y.shape
        if not (kept := self._worthwhile[self.owner[self._live]]).all():
            self._live, self._single = self._live[kept], self._single.compress(kept, axis=1)
        live = self._live
        owner, white = self.owner[live], self.drift.whiten(self._single)
        gram = (white.T @ white).T

        def moments(residuals: Array) -> Array:
            return (white.T @ self.drift.whiten(residuals).astype(np.float32)).astype(float)

        fitted, free = moments(y), self._free
        for step in range(steps + 1):
            if last and step == steps:
                self.prior[[group.scaffold for group in self.groups]] = 1e-12
            spread = np.sqrt(self.prior[owner])[:, None]
            root = self._posterior_root(gram, spread.astype(np.float32))
            standard = root @ (root.T @ (fitted * spread).astype(np.float32))
            expected = 1 - np.einsum("ij,ij->i", root, root)
            used = np.bincount(owner, expected, len(self.prior))
            if step < steps:
                sizes = _trimmed((standard**2).mean(axis=1), expected, owner, self._rare[live])
                seen = np.bincount(owner, sizes, len(self.prior))
                ratio = (seen + 0.05 / k) / (np.maximum(used, 0) + 0.05 / k)
                self.prior = np.where(free, self.prior, self.prior * ratio**1.3)
        # Groups that have shrunk to nothing are no longer worth their time. One must remain.
        self._worthwhile[1:] &= (free | (used > 0.015 * np.bincount(self.owner)))[1:]

        self._root = root * spread
        self.coefficients = np.zeros((len(self.owner), k))
        self.coefficients[live] = standard * spread
        for _ in range(2):
            pull = moments(y - self.design[:n] @ self.coefficients)
            pull -= self.coefficients[live] / spread**2
            self.coefficients[live] += self._root @ (self._root.T @ pull)
        if k == 1 and len(self._rare_days) and not last:
            self._leave_out_suspects(y, white)

    def _leave_out_suspects(self, y: Array, white: Array) -> None:
        """A shock that hides in the calendar shows as a large effect, or a large remainder."""
        hiding = self.coefficients * ((self._parts == "calendar") | self._rare)[:, None]
        fit, effect = (self.design[: len(y)] @ np.hstack((self.coefficients, hiding))).T
        residuals = y - fit[:, None]
        sizes = np.abs(effect) + np.abs(self.drift.whiten(residuals)[:, 0])
        order = np.argsort(-sizes[self._rare_days], kind="stable")
        self.drift.leave_out(self._rare_days[order[:_MOST_SUSPECTS]], white, self._root, residuals)

    def _posterior_root(self, gram: Array, spread: Array) -> Array:
        """R with R R' the posterior covariance of the coefficients over their prior spreads."""
        scaled = np.multiply(gram, spread, order="F")
        scaled *= spread.T
        diagonal = np.diag_indices_from(scaled)
        # Collinear regressors make the matrix singular up to its rounding, which this outweighs.
        scaled[diagonal] = scaled[diagonal] * (1 + 2e-5) + 1
        root = inverse_root(scaled)
        self._occam = -float(np.log(np.diag(root)).sum())
        return root

    def _draws(self, count: int) -> Array:
        """Errors of the coefficients, drawn from their posterior."""
        draws = np.zeros((len(self.owner), count))
        draws[self._live] = self._root @ self._rng.choice((-1.0, 1.0), (len(self._live), count))
        return draws

    def _fixed(self, parts: list[str]) -> dict[str, Array]:
        """What the regressors add to each of these components, in one pass over the design."""
        mine = np.hstack([self.coefficients * (self._parts == part)[:, None] for part in parts])
        effects = self.design @ mine - self._centre @ mine
        return dict(zip(parts, np.hsplit(effects, len(parts)), strict=True))

    def _load_amplitudes(self) -> None:
        """A state that changes a pattern's size has that pattern, at unit size, as its loadings."""
        drift, n = self.drift, len(self.y)
        fixed = {p: v[:, 0] for p, v in self._fixed(sorted(set(self._parts.tolist()))).items()}
        for i, group in enumerate(drift.groups):
            if patterns := {part: fixed[part] for part in group.scales if part in fixed}:
                whole = np.sum(list(patterns.values()), axis=0)
                size = max(float(whole[:n].std()), 1.0)
                state = int(np.flatnonzero(drift.owner == i)[0])
                drift.loadings[:, state] = whole / size
                self._patterns[state] = {part: values / size for part, values in patterns.items()}
        drift.update()

    def _unload_amplitudes(self, residuals: Array) -> Array:
        """Take those states out of the filter, and return their swings around their means.

        Left in, they would explain each pattern by itself, and its coefficients would vanish.
        """
        drift, n, mine = self.drift, len(self.y), list(self._patterns)
        if not mine:
            return np.zeros((n, 1))
        sizes = drift.states(drift.whiten(residuals)[:, 0], n)[:, mine]
        swings = (sizes - sizes[drift.observed].mean(axis=0)) * drift.loadings[:n, mine]
        drift.loadings[:, mine] = 0.0
        drift.update()
        return swings.sum(axis=1, keepdims=True)


def _rarities(
    design: Array, observed: NDArray[np.bool_], pooled: NDArray[np.bool_]
) -> tuple[NDArray[np.bool_], NDArray[np.int_]]:
    """The pooled regressors that rest on one or two periods, and the periods that weigh in any.

    A period with a regressor of its own, such as a user's event, is meant to be explained by it.
    """
    # A centred dummy is never zero, so each regressor is set against its usual value.
    shares = design - np.median(design[np.linspace(0, len(design) - 1, 11, dtype=int)], axis=0)
    shares[~observed] = 0.0
    shares *= shares
    shares /= shares.sum(axis=0) + 1e-30
    weighty = (shares > 0.03) @ pooled & ~(shares[:, ~pooled] > 0.3).any(axis=1)
    return (np.einsum("ij,ij->j", shares, shares) > 0.4) & pooled, np.flatnonzero(weighty)


def _trimmed(
    sizes: Array, expected: Array, owner: NDArray[np.int_], rare: NDArray[np.bool_]
) -> Array:
    """Squared coefficients, in which no rarely seen regressor outweighs the rest of its group.

    Otherwise a one-off shock would widen the prior of whichever regressor it falls on, and be
    taken out as a calendar effect.
    """
    expected = np.maximum(expected, 1e-6)
    surprise, sizes = sizes / expected, sizes.copy()
    for group in np.unique(owner[rare]):
        members = np.flatnonzero(owner == group)
        second, first = members[np.argsort(surprise[members])[-2:]]
        if rare[first]:
            sizes[first] = min(sizes[first], expected[first] * max(surprise[second], 1.0))
    return sizes
