"""The headline, the tree below it, and the special aggregates beside it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.errors import DeseasonError, hint
from analytics.inflation.levels import COMPLETE
from analytics.inflation.tree.evidence import MISFIT, Evidence, last_digit
from analytics.inflation.tree.nesting import Groups, by_codes
from analytics.inflation.tree.order import by_order
from analytics.inflation.tree.sums import by_sums

# A correction's place for a series that belongs nowhere, and that for the top level.
ASIDE, TOP = "/aside", ""
_TOO_FEW = "Fewer than two series have a weight. Name or match the items alike in both files."
_RECENT = pd.DateOffset(years=2)


@dataclass(frozen=True)
class Outline:
    """`parents` has each series of the tree with its group, which is TOP at the top level.

    Attributes:
        special: The series outside the tree, such as all items except energy.
        headings: For a top-level series, a group of the list that has no prices.
    """

    headline: str | None
    parents: dict[str, str]
    special: list[str]
    headings: dict[str, str]

    @property
    def top(self) -> list[str]:
        return [name for name, parent in self.parents.items() if parent == TOP]


def find_outline(
    prices: pd.DataFrame,
    weights: pd.DataFrame,
    codes: Mapping[str, str],
    headline: str | None = None,
    corrections: Mapping[str, str] = {},
) -> Outline:
    """`weights` has a row for each line of the list, in its order, also those without prices.

    With the empty text as the `headline`, the items are added up. `corrections` give a series
    another parent, or put it ASIDE.
    """
    if (weights > 0).any(axis=1).sum() < 2:
        raise DeseasonError(_TOO_FEW)
    evidence = Evidence(prices, weights[(weights > 0).any(axis=1)])
    coded = by_codes(evidence, {name: codes.get(name, "") for name in evidence.weights.index})
    tried = [coded] if _is_whole(evidence, coded) else [coded, by_order(evidence)]
    if not any(_is_whole(evidence, groups) for groups in tried):
        tried += [by_sums(evidence, groups) for groups in (*tried, Groups())]
    groups = max(tried, key=lambda groups: (_reach(evidence, groups), len(groups)))
    placed = {name for members in groups.values() for name in members}
    roots = [name for name in evidence.weights.index if name not in placed]
    root = headline if headline in evidence.weights.index else _root(evidence, groups, roots)
    # A list may repeat its total.
    while root and root not in prices and len(groups.get(root, ())) == 1:
        root = groups[root][0]
    top = _top(evidence, groups, root) if root else [n for n in roots if n in prices or n in groups]
    if (
        not headline
        and sum(name in prices for name in top) < 2
        and len(groups) == 1
        and _is_round(evidence.latest.sum())
    ):
        # In 50, 30 and 20 the first is the sum of the others by chance.
        root, groups = None, Groups()
        top = [name for name in evidence.weights.index if name in prices]
    if headline is None:
        headline = root if root in prices else _followed(evidence, top)
    parents, headings = dict(_priced(prices, groups, top, TOP)), dict[str, str]()
    for name in (each for each in top if each not in prices):
        headings |= {n: name for n, p in _priced(prices, groups, [name], TOP) if p == TOP}
    parents = _corrected(parents, corrections)
    special = [
        n for n in evidence.weights.index if n in prices and n not in (*parents, headline, root)
    ]
    outline = Outline(headline or None, parents, special, headings)
    _check(evidence, outline, root)
    return outline


def below(groups: Groups, name: str) -> Iterator[str]:
    for member in groups.get(name, ()):
        yield member
        yield from below(groups, member)


def _reach(evidence: Evidence, groups: Groups) -> int:
    """How many series lie in its largest tree."""
    return max((len([*below(groups, name)]) for name in groups), default=0)


def _is_whole(evidence: Evidence, groups: Groups) -> bool:
    """Whether the heaviest series is the top of most others, with levels between."""
    heaviest = evidence.latest[evidence.latest >= evidence.latest.max()].index
    return any(
        2 * len([*below(groups, name)]) >= len(evidence.latest)
        and not evidence.excess(name, groups[name])
        for name in heaviest
        if name in groups
    )


def _root(evidence: Evidence, groups: Groups, roots: list[str]) -> str | None:
    """A list may have no line for its total. Then its heaviest series is just a group."""
    latest = evidence.latest[roots].sort_values(ascending=False, kind="stable")
    heaviest = max(latest.index[latest == latest.iloc[0]], key=lambda n: len([*below(groups, n)]))
    others = [name for name in roots if name != heaviest]
    if 2 * len([*below(groups, heaviest)]) >= len(evidence.latest) and heaviest in groups:
        # A large division is no total if the list adds up to a round figure with it.
        return None if _is_round(latest.sum()) and not _is_round(latest[heaviest]) else heaviest
    return heaviest if others and _is_round(latest[heaviest]) and latest[heaviest] > 1 else None


def _is_round(weight: float) -> bool:
    return any(abs(weight / 10**n - 1) < 0.002 for n in (0, 2, 3, 4, 5, 6))


def _top(evidence: Evidence, groups: Groups, root: str) -> list[str]:
    if root not in groups:
        inside = {root, *(name for members in groups.values() for name in members)}
        return [name for name in evidence.weights.index if name not in inside]
    top = groups[root]
    # Two series of which one is all but the other are no level of the tree.
    large = max(top, key=evidence.latest.__getitem__)
    if len(top) == 2 and len(groups.get(large, ())) > 2 and all(n in groups for n in groups[large]):
        top = [*groups[large], *(name for name in top if name != large)]
    return top


def _priced(
    prices: pd.DataFrame, groups: Groups, names: list[str], parent: str
) -> Iterator[tuple[str, str]]:
    """The items of a group without prices count as those of the group above it."""
    for name in names:
        if name in prices:
            yield name, parent
        yield from _priced(prices, groups, groups.get(name, []), name if name in prices else parent)


def _followed(evidence: Evidence, top: list[str]) -> str | None:
    """The series without a weight that the weighted ones follow, if any does."""
    prices = evidence.prices
    others = (name for name in prices if name not in evidence.weights.index)
    misfits = {n: misfit for n in others if (misfit := evidence.misfit(prices[n], top)) is not None}
    return min((n for n in misfits if misfits[n] < MISFIT), key=misfits.__getitem__, default=None)


def _corrected(parents: dict[str, str], corrections: Mapping[str, str]) -> dict[str, str]:
    """The items of a series that is put aside go to its own group."""
    for name, parent in corrections.items():
        if parent == ASIDE:
            old = parents.pop(name, TOP)
            parents = {each: old if above == name else above for each, above in parents.items()}
        else:
            parents[name] = parent
    for name in corrections.keys() & parents.keys():
        seen, above = {name}, parents[name]
        while above != TOP:
            if above in seen or above not in parents:
                raise DeseasonError(f"{name} would be in no group of the basket. Choose another.")
            seen.add(above)
            above = parents[above]
    return parents


def _check(evidence: Evidence, outline: Outline, root: str | None) -> None:
    if len(outline.top) < 2:
        raise DeseasonError(_TOO_FEW)
    if root and not (COMPLETE - 1 <= (excess := evidence.excess(root, outline.top)) <= 0):
        cause = "some of them overlap" if excess > 0 else "some are lacking, or have no prices"
        raise DeseasonError(
            f"The top-level series weigh {1 + excess:.0%} of {root}, so {cause}. Give each its "
            "group, or set it aside, in the table of matches." + hint("--components A,B")
        )


def date_of_weights(
    prices: pd.DataFrame, weights: pd.Series, headline: pd.Series
) -> pd.Timestamp | None:
    """The year's end at which these shares best rebuild the headline; None for its base."""
    prices = prices[weights.index].dropna()
    # A publisher changes its weights, and those in hand are as a rule its latest.
    recent = prices[prices.index > prices.index.max() - _RECENT]
    # Between dates that fit as well as rounding allows, the best would be so by chance.
    rebuilt = recent @ weights / weights.sum()
    if (rebuilt - headline).abs().max() <= last_digit(headline.dropna().to_numpy()):
        return None

    def gap(base: pd.Series | float) -> float:
        return float(np.log((recent / base) @ weights / headline).diff().abs().mean())

    ends = prices.groupby(prices.index.year).tail(1)
    gaps = {None: gap(1.0)} | {date: gap(row) for date, row in ends.iterrows()}
    return min(gaps, key=gaps.__getitem__)
