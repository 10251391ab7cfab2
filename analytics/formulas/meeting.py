"""Series of unlike frequencies meet at the lowest. Annual ones are interpolated instead."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from analytics.errors import DeseasonError
from analytics.formulas.operand import Operand
from analytics.series import temporal, weeks
from analytics.series.frequency import Frequency
from analytics.series.grid import off_calendar

# Annual figures come out up to two years after the months that they are to divide.
YEARS_AHEAD = 2
_HOWS = {"mean": "average", "sum": "total", "last": "last value"}


def met(operands: Sequence[Operand], notes: list[str]) -> list[Operand]:
    """All on the same dates, which run from the first of any to the last."""
    model = min([o for o in operands if o.frequency] or operands, key=lambda o: o.per_year)
    lowered = [_lowered(o, model, notes) if o.frequency else o for o in operands]
    dates = model.dates
    for each in lowered:
        if each.frequency is model.frequency:
            dates = pd.DatetimeIndex(dates.union(each.dates), freq=None, name="date")
    return [
        o.on(dates) if o.frequency is model.frequency else _interpolated(o, model.on(dates), notes)
        for o in lowered
    ]


def periods_of(operand: Operand, to: Frequency) -> pd.Series:
    """Its value in each complete longer period."""
    assert operand.frequency
    found = temporal.aggregate(
        operand.values,
        operand.frequency,
        to,
        operand.how,
        adjusted=operand.adjusted,
        week_label=operand.week_label,
        closed=operand.closed.to_numpy(),
    )
    return found["value"].where(found["coverage"] == 1)


def check_quarters(operand: Operand) -> None:
    if operand.frequency is Frequency.QUARTERLY and off_calendar(operand.dates):
        raise DeseasonError(
            f"The quarters of {operand.title} are not those of the calendar, so other periods "
            "cannot be matched to them. Date each by the first month of a calendar quarter."
        )


def _lowered(each: Operand, model: Operand, notes: list[str]) -> Operand:
    to = model.frequency
    assert to and each.frequency
    if each.frequency is to:
        return _aligned(each, model, notes)
    check_quarters(model)
    if to is Frequency.WEEKLY:
        # The days are moved so that the model's weeks end on a Sunday, and the sums moved back.
        end = weeks.last_day(model.dates[-1:], model.week_label)[0]
        ahead = pd.Timedelta(days=6 - end.day_of_week)
        values = periods_of(each.dated(_moved(each.dates, ahead)), to)
        values = values.set_axis(values.index - ahead - (end - model.dates[-1]))
    elif each.frequency is Frequency.DAILY and to is Frequency.BUSINESS_DAILY:
        values = each.values
    else:
        values = periods_of(each, Frequency.DAILY if to is Frequency.BUSINESS_DAILY else to)
    if to is Frequency.BUSINESS_DAILY:
        notes.append(f"{each.title} counts only on the business days of {model.title}.")
        values = values[values.index.isin(model.dates)]
    else:
        holidays = each.closed.any() and not each.adjusted
        notes.append(
            f"{each.title} is {each.frequency}, and enters by its {_HOWS[each.how]} in each "
            f"complete {to.unit}."
            + " A few days without a value count as holidays."
            * int(holidays)
        )
    shut = each.closed if each.frequency is Frequency.DAILY and to.per_year > 60 else None
    closed = pd.Series(False if shut is None else shut[values.index], values.index)
    return replace(each, values=values, closed=closed, frequency=to, week_label=model.week_label)


def _moved(dates: pd.DatetimeIndex, by: pd.Timedelta) -> pd.DatetimeIndex:
    """By whole days, which would misplace a change of the clocks."""
    if dates.tz is None or not by:
        return dates + by
    raise DeseasonError(
        "Hours with a time zone can only be matched to weeks from Monday to Sunday. Use the "
        "daily figures instead."
    )


def _aligned(each: Operand, model: Operand, notes: list[str]) -> Operand:
    if (each.dates.tz is None) != (model.dates.tz is None):
        raise DeseasonError(
            f"Only one of {model.title} and {each.title} has a time zone. Give both one."
        )
    if each.dates.tz:
        return each.dated(each.dates.tz_convert(model.dates.tz))
    if each.frequency is Frequency.QUARTERLY and (each.dates[0].month - model.dates[0].month) % 3:
        check_quarters(each)
        check_quarters(model)
    if each.frequency is not Frequency.WEEKLY:
        return each
    own, other = (weeks.last_day(o.dates[-1:], o.week_label)[0] for o in (each, model))
    if apart := ((other - own).days + 3) % 7 - 3:
        notes.append(f"Each week of {each.title} is matched to the nearest of {model.title}.")
    shift = (own - each.dates[-1]) + pd.Timedelta(days=apart) - (other - model.dates[-1])
    return replace(each.dated(each.dates + shift), week_label=model.week_label)


def _interpolated(annual: Operand, model: Operand, notes: list[str]) -> Operand:
    """Straight lines between the middles of the years or, for a stock, their ends."""
    known, clock = annual.values.dropna(), model.dates.tz_localize(None)
    if len(known) < 2:
        raise DeseasonError(f"{annual.title} has fewer than two years. Give it more.")
    within = 1.0 if annual.how == "last" else 0.5
    years, level = known.index.year.to_numpy() + within, known.to_numpy()
    if model.frequency is Frequency.WEEKLY:
        clock = pd.DatetimeIndex(weeks.first_day(clock, model.week_label))
    days = clock.day_of_year - 1 + clock.hour / 24
    share = (clock.month - 1) / 12 if model.per_year <= 12 else days / (365 + clock.is_leap_year)
    at = np.asarray(clock.year + share + within / model.per_year)
    left = np.clip(np.searchsorted(years, at) - 1, 0, len(years) - 2)
    line = level[left] + (at - years[left]) * (np.diff(level) / np.diff(years))[left]
    first, last = known.index[0].year, known.index[-1].year
    values = pd.Series(line / (model.per_year if annual.how == "sum" else 1), model.dates)
    notes.append(
        f"{annual.title} is annual, and is interpolated."
        + f" After {last} it goes on by its last change, for up to {YEARS_AHEAD} years."
        * int(clock[-1].year > last)
    )
    return replace(
        model,
        title=annual.title,
        values=values.where((clock.year >= first) & (clock.year <= last + YEARS_AHEAD)),
        closed=pd.Series(False, model.dates),
        how=annual.how,
    )
