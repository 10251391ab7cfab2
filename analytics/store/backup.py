"""A consistent copy of a workspace that is in use."""

import shutil
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from analytics.errors import DeseasonError
from analytics.store.opening import RESTORE, locked

_SQLITE = b"SQLite format 3\0"
_DRAFT = ".deseason-backup-"
# `entries` is that of format 1, of which the workspace may keep a copy.
_PRIVATE = {"files", "uploads", "entries"}


def back_up(workspace: Path, target: Path) -> None:
    """Everything but the cache and visitors' private uploads. It appears whole, or not."""
    target = target.absolute()
    if not any((workspace / name).is_file() for name in ("store.db", "catalogue.toml")):
        raise DeseasonError(
            f"{workspace} is no workspace: it has no store.db and no catalogue.toml. "
            "Check --workspace, or DESEASON_WORKSPACE."
        )
    if (store := workspace / "store.db").exists() and not _is_database(store):
        raise DeseasonError(f"The store {store} is damaged, so no backup was made. {RESTORE}")
    if target.exists():
        raise DeseasonError(f"{target} exists already. Name a new folder.")
    if target.resolve().is_relative_to(workspace.resolve()):
        raise DeseasonError("A backup cannot lie inside the workspace. Name a folder elsewhere.")

    def left_out(folder: str, names: list[str]) -> list[str]:
        journals = [
            name for name in names if name.endswith(("-wal", "-shm", "-journal", ".lock", ".draft"))
        ]
        return journals + (["cache", "secret.key"] if Path(folder) == workspace else [])

    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        _sweep(target.parent)
        with (
            tempfile.TemporaryDirectory(prefix=_DRAFT, dir=target.parent) as scratch,
            locked(Path(scratch) / "lock", 5),
        ):
            draft = Path(scratch) / "workspace"
            shutil.copytree(workspace, draft, ignore=left_out, copy_function=_copy)
            draft.rename(target)
    except (OSError, sqlite3.Error) as error:
        raise DeseasonError(
            f"The backup could not be made: {error}. Choose another place, or make room."
        ) from None


def _sweep(folder: Path) -> None:
    """Remove the drafts of backups that were killed. One that is under way holds its lock."""
    for lock in folder.glob(f"{_DRAFT}*/lock"):
        with locked(lock, 0) as abandoned:
            pass
        if abandoned:
            shutil.rmtree(lock.parent, ignore_errors=True)


def _is_database(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(_SQLITE)) == _SQLITE


def _copy(source: str, target: str) -> None:
    """A plain copy of a database would miss what is still in its log."""
    if not _is_database(Path(source)):
        shutil.copy2(source, target)
        return
    with closing(sqlite3.connect(source)) as live, closing(sqlite3.connect(target)) as copy:
        live.backup(copy)
        if Path(source).match("store*.db"):
            tables = {name for (name,) in copy.execute("SELECT name FROM sqlite_master")}
            with copy:
                for table in tables & _PRIVATE:
                    copy.execute(f"DELETE FROM {table} WHERE owner NOT NULL")
            # Deleted rows would still lie in the file's free pages.
            copy.execute("VACUUM")
