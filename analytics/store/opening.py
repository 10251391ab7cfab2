"""Opening the store's file, and noticing when it is not the one that it should be."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from analytics.errors import DeseasonError
from analytics.store import migrations

RESTORE = (
    "Stop Deseason, and put a backup of the whole workspace folder in its place, as "
    "docs/hosting.md describes."
)
_MARK = "Deseason has made a store here, and will not start afresh if store.db goes missing.\n"


class StoreFile:
    def __init__(self, path: Path) -> None:
        self.path, self._marker = path, path.with_suffix(".marker")
        self._rescued = path.with_name(f"{path.stem}.rescued{path.suffix}")
        self._identity: int | None = None

    def connect(self) -> sqlite3.Connection:
        """Makes or migrates the store, if need be."""
        if not self.path.exists():
            with self.lock("store", 60):
                if not self.path.exists() and self._marker.exists():
                    raise self._lost("missing")
                if not self.path.exists():
                    migrations.create(self.path)
        # Opening an empty file would have SQLite delete its log, which may hold all that is left.
        if not (found := self.path.stat()).st_size:
            raise self._lost("empty")
        connection = sqlite3.connect(self.path, timeout=60, isolation_level=None)
        connection.execute("PRAGMA synchronous = FULL")
        if not (format := migrations.format_of(connection)):
            raise self._lost("empty")
        if format > migrations.FORMAT:
            raise DeseasonError(
                f"The store has format {format}, and this Deseason reads format "
                f"{migrations.FORMAT}. Upgrade Deseason."
            )
        if format < migrations.FORMAT:
            with self.lock("store", 600):
                migrations.migrate(connection, self.path)
        if self._identity is None and not self._marker.exists():
            with suppress(OSError):
                self._marker.write_text(_MARK, encoding="utf-8")
        self._identity = self._identity or found.st_ino
        return connection

    def glance(self) -> sqlite3.Connection | None:
        """For reading alone, where there is no room for the log that SQLite opens beside it."""
        log = self.path.with_name(f"{self.path.name}-wal")
        if not self.path.exists() or (log.exists() and log.stat().st_size):
            return None
        connection = sqlite3.connect(f"{self.path.as_uri()}?immutable=1", uri=True)
        return connection if migrations.format_of(connection) == migrations.FORMAT else None

    def check(self, connection: sqlite3.Connection | None) -> None:
        """An open connection would go on writing to a file that has been deleted."""
        with suppress(FileNotFoundError):
            if self._identity is None or self.path.stat().st_ino == self._identity:
                return
            raise DeseasonError(
                f"The store {self.path} was replaced while Deseason ran. Start Deseason again."
            )
        if connection and not connection.in_transaction and not self._rescued.exists():
            with suppress(sqlite3.Error), closing(sqlite3.connect(self._rescued)) as copy:
                connection.backup(copy)
        raise self._lost("missing")

    @contextmanager
    def lock(self, name: str, wait: float) -> Iterator[bool]:
        with locked(self.path.with_name(f"{name}.lock"), wait) as held:
            yield held

    def _lost(self, state: str) -> DeseasonError:
        repair = RESTORE
        if self._rescued.exists():
            repair = (
                f"Deseason still had it open, and saved it as {self._rescued.name}. Stop Deseason, "
                f"delete any other file whose name begins with {self.path.name}, and give it that "
                "name."
            )
        files = f"{self.path.name} and " * (state == "empty") + self._marker.name
        return DeseasonError(
            f"The store {self.path} is {state}, and with it the vintages, held factors and "
            f"releases. {repair} To start afresh without them, delete {files}."
        )


@contextmanager
def locked(path: Path, wait: float) -> Iterator[bool]:
    """Whether this thread has the lock. The system frees it when its holder dies."""
    with closing(sqlite3.connect(path, timeout=wait, isolation_level=None)) as connection:
        held = True
        try:
            connection.execute("PRAGMA journal_mode = OFF")
            connection.execute("BEGIN IMMEDIATE")
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise
            held = False
        yield held
