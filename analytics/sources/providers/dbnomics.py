"""DBnomics, which mirrors many providers."""

import pandas as pd

from analytics.errors import DeseasonError
from analytics.sources.providers.http import Http
from analytics.sources.providers.query import Query, Reply, series_of


def fetch(query: Query, http: Http) -> Reply:
    found = http.json(f"{query.url}/series/{query.id}", {"observations": 1})["series"]["docs"]
    named = [doc for doc in found if doc["series_code"] == query.id.rpartition("/")[2]] or found
    if len(named) != 1:
        raise DeseasonError(f"The id matches {len(named)} series of DBnomics. Make it name one.")
    doc = named[0]
    copied = f"DBnomics copied this series from its publisher on {doc['indexed_at'][:10]}."
    return Reply(
        series_of(pd.DatetimeIndex(doc["period_start_day"]), doc["value"]),
        {"title": str(doc.get("series_name", "")), "note": copied},
    )
