"""A bounded cache of bytes on disk, shared between processes, that is safe to lose."""

import logging
import math
import shutil
import sqlite3
import threading
import time
import zlib
from collections import OrderedDict
from collections.abc import Callable, Hashable
from pathlib import Path
from typing import Any

import diskcache
from diskcache.core import MODE_BINARY, MODE_RAW

log = logging.getLogger(__name__)

MEGABYTE = 2**20
_UNAVAILABLE = object()


class Memory:
    """The most recently used values of this process, up to a total size in bytes."""

    def __init__(self, limit: int) -> None:
        self._limit, self._size = limit, 0
        self._items: OrderedDict[Hashable, tuple[Any, int, float]] = OrderedDict()
        self._lock = threading.RLock()

    def get(self, key: Hashable, default: Any = None) -> Any:
        with self._lock:
            if key not in self._items or self._items[key][2] < time.monotonic():
                return default
            self._items.move_to_end(key)
            return self._items[key][0]

    def put(self, key: Hashable, value: Any, size: int, expire: float | None = None) -> None:
        with self._lock:
            self.drop(key)
            self._items[key] = (value, size, time.monotonic() + (expire or math.inf))
            self._size += size
            while len(self._items) > 1:
                oldest = next(iter(self._items))
                if self._size <= self._limit and self._items[oldest][2] >= time.monotonic():
                    break
                self.drop(oldest)

    def drop(self, key: Hashable) -> None:
        with self._lock:
            if key in self._items:
                self._size -= self._items.pop(key)[1]


class _BytesDisk(diskcache.Disk):
    """diskcache unpickles whatever it finds (CVE-2025-69872). This takes only bytes."""

    def get(self, key: Any, raw: bool) -> Any:
        return key

    def fetch(self, mode: int, filename: str, value: Any, read: bool) -> bytes:
        found = mode in (MODE_RAW, MODE_BINARY) and super().fetch(mode, filename, value, False)
        return found if isinstance(found, bytes) else b""


class Cache:
    """Damaged entries count as missing, and memory stands in for a disk that takes no more.

    `problem` says what is wrong with the disk for as long as writing to it fails.
    """

    def __init__(self, folder: Path, limit: int = 1024 * MEGABYTE) -> None:
        self.folder, self.problem = folder, ""
        self._limit = limit
        self._overflow = Memory(128 * MEGABYTE)
        self._disk: diskcache.Cache | None = None
        self._inode = 0
        self._lock = threading.Lock()

    def __contains__(self, key: str) -> bool:
        return self._overflow.get(key) is not None or self._try(lambda disk: key in disk) is True

    def get(self, key: str) -> bytes | None:
        if (held := self._overflow.get(key)) is not None:
            return held
        # Asking first spares the write that a read makes to record its time.
        sealed = self._try(lambda disk: disk.get(key, b"") if key in disk else None)
        if not isinstance(sealed, bytes):
            return None
        if sealed[:4] != _checksum(sealed[4:]):
            self.delete(key)
            return None
        return sealed[4:]

    def set(self, key: str, value: bytes, expire: float | None = None) -> None:
        sealed = _checksum(value) + value
        # diskcache would evict an entry that is large for its limit as soon as it is stored.
        fits = len(sealed) < self._limit // 2
        if fits and self._try(lambda disk: disk.set(key, sealed, expire)) is True:
            self._overflow.drop(key)
            if expire is None:
                self.problem = ""
        else:
            self._overflow.put(key, value, len(value), expire)

    def claim(self, key: str, value: bytes, expire: float) -> bool:
        """Store the value unless the key is taken. Of several processes, only one succeeds."""
        won = self._try(lambda disk: disk.add(key, _checksum(value) + value, expire))
        if won is _UNAVAILABLE:
            self._overflow.put(key, value, len(value), expire)
        return bool(won)

    def delete(self, key: str) -> None:
        self._overflow.drop(key)
        self._try(lambda disk: key in disk and disk.delete(key))

    def close(self) -> None:
        if self._disk is not None:
            self._disk.close()

    def _try(self, operation: Callable[[diskcache.Cache], Any]) -> Any:
        for _ in range(2):
            try:
                return operation(self._opened())
            except (sqlite3.Error, OSError, diskcache.Timeout) as error:
                if not _is_damage(error):
                    if not self.problem:
                        log.warning("The cache cannot be written (%s): using memory.", error)
                    self.problem = f"The cache cannot be written: {error}."
                    break
                log.warning("The cache is damaged (%s): starting a new one.", error)
                shutil.rmtree(self.folder, ignore_errors=True)
        return _UNAVAILABLE

    def _opened(self) -> diskcache.Cache:
        """The cache that is in the folder now: another process may have replaced it."""
        database = self.folder / "cache.db"
        with self._lock:
            if self._disk is None or not database.exists() or database.stat().st_ino != self._inode:
                self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
                self.folder.chmod(0o700)
                self._disk = diskcache.Cache(
                    str(self.folder),
                    timeout=10,
                    disk=_BytesDisk,
                    size_limit=self._limit,
                    eviction_policy="least-recently-used",
                    # A mapped file that is cut short would crash the process.
                    sqlite_mmap_size=0,
                )
                self._inode = database.stat().st_ino
            return self._disk


def _checksum(value: bytes) -> bytes:
    return zlib.crc32(value).to_bytes(4)


def _is_damage(error: Exception) -> bool:
    return type(error) is sqlite3.DatabaseError or "no such" in str(error).split(":")[0]
