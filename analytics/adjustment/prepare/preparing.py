"""From a series and a Spec to the Problem that a method sees, and the Frame to put it back in."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analytics.adjustment.limits import check_size
from analytics.adjustment.prepare import inputs
from analytics.adjustment.prepare.clock import Clock, folded_hours, local_zone
from analytics.adjustment.prepare.restating import gridded
from analytics.adjustment.prepare.wild import wild_values
from analytics.adjustment.problem import Problem
from analytics.adjustment.spec import Spec
from analytics.calendars.calendar import Calendar
from analytics.calendars.days import Days
from analytics.calendars.term import Term
from analytics.errors import DeseasonError, hint
from analytics.kernels.compiler import Array
from analytics.models.stl import interpolated
from analytics.series.closing_note import closing_note
from analytics.series.frequency import Frequency
from analytics.series.grid import extend
from analytics.series.opening import HOLIDAYS, MONTHS, RECOGNISED, WEEKDAYS, Opening, opening
from analytics.series.zones import zone_named

_FEWEST_VALUES = 12
# A day that this share of the country has off can close a national series.
_CLOSING_SHARE = 0.3

Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Frame:
    """The series as given, and how the problem was made from it.

    Attributes:
        stamps: The series' own index, with the horizon.
        rows: The place of each stamp among the problem's dates.
        closed: The stamps at which the series is closed, or is expected to be.
        stray: Values on a weekday that is otherwise closed. They borrow the row before.
        stopped: Real zeros that were kept from the model.
        folded: Hours that a clock change emptied or doubled.
        wild: Values that were kept from the model.
        scale: What the values were divided by.
        weather: Its effect on each stamp, on the model's scale, if temperatures are given.
    """

    frequency: Frequency
    stamps: pd.DatetimeIndex
    original: Array
    rows: NDArray[np.int_]
    closed: Mask
    stray: Mask
    stopped: Mask
    folded: Mask
    wild: Mask
    notes: list[str]
    scale: float = 1.0
    weather: Array | None = None

    @property
    def modelled(self) -> Array:
        """The values that say how the series behaves, and elsewhere NaN."""
        return np.where(self.closed[: len(self.original)] | self.stopped, np.nan, self.original)


def prepare(
    series: pd.Series, spec: Spec, regressors: pd.DataFrame | None
) -> tuple[Problem, Frame]:
    if spec.timezone:
        zone_named(spec.timezone)
    inputs.check_weeks(series)
    grid = gridded(series, spec)
    values, frequency, notes, n = grid.values, grid.frequency, list(grid.notes), len(grid.values)
    _check_count(values.count(), "")
    check_size(n, frequency, spec, len(getattr(regressors, "columns", ())))
    stamps = extend(pd.DatetimeIndex(values.index), frequency, spec.horizon)
    calendar = inputs.calendar_for(spec, stamps, n)
    notes += calendar.notes

    folded = np.zeros(n, dtype=bool)
    if frequency is Frequency.HOURLY:
        if spec.timezone is None:
            zone, said = local_zone(stamps, calendar.country)
            # Naming the zone of stamps that have none would move them.
            spec, notes = spec.replace(timezone=zone if stamps.tz else None), notes + said
            stamps = stamps.tz_convert(zone) if stamps.tz and zone else stamps
        else:
            zone = spec.timezone
        folded = folded_hours(values, zone)
    unfolded = values.mask(folded, values.shift(2) + 1) if folded.any() else values
    opened = _opening(unfolded, stamps, frequency, calendar, spec)
    if opened.closed[:n].any():
        spec = spec.replace(closed=spec.closed or RECOGNISED)
        notes.append(closing_note(values.to_numpy(), opened, stamps, frequency))
    closed, folded = opened.closed, folded & ~opened.closed[:n]
    stopped = opened.stopped & (spec.transform != "none")
    usable = np.where(closed[:n] | stopped | folded, np.nan, values.to_numpy())
    _check_count(int(np.isfinite(usable).sum()), " when it is open")
    clock = Clock.of(stamps, ~np.isnan(usable), frequency)

    needed = np.concatenate((~np.isnan(usable), ~closed[n:]))
    user = []
    for name, column in inputs.aligned_regressors(regressors, stamps, needed, frequency).items():
        column = interpolated(clock.gather(column, len(clock.dates)))
        past = column[: clock.observed]
        unit = float(np.ptp(past)) or 1.0
        user.append(Term(name, (column - np.median(past)) / unit, "regressor", unit=unit))
    y = clock.gather(usable, clock.observed)
    # A day that the model has and the series does not is closed too.
    absent = np.isnan(clock.gather(np.where(closed[:n], np.nan, 1.0), clock.observed))
    shut = absent if closed[:n].any() or frequency is Frequency.BUSINESS_DAILY else None
    problem = Problem(clock.dates, y, clock.frequency, spec, calendar, tuple(user), shut)
    wild = wild_values(problem)
    stray = ~clock.exact[:n] & ~closed[:n] & values.notna().to_numpy() & ~stopped
    marked = wild[np.minimum(clock.rows[:n], clock.observed - 1)] & ~np.isnan(usable) & ~stray
    original = values.to_numpy()
    frame = Frame(
        frequency,
        stamps,
        original,
        clock.rows,
        closed,
        stray,
        stopped,
        folded,
        marked,
        notes,
    )
    return replace(problem, y=np.where(wild, np.nan, y)), frame


def _check_count(count: int, when: str) -> None:
    if count < _FEWEST_VALUES:
        raise DeseasonError(
            f"The series has {count} values{when}, and at least {_FEWEST_VALUES} are needed. "
            + (
                "Check when it is closed." + hint("the setting closed")
                if when
                else "Give a longer series."
            )
        )


def _opening(
    values: pd.Series,
    stamps: pd.DatetimeIndex,
    frequency: Frequency,
    calendar: Calendar,
    spec: Spec,
) -> Opening:
    holidays, declared = np.zeros(len(stamps), dtype=int), spec.declared_closures
    if "week" in frequency.periods and calendar.holidays:
        days = Days(stamps.tz_localize(None), calendar)
        numbers = np.zeros(len(days), dtype=int)
        for number, (holiday, own) in enumerate(days.own.items(), 1):
            # A custom closes some series, but is not what a user means by holidays.
            if holiday.role == "public" or (holiday.role != "period" and not declared):
                numbers[own + days.spread(holiday.observed) >= _CLOSING_SHARE] = number
        holidays = numbers[days.rows]
    for rule in declared:
        by_hour = rule not in (*WEEKDAYS, *MONTHS, HOLIDAYS)
        finest = "day" if by_hour else "year" if rule in MONTHS else "week"
        if finest not in frequency.periods:
            raise DeseasonError(
                f"{frequency.capitalize()} data cannot be closed for {rule}{' h' * by_hour}. "
                "Take that out of the times when it is closed." + hint("the setting closed")
            )
        if rule == HOLIDAYS and not calendar.country:
            raise DeseasonError("To be closed on holidays a series needs a calendar. Choose one.")
    # Settings that spell out a model of R's dsa are meant to give its numbers, on all seven days.
    repeats = spec.closed is not None or spec.order is None
    rules = (RECOGNISED,) if spec.closed is None else spec.closed
    found = opening(values, stamps, frequency, holidays, rules, repeats)
    made_up = pd.Index(stamps.date).isin(calendar.working_weekends) if declared else False
    return replace(found, closed=found.closed & ~np.asarray(made_up))
