"""The state of every listed indicator, gathered quickly enough for each visit to the home page."""

import re
import time
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from typing import TYPE_CHECKING, Any

import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.errors import DeseasonError
from analytics.monitoring.revisions import Review
from analytics.monitoring.status import Summary, days_late, summarize
from analytics.workspace import indicators, publishing, pulling, reviewing
from analytics.workspace.catalogue import Catalogue, Entry, file_stamp
from analytics.workspace.database import database, now
from analytics.workspace.diagnosing import submit_diagnosis
from analytics.workspace.facade import Workspace
from analytics.workspace.jobs import Job, Pending
from analytics.workspace.refresh import inputs_of
from analytics.workspace.saved import settings_of
from analytics.workspace.scheduler import Busy
from analytics.workspace.store import Pull
from analytics.workspace.tasks import task

if TYPE_CHECKING:
    from analytics.diagnostics.verdict import Diagnosis

# Reading hundreds of files for the first time is spread over several drawings of the page.
_BUDGET_SECONDS = 1.0
_HURRIED = 30
_RATE = re.compile(r"(?i)%|per ?cent")


@task
def summarize_result(published: Adjustment, fitted: Adjustment | None, rate: bool) -> Summary:
    return summarize(published, fitted, rate)


@dataclass(eq=False)
class Row:
    """One indicator. What is not known yet is None, and `pending` holds the jobs for it.

    Attributes:
        sample: Whether the data are bundled history that has never been refreshed.
        changes: The pulls that brought new or revised values, the latest first.
    """

    entry: Entry
    fetched: bool = True
    sample: bool = False
    problem: str = ""
    failure: Pull | None = None
    changes: list[Pull] = field(default_factory=list)
    late_after: float | None = None
    controlled: bool = False
    decided_to: pd.Timestamp | None = None
    published: Job[Adjustment] | None = None
    jobs: dict[str, Job[Any]] = field(default_factory=dict)
    results: dict[str, Any] = field(default_factory=dict)

    @property
    def summary(self) -> Summary | None:
        return self.results.get("summary")

    @property
    def diagnosis(self) -> "Diagnosis | None":
        return self.results.get("diagnosis")

    @property
    def review(self) -> Review | None:
        return self.results.get("review")

    @property
    def pending(self) -> list[Job[Any]]:
        return [job for name, job in self.jobs.items() if name not in self.results]

    @property
    def next_step(self) -> Job[Any]:
        """The summary's job, or the adjustment that it waits for."""
        job = self.jobs["summary"]
        parts = [] if "summary" in self.results else job.parts
        return next((part for part in parts if part.status().pending), job)

    @property
    def late(self) -> int:
        return (
            days_late(self.summary, now(), self.late_after)
            if self.summary and not self.sample
            else 0
        )

    @property
    def needs_review(self) -> bool:
        """Until the analyst has decided on these very data."""
        undecided = self.summary is not None and self.decided_to != self.summary.last
        return bool(self.controlled and self.review and self.review.warranted and undecided)

    def changed_since(self, since: pd.Timestamp) -> tuple[int, int]:
        """How many values were added, and how many revised."""
        recent = [pull for pull in self.changes if pull.at >= since and pull.kind != "sample"]
        return sum(pull.added for pull in recent), sum(pull.revised for pull in recent)


def rows(workspace: Workspace) -> tuple[list[Row], int]:
    """The listed indicators, and how many more there was no time to look at."""
    deadline, stamp = time.monotonic() + _BUDGET_SECONDS, workspace.stamp()
    catalogue, found, left = workspace.catalogue, [], 0
    for entry in workspace.entries().values():
        if not entry.listed:
            continue
        state = _state(workspace, catalogue, entry) if entry.section == "series" else stamp
        seen, row = workspace.memory.get(("monitor", entry.id), (None, None))
        if seen != state and time.monotonic() > deadline:
            left += 1
        elif seen != state:
            row = _row(workspace, entry)
            # An aggregate's files are not watched, and a refusal may pass.
            settled = entry.section == "series" and not row.problem
            workspace.memory.put(
                ("monitor", entry.id), (state, row), 20_000, None if settled else 30
            )
        if row is not None:
            _collect(row)
            found.append(row)
    _hurry(workspace, found)
    return found, left


def _state(workspace: Workspace, catalogue: Catalogue, entry: Entry) -> tuple[Any, ...]:
    """All that the row of a series rests on, so that one new value redraws one row."""
    stored = database(workspace).row(
        "SELECT (SELECT max(id) FROM pulls WHERE series = ?1), "
        "(SELECT max(version) FROM settings WHERE series = ?1), "
        "(SELECT max(id) FROM decisions WHERE series = ?1)",
        entry.id,
    )
    names = filter(None, (entry.file, entry.regressors))
    return entry, stored, [file_stamp(catalogue.locate(name)) for name in names]


def _hurry(workspace: Workspace, found: list[Row]) -> None:
    """A summary takes an instant, so it need not queue behind the other indicators' fits."""
    waiting = (row for row in found if "summary" in row.jobs and "summary" not in row.results)
    ready = (row.jobs["summary"] for row in waiting if row.next_step is row.jobs["summary"])
    with suppress(Busy):
        for job in islice(ready, _HURRIED):
            workspace.jobs.scheduler.add(job, background=False)


def is_sample(workspace: Workspace, entry: Entry) -> bool:
    store, inputs = pulling.store_of(workspace), list(inputs_of(workspace, entry))
    bundled = workspace.catalogue.bundled and entry.id in workspace.catalogue.tables[entry.section]
    return bundled and not any(store.vintage(each.id) for each in inputs)


def _row(workspace: Workspace, entry: Entry) -> Row:
    row, store = Row(entry), pulling.store_of(workspace)
    try:
        row.sample, row.late_after = (
            is_sample(workspace, entry),
            pulling.options_of(entry).late_after,
        )
        for source in inputs_of(workspace, entry):
            last = indicators.last_pull(workspace, source)
            row.failure = last if last and last.failed else row.failure
            row.changes += store.changes(source.id, now() - pd.Timedelta(days=31))
        row.changes.sort(key=lambda pull: -pull.id)
        row.fetched = workspace.has_data(entry)
        if row.fetched:
            _start(workspace, row)
    except DeseasonError as error:
        row.problem = str(error)
    return row


def _start(workspace: Workspace, row: Row) -> None:
    entry, fitted = row.entry, None
    published = row.published = workspace.adjustment(entry, background=True)
    settings = settings_of(workspace, entry)
    if entry.section == "series" and (settings.forecasts or settings.crises):
        series, regressors = workspace.series(entry), indicators.regressors_of(workspace, entry)
        fitted = publishing.concurrent_job(workspace, series, settings.spec, regressors, (), True)
    row.jobs["summary"] = workspace.jobs.submit(
        summarize_result,
        label="Adjusting",
        background=True,
        published=published,
        fitted=fitted,
        rate=entry.section == "composites" or bool(_RATE.search(entry.units)),
    )
    if entry.section != "composites":
        row.jobs["diagnosis"] = submit_diagnosis(workspace.jobs, published, background=True)
    if entry.section == "series" and (review := reviewing.review_job(workspace, entry, True)):
        row.jobs["review"], row.controlled = review, settings.policy == "controlled"
        row.decided_to = next((d.data_to for d in publishing.decisions(workspace, entry)), None)


def _collect(row: Row) -> None:
    for name, job in row.jobs.items():
        if row.results.get(name) is None and not job.status().pending:
            try:
                row.results[name] = job.result()
            except Pending:
                row.results.pop(name, None)
            except DeseasonError as error:
                row.results[name] = None
                row.problem = str(error) if name == "summary" else row.problem
            else:
                row.problem = "" if name == "summary" else row.problem
