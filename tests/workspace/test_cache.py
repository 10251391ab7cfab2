import errno
import os
import shutil
import sqlite3

import diskcache
import pytest

from analytics.jobs.cache import MEGABYTE, Cache, Memory

LARGE = bytes(range(256)) * 400


@pytest.fixture
def cache(tmp_path):
    return Cache(tmp_path / "cache")


def test_the_folder_is_private_and_shared_between_processes(cache):
    cache.set("key", LARGE)
    assert Cache(cache.folder).get("key") == LARGE
    assert cache.folder.stat().st_mode & 0o777 == 0o700


def test_only_one_claim_wins(cache):
    assert [each.claim("lease", b"x", 60) for each in (cache, Cache(cache.folder))] == [True, False]


def test_a_pickle_in_the_cache_is_never_loaded(cache, tmp_path):
    class MakesAFolder:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "loaded"),)

    diskcache.Cache(str(cache.folder)).set("key", MakesAFolder())
    assert cache.get("key") is None
    assert not (tmp_path / "loaded").exists()


@pytest.mark.parametrize("damage", [b"", b"other bytes", None])
def test_a_damaged_or_lost_value_counts_as_missing(cache, damage):
    cache.set("key", LARGE)
    (file,) = cache.folder.rglob("*.val")
    file.unlink() if damage is None else file.write_bytes(damage)
    assert cache.get("key") is None
    assert "key" not in cache


def test_a_damaged_database_is_replaced(cache):
    cache.set("old", b"value")
    cache.close()
    (cache.folder / "cache.db").write_bytes(b"not a database" * 500)
    assert cache.get("old") is None
    cache.set("new", b"value")
    assert Cache(cache.folder).get("new") == b"value"


def test_the_folder_may_be_deleted_while_in_use(cache):
    cache.set("old", b"value")
    shutil.rmtree(cache.folder)
    cache.set("new", LARGE)
    assert (cache.get("old"), Cache(cache.folder).get("new")) == (None, LARGE)


@pytest.mark.parametrize(
    "error",
    [OSError(errno.ENOSPC, "No space left"), sqlite3.OperationalError("database or disk is full")],
)
def test_on_a_full_disk_memory_stands_in_and_nothing_is_lost(cache, monkeypatch, error):
    def full(*arguments):
        raise error

    cache.set("before", b"kept")
    with monkeypatch.context() as patch:
        patch.setattr(diskcache.Cache, "set", full)
        cache.set("during", b"held")
        assert "cannot be written" in cache.problem
    cache.set("after", b"again")
    assert [cache.get(key) for key in ("before", "during", "after")] == [b"kept", b"held", b"again"]
    assert not cache.problem


def test_the_cache_stays_within_its_limit(tmp_path):
    cache = Cache(tmp_path, limit=2 * MEGABYTE)
    for number in range(60):
        cache.set(str(number), LARGE)
        assert cache.get(str(number)) == LARGE
    assert sum(file.stat().st_size for file in tmp_path.rglob("*.val")) <= 2 * MEGABYTE


def test_memory_forgets_what_was_used_longest_ago():
    memory = Memory(2)
    memory.put("a", 1, 1)
    memory.put("b", 2, 1)
    memory.get("a")
    memory.put("c", 3, 1)
    assert [memory.get(key) for key in "abc"] == [1, None, 3]
