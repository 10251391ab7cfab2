"""The SDMX 2.1 services of the ECB, Eurostat, the Bundesbank, the OECD and the BIS."""

import csv
import io
import re
from collections.abc import Iterator
from urllib.parse import quote

from analytics.errors import DeseasonError
from analytics.sources.providers.http import Http
from analytics.sources.providers.query import Query, Reply, noted
from analytics.sources.read import read_table
from analytics.sources.wording import calendar_only, coded_adjusted

_FORMATS = {
    "ecb": "csvdata",
    "eurostat": "SDMX-CSV",
    "bundesbank": "sdmx_csv",
    "oecd": "csvfilewithlabels",
    "bis": "csv",
}
_SIZES = {"3": "thousand", "6": "million", "9": "billion"}
_UNKNOWN_WEEK = rb"(?m)^.*\b\d{4}-?W99\b.*\n?"


def fetch(query: Query, http: Http) -> Reply:
    # A published key opens with its flow.
    flow, _, key = query.id.partition("/" if "/" in query.id else ".")
    # A year is a valid start at every frequency.
    span = {} if query.since is None else {"startPeriod": str(query.since.year)}
    data, undated = re.subn(_UNKNOWN_WEEK, b"", table_of(query, http, flow, key, span))
    if len(data.strip().splitlines()) < 2:
        raise DeseasonError(f"{http.title} has no data for this id. Check it.")
    table = read_table(data, query.column, **{"decimal": "point", **query.read})
    if table.frame.shape[1] > 1:
        names = ", ".join(table.frame.columns[:5])
        raise DeseasonError(
            f"The id matches {table.frame.shape[1]} series, such as {names}. "
            "Fill in every dimension, so that it names one."
        )
    first = {} if query.column else next(rows_of(data[:50_000]))
    notes = ["Values whose week is unknown (W99) are left out."] * bool(undated)
    said = noted(*notes, adjusted=coded_adjusted(first), calendar=calendar_only(first))
    about = described(first) | (said if any(said.values()) else {})
    return Reply(table.series().dropna(), about, data[-1:].isdigit())


def table_of(query: Query, http: Http, flow: str, key: str, params: dict[str, str]) -> bytes:
    address = f"{query.url}/data/{quote(flow, '@,')}/{quote(key, '+')}"
    data = http.content(address, {"format": _FORMATS[query.provider]} | params)
    if data.lstrip(b"\xef\xbb\xbf \r\n").startswith(b"<"):
        if re.search(rb'code="413"|<(\w+:)?(queued|asyncResponse)', data):
            raise DeseasonError(
                f"{http.title} finds the request too large, and sent a ticket in place of data. "
                "Narrow the id to one series."
            )
        raise DeseasonError(f"{http.title} sent XML in place of CSV. Check the id, or try later.")
    return data


def rows_of(data: bytes) -> Iterator[dict[str, str]]:
    """By the codes of the columns, without the labels that may follow them."""
    text = data.decode("utf-8-sig", errors="replace")
    separator = ";" if ";" in text.partition("\n")[0] else ","
    rows = csv.reader(io.StringIO(text, newline=None), delimiter=separator)
    head = [name.partition(":")[0] for name in next(rows)]
    return (dict(zip(head, row, strict=False)) for row in rows if row)


def described(row: dict[str, str]) -> dict[str, str]:
    names = {
        "title": ("TITLE", "BBK_TITLE", "Measure"),
        "units": ("UNIT", "BBK_UNIT", "Unit of measure", "unit"),
    }
    about = {fact: row[name].strip() for fact in names for name in names[fact] if row.get(name)}
    size = _SIZES.get(row.get("UNIT_MULT") or row.get("BBK_UNIT_MULT", ""))
    return about | ({"units": f"{size} {about['units']}"} if size and "units" in about else {})
