"""The matrix X of the regression, laid out for the products that a fit takes many times.

Most columns belong to holidays, come last, and are zero on nearly all days. Whitening would fill
them in, so their part of X' Σ⁻¹ X comes from the smoother, which gives Σ⁻¹ X on just those days.
"""

from copy import copy
from typing import Any, NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from analytics.adjustment.methods.structural.state_space import StateSpace
from analytics.adjustment.methods.structural.terms import Regressors
from analytics.kernels.compiler import Array

# In single precision.
Singles = NDArray[Any]
# Shares of a regressor's sum of squares: from the first a period sways its coefficient, from the
# second it owns it.
_SWAYS, _OWNS = 0.03, 0.3
# The sum of those shares' squares is 1/m for m equal periods, so this means one or two.
_RARE = 0.4
# Regressors that are worked on at once, so that they stay in the cache.
_BLOCK = 32
# In operations of a dense product: the cost of one in a sparse product, and of smoothing a value.
_SPARSE_COST, _SMOOTHING_COST = 20, 200
# A fuller column, such as a level shift, would lose digits in that product.
_FULLEST = 0.3


class Whitened(NamedTuple):
    """Σ^(-1/2) X, the upper triangle of X' Σ⁻¹ X, and the rows `Columns.marked` of Σ⁻¹ X."""

    values: Singles
    gram: Singles
    scores: Singles


class Columns:
    """One for each row of the groups, over the observed periods.

    Attributes:
        values: Those that are still `active`, in single precision.
        sparse_from: The first of the sparse columns.
        centre: The mean of each calendar regressor. Taking it out keeps the series' level.
        rare: The shrunk regressors that rest on one or two periods.
        influential: The periods that sway a shrunk coefficient. A period with a regressor of its
            own, such as a user's event, is not among them: it is meant to be explained by it.
        marked: Those periods, and all in which a sparse column is not zero.
    """

    def __init__(self, groups: list[Regressors], observed: NDArray[np.bool_]) -> None:
        self.groups, n = groups, len(observed)
        sizes = np.array([len(group.values) for group in groups])
        self._starts = np.append(0, np.cumsum(sizes))
        self.group_of = np.repeat(np.arange(len(groups)), sizes)
        self.part_of = np.array([group.part for group in groups])[self.group_of]
        self.active = np.arange(sizes.sum())
        pooled = ((sizes > 1) & ~np.array([group.unshrunk for group in groups]))[self.group_of]
        rows = [row[:n] for group in groups for row in group.values]
        self.values, filled = np.empty((n, len(rows)), np.float32), np.zeros(len(rows))
        self.rare, (swayed, owned) = pooled.copy(), np.zeros((2, n), dtype=bool)
        for first in range(0, len(rows), _BLOCK):
            some = slice(first, first + _BLOCK)
            block = np.array(rows[some], np.float32)
            self.values[:, some] = block.T
            filled[some] = [np.count_nonzero(row) for row in block != 0]
            shares = _shares(block, observed)
            swayed |= (shares > _SWAYS)[pooled[some]].any(axis=0)
            owned |= (shares > _OWNS)[~pooled[some]].any(axis=0)
            self.rare[some] &= np.einsum("ij,ij->i", shares, shares) > _RARE
        self.influential = np.flatnonzero(swayed & ~owned)

        self._dense_groups = _cheapest_split(self._starts, filled / n)
        self.sparse_from = split = int(self._starts[self._dense_groups])
        self.marked, self.centre = self.influential, np.zeros(len(rows))
        if sparse := groups[self._dense_groups :]:
            self._sparse = _compressed([group.values for group in sparse])
            past = self._sparse[:, :n]
            self.marked = np.union1d(self.marked, past.indices)
            self._on_marked = past[:, self.marked].astype(np.float32)
            self.centre[split:] = past.sum(axis=1) / n * (self.part_of[split:] == "calendar")
        for at in np.flatnonzero(self.part_of[:split] == "calendar"):
            self.centre[at] = rows[at].mean()

    def only(self, kept: NDArray[np.bool_]) -> "Columns":
        """With these of the active columns. The original stays, for other series to share."""
        fewer = copy(self)
        fewer.active, fewer.values = self.active[kept], _runs(self.values, kept)
        return fewer

    def whitened(self, model: StateSpace, judging: bool) -> Whitened:
        """The scores may be left empty, unless the caller is `judging` the influential periods."""
        white, size = model.whiten(self.values), len(self.active)
        dense = int(np.searchsorted(self.active, self.sparse_from))
        rows = self.marked if judging or dense < size else self.marked[:0]
        scores = model.noise_scores(white, rows) if len(rows) else white[:0]
        gram = np.zeros((size, size), np.float32)
        gram[:dense, :dense] = white[:, :dense].T @ white[:, :dense]
        if dense < size:
            gram[dense:] = self._on_marked[self.active[dense:] - self.sparse_from] @ scores
        return Whitened(white, gram.T, scores)

    def effects(self, coefficients: Array) -> dict[str, Array]:
        """X β of each component that has any, in double precision and with the horizon."""
        effects: dict[str, Any] = {}
        for group, first in zip(self.groups[: self._dense_groups], self._starts, strict=False):
            if (own := coefficients[first : first + len(group.values)]).any():
                effect = own.T @ group.values
                effects[group.part] = np.add(effects.get(group.part, 0), effect, out=effect)
        parts = self.part_of[self.sparse_from :]
        for part in {group.part for group in self.groups[self._dense_groups :]}:
            own = coefficients[self.sparse_from :] * (parts == part)[:, None]
            effects[part] = effects.get(part, 0) + (self._sparse.T @ own).T
        return {part: effects[part].T for part in sorted(effects)}


def _shares(rows: Singles, observed: NDArray[np.bool_]) -> Singles:
    """Each period's share of each row's sum of squares. The rows are used up."""
    # A centred dummy is never zero, so each regressor is set against its usual value.
    rows -= np.sort(rows[:, np.linspace(0, len(observed) - 1, 11, dtype=int)])[:, 5:6]
    rows *= rows
    rows[:, ~observed] = 0
    rows *= 1 / (rows.sum(axis=1, keepdims=True) + 1e-30)
    return rows


def _cheapest_split(starts: NDArray[np.int_], filled: Array) -> int:
    """How many groups to take as dense. `filled` is each column's share of nonzero values."""
    filled = np.where(filled > _FULLEST, np.inf, filled)
    later = np.append(np.cumsum(filled[::-1])[::-1], 0)[starts]
    sparse = (_SPARSE_COST * later + _SMOOTHING_COST) * (starts < len(filled))
    return int(np.argmin(starts**2 + len(filled) * sparse))


def _compressed(blocks: list[Array]) -> Any:
    """The rows as one sparse matrix; scipy's own conversion takes several times as long."""
    places = [np.flatnonzero(row) for block in blocks for row in block != 0]
    rows = [row for block in blocks for row in block]
    values = np.concatenate([row[at] for row, at in zip(rows, places, strict=True)])
    starts = np.cumsum([0, *map(len, places)])
    shape = len(rows), len(rows[0])
    return scipy.sparse.csr_array((values, np.concatenate(places), starts), shape)


def _runs(values: Singles, kept: NDArray[np.bool_]) -> Singles:
    """The kept columns, copied run by run and not one by one."""
    edges = np.flatnonzero(np.diff(kept, prepend=False, append=False)).reshape(-1, 2)
    return np.hstack([values[:, first:stop] for first, stop in edges])
