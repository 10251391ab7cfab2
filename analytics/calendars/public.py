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
# Each weekend that was in force, after the date from which it was.
Weekends = tuple[tuple[dt.date, tuple[int, ...]], ...]
Labelled = set[tuple[dt.date, str]]
# In days: how far a holiday is ever moved, or made up for.
_FURTHEST_MOVE = 10


@dataclass(frozen=True)
class Listing:
    """Holidays by name and date; `observed` holds the days off that stand in for them."""

    country: str
    actual: Shares
    observed: Shares
    working_weekends: tuple[dt.date, ...]
    weekends: Weekends
    years: range
    has_unused_regions: bool
    estimated: frozenset[dt.date]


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
    estimated: set[dt.date] = set()
    for name, size in regions.items():
        share = size / sum(regions.values())
        proper, entity = _entity(country, name, years, False), _entity(country, name, years)
        own = _as_kept(*(_labelled(each) for each in (proper, entity)))
        estimated |= {day for day, label in proper.items() if "estimated" in label}
        for day, label in sorted(own):
            actual[label][day] += share
        for day in sorted(entity.keys() - {day for day, _ in own}):
            # A day off with no holiday near it is a holiday of its own.
            label = _stood_for(day, entity[day], own)
            (actual if label == SUBSTITUTED else observed)[label][day] += share
    return Listing(
        country,
        {name: dict(days) for name, days in actual.items()},
        {name: dict(days) for name, days in observed.items()},
        tuple(sorted(entity.weekend_workdays)),
        _weekends(entity, first, last),
        range(national.start_year, national.end_year + 1),
        bool(national.subdivisions) and region is None and None in regions,
        frozenset(estimated),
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


def _labelled(entity: Any) -> Labelled:
    return {(day, _plain(label)) for day in entity for label in entity.get_list(day)}


def _as_kept(proper: Labelled, in_force: Labelled) -> Labelled:
    """Each holiday on the day that is taken off. A day that it was moved from is ordinary."""
    kept, days_off = proper & in_force, {day for day, _ in in_force}
    for day, label in proper - in_force:
        moves = [(abs((to - day).days), to) for to, name in in_force - proper if name == label]
        if moves and min(moves)[0] <= _FURTHEST_MOVE:
            kept.add((min(moves)[1], label))
        elif day in days_off:
            kept.add((day, label))
    return kept


def _weekends(entity: Any, first: int, last: int) -> Weekends:
    """A change is dated by the first day that it makes or unmakes a day of rest."""

    def week_from(start: dt.date) -> tuple[int, ...]:
        days = (start + dt.timedelta(step) for step in range(7))
        return tuple(sorted(day.weekday() for day in days if entity.is_weekend(day)))

    found = [(dt.date.min, week_from(dt.date(first, 1, 1)))]
    for year in range(first, last + 1):
        if week_from(dt.date(year + 1, 1, 1)) != found[-1][1]:
            days = (dt.date(year, 1, 1) + dt.timedelta(step) for step in range(373))
            start = next(d for d in days if entity.is_weekend(d) != (d.weekday() in found[-1][1]))
            found.append((start, week_from(start)))
    return tuple(found)


def _stood_for(day: dt.date, label: str, own: Labelled) -> str:
    near = [(name not in label, abs((date - day).days), name) for date, name in own]
    return min((row for row in near if row[1] <= _FURTHEST_MOVE), default=(True, 0, SUBSTITUTED))[2]
