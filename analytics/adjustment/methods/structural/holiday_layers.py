"""The regressors of C for daily data.

Nothing is selected. Terms come in layers, from what all holidays share down to single days, and
each layer is shrunk as a group, so that a rare or new holiday borrows from the others.
"""

from collections.abc import Iterator

import numpy as np

from analytics.calendars.calendar import WIDELY_KEPT, Holiday
from analytics.calendars.days import Days
from analytics.calendars.terms import first_days
from analytics.kernels.compiler import Array

Layer = tuple[str, float, list[Array]]
# Days from 25 December.
CHRISTMAS = range(-8, 17)
# Days from a great festival's first: a broken line with a knot every few days, from three weeks
# before to four after, and single days for its sharp edges. The data say how much of it is used.
_KNOT = 3
_FESTIVAL_WEEKS, _FESTIVAL_DAYS = range(-21, 28, _KNOT), range(-3, 9)
# Easter's effect may run for any number of these days, weekends included. The nearest days have
# layers of their own.
_BEFORE_EASTER, _AFTER_EASTER, _SHORTEST_WINDOW = range(-1, -15, -1), range(1, 8), 4
# From this share of the country on, a day is taken by a holiday, and so is no mere neighbour.
_TAKEN = 0.9


def layers(days: Days, load: Array, strength: dict[Holiday, float]) -> Iterator[Layer]:
    """Each layer's name, a first guess of its variance, and its regressors over `days`.

    `load` is each day's workload. The guesses, for noise of variance 1, only start the learning.
    """
    weekdays = [days.weekday == day for day in range(7)]
    christmas = np.isin(days.from_christmas, CHRISTMAS) & days.calendar.has_christmas
    public = {h: own + days.spread(h.observed) for h, own in days.own.items() if h.role == "public"}
    zero = np.zeros(len(days))
    pooled = sum((strength[h] * own for h, own in public.items()), zero)
    anywhere = sum((strength[h] * own for h, own in public.items() if h.recurs != "weekday"), zero)
    stand_ins = sum((strength[h] * days.spread(h.observed) for h in public), zero)
    ordinary = (1 - days.off) * ~christmas

    yield "holidays", 50, [pooled * load, pooled]
    yield "holidays by weekday", 2, [anywhere * day for day in weekdays] + [stand_ins]
    yield "each holiday", 5, [own * load for own in public.values()]
    yield "each holiday, any day", 1, [own for h, own in public.items() if h.recurs != "weekday"]
    resting = [own for h, own in public.items() if h.recurs == "weekday" and not own @ days.working]
    yield "holidays on the day of rest", 5, resting
    customary = [own for h, own in days.own.items() if h.role == "customary"]
    yield "customary days", 5, customary
    unnamed = (days.named < _TAKEN) * (np.convolve(days.off, np.ones(3), "same") < _TAKEN)
    beside = [days.shifted(own, step) * unnamed for own in customary for step in (-1, 1)]
    yield "next to customary days", 1, beside

    sources = pooled * load
    bridges = [days.bridges(pooled) * ordinary, days.bridges(anywhere) * ordinary]
    yield "bridge days", 5, [*bridges, days.bridges(pooled) * christmas]
    yield "neighbours", 2, [days.shifted(sources, step) * ordinary * load for step in (-1, 1)]
    for name, variance, steps in (("next", 1, (-1, 1)), ("further", 0.2, (-3, -2, 2, 3))):
        around = [days.shifted(pooled * day, step) * ordinary for step in steps for day in weekdays]
        yield f"{name} days by weekday", variance, around
        each = [
            days.shifted(days.spread(h.shares) * (1 if h.recurs == "weekday" else load), step)
            * (ordinary if h.recurs == "weekday" else ordinary * load)
            for h in public
            if _widely_kept(h)
            for step in steps
        ]
        yield f"each holiday's {name} days", variance, each
    yield "weeks around holidays", 0.3, list(_weeks_around(days, load * ordinary))

    for name, first in _festivals(days):
        near = [np.roll(first, step) for step in _FESTIVAL_DAYS]
        tent = np.convolve(first, 1 - np.abs(np.arange(1 - _KNOT, _KNOT)) / _KNOT, "same")
        spans = [np.roll(tent, at) for at in _FESTIVAL_WEEKS]
        yield f"weeks around {name}", 1, spans
        yield f"days around {name}", 1, near

    for sunday in (days.spread(h.shares) for h in days.own if h.is_easter):
        # Easter is kept even on another holiday, and in years in which the law did not know it.
        yield (
            "days of Easter",
            2,
            [np.roll(sunday, step) for step in range(1 - _SHORTEST_WINDOW, 2)],
        )
        for side, reach in (("before", _BEFORE_EASTER), ("after", _AFTER_EASTER)):
            windows = np.cumsum([np.roll(sunday, step) for step in reach], axis=0)
            yield f"days {side} Easter", 0.3, list(windows[_SHORTEST_WINDOW - 1 :])

    if christmas.any():
        dates = [(days.from_christmas == offset).astype(float) for offset in CHRISTMAS]
        spans = [np.maximum(1 - np.abs(days.from_christmas - at) / 3, 0) for at in CHRISTMAS[2::3]]
        yield "Christmas weeks", 10, [span * load for span in spans]
        yield "Christmas dates", 5, [date * load for date in dates]
        yield "Christmas dates, any day", 1, dates
        yield "Christmas weeks by weekday", 1, [span * day for span in spans for day in weekdays]
        yield (
            "Christmas dates by weekday",
            0.5,
            [date * day for date in dates[3:-3] for day in weekdays],
        )

    for holiday, own in days.own.items():
        if holiday.role == "period":
            yield holiday.name, 5, [own * load, own]
        elif holiday.role == "event":
            for step in range(-holiday.before, holiday.after + 1):
                on = days.shifted(own, step) if step else days.rolled(own)
                yield f"{holiday.name} {step:+}", 20, [on]


def _festivals(days: Days) -> Iterator[tuple[str, Array]]:
    """The first days of each lunar festival that the country takes several days off for."""
    for holiday in days.own:
        if holiday.is_festival:
            first = first_days(days.spread(holiday.shares) > WIDELY_KEPT)
            if np.convolve(first, np.ones(7), "same") @ days.off > 1.5 * first.sum():
                yield holiday.name, first


def _widely_kept(holiday: Holiday) -> bool:
    return max(holiday.shares.values()) > WIDELY_KEPT


def _weeks_around(days: Days, scale: Array) -> Iterator[Array]:
    """School holidays and festive weeks move with the moving holidays."""
    for holiday in days.own:
        if (
            holiday.role in ("public", "customary")
            and holiday.recurs != "date"
            and _widely_kept(holiday)
        ):
            on = days.spread(holiday.shares)
            if holiday.role == "public" or holiday.has_weeks:
                for first in (-7, 1, 8):
                    yield sum(np.roll(on, step) for step in range(first, first + 7)) * scale
