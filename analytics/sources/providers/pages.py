"""The series that the address of a provider's page stands for."""

import re
from urllib.parse import unquote

# The groups make the id. A dataset's page gives its code alone, which a search then takes.
_PAGES = (
    ("fred", r"stlouisfed\.org/(?:series|data)/(\w+)"),
    ("fred", r"stlouisfed\.org/.*[?&](?:series_)?id=(\w+)"),
    ("ecb", r"data\.ecb\.europa\.eu/data/datasets/\w+/(\w+\.[\w.]+)"),
    ("ecb", r"ecb\.europa\.eu/service/data/(\w+)/([\w.]+)"),
    ("ecb", r"data\.ecb\.europa\.eu/data/datasets/(\w+)"),
    ("eurostat", r"europa\.eu/eurostat/.*/sdmx/2\.1/data/(\w+)/([\w.-]+)"),
    ("eurostat", r"europa\.eu/eurostat/databrowser/(?:product/)?(?:view|page)/(\w+?)(?:__|\b)"),
    ("bundesbank", r"bundesbank\.de/.*[?&]tsId=([\w.]+)"),
    ("bundesbank", r"bundesbank\.de/rest/(?:data|download)/(\w+)/([\w.]+)"),
    ("oecd", r"sdmx\.oecd\.org/public/rest/data/([\w.]+,[\w@]+)[^/]*/([\w.]+)"),
    ("oecd", r"data-explorer\.oecd\.org/.*df\[id\]=([\w@]+)"),
    ("bis", r"data\.bis\.org/topics/\w+/BIS,(\w+),[\d.]+/([\w.]+)"),
    ("bis", r"stats\.bis\.org/api/v1/data/(\w+)/([\w.]+)"),
    ("bls", r"bls\.gov/(?:timeseries|dataViewer/view/timeseries)/(\w+)"),
    ("dbnomics", r"db\.nomics\.world/(?:v22/series/)?([^/?#]+)/([^/?#]+)/([^/?#]+)"),
)


def is_address(text: str) -> bool:
    return bool(re.match(r"(?i)https?://\S+$", text.strip()))


def series_at(address: str) -> tuple[str, str] | None:
    """The provider and the id. None for any other address, which may be that of a file."""
    for provider, pattern in _PAGES:
        if found := re.match(r"https?://(?:[\w-]+\.)*" + pattern, unquote(address.strip())):
            return provider, "/".join(found.groups())
    return None
