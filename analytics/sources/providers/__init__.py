"""The table of providers. Each module has `fetch(query, http)`, and some have `search`."""

import os
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from importlib import import_module
from typing import Any
from urllib.parse import urlsplit

from analytics.errors import DeseasonError
from analytics.sources.providers.query import Found, Place, Query, Reply, Unreachable
from analytics.sources.providers.quota import DAY, HOUR, MINUTE, SECOND, Ledger, Quota


@dataclass(frozen=True)
class Provider:
    """`pattern` is what an id may look like, which keeps it from changing the address.

    `keyless_advice` is for a provider that is silent or refuses, where a key may be the cure.
    """

    title: str
    module: str
    base_url: str
    example: str
    pattern: str
    key_variable: str = ""
    quotas: tuple[Quota, ...] = ()
    keyed_quotas: tuple[Quota, ...] = ()
    keyless_advice: str = ""


_CODE = r"[A-Za-z0-9_][A-Za-z0-9_.@,+$-]*"
_SDMX = rf"{_CODE}[/.][A-Za-z0-9_.+$-]*[A-Za-z0-9_][A-Za-z0-9_.+$-]*"
_FACET = r"[\w-]+=[\w.-]+"

PROVIDERS = {
    "fred": Provider(
        "FRED",
        "fred",
        "",
        "ICNSA",
        r"\w+",
        "FRED_API_KEY",
        (Quota(120, MINUTE),),
        (Quota(2, SECOND), Quota(120, MINUTE)),
        "For FRED, a free key in FRED_API_KEY may help.",
    ),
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
        quotas=(Quota(60, HOUR),),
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
        (Quota(25, DAY, " A free key in BLS_API_KEY allows 500."),),
        (Quota(500, DAY),),
    ),
    "dbnomics": Provider(
        "DBnomics",
        "dbnomics",
        "https://api.db.nomics.world/v22",
        "BIS/cbpol/M.AR",
        rf"{_CODE}/{_CODE}(:[\w-]+)?/{_CODE}",
    ),
    "openmeteo": Provider(
        "Open-Meteo",
        "openmeteo",
        "",
        "52.48,-1.9",
        r"-?\d{1,2}(\.\d+)?,-?\d{1,3}(\.\d+)?(/hourly)?",
        quotas=(Quota(600, MINUTE), Quota(5000, HOUR), Quota(10_000, DAY)),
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


def server_of(name: str, id: str) -> str:
    """What messages call the provider, or the server of a file."""
    if name in PROVIDERS:
        return PROVIDERS[name].title
    with suppress(ValueError):
        return urlsplit(id).hostname or _ANY_FILE.title
    return _ANY_FILE.title


def key_of(name: str) -> str:
    return os.environ.get(PROVIDERS.get(name, _ANY_FILE).key_variable, "").strip()


def fetch(query: Query) -> Reply:
    """The series from a provider, or from the file at an address."""
    provider = _ANY_FILE if query.provider == "url" else checked(query.provider, query.id)
    return _asked(provider, query, provider.module, "fetch")


def file_at(query: Query) -> bytes:
    return _asked(_ANY_FILE, query, "download", "content")


def places(query: Query) -> list[Place]:
    """Those of the name in `id`, the largest first."""
    return _asked(PROVIDERS["openmeteo"], query, "openmeteo", "places")


def searchable() -> list[str]:
    """In the order in which their results are listed."""
    names = ["fred", "dbnomics", *(n for n, each in PROVIDERS.items() if each.module == "sdmx")]
    return [name for name in names if name != "fred" or key_of(name)]


def search(query: Query) -> list[Found]:
    """The series that a provider has for the words in `id`."""
    provider = PROVIDERS[query.provider]
    module = "sdmx_search" if provider.module == "sdmx" else provider.module
    found = _asked(provider, query, module, "search")
    return [each for each in found if re.fullmatch(provider.pattern, each.id, re.ASCII)]


def _asked(provider: Provider, query: Query, module: str, function: str) -> Any:
    from analytics.sources.providers.http import Http

    title, key, shared = server_of(query.provider, query.id), key_of(query.provider), query.round
    if shared.unreachable:
        raise shared.unreachable
    base = os.environ.get(f"DESEASON_{query.provider.upper()}_BASE") or query.url
    # A base address is set by whoever runs the server, and may lie anywhere.
    reach = "any" if base else query.reach
    query = replace(query, url=(base or provider.base_url).rstrip("/"), key=key, reach=reach)
    quotas = provider.keyed_quotas if key and provider.keyed_quotas else provider.quotas
    ledger = Ledger(shared.shelf, f"{title} {bool(key)}", title, quotas)
    advice = "" if key else provider.keyless_advice
    with Http(title, query, ledger, provider.key_variable, advice) as http:
        try:
            return getattr(import_module(f"{__name__}.{module}"), function)(query, http)
        except Unreachable as error:
            shared.unreachable = error
            raise
        except DeseasonError as error:
            raise DeseasonError(http.without_key(str(error))) from None
        except (LookupError, TypeError, ValueError, AttributeError, OverflowError, SyntaxError):
            raise DeseasonError(
                f"{title} sent a reply of an unknown form. Check the id, or try again later."
            ) from None
