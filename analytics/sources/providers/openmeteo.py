"""Open-Meteo: temperatures at a place, from its archive and then from its forecasts."""

import datetime as dt

import pandas as pd

from analytics.sources.providers.http import Http
from analytics.sources.providers.query import Place, Query, Reply, series_of

_FIRST, _USUAL_START = dt.date(1940, 1, 1), dt.date(2000, 1, 1)
# The archive lags by about five days. The forecasts reach well back into it.
_ARCHIVE_LAG, _PAST_DAYS, _FORECAST_DAYS = 7, 14, 16
# It counts a request as days / 14 times variables / 10, and as one at least.
_DAYS_A_CALL = 14 * 10
_NOTE = "The last week and the next two are forecasts, and are revised."


def fetch(query: Query, http: Http) -> Reply:
    place, _, hourly = query.id.partition("/")
    step, name = ("hourly", "temperature_2m") if hourly else ("daily", "temperature_2m_mean")
    asked = dict(zip(("latitude", "longitude"), place.split(","), strict=True))
    asked |= {step: name, "timezone": "GMT" if hourly else "auto"}
    end = dt.date.today() - dt.timedelta(_ARCHIVE_LAG)
    start = (query.start or _USUAL_START) if query.since is None else query.since.date()
    start = end - dt.timedelta(60) if query.trial else min(max(start, _FIRST), end)

    def values(address: str, days: int, **span: object) -> pd.Series:
        table = http.json(address, asked | span, weight=max(days / _DAYS_A_CALL, 1))[step]
        dates = pd.DatetimeIndex(table["time"], tz="UTC" if hourly else None)
        return series_of(dates, table[name])

    archive = query.url or "https://archive-api.open-meteo.com"
    past = values(
        f"{archive}/v1/archive", (end - start).days + 1, start_date=str(start), end_date=str(end)
    )
    forecasts = query.url or "https://api.open-meteo.com"
    recent = values(
        f"{forecasts}/v1/forecast",
        _PAST_DAYS + _FORECAST_DAYS,
        past_days=_PAST_DAYS,
        forecast_days=_FORECAST_DAYS,
    )
    return Reply(past.combine_first(recent), {"units": "°C", "note": _NOTE})


def places(query: Query, http: Http) -> list[Place]:
    address = f"{query.url or 'https://geocoding-api.open-meteo.com'}/v1/search"
    # Where nothing is found, the reply has no list at all.
    found = http.json(address, {"name": query.id, "count": 20, "language": "en"}).get("results", [])
    return [
        Place(
            f"{float(each['latitude']):.2f},{float(each['longitude']):.2f}",
            ", ".join(dict.fromkeys(filter(None, map(each.get, ("name", "admin1", "country"))))),
            each.get("country_code", ""),
        )
        for each in found
    ]
