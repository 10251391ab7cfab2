"""DBnomics, which mirrors many providers."""

from contextlib import suppress
from typing import Any
from urllib.parse import quote

import pandas as pd

from analytics.errors import DeseasonError
from analytics.sources.providers.http import Http, NotFound
from analytics.sources.providers.query import Found, Query, Reply, noted, series_of
from analytics.sources.wording import (
    calendar_only,
    coded_adjusted,
    named_in,
    says_adjusted,
    words_of,
)

_DATASETS, _EACH = 4, 12


def fetch(query: Query, http: Http) -> Reply:
    found = http.json(f"{query.url}/series/{query.id}", {"observations": 1})["series"]["docs"]
    named = [doc for doc in found if doc["series_code"] == query.id.rpartition("/")[2]] or found
    if len(named) != 1:
        raise DeseasonError(f"The id matches {len(named)} series of DBnomics. Make it name one.")
    doc = named[0]
    copied = f"DBnomics copied this series from its publisher on {doc['indexed_at'][:10]}."
    return Reply(
        series_of(pd.DatetimeIndex(doc["period_start_day"]), doc["value"]),
        {"title": str(doc.get("series_name", ""))} | noted(copied, adjusted=_is_adjusted(doc)),
    )


def search(query: Query, http: Http) -> list[Found]:
    """Datasets first. The words that a dataset's name lacks then pick among its series."""
    datasets = http.json(f"{query.url}/search", {"q": query.id, "limit": _DATASETS})
    found = []
    for dataset in datasets["results"]["docs"][:_DATASETS]:
        provider, name = dataset["provider_code"], dataset.get("name") or dataset["code"]
        rest = [word for word in query.id.split() if not named_in(words_of(word), name)]
        asked = {"q": " ".join(rest), "limit": _EACH, "observations": 1}
        path = f"{quote(provider, '')}/{quote(dataset['code'], '@:,')}"
        with suppress(NotFound):
            for doc in http.json(f"{query.url}/series/{path}", asked)["series"]["docs"]:
                periods = doc.get("period") or [""]
                found.append(
                    Found(
                        "dbnomics",
                        f"{provider}/{dataset['code']}/{doc['series_code']}",
                        f"{name}: {doc.get('series_name', doc['series_code'])}",
                        doc.get("@frequency", ""),
                        periods[0],
                        periods[-1],
                        _units(doc),
                        _is_adjusted(doc),
                        f"{provider} through DBnomics, copied {dataset.get('indexed_at', '')[:10]}",
                        calendar_only(doc.get("dimensions", {})),
                    )
                )
    return found


def _units(doc: dict[str, Any]) -> str:
    return next((str(v) for k, v in doc.get("dimensions", {}).items() if "unit" in k.lower()), "")


def _is_adjusted(doc: dict[str, Any]) -> bool | None:
    coded = coded_adjusted(doc.get("dimensions", {}))
    return says_adjusted(doc.get("series_name", "")) if coded is None else coded
