"""The search for outliers in a RegARIMA model.

One backward pass gives every candidate's score, and so an approximate t value. The best few
are then whitened and tested exactly, against the regressors and against each other.
"""

from collections.abc import Collection, Sequence
from statistics import NormalDist
from typing import Literal, NamedTuple

import numpy as np

from analytics.kernels.arma import divide
from analytics.kernels.compiler import Array
from analytics.models.regarima import Regression, fit
from analytics.models.robust import robust_scale

Kind = Literal["AO", "LS", "TC", "WO", "SO", "RP"]
# These last, and so belong to the trend.
LASTING: tuple[Kind, ...] = ("LS", "RP")
_SHORTLIST = 24
_ROUNDS = 8


class Shock(NamedTuple):
    """`span` is the length of a ramp, or the period of the cycle in which the season breaks."""

    kind: Kind
    position: int
    span: float = 0


def patterns(shocks: Sequence[Shock], n: int, decay: float) -> Array:
    """The regressor of each shock. Those that last are 0 at the end, so recent data stay put.

    A break in the season is -1 at its place in earlier cycles, and sums to 0 over each of them.
    """
    rows = np.zeros((len(shocks), n))
    for row, (kind, t, span) in zip(rows, shocks, strict=True):
        if kind == "LS":
            row[:t] = -1.0
        elif kind == "RP":
            row[:] = np.clip((np.arange(n) - t) / span, 0, 1) - 1
        elif kind == "SO":
            row[:t] = 1 / (span - 1)
            row[np.round(np.arange(t - span, -0.5, -span)).astype(int).clip(min=0)] = -1.0
        elif kind == "TC":
            row[t:] = decay ** np.minimum(np.arange(n - t), 200 / -np.log(decay))
        else:
            row[t] = 1.0
            row[t + 1 : t + 2] = -1.0 if kind == "WO" else 0.0
    return rows


def critical_value(n: int) -> float:
    """The t value that the largest of n normal scores passes with probability near 0.002."""
    return -NormalDist().inv_cdf(0.00115 / n)


def search(
    model: Regression,
    kinds: Sequence[Kind],
    decay: float,
    critical: float,
    barred: Collection[int] = (),
    most: int = 60,
) -> tuple[list[Shock], Regression]:
    """The outliers that `model` lacks, and the model with them as its last regressors."""
    base, n = model.regressors, len(model.y)
    allowed = ~np.isnan(model.y)
    allowed[list(barred)] = False
    most = min(most, (model.filter.count - len(base)) // 8)
    found: list[Shock] = []

    def refitted() -> Regression:
        design = np.vstack((base, patterns(found, n, decay)))
        return fit(model.y, model.family, design, model.values, tolerance=1e-3)

    for _ in range(_ROUNDS):
        shortlist = [s for s in _screened(model, kinds, decay, critical, allowed) if s not in found]
        fresh = _confirmed(model, shortlist, decay, critical)[: max(most - len(found), 0)]
        if not fresh:
            break
        found += fresh
        model = refitted()

    if found:
        weak = weakest(model, range(len(base), len(base) + len(found)), critical, robust=True)
        if weak:
            found = [shock for i, shock in enumerate(found) if len(base) + i not in weak]
            model = refitted()
    return found, model


def weakest(
    model: Regression, optional: Sequence[int], critical: float, robust: bool = False
) -> set[int]:
    """The `optional` regressors that go when the least significant is dropped again and again."""
    inverse, coefficients = model.solve(np.eye(len(model.gram))), model.coefficients.copy()
    count = model.filter.count
    scale = _noise(model) if robust else np.sqrt(model.variance)
    scale *= np.sqrt(count / max(count - len(coefficients), 1))
    left, dropped = list(optional), set()
    while left:
        sizes = np.abs(coefficients[left]) / np.sqrt(np.maximum(np.diag(inverse)[left], 1e-300))
        if sizes.min() >= critical * scale:
            break
        i = left.pop(int(sizes.argmin()))
        dropped.add(i)
        sweep = inverse[:, i] / inverse[i, i]
        coefficients -= sweep * coefficients[i]
        inverse -= np.outer(sweep, inverse[i])
    return dropped


def _noise(model: Regression) -> float:
    # Where nearly all residuals are zero, their usual scale would make every change an outlier.
    return max(robust_scale(model.residuals[model.filter.counted]), 0.05 * np.sqrt(model.variance))


def _screened(
    model: Regression, kinds: Sequence[Kind], decay: float, critical: float, allowed: np.ndarray
) -> list[Shock]:
    n, scores = len(model.y), model.filter.scores(model.residuals)
    known = np.flatnonzero(model.filter.counted) + model.filter.lost
    middle = int(known[len(known) // 2])
    examples = model.filter.whiten(patterns([Shock(kind, middle) for kind in kinds], n, decay))
    # A candidate's information grows with its distance from the nearer end.
    distance = np.minimum(np.minimum(np.arange(n), np.arange(n)[::-1]), n - middle - 1)
    sizes = np.zeros((len(kinds), n))
    for row, kind, example in zip(sizes, kinds, examples, strict=True):
        information = np.cumsum(example[middle - model.filter.lost :] ** 2)[distance]
        row[:] = np.abs(_score(kind, scores, decay)) / np.sqrt(information + 1e-300) * allowed
        if kind != "AO":
            # At the last value every kind looks the same, as does a shift after the first.
            row[np.flatnonzero(~np.isnan(model.y))[[0, 1, -1] if kind == "LS" else [-1]]] = 0.0
    best, floor = sizes.max(axis=0), 0.75 * critical * _noise(model)
    padded = np.pad(best, 2)
    peaks = np.flatnonzero((best > floor) & (best >= np.maximum(padded[1:-3], padded[3:-1])))
    peaks = peaks[np.argsort(-best[peaks], kind="stable")[:_SHORTLIST]]
    return [
        Shock(kind, int(t))
        for t in peaks
        for kind, size in zip(kinds, sizes[:, t], strict=True)
        if size > 0.7 * best[t]
    ]


def _score(kind: Kind, scores: Array, decay: float) -> Array:
    if kind == "AO":
        return scores
    if kind == "WO":
        return scores - np.append(scores[1:], 0.0)
    fading = np.array([1.0, -1.0 if kind == "LS" else -decay])
    return divide(scores[::-1].copy(), fading, len(scores))[::-1]


def _confirmed(
    model: Regression, shortlist: list[Shock], decay: float, critical: float
) -> list[Shock]:
    if not shortlist:
        return []
    white = model.filter.whiten(patterns(shortlist, len(model.y), decay))
    cross, gram = model.white @ white.T, white @ white.T
    floor = 1e-6 * np.diag(gram) + 1e-300
    gram = gram - cross.T @ model.solve(cross)
    scores, chosen = white @ model.residuals, list[Shock]()
    limit = critical * _noise(model)
    while True:
        information = np.diag(gram)
        sizes = np.abs(scores) / np.sqrt(np.maximum(information, floor)) * (information > floor)
        best = int(sizes.argmax())
        if sizes[best] < limit:
            return chosen
        chosen.append(shortlist[best])
        # A huge shock distorts the parameters, so far smaller ones wait for the next fit.
        limit = max(limit, 0.2 * sizes[best])
        sweep = gram[:, best] / gram[best, best]
        scores, gram = scores - sweep * scores[best], gram - np.outer(sweep, gram[best])
