"""How totals are made of components, and the order in which they can be computed."""

import datetime as dt
import difflib
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from typing import Literal, TypeAlias, get_args

import pandas as pd

from analytics.aggregates.subtotals import subtotals, sum_of_the_others
from analytics.errors import DeseasonError
from analytics.series.formats import listing

Chain = Literal["none", "december", "annual-overlap"]
Linking = Literal["modified-weights", "unchain"]
Weights: TypeAlias = pd.Series | pd.DataFrame

# No column can have this name.
ROOT = ""


@dataclass(frozen=True, eq=False)
class Node:
    """One total. Each component is a series or another total.

    Attributes:
        signs: -1 for a component that is subtracted, and otherwise 1.
        weights: By component if fixed, or by year and component. None gives a plain sum.
        normalize: Whether weights become shares. By default they do, unless one is negative.
        weights_date: The period in which fixed weights are the components' shares by value.
        total: The series that holds the total as its publisher gives it.
        cross: A second breakdown of the same total, in a two-way table.
    """

    components: tuple[str, ...]
    signs: tuple[int, ...]
    weights: Weights | None = None
    chain: Chain = "none"
    normalize: bool | None = None
    weights_date: dt.date | None = None
    total: str | None = None
    cross: tuple[str, ...] = ()

    @property
    def members(self) -> tuple[str, ...]:
        return (*self.components, *self.cross)


def signed(names: Iterable[str], known: Collection[str]) -> tuple[tuple[str, ...], tuple[int, ...]]:
    """Names and signs from a list in which `-imports` is subtracted."""
    pairs = [
        (name[1:].strip(), -1) if name.startswith(("-", "−")) and name not in known else (name, 1)
        for name in names
    ]
    return tuple(name for name, _ in pairs), tuple(sign for _, sign in pairs)


def names_in(text: str, known: Collection[str]) -> list[str]:
    """The names in a list with commas. A known name may hold commas itself."""
    pieces, names = text.split(","), []
    while pieces:
        joined = [",".join(pieces[:count]).strip() for count in range(1, len(pieces) + 1)]
        fitting = [n for n, name in enumerate(joined) if signed([name], known)[0][0] in known]
        count = max(fitting, default=0)
        names.append(joined[count])
        pieces = pieces[count + 1 :]
    return [name for name in names if name]


def groups_from(definitions: Iterable[str], columns: Collection[str]) -> dict[str, list[str]]:
    """Groups from texts such as `goods = mining, manufacturing`."""
    texts: dict[str, str] = {}
    for definition in filter(str.strip, definitions):
        name, _, members = (piece.strip() for piece in definition.partition("="))
        if not (name and members) or name in texts:
            raise DeseasonError(
                f"{definition.strip()!r} defines no new group. Write each once, as NAME=A,B."
            )
        texts[name] = members
    return {name: names_in(text, {*columns, *texts}) for name, text in texts.items()}


def ordered(nodes: Mapping[str, Node], root: str) -> list[str]:
    """The root and everything under it, each after its own components."""
    graph: dict[str, tuple[str, ...]] = {}
    waiting = [root]
    while waiting:
        if (name := waiting.pop(0)) not in graph:
            graph[name] = nodes[name].members if name in nodes else ()
            waiting += graph[name]
    try:
        return list(TopologicalSorter(graph).static_order())
    except CycleError as error:
        raise cycle_error(error.args[1][::-1]) from None


def cycle_error(path: Sequence[str]) -> DeseasonError:
    return DeseasonError(
        f"The components form a cycle: {' contains '.join(path)}. "
        "Take one of these out of its list of components."
    )


def unknown_error(name: str, known: Iterable[str], what: str = "series") -> DeseasonError:
    known = [each for each in known if each]
    close = difflib.get_close_matches(name, known, n=1)
    hint = f"Did you mean {close[0]}?" if close else f"Choose among {listed(known)}."
    return DeseasonError(f"There is no {what} {name!r}. {hint}")


def listed(names: Sequence[str], most: int = 6) -> str:
    if len(names) > most:
        return f"{', '.join(names[: most - 1])} and {len(names) - most + 1} more"
    return listing(names)


def from_columns(
    data: pd.DataFrame,
    components: Sequence[str] | None = None,
    total: str | None = None,
    weights: Weights | None = None,
    chain: Chain = "none",
    groups: Mapping[str, Sequence[str]] | None = None,
) -> tuple[dict[str, Node], list[str]]:
    """The totals over a table's columns, and notes on what was assumed.

    By default the components are all columns and groups that no group holds. A group with the
    name of a column has that column as its published total.
    """
    if chain not in get_args(Chain):
        raise unknown_error(chain, get_args(Chain), "way of chaining")
    columns, groups = list(data.columns), groups or {}
    notes: list[str] = []
    if total is not None and total not in columns:
        raise unknown_error(total, columns)
    if not components and not groups and weights is None:
        components, total, groups = _nesting(data, total, notes)
    known = list(dict.fromkeys([*groups, *columns]))
    nodes = {
        name: Node(*signed(members, known), weights, chain, total=name if name in columns else None)
        for name, members in groups.items()
    }
    for name in nodes:
        ordered(nodes, name)
    if not components:
        held = {name for node in nodes.values() for name in node.components}
        components = [name for name in known if name not in held and name != total]
    nodes[ROOT] = Node(*signed(components, known), weights, chain, total=total)
    for node in nodes.values():
        for name in node.components:
            if name not in known or name == ROOT:
                raise unknown_error(name, known)
    if total is not None and total in ordered(nodes, ROOT):
        raise DeseasonError(f"{total} is both the total and a component. Leave it out of one.")
    return nodes, notes


def _nesting(
    data: pd.DataFrame, total: str | None, notes: list[str]
) -> tuple[list[str], str | None, dict[str, list[str]]]:
    """The components, the total and the groups that the columns' own sums reveal."""
    if total is None and (total := sum_of_the_others(data)):
        notes.append(f"{total} is the sum of the other series, so it is taken as their total.")
    rest = data.drop(columns=[total] if total else [])
    groups, across = subtotals(rest)
    held = {*across, *(name for members in groups.values() for name in members)}
    components = [name for name in rest if name not in held]
    if groups:
        notes.append(f"Sums of other series are taken as their totals: {listed(list(groups))}.")
    if across:
        notes.append(f"Sums that cut across those are left out: {listed(across)}.")
    if len(components) == 1 and (top := components[0]) in groups:
        return groups.pop(top), total or top, groups
    return components, total, groups
