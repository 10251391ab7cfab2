"""Saved settings: every version is kept, and a save must name the version that it builds on."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, get_args

import pandas as pd

from analytics.adjustment.spec import Spec
from analytics.catalogue.entry import Entry, Policy
from analytics.errors import DeseasonError
from analytics.monitoring.policies import Window
from analytics.store.database import Conflict
from analytics.store.definitions import SavedSettings
from analytics.store.estimates import Holding
from analytics.store.record import trimmed
from analytics.workspace.base.desk import Desk
from analytics.workspace.base.stored import as_defined
from analytics.workspace.series.change_words import sentences

POLICIES: tuple[Policy, ...] = get_args(Policy)


@dataclass(frozen=True)
class Settings:
    """How an indicator is published. Version 0 is what the catalogue says.

    `epoch` changes when the policy starts afresh, and so needs a new estimate to hold on to.
    `route` is that of a total, if an editor has chosen one. `regressors` are ids of series, and
    `weather` has those of temperatures with their weights.
    """

    spec: Spec
    policy: Policy
    crises: tuple[Window, ...]
    version: int = 0
    epoch: int = 0
    at: pd.Timestamp | None = None
    author: str = ""
    note: str = ""
    from_catalogue: bool = True
    route: str | None = None
    regressors: tuple[str, ...] = ()
    weather: tuple[tuple[str, float], ...] = ()

    @property
    def forecasts(self) -> bool:
        return self.policy in ("current", "controlled")

    @property
    def held(self) -> bool:
        return self.policy != "concurrent"

    def holding(self, key: str) -> Holding:
        return Holding(key, "factors" if self.forecasts else "model", self.epoch)

    def table(self) -> dict[str, Any]:
        crises = list(map(str, self.crises))
        own: dict[str, Any] = {"policy": self.policy, "crisis_windows": crises, "route": self.route}
        own |= {"regressors": list(self.regressors), "weather": dict(self.weather)}
        return self.spec.model_dump(mode="json") | own


def catalogued(entry: Entry) -> Settings:
    windows = tuple(Window(crisis.start, crisis.end) for crisis in entry.crisis)
    ids = entry.regressors if isinstance(entry.regressors, tuple) else ()
    places = {entry.weather: 1.0} if isinstance(entry.weather, str) else entry.weather or {}
    return Settings(entry.spec, entry.policy, windows, regressors=ids, weather=(*places.items(),))


def settings_of(desk: Desk, entry: Entry) -> Settings:
    rows = desk.store.definitions.settings(entry.key, desk.settled(entry.key))
    if desk.holders and (step := desk.settled(entry.key)) != desk.then:
        entry = as_defined(desk, entry, step or 0)
    return _settings(entry, rows[0]) if rows else catalogued(entry)


def spec_of(desk: Desk, entry: Entry, overrides: Mapping[str, Any] | None = None) -> Spec:
    """The definition's settings, then the saved ones, then the overrides."""
    spec = settings_of(desk, entry).spec
    if not overrides:
        return spec
    return spec.replace(**{**overrides, "windows": spec.windows | overrides.get("windows", {})})


def route_of(desk: Desk, entry: Entry) -> str:
    """The route by which a total is published."""
    return settings_of(desk, entry).route or entry.makeup.usual_route or "direct"


def choose_route(desk: Desk, entry: Entry, route: str, author: str) -> None:
    if not entry.has_routes or route not in ("direct", "indirect"):
        raise DeseasonError(
            "Only a total or a formula has a route: direct or indirect. Choose one."
        )
    with desk.store.writing():
        if route != route_of(desk, entry):
            save(desk, entry, settings_of(desk, entry).version, author, "", route=route)


def history(desk: Desk, entry: Entry) -> list[Settings]:
    """The latest first, and the catalogue's last."""
    rows = desk.store.definitions.settings(entry.key)
    return [*(_settings(entry, row) for row in rows), catalogued(entry)]


def save(desk: Desk, entry: Entry, seen: int, author: str, note: str, **changes: Any) -> Settings:
    """Change these fields of the version `seen`, if it is the latest."""
    with desk.store.writing():
        old = check_version(desk, entry, seen)
        new = replace(old, **changes)
        if entry.is_derived and (
            not entry.makeup.policies or new != replace(old, policy=new.policy)
        ):
            raise DeseasonError(f"{entry.title} follows its inputs. Change their settings instead.")
        if new.policy not in (known := entry.makeup.policies):
            raise DeseasonError(f"Its policy cannot be {new.policy!r}. Use {', '.join(known)}.")
        if new == old:
            raise DeseasonError("These are the published settings already. Change one first.")
        goes_on = new.policy == old.policy or (new.forecasts and old.forecasts)
        goes_on &= (new.spec, new.regressors) == (old.spec, old.regressors)
        epoch = old.epoch if goes_on else seen + 1
        return _append(desk, entry, seen + 1, author, note, epoch, _body(entry, new))


def roll_back(desk: Desk, entry: Entry, seen: int, to: int, author: str) -> Settings:
    """Make an earlier version the latest again. The versions between stay in the history."""
    with desk.store.writing():
        check_version(desk, entry, seen)
        old = next((each for each in history(desk, entry) if each.version == to), None)
        if old is None:
            raise DeseasonError(f"There is no version {to} of the settings. Reload the page.")
        note = f"Back to version {to}" if to else "Back to the catalogue's settings"
        body = None if old.from_catalogue else _body(entry, old)
        return _append(desk, entry, seen + 1, author, note, old.epoch, body)


def check_version(desk: Desk, entry: Entry, seen: int) -> Settings:
    latest = settings_of(desk, entry)
    if latest.version != seen:
        raise Conflict(
            f"{latest.author or 'Somebody else'} saved other settings while you were working, so "
            "yours were not saved. Look at theirs, then make your change again."
        )
    return latest


def said_of(desk: Desk, old: Settings, new: Settings) -> str:
    """What changed from one to the other, in words."""
    ids = {id for each in (old, new) for id in (*each.regressors, *dict(each.weather))}
    keys = desk.store.definitions.keys() if ids else {}
    rows = {id: desk.store.definitions.latest(None, keys[id])[keys[id]] for id in ids & keys.keys()}
    return sentences(
        old.table(), new.table(), {id: r.body.get("title", id) for id, r in rows.items()}
    )


def _append(
    desk: Desk, entry: Entry, version: int, author: str, note: str, epoch: int, body: str | None
) -> Settings:
    old, row = settings_of(desk, entry), {"author": author, "note": trimmed(note), "body": body}
    desk.store.definitions.save_settings(entry.key, version=version, epoch=epoch, **row)
    new = settings_of(desk, entry)
    what = said_of(desk, old, new) or f"Saved version {version}"
    desk.store.record.add(entry.key, author, "settings", what, note)
    return new


def _body(entry: Entry, settings: Settings) -> str:
    crises = [window.to_text() for window in settings.crises]
    fields = {"policy": settings.policy, "crises": crises, "route": settings.route}
    # Those that are the definition's go on following it.
    for name in ("regressors", "weather"):
        if getattr(settings, name) != getattr(catalogued(entry), name):
            fields[name] = getattr(settings, name)
    return json.dumps({"spec": settings.spec.to_dict(), **fields})


def _settings(entry: Entry, row: SavedSettings) -> Settings:
    version, at, author, note, epoch, body = row
    about: dict[str, Any] = {"version": version, "epoch": epoch, "at": pd.Timestamp(at)}
    base = replace(catalogued(entry), author=author, note=note, **about)
    if body is None:
        return base
    fields = json.loads(body)
    return replace(
        base,
        spec=Spec.from_dict(fields["spec"]),
        policy=fields["policy"],
        crises=tuple(map(Window.from_text, fields["crises"])),
        from_catalogue=False,
        route=fields.get("route"),
        regressors=tuple(fields.get("regressors", base.regressors)),
        weather=tuple(dict(fields.get("weather", base.weather)).items()),
    )
