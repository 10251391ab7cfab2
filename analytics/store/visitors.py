"""What belongs to one browser: its uploads and its sign-in. Only a hash of its token is kept."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from analytics.store.database import Database, time_text

# Each row counts for this many bytes more, so that many small ones are bounded too.
_ROW_BYTES = 100_000


@dataclass(frozen=True)
class Visitors:
    database: Database

    def add_files(self, visitor: str, upload: str, files: Sequence[tuple[str, bytes]]) -> None:
        for name, data in files:
            self.database.insert("files", upload=upload, owner=_hash(visitor), name=name, data=data)

    def file_names(self, visitor: str, upload: str) -> list[str]:
        query = "SELECT name FROM files WHERE upload = ? AND owner = ? ORDER BY rowid"
        return [name for (name,) in self.database.rows(query, upload, _hash(visitor))]

    def files(self, upload: str) -> list[bytes]:
        query = "SELECT data FROM files WHERE upload = ? ORDER BY rowid"
        return [data for (data,) in self.database.rows(query, upload)]

    def add(self, visitor: str | None, id: str, section: str, table: Any, data: bytes) -> None:
        """With no visitor, these are the columns of a saved total, and never expire."""
        row = {"id": id, "section": section, "body": json.dumps(table), "data": data}
        self.database.insert("uploads", owner=visitor and _hash(visitor), **row)

    def entries(self, visitor: str) -> list[tuple[str, Any, str]]:
        query = "SELECT id, body, section FROM uploads WHERE owner = ? ORDER BY rowid DESC"
        rows = self.database.rows(query, _hash(visitor))
        return [(id, json.loads(body), section) for id, body, section in rows]

    def data(self, key: str) -> bytes | None:
        return (self.database.row("SELECT data FROM uploads WHERE id = ?", key) or [None])[0]

    def about(self, key: str) -> dict[str, str]:
        """How the file of a saved total's or basket's columns was read."""
        row = self.database.row("SELECT body FROM uploads WHERE id = ? AND owner IS NULL", key)
        return {n: v for n, v in json.loads(row[0]).items() if isinstance(v, str)} if row else {}

    def discard(self, id: str) -> bool:
        return self.database.change("DELETE FROM uploads WHERE id = ? AND owner NOT NULL", id) > 0

    def discard_all(self, visitor: str) -> None:
        for table in ("files", "uploads"):
            self.database.change(
                f"DELETE FROM {table} WHERE owner = ?", _hash(visitor), redraw=False
            )

    def expire(self, before: pd.Timestamp) -> None:
        owned = "owner NOT NULL AND"
        for rows in (f"files WHERE {owned}", f"uploads WHERE {owned}", "sign_ins WHERE"):
            self.database.change(f"DELETE FROM {rows} at < ?", time_text(before), redraw=False)

    def bytes_used(self, visitor: str) -> tuple[float, float]:
        """By this visitor, and by all."""
        return self.database.row(
            "SELECT total(size * (owner = ?1)), total(size) FROM ("
            "SELECT owner, length(data) + ?2 AS size FROM files UNION ALL "
            "SELECT owner, length(data) + ?2 FROM uploads WHERE owner NOT NULL)",
            _hash(visitor),
            _ROW_BYTES,
        )

    def sign_in(self, token: str) -> None:
        with self.database.writing(redraw=False):
            self.database.insert("sign_ins", token=_hash(token))

    def is_signed_in(self, token: str) -> bool:
        return bool(self.database.row("SELECT 1 FROM sign_ins WHERE token = ?", _hash(token)))

    def sign_out(self, token: str) -> None:
        self.database.change("DELETE FROM sign_ins WHERE token = ?", _hash(token), redraw=False)


def _hash(token: str) -> str:
    """The store and its backups must not hold what would let somebody pose as the visitor."""
    return hashlib.sha256(token.encode()).hexdigest()
