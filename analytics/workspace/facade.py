"""The workspace: a desk on a folder, with the verbs that nearly every page and command needs."""

import contextlib
import logging
import os
from pathlib import Path
from typing import Self

import platformdirs

from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.jobs.cache import MEGABYTE, Memory
from analytics.jobs.pool import open_jobs
from analytics.store import backup
from analytics.store.store import Store
from analytics.workspace.base import running
from analytics.workspace.base.desk import Desk
from analytics.workspace.base.diagnosing import submit_diagnosis
from analytics.workspace.definitions import defining
from analytics.workspace.kinds import publishing
from analytics.workspace.series import saved_settings

log = logging.getLogger(__name__)


class Workspace(Desk):
    """A folder with a store, a cache and perhaps a catalogue of its own.

    With no workers, jobs run in the calling thread, as suits a command or a test.
    """

    entries, entry = defining.entries, defining.lookup
    spec, route = saved_settings.spec_of, saved_settings.route_of
    has_data, series = publishing.has_data, publishing.observations
    frequency, adjustment = publishing.frequency, publishing.adjustment

    def __init__(self, folder: Path | str | None = None, workers: int = 0) -> None:
        folder = _located(folder)
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            raise DeseasonError(
                f"The workspace {folder} cannot be made: {error.strerror}. "
                "Choose another folder with --workspace."
            ) from None
        jobs = open_jobs(folder / "cache", workers)
        super().__init__(folder, Store(folder / "store.db"), jobs, Memory(256 * MEGABYTE))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.jobs.close()

    def sign_in(self, token: str) -> None:
        self.store.visitors.sign_in(token)

    def is_signed_in(self, token: str) -> bool:
        return self.store.visitors.is_signed_in(token)

    def sign_out(self, token: str) -> None:
        self.store.visitors.sign_out(token)

    def warm(self, only: Entry | None = None) -> None:
        """Queue the adjustment and verdict of every listed indicator, or of `only` one."""
        running.start(self)
        with contextlib.suppress(DeseasonError):
            for entry in [only] if only else self.entries().values():
                try:
                    if (
                        entry.listed
                        and publishing.is_adjustable(self, entry)
                        and self.has_data(entry)
                    ):
                        job = self.adjustment(entry, background=True)
                        submit_diagnosis(self, job, background=True)
                except DeseasonError as error:
                    log.warning("%s: %s", entry.id, error)


def back_up(folder: Path | str | None, target: Path) -> Path:
    """Gives the workspace's folder. It is not opened, which would make a mistyped one."""
    backup.back_up(source := _located(folder), target)
    return source


def _located(folder: Path | str | None) -> Path:
    folder = folder or os.environ.get("DESEASON_WORKSPACE")
    return Path(folder or platformdirs.user_data_dir("deseason")).expanduser().absolute()
