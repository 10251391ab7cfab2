"""The SDMX 2.1 services of the ECB, Eurostat, the Bundesbank, the OECD and the BIS."""

import csv
import io
import re
from urllib.parse import quote

import pandas as pd

from analytics.errors import DeseasonError
from analytics.sources.providers.http import Http
from analytics.sources.providers.query import Query, Reply
from analytics.sources.read import read_table

_FORMATS = {
    "ecb": "csvdata",
    "eurostat": "SDMX-CSV",
    "bundesbank": "sdmx_csv",
    "oecd": "csvfilewithlabels",
    "bis": "csv",
}


def fetch(query: Query, http: Http) -> Reply:
    # A published key opens with its flow.
    flow, _, key = query.id.partition("/" if "/" in query.id else ".")
    params = {"format": _FORMATS[query.provider]}
    if query.since is not None:
        # A year is a valid start at every frequency.
        params["startPeriod"] = str(query.since.year)
    data = http.content(f"{query.url}/data/{quote(flow, '@,')}/{quote(key, '+')}", params)
    if data.lstrip(b"\xef\xbb\xbf \r\n").startswith(b"<"):
        if re.search(rb'code="413"|<(\w+:)?(queued|asyncResponse)', data):
            raise DeseasonError(
                f"{http.title} finds the request too large, and sent a ticket in place of data. "
                "Narrow the id to one series."
            )
        raise DeseasonError(f"{http.title} sent XML in place of CSV. Check the id, or try later.")
    if len(data.strip().splitlines()) < 2:
        raise DeseasonError(f"{http.title} has no data for this id. Check it.")
    table = read_table(data, query.column, **{"decimal": "point", **query.read})
    if table.frame.shape[1] > 1:
        names = ", ".join(table.frame.columns[:5])
        raise DeseasonError(
            f"The id matches {table.frame.shape[1]} series, such as {names}. "
            "Fill in every dimension, so that it names one."
        )
    series: pd.Series = table.series().dropna()
    return Reply(series, {} if query.column else _described(data), data[-1:].isdigit())


def _described(data: bytes) -> dict[str, str]:
    text = data[:50_000].decode("utf-8-sig", errors="replace")
    separator = ";" if ";" in text.partition("\n")[0] else ","
    row = next(csv.DictReader(io.StringIO(text, newline=None), delimiter=separator))
    names = {
        "title": ("TITLE", "BBK_TITLE", "Measure"),
        "units": ("UNIT", "BBK_UNIT", "Unit of measure", "unit"),
    }
    return {fact: row[name].strip() for fact in names for name in names[fact] if row.get(name)}
