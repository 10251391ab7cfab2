"""The API of the US Bureau of Labor Statistics, version 2."""

import datetime as dt
import re
from typing import Any

import pandas as pd

from analytics.errors import DeseasonError
from analytics.sources.providers.http import Http
from analytics.sources.providers.query import Query, Reply, noted, series_of

# Without a key a day allows 25 requests, so a first pull takes three of them.
_YEARS_KEYLESS, _YEARS_KEYED = 30, 120
_SERIES_KEYLESS, _SERIES_KEYED = 25, 50


def fetch(query: Query, http: Http) -> Reply:
    this_year, step = dt.date.today().year, 20 if query.key else 10
    first = this_year + 1 - (_YEARS_KEYED if query.key else _YEARS_KEYLESS)
    first = first if query.since is None else min(query.since.year, this_year)
    rows: list[dict[str, Any]] = []
    # The third letter of an id says whether it is seasonally adjusted.
    about = noted(adjusted=True) if query.id[2:3].upper() == "S" else {}
    # Too long a range is cut without a word, so each request stays within the limit.
    for end in range(this_year, first - 1, -step)[: 1 if query.trial else None]:
        found = _years(query, http, end - step + 1, end)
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
    """One request serves all the series of a refresh, as far as it can hold them."""
    size = _SERIES_KEYED if query.key else _SERIES_KEYLESS
    every = list(dict.fromkeys([*query.round.ids, query.id]))
    ids = every[every.index(query.id) // size * size :][:size]
    body: dict[str, Any] = {"seriesid": ids, "startyear": str(start), "endyear": str(end)}
    if query.key:
        body |= {"registrationkey": query.key, "catalog": True}
    address = f"{query.url}/timeseries/data/"
    reply = query.round.once((*ids, start), lambda: http.json(address, body=body))
    # Errors arrive with status 200.
    said = [http.without_key(str(message)) for message in reply.get("message", [])]
    if any("threshold" in message for message in said):
        raise http.ledger.block(_until_midnight(), "by its own count")
    if reply["status"] == "REQUEST_SUCCEEDED":
        own = (m for m in said if len(ids) == 1 or query.id.upper() in re.findall(r"[\w-]+", m))
        if not (said := [m for m in own if re.search("does not exist|Invalid Series", m)]):
            found = reply["Results"]["series"]
            by_id = {each.get("seriesID", "").upper(): each for each in found}
            return found[0] if len(ids) == 1 else by_id[query.id.upper()]
    raise DeseasonError(
        f"The {http.title} refused the request: {' '.join(said)[:200].rstrip('.')}. "
        "Check the id and BLS_API_KEY."
    )


def _until_midnight() -> float:
    """The bureau's day is taken to be that of Washington."""
    now = pd.Timestamp.now("America/New_York")
    return (now.ceil("D") - now).total_seconds()
