"""Bringing the store's definitions into step with the catalogue file.

An indicator keeps its key when its heading is renamed. An edit comes into force at once, unless it
would move held figures: then that part of it waits for a decision.
"""

import json

from analytics.catalogue.entry import Entry
from analytics.store.database import Unwritable
from analytics.store.definitions import Definition
from analytics.workspace.base.desk import Desk
from analytics.workspace.base.stored import entry_of
from analytics.workspace.definitions import figure_edits, format1
from analytics.workspace.series import change_words, deliveries, saved_settings

AUTHOR = "The catalogue file"
ADDED = "Added"
_PLACE = ("file", "column", "provider", "id", "url")


def follow_file(desk: Desk) -> None:
    """While nothing can be written, the stored definitions stay in force."""
    if not _in_step(desk):
        try:
            with desk.store.writing():
                _follow(desk)
        except Unwritable:
            if not desk.store.definitions.version():
                raise


def _in_step(desk: Desk) -> bool:
    rows, catalogue = desk.store.definitions.latest(), desk.catalogue
    stored = {r.id: (r.section, r.proposed or r.body) for r in rows.values() if r.home == "file"}
    written = {id: (e.section, catalogue.tables[id]) for id, e in catalogue.entries.items()}
    unclaimed = {key for _, key, _, _ in desk.store.estimates.unclaimed()}
    old = (r.home == "unknown" or (r.home == "store" and r.key in unclaimed) for r in rows.values())
    return _text(stored) == _text(written) and not any(old)


def _follow(desk: Desk) -> None:
    definitions, catalogue = desk.store.definitions, desk.catalogue
    rows, with_history = definitions.latest(), definitions.with_history()
    # What a workspace starts with, or an upgrade brings, is nobody's change.
    quiet = catalogue.bundled or not any(row.home == "file" for row in rows.values())
    matched = _matched(desk, rows, with_history)
    ids = definitions.keys() | {id: row.key for id, row in matched.items()}
    taken = {row.key for row in matched.values()}
    for row in rows.values():
        if row.key not in taken and row.home in ("file", "unknown"):
            unnoticed = catalogue.bundled or row.id in catalogue.entries
            definitions.append(row._replace(home="gone", proposed=None, declined=unnoticed))
            if row.key in with_history and not unnoticed:
                desk.store.record.add(row.key, AUTHOR, "definition", "Left the catalogue")
        elif row.key not in taken and row.home == "store":
            format1.inherit(desk, entry_of(row))
    for digest, data in catalogue.contents.items():
        definitions.keep_content(digest, data)
    upgrade = desk.store.preferences.upgraded_at()
    for id, entry in catalogue.entries.items():
        table = catalogue.tables[id]
        key = matched[id].key if id in matched else ""
        if key and entry.contents and definitions.adopt(key, entry.contents, upgrade):
            matched[id] = definitions.latest(None, key)[key]
        if (known := matched.get(id)) is None:
            key = new_key(desk, id, rows)
            definitions.append(Definition(key, id, entry.section, "file", table))
            if not quiet:
                desk.store.record.add(key, AUTHOR, "definition", ADDED)
        elif _text([known.home, known.id, known.section, known.proposed or known.body]) != _text(
            ["file", id, entry.section, table]
        ):
            _edit(desk, known, entry.model_copy(update={"key": known.key}), ids)


def new_key(desk: Desk, id: str, taken: dict[str, Definition]) -> str:
    return f"{id}~{desk.store.definitions.version()}" if id in taken else id


def _matched(
    desk: Desk, rows: dict[str, Definition], with_history: set[str]
) -> dict[str, Definition]:
    """The stored indicator of each entry: the one that it `was`, has its id, or has its source."""
    entries = desk.catalogue.entries
    by_id = {row.id: row for row in sorted(rows.values(), key=lambda row: row.home != "gone")}
    matched = {}
    for id, entry in entries.items():
        if entry.was in by_id and (id not in by_id or entry.was not in entries):
            matched[id] = by_id.pop(entry.was or "")
    matched |= {id: by_id.pop(id) for id in entries if id not in matched and id in by_id}
    left = [
        r
        for r in by_id.values()
        if r.id not in entries
        and (r.home == "file" or (r.home != "store" and r.key in with_history))
    ]
    pairs = [
        (id, row)
        for id, entry in entries.items()
        if id not in matched
        for row in left
        if _same_source(desk, entry, row)
    ]
    ids, keys = [id for id, _ in pairs], [row.key for _, row in pairs]
    return matched | {id: row for id, row in pairs if ids.count(id) == keys.count(row.key) == 1}


def _same_source(desk: Desk, entry: Entry, row: Definition) -> bool:
    if not row.body:
        return entry.is_observed and format1.was_its_source(desk, entry, row.key)
    table = entry.to_table()
    place = (*_PLACE, *(entry.makeup.identity or entry.makeup.own_keys()))
    differing = {name for name in place if row.body.get(name) != table.get(name)}
    if row.section != entry.section or not differing <= {"column"}:
        return False
    return not differing or figure_edits.reads_the_same(desk, entry_of(row), entry)


def _edit(desk: Desk, row: Definition, new: Entry, ids: dict[str, str]) -> None:
    table = new.to_table()
    body = row.body if row.body and row.section == new.section else format1.inherit(desk, new)
    if not row.body:
        # So that the record has a state to compare with, and to go back to.
        desk.store.definitions.append(Definition(row.key, row.id, new.section, "file", body))
    old = new.changed(body)
    waiting = figure_edits.keys_to_hold(desk, old, new, ids)
    if row.declined and row.proposed:
        # What was declined or undone stays so, until it is edited again.
        undone = {n for n in {*body, *row.proposed} if body.get(n) != row.proposed.get(n)}
        waiting |= {name for name in undone if table.get(name) == row.proposed.get(name)}
    kept = new.changed(figure_edits.with_keys_of(table, body, waiting))
    if figure_edits.reads_the_same(desk, old, kept):
        deliveries.carry_over(desk, old, kept)
    if (
        saved_settings.settings_of(desk, kept).forecasts
        and not saved_settings.settings_of(desk, old).forecasts
    ):
        # What is held is what is published now, not what an earlier policy held.
        desk.store.estimates.lapse(row.key)
    proposed = table if waiting else None
    same = all(table.get(name) == (row.proposed or {}).get(name) for name in waiting)
    declined = bool(waiting and row.declined and same)
    in_force = kept.to_table()
    desk.store.definitions.append(
        Definition(row.key, new.id, new.section, "file", in_force, proposed, declined)
    )
    said = [f"Renamed from {row.id}"] * (row.id != new.id)
    said += ["Back in the catalogue"] * (row.home == "gone" and row.id == new.id)
    unsaid = {"was": new.was} | ({"title": new.title} if body.get("title") == row.id else {})
    said.append(change_words.in_words(change_words.differences(body | unsaid, in_force)))
    if waiting and not (row.proposed and same):
        edit = change_words.differences(in_force, table)
        said.append(f"Waiting for a decision. {change_words.in_words(edit)}")
    if what := ". ".join(filter(None, said)):
        desk.store.record.add(row.key, AUTHOR, "definition", what)


def _text(value: object) -> str:
    return json.dumps(value, sort_keys=True)
