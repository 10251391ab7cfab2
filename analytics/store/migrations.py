"""The store's formats. A new store is made in the first, and is migrated like an old one."""

import os
import sqlite3
from contextlib import closing
from pathlib import Path

# Times are ISO text in UTC. Dates of observations are microseconds since 1970, in UTC if the
# series has a zone. The column `series` holds an indicator's key. docs/data.md lists the tables.
_FORMAT_1 = """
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
_FORMAT_2 = """
ALTER TABLE changes RENAME TO stamp;
CREATE TABLE definitions (
    version INTEGER PRIMARY KEY, series TEXT NOT NULL, at TEXT NOT NULL, id TEXT NOT NULL,
    section TEXT NOT NULL, home TEXT NOT NULL, body TEXT NOT NULL, proposed TEXT,
    declined INTEGER NOT NULL DEFAULT 0);
CREATE INDEX definitions_by_series ON definitions (series, version);
INSERT INTO definitions (series, at, id, section, home, body)
    SELECT id, '', id, section, 'store', body FROM entries WHERE owner IS NULL ORDER BY rowid;
INSERT INTO definitions (series, at, id, section, home, body)
    SELECT series, '', series, 'series', 'unknown', '{}' FROM (
        SELECT series FROM pulls WHERE added > 0 UNION SELECT series FROM anchors
        UNION SELECT series FROM settings UNION SELECT series FROM releases)
    WHERE series NOT IN (SELECT series FROM definitions);
ALTER TABLE entries RENAME TO uploads;
DELETE FROM uploads WHERE owner IS NULL AND data IS NULL;
ALTER TABLE anchors RENAME COLUMN settings TO holds;
ALTER TABLE anchors ADD COLUMN epoch INTEGER NOT NULL DEFAULT 0;
UPDATE anchors SET epoch = coalesce((
    SELECT epoch FROM settings WHERE settings.series = anchors.series AND settings.at <= anchors.at
    ORDER BY version DESC LIMIT 1), 0);
ALTER TABLE decisions ADD COLUMN undone INTEGER NOT NULL DEFAULT 0;
CREATE TABLE sign_ins (token TEXT PRIMARY KEY, at TEXT NOT NULL);
CREATE TABLE record (
    id INTEGER PRIMARY KEY, series TEXT NOT NULL, at TEXT NOT NULL, author TEXT NOT NULL,
    kind TEXT NOT NULL, what TEXT NOT NULL, note TEXT NOT NULL, effect TEXT);
CREATE INDEX record_by_series ON record (series, id);
INSERT INTO record (series, at, author, kind, what, note) SELECT * FROM (
    SELECT series, at, '', 'data', 'Values: ' || added || ' new, ' || revised || ' revised', ''
        FROM pulls WHERE added + revised > 0 AND kind != 'sample'
    UNION ALL SELECT series, at, author, 'settings', 'Saved version ' || version, note FROM settings
    UNION ALL SELECT series, at, author, 'decision',
        CASE WHEN accepted THEN 'Accepted new factors' ELSE 'Kept the factors' END, note
        FROM decisions
    UNION ALL SELECT series, at, author, 'release', 'Released as ' || id, note FROM releases)
    ORDER BY at
"""
_FORMAT_3 = """
CREATE TABLE preferences (name TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE news (
    id INTEGER PRIMARY KEY, series TEXT NOT NULL, at TEXT NOT NULL, kind TEXT NOT NULL,
    state TEXT NOT NULL, text TEXT NOT NULL, page TEXT NOT NULL);
CREATE INDEX news_by_series ON news (series, kind, id)
"""
# A step is one transaction, and orders the history. The first stands for all that has no time.
_STEPPED = ("pulls", "settings", "anchors", "decisions", "record", "definitions", "releases")
_FORMAT_4 = f"""
CREATE TABLE steps (id INTEGER PRIMARY KEY, at TEXT NOT NULL);
CREATE INDEX steps_by_time ON steps (at);
INSERT INTO steps (at)
    SELECT '' {"".join(f" UNION SELECT at FROM {t}" for t in _STEPPED)} ORDER BY 1;
{"".join(f"ALTER TABLE {t} ADD COLUMN step INTEGER NOT NULL DEFAULT 0;" for t in _STEPPED)}
{"".join(f"UPDATE {t} SET step = (SELECT id FROM steps WHERE at = {t}.at);" for t in _STEPPED)}
CREATE INDEX record_by_step ON record (step);
REPLACE INTO preferences SELECT 'upgraded_at_step', max(id) FROM steps;
ALTER TABLE anchors ADD COLUMN decided INTEGER NOT NULL DEFAULT 0;
UPDATE anchors SET decided = (SELECT max(id) FROM steps);
ALTER TABLE definitions ADD COLUMN moves INTEGER NOT NULL DEFAULT 0;
CREATE TABLE contents (digest TEXT PRIMARY KEY, data BLOB NOT NULL);
CREATE TABLE effects (
    change INTEGER NOT NULL, series TEXT NOT NULL, effect TEXT NOT NULL,
    PRIMARY KEY (change, series))
"""
_FORMATS = (_FORMAT_1, _FORMAT_2, _FORMAT_3, _FORMAT_4)
FORMAT = len(_FORMATS)


def format_of(connection: sqlite3.Connection) -> int:
    return connection.execute("PRAGMA user_version").fetchone()[0]


def create(path: Path) -> None:
    """It appears whole, so that an empty file can only be a damaged one."""
    draft = _cleared(path.with_suffix(".draft"))
    with closing(sqlite3.connect(draft, isolation_level=None)) as connection:
        _step_up(connection)
        connection.execute("PRAGMA journal_mode = WAL")
    draft.replace(_cleared(path))


def migrate(connection: sqlite3.Connection, path: Path) -> None:
    """Keeps a copy first. It is one transaction, so a kill leaves the old format whole."""
    if (found := format_of(connection)) == FORMAT:
        return
    draft = _cleared(path.with_suffix(".draft"))
    with closing(sqlite3.connect(draft)) as copy:
        connection.backup(copy)
    with draft.open("r+b") as file:
        os.fsync(file.fileno())
    draft.replace(path.with_name(f"{path.stem}.format{found}{path.suffix}"))
    _step_up(connection)


def _step_up(connection: sqlite3.Connection) -> None:
    with connection:
        connection.execute("BEGIN IMMEDIATE")
        for script in _FORMATS[format_of(connection) :]:
            for statement in script.split(";"):
                connection.execute(statement)
        connection.execute(f"PRAGMA user_version = {FORMAT}")


def _cleared(path: Path) -> Path:
    """SQLite would apply the logs of an earlier file of that name to the new one."""
    for ending in ("", "-wal", "-shm", "-journal"):
        path.with_name(path.name + ending).unlink(missing_ok=True)
    return path
