"""The record of changes: who did what to which indicator, and when."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import pandas as pd

from analytics.store.database import Database
from analytics.store.estimates import OF_THE_INDICATOR

Kind = Literal["data", "definition", "settings", "decision", "release"]
_CHANGE = "SELECT id, series, at, author, kind, what, note, effect FROM record"
_LONGEST_NOTE = 2000


class Change(NamedTuple):
    """`effect` is on the published figures, and is None until it has been worked out."""

    id: int
    key: str
    at: pd.Timestamp
    author: str
    kind: Kind
    what: str
    note: str
    effect: str | None

    @property
    def before(self) -> pd.Timestamp:
        return self.at - pd.Timedelta(microseconds=1)


@dataclass(frozen=True)
class Record:
    database: Database

    def add(self, key: str, author: str, kind: Kind, what: str, note: str = "") -> None:
        row = {"author": author, "kind": kind, "what": what, "note": trimmed(note)}
        self.database.insert("record", series=key, **row)

    def changes(self, key: str | None = None) -> list[Change]:
        """Of one indicator with its parts, or of all; the latest first."""
        query = f"{_CHANGE} WHERE ?1 IS NULL OR {OF_THE_INDICATOR} ORDER BY id DESC"
        return [_change(row) for row in self.database.rows(query, key)]

    def change(self, id: int) -> Change | None:
        row = self.database.row(f"{_CHANGE} WHERE id = ?", min(id, 2**62))
        return _change(row) if row else None

    def state(self, key: str) -> tuple[int, int]:
        """Changes with anything that happens to the indicator, a pull without news included."""
        return self.database.row(
            "SELECT (SELECT max(id) FROM record WHERE series = ?1), "
            "(SELECT max(id) FROM pulls WHERE series = ?1)",
            key,
        )

    def set_effect(self, id: int, effect: str) -> None:
        self.database.change("UPDATE record SET effect = ? WHERE id = ?", effect, id, redraw=False)


def trimmed(note: str) -> str:
    return note.strip()[:_LONGEST_NOTE]


def _change(row: tuple[Any, ...]) -> Change:
    return Change._make((*row[:2], pd.Timestamp(row[2]), *row[3:]))
