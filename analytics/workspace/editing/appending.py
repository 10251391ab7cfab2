"""New and revised rows for saved uploads: what they would change, and storing them."""

import secrets
from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass

import pandas as pd

from analytics.aggregates.structure import listed
from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.sources.screening import Suspect, agree, check_rows_for, rows_for
from analytics.workspace.base.desk import Desk
from analytics.workspace.definitions import defining
from analytics.workspace.kinds import graph, publishing
from analytics.workspace.kinds.protocol import kind_of
from analytics.workspace.kinds.weighted import Weighted
from analytics.workspace.series import deliveries, raw_data
from analytics.workspace.series.named_files import table_of

# The options of the reader that a few rows cannot settle.
REMEMBERED = ("decimal", "date_order")


@dataclass(frozen=True, eq=False)
class Delivery:
    """Rows laid over the stored series. Dates that they leave out keep their values.

    Attributes:
        changes: The columns `before` and `after`, for each date that is new or revised.
        doubt: Why the screening would hold it back, if it would.
    """

    series: pd.Series
    changes: pd.DataFrame
    doubt: str


@dataclass(frozen=True, eq=False)
class Plan:
    """What one file brings for each series, by its name. `absent` are those that it lacks."""

    deliveries: dict[str, Delivery]
    targets: dict[str, Entry]
    absent: list[str]
    columns: dict[str, str]

    @property
    def changes(self) -> pd.DataFrame:
        """By name and date."""
        return pd.concat({name: each.changes for name, each in self.deliveries.items()})

    @property
    def doubt(self) -> str:
        several = len(self.deliveries) > 1
        doubts = [f"{n}: " * several + d.doubt for n, d in self.deliveries.items() if d.doubt]
        return " ".join(doubts[:3])

    @property
    def mark(self) -> str:
        """Lets an editor confirm exactly what was shown."""
        return str(pd.util.hash_pandas_object(self.changes.reset_index()).sum())


def is_single(entry: Entry) -> bool:
    """An uploaded series. Any other gets its data from its parts, its file or its provider."""
    own = entry.home == "store" and entry.is_observed
    return own and not (entry.is_remote or entry.file or entry.uploaded)


def takes_rows(desk: Desk, entry: Entry) -> bool:
    if entry.home != "store" or entry.is_derived:
        return False
    return entry.uploaded or bool(_series_of(desk, entry))


def _series_of(desk: Desk, entry: Entry) -> list[Entry]:
    with suppress(DeseasonError):
        return list(filter(is_single, graph.series_behind(desk, entry)))
    return []


def how_read(desk: Desk, entry: Entry) -> dict[str, str]:
    """The `column` and the REMEMBERED options of its earlier files, the latest first to count."""
    found = desk.store.visitors.about(entry.key)
    if not (entry.uploaded or is_single(entry)):
        for each in _series_of(desk, entry):
            found |= how_read(desk, each)
    elif is_single(entry):
        # Before the column was kept, its heading was the first title.
        first = defining.row_of(desk.at(desk.store.definitions.made(entry.key)), entry.key)
        found["column"] = first.body.get("title", entry.id)
    for pull in reversed(desk.store.vintages.changes(entry.key)):
        found |= pull.about
    return {name: found[name] for name in (*REMEMBERED, "column") if name in found}


def column_of(desk: Desk, entry: Entry, frame: pd.DataFrame) -> str | None:
    """The one that it was read from before, or else the one that fits."""
    if (known := how_read(desk, entry).get("column")) in frame:
        return known
    return column_for(raw_data.observations(desk, entry).dropna(), entry.title, frame)


def column_for(old: pd.Series, title: str, frame: pd.DataFrame) -> str | None:
    """The one column that repeats the stored values, or else bears the title."""
    alike = []
    for name in frame:
        with suppress(DeseasonError):
            alike += [name] * agree(old, rows_for(old, frame[name]))
    return alike[0] if len(alike) == 1 else title if title in frame else None


def siblings(desk: Desk, entry: Entry, frame: pd.DataFrame) -> list[Entry]:
    """The uploads that came in one file with it, and those of its group that have a column here."""
    made = desk.store.definitions.made
    return [
        each
        for each in defining.added(desk)
        if is_single(each) and each.id != entry.id
        if made(each.key) == made(entry.key) > 1
        or (each.group == entry.group and how_read(desk, each).get("column") in frame)
    ]


def plan(
    desk: Desk, entry: Entry, frame: pd.DataFrame, column: str | None = None, others: bool = False
) -> Plan:
    """A single series takes the `column` and, with `others`, its siblings take theirs."""
    if not takes_rows(desk, entry):
        raise DeseasonError(f"{entry.title} gets its data from a file or provider. Refresh it.")
    series = [] if entry.uploaded else _series_of(desk, entry)
    series += siblings(desk, entry, frame.drop(columns=column)) if column and others else []
    titles = Counter(each.title for each in series)
    targets = {e.title if titles[e.title] == 1 else f"{e.title} ({e.id})": e for e in series}
    stored = {name: raw_data.observations(desk, each) for name, each in targets.items()}
    stored |= dict(table_of(desk, entry).items()) if entry.uploaded else {}
    columns = {}
    for name, old in stored.items():
        if name not in targets:
            columns[name] = name if name in frame else column_for(old.dropna(), name, frame)
        elif column and targets[name] == entry:
            columns[name] = column
        else:
            columns[name] = column_of(desk, targets[name], frame.drop(columns=column or []))
    given = {n: frame[c] for n, c in columns.items() if c is not None and frame[c].count()}
    if not given:
        raise DeseasonError(
            f"The file has no column for {listed(list(stored))}. Give each that heading."
        )
    deliveries = {name: _delivery(stored[name].dropna(), rows) for name, rows in given.items()}
    return Plan(
        deliveries,
        targets,
        [name for name in stored if name not in given],
        {n: str(columns[n]) for n in given},
    )


def _delivery(old: pd.Series, rows: pd.Series) -> Delivery:
    rows, doubt = rows_for(old, rows), ""
    try:
        check_rows_for(old, rows)
    except Suspect as error:
        doubt = str(error)
    both = pd.DataFrame({"before": old.reindex(rows.index), "after": rows})
    return Delivery(rows.combine_first(old), both[both["before"] != both["after"]], doubt)


def append(
    desk: Desk,
    entry: Entry,
    planned: Callable[[], Plan],
    seen: str,
    author: str = "",
    how: Mapping[str, str] = {},
) -> Plan:
    """`seen` is the mark of the plan that the editor has checked, with its doubt if any."""
    publishing.hold_all(desk)
    if entry.uploaded and not desk.store.vintages.vintage(entry.key):
        # So that there is a state to go back to.
        desk.store.vintages.save(entry.key, table_of(desk, entry).sum(axis=1), "sample", "")
    with desk.store.writing():
        if (done := planned()).mark != seen:
            raise DeseasonError("The data have changed since this was shown. Check it once more.")
        note = "Accepted despite the screening" * bool(done.doubt)
        if entry.uploaded:
            columns = dict(table_of(desk, entry).items())
            columns |= {name: each.series for name, each in done.deliveries.items()}
            _deliver_columns(desk, entry, pd.DataFrame(columns), author, note)
        else:
            for name, rows in done.deliveries.items():
                about = {**how, "column": done.columns[name]} if how else {}
                deliveries.deliver(desk, done.targets[name], rows.series, author, note, about=about)
    return done


def _deliver_columns(desk: Desk, entry: Entry, frame: pd.DataFrame, author: str, note: str) -> None:
    """They are kept beside a vintage of the index or, for a total, of their plain sum."""
    vintages, key = desk.store.vintages, f"{entry.key}@{secrets.token_hex(8)}"
    desk.store.visitors.add(None, key, entry.section, {}, frame.to_parquet())
    kind = kind_of(entry)
    assert isinstance(kind, Weighted)
    series = kind.vintage_of(desk, frame)
    changed = frame.ne(table_of(desk, entry).reindex_like(frame)) & frame.notna()
    vintages.save(entry.key, series, "full", deliveries.origin_of(entry), {"columns": key})
    what = f"Values: {changed.sum(axis=None):,} new or revised, in {changed.any().sum():,} series"
    desk.store.record.add(entry.key, author, "data", what, note)
