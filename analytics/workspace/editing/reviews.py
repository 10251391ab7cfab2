"""Reviewing held factors and waiting edits, and deciding on them."""

from contextlib import suppress

import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.jobs.jobs import Job
from analytics.jobs.tasks import task
from analytics.monitoring import revisions
from analytics.monitoring.policies import Window
from analytics.monitoring.revisions import Review, Revision
from analytics.store.database import Conflict
from analytics.store.estimates import Decision
from analytics.store.record import trimmed
from analytics.workspace.base.desk import Desk
from analytics.workspace.base.stored import as_decided
from analytics.workspace.definitions import defining, figure_edits
from analytics.workspace.editing import new_weights
from analytics.workspace.kinds import graph
from analytics.workspace.kinds.adjusting import adjusted_kind
from analytics.workspace.kinds.protocol import kind_of
from analytics.workspace.series import anchors, change_words, deliveries, saved_settings


@task
def review_factors(
    base: Adjustment, published: Adjustment, fresh: Adjustment, crises: tuple[Window, ...]
) -> Review:
    return revisions.review(base, published, fresh, crises)


@task
def compare_results(old: Adjustment, new: Adjustment, worked_out: bool) -> Revision:
    return revisions.revision(old, new, worked_out)


def revision_job(
    desk: Desk, old: Job[Adjustment], new: Job[Adjustment], worked_out: bool = False
) -> Job[Revision]:
    """`worked_out` is for an indicator that is not adjusted itself."""
    return desk.jobs.submit(
        compare_results, label="Comparing", old=old, new=new, worked_out=worked_out
    )


def fresh_job(desk: Desk, entry: Entry, background: bool = False) -> Job[Adjustment]:
    """What accepting a new estimate would publish."""
    return kind_of(entry).adjustment(desk, {}, {}, background, afresh=True)


def review_job(desk: Desk, entry: Entry, background: bool = False) -> Job[Review] | None:
    """Of the published route. None unless the policy holds on to forecast factors."""
    if entry.is_derived or not saved_settings.settings_of(desk, entry).forecasts:
        return None
    published = kind_of(entry).adjustment(desk, {}, {}, background)
    subject = adjusted_kind(entry).subjects(desk)[-1]
    return desk.jobs.submit(
        review_factors,
        label="Estimating the factors again",
        background=background,
        base=anchors.base_of(desk, subject, anchors.anchor_of(desk, subject) or 0, background),
        published=published,
        fresh=fresh_job(desk, entry, background),
        crises=subject.settings.crises,
    )


def edited_job(desk: Desk, entry: Entry) -> Job[Adjustment]:
    """What would be published if the waiting edit were accepted."""
    edited = entry.changed(entry.waiting.table) if entry.waiting else entry
    return fresh_job(desk.at(), edited)


def crises_job(desk: Desk, entry: Entry, crises: tuple[Window, ...]) -> Job[Adjustment]:
    """A trial of these crisis windows."""
    subject = adjusted_kind(entry).subjects(desk)[-1]
    spec = subject.settings.spec
    return anchors.concurrent_job(desk.jobs, subject.series, spec, subject.regressors, crises)


def estimated_to(desk: Desk, entry: Entry) -> pd.Timestamp | None:
    """The last date that the held estimate has seen."""
    kind, settings = kind_of(entry), saved_settings.settings_of(desk, entry)
    if settings.held:
        kind.hold(desk)
    anchor = desk.store.estimates.anchor(settings.holding(kind.anchor_key))
    return anchors.data_of(desk, anchor).last_valid_index() if anchor else None


def changed_below(desk: Desk, entry: Entry) -> list[Entry]:
    """Its inputs that are now adjusted or made up otherwise than its held figures have them."""
    held, estimates = kind_of(entry).for_inputs(desk), desk.store.estimates

    def state(at: Desk, each: Entry) -> tuple[object, ...]:
        settings, kind = saved_settings.settings_of(at, each), kind_of(each)
        anchor = anchors.anchor_at(at, settings.holding(kind.anchor_key), at.settled(each.key))
        own = settings.forecasts and not estimates.holds_for(entry.key, each.key)
        how = settings.spec, settings.crises, settings.regressors, settings.route
        return *how, as_decided(at, each), estimates.decided(anchor) if own and anchor else None

    below = graph.rests_on(desk, entry, ["input"]) if held.holders else []
    return [e for e in below if "/" not in e.key and state(held, e) != state(desk, e)]


def undecided_below(desk: Desk, entry: Entry) -> list[Entry]:
    """Those of them that have changed since the editor last kept the factors."""
    record, kept = desk.store.record, next((d.step for d in decisions(desk, entry)), 0)
    return [
        each
        for each in changed_below(desk, entry)
        if any(
            c.step > kept and c.kind not in ("data", "release") for c in record.changes(each.key)
        )
    ]


def decisions(desk: Desk, entry: Entry) -> list[Decision]:
    return desk.store.estimates.decisions(entry.key)


def state_of(desk: Desk, entry: Entry) -> str:
    """Stands for all that the published figures, and a decision on them, rest on."""
    with suppress(DeseasonError):
        # A file that has changed is read, and so recorded, first.
        kind_of(entry).data_to(desk)
    below = graph.rests_on(desk, entry)
    return str(max(desk.store.record.last_id(each.key) for each in (entry, *below)))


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
                change_words.in_words(defining.waiting_edit(entry)),
                defining.row_of(desk, entry.key),
            )
            what += f", and {'the' if accept else 'declined the'} edit. {words}"
            if accept:
                # Words that were changed in the browser stay so, whatever the file says.
                written = (
                    row.proposed if row.home == "file" and row.proposed != waiting.table else None
                )
                entry, row = edited, row._replace(body=waiting.table, proposed=written)
            desk.store.definitions.append(row._replace(declined=bool(row.proposed)), moves=accept)
            new_weights.follow(desk, entry)
        if fetched:
            deliveries.deliver(desk, entry, fetched.series, author, about=fetched.about)
        kind, settings = kind_of(entry), saved_settings.settings_of(desk, entry)
        if accept and settings.held:
            desk.store.estimates.lapse(entry.key, settings.holding(entry.key).holds)
            kind.hold(desk)
        last = kind.data_to(desk).isoformat()
        desk.store.estimates.decide(entry.key, author, accept, last, trimmed(note))
        desk.store.record.add(entry.key, author, "decision", what, note)
    return what
