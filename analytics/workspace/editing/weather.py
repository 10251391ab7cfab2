"""Choosing an indicator's temperatures: of places, from a file, or of another indicator."""

import datetime as dt
import json
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from analytics.adjustment.response import WithWeather
from analytics.adjustment.result import Adjustment
from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.jobs.jobs import Job
from analytics.series.frequency import Frequency
from analytics.sources import providers
from analytics.sources.providers.query import Place
from analytics.sources.screening import check_temperatures
from analytics.sources.wording import named_in, words_of
from analytics.store.database import series_from_bytes, series_to_bytes
from analytics.workspace.base.desk import Desk
from analytics.workspace.definitions import defining
from analytics.workspace.editing import events
from analytics.workspace.kinds.adjusting import adjusted_kind
from analytics.workspace.series import anchors, deliveries, raw_data, regressors, saved_settings

PROVIDER = "openmeteo"
SOURCE = "Weather data by Open-Meteo.com"
TERMS = "CC BY 4.0. Its free service is for non-commercial use"
_MOST_PLACES, _KEPT_SECONDS, _FIT_SECONDS = 12, 3600, 60
_NUMBER = r"-?\d+(?:\.\d+)?"


@dataclass(frozen=True, eq=False)
class Source:
    """Temperatures with their weight. Without an `id`, saving makes a series of the `table`.

    They are `delivered` if a file brings them for the stored series of that id.
    """

    values: pd.Series
    weight: float = 1.0
    id: str = ""
    table: dict[str, Any] = field(default_factory=dict)
    delivered: bool = False


def fetch_places(desk: Desk, entry: Entry, text: str) -> None:
    """Finds the place of each line, such as `Lyon, France; 2`, and keeps its temperatures."""
    lines = [line for line in text.splitlines() if line.strip()]
    if not 0 < len(lines) <= _MOST_PLACES:
        raise DeseasonError(f"Type a place, or up to {_MOST_PLACES} of them, one on each line.")
    start = adjusted_kind(entry).observations(desk).index[0].date() - dt.timedelta(31)
    hourly, found = adjusted_kind(entry).frequency(desk) is Frequency.HOURLY, []
    for name, weight in map(_weighted, lines):
        place = _place(desk, name, saved_settings.spec_of(desk, entry).calendar[:2])
        id = place.id + "/hourly" * hourly
        query = replace(deliveries.query_for(desk, PROVIDER, id), start=start, retries=1)
        desk.jobs.cache.set(
            f"weather:{id}:{start}", series_to_bytes(providers.fetch(query).series), _KEPT_SECONDS
        )
        table = {"title": f"Temperature in {place.name}", "provider": PROVIDER, "id": id}
        found.append(
            [weight, table | {"start": str(start), "units": "°C", "source": SOURCE, "terms": TERMS}]
        )
    desk.jobs.cache.set(f"places:{entry.key}:{text}", json.dumps(found).encode(), _KEPT_SECONDS)


def fetched_places(desk: Desk, entry: Entry, text: str) -> list[Source]:
    found = json.loads(desk.jobs.cache.get(f"places:{entry.key}:{text}") or "[]")
    kept = [desk.jobs.cache.get(f"weather:{t['id']}:{t['start']}") for _, t in found]
    if not (found and all(kept)):
        raise DeseasonError("Those temperatures are no longer at hand. Fetch them again.")
    return [
        Source(series_from_bytes(data or b""), w, table=t)
        for (w, t), data in zip(found, kept, strict=True)
    ]


def from_file(desk: Desk, entry: Entry, values: pd.Series, table: dict[str, Any]) -> list[Source]:
    """A later file of temperatures that are in use extends those."""
    in_use = dict(saved_settings.settings_of(desk, entry).weather)
    known, values = events.continued(desk, [*in_use], values, table["title"])
    if known is None:
        return [Source(values, table=table)]
    own = Source(values, in_use.get(known.id, 1), known.id, {"title": known.title}, True)
    others = [regressors.series_named(desk, id) for id in in_use if known.id in in_use]
    return [
        own
        if each.id == known.id
        else Source(
            raw_data.observations(desk, each), in_use[each.id], each.id, {"title": each.title}
        )
        for each in others
    ] or [own]


def _weighted(line: str) -> tuple[str, float]:
    name, _, number = line.replace("\t", ";").partition(";")
    try:
        if 0 < (weight := float(number.strip(" %").replace(",", ".") or 1)) < math.inf:
            return name.strip(), weight
    except ValueError:
        pass
    raise DeseasonError(
        f"The weight in {line.strip()[:80]!r} is no number above zero. Write it like Lyon; 2."
    )


def _place(desk: Desk, name: str, country: str) -> Place:
    """One in the indicator's own country comes first, unless the name says where it is."""
    if numbers := re.fullmatch(rf"({_NUMBER}),\s*({_NUMBER})", name):
        return Place(",".join(numbers.groups()), name)
    town, _, region = name.partition(",")
    found = providers.places(replace(deliveries.query_for(desk, PROVIDER, town.strip()), retries=1))
    words = words_of(region)
    fitting = [p for p in found if len(named_in(words, f"{p.name} {p.country}")) == len(words)]
    if not fitting:
        raise DeseasonError(
            f"No place called {name[:80]!r} was found. Try a larger town, or its latitude and "
            "longitude, such as 52.48, -1.9."
        )
    return min(fitting, key=lambda place: place.country != country)


def trial(desk: Desk, entry: Entry, sources: Sequence[Source]) -> Job[Adjustment]:
    """Of a total by the direct route."""
    settings, series = (
        saved_settings.settings_of(desk, entry),
        adjusted_kind(entry).own_series(desk),
    )
    for each in sources:
        check_temperatures(each.values)
    temperature = regressors.weighted([(each.values, each.weight) for each in sources])
    given = WithWeather(regressors.regressors_of(desk, entry, series), temperature)
    spec = adjusted_kind(entry).own_spec(settings.spec)
    return anchors.concurrent_job(desk.jobs, series, spec, given, settings.crises)


def save(desk: Desk, entry: Entry, sources: Sequence[Source], seen: int, author: str) -> None:
    """With no sources the weather is removed. The published figures stay as they are."""
    if sources:
        trial(desk, entry, sources).wait(_FIT_SECONDS)
    with desk.store.writing():
        weights: dict[str, float] = {}
        for each in sources:
            if each.id and each.delivered:
                deliveries.deliver(desk, defining.lookup(desk, each.id), each.values, author)
            id = each.id or _series_for(desk, each, author)
            weights[id] = weights.get(id, 0) + each.weight
        same = saved_settings.check_version(desk, entry, seen).weather == (*weights.items(),)
        if not (same and any(each.delivered for each in sources)):
            saved_settings.save(desk, entry, seen, author, "", weather=(*weights.items(),))


def _series_for(desk: Desk, source: Source, author: str) -> str:
    """Indicators share the temperatures of a place, where those reach back far enough."""
    table = source.table
    for known in defining.added(desk) if "id" in table else ():
        same = (known.provider, known.provider_id) == (PROVIDER, table["id"])
        if same and str(known.spec.start) <= table["start"]:
            return known.id
    table = table | {"group": "Weather", "listed": False}
    return defining.add(desk, table["title"], table, source.values, author=author).id
