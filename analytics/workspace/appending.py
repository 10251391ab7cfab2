"""New and revised rows for a saved upload: what they would change, and storing them."""

from contextlib import suppress
from dataclasses import dataclass

import pandas as pd

from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.sources.screening import Suspect, agree, check_rows_for, rows_for
from analytics.sources.table import Table
from analytics.workspace import delivering, observing, publishing
from analytics.workspace.desk import Desk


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

    @property
    def added(self) -> int:
        return int(self.changes["before"].isna().sum())

    @property
    def revised(self) -> int:
        return len(self.changes) - self.added

    @property
    def mark(self) -> str:
        """Lets an editor confirm exactly what was shown."""
        return str(pd.util.hash_pandas_object(self.changes).sum())


def takes_rows(entry: Entry) -> bool:
    """Any other series gets its data from its file or provider."""
    return (
        entry.home == "store" and entry.section == "series" and not (entry.is_remote or entry.file)
    )


def column_for(desk: Desk, entry: Entry, table: Table) -> str | None:
    """The one column that repeats the stored values, or else bears the indicator's title."""
    names, old = list(table.frame.columns), observing.observations(desk, entry)
    if len(names) == 1:
        return names[0]
    alike = []
    for name in names:
        with suppress(DeseasonError):
            alike += [name] * agree(old, rows_for(old, table.frame[name]))
    return alike[0] if len(alike) == 1 else entry.title if entry.title in names else None


def delivery(desk: Desk, entry: Entry, rows: pd.Series) -> Delivery:
    if not takes_rows(entry):
        raise DeseasonError(f"{entry.title} gets its data from a file or provider. Refresh it.")
    old = observing.observations(desk, entry).dropna()
    rows, doubt = rows_for(old, rows), ""
    try:
        check_rows_for(old, rows)
    except Suspect as error:
        doubt = str(error)
    both = pd.DataFrame({"before": old.reindex(rows.index), "after": rows})
    return Delivery(rows.combine_first(old), both[both["before"] != both["after"]], doubt)


def append(desk: Desk, entry: Entry, rows: pd.Series, seen: str, author: str = "") -> Delivery:
    """`seen` is the mark of the delivery that the editor has checked, with its doubt if any."""
    publishing.hold(desk, entry)
    with desk.store.writing():
        planned = delivery(desk, entry, rows)
        if planned.mark != seen:
            raise DeseasonError("The data have changed since this was shown. Check it once more.")
        note = "Accepted despite the screening" * bool(planned.doubt)
        delivering.deliver(desk, entry, planned.series, author, note)
    return planned
