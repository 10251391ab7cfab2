"""Saved settings: every version is kept, and a save must name the version that it builds on."""

import json
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from analytics.adjustment.spec import Spec
from analytics.errors import DeseasonError
from analytics.monitoring.policies import Window
from analytics.workspace.catalogue import Entry
from analytics.workspace.database import Conflict, database, time_text

if TYPE_CHECKING:
    from analytics.workspace.facade import Workspace

Policy = Literal["concurrent", "partial", "current", "controlled"]
POLICIES: tuple[Policy, ...] = ("concurrent", "partial", "current", "controlled")
_COLUMNS = "SELECT version, at, author, note, epoch, body FROM settings WHERE series = ?"


@dataclass(frozen=True)
class Settings:
    """How an indicator is published. Version 0 is what the catalogue says.

    `epoch` changes when the policy starts afresh, and so needs a new estimate to hold on to.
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

    @property
    def forecasts(self) -> bool:
        return self.policy in ("current", "controlled")


def catalogued(entry: Entry) -> Settings:
    windows = tuple(Window(crisis.start, crisis.end) for crisis in entry.crisis)
    return Settings(entry.spec, entry.policy, windows)


def settings_of(workspace: "Workspace", entry: Entry) -> Settings:
    row = database(workspace).row(f"{_COLUMNS} ORDER BY version DESC LIMIT 1", entry.id)
    return _settings(entry, row) if row else catalogued(entry)


def history(workspace: "Workspace", entry: Entry) -> list[Settings]:
    """The latest first, and the catalogue's last."""
    rows = database(workspace).rows(f"{_COLUMNS} ORDER BY version DESC", entry.id)
    return [*(_settings(entry, row) for row in rows), catalogued(entry)]


def save(
    workspace: "Workspace", entry: Entry, seen: int, author: str, note: str, **changes: Any
) -> Settings:
    """Change `spec`, `policy` or `crises` of the version `seen`, if that is still the latest."""
    with database(workspace).writing():
        old = check_version(workspace, entry, seen)
        new = Settings(**{"spec": old.spec, "policy": old.policy, "crises": old.crises, **changes})
        if new.policy not in POLICIES:
            raise DeseasonError(f"There is no policy {new.policy!r}. Use {', '.join(POLICIES)}.")
        if (new.spec, new.policy, new.crises) == (old.spec, old.policy, old.crises):
            raise DeseasonError("These are the published settings already. Change one first.")
        goes_on = new.policy == old.policy or (new.forecasts and old.forecasts)
        epoch = old.epoch if goes_on and new.spec == old.spec else seen + 1
        return _append(workspace, entry, seen + 1, author, note, epoch, _body(new))


def roll_back(workspace: "Workspace", entry: Entry, seen: int, to: int, author: str) -> Settings:
    """Make an earlier version the latest again. The versions between stay in the history."""
    with database(workspace).writing():
        check_version(workspace, entry, seen)
        old = next((each for each in history(workspace, entry) if each.version == to), None)
        if old is None:
            raise DeseasonError(f"There is no version {to} of the settings. Reload the page.")
        note = f"Back to version {to}" if to else "Back to the catalogue's settings"
        body = None if old.from_catalogue else _body(old)
        return _append(workspace, entry, seen + 1, author, note, old.epoch, body)


def check_version(workspace: "Workspace", entry: Entry, seen: int) -> Settings:
    latest = settings_of(workspace, entry)
    if latest.version != seen:
        raise Conflict(
            f"{latest.author or 'Somebody else'} saved other settings while you were working, so "
            "yours were not saved. Look at theirs, then make your change again."
        )
    return latest


def _append(
    workspace: "Workspace",
    entry: Entry,
    version: int,
    author: str,
    note: str,
    epoch: int,
    body: str | None,
) -> Settings:
    row = (version, time_text(), author, note.strip()[:2000], epoch, body)
    with database(workspace).writing() as connection:
        connection.execute("INSERT INTO settings VALUES (?, ?, ?, ?, ?, ?, ?)", (entry.id, *row))
    return _settings(entry, row)


def _body(settings: Settings) -> str:
    crises = [window.to_text() for window in settings.crises]
    return json.dumps(
        {"spec": settings.spec.to_dict(), "policy": settings.policy, "crises": crises}
    )


def _settings(entry: Entry, row: tuple[Any, ...]) -> Settings:
    version, at, author, note, epoch, body = row
    about = (version, epoch, pd.Timestamp(at), author, note)
    if body is None:
        base = catalogued(entry)
        return Settings(base.spec, base.policy, base.crises, *about)
    fields = json.loads(body)
    windows = tuple(map(Window.from_text, fields["crises"]))
    return Settings(Spec.from_dict(fields["spec"]), fields["policy"], windows, *about, False)
