"""Taking over what store format 1 held.

It kept no definitions from the catalogue file, and knew an anchor by a hash of the entry. So the
definition behind an anchor is found again by trying those near today's against that hash.
"""

import hashlib
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice, product
from typing import Any

from analytics.adjustment.spec import Spec
from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.monitoring.policies import Window, begun
from analytics.sources.screening import agree
from analytics.workspace.base.desk import Desk
from analytics.workspace.series import deliveries, named_files, saved_settings

_HOLDS = {"factors": True, "model": False}
_MOST_TRIED, _MOST_COLUMNS = 3000, 50


def inherit(desk: Desk, entry: Entry) -> dict[str, Any]:
    """Claim the indicator's old anchors, and give the definition that they were made under."""
    estimates, settings = desk.store.estimates, saved_settings.settings_of(desk, entry)
    anchors = [anchor for anchor in estimates.unclaimed() if anchor[1] == entry.key]
    own = {digest: id for id, _, digest, epoch in anchors if epoch == settings.epoch}
    origin, held = entry, None
    for near in islice(_near(desk, entry, max(own.values())), _MOST_TRIED) if own else ():
        made = replace(settings, spec=near.spec) if settings.from_catalogue else settings
        if matches := [own[d] for holds in _HOLDS if (d := _hash(near, made, holds)) in own]:
            origin, held = near, max(matches)
            break
    versions = saved_settings.history(desk, origin)
    for id, _, digest, _ in anchors:
        fitting = (h for h in _HOLDS for each in versions if _hash(origin, each, h) == digest)
        estimates.claim(id, next(fitting, "superseded"))
    table, last = origin.to_table(), held or max(own.values(), default=0)
    if last and origin.file and not origin.is_remote:
        table = _as_it_was_read(desk, origin, last)
    if own and not held and (not entry.file or _has_data_of(desk, entry.changed(table), last)):
        estimates.claim(last, "factors" if settings.forecasts else "model")
    if held and settings.from_catalogue and (known := estimates.crises(held)):
        windows = begun(settings.crises, estimates.data(held))
        if " ".join(window.to_text() for window in windows) not in known:
            table["crisis"] = [vars(Window.from_text(text)) for text in known[-1].split()]
    return entry.changed(table).to_table()


def _as_it_was_read(desk: Desk, entry: Entry, anchor: int) -> dict[str, Any]:
    """The hash left out the file. And a file that was never refreshed was read without `scale`."""
    table, vintage = entry.to_table(), desk.store.vintages.vintage(entry.key)
    if vintage and (named := re.match(r"\w+ (.+?) \{", vintage.origin)):
        return table | {"file": named[1]}
    unscaled = {name: value for name, value in table.items() if name != "scale"}
    return unscaled if _has_data_of(desk, entry.changed(unscaled), anchor) else table


def settings_held(desk: Desk, key: str) -> dict[str, Any]:
    """What an anchor still tells of a definition that is lost."""
    anchor, known = desk.store.estimates.last_anchor(key), desk.store.releases.of(key)
    if not anchor or not (base := desk.store.estimates.estimate(anchor)):
        return {}
    windows = map(Window.from_text, desk.store.estimates.crises(anchor)[-1].split())
    crises = [{"start": str(w.start)} | ({"end": str(w.end)} if w.end else {}) for w in windows]
    policy = known[0].policy if known and known[0].policy != "concurrent" else "current"
    return {"policy": policy, "calendar": base.spec.calendar, "crisis": crises}


def was_its_source(desk: Desk, entry: Entry, key: str) -> bool:
    """Whether what is stored under this key came from the entry's file or provider."""
    if vintage := desk.store.vintages.vintage(key):
        if entry.is_remote:
            return vintage.origin == deliveries.origin_of(entry) and bool(entry.provider_id)
        with suppress(DeseasonError):
            stored = desk.store.vintages.read(key, vintage)
            return f" {entry.file} " in vintage.origin and agree(
                stored, named_files.from_file(desk, entry)[0]
            )
    anchor = desk.store.estimates.last_anchor(key)
    return bool(anchor and not vintage and _has_data_of(desk, entry, anchor))


def _has_data_of(desk: Desk, entry: Entry, anchor: int) -> bool:
    with suppress(DeseasonError):
        return agree(desk.store.estimates.data(anchor), named_files.from_file(desk, entry)[0])
    return False


def _near(desk: Desk, entry: Entry, anchor: int) -> Iterator[Entry]:
    """The entry, and then with keys left out, or as the anchor's estimate has them."""
    yield entry
    table, base = entry.to_table(), desk.store.estimates.estimate(anchor)
    chosen = base.spec.model_dump(mode="json", exclude_defaults=True) if base else {}
    names = {"calendar", "method", "transform", "column", "scale", "regressors"}
    names |= table.keys() & Spec.model_fields.keys()
    choices = {name: [table.get(name), None, chosen.get(name)] for name in sorted(names)}
    with suppress(DeseasonError):
        choices["column"] += list(named_files.table_of(desk, entry))[:_MOST_COLUMNS]
    with suppress(DeseasonError):
        data, read = desk.store.estimates.data(anchor), named_files.from_file(desk, entry)[0]
        if data.index.dtype == read.index.dtype and (ratio := (data / read).median()) > 0:
            choices["scale"].append(float(f"{ratio * entry.scale:.6g}"))
    distinct = [list({repr(v): v for v in values}.values()) for values in choices.values()]
    for values in product(*distinct):
        tried = table | dict(zip(choices, values, strict=True))
        yield entry.changed({name: value for name, value in tried.items() if value is not None})


def _hash(entry: Entry, settings: saved_settings.Settings, holds: str) -> str:
    chosen = settings.spec.model_dump_json(exclude_defaults=True, exclude={"horizon"})
    meaning = (entry.provider_id, entry.column, entry.scale, entry.regressors)
    text = repr((chosen, meaning, _HOLDS[holds], settings.epoch))
    return hashlib.sha256(text.encode()).hexdigest()[:16]
