"""Groups from the order of a list: a heading weighs what the lines next to it add up to.

That may happen by chance, and one false group would spoil all those above it. So every reading of
the list is followed up, and the one with the most and the best attested groups is taken.
"""

from typing import NamedTuple

from analytics.inflation.tree.evidence import DOUBTFUL, ROUNDING, Evidence
from analytics.inflation.tree.nesting import Groups

# A weight of this many last digits is seldom met exactly by chance.
_MANY_DIGITS = 50
# Of the ways in which lines can follow one heading, no more are followed up.
_MOST_WAYS = 3000


class _Reading(NamedTuple):
    """Of some lines: how well it is attested, the lines at its top, and its groups."""

    score: float = 0
    top: tuple[str, ...] = ()
    groups: tuple[tuple[str, tuple[str, ...]], ...] = ()

    def then(self, other: "_Reading") -> "_Reading":
        return _Reading(self.score + other.score, self.top + other.top, self.groups + other.groups)


def by_order(evidence: Evidence) -> Groups:
    """A heading comes before its items, and a total after them."""
    first = _best(evidence, list(evidence.weights.index), set())
    second = _best(evidence, list(first.top[::-1]), set(dict(first.groups)))
    return {name: list(members) for name, members in first.groups} | {
        name: list(members[::-1]) for name, members in second.groups
    }


def _best(evidence: Evidence, names: list[str], closed: set[str]) -> _Reading:
    weights = [float(evidence.latest[name]) for name in names]
    # For each line, its best reading up to each line at which it can end.
    ends: dict[int, dict[int, _Reading]] = {}
    rest = {len(names): _Reading()}
    for line in reversed(range(len(names))):
        name, weight = names[line], weights[line]
        found = ends[line] = {line + 1: _Reading(0, (name,))}
        slack = max(ROUNDING * weight, evidence.unit)
        ways = [] if name in closed else [(line + 1, 0.0, _Reading())]
        for start, total, so_far in ways:
            if start == len(names) or (total := total + weights[start]) > weight + slack:
                continue
            for end, member in ends[start].items():
                reading = so_far.then(member)
                if len(ways) < _MOST_WAYS:
                    ways.append((end, total, reading))
                if total >= weight - slack and (
                    worth := _worth(evidence, name, reading.top, total)
                ):
                    whole = _Reading(
                        reading.score + worth, (name,), (*reading.groups, (name, reading.top))
                    )
                    found[end] = max(found.get(end, whole), whole, key=lambda each: each.score)
        rest[line] = max((own.then(rest[end]) for end, own in found.items()), key=lambda r: r.score)
    return rest[0]


def _worth(evidence: Evidence, name: str, members: tuple[str, ...], total: float) -> float:
    """Zero unless the prices agree, or else the weights to their last digit."""
    weight, unit = evidence.latest[name], evidence.unit
    exact = abs(total - weight) <= unit * (len(members) + 1) / 2 + 1e-12
    if exact and weight >= _MANY_DIGITS * unit:
        return {True: 2, None: 1, False: 0}[evidence.fits(name, members, DOUBTFUL)]
    return (1 + exact) / 2 * bool(evidence.fits(name, members))
