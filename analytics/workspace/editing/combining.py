"""New totals, composites, nowcasts and formulas of the indicators that are there."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from analytics.aggregates.structure import Weights
from analytics.aggregates.weights import plain_weights
from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.formulas.operand import Operand
from analytics.series.temporal import complete_years
from analytics.workspace.base.desk import Desk
from analytics.workspace.definitions import defining
from analytics.workspace.editing import reviews
from analytics.workspace.kinds import aggregates, graph, publishing
from analytics.workspace.kinds.formulas import Computed
from analytics.workspace.kinds.protocol import kind_of
from analytics.workspace.series import change_words

_FIT_SECONDS = 60


def candidates(desk: Desk, of: Entry | None = None) -> list[Entry]:
    """What can go into a new indicator, or into this one. Those made in the browser come first."""
    above = {each.key for each in (of, *graph.users_of(desk, of))} if of else set()
    usable = [
        each
        for each in defining.entries(desk).values()
        if each.home != "gone" and not each.is_derived and each.key not in above
    ]
    return sorted(usable, key=lambda entry: entry.home != "store")


def can_remake(entry: Entry) -> bool:
    """The catalogue file's own are changed there."""
    return entry.home == "store" and not entry.is_observed and not entry.file


def remake(desk: Desk, entry: Entry, keys: Mapping[str, Any], author: str = "") -> bool:
    """Give its kind's keys these values. False if that waits for a decision."""
    table = entry.to_table()
    kept = {name: table[name] for name in table.keys() - keys.keys()}
    edited = entry.changed(
        kept | {name: value for name, value in keys.items() if value is not None}
    )
    if edited.makeup == entry.makeup:
        raise DeseasonError("That is how it is made already. Change something first.")
    _check(desk, edited)
    if isinstance(kind := kind_of(edited), Computed):
        # A difference of flows adds up over a month, and their ratio does not.
        keys = {**keys, "aggregation": kind.raw(desk)[0].how}
        edited = edited.model_copy(update={"aggregation": keys["aggregation"]})
    new, known = edited.to_table(), defining.by_any_name(desk)

    def said(each: Entry) -> dict[str, Any]:
        return {n: _titled(v, known) for n, v in each.makeup.model_dump(mode="json").items()}

    what = change_words.in_words(change_words.differences(said(entry), said(edited)))
    with desk.store.writing():
        return defining.redefine(desk, entry, {name: new.get(name) for name in keys}, author, what)


def _titled(value: Any, known: Mapping[str, Entry]) -> Any:
    if isinstance(value, list):
        return [_titled(item, known) for item in value]
    if isinstance(value, dict):
        return {_titled(name, known): item for name, item in value.items()}
    id = value.removeprefix("-") if isinstance(value, str) else ""
    return "less " * (id != value) + known[id].title if id in known else value


def _check(desk: Desk, entry: Entry) -> None:
    """One that cannot be worked out is refused, and not saved."""
    if entry.is_derived:
        reviews.fresh_job(desk, entry).wait(_FIT_SECONDS)
    else:
        kind_of(entry).observations(desk)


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
    if "chain" in made:
        system = aggregates.system_of(desk, _trial(made, ids, "aggregates"))
        years = complete_years(system.dates, system.frequency)
        if system.lacks_level and len(years) and not made.get("price_index"):
            base = int(years[0])
            made |= {"base_year": base, "units": f"index, {base} = 100", "aggregation": "mean"}
    return _trial(made, ids, "aggregates")


def add_total(desk: Desk, trial: Entry, table: Mapping[str, Any], author: str = "") -> Entry:
    made = trial.to_table() | {"title": "", **table}
    _check(desk, _trial(made, made["components"], "aggregates"))
    entry = defining.add(desk, made["title"], made, section="aggregates", author=author)
    publishing.hold(desk, entry)
    return entry


def add_composite(
    desk: Desk, inputs: Sequence[str], table: Mapping[str, Any], author: str = ""
) -> Entry:
    made = {**table, "inputs": list(inputs)}
    _check(desk, _trial(made, inputs, "composites"))
    return defining.add(desk, made["title"], made, section="composites", author=author)


def add_nowcast(
    desk: Desk, target: str, inputs: Sequence[str], table: Mapping[str, Any], author: str = ""
) -> Entry:
    made = {**table, "target": target, "inputs": [id for id in inputs if id != target]}
    _check(desk, _trial(made, [target, *made["inputs"]], "nowcasts"))
    return defining.add(desk, made["title"], made, section="nowcasts", author=author)


def formula(
    desk: Desk, expression: str, of: Entry | None = None
) -> tuple[Operand, tuple[str, ...]]:
    """The raw result and the notes of a new formula, or of this one with another expression."""
    if not expression.strip():
        raise DeseasonError("The expression is empty. Type one, such as 100 * sales / prices.")
    table = {"title": "The formula"} | (of.to_table() if of else {}) | {"expression": expression}
    trial = of.changed(table) if of else Entry.from_table("new-formulas", table, "formulas")
    return Computed(trial, anew=True).raw(desk)


def add_formula(desk: Desk, expression: str, table: Mapping[str, Any], author: str = "") -> Entry:
    raw = formula(desk, expression)[0]
    if not table.get("title"):
        raise DeseasonError("The title is empty. Give one.")
    made = {"aggregation": raw.how, **table, "expression": expression.strip()}
    made |= {"week_label": raw.week_label} if raw.week_label else {}
    entry = defining.add(desk, made["title"], made, section="formulas", author=author)
    publishing.hold(desk, entry)
    return entry


def _trial(table: Mapping[str, Any], ids: Collection[str], section: str) -> Entry:
    """A faulty definition is refused before anything is stored."""
    if len(ids) < 2:
        raise DeseasonError("That takes two indicators or more. Tick them.")
    if not table.get("title"):
        raise DeseasonError("The title is empty. Give one.")
    # No id made from a title has a hyphen, so none of the parts is taken for this one.
    return Entry.from_table(f"new-{section}", table, section).model_copy(update={"home": "store"})
