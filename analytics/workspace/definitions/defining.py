"""The indicators that there are, and adding, renaming, removing and restoring them."""

import difflib
import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

import pandas as pd

from analytics.catalogue.document import to_toml
from analytics.catalogue.entry import DESCRIPTION, ID, Entry, Waiting
from analytics.catalogue.kinds import Crisis, makeups
from analytics.errors import DeseasonError, hint
from analytics.sources import providers
from analytics.sources.wording import plain
from analytics.store.definitions import Definition
from analytics.workspace.base.desk import Desk
from analytics.workspace.base.stored import entry_of
from analytics.workspace.definitions import catalogue_sync, figure_edits, format1
from analytics.workspace.definitions.catalogue_sync import ADDED
from analytics.workspace.series import change_words, deliveries, saved_settings

_WORDS = {*DESCRIPTION, "listed", "price_index"}


class UnknownIndicator(DeseasonError):
    """There is no such id, or it is another visitor's. `close` is a similar id, if any."""

    def __init__(self, message: str, close: str | None = None) -> None:
        super().__init__(message)
        self.close = close


class Archived(UnknownIndicator):
    """It can be restored under its `id`."""

    def __init__(self, message: str, id: str) -> None:
        super().__init__(message)
        self.id = id


def entries(desk: Desk) -> dict[str, Entry]:
    """Every indicator that anybody may see, as it is in force; also those that are not `listed`."""
    stamp, found = desk.kept.get("entries", ("", {}))
    if stamp != desk.listing_stamp():
        if not desk.then:
            catalogue_sync.follow_file(desk)
        stamp, order = desk.listing_stamp(), {id: n for n, id in enumerate(desk.catalogue.entries)}
        rows = sorted(
            desk.store.definitions.latest(desk.then).values(),
            key=lambda row: (
                row.home == "gone",
                not makeups()[row.section].observed,
                order.get(row.id, len(order)),
            ),
        )
        found = {}
        for entry in filter(None, (_in_force(desk, row) for row in rows)):
            found.setdefault(entry.id, entry)
        desk.kept["entries"] = stamp, found
    return found


def by_any_name(desk: Desk) -> dict[str, Entry]:
    """Also under their former ids, which old links and other definitions may still use."""
    now = entries(desk)
    by_key = {entry.key: entry for entry in now.values()}
    return {
        id: by_key[key] for id, key in desk.store.definitions.keys().items() if key in by_key
    } | now


def usable(desk: Desk) -> dict[str, Entry]:
    """What others may rest on. One that has left goes on with its last definition and data."""
    stamp, found = desk.kept.get("usable", ("", {}))
    if stamp != desk.listing_stamp():
        definitions = desk.store.definitions
        found = {id: each for id, each in by_any_name(desk).items() if each.home != "gone"}
        rows, history = definitions.latest(desk.then), definitions.with_history()
        for id, key in definitions.keys().items():
            if id not in found and rows[key].home == "gone" and rows[key].body and key in history:
                found[id] = entry_of(rows[key])
        desk.kept["usable"] = desk.listing_stamp(), found
    return found


def lookup(desk: Desk, id: str, visitor: str | None = None) -> Entry:
    """A private upload is found only for the visitor who sent it."""
    known = entries(desk)
    own = (
        (each for each in private_entries(desk, visitor) if each.id == id) if visitor else iter(())
    )
    if found := known.get(id) or next(own, None) or by_any_name(desk).get(id):
        return found
    if any(each.id == id for each in departed(desk)):
        text = f"{id} has left the catalogue. An editor can restore it."
        raise Archived(text + hint(f"deseason restore {id}"), id)
    key = desk.store.definitions.keys().get(id)
    if gone := next((each for each in archived(desk) if each.key == key), None):
        text = f"{gone.title} is archived, with its history. An editor can restore it."
        raise Archived(text + hint(f"deseason restore {gone.id}"), gone.id)
    close = difflib.get_close_matches(id, known, n=1)
    advice = f"Did you mean {close[0]}?" if close else "Pick one from the list of indicators."
    raise UnknownIndicator(f"There is no indicator {id!r}. {advice}", *close)


def private_entries(desk: Desk, visitor: str) -> list[Entry]:
    rows = desk.store.visitors.entries(visitor)
    return [entry_of(Definition(id, id, section, "private", body)) for id, body, section in rows]


def added(desk: Desk) -> list[Entry]:
    return [entry for entry in entries(desk).values() if entry.home == "store"]


def departed(desk: Desk) -> list[Entry]:
    """Those with a stored history that have left the catalogue file, and are not dismissed."""
    entries(desk)
    gone = [
        r for r in desk.store.definitions.latest().values() if r.home == "gone" and not r.declined
    ]
    history = desk.store.definitions.with_history() if gone else set()
    return [
        entry_of(r._replace(section="series", body=_described(desk, r)))
        for r in gone
        if r.key in history
    ]


def archived(desk: Desk) -> list[Entry]:
    """Those that an editor has removed, and whose history is there to restore."""
    definitions, now = desk.store.definitions, entries(desk)
    history, keys = definitions.with_history(), definitions.keys()
    return [entry for entry in now.values() if is_put_away(desk, entry)] + [
        entry_of(row._replace(section="series", body=_described(desk, row)))
        for row in definitions.latest().values()
        if row.home == "gone" and row.declined and keys.get(row.id) == row.key
        if (row.key in history or not makeups()[row.section].observed)
        and (row.id not in now or now[row.id].home == "gone")
    ]


def is_put_away(desk: Desk, entry: Entry) -> bool:
    """One that the catalogue file defines cannot be removed here, so it is no longer listed."""
    written = desk.catalogue.entries.get(entry.id)
    return bool(entry.home == "file" and written and written.listed and not entry.listed)


def usual_country(desk: Desk) -> str | None:
    """The one that an editor chose, or else that most of the office's own catalogue file has."""
    own = () if desk.catalogue.bundled else desk.catalogue.entries.values()
    counts = Counter(e.spec.calendar.partition("-")[0] for e in own if e.spec.calendar != "none")
    return desk.store.preferences.get("country") or max(
        counts, key=counts.__getitem__, default=None
    )


def choose_country(desk: Desk, code: str) -> None:
    desk.store.preferences.set("country", code)


def waiting_edit(entry: Entry) -> dict[str, str]:
    """How the edit that waits differs from the definition in force."""
    if not entry.waiting:
        return {}
    return change_words.differences(entry.to_table(), entry.changed(entry.waiting.table).to_table())


def as_toml(desk: Desk, entry: Entry) -> str:
    """The definition in force, with the saved settings in place of its own."""
    settings = saved_settings.settings_of(desk, entry)
    crises = tuple(Crisis(start=window.start, end=window.end) for window in settings.crises)
    own: dict[str, Any] = {"spec": settings.spec, "policy": settings.policy, "crisis": crises}
    own |= {"uploaded": False, "regressors": settings.regressors or entry.regressors}
    own["weather"] = dict(settings.weather) or None
    if entry.has_routes:
        own["makeup"] = entry.makeup.model_copy(
            update={"route": saved_settings.route_of(desk, entry)}
        )
    if entry.file or entry.is_remote or not (entry.is_observed or entry.uploaded):
        return to_toml(entry.model_copy(update=own))
    own["file"] = f"{entry.id}.csv"
    data = "the file that was uploaded, and list its components"
    data = f"the output of: deseason read {entry.id}" if entry.is_observed else data
    comment = f"# Its data are in the store. As {own['file']}, save {data}\n"
    return comment + to_toml(entry.model_copy(update=own))


def add(
    desk: Desk,
    name: str,
    table: dict[str, Any],
    data: pd.Series | None = None,
    section: str = "series",
    author: str = "",
    about: Mapping[str, str] = {},
) -> Entry:
    """Keep a new indicator in the store, with any data and what is known `about` them."""
    definitions = desk.store.definitions
    with desk.store.writing():
        stem, history = (
            re.sub(r"[^a-z0-9]+", "_", plain(name)).strip("_")[:60],
            definitions.with_history(),
        )
        taken = {*entries(desk), *(id for id, key in definitions.keys().items() if key in history)}
        ids = ((stem or "series") + f"_{n}" * (n > 1) for n in range(1, 10**6))
        id = next(id for id in ids if id not in taken)
        row = Definition(
            catalogue_sync.new_key(desk, id, definitions.latest()), id, section, "store", table
        )
        entry = entry_of(row)
        _put(desk, row, author, ADDED)
        if entry.spec.calendar != "none" and not usual_country(desk):
            choose_country(desk, entry.spec.calendar.partition("-")[0])
        if data is not None:
            deliveries.deliver(desk, entry, data, author, about=about)
    return entry


def add_from_provider(
    desk: Desk, provider: str, id: str, author: str = "", **described: Any
) -> str:
    """Only a known provider and a plain id are taken."""
    source = providers.checked(provider, id).title
    for entry in entries(desk).values():
        if (entry.provider, entry.provider_id) == (provider, id) and entry.home != "gone":
            raise DeseasonError(f"That series is in the catalogue already, as {entry.title}.")
    table = {name: value for name, value in described.items() if value}
    table = {"source": source} | table | {"provider": provider, "id": id}
    return add(desk, f"{provider} {id}", table, author=author).id


def check_new_address(desk: Desk, table: Mapping[str, Any]) -> None:
    for entry in entries(desk).values() if table.get("url") else ():
        same = entry.url == table["url"] and entry.read == table.get("read", {})
        if same and entry.home != "gone" and entry.column == table.get("column"):
            raise DeseasonError(
                f"That series of that address is here already, as {entry.title}. Open it from the "
                "Monitor."
            )


def describe(desk: Desk, entry: Entry, words: Mapping[str, Any], author: str = "") -> None:
    """Change its title, group or other words, none of which moves a figure."""
    if words.get("title") == "":
        raise DeseasonError("The title is empty. Give one.")
    with desk.store.writing():
        now = {name: getattr(entry, name) for name in _WORDS}
        # A provider's title stays the provider's until it is changed.
        edits = {name: words[name] for name in now if words.get(name, now[name]) != now[name]}
        what = change_words.in_words(
            change_words.differences({name: now[name] for name in edits}, edits)
        )
        if what:
            archives = "Restored" if edits.get("listed") else "Archived"
            redefine(desk, entry, edits, author, archives if "listed" in edits else what)


def redefine(desk: Desk, entry: Entry, edits: Mapping[str, Any], author: str, what: str) -> bool:
    """Whether the edits are in force. Those that would move held figures wait for a decision.

    What the catalogue file says otherwise counts as declined, until it is edited there.
    """
    row = row_of(desk, entry.key)

    def edited(table: dict[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in (table | {**edits}).items() if value is not None}

    body, proposed = edited(row.body), row.proposed and edited(row.proposed)
    ids = desk.store.definitions.keys()
    if figure_edits.keys_to_hold(desk, entry, entry.changed(body), ids):
        waiting = row._replace(proposed=body, declined=False)
        _put(desk, waiting, author, f"Waiting for a decision. {what}")
        return False
    if row.home == "file":
        body, written = entry.changed(body).to_table(), desk.catalogue.tables[row.id]
        proposed = written if body != written else None
        row = row._replace(declined=bool(proposed) and (row.declined or not row.proposed))
    _put(desk, row._replace(body=body, proposed=proposed), author, what)
    return True


def rename(desk: Desk, entry: Entry, id: str, author: str = "") -> None:
    with desk.store.writing():
        if entry.home == "file":
            raise DeseasonError(
                f"{entry.id} is defined by the catalogue file. Write its heading there as "
                f'[{entry.section}.{id}], with the line was = "{entry.id}". Its history follows.'
            )
        if id in entries(desk) or not ID.fullmatch(id):
            raise DeseasonError(
                f"{id!r} is taken, or is no id. Choose another, of letters, digits and underscores."
            )
        _put(desk, row_of(desk, entry.key)._replace(id=id), author, f"Renamed from {entry.id}")


def remove(desk: Desk, id: str, author: str = "") -> None:
    """Its history stays in the store. One that has left the file is no longer pointed out."""
    with desk.store.writing():
        entry = next((each for each in departed(desk) if each.id == id), None) or lookup(desk, id)
        if entry.home not in ("store", "gone"):
            raise DeseasonError(f"{entry.title} is in the catalogue file. Remove it there.")
        _put(
            desk,
            row_of(desk, entry.key)._replace(home="gone", proposed=None, declined=True),
            author,
            "Archived",
        )


def restore(desk: Desk, id: str, author: str = "") -> Entry:
    """Bring back one that was removed, with its history. The store then defines it."""
    with desk.store.writing():
        if (present := entries(desk).get(id)) and is_put_away(desk, present):
            describe(desk, present, {"listed": True}, author)
            return present
        if present and present.home != "gone":
            raise DeseasonError(f"{id} is in the catalogue, so there is nothing to restore.")
        if (key := desk.store.definitions.keys().get(id)) is None or row_of(
            desk, key
        ).home != "gone":
            raise DeseasonError(f"No removed indicator was called {id!r}. See the changes.")
        row = row_of(desk, key)._replace(id=id, home="store", declined=False)
        if not row.body:
            row = row._replace(body=_described(desk, row) | format1.settings_held(desk, key))
            format1.inherit(desk, entry_of(row))
        _put(desk, row, author, "Restored")
    return entry_of(row)


def row_of(desk: Desk, key: str) -> Definition:
    return desk.store.definitions.latest(desk.then, key)[key]


def _put(desk: Desk, row: Definition, author: str, what: str) -> None:
    desk.store.definitions.append(row)
    desk.store.record.add(row.key, author, "definition", what)


def _in_force(desk: Desk, row: Definition) -> Entry | None:
    if row.home in ("gone", "unknown"):
        # Its releases must still open.
        released = desk.store.releases.of(row.key)
        body = _described(desk, row) | {"listed": False}
        return (
            entry_of(row._replace(section="series", home="gone", body=body)) if released else None
        )
    if row.home == "store":
        # With no title or units of its own, a provider's series takes those that the provider gave.
        full = desk.store.vintages.last_full(row.key)
        told = {
            k: v for k, v in (full.about if full else {}).items() if k in ("title", "units") and v
        }
        untitled = {"title": row.body["id"]} if "id" in row.body else {}
        entry = entry_of(row._replace(body=untitled | told | row.body))
        basket = desk.catalogue.baskets.get(row.id) or entry.inflation
        undecided = row.proposed and not row.declined
        waiting = Waiting(table=untitled | told | (row.proposed or {})) if undecided else None
        return entry.model_copy(update={"inflation": basket, "waiting": waiting})
    if row.proposed:
        if row.declined and figure_edits.with_keys_of(row.proposed, row.body, _WORDS) == row.body:
            return entry_of(row)
        table = figure_edits.with_keys_of(row.proposed, row.body, _WORDS)
        waiting = Waiting(table=table, declined=row.declined)
        return entry_of(row).model_copy(update={"waiting": waiting})
    if desk.catalogue.tables.get(row.id) == row.body:
        return desk.catalogue.entries[row.id].model_copy(update={"key": row.key})
    return entry_of(row)


def _described(desk: Desk, row: Definition) -> dict[str, Any]:
    if known := desk.store.releases.of(row.key):
        return desk.store.releases.described(row.key, known[0].id)
    return {"title": row.body.get("title", row.id)}
