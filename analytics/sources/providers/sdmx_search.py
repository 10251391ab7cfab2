"""Finding series in an SDMX service, which has no search by words.

The words pick datasets by their names. Those that are left pick codes of the dimensions. A request
for the first and last value under those codes then shows which series exist.
"""

import hashlib
import zlib
from collections.abc import Iterator
from contextlib import suppress
from urllib.parse import quote
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from analytics.errors import DeseasonError
from analytics.sources.providers import sdmx
from analytics.sources.providers.http import Http, NotFound
from analytics.sources.providers.query import Found, Query
from analytics.sources.providers.sdmx_datasets import Flow, eurostat_flows, in_title, ranked
from analytics.sources.wording import (
    calendar_only,
    coded_adjusted,
    named_in,
    says_adjusted,
    words_of,
)

_FLOWS = {"ecb": "dataflow", "bundesbank": "metadata/dataflow/BBK"}
_FREQUENCIES = {"H": "hourly", "D": "daily", "B": "daily", "W": "weekly", "M": "monthly"}
_FREQUENCIES |= {"Q": "quarterly"}
_TOTALS = ("TOTAL", "_T")
# Each dataset takes two requests, and the OECD allows only sixty an hour.
_DATASETS, _OECD_DATASETS = 3, 1
_MOST_CODES, _MOST_SERIES = 20, 60
# Datasets and their codes seldom change, and their lists have megabytes.
_KEPT_SECONDS = 7 * 86400
_ENDS = {"firstNObservations": "1", "lastNObservations": "1"}

Dimensions = dict[str, dict[str, str]]


def search(query: Query, http: Http) -> list[Found]:
    words, flows = words_of(query.id), list(_flows(query, http))
    named = [flow for flow in flows if query.id.casefold() in flow.id.casefold().split(",")]
    if named:
        words = []
    else:
        named = ranked(words, flows, query.countries)
    found, wanted, refusal = (
        list[Found](),
        _OECD_DATASETS if query.provider == "oecd" else _DATASETS,
        None,
    )
    for flow in named[: 2 * wanted]:
        dimensions = _dimensions(query, http, flow)
        rest = [word for word in words if not in_title([word], flow.name)]
        if wanted and (key := _key(dimensions, rest)):
            wanted -= 1
            try:
                with suppress(NotFound):
                    found += _series(query, http, flow, dimensions, key)
            except DeseasonError as error:
                refusal = error
        if not wanted:
            break
    if refusal and not found:
        raise DeseasonError(
            str(refusal).replace("the id to one series", "the search, as by a country")
        )
    return found


def _flows(query: Query, http: Http) -> Iterator[Flow]:
    if query.provider == "eurostat":
        address = f"{query.url.removesuffix('/sdmx/2.1')}/catalogue/toc/txt?lang=en"
        yield from eurostat_flows(_kept(query, http, address).decode("utf-8-sig", errors="replace"))
        return
    listed = _xml(query, http, _FLOWS.get(query.provider, "dataflow/all/all/latest"))
    folder = "metadata/" * (query.provider == "bundesbank")
    for flow in listed.iterfind(".//{*}Dataflow"):
        if (reference := flow.find("{*}Structure/{*}Ref")) is None:
            continue
        agency, name = (quote(reference.attrib[part], "") for part in ("agencyID", "id"))
        id = f"{flow.attrib['agencyID']}," * (query.provider == "oecd") + flow.attrib["id"]
        yield Flow(id, _name(flow), f"{folder}datastructure/{agency}/{name}?references=children")


def _dimensions(query: Query, http: Http, flow: Flow) -> Dimensions:
    """In the order of the key, each with the names of its codes."""
    structure = _xml(query, http, flow.structure)
    lists = {
        codes.attrib["id"]: {code.attrib["id"]: _name(code) for code in codes.iterfind("{*}Code")}
        for codes in structure.iterfind(".//{*}Codelist")
    }
    found = structure.findall(".//{*}DimensionList/{*}Dimension")
    dimensions = {}
    for each in sorted(found, key=lambda dimension: int(dimension.get("position", 0))):
        reference = each.find(".//{*}Enumeration/{*}Ref")
        dimensions[each.attrib["id"]] = (
            {} if reference is None else lists.get(reference.attrib["id"], {})
        )
    return dimensions


def _key(dimensions: Dimensions, words: list[str]) -> str | None:
    """None if a word fits no code. A word that fits several dimensions takes its closest name."""
    chosen: dict[str, list[str]] = {}
    for word in words:
        fits = [
            (len(label), name, code)
            for name, codes in dimensions.items()
            for code, label in codes.items()
            if code in chosen.get(name, codes) and named_in([word], f"{label} {code}")
        ]
        if not fits:
            return None
        best = min(fits)[1]
        chosen[best] = [code for _, name, code in sorted(fits) if name == best]
    for name, codes in dimensions.items():
        usual = _FREQUENCIES if "FREQ" in name.upper() else _TOTALS
        chosen.setdefault(name, [code for code in usual if code in codes])
        if "FREQ" in name.upper() and codes and not chosen[name]:
            return None
    return ".".join("+".join(chosen[name][:_MOST_CODES]) for name in dimensions) or None


def _series(query: Query, http: Http, flow: Flow, dimensions: Dimensions, key: str) -> list[Found]:
    rows: dict[tuple[str, ...], list[dict[str, str]]] = {}
    for row in sdmx.rows_of(sdmx.table_of(query, http, flow.id, key, _ENDS)):
        rows.setdefault(tuple(row[name].partition(":")[0] for name in dimensions), []).append(row)
    found = []
    for codes, (row, *others) in rows.items():
        coded = dict(zip(dimensions, codes, strict=True))
        labels = {name: dimensions[name].get(code, code) for name, code in coded.items()}
        frequency = next((c for name, c in coded.items() if "FREQ" in name.upper()), "")
        units = next((label for name, label in labels.items() if "UNIT" in name.upper()), "")
        said = [v for k, v in labels.items() if v != units and "FREQ" not in k.upper()]
        about, periods = sdmx.described(row), sorted(r["TIME_PERIOD"] for r in (row, *others))
        title = f"{flow.name}: {', '.join(v for v in said if v != 'Not applicable')}"
        adjusted = coded_adjusted(coded)
        found.append(
            Found(
                query.provider,
                f"{flow.id}/{'.'.join(codes)}",
                title,
                _FREQUENCIES.get(frequency, "annual" if frequency == "A" else ""),
                periods[0] if others else "",
                periods[-1],
                units or about.get("units", ""),
                says_adjusted(title) if adjusted is None else adjusted,
                calendar_adjusted=calendar_only(coded),
            )
        )
    # Those that are kept up come first, then those whose codes have the words, then the plainest.
    words = words_of(query.id)
    found.sort(
        key=lambda f: (f.rank, -len(in_title(words, f.title[len(flow.name) :])), len(f.title))
    )
    return sorted(found, key=lambda f: f.end[:4], reverse=True)[:_MOST_SERIES]


def _name(element: Element) -> str:
    names = element.findall("{*}Name")
    english = (name for name in names if "en" in name.attrib.values())
    return next(((name.text or "").strip() for name in (*english, *names)), element.attrib["id"])


def _xml(query: Query, http: Http, path: str) -> Element:
    data = _kept(query, http, f"{query.url}/{path}")
    # No structure has entities, with which a small file could fill the memory.
    if b"<!DOCTYPE" in data:
        raise ValueError
    return ElementTree.fromstring(data)


def _kept(query: Query, http: Http, address: str) -> bytes:
    key = f"structure:{hashlib.sha256(address.encode()).hexdigest()}"
    if packed := query.round.shelf.get(key):
        return zlib.decompress(packed)
    data = http.content(address)
    # A reply that was cut short must not be kept for a week.
    if data.rstrip().endswith(b"Structure>") or "/toc/" in address:
        query.round.shelf.set(key, zlib.compress(data, 1), _KEPT_SECONDS)
    return data
