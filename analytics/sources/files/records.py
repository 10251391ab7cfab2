"""The lists of records in JSON, each as a table with a column for each key."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from analytics.errors import DeseasonError
from analytics.sources.files.cells import Grid, check_cells
from analytics.sources.files.choice import listed

# The keys, in letters alone, by which services tell of more pages, and of the records on all.
_MORE = r"(?:odata)?next(?:page)?(?:link|url|token|cursor|href)?|hasmore|exceededtransferlimit"
_COUNT = r"(?:odata|total)?count|total(?:records|results|rows|items)?"


class _Number(str):
    """A number as it was written. Unlike text, it has no doubt about its decimal mark."""

    __slots__ = ()


def record_tables(text: str, notes: list[str]) -> dict[str, Grid]:
    """The tables by the keys that lead to them, or none if the text is not JSON."""
    if not re.match(r'\s*[{\[]\s*(?:["{\[]|[}\]]\s*$)', text):
        return {}
    try:
        whole = json.loads(text, parse_float=_Number, parse_int=_Number, parse_constant=str)
        parts = dict(_parts(whole, ()))
        lists = {path: part for path, part in parts.items() if _is_records(part)}
        tables = {".".join(path): _grid(records, notes) for path, records in lists.items()}
    except (ValueError, RecursionError):
        raise DeseasonError("The JSON is damaged or cut short. Download it again.") from None
    if not tables:
        raise DeseasonError(
            'The JSON holds no list of records, such as [{"date": "2020-01-31", "value": 1}]. '
            "Ask its source for records, or for CSV."
        )
    first, *others = lists.values()
    inner = (part for record in first for _, part in _flat(record) if _is_records(part))
    if not others and max(map(len, inner), default=0) > len(first):
        raise DeseasonError(
            f"The JSON holds {len(first):,} series, each with records of its own. Ask its source "
            "for one of them."
        )
    _check_whole(parts, max(map(len, lists.values())), notes)
    return tables if len(tables) > 1 else {"": next(iter(tables.values()))}


def _is_records(part: Any) -> bool:
    """A lone object that holds records only wraps them."""
    if not (isinstance(part, list) and part and all(isinstance(each, dict) for each in part)):
        return False
    return len(part) > 1 or not any(_is_records(inner) for _, inner in _parts(part[0], ()))


def _parts(part: Any, path: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Any]]:
    """The lists of records and all that lies around them, each with its keys."""
    if isinstance(part, dict):
        for key, inner in part.items():
            yield from _parts(inner, (*path, key))
    elif isinstance(part, list) and not _is_records(part):
        for place, inner in enumerate(part, start=1):
            if isinstance(inner, dict | list):
                yield from _parts(inner, (*path, str(place)))
    else:
        yield path, part


def _check_whole(parts: dict[tuple[str, ...], Any], records: int, notes: list[str]) -> None:
    """One page of several would pass for a shorter series."""
    said = [(re.sub(r"[^a-z]", "", key.lower()), p) for path, p in parts.items() for key in path]
    counts = [(key, part) for key, part in said if re.fullmatch(_COUNT, key)]
    totals = {key: float(n) for key, n in counts if isinstance(n, str) and n.isdecimal()}
    total = max(totals.values(), default=0)
    # Some services name a next page even after the last record, and some count one page only.
    is_all = total == records and set(totals) != {"count"}
    more = any(re.fullmatch(_MORE, key) and part and part != "0" for key, part in said)
    if more and not is_all:
        raise DeseasonError(
            f"The JSON is one page of several, with {records:,} records. Ask for all of them in "
            "the address, as with a larger page size."
        )
    if total > records:
        notes.append(
            f"The JSON holds {records:,} records, but states a total of {total:,.0f}. If it is one "
            "page of several, ask for all records in the address."
        )


def _flat(record: dict[str, Any], before: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{before}{key}.")
        else:
            yield before + key, value


def _grid(records: list[dict[str, Any]], notes: list[str]) -> Grid:
    rows = [dict(_flat(record)) for record in records]
    nested = {key: None for row in rows for key, value in row.items() if isinstance(value, list)}
    if nested:
        notes.append(f"Keys that hold lists are left out: {listed(list(nested), 5)}.")
    keys = list({key: None for row in rows for key in row if key not in nested})
    check_cells(len(rows) + 1, len(keys))
    cells = [*keys, *(row.get(key) for row in rows for key in keys)]
    # As words, true and false would be labels that split a series in two.
    texts = ["" if c is None else str(int(c) if isinstance(c, bool) else c) for c in cells]
    typed = np.array([isinstance(cell, _Number) for cell in cells], dtype=bool)
    encoded = [text.encode(errors="replace") for text in texts]
    return Grid.of(pa.array(encoded, pa.string()), np.full(len(rows) + 1, len(keys)), typed)
