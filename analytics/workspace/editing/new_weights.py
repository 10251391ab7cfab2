"""New weights for a total or a price basket that was made in the browser."""

import pandas as pd

from analytics.aggregates.structure import Weights
from analytics.aggregates.weights import as_weights
from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.workspace.base.desk import Desk
from analytics.workspace.definitions import defining
from analytics.workspace.kinds import graph
from analytics.workspace.kinds.protocol import kind_of
from analytics.workspace.kinds.weighted import Weighted
from analytics.workspace.series import deliveries, raw_data
from analytics.workspace.series.named_files import table_of


def weights_of(entry: Entry) -> Weights | None:
    """By item, or by year and item. None where there are none to edit here."""
    given = kind.weights() if isinstance(kind := kind_of(entry), Weighted) else None
    return as_weights(given) if entry.home == "store" and isinstance(given, dict) else None


def lacking_year(desk: Desk, entry: Entry) -> int | None:
    """The year after the last with weights, once there are data for it."""
    if not isinstance(weights := weights_of(entry), pd.DataFrame):
        return None
    if entry.uploaded:
        last = table_of(desk, entry).index[-1]
    else:
        parts = graph.series_behind(desk, entry)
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
        raise _unweighted(entry)
    if absent := [name for name in old.keys() if name not in new.keys()]:  # noqa: SIM118
        raise DeseasonError(
            f"{titles(desk, entry)[absent[0]]} has no weight. Match it in the table."
        )
    if isinstance(new, pd.Series) and isinstance(old, pd.DataFrame):
        new = new.to_frame(year or old.index[-1] + 1).T
    if isinstance(old, pd.DataFrame):
        new = new.combine_first(old)[old.columns]
    return entry.changed(entry.to_table() | _weighted(entry).reweighed(new))


def added_up(desk: Desk, entry: Entry) -> pd.Series:
    """The raw parts under the weights of this definition."""
    return _weighted(entry).added_up(desk)


def _weighted(entry: Entry) -> Weighted:
    if not isinstance(kind := kind_of(entry), Weighted):
        raise _unweighted(entry)
    return kind


def _unweighted(entry: Entry) -> DeseasonError:
    return DeseasonError(f"{entry.title} has no weights that can be changed here.")


def save(desk: Desk, entry: Entry, edited: Entry, author: str = "") -> bool:
    """Whether they are in force. Where they would move held figures they wait for a decision."""
    added_up(desk, edited)
    old = entry.to_table()
    edits = {name: value for name, value in edited.to_table().items() if value != old.get(name)}
    with desk.store.writing():
        if in_force := defining.redefine(desk, entry, edits, author, "New weights"):
            follow(desk, edited)
    return in_force


def follow(desk: Desk, entry: Entry) -> None:
    """An index with no published headline is its items added up, so it moves with the weights."""
    vintage = deliveries.current_vintage(desk, entry)
    if vintage and entry.uploaded and entry.is_observed and not entry.column:
        index = added_up(desk, entry)
        desk.store.vintages.save(entry.key, index, "full", vintage.origin, vintage.about)
