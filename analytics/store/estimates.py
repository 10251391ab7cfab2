"""What a policy holds on to, and the decisions on it.

An anchor is the data as they stood when a series was last estimated in full. Its estimate is
stored too, so that an upgrade cannot move it. The parts of a total have keys such as `total/north`,
and the components that it holds factors for, such as `total//exports`.
"""

import json
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from analytics.adjustment import archive
from analytics.adjustment.result import Adjustment
from analytics.errors import DeseasonError
from analytics.store.database import (
    Database,
    Moment,
    series_from_bytes,
    series_to_bytes,
)
from analytics.store.opening import RESTORE

# An estimate with the weather says so after its crises.
_PUBLISHED = "NOT instr(crises, 'weather:')"
# "0" is the character after "/", so that an index can find the parts.
OF_THE_INDICATOR = "(series = ?1 OR (series >= ?1 || '/' AND series < ?1 || '0'))"
_ANCHORS = "anchors (series, holds, at, data, epoch, step, decided)"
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
    step: int


@dataclass(frozen=True)
class Estimates:
    database: Database

    def anchor(self, holding: Holding, then: Moment = None) -> int | None:
        query = f"SELECT id, length(data) FROM anchors WHERE {_HOLDING} AND step <= ?"
        row = self.database.row(
            f"{query} ORDER BY id DESC LIMIT 1", *holding, self.database.until(then)
        )
        return row[0] if row and row[1] else None

    def decided(self, anchor: int) -> int:
        """The step at which it was first set. An undo puts it in force again at a later one."""
        return self.database.row("SELECT decided FROM anchors WHERE id = ?", anchor)[0]

    def next_anchor(self, holding: Holding, step: int) -> int | None:
        query = f"SELECT min(id) FROM anchors WHERE {_HOLDING} AND step > ? AND length(data)"
        return self.database.row(query, *holding, step)[0]

    def last_anchor(self, key: str) -> int | None:
        """Of the indicator or any of its parts."""
        query = f"SELECT max(id) FROM anchors WHERE {OF_THE_INDICATOR} AND length(data)"
        return self.database.row(query, key)[0]

    def holders(self, key: str) -> set[str]:
        """The totals that hold factors for this component."""
        query = "SELECT DISTINCT series FROM anchors WHERE instr(series || '/', '//' || ? || '/')"
        return {part.partition("/")[0] for (part,) in self.database.rows(query, key)}

    def holds_for(self, holder: str, key: str) -> bool:
        """Whether it has factors of its own in force for this indicator below it."""
        query = "SELECT length(data) FROM anchors WHERE series IN (?1, ?1 || '/') ORDER BY id DESC"
        return bool((self.database.row(f"{query} LIMIT 1", f"{holder}//{key}") or [0])[0])

    def lapse(self, key: str, holds: str = "factors") -> None:
        """An anchor without data ends those before it."""
        with self.database.writing() as connection:
            connection.execute(
                f"INSERT INTO {_ANCHORS} SELECT DISTINCT series, holds, ?2, x'', epoch, ?3, ?3 "
                f"FROM anchors WHERE {OF_THE_INDICATOR} AND holds = ?4",
                (key, self.database.time, self.database.step(), holds),
            )

    def data(self, anchor: int) -> pd.Series:
        return series_from_bytes(
            self.database.row("SELECT data FROM anchors WHERE id = ?", anchor)[0]
        )

    def set_anchor(self, holding: Holding, series: pd.Series) -> int:
        key, holds, epoch = holding
        row = {"holds": holds, "epoch": epoch, "data": series_to_bytes(series)}
        with self.database.writing():
            return self.database.append("anchors", series=key, decided=self.database.step(), **row)

    def reinstate(self, key: str, then: int) -> None:
        """Put the anchors that were in force then in force again, with their estimates."""
        with self.database.writing() as connection:
            # One that was first set since must end, unless it belongs to later settings.
            for anchor, since in self.database.rows(
                "SELECT max(CASE WHEN step <= ?2 THEN id END), max(id) FROM anchors "
                f"WHERE {OF_THE_INDICATOR} GROUP BY series, holds, epoch "
                "HAVING epoch IN (SELECT epoch FROM anchors "
                f"WHERE {OF_THE_INDICATOR} AND step <= ?2)",
                key,
                then,
            ):
                copy = connection.execute(
                    f"INSERT INTO {_ANCHORS} SELECT series, holds, ?, iif(?, data, x''), epoch, ?, "
                    "decided FROM anchors WHERE id = ?",
                    (self.database.time, bool(anchor), self.database.step(), anchor or since),
                ).lastrowid
                connection.execute(
                    "INSERT INTO estimates SELECT ?, crises, result FROM estimates "
                    "WHERE anchor = ?",
                    (copy, anchor),
                )
            query = "UPDATE decisions SET undone = 1 WHERE series = ? AND step > ?"
            connection.execute(query, (key, then))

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

    def loadings(self, anchor: int) -> dict[str, Any] | None:
        """Those of a composite, whose anchor has no other estimate."""
        row = self.database.row("SELECT result FROM estimates WHERE anchor = ?", anchor)
        return json.loads(row[0]) if row else None

    def keep_loadings(self, anchor: int, loadings: Mapping[str, Any]) -> None:
        query = "INSERT OR IGNORE INTO estimates VALUES (?, '', ?)"
        self.database.change(query, anchor, json.dumps(loadings).encode(), redraw=False)

    def unclaimed(self) -> list[tuple[int, str, str, int]]:
        """The id, key, hash and epoch of the anchors that format 1 knew by a hash of the entry."""
        query = "SELECT id, series, holds, epoch FROM anchors WHERE length(holds) = 16 ORDER BY id"
        return self.database.rows(query)

    def claim(self, anchor: int, holds: str) -> None:
        self.database.change("UPDATE anchors SET holds = ? WHERE id = ?", holds, anchor)

    def decide(self, key: str, author: str, accepted: bool, data_to: str, note: str) -> None:
        row = {"author": author, "accepted": accepted, "data_to": data_to, "note": note}
        self.database.append("decisions", series=key, **row)

    def decisions(self, key: str) -> list[Decision]:
        """The latest first."""
        rows = self.database.rows(
            "SELECT at, author, accepted, data_to, note, step FROM decisions "
            "WHERE series = ? AND NOT undone ORDER BY id DESC",
            key,
        )
        return [
            Decision(pd.Timestamp(at), author, bool(accepted), pd.Timestamp(data_to), *rest)
            for at, author, accepted, data_to, *rest in rows
        ]


def frozen(result: Adjustment) -> bytes:
    return zlib.compress(archive.to_bytes(result), 1)


def thawed(data: bytes) -> Adjustment:
    try:
        return archive.from_bytes(zlib.decompress(data))
    except zlib.error:
        raise DeseasonError(f"A stored result is damaged. {RESTORE}") from None
