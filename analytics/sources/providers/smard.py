"""SMARD: German electricity by the hour, in chunks of a week."""

import bisect

import pandas as pd

from analytics.sources.providers.http import Http
from analytics.sources.providers.query import Query, Reply, series_of


def fetch(query: Query, http: Http) -> Reply:
    code, _, region = query.id.partition("/")
    region = region or "DE"
    folder = f"{query.url}/{code}/{region}"
    starts = sorted(map(int, http.json(f"{folder}/index_hour.json")["timestamps"]))
    if query.since is not None:
        starts = starts[max(bisect.bisect(starts, query.since.timestamp() * 1000) - 1, 0) :]
    points = [
        point
        for start in starts
        for point in http.json(f"{folder}/{code}_{region}_hour_{start}.json")["series"]
    ]
    hours = pd.to_datetime([stamp for stamp, _ in points], unit="ms", utc=True)
    local = hours.tz_convert(query.timezone or "Europe/Berlin")
    return Reply(series_of(local, (value for _, value in points)))
