"""Parts of a page, kept for as long as all that they read stays the same.

A zoom changes the chart, and neither the heading nor the sentence above it. Nobody lists what a
part depends on: it is drawn with a query that notes each name that is read.
"""

from collections.abc import Callable, Hashable, Iterator, Mapping
from copy import copy
from dataclasses import replace
from typing import Any, TypeVar
from weakref import ref

import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.workspace.base.running import MEGABYTE, Memory
from dashboard.view import View

Part = TypeVar("Part")

# Whether data are late depends on the clock, which no stamp follows.
KEPT_SECONDS = 60
_PART_BYTES, _ALL_BYTES = 10_000, 128 * MEGABYTE


class _Noting(Mapping[str, str]):
    """`names` becomes None once the whole query has been read, as for a link to this address."""

    def __init__(self, query: Mapping[str, str]) -> None:
        self._query = query
        self.names: set[str] | None = set()

    def __getitem__(self, name: str) -> str:
        if self.names is not None:
            self.names.add(name)
        return self._query[name]

    def __iter__(self) -> Iterator[str]:
        self.names = None
        return iter(self._query)

    def __len__(self) -> int:
        self.names = None
        return len(self._query)


def kept(view: View, render: Callable[..., Part], *arguments: Hashable) -> Part:
    """`render(view, *arguments)`, which must be no closure. Nobody may change what it returns."""
    memory = view.workspace.kept.get("parts") or view.workspace.kept.setdefault(
        "parts", Memory(_ALL_BYTES)
    )
    # An upload's id leads to another indicator for each visitor. Other parts are shared.
    visitor = view.visitor if view.id else replace(view.visitor, key="", name="")
    whose = visitor, view.root, view.path, view.narrow, tuple(view.carried.items())
    # A key must not keep a large result alive.
    given = tuple(ref(each) if isinstance(each, Adjustment) else each for each in arguments)
    key = render, given, view.stamp, whose
    names = memory.get(key)
    if names is not None and not view.refused and (found := memory.get(_of(view, key, names))):
        part, downloads, said, entered = found
        view.entered.extend(entered)
    else:
        inner, query = copy(view), _Noting(view.query)
        inner.query, inner.visitor, inner.downloads, inner.said = query, visitor, {}, {}
        inner.awaited, inner.problems, inner.unfinished = [], [], False
        start = len(view.entered)
        try:
            part, downloads, said = render(inner, *arguments), inner.downloads, inner.said
        finally:
            view.awaited += inner.awaited
            view.problems += inner.problems
            view.unfinished |= inner.unfinished
        if inner.is_settled and query.names is not None:
            names, found = tuple(query.names), (part, downloads, said, view.entered[start:])
            memory.put(key, names, 100, KEPT_SECONDS)
            memory.put(_of(view, key, names), found, _size(part), KEPT_SECONDS)
    view.downloads.update(downloads)
    view.said.update(said)
    return part


def _of(view: View, key: Hashable, names: tuple[str, ...]) -> Hashable:
    return key, names, tuple(map(view.query.get, names))


def _size(part: Any) -> int:
    """Roughly. Only tables can be large."""
    pieces = part if isinstance(part, tuple) else [part]
    return _PART_BYTES + sum(8 * each.size for each in pieces if isinstance(each, pd.DataFrame))
