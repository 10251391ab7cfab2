"""Easter, Ramadan and lunar festivals, found from holidays' dates and not from their names."""

import datetime as dt
from collections import Counter
from collections.abc import Collection, Iterable
from itertools import pairwise

from dateutil.easter import EASTER_ORTHODOX, EASTER_WESTERN, easter

Dates = Collection[dt.date]
# In days from Easter: Carnival to the Sacred Heart.
_EASTER_CYCLE = range(-50, 72)
# A holiday follows a feast if this share of its dates do; a few may have been moved.
_FOLLOWS = 0.6
# The mean Islamic year in days, and the mean time of one Eid al-Fitr as a day number.
_LUNAR_YEAR, _AN_EID = 354.36707, dt.date(2019, 6, 4).toordinal() + 0.5
# In days: how far the sighting of the moon moves a feast from its mean date.
_SIGHTING = 2.0
# In days: the most by which the holidays of one festival lie apart.
_ONE_FESTIVAL = 8


def easter_rite(holidays: Iterable[Dates], last: int) -> int | None:
    """The rite that most holidays up to year `last` follow; None if none does, or on a tie."""
    votes = dict.fromkeys((EASTER_WESTERN, EASTER_ORTHODOX), 0)
    for dates in holidays:
        known = [day for day in dates if day.year <= last]
        matches = {rite: _at_one_distance(known, rite) for rite in votes}
        for rite, count in matches.items():
            if count == max(matches.values()) >= max(_FOLLOWS * len(known), 2):
                votes[rite] += count
    western, orthodox = votes.values()
    return None if western == orthodox else max(votes, key=votes.__getitem__)


def eids(holidays: Iterable[Dates], years: Collection[int], last: int) -> list[dt.date]:
    """The first day of each Eid al-Fitr in these years, if a holiday up to `last` follows it."""
    kept: dict[int, list[dt.date]] = {}
    for dates in holidays:
        near = {day: turn for day in dates if abs(_from_eid(day, turn := _turn(day))) <= _SIGHTING}
        known = [day for day in dates if day.year <= last]
        if sum(day in near for day in known) >= max(_FOLLOWS * len(known), 2):
            for day, turn in near.items():
                kept.setdefault(turn, []).append(day)
    if not kept:
        return []
    turns = range(_turn(dt.date(min(years), 1, 1)), _turn(dt.date(max(years), 12, 31)) + 1)
    # The day that the country keeps, or else the mean one.
    return [
        min(kept[turn], key=lambda day: (max(-_from_eid(day, turn) - 1, 0), day))
        if turn in kept
        else dt.date.fromordinal(round(_AN_EID + turn * _LUNAR_YEAR))
        for turn in turns
    ]


def is_lunar(dates: Dates) -> bool:
    """Whether it comes back after twelve or thirteen moons, as no solar date or weekday does."""
    days = sorted(dates)
    moons = [(b - a).days / (_LUNAR_YEAR / 12) for a, b in pairwise(days) if (b - a).days > 3]
    whole = [m for m in moons if abs(m - round(m)) * _LUNAR_YEAR / 12 <= _SIGHTING + 0.5]
    yearly = any(round(m) in (12, 13) for m in whole)
    return yearly and len(whole) >= _FOLLOWS * len(moons)


def come_together(dates: Dates, others: Dates) -> bool:
    near = sum(any(abs((day - other).days) <= _ONE_FESTIVAL for other in others) for day in dates)
    return near >= _FOLLOWS * len(dates)


def _at_one_distance(dates: Dates, rite: int) -> int:
    distances = Counter((day - easter(day.year, rite)).days for day in dates)
    return max((count for days, count in distances.items() if days in _EASTER_CYCLE), default=0)


def _turn(day: dt.date) -> int:
    return round((day.toordinal() - _AN_EID) / _LUNAR_YEAR)


def _from_eid(day: dt.date, turn: int) -> float:
    return day.toordinal() - _AN_EID - turn * _LUNAR_YEAR
