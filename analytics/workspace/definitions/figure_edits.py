"""Which part of an edit would change an indicator's figures, and which only its wording."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from analytics.adjustment.spec import Spec
from analytics.catalogue.entry import Entry
from analytics.catalogue.kinds import Basket
from analytics.errors import DeseasonError
from analytics.monitoring.policies import begun
from analytics.sources.screening import agree
from analytics.workspace.base.desk import Desk
from analytics.workspace.base.stored import entry_of
from analytics.workspace.series import anchors, named_files, raw_data, saved_settings

_SOURCE = ("file", "column", "read", "scale", "timezone", "provider", "id", "options")
_DRIVERS = ("regressors", "contents")
_SETTINGS = Spec.model_fields.keys() - {"horizon", "timezone"}


def meaning(entry: Entry) -> set[str]:
    """The keys of its table that its figures depend on."""
    return {*_SOURCE, *_SETTINGS, *entry.makeup.own_keys(), *_DRIVERS, "crisis", "policy"}


def keys_to_hold(desk: Desk, old: Entry, new: Entry, ids: Mapping[str, str]) -> set[str]:
    """The keys whose new values must wait for a decision. `ids` gives each id's lasting key."""
    before, after = saved_settings.settings_of(desk, old), saved_settings.settings_of(desk, new)
    anchor = before.held and desk.store.estimates.last_anchor(old.key)
    if not (anchor or _is_held_above(desk, old)):
        return set()
    was, is_now = (each.to_table() | each.makeup.under_keys(ids) for each in (old, new))
    edited = {name for name in meaning(new) if was.get(name) != is_now.get(name)}
    waiting = {
        name
        for name in edited & new.makeup.own_keys()
        if _plain(was.get(name), ids) != _plain(is_now.get(name), ids)
        if not (name == "weights" and _adds_years(was.get(name), is_now.get(name)))
    }
    if edited.intersection(_SOURCE) and not reads_the_same(desk, old, new):
        waiting |= edited.intersection(_SOURCE)
    waiting |= edited & {"regressors"}
    if (
        old.uploaded
        and old.inflation
        and not old.column
        and _reweighs(old.inflation, new.inflation)
    ):
        # Its index is its items added up.
        waiting.add("inflation")
    # The definition in force keeps the files that it names.
    if "contents" in edited and (
        waiting & {"regressors", "weights", "parts"} or not _files_only_grow(desk, old, new, ids)
    ):
        waiting |= {"contents"} | (edited & new.makeup.own_keys())
    # Saved settings outrank the definition's, which then change nothing.
    if anchor and before.spec != after.spec:
        waiting |= edited & _SETTINGS
    if anchor and before.forecasts and not after.forecasts:
        waiting.add("policy")
    if (
        anchor
        and not old.is_derived
        and begun(before.crises, data := anchors.data_of(desk, anchor)) != begun(after.crises, data)
    ):
        waiting.add("crisis")
    return waiting


def _is_held_above(desk: Desk, entry: Entry) -> bool:
    holders = desk.store.estimates.holders(entry.key)
    rows = desk.store.definitions.latest() if holders else {}
    present = (rows[key] for key in holders if rows[key].home != "gone")
    return any(saved_settings.settings_of(desk, entry_of(row)).held for row in present)


def _adds_years(old: Any, new: Any) -> bool:
    tables = isinstance(old, dict) and isinstance(new, dict) and all(map(str.isdecimal, new))
    return tables and all(new.get(year) == row for year, row in old.items())


def _reweighs(old: Basket, new: Basket | None) -> bool:
    fixed = ([item.weight for item in each.components.values()] for each in (old, new or Basket()))
    same = new and (old.weights == new.weights or _adds_years(old.weights, new.weights))
    return next(fixed) != next(fixed) or not same


def _files_only_grow(desk: Desk, old: Entry, new: Entry, ids: Mapping[str, str]) -> bool:
    """Whether its weights and regressors are as they were, for all that has been published."""
    try:
        for file, role in old.tables_named.items():
            if role == "item" or old.contents.get(file) in (None, new.contents.get(file)):
                continue
            was, is_now = (named_files.named_table(desk, each, file) for each in (old, new))
            if role == "weights":
                # A single row holds for all years, and no longer does once there is a second.
                if len(was) == 1 < len(is_now):
                    return False
                was, is_now = (each.rename(columns=ids) for each in (was, is_now))
            elif old.is_observed:
                last = raw_data.observations(desk.at(), old).index[-1].tz_localize(None)
                was = was[was.index.tz_localize(None) <= last]
            is_now = is_now[: was.index[-1]] if len(was) else is_now[:0]
            was, is_now = (each.dropna(how="all").sort_index(axis=1) for each in (was, is_now))
            if not was.equals(is_now):
                return False
    except (DeseasonError, TypeError):
        return False
    return True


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
    if not old.is_observed or new.is_remote or (read_alike and old.file == new.file):
        return read_alike
    with suppress(DeseasonError):
        in_use = raw_data.observations(desk.at(), old)
        return agree(in_use, named_files.from_file(desk, new)[0])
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
