"""Public holidays from the `holidays` package, with the share of a country that has each."""

import datetime as dt
import re
import warnings
from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import holidays

from analytics.calendars.population import POPULATION
from analytics.errors import DeseasonError

SUBSTITUTED = "Substituted day off"
# Most of Bavaria keeps Assumption Day, which the package lists in a category of its own.
_MORE_CATEGORIES = {("DE", "BY"): ("public", "catholic")}
_QUALIFIER = re.compile(r"\s*\((observed|estimated)[^)]*\)")

Shares = dict[str, dict[dt.date, float]]


@dataclass(frozen=True)
class Listing:
    """Holidays by name and date; `observed` holds the days off that stand in for them."""

    country: str
    actual: Shares
    observed: Shares
    working_weekends: tuple[dt.date, ...]
    weekend: tuple[int, ...]
    years: range
    has_unused_regions: bool


def split_code(code: str) -> tuple[str, str | None]:
    """The country and region of a code such as DE or DE-BY, checked."""
    country, _, region = code.partition("-")
    try:
        known = _entity(country, None)
    except (RuntimeError, TypeError, AttributeError):
        raise DeseasonError(
            f"There is no holiday calendar {code!r}. Use a two-letter country code such as DE "
            "or US, a region such as DE-BY, or none."
        ) from None
    return known.country, _region(known, region) if region else None


@lru_cache(maxsize=32)
def listing(code: str, weights: tuple[tuple[str, float], ...], first: int, last: int) -> Listing:
    """The holidays of these years. `weights` replaces the regions' population shares."""
    country, region = split_code(code)
    national = _entity(country, None)
    regions: dict[str | None, float] = {region: 1.0}
    if weights:
        if region or not any(weight for _, weight in weights):
            raise DeseasonError(
                "Region weights need a whole country's calendar and a weight above zero. "
                f"Use the calendar {country} with such weights, or remove them."
            )
        regions = {_region(national, name): weight for name, weight in weights}
    elif region is None and country in POPULATION:
        regions = dict(POPULATION[country].items())

    years = range(max(first, national.start_year), min(last, national.end_year) + 1)
    actual: Shares = defaultdict(lambda: defaultdict(float))
    observed: Shares = defaultdict(lambda: defaultdict(float))
    for name, size in regions.items():
        share = size / sum(regions.values())
        proper, entity = _entity(country, name, years, False), _entity(country, name, years)
        own = {(day, _plain(label)) for day in proper for label in proper.get_list(day)}
        for day, label in sorted(own):
            actual[label][day] += share
        for day in sorted(entity.keys() - proper.keys()):
            observed[_stood_for(day, entity[day], own)][day] += share
    return Listing(
        country,
        {name: dict(days) for name, days in actual.items()},
        {name: dict(days) for name, days in observed.items()},
        tuple(sorted(entity.weekend_workdays)),
        tuple(sorted(entity.weekend)),
        range(national.start_year, national.end_year + 1),
        bool(national.subdivisions) and region is None and None in regions,
    )


def _entity(country: str, region: str | None, years: Any = None, observed: bool = True) -> Any:
    with warnings.catch_warnings():
        # Years that the package lacks are found in its answer, and reported as a note.
        warnings.simplefilter("ignore")
        return holidays.country_holidays(
            country,
            subdiv=region,
            years=years,
            expand=False,
            observed=observed,
            language="en_US",
            categories=_MORE_CATEGORIES.get((country, region or "")),
        )


def _region(entity: Any, name: str) -> str:
    codes = {code.upper(): code for code in entity.subdivisions}
    if name.upper() not in codes:
        choice = f"Its regions are {', '.join(entity.subdivisions)}." if codes else "It has none."
        raise DeseasonError(
            f"The calendar {entity.country} has no region {name!r}. {choice} "
            f"Use {entity.country} alone for the whole country."
        )
    return str(codes[name.upper()])


def _plain(label: str) -> str:
    return SUBSTITUTED if "substituted from" in label else _QUALIFIER.sub("", label)


def _stood_for(day: dt.date, label: str, own: set[tuple[dt.date, str]]) -> str:
    near = [(name not in label, abs((date - day).days), name) for date, name in own]
    return min((row for row in near if row[1] <= 10), default=(True, 0, SUBSTITUTED))[2]
