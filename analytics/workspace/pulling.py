"""One pull: ask an entry's source, screen the reply, and record what came of it."""

import hashlib
import json
import os
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import pandas as pd
from pydantic import BaseModel, ConfigDict, Field

from analytics.errors import DeseasonError
from analytics.series.frequency import Frequency
from analytics.sources import providers
from analytics.sources.files.timeline import frequency_of
from analytics.sources.providers.query import Query, Reply
from analytics.sources.read import read_series
from analytics.sources.screening import Suspect, is_rebased, merged
from analytics.workspace.catalogue import Entry, file_stamp, validated
from analytics.workspace.database import database, now
from analytics.workspace.store import Kind, Pull, Store

if TYPE_CHECKING:
    from analytics.workspace.facade import Workspace

# A pull asks again for the days that are often revised, and for all of them now and then.
_REVISED_DAYS = {Frequency.HOURLY: 14, Frequency.DAILY: 90, Frequency.BUSINESS_DAILY: 90}
_REVISED_DAYS |= {Frequency.WEEKLY: 400, Frequency.MONTHLY: 1900, Frequency.QUARTERLY: 1900}
_FULL_EVERY = pd.Timedelta(days=30)


class Connection(BaseModel):
    """A table `[providers.<name>]` of the catalogue."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    base_url: str = ""
    timeout: float = Field(default=30, gt=0, le=3600)
    retries: int = Field(default=3, ge=0, le=10)


class Options(BaseModel):
    """An entry's `options`. Where it also has a file, its own `column` and `read` are for that."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    column: str | None = None
    read: dict[str, Any] = {}
    late_after: float | None = Field(None, gt=0)


def options_of(entry: Entry) -> Options:
    given = entry.options if entry.section == "series" else {}
    return validated(Options, given, f"series.{entry.id}.options")


def store_of(workspace: "Workspace") -> Store:
    return Store(database(workspace))


def is_remote(entry: Entry) -> bool:
    return bool(entry.url or entry.provider not in (None, "file"))


def can_pull(workspace: "Workspace", entry: Entry) -> bool:
    own_file = entry.file is not None and not workspace.catalogue.bundled
    return entry.section == "series" and (is_remote(entry) or own_file)


def origin_of(entry: Entry) -> str:
    """Differs where the catalogue now means another series, and not only another place for it."""
    column = options_of(entry).column
    meaning = [entry.provider_id, entry.column, column, entry.scale, entry.spec.timezone]
    return hashlib.sha256(json.dumps(meaning).encode()).hexdigest()[:16]


def file_mark(workspace: "Workspace", entry: Entry) -> str:
    """Changes when the entry's own file has to be read again."""
    stamp = file_stamp(workspace.catalogue.locate(entry.file or ""))
    return f"{origin_of(entry)} {entry.file} {entry.read} {stamp}"


def current_vintage(workspace: "Workspace", entry: Entry) -> Pull | None:
    vintage = store_of(workspace).vintage(entry.id)
    same = vintage and vintage.origin.partition(" ")[0] in ("", origin_of(entry))
    return vintage if same else None


def pull(workspace: "Workspace", entry: Entry, force: bool = False) -> Pull:
    """A failure is recorded, and leaves the data as they were. `force` skips the screening."""
    store = store_of(workspace)
    origin = origin_of(entry) if is_remote(entry) else file_mark(workspace, entry)
    try:
        vintage = current_vintage(workspace, entry)
        old = store.read(entry.id, vintage) if vintage else _sample(workspace, entry)
        since = _since(store, entry, old) if vintage and old is not None and not force else None
        reply = ask(workspace, entry, since)
        if since is not None and old is not None and is_rebased(old, reply.series):
            since, reply = None, ask(workspace, entry, None)
        series = reply.series
        if old is not None and not force:
            series = merged(old, series, reply.open_ended)
            if not is_remote(entry):
                series = _whole_file(series, reply.series)
    except DeseasonError as error:
        failure: Kind = "suspect" if isinstance(error, Suspect) else "failed"
        return store.fail(entry.id, str(error), failure, origin)
    whole = since is None or reply.series.index[0] <= series.index[0]
    about = (vintage.about if vintage and not whole else {}) | reply.about
    with store.database.writing():
        if vintage is None and old is not None:
            store.save(entry.id, old, "sample", origin)
        return store.save(entry.id, series, "full" if whole else "partial", origin, about)


def ask(workspace: "Workspace", entry: Entry, since: pd.Timestamp | None) -> Reply:
    """The values that the source has, in the entry's units."""
    if is_remote(entry):
        reply = providers.fetch(_query(workspace, entry, since))
    else:
        reply = _own_file(workspace, entry)
    if reply.series.empty:
        raise DeseasonError("The reply holds no values. Check the id, or try again later.")
    if entry.scale == 1:
        return reply
    # Dividing by 1000 gives the float that 9.123 is read as, and multiplying by 0.001 does not.
    scaled = reply.series / (1 / entry.scale) if 0 < entry.scale < 1 else reply.series * entry.scale
    return replace(reply, series=scaled)


def _query(workspace: "Workspace", entry: Entry, since: pd.Timestamp | None) -> Query:
    name = "url" if entry.url else entry.provider or ""
    connection = workspace.catalogue.section("providers", Connection).get(name, Connection())
    options = options_of(entry)
    return Query(
        name,
        entry.url or entry.provider_id or "",
        connection.base_url,
        since,
        options.column or (None if entry.file else entry.column),
        entry.spec.timezone,
        options.read or ({} if entry.file else entry.read),
        connection.timeout,
        connection.retries,
    )


def _own_file(workspace: "Workspace", entry: Entry) -> Reply:
    path = workspace.catalogue.locate(entry.file or "")
    series = read_series(path, entry.column, entry.spec.timezone, **entry.read)
    with suppress(OSError), path.open("rb") as file:
        file.seek(-1, os.SEEK_END)
        return Reply(
            series.dropna(), {"note": " ".join(series.attrs["notes"])}, file.read().isdigit()
        )
    return Reply(series.dropna())


def _whole_file(with_history: pd.Series, read: pd.Series) -> pd.Series:
    """A server may keep only recent years, but a file of one's own holds the whole series."""
    if len(read) < 0.9 * len(with_history):
        lost = len(with_history) - len(read)
        raise Suspect(f"The new data look cut short: the first {lost:,} values are missing.")
    return read


def _sample(workspace: "Workspace", entry: Entry) -> pd.Series | None:
    return _own_file(workspace, entry).series if entry.file and is_remote(entry) else None


def _since(store: Store, entry: Entry, old: pd.Series) -> pd.Timestamp | None:
    full, frequency = store.last_full(entry.id), frequency_of(old.index)
    if not is_remote(entry) or not frequency or not full or now() - full.at > _FULL_EVERY:
        return None
    return old.index[-1] - pd.Timedelta(days=_REVISED_DAYS[frequency])
