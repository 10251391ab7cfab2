"""Any file that the reader knows, at an address that the catalogue gives."""

import re

from analytics.sources.providers.http import Http
from analytics.sources.providers.query import Query, Reply
from analytics.sources.read import read_series


def fetch(query: Query, http: Http) -> Reply:
    # A base address stands for a mirror, which keeps the paths of the files.
    address = query.url + re.sub(r"^\w+://[^/]*", "", query.id) if query.url else query.id
    data = http.content(address)
    series = read_series(data, query.column, query.timezone, **query.read)
    return Reply(series.dropna(), {"note": " ".join(series.attrs["notes"])}, data[-1:].isdigit())
