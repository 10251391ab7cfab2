"""The EIA's API, version 2. Its replies echo the key, so nothing of them is kept but values."""

from typing import Any
from urllib.parse import parse_qsl

import pandas as pd

from analytics.errors import DeseasonError
from analytics.sources.providers.http import Http
from analytics.sources.providers.query import Query, Reply, incomplete, series_of

_PAGE = 5000
_PERIODS = {"hourly": "%Y-%m-%dT%H", "monthly": "%Y-%m", "daily": "%Y-%m-%d", "weekly": "%Y-%m-%d"}


def fetch(query: Query, http: Http) -> Reply:
    if not query.key:
        raise DeseasonError(f"The {http.title} needs a key, which is free. Set EIA_API_KEY.")
    route, _, rest = query.id.partition("?")
    facets = dict(parse_qsl(rest))
    frequency, field = facets.pop("frequency", None), facets.pop("data", "value")
    params: dict[str, Any] = {f"facets[{name}][]": value for name, value in facets.items()}
    params |= {"api_key": query.key, "data[0]": field, "length": _PAGE}
    params |= {"sort[0][column]": "period", "sort[0][direction]": "asc"}
    if frequency:
        params["frequency"] = frequency
    if query.since is not None and frequency in _PERIODS:
        params["start"] = query.since.strftime(_PERIODS[frequency])
    rows: list[dict[str, Any]] = []
    while True:
        page = http.json(f"{query.url}/{route}/data/", params | {"offset": len(rows)})["response"]
        rows += page["data"]
        if len(rows) >= int(page["total"]):
            break
        if not page["data"]:
            raise incomplete(http.title, len(rows), int(page["total"]))
    periods = [str(row["period"]) for row in rows]
    if page["frequency"] == "hourly":
        # A stamp marks the end of its hour.
        dates = pd.to_datetime(periods, format=_PERIODS["hourly"], utc=True) - pd.Timedelta(hours=1)
        dates = dates.tz_convert(query.timezone or "UTC")
    elif page["frequency"] == "quarterly":
        dates = pd.PeriodIndex(periods, freq="Q").to_timestamp()
    else:
        dates = pd.DatetimeIndex(periods)
    first = rows[0] if rows else {}
    about = {"title": first.get("series-description"), "units": first.get(f"{field}-units")}
    return Reply(
        series_of(dates, (row[field] for row in rows)),
        {name: http.without_key(str(text)) for name, text in about.items() if text},
    )
