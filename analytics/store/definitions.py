"""Every version of every definition, and the saved settings that outrank a definition's own."""

import json
import zlib
from dataclasses import dataclass
from typing import Any, NamedTuple

from analytics.store.database import Database, Moment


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

    def latest(self, then: Moment = None, only: str | None = None) -> dict[str, Definition]:
        """By key, in the order of their making. One made after `then` has its first version."""
        rows = self.database.rows(
            "SELECT series, id, section, home, body, proposed, declined FROM definitions JOIN ("
            "SELECT min(version) AS first, coalesce("
            "max(CASE WHEN step <= ? AND home != 'unknown' THEN version END), "
            "min(CASE WHEN home != 'unknown' THEN version END), min(version)) AS chosen "
            f"FROM definitions {'WHERE series = ?' if only else ''} GROUP BY series) "
            "ON version = chosen ORDER BY first",
            self.database.until(then),
            *filter(None, [only]),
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

    def made(self, key: str) -> int:
        """The step of its first version."""
        return self.database.row("SELECT min(step) FROM definitions WHERE series = ?", key)[0] or 0

    def content(self, digest: str) -> bytes | None:
        """Of a file that a definition names."""
        row = self.database.row("SELECT data FROM contents WHERE digest = ?", digest)
        return zlib.decompress(row[0]) if row else None

    def keep_content(self, digest: str, data: bytes) -> None:
        if not self.database.row("SELECT 1 FROM contents WHERE digest = ?", digest):
            self.database.change("INSERT INTO contents VALUES (?, ?)", digest, zlib.compress(data))

    def adopt(self, key: str, contents: dict[str, str], up_to: int) -> bool:
        """Earlier formats kept no files. Those found first stand for all their steps."""
        return bool(
            self.database.change(
                "UPDATE definitions SET body = json_insert(body, '$.contents', json(?1)), "
                "proposed = json_insert(proposed, '$.contents', json(?1)) WHERE series = ?2 "
                "AND step <= ?3 AND body != '{}' AND json_extract(body, '$.contents') IS NULL",
                json.dumps(contents),
                key,
                up_to,
            )
        )

    def first_moving(self, key: str, after: int, then: Moment) -> int | None:
        """The first step between these at which it was made up in another way."""
        query = "SELECT min(step) FROM definitions WHERE series = ? AND moves AND step > ?"
        return self.database.row(f"{query} AND step <= ?", key, after, self.database.until(then))[0]

    def append(self, definition: Definition, moves: bool = False) -> None:
        """`moves` marks an edit that held indicators above it must not take up undecided."""
        key, id, section, home, body, proposed, declined = definition
        self.database.append(
            "definitions",
            series=key,
            id=id,
            section=section,
            home=home,
            declined=declined,
            moves=moves,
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

    def settings(self, key: str, then: Moment = None) -> list[SavedSettings]:
        """The latest first."""
        rows = self.database.rows(
            "SELECT version, at, author, note, epoch, body FROM settings "
            "WHERE series = ? AND step <= ? ORDER BY version DESC",
            key,
            self.database.until(then),
        )
        return list(map(SavedSettings._make, rows))

    def save_settings(self, key: str, **row: Any) -> None:
        self.database.append("settings", series=key, **row)
