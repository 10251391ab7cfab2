"""The workspace: the one way for pages and commands to reach indicators and their results."""

import contextlib
import difflib
import logging
import os
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, Self

import pandas as pd
import platformdirs

from analytics.adjustment.result import Adjustment
from analytics.adjustment.spec import Spec
from analytics.errors import DeseasonError
from analytics.series.frequency import Frequency, infer_frequency
from analytics.workspace import indicators, releases
from analytics.workspace.cache import MEGABYTE, Cache, Memory
from analytics.workspace.catalogue import Catalogue, Entry, bundled_catalogue, file_stamp
from analytics.workspace.jobs import Job, Jobs
from analytics.workspace.worker import LocalWorker, Worker

log = logging.getLogger(__name__)

# For each section of the catalogue that defines indicators, the module with its `entries`,
# `has_data`, `observations` and `adjustment`.
ORIGINS = {
    "series": "analytics.workspace.indicators",
    "aggregates": "analytics.workspace.aggregates",
    "composites": "analytics.workspace.composites",
}


class UnknownIndicator(DeseasonError):
    """There is no such id, or it is another visitor's. `close` is a similar id, if any."""

    def __init__(self, message: str, close: str | None = None) -> None:
        super().__init__(message)
        self.close = close


class Workspace:
    """A folder with a store, a cache and perhaps a catalogue of its own.

    With no workers, jobs run in the calling thread, as suits a command or a test.
    """

    def __init__(self, folder: Path | str | None = None, workers: int = 0) -> None:
        folder = folder or os.environ.get("DESEASON_WORKSPACE")
        self.folder = Path(folder or platformdirs.user_data_dir("deseason")).expanduser().absolute()
        try:
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            raise DeseasonError(
                f"The workspace {self.folder} cannot be made: {error.strerror}. "
                "Choose another folder with --workspace."
            ) from None
        cache = Cache(self.folder / "cache", _count("DESEASON_CACHE_MB", 1024) * MEGABYTE)
        self.jobs = Jobs(cache, [_new_worker() for _ in range(workers)])
        self.memory = Memory(256 * MEGABYTE)
        self._catalogue: tuple[Catalogue, list[Any]] | None = None
        self._entries: tuple[str, dict[str, Entry]] = ("", {})

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.jobs.close()

    @property
    def catalogue(self) -> Catalogue:
        """Read again whenever one of its files changes."""
        own = self.folder / "catalogue.toml"
        path = own if own.exists() else bundled_catalogue()
        held = self._catalogue
        if not held or held[0].path != path or held[1] != list(map(file_stamp, held[0].files)):
            catalogue = Catalogue.read(path)
            held = self._catalogue = (catalogue, list(map(file_stamp, catalogue.files)))
        return held[0]

    def stamp(self) -> str:
        """Changes whenever open pages should be drawn again."""
        return f"{list(map(file_stamp, self.catalogue.data_files))}{self._listing_stamp()}"

    def _listing_stamp(self) -> str:
        return f"{list(map(file_stamp, self.catalogue.files))}{indicators.stamp(self)}"

    def entries(self) -> dict[str, Entry]:
        """Every indicator that anybody may see, also those that are not `listed`."""
        if (stamp := self._listing_stamp()) != self._entries[0]:
            entries: dict[str, Entry] = {}
            for section in ORIGINS:
                if section == "series" or self.catalogue.tables[section]:
                    for entry in _origin(section).entries(self):
                        if entries.setdefault(entry.id, entry) is not entry:
                            raise DeseasonError(
                                f"Two indicators are called {entry.id}. Rename one."
                            )
            self._entries = (stamp, entries)
        return self._entries[1]

    def entry(self, id: str, visitor: str | None = None) -> Entry:
        """An indicator by its id. A private upload is found only for the visitor who sent it."""
        entries = self.entries()
        if found := entries.get(id) or (visitor and indicators.private_entry(self, id, visitor)):
            return found
        close = difflib.get_close_matches(id, entries, n=1)
        hint = f"Did you mean {close[0]}?" if close else "Pick one from the list of indicators."
        raise UnknownIndicator(f"There is no indicator {id!r}. {hint}", *close)

    def has_data(self, entry: Entry) -> bool:
        return _origin(entry.section).has_data(self, entry)

    def series(self, entry: Entry) -> pd.Series:
        """The raw observations, as they stand now."""
        return _origin(entry.section).observations(self, entry)

    def frequency(self, entry: Entry) -> Frequency:
        if entry.section == "composites":
            return Frequency.WEEKLY  # Known before its inputs are adjusted.
        return infer_frequency(pd.DatetimeIndex(self.series(entry).dropna().index))

    def spec(self, entry: Entry, overrides: Mapping[str, Any] | None = None) -> Spec:
        """The catalogue's settings, then the saved ones, then the overrides."""
        spec = indicators.saved_spec(self, entry)
        if not overrides:
            return spec
        return spec.replace(**{**overrides, "windows": spec.windows | overrides.get("windows", {})})

    def adjustment(
        self,
        entry: Entry,
        overrides: Mapping[str, Any] | None = None,
        variant: Mapping[str, str] | None = None,
        background: bool = False,
    ) -> Job[Adjustment]:
        """The figures as published, or with other settings.

        `variant` picks among an indicator's results: a `route`, a `release`, a date `as_of`.
        """
        chosen = {name: value for name, value in (variant or {}).items() if value}
        if release := chosen.pop("release", None):
            return releases.released(self, entry, release, {**(overrides or {}), **chosen})
        origin = _origin(entry.section)
        return origin.adjustment(self, entry, overrides or {}, chosen, background)

    def warm(self) -> None:
        """Queue the adjustment and verdict of every listed indicator."""
        from analytics.workspace.diagnosing import submit_diagnosis

        self.jobs.scheduler.start()
        with contextlib.suppress(DeseasonError):
            for entry in self.entries().values():
                try:
                    if entry.listed and entry.section != "composites" and self.has_data(entry):
                        job = self.adjustment(entry, background=True)
                        submit_diagnosis(self.jobs, job, background=True)
                except DeseasonError as error:
                    log.warning("%s: %s", entry.id, error)


def cores() -> int:
    """Those that this process may use, where the system tells."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def usual_workers(most: int | None = 4) -> int:
    """How many jobs a process runs at once. With two, one is always free for a reader."""
    usual = 8 if os.environ.get("DESEASON_BROKER") else max(min(cores(), most or cores()), 2)
    return _count("DESEASON_WORKERS", usual)


def cluster_module() -> ModuleType:
    try:
        return import_module("analytics.workspace.cluster")
    except ImportError:
        raise DeseasonError(
            "DESEASON_BROKER needs Celery. Install Deseason with the extra cluster: "
            "pip install '.[cluster]'."
        ) from None


def _new_worker() -> Worker:
    broker = os.environ.get("DESEASON_BROKER")
    return cluster_module().ClusterWorker(broker) if broker else LocalWorker()


def _count(variable: str, default: int) -> int:
    text = os.environ.get(variable, "").strip() or str(default)
    if not text.isdecimal() or int(text) < 1:
        raise DeseasonError(f"{variable} cannot be {text!r}. Give a whole number above zero.")
    return int(text)


def _origin(section: str) -> ModuleType:
    return import_module(ORIGINS[section])
