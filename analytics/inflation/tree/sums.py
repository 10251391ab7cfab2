"""Groups from the figures alone, for series whose codes and order say nothing.

A group's index points are the sum of its items'. So each series is regressed on the lighter ones,

    weight × change of price  =  Σ x_i × weight_i × change of price_i,     x_i ≥ 0

and holds those with x_i near 1. Special aggregates cut across groups. The most sets of items that
do not cut across each other make the tree.
"""

from itertools import combinations

import numpy as np
import scipy

from analytics.inflation.tree.evidence import Evidence
from analytics.inflation.tree.nesting import Groups

# Breaks a tie between the divisions and two special aggregates that add up as well.
_FOR_BRANCHES = 0.01


def by_sums(evidence: Evidence, known: Groups) -> Groups:
    """These groups, and further ones over the series that are in none of them."""
    placed = {name for members in known.values() for name in members}
    free = [
        n for n in evidence.latest.sort_values().index if n not in placed and n in evidence.prices
    ]
    points, atoms, sets = _points(evidence), list[str](), dict[str, frozenset[str]]()
    for name in (each for each in free if evidence.latest[each] > 0):
        if name not in known and (members := _members(evidence, points, name, atoms, known)):
            sets[name] = frozenset(members)
        else:
            atoms.append(name)
    groups, holder = dict(known), {name: name for name in atoms}
    for name in _uncrossed(sets):
        held = {holder[atom] for atom in sets[name]}
        groups[name] = [each for each in evidence.weights.index if each in held]
        holder |= dict.fromkeys(sets[name], name)
    return groups


def _points(evidence: Evidence) -> np.ndarray:
    """By date and series, and then a row for each year's weights."""
    prices, weights = evidence.prices.reindex(columns=evidence.weights.index), evidence.weights
    base = prices.ffill().iloc[-1].to_numpy()
    if weights.shape[1] > 1:
        base = prices.groupby(prices.index.year).last().reindex(prices.index.year - 1).to_numpy()
    points = evidence.by_date * prices.diff().to_numpy() / base
    usual = np.nanmedian(np.abs(points) / np.where(evidence.by_date > 0, evidence.by_date, np.nan))
    return np.vstack([points, usual * weights.to_numpy(dtype=float).T])


def _members(
    evidence: Evidence, points: np.ndarray, name: str, atoms: list[str], known: Groups
) -> list[str]:
    if len(atoms) < 2 or evidence.excess(name, atoms) < 0:
        return []
    if not evidence.excess(name, atoms):
        return atoms * bool(evidence.fits(name, atoms))
    own = points[:, evidence.rows([name])[0]]
    theirs = np.nan_to_num(points[~np.isnan(own)][:, evidence.rows(atoms)])
    cost = (
        _FOR_BRANCHES
        * np.linalg.norm(theirs, axis=0)
        * [a not in known for a in atoms]
        * bool(known)
    )
    try:
        shares = scipy.optimize.nnls(
            np.vstack([theirs, np.diag(cost)]), np.r_[own[~np.isnan(own)], 0 * cost]
        )[0]
    except RuntimeError:
        return []
    members = [atom for atom, share in zip(atoms, shares, strict=True) if share > 0.4]
    sound = len(members) > 1 and not evidence.excess(name, members) and evidence.fits(name, members)
    return members if sound else []


def _uncrossed(sets: dict[str, frozenset[str]]) -> list[str]:
    """In their own order, which is by weight."""
    names = list(sets)
    crossing = [
        (a, b)
        for (a, one), (b, other) in combinations(enumerate(sets.values()), 2)
        if one & other and not (one < other or other < one)
    ]
    if not crossing:
        return names
    pairs = np.zeros((len(crossing), len(names)))
    np.put_along_axis(pairs, np.array(crossing), 1, axis=1)
    # Of two that cross only each other, the larger is as a rule "all but" something.
    worth = 1 - np.arange(len(names)) / (len(names) + 1) ** 2
    chosen = scipy.optimize.milp(
        -worth, constraints=(pairs, 0, 1), integrality=np.ones(len(names)), bounds=(0, 1)
    ).x
    return [name for name, taken in zip(names, chosen, strict=True) if taken > 0.5]
