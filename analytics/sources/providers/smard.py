"""SMARD: German electricity by the hour, in chunks of a week."""

import bisect
import json
from typing import Any

import pandas as pd

from analytics.errors import DeseasonError
from analytics.sources.providers.http import Http, NotFound
from analytics.sources.providers.query import Query, Reply, series_of

# An interrupted pull goes on from the weeks that it has, unless they are older than this.
_KEPT_SECONDS = 86400
# The last weeks still change, and are always asked for.
_OPEN_WEEKS = 3


class _Rebuilt(DeseasonError):
    """A chunk is gone since the index was read."""


def fetch(query: Query, http: Http) -> Reply:
    try:
        points = _points(query, http)
    except _Rebuilt:
        # Chunks are rebuilt now and then, and the index then names others.
        points = _points(query, http)
    hours = pd.to_datetime(list(points), unit="ms", utc=True)
    return Reply(series_of(hours.tz_convert(query.timezone or "Europe/Berlin"), points.values()))


def _points(query: Query, http: Http) -> dict[int, float]:
    """Where chunks overlap, the later one holds."""
    code, _, region = query.id.partition("/")
    region, shelf = region or "DE", query.round.shelf
    folder = f"{query.url}/{code}/{region}"
    index = sorted(map(int, http.json(f"{folder}/index_hour.json")["timestamps"]))
    starts = index[-_OPEN_WEEKS:] if query.trial else index
    if query.since is not None:
        starts = starts[max(bisect.bisect(starts, query.since.timestamp() * 1000) - 1, 0) :]
    points: dict[int, float] = {}
    keys = [f"smard:{code}/{region}/{start}" for start in starts]
    for done, (start, key) in enumerate(zip(starts, keys, strict=True)):
        query.round.progress(done, len(starts))
        if kept := shelf.get(key):
            chunk = json.loads(kept)
        else:
            chunk = _chunk(f"{folder}/{code}_{region}_hour_{start}.json", http)
            if done < len(starts) - _OPEN_WEEKS:
                shelf.set(key, json.dumps(chunk).encode(), _KEPT_SECONDS)
        points |= {stamp: value for stamp, value in chunk if value is not None}
    for key in keys[:-_OPEN_WEEKS]:
        shelf.delete(key)
    return points


def _chunk(address: str, http: Http) -> list[list[Any]]:
    try:
        return http.json(address)["series"]
    except NotFound:
        raise _Rebuilt(f"{http.title} lacks a week that it lists. Try again later.") from None
