"""Time zones: checking a name, and finding a country's."""

from functools import cache
from importlib.resources import files
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import pandas as pd

from analytics.errors import DeseasonError

# The zone table lists outlying zones too; these hold nearly all of the population.
_MAIN_ZONES = {
    "AR": "America/Argentina/Buenos_Aires",
    "CL": "America/Santiago",
    "CN": "Asia/Shanghai",
    "CY": "Asia/Nicosia",
    "DE": "Europe/Berlin",
    "EC": "America/Guayaquil",
    "ES": "Europe/Madrid",
    "MY": "Asia/Kuala_Lumpur",
    "NZ": "Pacific/Auckland",
    "PT": "Europe/Lisbon",
    "UA": "Europe/Kyiv",
}


def zone_named(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise DeseasonError(
            f"{name!r} is not a time zone. Use a name such as Europe/Berlin or America/New_York."
        ) from None


@cache
def country_zone(country: str) -> str | None:
    """The one zone that a country lives by, or None where it has several."""
    if country in _MAIN_ZONES:
        return _MAIN_ZONES[country]
    table = files("tzdata.zoneinfo").joinpath("zone.tab").read_text(encoding="utf-8")
    zones = [row.split("\t")[2] for row in table.splitlines() if row.startswith(f"{country}\t")]
    return zones[0] if len(zones) == 1 else None


def clock_changes(zone: str, first_year: int, last_year: int) -> tuple[pd.DatetimeIndex, ...]:
    """The hours of the local clock that are skipped, and those that come twice."""
    utc = pd.date_range(f"{first_year}-01-01", f"{last_year + 1}-01-01", freq="h", tz="UTC")
    local = utc.tz_convert(zone_named(zone)).tz_localize(None).floor("h")
    step = (local[1:] - local[:-1]) / pd.Timedelta(hours=1)
    return local[:-1][step > 1] + pd.Timedelta(hours=1), local[1:][step < 1]
