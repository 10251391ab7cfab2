"""The state of every listed indicator, gathered quickly enough for each visit to the home page."""

import time
from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import TYPE_CHECKING, Any

import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.catalogue.document import Catalogue, file_stamp
from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.jobs.jobs import Job, Pending
from analytics.jobs.scheduler import Busy
from analytics.jobs.tasks import task
from analytics.monitoring.quote import Measure, Quote, quote
from analytics.monitoring.revisions import Review
from analytics.monitoring.status import days_late
from analytics.store.database import now as now
from analytics.store.vintages import Pull
from analytics.workspace.base.desk import Desk
from analytics.workspace.base.diagnosing import submit_diagnosis
from analytics.workspace.definitions.defining import entries
from analytics.workspace.editing import reviews
from analytics.workspace.kinds import graph, publishing
from analytics.workspace.kinds.protocol import kind_of
from analytics.workspace.series import raw_data
from analytics.workspace.series.saved_settings import settings_of

if TYPE_CHECKING:
    from analytics.diagnostics.verdict import Diagnosis

# Reading hundreds of files for the first time is spread over several drawings of the page.
_BUDGET_SECONDS = 1.0
_HURRIED = 30


@task
def quote_latest(published: Adjustment, measure: Measure) -> Quote:
    return quote(published, measure)


@dataclass(eq=False)
class Row:
    """One indicator. What is not known yet is None, and `pending` holds the jobs for it.

    Attributes:
        annual: Whether it is only an input of formulas, and so is not shown.
        sample: Whether the data are bundled history that has never been refreshed.
        changed_below: The inputs whose changes its held figures have not taken up.
        changes: The pulls that brought new or revised values, the latest first.
    """

    entry: Entry
    fetched: bool = True
    annual: bool = False
    sample: bool = False
    problem: str = ""
    failure: Pull | None = None
    changes: list[Pull] = field(default_factory=list)
    changed_below: list[Entry] = field(default_factory=list)
    late_after: float | None = None
    controlled: bool = False
    decided_to: pd.Timestamp | None = None
    published: Job[Adjustment] | None = None
    jobs: dict[str, Job[Any]] = field(default_factory=dict)
    results: dict[str, Any] = field(default_factory=dict)
    tiles: dict[Hashable, Job[Any]] = field(default_factory=dict)

    @property
    def quote(self) -> Quote | None:
        return self.results.get("quote")

    def qualified(self) -> Quote | None:
        """The quote with a poor verdict and lateness, as they stand now."""
        poor = self.diagnosis.finding if self.diagnosis and self.diagnosis.verdict == "poor" else ""
        return self.quote and replace(self.quote, poor=poor, late=self.late)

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
        """The quote's job, or the adjustment that it waits for."""
        job = self.jobs["quote"]
        parts = [] if "quote" in self.results else job.parts
        return next((part for part in parts if part.status().pending), job)

    @property
    def late(self) -> int:
        return (
            days_late(self.quote, now(), self.late_after) if self.quote and not self.sample else 0
        )

    @property
    def needs_review(self) -> bool:
        """Until the analyst has decided on these very data."""
        undecided = self.quote is not None and self.decided_to != self.quote.last
        review = self.review
        return bool(
            review and (review.rebased or (self.controlled and review.warranted and undecided))
        )

    def changed_since(self, since: pd.Timestamp) -> tuple[int, int]:
        """How many values were added, and how many revised."""
        recent = [pull for pull in self.changes if pull.at >= since and pull.kind != "sample"]
        return sum(pull.added for pull in recent), sum(pull.revised for pull in recent)


def rows(desk: Desk, chosen: Sequence[Entry] | None = None) -> tuple[list[Row], int]:
    """These indicators or else the listed ones, and how many more there was no time to look at."""
    deadline, stamp = time.monotonic() + _BUDGET_SECONDS, desk.stamp()
    catalogue, found, left = desk.catalogue, [], 0
    for entry in [e for e in entries(desk).values() if e.listed] if chosen is None else chosen:
        state = _state(desk, catalogue, entry, stamp) if entry.is_observed else stamp
        seen, row = desk.memory.get(("monitor", entry.id), (None, None))
        if seen != state and time.monotonic() > deadline:
            left += 1
        elif seen != state:
            row = _row(desk, entry)
            # An aggregate's files are not watched, and a refusal may pass.
            settled = entry.is_observed and not row.problem
            desk.memory.put(("monitor", entry.id), (state, row), 20_000, None if settled else 30)
        if row is not None and not row.annual:
            _collect(row)
            found.append(row)
    _hurry(desk, found)
    return found, left


def _state(desk: Desk, catalogue: Catalogue, entry: Entry, stamp: str) -> tuple[Any, ...]:
    """All that the row of a series rests on, so that one new value redraws one row."""
    seen, stored, files = desk.memory.get(("rests on", entry.id), (None, [], []))
    if seen != stamp:
        used = [entry, *(link.to for link in graph.links(desk, entry, graph.DRIVERS))]
        stored = [desk.store.record.state(each.key) for each in used if isinstance(each, Entry)]
        files = [each for each in used if not isinstance(each, Entry)]
        files += [catalogue.locate(entry.file)] if entry.file else []
        desk.memory.put(("rests on", entry.id), (stamp, stored, files), 1000)
    return entry, stored, [file_stamp(each) for each in files]


def _hurry(desk: Desk, found: list[Row]) -> None:
    """A quote takes an instant, so it need not queue behind the other indicators' fits."""
    waiting = (row for row in found if "quote" in row.jobs and "quote" not in row.results)
    ready = (row.jobs["quote"] for row in waiting if row.next_step is row.jobs["quote"])
    with suppress(Busy):
        for job in islice(ready, _HURRIED):
            desk.jobs.scheduler.add(job, background=False)


def is_sample(desk: Desk, entry: Entry) -> bool:
    bundled = desk.catalogue.bundled and entry.home == "file"
    sampled = bundled and not kind_of(entry).looks_ahead
    return sampled and not any(
        raw_data.last_good(desk, each) for each in graph.series_behind(desk, entry)
    )


def _row(desk: Desk, entry: Entry) -> Row:
    row = Row(entry)
    try:
        row.sample, row.late_after = is_sample(desk, entry), entry.options.late_after
        for source in graph.series_behind(desk, entry):
            last = raw_data.last_pull(desk, source)
            row.failure = last if last and last.failed else row.failure
            row.changes += raw_data.changing_pulls(desk, source, now() - pd.Timedelta(days=31))
        row.changes.sort(key=lambda pull: -pull.id)
        row.fetched = publishing.has_data(desk, entry)
        row.annual = publishing.is_annual(desk, entry)
        if row.fetched and not row.annual:
            _start(desk, row)
    except DeseasonError as error:
        row.problem = str(error)
    return row


def _start(desk: Desk, row: Row) -> None:
    entry, settings = row.entry, settings_of(desk, row.entry)
    published = row.published = publishing.adjustment(desk, entry, background=True)
    row.jobs["quote"] = desk.jobs.submit(
        quote_latest,
        label="Adjusting",
        background=True,
        published=published,
        measure=kind_of(entry).measure,
    )
    if not entry.is_derived:
        row.jobs["diagnosis"] = submit_diagnosis(desk, published, background=True)
    row.changed_below = reviews.undecided_below(desk, entry)
    if review := reviews.review_job(desk, entry, True):
        row.jobs["review"], row.controlled = review, settings.policy == "controlled"
        row.decided_to = next((d.data_to for d in reviews.decisions(desk, entry)), None)


def _collect(row: Row) -> None:
    for name, job in row.jobs.items():
        if row.results.get(name) is None and not job.status().pending:
            try:
                row.results[name] = job.result()
            except Pending:
                row.results.pop(name, None)
            except DeseasonError as error:
                row.results[name] = None
                row.problem = str(error) if name == "quote" else row.problem
            else:
                row.problem = "" if name == "quote" else row.problem
