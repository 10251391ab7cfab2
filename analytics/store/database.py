"""The connection to the store, its transactions, and how times and series are written in it."""

import datetime as dt
import io
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from analytics.errors import DeseasonError
from analytics.store import migrations

RESTORE = (
    "Stop Deseason, and put a backup of the whole workspace folder in its place, as "
    "docs/hosting.md describes."
)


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
                self._local.time = time_text()
                yield connection
                if redraw:
                    connection.execute("UPDATE stamp SET count = count + 1")

    @property
    def time(self) -> str:
        """Of the running transaction. All its rows share it, so none of them is there earlier."""
        return self._local.time

    def insert(self, table: str, **row: Any) -> int:
        with self.writing() as connection:
            row = {"at": self.time} | row
            query = f"INSERT INTO {table} ({', '.join(row)}) VALUES ({', '.join('?' * len(row))})"
            return connection.execute(query, tuple(row.values())).lastrowid or 0

    def change(self, query: str, *values: Any, redraw: bool = True) -> int:
        """Gives the number of rows that it changed."""
        with self.writing(redraw) as connection:
            return connection.execute(query, values).rowcount

    def stamp(self) -> int:
        """Changes with anything stored that open pages show."""
        return self.row("SELECT count FROM stamp")[0]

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
        if hasattr(self._local, "connection"):
            return self._local.connection
        if not self.path.exists():
            with self.lock("store", 60):
                if not self.path.exists():
                    migrations.create(self.path)
        emptied = DeseasonError(
            f"The store {self.path} is empty, so its vintages, held factors and releases are "
            f"missing. {RESTORE} To start afresh without them, delete the file."
        )
        # Opening an empty file would have SQLite delete its log, which may hold all that is left.
        if not self.path.stat().st_size:
            raise emptied
        connection = sqlite3.connect(self.path, timeout=60, isolation_level=None)
        connection.execute("PRAGMA synchronous = FULL")
        if not (found := migrations.format_of(connection)):
            raise emptied
        if found > migrations.FORMAT:
            raise DeseasonError(
                f"The store has format {found}, and this Deseason reads format "
                f"{migrations.FORMAT}. Upgrade Deseason."
            )
        if found < migrations.FORMAT:
            with self.lock("store", 600):
                migrations.migrate(connection, self.path)
        self._local.connection = connection
        return connection

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.OperationalError, PermissionError) as error:
            raise DeseasonError(
                f"The store cannot be used: {error}. What it held is unchanged. Check that the "
                "workspace is writable and its disk has room, and try again."
            ) from None
        except sqlite3.DatabaseError as error:
            raise DeseasonError(f"The store is damaged: {error}. {RESTORE}") from None


def now() -> pd.Timestamp:
    return pd.Timestamp(dt.datetime.now(dt.UTC))


def time_text(time: pd.Timestamp | None = None) -> str:
    """A time, by default the present, in a form that sorts as text."""
    return (time or now()).tz_convert("UTC").isoformat(timespec="microseconds")


def until(time: pd.Timestamp | None) -> str:
    """For `at <= ?`. With no time, every row passes."""
    return time_text(time) if time else "9"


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
