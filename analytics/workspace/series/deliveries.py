"""Delivering data: ask an indicator's source, screen the reply, and record what came of it."""

import hashlib
import json
import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import pandas as pd

from analytics.catalogue.document import file_stamp
from analytics.catalogue.entry import Entry
from analytics.catalogue.kinds import Connection
from analytics.errors import DeseasonError
from analytics.series.frequency import Frequency
from analytics.sources import providers
from analytics.sources.files.timeline import frequency_of
from analytics.sources.providers.query import Query, Reply, Round
from analytics.sources.screening import Suspect, agree, joins_up, merged
from analytics.store.database import Unwritable, now
from analytics.store.vintages import Kind, Pull, Vintages
from analytics.workspace.base.desk import Desk
from analytics.workspace.base.stored import entry_of
from analytics.workspace.series import outages
from analytics.workspace.series.named_files import column_of_file, scaled

# A pull asks again for the days that are often revised, and for all of them now and then.
_REVISED_DAYS = {Frequency.HOURLY: 14, Frequency.DAILY: 90, Frequency.BUSINESS_DAILY: 90}
_REVISED_DAYS |= {Frequency.WEEKLY: 400, Frequency.MONTHLY: 1900, Frequency.QUARTERLY: 1900}
_FULL_EVERY = pd.Timedelta(days=30)


def can_pull(desk: Desk, entry: Entry) -> bool:
    own_file = entry.file is not None and not desk.catalogue.bundled
    return entry.is_observed and (entry.is_remote or own_file)


def origin_of(entry: Entry) -> str:
    """Differs where the catalogue now means another series, and not only another place for it."""
    column = entry.options.column
    meaning = [entry.provider_id, entry.column, column, entry.scale, entry.spec.timezone]
    return hashlib.sha256(json.dumps(meaning).encode()).hexdigest()[:16]


def file_mark(desk: Desk, entry: Entry) -> str:
    """Changes when the entry's own file has to be read again."""
    stamp = file_stamp(desk.catalogue.locate(entry.file or ""))
    return f"{origin_of(entry)} {entry.file} {entry.read} {stamp}"


def current_vintage(desk: Desk, entry: Entry) -> Pull | None:
    vintages = desk.store.vintages
    # Before its first vintage, a file is best known by that one.
    vintage = vintages.vintage(entry.key, desk.then) or (
        vintages.first(entry.key) if desk.then else None
    )
    if not (entry.file or entry.is_remote):
        return vintage
    same = vintage and vintage.origin.partition(" ")[0] in ("", origin_of(entry))
    return vintage if same else None


def pull(
    desk: Desk, entry: Entry, force: bool = False, author: str = "", shared: Round | None = None
) -> Pull:
    """A failure is recorded, and leaves the data as they were. `force` skips the screening."""
    store = desk.store.vintages
    origin = origin_of(entry) if entry.is_remote else file_mark(desk, entry)
    indicator = entry.key.partition("/")[0]
    # The address may hold a key.
    place = hashlib.sha256((entry.url or "").encode()).hexdigest()[:16]
    try:
        vintage = current_vintage(desk, entry)
        old = store.read(entry.key, vintage) if vintage else _sample(desk, entry)
        since = _since(store, entry, old) if vintage and old is not None and not force else None
        reply = ask(desk, entry, since, shared)
        if since is not None and old is not None and not _suffices(old, reply.series):
            since, reply = None, ask(desk, entry, None, shared)
        series = reply.series
        if old is not None and not force:
            series = merged(old, series, reply.open_ended)
            if not entry.is_remote:
                read = _whole_file(series, reply.series)
                # Published history outlasts a file that drops its first rows.
                series = series if desk.store.estimates.last_anchor(indicator) else read
            elif (
                vintage
                and vintage.about.get("from", place) != place
                and not agree(old, reply.series)
            ):
                raise Suspect("The new address gives other values than the old one did.")
    except Unwritable:
        raise
    except DeseasonError as error:
        failure: Kind = "suspect" if isinstance(error, Suspect) else "failed"
        cause = outages.marks(error, server_of(entry))
        return store.fail(entry.key, str(error), failure, origin, cause)
    whole = since is None or reply.series.index[0] <= series.index[0]
    about = (vintage.about if vintage and not whole else {}) | reply.about | {"from": place}
    with store.database.writing():
        if vintage is None and old is not None:
            store.save(entry.key, old, "sample", origin)
        note = "Accepted without the screening" * force
        return deliver(
            desk, entry, series, author, note, "full" if whole else "partial", origin, about
        )


def pull_file(desk: Desk, entry: Entry) -> Pull:
    """A changed file is one delivery, to all the series that follow it."""
    vintages, path = desk.store.vintages, desk.catalogue.locate(entry.file or "")
    with suppress(DeseasonError):
        # Read before other writers are kept waiting.
        column_of_file(desk, entry)
    with desk.store.writing():
        sharing: dict[str, Entry] = {}
        for row in desk.store.definitions.latest().values():
            if row.body.get("file") and desk.catalogue.locate(row.body["file"]) == path:
                whole = entry_of(row)
                columns = map(whole.column_of, vintages.columns(row.key))
                sharing |= {each.key: each for each in (whole, *columns) if row.home != "gone"}
        for each in (sharing | {entry.key: entry}).values():
            last = vintages.last_pull(each.key)
            if last and is_followed(desk, each) and last.origin != file_mark(desk, each):
                pull(desk, each)
        return vintages.last_pull(entry.key) or pull(desk, entry)


def is_followed(desk: Desk, entry: Entry) -> bool:
    """Whether its values come from a file of the office's own."""
    return can_pull(desk, entry) and not entry.is_remote


def _suffices(old: pd.Series, recent: pd.Series) -> bool:
    """Some sources send everything, whatever is asked for."""
    same_clock = (old.index.tz is None) == (recent.index.tz is None)
    return joins_up(old, recent) or (same_clock and recent.index[0] <= old.index[0])


def server_of(entry: Entry) -> str:
    """Empty for a file of one's own."""
    return providers.server_of(*_address(entry)) if entry.is_remote else ""


def _address(entry: Entry) -> tuple[str, str]:
    return "url" if entry.url else entry.provider or "", entry.url or entry.provider_id or ""


def deliver(
    desk: Desk,
    entry: Entry,
    series: pd.Series,
    author: str,
    note: str = "",
    kind: Kind = "full",
    origin: str | None = None,
    about: Mapping[str, str] = {},
) -> Pull:
    """Store the series as it stands now, and record that if it has changed."""
    with desk.store.writing():
        done = desk.store.vintages.save(entry.key, series, kind, origin or origin_of(entry), about)
        if done.added or done.revised:
            what = values_in_words(desk, [done])
            desk.store.record.add(entry.key, author, "data", what, note)
    return done


def values_in_words(desk: Desk, pulls: Sequence[Pull]) -> str:
    gone = sum(desk.store.vintages.withdrawn(each) for each in pulls if each.revised)
    added, revised = sum(each.added for each in pulls), sum(each.revised for each in pulls) - gone
    return f"Values: {added:,} new, {revised:,} revised" + f", {gone:,} withdrawn" * bool(gone)


def follow(desk: Desk, entry: Entry) -> None:
    """From its first vintage on, each change to a file is screened."""
    if is_followed(desk, entry) and not current_vintage(desk, entry):
        last = desk.store.vintages.last_pull(entry.key)
        if not (last and last.origin == file_mark(desk, entry)):
            pull(desk, entry)


def carry_over(desk: Desk, old: Entry, new: Entry) -> None:
    """Keep the vintage in use for a definition that reads the same data in other words."""
    if origin_of(old) != origin_of(new) and (vintage := current_vintage(desk, old)):
        series = desk.store.vintages.read(old.key, vintage)
        deliver(desk, new, series, "", about=vintage.about)


def ask(
    desk: Desk,
    entry: Entry,
    since: pd.Timestamp | None,
    shared: Round | None = None,
    trial: bool = False,
) -> Reply:
    """The values that the source has, in the entry's units."""
    if entry.is_remote:
        options = entry.options
        query = replace(
            query_for(desk, *_address(entry), shared),
            since=since,
            column=options.column or (None if entry.file else entry.column),
            timezone=entry.spec.timezone,
            read=options.read or ({} if entry.file else entry.read),
            start=entry.spec.start,
            trial=trial,
            reach=options.reach,
        )
        reply = providers.fetch(query)
    else:
        reply = _own_file(desk, entry)
    if reply.series.empty:
        raise DeseasonError("The reply holds no values. Check the id, or try again later.")
    return replace(reply, series=scaled(reply.series, entry.scale))


def query_for(desk: Desk, provider: str, id: str, shared: Round | None = None) -> Query:
    connection = desk.catalogue.providers.get(provider, Connection())
    return Query(
        provider,
        id,
        connection.base_url,
        timeout=connection.timeout,
        retries=connection.retries,
        round=shared or Round(shelf=desk.jobs.cache),
    )


def _own_file(desk: Desk, entry: Entry) -> Reply:
    path = desk.catalogue.locate(entry.file or "")
    series, notes = column_of_file(desk, entry)
    with suppress(OSError), path.open("rb") as file:
        file.seek(-1, os.SEEK_END)
        return Reply(series.dropna(), {"note": " ".join(notes)}, file.read().isdigit())
    return Reply(series.dropna())


def _whole_file(with_history: pd.Series, read: pd.Series) -> pd.Series:
    """A server may keep only recent years, but a file of one's own holds the whole series."""
    if len(read) < 0.9 * len(with_history):
        lost = len(with_history) - len(read)
        raise Suspect(f"The new data look cut short: the first {lost:,} values are missing.")
    return read


def _sample(desk: Desk, entry: Entry) -> pd.Series | None:
    return _own_file(desk, entry).series if entry.file and entry.is_remote else None


def _since(store: Vintages, entry: Entry, old: pd.Series) -> pd.Timestamp | None:
    full, frequency = store.last_full(entry.key), frequency_of(old.index)
    if not entry.is_remote or not frequency or not full or now() - full.at > _FULL_EVERY:
        return None
    return old.index[-1] - pd.Timedelta(days=_REVISED_DAYS[frequency])
