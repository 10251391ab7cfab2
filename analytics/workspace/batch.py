"""Adjusting many series into a folder, in a way that can be stopped and taken up again."""

import contextlib
import functools
import io
import json
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from analytics.adjustment.response import Regressors
from analytics.adjustment.result import Adjustment
from analytics.adjustment.spec import Spec
from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.jobs.jobs import Job, Jobs, Pending
from analytics.jobs.tasks import task
from analytics.monitoring import quality
from analytics.series.frequency import Frequency
from analytics.sources.table import Table
from analytics.sources.x13.reading import data_files, read_any
from analytics.workspace.base.desk import Desk
from analytics.workspace.base.exports import export
from analytics.workspace.base.whole_file import unwritable, write_whole
from analytics.workspace.kinds import publishing
from analytics.workspace.monitor.reports import last_release
from analytics.workspace.series.anchors import estimate
from analytics.workspace.series.saved_settings import spec_of

SUMMARY = "summary.csv"
JOURNAL = ".deseason-batch.jsonl"
JOURNAL_FORMAT = 1
# One series may bring its worker down. When this many do, the workers are at fault.
LOST_IN_A_ROW = 5
_ENDINGS = (".csv", ".tsv", ".txt", ".gz", ".xlsx", ".xls", ".parquet", ".spc")
_RESERVED = re.compile(r"summary|con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)


@dataclass(frozen=True)
class Finished:
    csv: bytes
    verdict: str
    message: str
    report: dict[str, Any]
    quality: dict[str, Any]


@dataclass(frozen=True)
class Item:
    """`job` gives a job that has not started, or raises why there is none."""

    name: str
    job: Callable[[], Job[Finished]]


@dataclass(frozen=True)
class Row:
    series: str
    status: Literal["ok", "failed"]
    verdict: str = ""
    message: str = ""
    report: dict[str, Any] | None = None
    resumed: bool = False
    quality: dict[str, Any] = field(default_factory=dict)


@task
def finish(result: Adjustment, name: str = "", released: Adjustment | None = None) -> Finished:
    """The CSV is written in the worker too: in the parent it would hold up all the workers."""
    from analytics.diagnostics.verdict import diagnose, doubts

    if result.frequency is Frequency.HOURLY:
        diagnosis = diagnose(result)
        verdict, reasons = diagnosis.verdict, list(diagnosis.reasons)
    else:
        found = doubts(result)
        verdict, reasons = found[0].verdict if found else "good", [each.text for each in found]
    message = " ".join([*reasons * (verdict != "good"), *result.notes])
    facts = quality.quality(result)
    facts |= quality.since(f"release {name}", released, result) if released else {}
    return Finished(export(result.components), verdict, message, result.report(), facts)


@task
def adjust_and_finish(series: pd.Series, spec: Spec, regressors: Regressors) -> Finished:
    return finish(estimate(series, spec, regressors, ()))


def tables_in(
    path: Path, column: str | None, timezone: str | None, options: Mapping[str, Any]
) -> dict[str, Table | DeseasonError]:
    """A file's table under no name, or those of a folder's files under theirs."""
    if not path.is_dir():
        return {"": read_any(path, column, timezone, options)}
    files = sorted(
        file
        for file in path.iterdir()
        if file.suffix.lower() in _ENDINGS and not file.name.startswith((".", "~$"))
    )
    if not files:
        raise DeseasonError(f"{path} holds no {', '.join(_ENDINGS)} file. Choose another folder.")
    # A spec's data are no series of their own.
    files = sorted(set(files) - data_files(files))
    stems = [Path(file.name.removesuffix(".gz")).stem for file in files]
    tables: dict[str, Table | DeseasonError] = {}
    for file, stem in zip(files, stems, strict=True):
        name = stem if stems.count(stem) == 1 else file.name
        try:
            tables[name] = read_any(file, column, timezone, options)
        except DeseasonError as error:
            tables[name] = error
    return tables


def notes_of(tables: Mapping[str, Table | DeseasonError]) -> Iterator[str]:
    for name, table in tables.items():
        if isinstance(table, Table):
            yield from (f"{name}: {note}" if name else note for note in table.notes)


def of_tables(
    desk: Desk,
    tables: Mapping[str, Table | DeseasonError],
    spec: Spec,
    regressors: Regressors,
) -> list[Item]:
    def job(table: Table | DeseasonError, column: str | None) -> Job[Finished]:
        if isinstance(table, DeseasonError):
            raise table
        own = {k: v for k, v in table.settings.items() if k not in spec.model_fields_set}
        return _whole_job(desk.jobs, table.series(column), spec.replace(**own), regressors)

    items = []
    for name, table in tables.items():
        columns: dict[str, Table | DeseasonError] = {}
        if isinstance(table, Table):
            columns = dict.fromkeys(table.frame.columns, table)
            columns |= {column: DeseasonError(why) for column, why in table.skipped.items()}
        if name and len(columns) < 2:
            items.append(Item(name, functools.partial(job, table, None)))
            continue
        for column, found in columns.items():
            label = f"{name}.{column}" if name else column
            items.append(Item(label, functools.partial(job, found, column)))
    return items


def of_entries(
    desk: Desk,
    entries: Iterable[Entry],
    overrides: Mapping[str, Any],
    regressors: Regressors,
) -> list[Item]:
    """Indicators keep their own settings and revision policies."""

    def job(entry: Entry) -> Job[Finished]:
        if regressors is None:
            result = publishing.adjustment(desk, entry, overrides)
            name, released = last_release(desk, entry)
            return desk.jobs.submit(
                finish, start=False, result=result, name=name, released=released
            )
        series, spec = publishing.observations(desk, entry), spec_of(desk, entry, overrides)
        return _whole_job(desk.jobs, series, spec, regressors)

    return [Item(entry.id, functools.partial(job, entry)) for entry in entries]


def _whole_job(jobs: Jobs, series: pd.Series, spec: Spec, regressors: Regressors) -> Job[Finished]:
    return jobs.submit(
        adjust_and_finish, start=False, series=series.rename(None), spec=spec, regressors=regressors
    )


def run(items: list[Item], folder: Path, at_once: int, advance: Callable[[], None]) -> list[Row]:
    """Write a CSV for each series that can be adjusted, and the summary of them all."""
    journal = _Journal(folder)
    names = file_names([item.name for item in items])
    waiting = iter(zip(names, items, strict=True))
    running: dict[str, tuple[Item, Job[Finished]]] = {}
    rows: dict[str, Row] = {}
    lost = 0

    def settle(file: str, row: Row) -> None:
        rows[file] = row
        if row.status == "failed":
            journal.forget(file)
        advance()

    while len(rows) < len(items):
        while len(running) < at_once and (following := next(waiting, None)):
            file, item = following
            try:
                job = item.job()
            except DeseasonError as error:
                settle(file, Row(item.name, "failed", message=str(error)))
                continue
            if row := journal.row(file, job.key):
                settle(file, row)
            else:
                job.retry()
                running[file] = (item, job)
        before = len(rows)
        for file, (item, job) in list(running.items()):
            try:
                done = job.result()
            except Pending:
                continue
            except DeseasonError as error:
                lost = lost + 1 if job.status().state == "lost" else 0
                if lost == LOST_IN_A_ROW:
                    raise DeseasonError(f"{error} What is finished has been kept.") from None
                settle(file, Row(item.name, "failed", message=str(error)))
            else:
                lost = 0
                facts = journal.changes(file, done) | done.quality
                row = Row(item.name, "ok", done.verdict, done.message, done.report, quality=facts)
                settle(file, journal.keep(file, job.key, row, done.csv))
            del running[file]
        if running and len(rows) == before:
            job.jobs.scheduler.wait_for_change(0.5)

    ordered = [rows[file] for file in names]
    columns = ["series", "status", "verdict", "message", *quality.COLUMNS]
    summary = pd.DataFrame([vars(row) | row.quality for row in ordered], columns=columns)
    write_whole(folder / SUMMARY, export(summary))
    return ordered


def side_by_side(rows: list[Row], folder: Path) -> pd.DataFrame:
    """The adjusted values of a finished batch, each on its own dates, and empty if it failed."""
    columns = {}
    for row, file in zip(rows, file_names([row.series for row in rows]), strict=True):
        if row.status == "ok":
            table = pd.read_csv(folder / file, index_col=0)
            columns[row.series] = table["adjusted"].dropna()
    found = pd.concat(columns, axis=1, sort=True).reindex(columns=[row.series for row in rows])
    # Times keep their offsets, as text.
    days = found.index.str.len().max() == len("2020-03-31")
    return found.set_axis(pd.DatetimeIndex(found.index) if days else found.index).rename_axis(
        "date"
    )


def file_names(names: list[str]) -> list[str]:
    """Safe on every system, and distinct also where capitals do not count."""
    files, taken = [], set()
    for name in names:
        stem = re.sub(r"[^\w.-]+", "_", name).encode()[:150].decode(errors="ignore")
        stem = stem.strip("._").lstrip("-") or "series"
        stem = f"_{stem}" if _RESERVED.fullmatch(stem.partition(".")[0]) else stem
        file, copy = stem, 1
        while file.casefold() in taken:
            copy += 1
            file = f"{stem}_{copy}"
        taken.add(file.casefold())
        files.append(f"{file}.csv")
    return files


class _Journal:
    """Which files of the folder are finished, and from which data, settings and code."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._records = folder, {}
        try:
            folder.mkdir(parents=True, exist_ok=True)
            (folder / JOURNAL).touch()
            lines = (folder / JOURNAL).read_bytes().splitlines()
        except OSError as error:
            raise unwritable(folder, error) from None
        for line in lines:
            # A line that was cut short, or is of another format, only means work done again.
            with contextlib.suppress(ValueError, KeyError, TypeError):
                if (record := json.loads(line))["format"] == JOURNAL_FORMAT:
                    self._records[record["file"]] = record

    def row(self, file: str, key: str) -> Row | None:
        record, path = self._records.get(file), self._folder / file
        if not (record and path.is_file()):
            return None
        unchanged = (record["key"], record["size"]) == (key, path.stat().st_size)
        return Row(**record["row"] | {"resumed": True}) if unchanged else None

    def changes(self, file: str, done: Finished) -> dict[str, Any]:
        """Since the run that last wrote this file, unless a release is compared with."""
        with contextlib.suppress(KeyError, OSError, ValueError, TypeError):
            known = quality.outliers_in(self._records[file]["row"]["report"])
            if "compared_with" not in done.quality:
                old, new = (
                    pd.read_csv(each, index_col=0)["adjusted"]
                    for each in (self._folder / file, io.BytesIO(done.csv))
                )
                return quality.changes(
                    "the last run", old, new, known, quality.outliers_in(done.report)
                )
        return {}

    def keep(self, file: str, key: str, row: Row, content: bytes) -> Row:
        write_whole(self._folder / file, content)
        record = {"format": JOURNAL_FORMAT, "file": file, "key": key, "size": len(content)}
        try:
            with (self._folder / JOURNAL).open("a", encoding="utf-8") as journal:
                journal.write("\n" + json.dumps(record | {"row": asdict(row)}))
        except OSError as error:
            raise unwritable(self._folder, error) from None
        return row

    def forget(self, file: str) -> None:
        """Remove an earlier run's result, which would pass for this one's."""
        if file in self._records:
            (self._folder / file).unlink(missing_ok=True)
