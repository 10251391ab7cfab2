"""The table of providers. Each module has `fetch(query, http) -> Reply`."""

import os
import re
from dataclasses import dataclass, replace
from importlib import import_module

from analytics.errors import DeseasonError
from analytics.sources.providers.query import Query, Reply


@dataclass(frozen=True)
class Provider:
    """`pattern` is what an id may look like, which keeps it from changing the address."""

    title: str
    module: str
    base_url: str
    example: str
    pattern: str
    key_variable: str = ""


_CODE = r"[A-Za-z0-9_][A-Za-z0-9_.@,+$-]*"
_SDMX = rf"{_CODE}[/.][A-Za-z0-9_.+$-]*[A-Za-z0-9_][A-Za-z0-9_.+$-]*"
_FACET = r"[\w-]+=[\w.-]+"

PROVIDERS = {
    "fred": Provider("FRED", "fred", "", "ICNSA", r"\w+", "FRED_API_KEY"),
    "ecb": Provider(
        "European Central Bank",
        "sdmx",
        "https://data-api.ecb.europa.eu/service",
        "EXR.D.USD.EUR.SP00.A",
        _SDMX,
    ),
    "eurostat": Provider(
        "Eurostat",
        "sdmx",
        "https://ec.europa.eu/eurostat/api/dissemination/sdmx/2.1",
        "une_rt_m/M.NSA.TOTAL.PC_ACT.T.DE",
        _SDMX,
    ),
    "bundesbank": Provider(
        "Deutsche Bundesbank",
        "sdmx",
        "https://api.statistiken.bundesbank.de/rest",
        "BBEX3.D.USD.EUR.BB.AC.000",
        _SDMX,
    ),
    "oecd": Provider(
        "OECD",
        "sdmx",
        "https://sdmx.oecd.org/public/rest",
        "OECD.SDD.STES,DSD_STES@DF_CLI/USA.M.LI...AA...H",
        _SDMX,
    ),
    "bis": Provider(
        "Bank for International Settlements",
        "sdmx",
        "https://stats.bis.org/api/v1",
        "WS_CBPOL/M.AU",
        _SDMX,
    ),
    "smard": Provider(
        "Bundesnetzagentur | SMARD.de",
        "smard",
        "https://www.smard.de/app/chart_data",
        "410/DE",
        r"\d+(/[\w-]+)?",
    ),
    "eia": Provider(
        "US Energy Information Administration",
        "eia",
        "https://api.eia.gov/v2",
        "electricity/rto/region-data?frequency=hourly&respondent=PJM&type=D",
        rf"[\w-]+(/[\w-]+)*(\?{_FACET}(&{_FACET})*)?",
        "EIA_API_KEY",
    ),
    "bls": Provider(
        "US Bureau of Labor Statistics",
        "bls",
        "https://api.bls.gov/publicAPI/v2",
        "CUUR0000SA0",
        r"[\w-]+",
        "BLS_API_KEY",
    ),
    "dbnomics": Provider(
        "DBnomics",
        "dbnomics",
        "https://api.db.nomics.world/v22",
        "BIS/cbpol/M.AR",
        rf"{_CODE}/{_CODE}(:[\w-]+)?/{_CODE}",
    ),
}
# Not in the table, which a browser may choose from.
_ANY_FILE = Provider("The file's server", "download", "", "", "")


def checked(name: str, id: str | None) -> Provider:
    """The provider of this name, if the id can be one of its series."""
    if name not in PROVIDERS:
        raise DeseasonError(f"There is no provider {name!r}. Use one of: {', '.join(PROVIDERS)}.")
    provider = PROVIDERS[name]
    if not id or len(id) > 300 or not re.fullmatch(provider.pattern, id, re.ASCII):
        raise DeseasonError(
            f"{(id or '')[:80]!r} is not an id of {provider.title}. "
            f"Write it like {provider.example}."
        )
    return provider


def fetch(query: Query) -> Reply:
    """The series from a provider, or from the file at an address."""
    from analytics.sources.providers.http import Http

    provider = _ANY_FILE if query.provider == "url" else checked(query.provider, query.id)
    title, key = provider.title, os.environ.get(provider.key_variable, "").strip()
    base = os.environ.get(f"DESEASON_{query.provider.upper()}_BASE") or query.url
    query = replace(query, url=(base or provider.base_url).rstrip("/"), key=key)
    with Http(title, key, query.timeout, query.retries) as http:
        try:
            return import_module(f"{__name__}.{provider.module}").fetch(query, http)
        except DeseasonError as error:
            raise DeseasonError(http.without_key(str(error))) from None
        except (KeyError, IndexError, TypeError, ValueError, AttributeError, OverflowError):
            raise DeseasonError(
                f"{title} sent a reply of an unknown form. Check the id, or try again later."
            ) from None
