"""FRED: its API where there is a key, and otherwise the CSV behind its charts."""

import pandas as pd

from analytics.sources.providers.http import Http
from analytics.sources.providers.query import (
    Found,
    Query,
    Reply,
    incomplete,
    noted,
    series_of,
)
from analytics.sources.read import read_series
from analytics.sources.wording import says_adjusted

_API = "https://api.stlouisfed.org"
_PAGE, _FOUND = 100_000, 50


def fetch(query: Query, http: Http) -> Reply:
    if query.key:
        return _keyed(query, http)
    base = query.url or "https://fred.stlouisfed.org"
    data = http.content(f"{base}/graph/fredgraph.csv", {"id": query.id})
    return Reply(read_series(data, decimal="point").dropna(), open_ended=data[-1:].isdigit())


def _keyed(query: Query, http: Http) -> Reply:
    base = query.url or _API
    common = {"series_id": query.id, "api_key": query.key, "file_type": "json"}
    span = {} if query.since is None else {"observation_start": f"{query.since:%Y-%m-%d}"}
    rows: list[dict[str, str]] = []
    while True:
        paging = {"limit": _PAGE, "offset": len(rows)}
        page = http.json(f"{base}/fred/series/observations", common | span | paging)
        rows += page["observations"]
        if len(rows) >= int(page["count"]):
            break
        if not page["observations"]:
            raise incomplete(http.title, len(rows), int(page["count"]))
    series = series_of(pd.DatetimeIndex([row["date"] for row in rows]), (r["value"] for r in rows))
    if query.since is not None:
        return Reply(series)
    info = http.json(f"{base}/fred/series", common)["seriess"][0]
    about = {"title": str(info["title"]), "units": str(info["units"])}
    if info["seasonal_adjustment_short"] != "NSA":
        about |= noted(adjusted=True)
    return Reply(series, about)


def search(query: Query, http: Http) -> list[Found]:
    asked = {"search_text": query.id, "limit": _FOUND, "order_by": "popularity"}
    asked |= {"sort_order": "desc", "api_key": query.key, "file_type": "json"}
    return [
        Found(
            "fred",
            each["id"],
            each["title"],
            each["frequency"].partition(",")[0].lower(),
            each.get("observation_start", ""),
            each.get("observation_end", ""),
            each.get("units", ""),
            says_adjusted(each.get("seasonal_adjustment", "")),
        )
        for each in http.json(f"{query.url or _API}/fred/series/search", asked)["seriess"]
    ]
