"""New totals and composites of the indicators that are there."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.workspace import aggregates, composites, defining, publishing
from analytics.workspace.desk import Desk


def candidates(desk: Desk) -> list[Entry]:
    """Those made in the browser first."""
    usable = [e for e in defining.entries(desk).values() if e.home != "gone" and not e.composite]
    return sorted(usable, key=lambda entry: entry.home != "store")


def add_total(
    desk: Desk, weights: Mapping[str, float], mean: bool, table: Mapping[str, Any], author: str = ""
) -> Entry:
    """The weighted sum or mean of the indicators with these ids."""
    if mean and (min(weights.values(), default=0) < 0 or not any(weights.values())):
        raise DeseasonError("A weighted mean needs positive weights. To subtract, choose the sum.")
    parts = [defining.lookup(desk, id) for id in weights]
    made: dict[str, Any] = {**table, "components": list(weights)}
    if not mean and all(abs(weight) == 1 for weight in weights.values()):
        made["components"] = ["-" * (weight < 0) + id for id, weight in weights.items()]
    else:
        made |= {"weights": dict(weights), "normalize": mean}
    for name in ("units", "aggregation", "price_index"):
        if len(shared := {getattr(part, name) for part in parts}) == 1:
            made[name] = shared.pop()
    aggregates.system_of(desk, _trial(made, weights, "aggregates"))
    entry = defining.add(desk, made["title"], made, section="aggregates", author=author)
    publishing.hold(desk, entry)
    return entry


def add_composite(
    desk: Desk, inputs: Sequence[str], table: Mapping[str, Any], author: str = ""
) -> Entry:
    made = {**table, "inputs": list(inputs)}
    composites.named_by(desk, _trial(made, inputs, "composites"))
    return defining.add(desk, made["title"], made, section="composites", author=author)


def _trial(table: Mapping[str, Any], ids: Collection[str], section: str) -> Entry:
    """A faulty definition is refused before anything is stored."""
    if len(ids) < 2:
        raise DeseasonError("That takes two indicators or more. Tick them.")
    if not table.get("title"):
        raise DeseasonError("The title is empty. Give one.")
    # No id made from a title has a hyphen, so none of the parts is taken for this one.
    return Entry.from_table(f"new-{section}", table, section)
