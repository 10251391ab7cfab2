"""The record of changes, and what each did to the published figures."""

from contextlib import suppress
from itertools import groupby

from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.jobs.jobs import Job, results
from analytics.monitoring.revisions import Revision
from analytics.store.database import Unwritable
from analytics.store.record import Change as Change
from analytics.workspace.base.desk import Desk
from analytics.workspace.base.stored import entry_of
from analytics.workspace.definitions import defining
from analytics.workspace.editing import reviews
from analytics.workspace.editing.previews import in_words
from analytics.workspace.editing.undoing import undo as undo
from analytics.workspace.kinds import graph, publishing
from analytics.workspace.kinds.protocol import kind_of
from analytics.workspace.series import deliveries, saved_settings

# Each takes two adjustments.
_MOST_COMPARED = 24


def changes(desk: Desk, entry: Entry | None = None) -> list[Change]:
    """Of an indicator and of what it rests on, or of all; the latest first.

    A delivery to several series is one change, under the number of its first.
    """
    defining.entries(desk)
    record = desk.store.record
    found = record.changes(entry.key if entry else None)
    if entry:
        # A held indicator may still rest on what its inputs were made of.
        below = [
            e for at in (desk, kind_of(entry).for_inputs(desk)) for e in graph.rests_on(at, entry)
        ]
        made = desk.store.definitions.made(entry.key)
        for key in {each.key.partition("/")[0] for each in below} - {entry.key}:
            found += [c for c in record.changes(key) if c.step > made and c.kind != "release"]
    found.sort(key=lambda change: -change.id)
    steps = groupby(found, key=lambda c: (c.step, None if c.kind == "data" else c.id))
    return [_as_one(desk, list(rows)) for _, rows in steps]


def _as_one(desk: Desk, rows: list[Change]) -> Change:
    if len(rows) == 1:
        return rows[0]
    pulls = [desk.store.vintages.vintage(each.key, each.step) for each in rows]
    what = f"{deliveries.values_in_words(desk, list(filter(None, pulls)))}, in {len(rows):,} series"
    others = dict.fromkeys(each.indicator for each in reversed(rows))
    return rows[-1]._replace(what=what, effect=None, together=tuple(others))


def in_words_of(desk: Desk, change: Change) -> str:
    """A change of settings is told from the settings themselves, whichever release recorded it."""
    if change.kind != "settings":
        return change.what
    old, new = (
        saved_settings.settings_of(then, entry_of(defining.row_of(then, change.indicator)))
        for then in (desk.at(change.before), desk.at(change.step))
    )
    return saved_settings.said_of(desk, old, new) or change.what


def names(desk: Desk) -> dict[str, str]:
    """The present id for each key."""
    return {key: row.id for key, row in desk.store.definitions.latest().items()}


def titles(desk: Desk) -> dict[str, str]:
    """The present title for each key, or the last one."""
    rows = desk.store.definitions.latest()
    last = {key: row.body.get("title", row.id) for key, row in rows.items()}
    return last | {entry.key: entry.title for entry in defining.entries(desk).values()}


def is_first_vintage(desk: Desk, change: Change) -> bool:
    """There is nothing to compare it with, or to go back to."""
    return change.kind == "data" and not desk.store.vintages.vintage(change.key, change.before)


def effect_of(desk: Desk, change: Change, on: Entry | None = None) -> str:
    """The figures as they stood just before it, against those just after. May raise `Pending`.

    They are those of the indicators that it changed, unless it is `on` one.
    """
    keys = [on.key] if on else list(change.together or [change.indicator])
    if change.kind == "release":
        return "None"
    if (known := desk.store.record.effect_on(" ".join(keys), change)) is not None:
        return known
    if is_first_vintage(desk, change):
        return "The first vintage"
    if len(keys) > _MOST_COMPARED:
        return "See each indicator's record"
    try:
        effect = in_words(
            list(results({key: _revision(desk, change, key) for key in keys}).values())
        )
    except DeseasonError:
        return "No figures to compare"
    with suppress(Unwritable):
        desk.store.record.set_effect(" ".join(keys), change, effect)
    return effect


def _revision(desk: Desk, change: Change, key: str) -> Job[Revision]:
    jobs = []
    for then in (desk.at(change.before), desk.at(change.step)):
        entry = entry_of(defining.row_of(then, key))
        jobs.append(publishing.adjustment(then, entry))
    return reviews.revision_job(desk, jobs[0], jobs[1], entry.is_derived)
