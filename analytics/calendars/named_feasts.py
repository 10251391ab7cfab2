"""Feasts that move, and that people keep also where they are no public holiday."""

import datetime as dt
from functools import lru_cache

from dateutil.easter import EASTER_ORTHODOX, EASTER_WESTERN, easter

_RITES = {"Easter": EASTER_WESTERN, "Orthodox Easter": EASTER_ORTHODOX}
# Singapore keeps the great festivals of three lunar calendars, under these names.
_IN_SINGAPORE = {
    "Chinese New Year": "Chinese New Year",
    "Diwali": "Diwali",
    "Eid al-Fitr": "Eid al-Fitr",
    "Eid al-Adha": "Eid al-Adha",
}
FEASTS = (*_RITES, "Passover", *_IN_SINGAPORE)
# The Hebrew calendar counts 25,920 parts a day. These are its month, and its first new moon with
# the six hours by which a new moon after noon puts the year off.
_PARTS, _MOON, _FIRST_MOON = 25_920, 765_433, 12_084
# The day number of its first day; its year that begins in the autumn of year 0; and the days from
# Passover to its new year.
_CREATION, _YEAR_ZERO, _TO_NEW_YEAR = -1_373_427, 3761, 163


@lru_cache(maxsize=64)
def feast_days(name: str, years: range) -> tuple[dt.date, ...]:
    if name in _RITES:
        return tuple(easter(year, _RITES[name]) for year in years)
    if name == "Passover":
        return tuple(map(_passover, years))
    return tuple(
        day
        for day, names in _singapore(years)
        if any(_IN_SINGAPORE[name] in each and "observed" not in each for each in names)
    )


@lru_cache(maxsize=8)
def _singapore(years: range) -> list[tuple[dt.date, list[str]]]:
    import holidays

    listed = holidays.country_holidays("SG", years=years, observed=False, language="en_US")
    return [(day, listed.get_list(day)) for day in sorted(listed)]


def _passover(year: int) -> dt.date:
    """Its first full day, 15 Nisan."""

    def elapsed(year: int) -> int:
        days = ((235 * year - 234) // 19 * _MOON + _FIRST_MOON) // _PARTS
        # A year never begins on a Sunday, Wednesday or Friday.
        return days + (days % 7 in (2, 4, 6))

    before, days, after = (elapsed(year + _YEAR_ZERO + step) for step in (-1, 0, 1))
    # Nor may it have 356 or 382 days.
    delay = 2 if after - days == 356 else int(days - before == 382)
    return dt.date.fromordinal(_CREATION + days + delay - _TO_NEW_YEAR)
