"""Which part of an edit would change an indicator's figures, and which only its wording."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from analytics.adjustment.spec import Spec
from analytics.catalogue.entry import TOTAL_KEYS, Entry
from analytics.errors import DeseasonError
from analytics.monitoring.policies import begun
from analytics.sources.screening import agree
from analytics.store.database import now
from analytics.workspace import holding, observing, reading, saved
from analytics.workspace.desk import Desk

_SOURCE = ("file", "column", "read", "scale", "timezone", "provider", "id", "options")
_SETTINGS = Spec.model_fields.keys() - {"horizon", "timezone"}
MEANING = {*_SOURCE, *_SETTINGS, *TOTAL_KEYS, "regressors", "crisis"}


def keys_to_hold(desk: Desk, old: Entry, new: Entry, ids: Mapping[str, str]) -> set[str]:
    """The keys whose new values must wait for a decision. `ids` gives each id's lasting key."""
    before, after = saved.settings_of(desk, old), saved.settings_of(desk, new)
    anchor = desk.store.estimates.last_anchor(old.key)
    if not (before.held and after.held and anchor):
        return set()
    was, is_now = old.to_table(), new.to_table()
    edited = {name for name in MEANING if was.get(name) != is_now.get(name)}
    waiting = {
        n for n in edited & TOTAL_KEYS if _plain(was.get(n), ids) != _plain(is_now.get(n), ids)
    }
    waiting |= edited & {"regressors"}
    # Saved settings outrank the definition's, which then change nothing.
    if before.spec != after.spec:
        waiting |= edited & _SETTINGS
    data = holding.data_of(desk, anchor)
    if begun(before.crises, data) != begun(after.crises, data):
        waiting.add("crisis")
    if edited.intersection(_SOURCE) and not reads_the_same(desk, old, new):
        waiting |= edited.intersection(_SOURCE)
    return waiting


def reads_the_same(desk: Desk, old: Entry, new: Entry) -> bool:
    """A provider's series is known by its id, and a file's by its values."""
    if old.is_remote and new.is_remote:
        asked = (
            (e.provider_id, e.column, e.options.column, e.scale, e.spec.timezone)
            for e in (old, new)
        )
        return len(set(asked)) == 1
    read_alike = all(getattr(old, n) == getattr(new, n) for n in ("column", "read", "scale"))
    read_alike &= old.spec.timezone == new.spec.timezone and old.is_remote == new.is_remote
    if old.total or new.is_remote or (read_alike and old.file == new.file):
        return read_alike
    with suppress(DeseasonError):
        in_use = observing.observations(desk.at(now()), old)
        return agree(in_use, reading.from_file(desk, new)[0])
    # A file that has moved, and is not there yet, is screened when it comes.
    return read_alike


def with_keys_of(
    table: Mapping[str, Any], old: Mapping[str, Any], keys: set[str]
) -> dict[str, Any]:
    kept = {name: value for name, value in table.items() if name not in keys}
    return kept | {name: value for name, value in old.items() if name in keys}


def _plain(value: Any, ids: Mapping[str, str]) -> Any:
    """Without titles and order, and with each indicator under its key."""
    if isinstance(value, str):
        name = value.removeprefix("-")
        return value.removesuffix(name) + ids.get(name, name)
    if isinstance(value, list):
        return sorted((_plain(item, ids) for item in value), key=repr) or None
    if isinstance(value, dict):
        pairs = ((_plain(k, ids), _plain(v, ids)) for k, v in value.items() if k != "title")
        return {name: item for name, item in pairs if item is not None} or None
    return value
