"""When a series is open.

A period is *idle* if it has no value, or a zero or a repeated value that stands for none. It is
*closed* if it is idle by a rule: at that time of the week, on that holiday, or at that time of
the year. Any other period without a value is a gap, and any other zero is a real one.
"""

import calendar
import re
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analytics.series.frequency import HABIT, Frequency

Mask = NDArray[np.bool_]
Table = TypeVar("Table", pd.Series, pd.DataFrame)

HOLIDAYS, RECOGNISED = "holidays", "recognised"
WEEKDAYS, MONTHS = tuple(calendar.day_name), tuple(calendar.month_name)[1:]
_HOURS = re.compile(r"(\d\d?)(?::00)? ?(?:-|to) ?(\d\d?)(?::00)?")
# The share of its weeks in which a time must be idle; higher where zeros also come by chance.
_MOSTLY, _ALWAYS = 0.85, 0.99
# The same for the years. Around such a time, the season's start and end may vary.
_MOST_YEARS, _SOME_YEARS = 0.75, 0.3
_FEWEST_CYCLES = 3
# Zeros come by chance if the smallest other values are this few steps of their rounding, or this
# share of the median, as in counts and in solar power.
_FEW_STEPS, _FADING = 4, 0.02
# In open days. Where closures are typed as zeros, so short a run of them is one more.
_SHORT_CLOSURE = 3
_FALSE_ALARMS = 0.02
# A share of the values next to zeros, and of the median.
_SLIGHT = 0.1


@dataclass(frozen=True, eq=False)
class Opening:
    """`closed` covers the periods to come too. `stopped` marks real zeros among closed ones."""

    closed: Mask
    stopped: Mask
    repeated: Mask
    holiday: Mask


def rule_named(text: str) -> str:
    """The usual spelling of a weekday, a month, `holidays`, or hours such as `22-6`."""
    word = text.strip().lower()
    if (hours := _HOURS.fullmatch(word)) and max(first := int(hours[1]), int(hours[2])) <= 24:
        return f"{first}-{int(hours[2])}"
    for name in (*WEEKDAYS, *MONTHS, HOLIDAYS, RECOGNISED):
        if word in (name.lower(), f"{name.lower()}s", name.lower()[:3]):
            return name
    raise ValueError("should list weekdays, months, holidays, or hours such as 22-6; or be none")


def spelt_out(text: str) -> list[str]:
    """A span such as "Nov-Feb" or "Saturday to Monday" as its names; anything else as it is."""
    ends = [name.strip().title()[:3] for name in re.split("-| to ", text)]
    for cycle in (WEEKDAYS, MONTHS):
        short = [name[:3] for name in cycle]
        if len(ends) == 2 and set(ends) <= set(short):
            first, last = map(short.index, ends)
            return list((cycle * 2)[first : first + (last - first) % len(cycle) + 1])
    return [text]


def opening(
    values: pd.Series,
    dates: pd.DatetimeIndex,
    frequency: Frequency,
    holidays: NDArray[np.int_],
    rules: tuple[str, ...],
    repeats: bool = True,
) -> Opening:
    """By these rules, of which `recognised` stands for those that the values show.

    `dates` runs on past the values. `holidays` has a number for each holiday there, and else 0.
    Without `repeats`, a value that repeats the day before counts as any other.
    """
    dates, y = dates.tz_localize(None), values.to_numpy()
    chance_zeros = bool((y == 0).any()) and (
        _zeros_by_chance(y) or (frequency is Frequency.HOURLY and _fades(y))
    )
    repeated = _repeated(y, dates, frequency) & repeats
    closed = _declared(rules, dates, holidays)
    if RECOGNISED in rules:
        # A value that fades to zero, hour by hour, is a measurement.
        zero = (y == 0) & (not chance_zeros or frequency is not Frequency.HOURLY)
        closed |= _recognised(y, zero, repeated, chance_zeros, dates, frequency, holidays)
    past = closed[: len(y)]
    typed_zeros = not chance_zeros and (past & (y == 0)).any()
    return Opening(closed, (y == 0) & ~past & typed_zeros, repeated, holidays > 0)


def habitually_idle(idle: Mask, dates: pd.DatetimeIndex) -> Mask:
    """Where an hour or a day of the week is idle week after week, though the week is not."""
    table, rows, columns = _by_week(idle, dates)
    lasting = _in_a_row(table, HABIT) == 1
    return np.asarray(lasting.reindex(range(rows[-1] + 1), fill_value=False))[rows, columns]


def _recognised(
    y: NDArray[np.float64],
    zero: Mask,
    repeated: Mask,
    chance_zeros: bool,
    dates: pd.DatetimeIndex,
    frequency: Frequency,
    holidays: NDArray[np.int_],
) -> Mask:
    n, sure = len(y), np.isnan(y) | (zero & (not chance_zeros))
    idle, closed = sure | zero | repeated, np.zeros(len(dates), dtype=bool)
    if not idle.any():
        return closed
    # What is yet to come is closed wherever a rule holds.
    ahead = np.ones(len(dates) - n, dtype=bool)
    if "week" in frequency.periods:
        table, _, slots = _by_week(idle, dates[:n])
        least = _ALWAYS if chance_zeros and zero.any() else _MOSTLY
        usual = ((table.mean() >= least) & (table.count() >= _FEWEST_CYCLES)).to_numpy()
        closed[:n] = idle & usual[slots] | habitually_idle(sure | repeated, dates[:n])
        recent, _, _ = _by_week(closed[:n], dates[:n])
        slots = _week_slots(dates[n:])
        closed[n:] = slots.isin(recent.columns[recent.iloc[-HABIT:].mean() > 0.5])
        # In a series that keeps a weekend, one idle holiday is proof enough.
        keeps_weekend = closed.any() or frequency is Frequency.BUSINESS_DAILY
        share, count = _shares(sure | repeated, holidays, ~closed[:n] & (holidays[:n] > 0))
        kept = share >= 0.5 if keeps_weekend else (share >= _MOST_YEARS) & (count >= 2)
        closed |= kept & (holidays > 0) & np.concatenate((sure | repeated, ahead))
    # A month of zeros is closed unless zeros are common in the other months too.
    by_month = pd.Series(zero).groupby(dates.month[:n]).mean()
    months = frequency.per_year <= 12 and by_month[by_month < 1].mean() < _FALSE_ALARMS
    closed |= _yearly(idle if months else sure, closed[:n], dates, frequency)
    # Without a calendar, holidays cannot be told from other days at zero.
    typed = not chance_zeros and (closed[:n] & zero).any()
    if frequency.per_year > 60 and typed and not holidays.any():
        closed[:n] |= _short_runs(zero, closed[:n], 24 if frequency is Frequency.HOURLY else 1)
    # A series that is nearly never open has few values, not opening times.
    return closed & (np.count_nonzero(~closed[:n] & ~np.isnan(y)) > n / 24)


def _yearly(idle: Mask, closed: Mask, dates: pd.DatetimeIndex, frequency: Frequency) -> Mask:
    n, month, day = len(idle), dates.month.to_numpy(), dates.day.to_numpy()
    place = month if frequency.per_year <= 12 else 32 * month + day
    if frequency is Frequency.WEEKLY:
        place = np.minimum((dates.day_of_year.to_numpy() - 1) // 7, 51)
    share, count = _shares(idle, place, ~closed)
    years = pd.Series(dates.year[:n][idle]).groupby(place[:n][idle]).nunique()
    years = years.reindex(place, fill_value=0).to_numpy()
    recurs = (share >= _MOST_YEARS) & (years >= _FEWEST_CYCLES)
    # In a series with many gaps, some date lacks a value in most years by chance.
    elsewhere = idle[~closed & ~recurs[:n]]
    chance = elsewhere.mean() if len(elsewhere) else 0.0
    recurs &= len(set(place)) * np.minimum(count, years + 1) * chance**years < _FALSE_ALARMS
    near = share[:n] >= _SOME_YEARS
    if frequency.per_year > 12:
        month_of_rows = round(frequency.per_year / 12)
        season = pd.Series(recurs[:n] | closed).rolling(month_of_rows, center=True).min() == 1
        # One week a year without a value more often lacks a report than business.
        if frequency is Frequency.WEEKLY and not season.any():
            return np.zeros(len(dates), dtype=bool)
        near |= (season.rolling(2 * month_of_rows, 1, center=True).max() == 1).to_numpy()
    # Only the idle stretches that reach such a time.
    stretch = np.cumsum(~(idle | closed))
    reaching = np.isin(stretch, stretch[idle & recurs[:n]])
    found = idle & reaching & near
    if frequency.per_year > 12:
        return np.concatenate((found, recurs[n:]))
    # A month may also begin or cease to close. The last years then say what is to come.
    year = int(frequency.per_year)
    whole_year = _in_a_row(pd.Series(1.0 * idle), year) == 1
    lasting = pd.Series(1.0 * (idle & ~whole_year)).groupby(place[:n]).transform(_in_a_row) == 1
    if (
        others := idle[~lasting & ~found]
    ).size and n * others.mean() ** _FEWEST_CYCLES < _FALSE_ALARMS:
        found |= lasting.to_numpy()
    recent = pd.Series(found).groupby(place[:n]).agg(lambda month: month.iloc[-2:].all())
    return np.concatenate((found, recent.reindex(place[n:], fill_value=False).to_numpy(bool)))


def _in_a_row(idle: Table, times: int = _FEWEST_CYCLES) -> Table:
    """1 throughout each run of this many ones."""
    return idle.rolling(times).min()[::-1].rolling(times, min_periods=1).max()[::-1]


def _declared(rules: tuple[str, ...], dates: pd.DatetimeIndex, holidays: NDArray[np.int_]) -> Mask:
    closed = np.zeros(len(dates), dtype=bool)
    for rule in rules:
        if rule in WEEKDAYS:
            closed |= dates.day_of_week == WEEKDAYS.index(rule)
        elif rule in MONTHS:
            closed |= dates.month == MONTHS.index(rule) + 1
        elif rule == HOLIDAYS:
            closed |= holidays > 0
        elif rule != RECOGNISED:
            first, stop = map(int, rule.split("-"))
            closed |= (dates.hour.to_numpy() - first) % 24 < (stop - first) % 24
    return closed


def _zeros_by_chance(y: NDArray[np.float64]) -> bool:
    others = y[~np.isnan(y) & (y != 0)]
    if len(levels := np.unique(others)) < 2 or levels[0] < 0:
        return True
    least = np.quantile(others, 0.02)
    return bool(least <= max(_FEW_STEPS * np.diff(levels).min(), _FADING * np.median(others)))


def _fades(y: NDArray[np.float64]) -> bool:
    """Whether the values next to the zeros are often slight, as at dawn."""
    edges = y[(y > 0) & ((np.roll(y, 1) == 0) | (np.roll(y, -1) == 0))]
    return bool(len(edges) and np.quantile(edges, _SLIGHT) < _SLIGHT * np.median(y[y > 0]))


def _repeated(y: NDArray[np.float64], dates: pd.DatetimeIndex, frequency: Frequency) -> Mask:
    """The days that repeat the one before, if that is rare on some weekday and no rounding."""
    same = np.concatenate(([False], (y[1:] == y[:-1]) & (y[1:] != 0)))
    if "week" not in frequency.periods or frequency is Frequency.HOURLY or not same.any():
        return np.zeros(len(y), dtype=bool)
    steps = np.abs(np.diff(y))
    if not len(steps := steps[steps > 0]) or np.median(steps) <= _FEW_STEPS * steps.min():
        return np.zeros(len(y), dtype=bool)
    share, count = _shares(same, dates.day_of_week.to_numpy(), ~np.isnan(y) & (y != 0))
    return same & bool((share[count > 0] < 1 - _MOSTLY).any())


def _shares(
    idle: Mask, groups: NDArray[np.int_], counted: Mask
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """For each period, the idle share of its group's counted periods, and their number."""
    past, size = groups[: len(idle)], groups.max() + 1
    count = np.bincount(past, counted, size).astype(float)
    return (np.bincount(past, idle & counted, size) / np.maximum(count, 1))[groups], count[groups]


def _week_slots(dates: pd.DatetimeIndex) -> pd.Index:
    return 24 * dates.day_of_week + dates.hour


def _by_week(
    idle: Mask, dates: pd.DatetimeIndex
) -> tuple[pd.DataFrame, NDArray[np.int_], NDArray[np.int_]]:
    """A row for each week that is not all idle, and each period's row and column."""
    rows = np.asarray((dates - dates[0].normalize()).days + dates[0].day_of_week) // 7
    slots, columns = np.unique(_week_slots(dates), return_inverse=True)
    table = np.full((rows[-1] + 1, len(slots)), np.nan)
    table[rows, columns] = idle
    return pd.DataFrame(table, columns=slots)[(table == 0).any(axis=1)], rows, columns


def _short_runs(zero: Mask, closed: Mask, per_day: int) -> Mask:
    others = zero & ~closed
    run = np.cumsum(~(zero | closed))
    # One that the data end in may be the start of a long one.
    short = (np.bincount(run, others)[run] <= _SHORT_CLOSURE * per_day) & (run < run[-1])
    return np.asarray(others & short)
