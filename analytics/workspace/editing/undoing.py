"""Undoing a change. Nothing is deleted: the earlier state is put in force again."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError, hint
from analytics.monitoring.policies import fits_grid
from analytics.sources.screening import agree
from analytics.store.definitions import Definition
from analytics.store.record import Change
from analytics.workspace.base.desk import Desk
from analytics.workspace.base.stored import entry_of
from analytics.workspace.definitions import defining, figure_edits
from analytics.workspace.editing import new_weights
from analytics.workspace.kinds import graph, publishing
from analytics.workspace.series import change_words, deliveries, saved_settings

_WEIGHTS = ("weights", "inflation")


def undo(desk: Desk, number: int, author: str = "") -> str:
    """Go back to before this change, and so to before later ones of the same thing."""
    publishing.hold_all(desk)
    with desk.store.writing():
        defining.entries(desk)
        if (change := desk.store.record.change(number)) is None:
            raise DeseasonError(
                f"There is no change {number}. See the record of changes."
                + hint("deseason changes")
            )
        if change.kind == "release":
            raise DeseasonError("A release is for good. Correct the figures, and release again.")
        for each in _made_together(desk, change):
            _undo(desk, each, author, f"Undoes change {number}")
    since = [d for d in desk.store.estimates.decisions(change.indicator) if d.step > change.step]
    stays = (
        " Factors that were accepted since have seen those data, and stay until that is undone too."
    )
    return f"Change {number} is undone." + stays * (
        change.kind == "data" and any(d.accepted for d in since)
    )


def _undo(desk: Desk, change: Change, author: str, note: str) -> None:
    row = defining.row_of(desk, change.indicator)
    entry = entry_of(row._replace(home="gone" if row.home == "unknown" else row.home))
    if change.kind == "data":
        _undo_delivery(desk, entry, change, author, note)
    elif change.kind == "settings":
        before = saved_settings.settings_of(desk.at(change.before), entry).version
        latest = saved_settings.settings_of(desk, entry).version
        saved_settings.roll_back(desk, entry, latest, before, author)
    elif change.kind == "decision":
        desk.store.estimates.reinstate(change.key, change.before)
        old, new = _around(desk, change)
        if old.body and (row.home == "file" or old.body != new.body):
            _undo_fetch(desk, entry.changed(old.body), change, author)
            keys = figure_edits.meaning(entry) | ({"inflation"} if entry.uploaded else set())
            _go_back(desk, entry, figure_edits.with_keys_of(row.body, old.body, keys))
        desk.store.record.add(
            entry.key, author, "decision", "Went back to the earlier factors", note
        )
    else:
        _undo_definition(desk, entry, change, author, note)
    if entry.uploaded:
        new_weights.follow(desk, entry_of(defining.row_of(desk, entry.key)))


def _made_together(desk: Desk, change: Change) -> list[Change]:
    """One delivery may reach many series, and one file of weights many totals."""
    alike = [each for each in desk.store.record.of_step(change.step) if each.kind == change.kind]
    if change.kind == "definition":
        files = _files_changed(desk, change)
        return [e for e in alike if e == change or files & _files_changed(desk, e)]
    if change.kind != "data":
        return [change]
    if "/" in change.key and change.step <= desk.store.preferences.upgraded_at():
        return _columns_with(desk, change)
    return [e for e in alike if e == change or desk.store.vintages.vintage(e.key, e.before)]


def _files_changed(desk: Desk, change: Change) -> set[tuple[str, str]]:
    old, new = (row.body.get("contents", {}) for row in _around(desk, change))
    return {pair for pair in new.items() - old.items() if pair[0] in old}


def _around(desk: Desk, change: Change) -> tuple[Definition, Definition]:
    key = change.indicator
    return defining.row_of(desk.at(change.before), key), defining.row_of(desk.at(change.step), key)


def _columns_with(desk: Desk, change: Change) -> list[Change]:
    """Up to format 3, a total's columns came in a step each, under one mark of their file."""
    vintages = desk.store.vintages

    def mark(each: Change) -> tuple[str, int]:
        pull, last = (
            vintages.vintage(each.key, each.step),
            vintages.last_pull(each.key, each.before),
        )
        if not (pull and last and last.origin == pull.origin):
            return pull.origin.partition(" ")[2] if pull else "", 0
        # The mark comes again when a refused file is accepted, and with an undo, which is one step.
        return pull.origin.partition(" ")[2], -1 if last.failed else each.step

    others = desk.store.record.changes(change.indicator)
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
            estimates.reinstate(change.indicator, change.before)


def _undo_fetch(desk: Desk, old: Entry, change: Change, author: str) -> None:
    """An accepted edit of a provider's series came with the other series' data."""
    vintage = desk.store.vintages.vintage(old.key, change.before)
    if old.is_remote and vintage and not deliveries.current_vintage(desk, old):
        series = desk.store.vintages.read(old.key, vintage)
        deliveries.deliver(desk, old, series, author, about=vintage.about)


def _undo_definition(desk: Desk, entry: Entry, change: Change, author: str, note: str) -> None:
    """Only what this change altered goes back."""
    (old, new), row = _around(desk, change), defining.row_of(desk, entry.key)
    if change.step == desk.store.definitions.made(entry.key) or old.home == "gone" != new.home:
        graph.check_unneeded(desk, entry)
        return defining.remove(desk, entry.id, author)
    if new.home == "gone" != old.home:
        defining.restore(desk, entry.id, author)
        return None
    if old.id != new.id:
        return defining.rename(desk, entry, old.id, author)
    keys = {name for name in old.body | new.body if old.body.get(name) != new.body.get(name)}
    # The keys that its figures depend on fit only together.
    if keys & (meaning := figure_edits.meaning(entry)):
        keys |= meaning
    body = figure_edits.with_keys_of(row.body, old.body, keys)
    if body == row.body and not (new.proposed and row.proposed and not row.declined):
        raise DeseasonError("That change is no longer in force, so there is nothing to undo.")
    _go_back(desk, entry, body)
    now, then = entry.to_table(), entry.changed(body).to_table()
    weighed = entry.home == "store" and any(now.get(k) != then.get(k) for k in _WEIGHTS)
    words = change_words.in_words(change_words.differences(now, then))
    words = "Went back to the earlier weights" if weighed else words or "Declined the edit"
    return desk.store.record.add(entry.key, author, "definition", words, note)


def _go_back(desk: Desk, entry: Entry, body: Mapping[str, Any]) -> None:
    """What the catalogue file says beyond that counts as declined."""
    row, earlier = defining.row_of(desk, entry.key), entry.changed(body)
    written = desk.catalogue.tables.get(entry.id) if entry.home == "file" else None
    proposed = written if written != body else None
    if figure_edits.reads_the_same(desk, entry, earlier):
        deliveries.carry_over(desk, entry, earlier)
    declined = bool(proposed) or (row.declined and row.home == "gone")
    # What held figures took up without a decision, they give up without one.
    moves = bool(figure_edits.keys_to_hold(desk, earlier, entry, desk.store.definitions.keys()))
    if (body, proposed, declined) != (row.body, row.proposed, row.declined):
        desk.store.definitions.append(
            row._replace(body={**body}, proposed=proposed, declined=declined), moves
        )
