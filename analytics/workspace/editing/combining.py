"""New totals, composites and nowcasts of the indicators that are there."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from analytics.aggregates.structure import Weights
from analytics.aggregates.weights import plain_weights
from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.workspace.base.desk import Desk
from analytics.workspace.definitions import defining
from analytics.workspace.kinds import aggregates, nowcasts, publishing
from analytics.workspace.kinds.protocol import kind_of

_FIT_SECONDS = 60


def candidates(desk: Desk) -> list[Entry]:
    """Those made in the browser first."""
    usable = [e for e in defining.entries(desk).values() if e.home != "gone" and not e.is_derived]
    return sorted(usable, key=lambda entry: entry.home != "store")


def total(desk: Desk, ids: Sequence[str], form: str, weights: Weights) -> Entry:
    """A trial of the total of these indicators. `form` is `sum`, `mean` or a way of chaining."""
    values = weights.to_numpy()
    if form != "sum" and ((values < 0).any() or not values.any()):
        raise DeseasonError("A weighted mean needs positive weights. To subtract, choose the sum.")
    made: dict[str, Any] = {"title": "The total", "components": list(ids)}
    if form == "sum" and weights.ndim == 1 and (weights.abs() == 1).all():
        made["components"] = ["-" * int(weights[id] < 0) + id for id in ids]
    else:
        made["weights"] = plain_weights(weights)
        made |= {"normalize": form == "mean"} if form in ("sum", "mean") else {"chain": form}
    parts = [defining.lookup(desk, id) for id in ids]
    for name in ("units", "aggregation", "price_index"):
        if len(shared := {getattr(part, name) for part in parts}) == 1:
            made[name] = shared.pop()
    return _trial(made, ids, "aggregates")


def add_total(desk: Desk, trial: Entry, table: Mapping[str, Any], author: str = "") -> Entry:
    made = trial.to_table() | {"title": "", **table}
    aggregates.system_of(desk, _trial(made, made["components"], "aggregates"))
    entry = defining.add(desk, made["title"], made, section="aggregates", author=author)
    publishing.hold(desk, entry)
    return entry


def add_composite(
    desk: Desk, inputs: Sequence[str], table: Mapping[str, Any], author: str = ""
) -> Entry:
    made = {**table, "inputs": list(inputs)}
    kind_of(_trial(made, inputs, "composites")).inputs(desk)
    return defining.add(desk, made["title"], made, section="composites", author=author)


def add_nowcast(
    desk: Desk, target: str, inputs: Sequence[str], table: Mapping[str, Any], author: str = ""
) -> Entry:
    made = {**table, "target": target, "inputs": [id for id in inputs if id != target]}
    # One that cannot be worked out is refused, and not saved.
    nowcasts.nowcast_job(desk, _trial(made, [target, *made["inputs"]], "nowcasts")).wait(
        _FIT_SECONDS
    )
    return defining.add(desk, made["title"], made, section="nowcasts", author=author)


def _trial(table: Mapping[str, Any], ids: Collection[str], section: str) -> Entry:
    """A faulty definition is refused before anything is stored."""
    if len(ids) < 2:
        raise DeseasonError("That takes two indicators or more. Tick them.")
    if not table.get("title"):
        raise DeseasonError("The title is empty. Give one.")
    # No id made from a title has a hyphen, so none of the parts is taken for this one.
    return Entry.from_table(f"new-{section}", table, section).model_copy(update={"home": "store"})
