"""Which datasets of an SDMX service the words of a search mean, the likeliest first."""

import csv
import datetime as dt
import io
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple
from urllib.parse import quote

from analytics.sources.wording import named_in, words_of

_AREAS = ("Euro area", "European Union", "EU")
# No season can be estimated from fewer months.
_FEWEST_MONTHS = 36
# Monthly and quarterly data are out within this time, unless their dataset has been frozen.
_LATEST_MONTHS = 9
# The months in a period, by the letter that Eurostat writes before its number.
_MONTHS = {"": 1, "M": 1, "W": 12 / 53, "Q": 3, "S": 6}


class Flow(NamedTuple):
    """A dataset, with the path of its structure. Only Eurostat's list tells the rest.

    `months` is the length of its history, and `values` the number of all its observations.
    """

    id: str
    name: str
    structure: str
    months: float = _FEWEST_MONTHS
    ended: bool = False
    quarterly: bool = False
    values: int = 0


def eurostat_flows(contents: str) -> Iterator[Flow]:
    """From its table of contents, without the datasets that are yearly or half-yearly."""
    rows = {row["code"]: row for row in csv.DictReader(io.StringIO(contents), delimiter="\t")}
    today = dt.date.today()
    for code, row in rows.items():
        start, end, values = (
            (row.get(n) or "").strip() for n in ("data start", "data end", "values")
        )
        if row["type"] == "folder" or end.isdecimal() or "S" in end:
            continue
        path = (
            f"dataflow/ESTAT/{quote(code, '')}/1.0?references=descendants&detail=referencepartial"
        )
        first, last = _month(start), _month(end)
        yield Flow(
            code,
            row["title"].strip(),
            path,
            last - first + 1 if first and last else _FEWEST_MONTHS,
            0 < last < 12 * today.year + today.month - _LATEST_MONTHS,
            "Q" in end,
            int(values) if values.isdecimal() else 0,
        )


def _month(period: str) -> float:
    """The month in which a period such as 2026-Q3 ends, counted from year 0. Zero if unknown."""
    if not (found := re.match(r"(\d{4})(?:-?([MWQS]?)(\d+))?", period)):
        return 0
    return 12 * int(found[1]) + _MONTHS[found[2] or ""] * int(found[3] or 1)


def in_title(words: list[str], title: str) -> list[str]:
    """Those that the title has in some form: "industrial" is in "Production in industry"."""
    stems = {word: re.sub(r"(?<=\w{5})(i?al|ie|y|ment|ed|ing)$", "", word) for word in words}
    found = named_in(stems.values(), title)
    return [word for word in words if stems[word] in found]


def ranked(words: list[str], flows: list[Flow], countries: Iterable[str]) -> list[Flow]:
    """A place is a code in the main datasets, so it says nothing for a title that has it."""
    names = [set(words_of(name)) for name in (*countries, *_AREAS)]
    places = _places(words, names)
    topic = [word for word in words if word not in places] or words
    hits = {flow: found for flow in flows if (found := in_title(topic, flow.name))}
    counts = {word: sum(word in each for each in hits.values()) for word in topic}

    def order(flow: Flow) -> tuple[float, ...]:
        return (
            flow.months < _FEWEST_MONTHS,
            # A frozen dataset must match by two words more to come before a current one.
            flow.ended - len(hits[flow]),
            flow.ended,
            # A rare word says more than one such as "index".
            min(map(counts.__getitem__, hits[flow])),
            bool(places and _places(words_of(flow.name, None), names) - places),
            flow.quarterly,
            # The main dataset is the largest, since the others are extracts or special cases.
            -flow.values,
            -flow.months,
            len(flow.name),
        )

    return sorted(hits, key=order)


def _places(words: list[str], names: list[set[str]]) -> set[str]:
    """The words that make up the whole name of a country or an area."""
    given = set(words)
    return {word for name in names if name <= given for word in name}
