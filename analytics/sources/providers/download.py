"""Any file that the reader knows, at an address."""

import re

from analytics.errors import DeseasonError
from analytics.sources.providers.http import Http, WebPage
from analytics.sources.providers.query import Query, Reply, noted
from analytics.sources.read import read_series
from analytics.sources.wording import says_adjusted


def fetch(query: Query, http: Http) -> Reply:
    data = query.round.once(query.id, lambda: http.content(_address(query)))
    series = read_series(data, query.column, query.timezone, **query.read)
    about = noted(*series.attrs["notes"], adjusted=says_adjusted(str(series.name)))
    return Reply(series.dropna(), about, data[-1:].isdigit())


def content(query: Query, http: Http) -> bytes:
    try:
        return http.content(_address(query))
    except WebPage:
        raise DeseasonError(
            "That is a web page, and no file. Copy the address of its download link instead."
        ) from None


def _address(query: Query) -> str:
    # A base address stands for a mirror, which keeps the paths of the files.
    return query.url + re.sub(r"^\w+://[^/]*", "", query.id) if query.url else query.id
