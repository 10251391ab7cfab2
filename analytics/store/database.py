"""The connection to the store, its transactions, and how times and series are written in it."""

import datetime as dt
import io
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, nullcontext
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from analytics.errors import DeseasonError
from analytics.store.opening import RESTORE, StoreFile

# A step of the history, a time, or None for the present.
Moment: TypeAlias = int | pd.Timestamp | None
_ALWAYS = 2**62


class Conflict(DeseasonError):
    """Somebody else changed the same thing first."""


class Unwritable(DeseasonError):
    """The disk is full or protected. What is stored can still be read."""


class Database:
    """Each write is one transaction, which is on the disk whole or not at all.

    A transaction that adds to the history is a step. Steps are counted, and that count orders the
    history, since a clock can be set back. `problem` is why the last write failed, if it did.
    """

    def __init__(self, path: Path) -> None:
        self.path, self.problem = path, ""
        self._file, self._local = StoreFile(path), _Thread()

    def rows(self, query: str, *values: Any) -> list[Any]:
        with self._explained():
            try:
                connection = self._connection()
            except sqlite3.OperationalError:
                if (glance := self._file.glance()) is None:
                    raise
                with closing(glance):
                    return glance.execute(query, values).fetchall()
            return connection.execute(query, values).fetchall()

    def row(self, query: str, *values: Any) -> Any:
        return next(iter(self.rows(query, *values)), None)

    @contextmanager
    def writing(self, redraw: bool = True) -> Iterator[sqlite3.Connection]:
        """No other writer comes between what is read and written in here. It may be nested."""
        with self._explained():
            connection, local = self._connection(), self._local
            if not (nested := connection.in_transaction):
                connection.execute("BEGIN IMMEDIATE")
            if not local.depth:
                local.time, local.step, local.unseen = time_text(), 0, 0
            before = connection.total_changes
            local.depth += 1
            try:
                # A rehearsal stays open, so that it can be taken back.
                with nullcontext() if nested or local.rehearsing else connection:
                    yield connection
                    no_news = 0 < local.unseen == connection.total_changes - before
                    if redraw and local.depth == 1 and not no_news:
                        connection.execute("UPDATE stamp SET count = count + 1")
            finally:
                local.depth -= 1
            self.problem = self.problem if nested else ""

    def unseen(self, rows: int) -> None:
        """So many rows of the running transaction change no page. If all, none is drawn again."""
        self._local.unseen += rows

    @contextmanager
    def rehearsal(self) -> Iterator[None]:
        """What this thread writes in here, it alone sees, and only until the end."""
        self._local.rehearsing = True
        try:
            yield
        finally:
            self._local.rehearsing = False
            if self._local.connection:
                self._local.connection.rollback()

    @property
    def rehearsing(self) -> bool:
        return self._local.rehearsing

    @property
    def time(self) -> str:
        """Of the running transaction. All its rows share it."""
        return self._local.time

    def step(self, time: str | None = None) -> int:
        """That of the running transaction, which is counted when first asked for."""
        if not self._local.step:
            added = "INSERT INTO steps (at) VALUES (?)"
            self._local.step = self._connection().execute(added, [time or self.time]).lastrowid or 0
        return self._local.step

    def last_step(self) -> int:
        return self.row("SELECT max(id) FROM steps")[0]

    def until(self, then: Moment) -> int:
        """For `step <= ?`. With no moment, every row passes.

        A time stands for its own step, or else for all before the first later one. Steps dated
        in the future come from a clock that was wrong, and are not taken for later.
        """
        if not isinstance(then, pd.Timestamp):
            return _ALWAYS if then is None else then
        return self.row(
            "SELECT coalesce((SELECT max(id) FROM steps WHERE at = ?1), "
            "(SELECT min(id) - 1 FROM steps WHERE at > ?1 AND at <= ?2), "
            "(SELECT max(id) FROM steps WHERE at <= ?1))",
            time_text(then),
            time_text(),
        )[0]

    def insert(self, table: str, **row: Any) -> int:
        with self.writing() as connection:
            row = {"at": self.time} | row
            query = f"INSERT INTO {table} ({', '.join(row)}) VALUES ({', '.join('?' * len(row))})"
            return connection.execute(query, tuple(row.values())).lastrowid or 0

    def append(self, table: str, **row: Any) -> int:
        """Insert a row of the history."""
        with self.writing():
            return self.insert(table, step=self.step(row.get("at")), **row)

    def change(self, query: str, *values: Any, redraw: bool = True) -> int:
        """Gives the number of rows that it changed."""
        with self.writing(redraw) as connection:
            return connection.execute(query, values).rowcount

    def stamp(self) -> int:
        """Changes with anything stored that open pages show."""
        return self.row("SELECT count FROM stamp")[0]

    @contextmanager
    def lock(self, name: str, wait: float) -> Iterator[bool]:
        """Whether this thread has the lock."""
        with ExitStack() as stack:
            with self._explained():
                held = stack.enter_context(self._file.lock(name, wait))
            yield held

    def _connection(self) -> sqlite3.Connection:
        self._file.check(self._local.connection)
        if self._local.connection is None:
            self._local.connection = self._file.connect()
        return self._local.connection

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.OperationalError, PermissionError) as error:
            self.problem = (
                f"The store cannot be used: {error}. What it held is unchanged. Check that the "
                "workspace is writable and its disk has room, and try again."
            )
            raise Unwritable(self.problem) from None
        except sqlite3.DatabaseError as error:
            raise DeseasonError(f"The store is damaged: {error}. {RESTORE}") from None


class _Thread(threading.local):
    connection: sqlite3.Connection | None = None
    time, step, depth, rehearsing = "", 0, 0, False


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
