"""The record of changes: what each did to the published figures, and undoing it."""

from contextlib import suppress

import pandas as pd

from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError, hint
from analytics.monitoring.policies import fits_grid
from analytics.monitoring.revisions import Revision
from analytics.sources.screening import agree
from analytics.store.record import Change as Change
from analytics.workspace.base.desk import Desk
from analytics.workspace.definitions import defining, figure_edits
from analytics.workspace.definitions.catalogue_sync import entry_of
from analytics.workspace.editing import new_weights, reviews
from analytics.workspace.kinds import publishing
from analytics.workspace.series import deliveries, saved_settings

_WEIGHTS = ("weights", "inflation")


def changes(desk: Desk, entry: Entry | None = None) -> list[Change]:
    """The latest first."""
    defining.entries(desk)
    return desk.store.record.changes(entry.key if entry else None)


def names(desk: Desk) -> dict[str, str]:
    """The present id for each key."""
    return {key: row.id for key, row in desk.store.definitions.latest().items()}


def titles(desk: Desk) -> dict[str, str]:
    """The present title for each key, or the last one."""
    rows = desk.store.definitions.latest()
    last = {key: row.body.get("title", row.id) for key, row in rows.items()}
    return last | {entry.key: entry.title for entry in defining.entries(desk).values()}


def indicator_key(change: Change) -> str:
    return change.key.partition("/")[0]


def is_first_vintage(desk: Desk, change: Change) -> bool:
    """There is nothing to compare it with, or to go back to."""
    return change.kind == "data" and not desk.store.vintages.vintage(change.key, change.before)


def effect_of(desk: Desk, change: Change) -> str:
    """The figures as they stood just before it, against those just after. May raise `Pending`."""
    if change.effect is not None or change.kind == "release":
        return change.effect or "None"
    if is_first_vintage(desk, change):
        return "The first vintage"
    try:
        old, new = (
            publishing.adjustment(then, entry_of(defining.row_of(then, indicator_key(change))))
            for then in (desk.at(change.before), desk.at(change.at))
        )
        effect = _in_words(reviews.revision_job(desk, old, new).result())
    except DeseasonError:
        return "No figures to compare"
    desk.store.record.set_effect(change.id, effect)
    return effect


def _in_words(revision: Revision) -> str:
    sizes = revision.table["total"].abs()
    moved, unit = int((sizes > 0).sum()), "%" * revision.percent
    earlier = (
        f"{moved:,} earlier moved, by up to {float(f'{sizes.max():.2g}'):g}{unit}"
        if moved
        else "none moved"
    )
    return f"Figures: {revision.added:,} new, {earlier}" if moved or revision.added else "None"


def undo(desk: Desk, number: int, author: str = "") -> str:
    """Go back to before this change, and so to before the indicator's later ones of its kind."""
    with desk.store.writing():
        defining.entries(desk)
        if (change := desk.store.record.change(number)) is None:
            raise DeseasonError(
                f"There is no change {number}. See the record of changes."
                + hint("deseason changes")
            )
        if change.kind == "release":
            raise DeseasonError("A release is for good. Correct the figures, and release again.")
        row, note = defining.row_of(desk, indicator_key(change)), f"Undoes change {number}"
        entry = entry_of(row._replace(home="gone" if row.home == "unknown" else row.home))
        if change.kind == "data":
            for each in _delivered_together(desk, change):
                _undo_delivery(desk, entry, each, author, note)
        elif change.kind == "settings":
            before = saved_settings.settings_of(desk.at(change.before), entry).version
            saved_settings.roll_back(
                desk, entry, saved_settings.settings_of(desk, entry).version, before, author
            )
        elif change.kind == "decision":
            desk.store.estimates.reinstate(change.key, change.before)
            old = defining.row_of(desk.at(change.before), entry.key)
            if old.body and row.home == "file":
                _undo_fetch(desk, entry.changed(old.body), change, author)
                _go_back(
                    desk,
                    entry,
                    figure_edits.with_keys_of(row.body, old.body, figure_edits.meaning(entry)),
                )
            desk.store.record.add(
                entry.key, author, "decision", "Went back to the earlier factors", note
            )
        else:
            _undo_definition(desk, entry, change, author, note)
        new_weights.follow(
            desk, entry_of(defining.row_of(desk, entry.key)) if entry.uploaded else entry
        )
    return f"Change {number} is undone."


def _delivered_together(desk: Desk, change: Change) -> list[Change]:
    """The columns of a total's file come as one delivery, which the file's mark identifies."""
    vintages = desk.store.vintages

    def mark(each: Change) -> tuple[str, bool | pd.Timestamp]:
        pull, last = vintages.vintage(each.key, each.at), vintages.last_pull(each.key, each.before)
        if not (pull and last and last.origin == pull.origin):
            return pull.origin.partition(" ")[2] if pull else "", False
        # The mark comes again when a refused file is accepted, and with an undo, which is one step.
        return pull.origin.partition(" ")[2], last.failed or each.at

    others = desk.store.record.changes(indicator_key(change)) if "/" in change.key else []
    alike = {e.key: e for e in others if e.kind == "data" and mark(e) == mark(change)}
    return list((alike | {change.key: change}).values())


def _undo_delivery(desk: Desk, entry: Entry, change: Change, author: str, note: str) -> None:
    vintages, estimates = desk.store.vintages, desk.store.estimates
    if change.key != entry.key:
        entry = entry.column_of(change.key.partition("/")[2])
    old, last = vintages.vintage(entry.key, change.before), vintages.last_pull(entry.key)
    if old is None or last is None:
        raise DeseasonError(
            "There were no data before that delivery. Remove the indicator instead."
        )
    series, now = vintages.read(entry.key, old), deliveries.current_vintage(desk, entry)
    same_source = old.origin.partition(" ")[0] == deliveries.origin_of(entry)
    if not (same_source or (now and agree(series, vintages.read(entry.key, now)))):
        raise DeseasonError("The indicator has been given other data since. Undo that edit first.")
    # Under the last pull's origin, the file is not read again until it changes.
    deliveries.deliver(desk, entry, series, author, note, origin=last.origin, about=old.about)
    with suppress(DeseasonError):
        anchor = estimates.last_anchor(entry.key)
        if anchor and not fits_grid(estimates.data(anchor), series):
            estimates.reinstate(indicator_key(change), change.before)


def _undo_fetch(desk: Desk, old: Entry, change: Change, author: str) -> None:
    """An accepted edit of a provider's series came with the other series' data."""
    vintage = desk.store.vintages.vintage(old.key, change.before)
    if old.is_remote and vintage and not deliveries.current_vintage(desk, old):
        series = desk.store.vintages.read(old.key, vintage)
        deliveries.deliver(desk, old, series, author, about=vintage.about)


def _undo_definition(desk: Desk, entry: Entry, change: Change, author: str, note: str) -> None:
    old = defining.row_of(desk.at(change.before), entry.key)
    if change.at == desk.store.definitions.made(entry.key) or old.home == "gone" != entry.home:
        defining.remove(desk, entry.id, author)
    elif entry.home == "gone":
        defining.restore(desk, entry.id, author)
    elif old.id != entry.id:
        defining.rename(desk, entry, old.id, author)
    else:
        _go_back(desk, entry, old.body)
        now, then = entry.to_table(), entry.changed(old.body).to_table()
        edits = saved_settings.differences(now, then)
        weighed = entry.home == "store" and any(now.get(k) != then.get(k) for k in _WEIGHTS)
        words = "Went back to the earlier weights" if weighed else saved_settings.in_words(edits)
        desk.store.record.add(entry.key, author, "definition", words or "Declined the edit", note)


def _go_back(desk: Desk, entry: Entry, body: dict[str, object]) -> None:
    """What the catalogue file says beyond that counts as declined."""
    written = desk.catalogue.tables.get(entry.id) if entry.home == "file" else None
    proposed = written if written != body else None
    if figure_edits.reads_the_same(desk, entry, entry.changed(body)):
        deliveries.carry_over(desk, entry, entry.changed(body))
    row = defining.row_of(desk, entry.key)
    desk.store.definitions.append(
        row._replace(body=body, proposed=proposed, declined=bool(proposed))
    )
