"""What a method is given, and what it gives back. Both are on the transformed scale."""

import datetime as dt
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analytics.adjustment.result import Effect, Span
from analytics.adjustment.spec import OutlierKind, Spec
from analytics.calendars.calendar import Calendar
from analytics.calendars.days import Days
from analytics.calendars.term import Term
from analytics.kernels.compiler import Array
from analytics.series import weeks
from analytics.series.frequency import Cycle, Frequency, open_weekdays

# An hourly day counts if it has this share of the usual number of hours.
_ENOUGH_HOURS = 0.75


@dataclass(frozen=True, eq=False)
class Problem:
    """A series on a regular local clock. Hourly data fill whole days of 24 hours.

    Attributes:
        dates: The observed periods, then those to forecast.
        y: One value for each observed period; NaN is missing.
        user: The user's regressors, over all of `dates`, centred and scaled.
        closed: The observed periods that are NaN because the series is closed, if any are.
        left_in: The cycles that the analyst chose not to take out.
    """

    dates: pd.DatetimeIndex
    y: Array
    frequency: Frequency
    spec: Spec
    calendar: Calendar
    user: tuple[Term, ...] = ()
    closed: NDArray[np.bool_] | None = None
    left_in: tuple[Cycle, ...] = ()

    @property
    def n(self) -> int:
        return len(self.y)

    @property
    def is_open(self) -> NDArray[np.bool_]:
        return np.ones(self.n, dtype=bool) if self.closed is None else ~self.closed

    @property
    def cycles(self) -> tuple[Cycle, ...]:
        return () if self.spec.cycles == "auto" else self.spec.cycles

    @property
    def log(self) -> bool:
        return self.spec.transform == "log"

    @property
    def by_day(self) -> bool:
        return self.frequency in (Frequency.DAILY, Frequency.BUSINESS_DAILY)

    @property
    def averaged(self) -> bool:
        """Whether the series is published as means over seven days."""
        return self.spec.moving_mean in ("trailing", "centred")

    @property
    def months(self) -> int:
        """The months in one period of monthly or quarterly data, and otherwise 0."""
        return {Frequency.MONTHLY: 1, Frequency.QUARTERLY: 3}.get(self.frequency, 0)

    @cached_property
    def weekdays(self) -> tuple[int, ...]:
        business = self.frequency is Frequency.BUSINESS_DAILY
        return open_weekdays(self.dates) if business else tuple(range(7))

    @property
    def periods(self) -> dict[Cycle, float]:
        """As the frequency's, for the length of this series' working week."""
        if len(self.weekdays) == 7:
            return self.frequency.periods
        daily = Frequency.DAILY.periods
        return {cycle: round(days * len(self.weekdays) / 7, 3) for cycle, days in daily.items()}

    @cached_property
    def days(self) -> Days:
        return Days(self.dates, self.calendar, self.frequency is Frequency.BUSINESS_DAILY)

    def position(self, date: dt.date) -> int | None:
        """The observed period that holds this date, if any."""
        stamp = pd.Timestamp(date)
        reach = {Frequency.WEEKLY: 7, Frequency.MONTHLY: 31, Frequency.QUARTERLY: 92}
        if self.frequency is Frequency.WEEKLY:
            stamp += pd.Timedelta(days=weeks.days_before(self.spec.week_label or "start"))
        at = int(self.dates[: self.n].searchsorted(stamp, side="right")) - 1
        inside = at >= 0 and (stamp - self.dates[at]).days < reach.get(self.frequency, 1)
        return at if inside else None

    @property
    def dropped(self) -> list[int]:
        """The periods that the spec bars from being outliers."""
        return [at for date in self.spec.drop_outliers if (at := self.position(date)) is not None]

    def daily_means(self, hourly: Array, cycles: tuple[Cycle, ...]) -> "Problem":
        """The problem of removing `cycles` from the daily means of these hourly values."""
        hours = hourly.reshape(-1, 24)
        counts = np.isfinite(hours).sum(axis=1)
        open_hours = self.is_open.reshape(-1, 24).sum(axis=1)
        usual = np.minimum(np.median(counts[counts > 0]), open_hours)
        enough = (counts >= _ENOUGH_HOURS * usual) & (counts > 0)
        means = np.nansum(hours, axis=1) / np.where(enough, counts, np.nan)
        user = (replace(t, values=t.values.reshape(-1, 24).mean(axis=1)) for t in self.user)
        spec, closed = self.spec.replace(cycles=cycles), open_hours == 0
        days = self.dates[::24]
        return Problem(days, means, Frequency.DAILY, spec, self.calendar, tuple(user), closed)


@dataclass(frozen=True)
class Found:
    """An outlier and its size."""

    kind: OutlierKind
    date: dt.date
    estimate: float
    standard_error: float
    end: dt.date | None = None


@dataclass(eq=False)
class Estimate:
    """A method's answer. What it leaves as None is worked out from the adjusted series.

    Attributes:
        seasonal, calendar: Over all of the problem's dates. Other arrays cover observed periods.
        transitory: The outliers that pass, and the `breaks`.
        shifts: The level shifts and ramps, which end up in the trend.
        breaks: The breaks in the season, which end up in the factors.
        trend: Without the level shifts. A `rough_trend` is a mere smooth, and may be improved.
        expected: The series with estimates in its gaps.
        counted: The number of terms in the likelihood, to put it back in the series' units.
        settings: What the method chose for the resolved spec.
        absent: The periods in which a holiday's effect did not show, and was not taken out in full.
    """

    seasonal: dict[Cycle, Array]
    calendar: Array
    transitory: Array
    shifts: Array
    breaks: Array | None = None
    trend: Array | None = None
    rough_trend: bool = False
    expected: Array | None = None
    standard_error: Array | None = None
    residuals: Array | None = None
    effects: list[Effect] = field(default_factory=list)
    outliers: list[Found] = field(default_factory=list)
    turbulent: list[Span] = field(default_factory=list)
    parameters: dict[str, float] = field(default_factory=dict)
    statistics: dict[str, float] = field(default_factory=dict)
    loglik: float | None = None
    counted: int = 0
    settings: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    absent: list[dt.date] = field(default_factory=list)

    @classmethod
    def nothing(cls, problem: Problem) -> "Estimate":
        return cls({}, np.zeros(len(problem.dates)), np.zeros(problem.n), np.zeros(problem.n))

    def by_hour(self) -> "Estimate":
        """An estimate for daily means, spread evenly over the hours of each day."""
        error = None if self.standard_error is None else np.repeat(self.standard_error, 24)
        return replace(
            self,
            seasonal={cycle: np.repeat(values, 24) for cycle, values in self.seasonal.items()},
            calendar=np.repeat(self.calendar, 24),
            transitory=np.repeat(self.transitory, 24),
            shifts=np.repeat(self.shifts, 24),
            breaks=None if self.breaks is None else np.repeat(self.breaks, 24),
            standard_error=error,
            trend=None,
            expected=None,
            residuals=None,
        )
