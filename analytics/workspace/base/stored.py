"""Stored definitions as indicators."""

from analytics.catalogue.entry import Entry
from analytics.store.definitions import Definition
from analytics.workspace.base.desk import Desk

_MADE_UP = ("makeup", "regressors", "contents")


def entry_of(row: Definition) -> Entry:
    entry = Entry.from_table(row.id, row.body, row.section)
    return entry.model_copy(update={"key": row.key, "home": row.home})


def as_defined(desk: Desk, entry: Entry, step: int) -> Entry:
    """With the definition that was in force after this step, where the store has one."""
    if (found := desk.memory.get(("defined", entry.key, step))) is None:
        row = desk.store.definitions.latest(step, entry.key).get(entry.key)
        found = entry_of(row) if row and row.body else entry
        desk.memory.put(("defined", entry.key, step), found, 5000)
    return found


def as_decided(desk: Desk, entry: Entry) -> Entry:
    """Made up as the held indicators above it have it: with new years' weights, and no others."""
    if not (desk.holders and (settled := desk.settled(entry.key))):
        return entry
    if not (step := desk.store.definitions.first_moving(entry.key, settled, desk.then)):
        return entry
    old = as_defined(desk, entry, step - 1)
    return entry.model_copy(update={name: getattr(old, name) for name in _MADE_UP})
