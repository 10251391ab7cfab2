"""Every version of every definition, and the saved settings that outrank a definition's own."""

import json
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from analytics.store.database import Database, until


class Definition(NamedTuple):
    """`body` is in force. `proposed` is what the catalogue file says, where that differs.

    The `home` is `unknown` for an indicator of whose definition format 1 kept nothing.
    """

    key: str
    id: str
    section: str
    home: str
    body: dict[str, Any]
    proposed: dict[str, Any] | None = None
    declined: bool = False


class SavedSettings(NamedTuple):
    """With no `body`, a return to the definition's own."""

    version: int
    at: str
    author: str
    note: str
    epoch: int
    body: str | None


@dataclass(frozen=True)
class Definitions:
    database: Database

    def latest(self, then: pd.Timestamp | None = None) -> dict[str, Definition]:
        """By key, in the order of their making. One made after `then` has its first version."""
        rows = self.database.rows(
            "SELECT series, id, section, home, body, proposed, declined FROM definitions JOIN ("
            "SELECT min(version) AS first, coalesce("
            "max(CASE WHEN at <= ? AND home != 'unknown' THEN version END), "
            "min(CASE WHEN home != 'unknown' THEN version END), min(version)) AS chosen "
            "FROM definitions GROUP BY series) ON version = chosen ORDER BY first",
            until(then),
        )
        return {
            key: Definition(
                key,
                id,
                section,
                home,
                json.loads(body),
                json.loads(proposed or "null"),
                bool(declined),
            )
            for key, id, section, home, body, proposed, declined in rows
        }

    def keys(self) -> dict[str, str]:
        """For each id that there has ever been, the key of the last indicator to have it."""
        return dict(self.database.rows("SELECT id, series FROM definitions ORDER BY version"))

    def version(self, key: str | None = None) -> int:
        query = "SELECT max(version) FROM definitions WHERE series = coalesce(?, series)"
        return self.database.row(query, key)[0] or 0

    def made(self, key: str) -> pd.Timestamp:
        """The time of its first version."""
        query = "SELECT at FROM definitions WHERE series = ? ORDER BY version LIMIT 1"
        return pd.Timestamp(self.database.row(query, key)[0])

    def append(self, definition: Definition) -> None:
        key, id, section, home, body, proposed, declined = definition
        self.database.insert(
            "definitions",
            series=key,
            id=id,
            section=section,
            home=home,
            declined=declined,
            body=json.dumps(body),
            proposed=proposed and json.dumps(proposed),
        )

    def with_history(self) -> set[str]:
        """The keys that have vintages, held factors, saved settings or releases."""
        rows = self.database.rows(
            "SELECT series FROM pulls WHERE added > 0 UNION SELECT series FROM anchors "
            "UNION SELECT series FROM settings UNION SELECT series FROM releases"
        )
        return {part.partition("/")[0] for (key,) in rows for part in key.split("//")}

    def settings(self, key: str, then: pd.Timestamp | None = None) -> list[SavedSettings]:
        """The latest first."""
        rows = self.database.rows(
            "SELECT version, at, author, note, epoch, body FROM settings "
            "WHERE series = ? AND at <= ? ORDER BY version DESC",
            key,
            until(then),
        )
        return list(map(SavedSettings._make, rows))

    def save_settings(self, key: str, **row: Any) -> None:
        self.database.insert("settings", series=key, **row)
