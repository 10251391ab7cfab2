"""Finding series by words: here at once, and at the providers when somebody asks."""

import base64
import hashlib
import json
import logging
import threading
from collections.abc import Mapping
from dataclasses import astuple, replace
from functools import cache
from pathlib import PurePosixPath
from typing import Any
from urllib.parse import urlsplit

import pandas as pd

from analytics.calendars.countries import countries
from analytics.catalogue.document import Catalogue, bundled_catalogue
from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.sources import providers
from analytics.sources.providers import pages
from analytics.sources.providers.query import Found, Reply, Unreachable
from analytics.sources.providers.year_span import without_years
from analytics.sources.wording import named_in, words_of
from analytics.store.database import series_from_bytes, series_to_bytes
from analytics.workspace.base.desk import Desk
from analytics.workspace.definitions import defining
from analytics.workspace.kinds import publishing
from analytics.workspace.kinds.protocol import kind_of
from analytics.workspace.series import deliveries, raw_data

log = logging.getLogger(__name__)

HERE, BUNDLED = "workspace", "bundled"
# A search that has not ended by then has lost its process.
_SEARCH_SECONDS, _KEPT_SECONDS = 300, 3600
_MOST_HERE = 50
_ALIASES = {"US": "USA America", "GB": "UK Britain British", "DE": "German", "FR": "French"}

# What a provider has found, why it has not, or None while it is searching.
Results = dict[str, list[Found] | DeseasonError | None]


@cache
def _bundled() -> dict[str, Entry]:
    return Catalogue.read(bundled_catalogue()).entries


def offline(desk: Desk, text: str) -> list[Found]:
    """The workspace's indicators, and the live ones of the bundled list that it lacks."""
    words, known = words_of(text), defining.entries(desk)
    here = [e for e in known.values() if e.home != "gone" and e.listed and _fits(words, e)]
    sources = {(e.provider_id or e.url, e.column) for e in known.values() if e.home != "gone"}
    lacking = [
        entry
        for entry in _bundled().values()
        if entry.listed and not desk.catalogue.bundled and _fits(words, entry)
        if (parts := _live_parts(entry))
        and any((e.provider_id or e.url, _live_column(e)) not in sources for e in parts)
    ]
    found = [_described(desk, entry) for entry in here[:_MOST_HERE]]
    return found + [
        Found(BUNDLED, e.id, e.title, e.options.frequency, "", "", e.units, False, e.source)
        for e in lacking
    ]


def _fits(words: list[str], entry: Entry) -> bool:
    code = entry.spec.calendar.partition("-")[0]
    place = [code, countries().get(code, ""), _ALIASES.get(code, "")] if code != "none" else []
    said = [entry.title, entry.description, entry.group, entry.source, entry.id, *place]
    said += [entry.provider_id or "", entry.options.frequency]
    return len(named_in(words, " ".join(said))) == len(words)


def _described(desk: Desk, entry: Entry) -> Found:
    found = Found(HERE, entry.id, entry.title, entry.options.frequency, units=entry.units)
    found = replace(found, source=entry.source, adjusted=False if entry.id in _bundled() else None)
    if entry.is_derived or not publishing.has_data(desk, entry):
        return found
    try:
        dates = publishing.observations(desk, entry).dropna().index
        frequency = str(publishing.frequency(desk, entry))
    except DeseasonError:
        return found
    told = raw_data.adjusted_already(desk, entry)
    first, last = (f"{date:%Y-%m-%d}" for date in dates[[0, -1]])
    return replace(
        found, frequency=frequency, start=first, end=last, adjusted=told or found.adjusted
    )


def _live_parts(entry: Entry) -> list[Entry]:
    """The series to fetch for it, or none if it is only a sample."""
    parts = [_bundled().get(id) for id in kind_of(entry).copied_with() or [entry.id]]
    return [part for part in parts if part] if all(p and p.is_remote for p in parts) else []


def _live_column(entry: Entry) -> str | None:
    return entry.options.column if entry.file else entry.column


def add_bundled(desk: Desk, id: str, author: str = "") -> Entry:
    """Its definition without any sample, and those of a total's parts."""
    if (entry := _bundled().get(id)) is None or not (parts := _live_parts(entry)):
        raise DeseasonError(f"{id!r} is no live series of the bundled list. Search again.")
    with desk.store.writing():
        added = []
        for part in parts:
            table = {k: v for k, v in part.to_table().items() if k not in ("file", "inflation")}
            added.append(
                defining.add(desk, part.id, table | {"column": _live_column(part)}, author=author)
            )
        if entry.is_observed:
            return added[0]
        links = kind_of(entry).relinked([each.id for each in added])
        return defining.add(desk, entry.id, entry.to_table() | links, None, entry.section, author)


def asked_of(text: str) -> tuple[list[str], str]:
    """The providers to search, and for what. A dataset's page means its own provider and code."""
    page = pages.series_at(text) if pages.is_address(text) else None
    return ([page[0]], page[1]) if page else (providers.searchable(), " ".join(text.split())[:200])


def series_at(address: str) -> tuple[str, str] | None:
    """The provider and id of the one series at this address, if it is a provider's page of one."""
    page = pages.series_at(address)
    is_dataset = page and page[0] in ("ecb", "eurostat", "oecd") and not {".", "/"} & {*page[1]}
    return None if is_dataset else page


def start_search(desk: Desk, text: str) -> list[threading.Thread]:
    """Each provider is asked by itself, and its answer is kept for an hour."""
    names, words = asked_of(text)
    if not words_of(words):
        raise DeseasonError(
            "There is nothing to search for. Type a few words, such as retail Spain."
        )
    known, threads = results(desk, text), []
    for name in names:
        if name not in known or isinstance(known[name], DeseasonError):
            desk.jobs.cache.set(_key("search", name, words), b"null", _SEARCH_SECONDS)
            threads.append(threading.Thread(target=_search, args=(desk, name, words), daemon=True))
            threads[-1].start()
    return threads


def _search(desk: Desk, name: str, words: str) -> None:
    outcome: Any
    try:
        query = deliveries.query_for(desk, name, words)
        found = providers.search(replace(query, retries=1, countries=[*countries().values()]))
        outcome = [astuple(each) for each in found if "annual" not in each.frequency]
    except DeseasonError as error:
        outcome = {"error": str(error), "unreachable": isinstance(error, Unreachable)}
    except Exception:
        log.exception("The search of %s stopped.", name)
        outcome = {"error": f"The search of {providers.server_of(name, '')} stopped. Try again."}
    desk.jobs.cache.set(_key("search", name, words), json.dumps(outcome).encode(), _KEPT_SECONDS)


def results(desk: Desk, text: str) -> Results:
    """Of the providers that have been asked for this. Unadjusted series come first."""
    (names, words), found = asked_of(text), Results()
    for name in names:
        if kept := desk.jobs.cache.get(_key("search", name, words)):
            outcome = json.loads(kept)
            if isinstance(outcome, dict):
                kind = Unreachable if outcome.get("unreachable") else DeseasonError
                found[name] = kind(outcome["error"])
            else:
                listed = (Found(*row) for row in outcome or ())
                found[name] = outcome and sorted(listed, key=lambda each: each.rank)
    return found


def fetch_preview(desk: Desk, provider: str, id: str) -> Reply:
    providers.checked(provider, id)
    query = replace(deliveries.query_for(desk, provider, id), trial=True, retries=1)
    if (reply := providers.fetch(query)).series.empty:
        raise DeseasonError("That series has no values. Choose another.")
    kept = [base64.b64encode(series_to_bytes(reply.series)).decode(), reply.about]
    desk.jobs.cache.set(_key("preview", provider, id), json.dumps(kept).encode(), _KEPT_SECONDS)
    return reply


def preview(desk: Desk, provider: str, id: str) -> tuple[pd.Series, Mapping[str, str]] | None:
    """What `fetch_preview` got within the last hour."""
    if not (kept := desk.jobs.cache.get(_key("preview", provider, id))):
        return None
    data, about = json.loads(kept)
    return series_from_bytes(base64.b64decode(data)), about


def download(desk: Desk, address: str, reach: str) -> tuple[str, bytes]:
    """The name and the content of the file at a pasted address."""
    query = replace(deliveries.query_for(desk, "url", address.strip()), reach=reach, retries=1)
    data = providers.file_at(query)
    name = PurePosixPath(urlsplit(without_years(query.id)).path).name
    return name or providers.server_of("url", query.id), data


def address_keys(address: str, reach: str) -> dict[str, Any]:
    """Those of a series that is refreshed from this address."""
    if not pages.is_address(address):
        raise DeseasonError("That is no web address. Paste one that begins with https://.")
    source = providers.server_of("url", address)
    return {"source": source, "url": address.strip(), "options": {"reach": reach}}


def add_address(
    desk: Desk, address: str, reach: str, table: Mapping[str, Any], author: str = ""
) -> Entry:
    keys = address_keys(address, reach)
    body = keys | {**table, "url": keys["url"], "options": keys["options"]}
    with desk.store.writing():
        defining.check_new_address(desk, body)
        return defining.add(desk, body["title"], body, author=author)


def _key(*parts: str) -> str:
    return f"{parts[0]}:{hashlib.sha256(json.dumps(parts).encode()).hexdigest()}"
