"""Which day a holiday fell on, where its date is an estimate or follows the moon.

    misfit(s) = Σ over the days around it of (departure(day) - usual(day - s))²

`usual` is the median departure on the same days of the holiday in the other years. A holiday moves
by the s with the least misfit, if that removes most of it, and far more than chance could.
"""

import datetime as dt
from dataclasses import replace

import numpy as np
import pandas as pd

from analytics.adjustment.problem import Problem
from analytics.adjustment.shared.candidates import local_departures, without_weekdays
from analytics.calendars import feasts, moving
from analytics.calendars.calendar import WIDELY_KEPT, Holiday
from analytics.calendars.cycles import month_slots
from analytics.kernels.compiler import Array
from analytics.models.robust import robust_scale
from analytics.series import formats
from analytics.series.frequency import Frequency

# In days: how far the sighting of the moon, or a decree, moves a holiday.
_FURTHEST = 2
# The misfit must fall by this many variances of the noise, and to this share of what it was.
_GAIN, _LEFT = 18.0, 0.5
# Other years must show what is usual.
_FEWEST_YEARS = 3
# A day on which this share of the country has another holiday says nothing.
_TAKEN = 0.5


def as_shown(problem: Problem, notes: list[str]) -> Problem:
    """With its holidays on the days on which the data show them."""
    hourly, calendar = problem.frequency is Frequency.HOURLY, problem.calendar
    if not (problem.by_day or hourly):
        return problem
    last = problem.dates[problem.n - 1].year + 1
    unsure = [h for h in calendar.holidays if h.role == "public" and _is_unsure(h, problem, last)]
    if not unsure:
        return problem
    evidence = _Evidence(problem.daily_means(problem.y, problem.cycles) if hourly else problem)
    # The analyst's word stands.
    settled, said = {change.to for change in problem.spec.holiday_changes}, []
    for holiday in sorted(unsure, key=lambda h: (not h.is_festival, bool(h.follows))):
        own = [h for h in unsure if h.run == holiday.run or _adjoins(h, holiday, last)]
        days = {day for h in own for day, share in h.shares.items() if share > WIDELY_KEPT}
        firsts = {}
        for day in sorted(days & holiday.shares.keys(), key=holiday.shares.__getitem__):
            firsts[frozenset(moving.stretch(days, day))] = day
        years = {day: {*run} for run, day in firsts.items() if evidence.holds(day)}
        open_years = [day for day, run in years.items() if not run & settled]
        for day, steps in evidence.moves(years, own, open_years).items():
            names = {h.name for h in own}
            current = [h for h in calendar.holidays if h.name in names]
            calendar = moving.moved(calendar, current, years[day], steps)
            said.append((day, holiday.run, day + dt.timedelta(steps)))
        settled |= days
    notes += [
        f"The calendar has {name} on {formats.day(pd.Timestamp(day))}, but the data show it on "
        f"{formats.day(pd.Timestamp(to))}. That day is used instead."
        for day, name, to in sorted(said)
    ]
    return replace(problem, calendar=calendar) if said else problem


def _is_unsure(holiday: Holiday, problem: Problem, last: int) -> bool:
    days = [day for day in holiday.shares if day.year <= last]
    if not days or max(map(holiday.shares.__getitem__, days)) <= WIDELY_KEPT:
        return False
    # A day can be an estimate for another holiday that falls on it.
    estimated = len(problem.calendar.estimated.intersection(days)) > len(days) / 2
    return holiday.recurs == "neither" and (estimated or feasts.is_lunar(days))


def _adjoins(holiday: Holiday, other: Holiday, last: int) -> bool:
    return feasts.come_together([d for d in holiday.shares if d.year <= last], other.shares)


class _Evidence:
    """Each calendar day's departure from the days around it, without the cycles."""

    def __init__(self, problem: Problem) -> None:
        self.days, rows = problem.days, problem.days.rows[: problem.n]
        found = pd.Series(local_departures(problem))
        if "month" in problem.cycles:
            slots = month_slots(problem.dates[: problem.n], problem.weekdays)[0]
            found -= found.groupby(slots).transform("median")
        self.departures, self.weekly = np.full((2, len(self.days)), np.nan)
        self.departures[rows] = found
        weekly = problem.y - without_weekdays(problem)
        self.weekly[rows] = weekly - pd.Series(weekly[self.days.working[rows]]).median()
        steps = np.diff(found.dropna())
        self.noise = robust_scale(steps) / np.sqrt(2) if len(steps) else np.inf
        self.first, self.last = (problem.dates[at].date() for at in (0, problem.n - 1))

    def holds(self, day: dt.date) -> bool:
        return self.first <= day <= self.last

    def moves(
        self, years: dict[dt.date, set[dt.date]], own: list[Holiday], free: list[dt.date]
    ) -> dict[dt.date, int]:
        """`years` has all of a festival's days, under the one by which they are lined up."""
        if len(years) < _FEWEST_YEARS or not free:
            return {}
        offsets = [(each - day).days for day, run in years.items() for each in run]
        window = np.arange(min(offsets) - _FURTHEST - 1, max(offsets) + _FURTHEST + 2)
        others = self.days.off - sum(self.days.own[h] for h in own)
        departures = np.where(others < _TAKEN, self.departures, np.nan)
        places = {day: (day - self.days.dates[0].date()).days + window for day in years}
        moves = dict.fromkeys(years, 0)
        # A year that is put right sharpens what is usual for the others.
        for turn, day in enumerate(2 * free):
            if turn == len(free) and not any(moves.values()):
                break
            rows = np.array([places[other] + moves[other] for other in years if other != day])
            table = departures[rows]
            at_work = _medians(np.where(self.days.working[rows], table, np.nan))
            usual = np.nan_to_num(np.where(np.isnan(at_work), _medians(table), at_work))
            usual[:_FURTHEST] = usual[-_FURTHEST:] = 0.0
            spread = np.nansum(self._misfit(departures, rows, usual), axis=1) / len(window)
            misfits = {
                steps: np.nansum(self._misfit(departures, places[day], np.roll(usual, steps)))
                for steps in range(-_FURTHEST, _FURTHEST + 1)
                # Both days must be seen: the one without the effect, and the one with it.
                if np.isfinite(departures[places[day][0] - window[0] + np.array([0, steps])]).all()
                and (not steps or self._has_left(departures, places[day], usual, steps))
            }
            best = min(misfits, key=misfits.__getitem__, default=0)
            chance = _GAIN * max(self.noise**2, float(np.median(spread)))
            # A gain on days that are low anyway is small, and proves nothing.
            needed = max(chance, _LEFT * float(np.max(usual**2)))
            # A festival's days vary in number, so the calendar may fit where the pattern does not.
            listed = np.isin(window, [(each - day).days for each in years[day]])
            flat = listed * usual[np.argmax(np.abs(usual))]
            stays = min(misfits.get(0, 0), np.nansum(self._misfit(departures, places[day], flat)))
            clear = best and misfits[best] < min(stays - needed, _LEFT * stays)
            moves[day] = best if clear else 0
        return {day: steps for day, steps in moves.items() if steps}

    def _has_left(self, departures: Array, rows: np.ndarray, usual: Array, steps: int) -> bool:
        """Whether the days that the effect would leave lack it. Else it just lasts longer."""
        moved = np.roll(usual, steps)
        loss = np.abs(usual) - np.abs(moved)
        gain = self._misfit(departures, rows, usual) - self._misfit(departures, rows, moved)
        left = gain[(loss >= loss.max() / 2) & np.isfinite(gain)]
        return bool(len(left) and left.sum() > -_GAIN * self.noise**2)

    def _misfit(self, departures: Array, rows: np.ndarray, usual: Array) -> Array:
        """A weekday that is low anyway may fall by less, or by as much."""
        sign = np.sign(usual)
        least = sign * np.clip(np.abs(usual) - sign * self.weekly[rows], 0, np.abs(usual))
        seen = departures[rows]
        return np.asarray(
            (seen - np.clip(seen, np.minimum(least, usual), np.maximum(least, usual))) ** 2
        )


def _medians(table: Array) -> Array:
    """Of each column's known values. numpy's own is many times slower on so small a table."""
    ranked, known = np.sort(table, axis=0), np.isfinite(table).sum(axis=0)
    columns = np.arange(table.shape[1])
    return np.asarray((ranked[(known - 1) // 2, columns] + ranked[known // 2, columns]) / 2)
