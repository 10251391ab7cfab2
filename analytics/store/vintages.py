"""Vintages: each pull of a series is recorded, with only the values that it changed."""

import datetime as dt
import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from analytics.errors import DeseasonError
from analytics.store.database import Database, Moment, dated, time_text, zone_of

# A `sample` is bundled history, and a `suspect` reply was read but not trusted.
Kind = Literal["full", "partial", "sample", "failed", "suspect"]
_GOOD = "kind IN ('full', 'partial', 'sample')"
_PULL = "SELECT id, at, kind, origin, message, about, zone, added, revised, step FROM pulls"


@dataclass(frozen=True)
class Pull:
    """`origin` stands for what was asked for; `revised` counts withdrawn values too."""

    id: int
    at: pd.Timestamp
    kind: Kind
    origin: str
    message: str
    about: dict[str, str]
    zone: str | None
    added: int
    revised: int
    step: int = 0

    @property
    def failed(self) -> bool:
        return self.kind in ("failed", "suspect")


@dataclass(frozen=True)
class Vintages:
    database: Database

    def save(
        self,
        id: str,
        series: pd.Series,
        kind: Kind = "full",
        origin: str = "",
        about: Mapping[str, str] = {},
        at: pd.Timestamp | None = None,
    ) -> Pull:
        """Record the whole series as it stands now."""
        zone, new = zone_of(series), series.dropna()
        new = pd.Series(new.to_numpy(dtype=float), new.index.as_unit("us").asi8)
        with self.database.writing() as connection:
            old = self._values(id, None)
            old, new = old.align(new)
            changed = new[old != new]
            added = int(old.isna().sum())
            pull = self._record(id, at, kind, origin, "", about, zone, added, len(changed) - added)
            connection.executemany(
                "INSERT INTO observations VALUES (?, ?, ?, ?)",
                # SQLite keeps NaN as NULL, which marks a withdrawn value.
                ((id, date, pull.id, value) for date, value in changed.items()),
            )
        return pull

    def fail(
        self,
        id: str,
        message: str,
        kind: Kind = "failed",
        origin: str = "",
        about: Mapping[str, str] = {},
    ) -> Pull:
        """`about` names the server if it was `unreached`, and has marks that say how."""
        return self._record(id, None, kind, origin, message, about, None, 0, 0)

    def read(self, id: str, vintage: Pull) -> pd.Series:
        """The series as this pull left it."""
        values = self._values(id, vintage.id)
        return dated(values.to_numpy(), values.index.to_numpy(), vintage.zone)

    def vintage(self, id: str, as_of: Moment = None) -> Pull | None:
        """The last good pull, or the last one up to a moment."""
        return self._last(id, f"{_GOOD} AND step <= ?", self.database.until(as_of))

    def first(self, id: str) -> Pull | None:
        return self._last(id, f"id = (SELECT min(id) FROM pulls WHERE series = ? AND {_GOOD})", id)

    def last_pull(self, id: str, as_of: Moment = None) -> Pull | None:
        return self._last(id, "step <= ?", self.database.until(as_of))

    def last_full(self, id: str) -> Pull | None:
        return self._last(id, "kind = 'full'")

    def last_change(self, id: str) -> Pull | None:
        return self._last(id, "added + revised > 0")

    def changes(self, id: str, since: pd.Timestamp | None = None) -> list[Pull]:
        """The pulls that changed something, the latest first."""
        query = f"{_PULL} WHERE series = ? AND added + revised > 0 AND at >= ? ORDER BY id DESC"
        return list(map(_pull, self.database.rows(query, id, time_text(since) if since else "")))

    def withdrawn(self, pull: Pull) -> int:
        query = "SELECT count(*) FROM observations WHERE pull = ?1 AND value IS NULL AND series ="
        return self.database.row(f"{query} (SELECT series FROM pulls WHERE id = ?1)", pull.id)[0]

    def columns(self, key: str) -> list[str]:
        """Those of a total's file that have been pulled."""
        query = "SELECT DISTINCT series FROM pulls WHERE series >= ?1 || '/' AND series < ?1 || '0'"
        return [each.partition("/")[2] for (each,) in self.database.rows(query, key)]

    def _last(self, id: str, condition: str, *values: Any) -> Pull | None:
        query = f"{_PULL} WHERE series = ? AND {condition} ORDER BY id DESC LIMIT 1"
        row = self.database.row(query, id, *values)
        return _pull(row) if row else None

    def _values(self, id: str, pull: int | None) -> pd.Series:
        # Beside max(), SQLite gives the other columns of the row that has the maximum.
        rows = self.database.rows(
            "SELECT date, value, max(pull) FROM observations "
            "WHERE series = ? AND pull <= coalesce(?, pull) GROUP BY date ORDER BY date",
            id,
            pull,
        )
        dates = np.array([row[0] for row in rows], dtype=np.int64)
        return pd.Series(np.array([row[1] for row in rows], dtype=float), dates).dropna()

    def _record(
        self,
        id: str,
        at: pd.Timestamp | None,
        kind: Kind,
        origin: str,
        message: str,
        about: Mapping[str, str],
        zone: str | None,
        added: int,
        revised: int,
    ) -> Pull:
        with self.database.writing() as connection:
            time = time_text(at) if at else self.database.time
            row = (time, kind, origin, message, json.dumps({**about}), zone, added, revised)
            insert = "INSERT INTO pulls VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)"
            last, before = self.last_pull(id), connection.total_changes
            step = self.database.step(time)
            pull = _pull((connection.execute(insert, (id, *row, step)).lastrowid, *row, step))
            # Else each series of a refresh would have every open page drawn again.
            if last and not (added or revised) and _outcome(last) == _outcome(pull):
                self.database.unseen(connection.total_changes - before)
            return pull


def _outcome(pull: Pull) -> tuple[Any, ...]:
    kind = "full" if pull.kind == "partial" else pull.kind
    return kind, pull.origin, pull.message, pull.about, pull.zone


def _pull(row: tuple[Any, ...]) -> Pull:
    id, at, kind, origin, message, about, *rest = row
    return Pull(id, pd.Timestamp(at), kind, origin, message, json.loads(about), *rest)


def moment(text: str) -> pd.Timestamp:
    """The end of a date, or a time; in UTC unless it has an offset."""
    try:
        time = pd.Timestamp(dt.datetime.fromisoformat(text.strip()))
    except ValueError:
        raise DeseasonError(f"{text!r} is not a date. Write it like 2020-03-31.") from None
    if len(text.strip()) <= len("2020-03-31"):
        time += pd.Timedelta(days=1, microseconds=-1)
    return time if time.tz else time.tz_localize("UTC")
