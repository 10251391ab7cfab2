"""What a policy holds on to, and the decisions on it.

An anchor is the data as they stood when a series was last estimated in full. Its estimate is
stored too, so that an upgrade cannot move it. The parts of a total have keys such as `total/north`,
and the components that it holds factors for, such as `total//exports`.
"""

import zlib
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from analytics.adjustment import archive
from analytics.adjustment.result import Adjustment
from analytics.errors import DeseasonError
from analytics.store.database import (
    RESTORE,
    Database,
    series_from_bytes,
    series_to_bytes,
    time_text,
    until,
)

# An estimate with the weather says so after its crises.
_PUBLISHED = "NOT instr(crises, 'weather:')"
OF_THE_INDICATOR = "(series = ?1 OR substr(series, 1, length(?1) + 1) = ?1 || '/')"
_HOLDING = "series = ? AND holds = ? AND epoch = ?"


class Holding(NamedTuple):
    """`holds` is `factors` or `model`. The `epoch` is that of the saved settings."""

    key: str
    holds: str
    epoch: int


@dataclass(frozen=True)
class Decision:
    at: pd.Timestamp
    author: str
    accepted: bool
    data_to: pd.Timestamp
    note: str


@dataclass(frozen=True)
class Estimates:
    database: Database

    def anchor(self, holding: Holding, as_of: pd.Timestamp | None = None) -> int | None:
        query = (
            f"SELECT id, length(data) FROM anchors WHERE {_HOLDING} AND at <= ? ORDER BY id DESC"
        )
        id, size = self.database.row(f"{query} LIMIT 1", *holding, until(as_of)) or (None, 0)
        return id if size else None

    def next_anchor(self, holding: Holding, time: pd.Timestamp) -> int | None:
        query = f"SELECT min(id) FROM anchors WHERE {_HOLDING} AND at > ? AND length(data)"
        return self.database.row(query, *holding, time_text(time))[0]

    def last_anchor(self, key: str) -> int | None:
        """Of the indicator or any of its parts."""
        query = f"SELECT max(id) FROM anchors WHERE {OF_THE_INDICATOR} AND length(data)"
        return self.database.row(query, key)[0]

    def holders(self, key: str) -> set[str]:
        """The totals that hold factors for this component."""
        query = "SELECT DISTINCT series FROM anchors WHERE instr(series || '/', '//' || ? || '/')"
        return {part.partition("/")[0] for (part,) in self.database.rows(query, key)}

    def lapse(self, key: str) -> None:
        """An anchor without data ends those before it."""
        with self.database.writing() as connection:
            connection.execute(
                "INSERT INTO anchors SELECT DISTINCT NULL, series, holds, ?2, x'', epoch "
                f"FROM anchors WHERE {OF_THE_INDICATOR} AND holds = 'factors'",
                (key, self.database.time),
            )

    def data(self, anchor: int) -> pd.Series:
        return series_from_bytes(
            self.database.row("SELECT data FROM anchors WHERE id = ?", anchor)[0]
        )

    def set_anchor(self, holding: Holding, series: pd.Series) -> int:
        key, holds, epoch = holding
        data = series_to_bytes(series)
        return self.database.insert("anchors", series=key, holds=holds, epoch=epoch, data=data)

    def reinstate(self, key: str, then: pd.Timestamp) -> None:
        """Put the anchors that were in force then in force again, with their estimates."""
        with self.database.writing() as connection:
            for (anchor,) in self.database.rows(
                f"SELECT max(id) FROM anchors WHERE {OF_THE_INDICATOR} AND at <= ?2 "
                "GROUP BY series, holds, epoch",
                key,
                time_text(then),
            ):
                copy = connection.execute(
                    "INSERT INTO anchors SELECT NULL, series, holds, ?, data, epoch FROM anchors "
                    "WHERE id = ?",
                    (self.database.time, anchor),
                ).lastrowid
                connection.execute(
                    "INSERT INTO estimates SELECT ?, crises, result FROM estimates "
                    "WHERE anchor = ?",
                    (copy, anchor),
                )
            query = "UPDATE decisions SET undone = 1 WHERE series = ? AND at > ?"
            connection.execute(query, (key, time_text(then)))

    def size(self, anchor: int, crises: str) -> int | None:
        """Of the stored estimate, which changes when its forecast is lengthened."""
        query = "SELECT length(result) FROM estimates WHERE anchor = ? AND crises = ?"
        return (self.database.row(query, anchor, crises) or [None])[0]

    def crises(self, anchor: int) -> list[str]:
        """Those for which it has an estimate, the latest last."""
        query = f"SELECT crises FROM estimates WHERE anchor = ? AND {_PUBLISHED} ORDER BY rowid"
        return [text for (text,) in self.database.rows(query, anchor)]

    def estimate(self, anchor: int, crises: str | None = None) -> Adjustment | None:
        query = (
            f"SELECT result FROM estimates WHERE anchor = ? AND coalesce(crises = ?, {_PUBLISHED})"
        )
        row = self.database.row(query, anchor, crises)
        return thawed(row[0]) if row else None

    def keep(self, anchor: int, crises: str, result: Adjustment, replacing: int | None) -> None:
        """Unless somebody else has been quicker. `replacing` is the `size` that it builds on."""
        with self.database.writing(redraw=False) as connection:
            if self.size(anchor, crises) == replacing:
                row = (anchor, crises, frozen(result))
                connection.execute("INSERT OR REPLACE INTO estimates VALUES (?, ?, ?)", row)

    def unclaimed(self) -> list[tuple[int, str, str, int]]:
        """The id, key, hash and epoch of the anchors that format 1 knew by a hash of the entry."""
        query = "SELECT id, series, holds, epoch FROM anchors WHERE length(holds) = 16 ORDER BY id"
        return self.database.rows(query)

    def claim(self, anchor: int, holds: str) -> None:
        self.database.change("UPDATE anchors SET holds = ? WHERE id = ?", holds, anchor)

    def decide(self, key: str, author: str, accepted: bool, data_to: str, note: str) -> None:
        row = {"author": author, "accepted": accepted, "data_to": data_to, "note": note}
        self.database.insert("decisions", series=key, **row)

    def decisions(self, key: str) -> list[Decision]:
        """The latest first."""
        rows = self.database.rows(
            "SELECT at, author, accepted, data_to, note FROM decisions "
            "WHERE series = ? AND NOT undone ORDER BY id DESC",
            key,
        )
        return [
            Decision(pd.Timestamp(at), author, bool(accepted), pd.Timestamp(data_to), note)
            for at, author, accepted, data_to, note in rows
        ]


def frozen(result: Adjustment) -> bytes:
    return zlib.compress(archive.to_bytes(result), 1)


def thawed(data: bytes) -> Adjustment:
    try:
        return archive.from_bytes(zlib.decompress(data))
    except zlib.error:
        raise DeseasonError(f"A stored result is damaged. {RESTORE}") from None
