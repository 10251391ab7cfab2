"""Releases, which are never changed or deleted."""

import json
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from analytics.series.frequency import Frequency
from analytics.store.database import Database


class Release(NamedTuple):
    """`version` is Deseason's, and `vintage` the pull that gave the data, if they were pulled."""

    id: str
    at: pd.Timestamp
    author: str
    note: str
    version: str
    vintage: int | None
    policy: str
    data_to: pd.Timestamp
    frequency: Frequency
    step: int


@dataclass(frozen=True)
class Releases:
    database: Database

    def next_id(self, key: str) -> str:
        """The date and a count, such as 2024-03-07-1. To be asked while writing."""
        day = self.database.time[:10]
        return f"{day}-{sum(each.id.startswith(day) for each in self.of(key)) + 1}"

    def add(self, key: str, described: dict[str, Any], **row: Any) -> None:
        self.database.append("releases", series=key, entry=json.dumps(described), **row)

    def of(self, key: str) -> list[Release]:
        """The latest first."""
        rows = self.database.rows(
            "SELECT id, at, author, note, version, vintage, policy, data_to, frequency, step "
            "FROM releases WHERE series = ? ORDER BY rowid DESC",
            key,
        )
        return [
            Release._make(
                (name, pd.Timestamp(at), *facts, pd.Timestamp(end), Frequency(unit), step)
            )
            for name, at, *facts, end, unit, step in rows
        ]

    def described(self, key: str, id: str) -> dict[str, Any]:
        query = "SELECT entry FROM releases WHERE series = ? AND id = ?"
        return json.loads(self.database.row(query, key, id)[0])

    def archived(self, key: str, id: str) -> bytes:
        query = "SELECT result FROM releases WHERE series = ? AND id = ?"
        return self.database.row(query, key, id)[0]
