"""The EIA's API, version 2. Its replies echo the key, so nothing of them is kept but values."""

from typing import Any
from urllib.parse import parse_qsl

import pandas as pd

from analytics.errors import DeseasonError
from analytics.sources.providers.http import Http
from analytics.sources.providers.query import Query, Reply, incomplete, series_of

_PAGE = 5000
_ZONES = (
    "UTC",
    "America/New_York",
    "America/Chicago",
    "America/Denver",
    "America/Los_Angeles",
    "America/Phoenix",
    "EST",
)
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
    zone = query.timezone
    if query.since is not None and frequency == "local-hourly":
        # The same hours, with a start whose clock is not in doubt.
        frequency, zone = "hourly", zone or str(query.since.tz)
    if query.trial:
        params["sort[0][direction]"] = "desc"
    if frequency:
        params["frequency"] = frequency
    if query.since is not None and frequency in _PERIODS:
        params["start"] = query.since.strftime(_PERIODS[frequency])
    rows: list[dict[str, Any]] = []
    while True:
        page = http.json(f"{query.url}/{route}/data/", params | {"offset": len(rows)})["response"]
        rows += page["data"]
        if query.trial or len(rows) >= int(page["total"]):
            break
        if not page["data"]:
            raise incomplete(http.title, len(rows), int(page["total"]))
    periods = [str(row["period"]) for row in rows]
    if page["frequency"] in ("hourly", "local-hourly"):
        dates = _hours(periods, zone)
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


def _hours(periods: list[str], zone: str | None) -> pd.DatetimeIndex:
    """A stamp marks the end of its hour: in UTC, or with an offset as in 2023-03-20T00-07."""
    clock = pd.to_datetime([period[:13] for period in periods], format=_PERIODS["hourly"])
    offsets = pd.to_timedelta([int(period[13:16] or 0) for period in periods], unit="h")
    ends = (clock - offsets).tz_localize("UTC")
    fits = {name: (ends.tz_convert(name).tz_localize(None) == clock).sum() for name in _ZONES}
    return (ends - pd.Timedelta(hours=1)).tz_convert(zone or max(fits, key=fits.__getitem__))
