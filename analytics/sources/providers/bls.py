"""The API of the US Bureau of Labor Statistics, version 2."""

import datetime as dt
import re
from typing import Any

import pandas as pd

from analytics.errors import DeseasonError
from analytics.sources.providers.http import Http
from analytics.sources.providers.query import Query, Reply, series_of

# Without a key a day allows 25 requests, so a first pull takes three of them.
_YEARS_KEYLESS, _YEARS_KEYED = 30, 120


def fetch(query: Query, http: Http) -> Reply:
    this_year, step = dt.date.today().year, 20 if query.key else 10
    first = this_year + 1 - (_YEARS_KEYED if query.key else _YEARS_KEYLESS)
    first = first if query.since is None else min(query.since.year, this_year)
    rows: list[dict[str, Any]] = []
    about: dict[str, str] = {}
    # Too long a range is cut without a word, so each request stays within the limit.
    for end in range(this_year, first - 1, -step):
        found = _years(query, http, max(end - step + 1, first), end)
        if rows and not found["data"]:
            break
        rows += found["data"]
        if title := found.get("catalog", {}).get("series_title"):
            about["title"] = str(title)
    # M13 and Q05 are annual means, and S01 to S03 halves.
    rows = [row for row in rows if re.fullmatch(r"M(0[1-9]|1[0-2])|Q0[1-4]", row["period"])]
    dates = pd.DatetimeIndex([dt.datetime(int(r["year"]), _month(r["period"]), 1) for r in rows])
    return Reply(series_of(dates, (str(row["value"]).replace(",", "") for row in rows)), about)


def _month(period: str) -> int:
    number = int(period[1:])
    return number if period[0] == "M" else 3 * number - 2


def _years(query: Query, http: Http, start: int, end: int) -> dict[str, Any]:
    body: dict[str, Any] = {"seriesid": [query.id], "startyear": str(start), "endyear": str(end)}
    if query.key:
        body |= {"registrationkey": query.key, "catalog": True}
    reply = http.json(f"{query.url}/timeseries/data/", body=body)
    # Errors arrive with status 200.
    said = http.without_key(" ".join(map(str, reply.get("message", []))))[:200]
    if reply["status"] != "REQUEST_SUCCEEDED" or re.search("does not exist|Invalid Series", said):
        raise DeseasonError(
            f"The {http.title} refused the request: {said.rstrip('.')}. "
            "Check the id and BLS_API_KEY, or try again tomorrow."
        )
    return reply["Results"]["series"][0]
