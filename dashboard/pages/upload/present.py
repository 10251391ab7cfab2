"""How the page's indicator is made now, in the terms of the controls that combine indicators."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from analytics.aggregates.weights import as_weights, plain_weights
from analytics.errors import DeseasonError
from analytics.formulas.syntax import names_in, parse, renamed
from analytics.workspace.definitions import defining
from analytics.workspace.editing import new_weights
from analytics.workspace.series.named_files import table_of
from dashboard.components import controls
from dashboard.components.forms import form
from dashboard.view import Content, View


@dataclass(frozen=True, eq=False)
class Present:
    """Empty on a page that makes a new indicator."""

    make: str = ""
    ids: tuple[str, ...] = ()
    form: str | None = None
    weights: dict[str, float] = field(default_factory=dict)
    yearly: pd.DataFrame = field(default_factory=pd.DataFrame)
    target: str = ""
    growth: str = ""
    expression: str = ""


def of(view: View) -> Present:
    if not view.id:
        return Present()
    entry, now = view.entry, {n: e.id for n, e in defining.by_any_name(view.workspace).items()}
    if made := entry.composite or entry.nowcast:
        ids, target = tuple(now.get(id, id) for id in made.inputs), now.get(made.target or "", "")
        growth = entry.composite.target_growth if entry.composite else ""
        return Present("composite" if growth else "nowcast", ids, target=target, growth=growth)
    if entry.formula:
        text = renamed(entry.formula.expression, now)
        return Present("formula", (*names_in(parse(text)),), expression=text)
    if not (total := entry.total):
        return Present()
    signs = {
        now.get(id := name.removeprefix("-"), id): 1.0 - 2 * (id != name)
        for name in total.components
    }
    given = as_weights(total.weights) if isinstance(total.weights, dict) else None
    if isinstance(given, pd.DataFrame):
        return Present("total", (*signs,), total.chain, yearly=given.rename(columns=now))
    weights = signs if given is None else dict(given.rename(now))
    return Present("total", (*signs,), "mean" if total.normalize else "sum", weights)


def _columns(view: View) -> tuple[dict[str, str], list[str]]:
    """An uploaded total's columns by their places, and the places of those that are ticked."""
    total = view.entry.total
    assert total
    names = [name for name in table_of(view.workspace, view.entry) if name != total.total]
    places = {str(place): name for place, name in enumerate(names)}
    used = [
        n
        for n, name in places.items()
        if not total.components or {name, f"-{name}"} & {*total.components}
    ]
    return places, [place for place in view.items("of") or used if place in places]


def columns(view: View) -> Content:
    ticks = controls.ticks(view, "of", "Add up these columns", *_columns(view))
    return [controls.toolbar(ticks), form("remake", [], "Save")]


def ticked_columns(view: View) -> dict[str, Any]:
    (places, ticked), total = _columns(view), view.entry.total
    if len(names := [places[place] for place in ticked]) < 2 or not total:
        raise DeseasonError("A total needs two parts or more. Tick them.")
    keys: dict[str, Any] = {"components": ["-" * (f"-{n}" in total.components) + n for n in names]}
    if (weights := new_weights.weights_of(view.entry)) is not None:
        if absent := [name for name in names if name not in weights.keys()]:  # noqa: SIM118
            raise DeseasonError(f"{absent[0]} has no weight in this total. Leave it unticked.")
        keys["weights"] = plain_weights(weights[names])
    return keys | {"parts": None}
