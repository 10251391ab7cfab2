"""The one SQLite file that holds all that a workspace must not lose."""

import datetime as dt
import io
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from analytics.errors import DeseasonError

if TYPE_CHECKING:
    from analytics.workspace.facade import Workspace

FORMAT = 1
# Times are ISO text in UTC. Dates of observations are microseconds since 1970, in UTC if the
# series has a zone. docs/data.md says what each table is for.
_SCHEMA = """
CREATE TABLE changes (count INTEGER NOT NULL);
INSERT INTO changes VALUES (0);
CREATE TABLE pulls (
    id INTEGER PRIMARY KEY, series TEXT NOT NULL, at TEXT NOT NULL, kind TEXT NOT NULL,
    origin TEXT NOT NULL, message TEXT NOT NULL, about TEXT NOT NULL, zone TEXT,
    added INTEGER NOT NULL, revised INTEGER NOT NULL);
CREATE INDEX pulls_by_series ON pulls (series, id);
CREATE INDEX pulls_with_changes ON pulls (series, id) WHERE added + revised > 0;
CREATE TABLE observations (
    series TEXT NOT NULL, date INTEGER NOT NULL, pull INTEGER NOT NULL, value REAL,
    PRIMARY KEY (series, date, pull)) WITHOUT ROWID;
CREATE TABLE entries (
    id TEXT PRIMARY KEY, owner TEXT, at TEXT NOT NULL, section TEXT NOT NULL, body TEXT NOT NULL,
    data BLOB);
CREATE TABLE files (
    upload TEXT NOT NULL, owner TEXT NOT NULL, at TEXT NOT NULL, name TEXT NOT NULL,
    data BLOB NOT NULL);
CREATE TABLE settings (
    series TEXT NOT NULL, version INTEGER NOT NULL, at TEXT NOT NULL, author TEXT NOT NULL,
    note TEXT NOT NULL, epoch INTEGER NOT NULL, body TEXT, PRIMARY KEY (series, version));
CREATE TABLE anchors (
    id INTEGER PRIMARY KEY, series TEXT NOT NULL, settings TEXT NOT NULL, at TEXT NOT NULL,
    data BLOB NOT NULL);
CREATE INDEX anchors_by_series ON anchors (series, settings, id);
CREATE TABLE estimates (
    anchor INTEGER NOT NULL, crises TEXT NOT NULL, result BLOB NOT NULL,
    PRIMARY KEY (anchor, crises));
CREATE TABLE decisions (
    id INTEGER PRIMARY KEY, series TEXT NOT NULL, at TEXT NOT NULL, author TEXT NOT NULL,
    accepted INTEGER NOT NULL, data_to TEXT NOT NULL, note TEXT NOT NULL);
CREATE TABLE releases (
    series TEXT NOT NULL, id TEXT NOT NULL, at TEXT NOT NULL, author TEXT NOT NULL,
    note TEXT NOT NULL, version TEXT NOT NULL, vintage INTEGER, policy TEXT NOT NULL,
    data_to TEXT NOT NULL, frequency TEXT NOT NULL, entry TEXT NOT NULL, result BLOB NOT NULL,
    PRIMARY KEY (series, id))
"""

_OPEN: WeakKeyDictionary["Workspace", "Database"] = WeakKeyDictionary()


class Conflict(DeseasonError):
    """Somebody else changed the same thing first."""


class Database:
    """Each write is one transaction, which is on the disk whole or not at all."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._local = threading.local()

    def rows(self, query: str, *values: Any) -> list[Any]:
        with self._explained():
            return self._connection().execute(query, values).fetchall()

    def row(self, query: str, *values: Any) -> Any:
        return next(iter(self.rows(query, *values)), None)

    @contextmanager
    def writing(self, redraw: bool = True) -> Iterator[sqlite3.Connection]:
        """No other writer comes between what is read and written in here. It may be nested."""
        with self._explained():
            connection = self._connection()
            if connection.in_transaction:
                yield connection
                return
            with connection:
                connection.execute("BEGIN IMMEDIATE")
                yield connection
                if redraw:
                    connection.execute("UPDATE changes SET count = count + 1")

    def stamp(self) -> int:
        """Changes with anything stored that open pages show."""
        return self.row("SELECT count FROM changes")[0]

    @contextmanager
    def lock(self, name: str, wait: float) -> Iterator[bool]:
        """Whether this thread has the lock. The system frees it when its holder dies."""
        path = self.path.with_name(f"{name}.lock")
        with self._explained():
            connection = sqlite3.connect(path, timeout=wait, isolation_level=None)
        with closing(connection):
            held = True
            with self._explained():
                try:
                    connection.execute("PRAGMA journal_mode = OFF")
                    connection.execute("BEGIN IMMEDIATE")
                except sqlite3.OperationalError as error:
                    if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                        raise
                    held = False
            yield held

    def _connection(self) -> sqlite3.Connection:
        if not hasattr(self._local, "connection"):
            connection = sqlite3.connect(self.path, timeout=60, isolation_level=None)
            connection.execute("PRAGMA synchronous = FULL")
            if self._format(connection) == 0:
                self._create(connection)
            self._local.connection = connection
        return self._local.connection

    def _format(self, connection: sqlite3.Connection) -> int:
        found = connection.execute("PRAGMA user_version").fetchone()[0]
        if found > FORMAT:
            raise DeseasonError(
                f"The store has format {found}, and this Deseason reads format {FORMAT}. "
                "Upgrade Deseason."
            )
        return found

    def _create(self, connection: sqlite3.Connection) -> None:
        # Changing the journal does not wait for others, so creators take turns.
        with self.lock("store", 60), connection:
            connection.execute("PRAGMA journal_mode = WAL")
            connection.execute("BEGIN IMMEDIATE")
            if self._format(connection) == 0:
                for statement in _SCHEMA.split(";"):
                    connection.execute(statement)
                connection.execute(f"PRAGMA user_version = {FORMAT}")

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.OperationalError as error:
            raise DeseasonError(
                f"The store cannot be used: {error}. What it held is unchanged. Check that the "
                "workspace is writable and its disk has room, and try again."
            ) from None
        except sqlite3.DatabaseError as error:
            raise DeseasonError(
                f"The store is damaged: {error}. Restore {self.path.name} from a backup."
            ) from None


def database(workspace: "Workspace") -> Database:
    if workspace not in _OPEN:
        _OPEN.setdefault(workspace, Database(workspace.folder / "store.db"))
    return _OPEN[workspace]


def now() -> pd.Timestamp:
    return pd.Timestamp(dt.datetime.now(dt.UTC))


def time_text(time: pd.Timestamp | None = None) -> str:
    """A time, by default the present, in a form that sorts as text."""
    return (time or now()).tz_convert("UTC").isoformat(timespec="microseconds")


def zone_of(series: pd.Series) -> str | None:
    return None if series.index.tz is None else getattr(series.index.tz, "key", "UTC")


def dated(values: np.ndarray, microseconds: np.ndarray, zone: str | None) -> pd.Series:
    index = pd.DatetimeIndex(microseconds.astype("datetime64[us]"), name="date")
    return pd.Series(values, index.tz_localize("UTC").tz_convert(zone) if zone else index)


def series_to_bytes(series: pd.Series) -> bytes:
    file = io.BytesIO()
    dates, values = series.index.as_unit("us").asi8, series.to_numpy(dtype=float)
    np.savez_compressed(file, dates=dates, values=values, zone=zone_of(series) or "")
    return file.getvalue()


def series_from_bytes(data: bytes) -> pd.Series:
    with np.load(io.BytesIO(data), allow_pickle=False) as stored:
        return dated(stored["values"], stored["dates"], str(stored["zone"]))
