"""The record of changes: who did what to which indicator, and when."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import pandas as pd

from analytics.store.database import Database
from analytics.store.estimates import OF_THE_INDICATOR

Kind = Literal["data", "definition", "settings", "decision", "release"]
_CHANGE = "SELECT id, series, at, author, kind, what, note, effect, step FROM record"
_LONGEST_NOTE = 2000


class Change(NamedTuple):
    """`effect` is on the published figures, where a store of format 2 or 3 had worked it out.

    A delivery that is shown as one change has the keys of all its indicators in `together`.
    """

    id: int
    key: str
    at: pd.Timestamp
    author: str
    kind: Kind
    what: str
    note: str
    effect: str | None
    step: int
    together: tuple[str, ...] = ()

    @property
    def before(self) -> int:
        return self.step - 1

    @property
    def indicator(self) -> str:
        """Its key. The change may be of one of its columns."""
        return self.key.partition("/")[0]


@dataclass(frozen=True)
class Record:
    database: Database

    def add(self, key: str, author: str, kind: Kind, what: str, note: str = "") -> None:
        row = {"author": author, "kind": kind, "what": what, "note": trimmed(note)}
        self.database.append("record", series=key, **row)

    def changes(self, key: str | None = None) -> list[Change]:
        """Of one indicator with its parts, or of all; the latest first."""
        query = f"{_CHANGE} WHERE {OF_THE_INDICATOR if key else '?1 IS NULL'} ORDER BY id DESC"
        return [_change(row) for row in self.database.rows(query, key)]

    def change(self, id: int) -> Change | None:
        row = self.database.row(f"{_CHANGE} WHERE id = ?", min(id, 2**62))
        return _change(row) if row else None

    def of_step(self, step: int) -> list[Change]:
        return [_change(row) for row in self.database.rows(f"{_CHANGE} WHERE step = ?", step)]

    def after(self, id: int) -> list[Change]:
        return [_change(row) for row in self.database.rows(f"{_CHANGE} WHERE id > ?", id)]

    def last_id(self, key: str | None = None) -> int:
        """Of anything but a release, which moves no figure."""
        of = OF_THE_INDICATOR if key else "?1 IS NULL"
        query = f"SELECT max(id) FROM record WHERE {of} AND kind != 'release'"
        return self.database.row(query, key)[0] or 0

    def last_edit(self, key: str) -> Change | None:
        kinds = "kind NOT IN ('data', 'release')"
        row = self.database.row(
            f"{_CHANGE} WHERE series = ? AND {kinds} ORDER BY id DESC LIMIT 1", key
        )
        return _change(row) if row else None

    def state(self, key: str) -> tuple[int, int]:
        """Changes with anything that happens to the indicator, a pull without news included."""
        return self.database.row(
            "SELECT (SELECT max(id) FROM record WHERE series = ?1), "
            "(SELECT max(id) FROM pulls WHERE series = ?1)",
            key,
        )

    def effect_on(self, key: str, change: Change) -> str | None:
        """On the indicator itself or on one that rests on it."""
        query = "SELECT effect FROM effects WHERE change = ? AND series = ?"
        row = self.database.row(query, change.id, key)
        return row[0] if row else change.effect if key == change.indicator else None

    def set_effect(self, key: str, change: Change, effect: str) -> None:
        query = "REPLACE INTO effects VALUES (?, ?, ?)"
        self.database.change(query, change.id, key, effect, redraw=False)


def trimmed(note: str) -> str:
    return note.strip()[:_LONGEST_NOTE]


def _change(row: tuple[Any, ...]) -> Change:
    return Change(row[0], row[1], pd.Timestamp(row[2]), *row[3:])
