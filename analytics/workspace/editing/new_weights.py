"""New weights for a total or a price basket that was made in the browser."""

from typing import Any

import pandas as pd

from analytics.aggregates.structure import Weights
from analytics.aggregates.weights import as_weights, plain_weights
from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.workspace.base.desk import Desk
from analytics.workspace.definitions import defining, figure_edits
from analytics.workspace.kinds import aggregates, baskets
from analytics.workspace.series import deliveries, raw_data, saved_settings
from analytics.workspace.series.named_files import table_of


def weights_of(entry: Entry) -> Weights | None:
    """By item, or by year and item. None where there are none to edit here."""
    given: Any = entry.total.weights if entry.total else None
    if entry.uploaded and (basket := entry.inflation):
        given = basket.weights or {name: item.weight for name, item in basket.components.items()}
    return as_weights(given) if entry.home == "store" and isinstance(given, dict) else None


def lacking_year(desk: Desk, entry: Entry) -> int | None:
    """The year after the last with weights, once there are data for it."""
    if not isinstance(weights := weights_of(entry), pd.DataFrame):
        return None
    if entry.uploaded:
        last = table_of(desk, entry).index[-1]
    else:
        parts = aggregates.series_behind(desk, entry)
        last = min(raw_data.observations(desk, part).index[-1] for part in parts)
    return int(weights.index[-1]) + 1 if last.year > weights.index[-1] else None


def titles(desk: Desk, entry: Entry) -> dict[str, str]:
    """Of all that has a weight."""
    weights, known = weights_of(entry), {} if entry.uploaded else defining.by_any_name(desk)
    names = [] if weights is None else weights.keys()
    return {name: known[name].title if name in known else name for name in names}


def reweighed(desk: Desk, entry: Entry, new: Weights, year: int | None = None) -> Entry:
    """Yearly weights are laid over the old ones, and one set of them needs its `year`."""
    if (old := weights_of(entry)) is None:
        raise DeseasonError(f"{entry.title} has no weights that can be changed here.")
    if absent := [name for name in old.keys() if name not in new.keys()]:  # noqa: SIM118
        raise DeseasonError(
            f"{titles(desk, entry)[absent[0]]} has no weight. Match it in the table."
        )
    if isinstance(new, pd.Series) and isinstance(old, pd.DataFrame):
        new = new.to_frame(year or old.index[-1] + 1).T
    if isinstance(old, pd.DataFrame):
        new = new.combine_first(old)[old.columns]
    table = entry.to_table()
    if entry.total:
        table["weights"] = plain_weights(new)
    elif isinstance(new, pd.DataFrame):
        table["inflation"] |= {"weights": plain_weights(new), "weights_date": None}
    else:
        for name, item in table["inflation"]["components"].items():
            item["weight"] = new[name]
    edited = entry.changed(table)
    held = saved_settings.settings_of(desk, entry).held
    if held and figure_edits.keys_to_hold(desk, entry, edited, desk.store.definitions.keys()):
        raise DeseasonError(
            "These weights would move figures that the revision policy holds. Give only new "
            "years, or set the policy to Concurrent on the tab Releases first."
        )
    return edited


def added_up(desk: Desk, entry: Entry) -> pd.Series:
    """The raw parts under the weights of this definition."""
    if entry.total or not entry.inflation:
        return aggregates.observations(desk, entry).dropna()
    return baskets.index_of(desk, entry.inflation, table_of(desk, entry), None)


def save(desk: Desk, entry: Entry, edited: Entry, author: str = "") -> None:
    added_up(desk, edited)
    name = "weights" if entry.total else "inflation"
    with desk.store.writing():
        defining.redefine(desk, entry, {name: edited.to_table()[name]}, author, "New weights")
        follow(desk, edited)


def follow(desk: Desk, entry: Entry) -> None:
    """An index with no published headline is its items added up, so it moves with the weights."""
    vintage = deliveries.current_vintage(desk, entry)
    if vintage and entry.uploaded and entry.inflation and not entry.column:
        index = added_up(desk, entry)
        desk.store.vintages.save(entry.key, index, "full", vintage.origin, vintage.about)
