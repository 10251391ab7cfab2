"""Reviewing held factors and waiting edits, and deciding on them."""

import hashlib

import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.jobs.jobs import Job
from analytics.jobs.tasks import task
from analytics.monitoring import revisions
from analytics.monitoring.policies import Window
from analytics.monitoring.revisions import Review, Revision
from analytics.store.database import Conflict, now
from analytics.store.estimates import Decision
from analytics.store.record import trimmed
from analytics.workspace.base.desk import Desk
from analytics.workspace.definitions import defining, figure_edits
from analytics.workspace.kinds.adjusting import adjusted_kind
from analytics.workspace.series import anchors, deliveries, saved_settings

# A total is reviewed by its direct route, which has factors of its own.
_DIRECT = {"route": "direct"}


@task
def review_factors(
    base: Adjustment, published: Adjustment, fresh: Adjustment, crises: tuple[Window, ...]
) -> Review:
    return revisions.review(base, published, fresh, crises)


@task
def compare_results(old: Adjustment, new: Adjustment) -> Revision:
    return revisions.revision(old, new)


def revision_job(desk: Desk, old: Job[Adjustment], new: Job[Adjustment]) -> Job[Revision]:
    return desk.jobs.submit(compare_results, label="Comparing", old=old, new=new)


def review_job(desk: Desk, entry: Entry, background: bool = False) -> Job[Review] | None:
    """None unless the policy holds on to forecast factors."""
    if not saved_settings.settings_of(desk, entry).forecasts:
        return None
    subject = adjusted_kind(entry).subjects(desk)[-1]
    return desk.jobs.submit(
        review_factors,
        label="Estimating the factors again",
        background=background,
        base=anchors.base_of(desk, subject, anchors.anchor_of(desk, subject) or 0, background),
        published=adjusted_kind(entry).adjustment(desk, {}, _DIRECT, background),
        fresh=adjusted_kind(entry).adjustment(desk, {}, _DIRECT, background, afresh=True),
        crises=subject.settings.crises,
    )


def edited_job(desk: Desk, entry: Entry) -> Job[Adjustment]:
    """What would be published if the waiting edit were accepted."""
    edited = entry.changed(entry.waiting.table) if entry.waiting else entry
    return adjusted_kind(edited).adjustment(desk.at(now()), {}, {}, False, afresh=True)


def crises_job(desk: Desk, entry: Entry, crises: tuple[Window, ...]) -> Job[Adjustment]:
    """A trial of these crisis windows."""
    subject = adjusted_kind(entry).subjects(desk)[-1]
    spec = subject.settings.spec
    return anchors.concurrent_job(desk.jobs, subject.series, spec, subject.regressors, crises)


def estimated_to(desk: Desk, entry: Entry) -> pd.Timestamp | None:
    """The last date that the held estimate has seen."""
    anchor = anchors.anchor_of(desk, adjusted_kind(entry).subjects(desk)[-1])
    return anchors.data_of(desk, anchor).last_valid_index() if anchor else None


def decisions(desk: Desk, entry: Entry) -> list[Decision]:
    return desk.store.estimates.decisions(entry.key)


def state_of(desk: Desk, entry: Entry) -> str:
    """Stands for all that the published figures, and a decision on them, rest on."""
    subjects = adjusted_kind(entry).subjects(desk)
    state = [
        *((anchors.anchor_of(desk, each), each.series.last_valid_index()) for each in subjects),
        subjects[-1].settings.version,
        desk.store.definitions.version(entry.key),
        len(decisions(desk, entry)),
    ]
    data = b"".join(each.series.to_numpy().tobytes() for each in subjects)
    return hashlib.sha256(repr(state).encode() + data).hexdigest()[:16]


def decide(
    desk: Desk,
    entry: Entry,
    accept: bool,
    seen: str | None,
    author: str,
    note: str = "",
    edit: bool = False,
) -> str:
    """Re-estimate on today's data or keep the factors, and say which was done.

    That also accepts or declines a waiting edit; one that was declined before, only with `edit`.
    `seen` is the `state_of` the review, if one was looked at.
    """
    waiting = entry.waiting if entry.waiting and (edit or not entry.waiting.declined) else None
    edited, fetched = entry.changed(waiting.table) if waiting else entry, None
    if accept and edited.is_remote and not figure_edits.reads_the_same(desk, entry, edited):
        fetched = deliveries.ask(desk, edited, None)
    with desk.store.writing():
        if not waiting and not saved_settings.settings_of(desk, entry).held:
            raise DeseasonError("Under the concurrent policy there is nothing to decide.")
        if seen is not None and seen != state_of(desk, entry):
            raise Conflict(
                "The data, settings or factors changed while you were looking, so nothing was "
                "decided. Review the figures again."
            )
        what = "Accepted new factors" if accept else "Kept the factors"
        if waiting:
            words, row = (
                saved_settings.in_words(defining.waiting_edit(entry)),
                defining.row_of(desk, entry.key),
            )
            what += f", and {'the' if accept else 'declined the'} edit. {words}"
            if accept:
                entry, row = edited, row._replace(body=waiting.table, proposed=None)
            desk.store.definitions.append(row._replace(declined=not accept))
        if fetched:
            deliveries.deliver(desk, entry, fetched.series, author, about=fetched.about)
        subjects = adjusted_kind(entry).subjects(desk)
        for subject in subjects:
            if accept and subject.settings.held:
                anchors.set_anchor(desk, subject)
        last = subjects[-1].series.last_valid_index().isoformat()
        desk.store.estimates.decide(entry.key, author, accept, last, trimmed(note))
        desk.store.record.add(entry.key, author, "decision", what, note)
    return what
