"""The adjusted series up to its last observation, in the steps by which it is judged."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analytics.adjustment.result import Adjustment
from analytics.kernels.compiler import Array
from analytics.models.stl import interpolated
from analytics.series.frequency import Frequency
from analytics.series.temporal import suits_percent


class Steps(NamedTuple):
    """How many steps make a month, a quarter and a year, and how many are learnt from."""

    month: int
    quarter: int
    year: int
    memory: int


class Days(NamedTuple):
    """Each has its first row, its mean, and the size of its holidays."""

    rows: NDArray[np.int_]
    values: Array
    holidays: Array
    per_step: int


_WEEKS = Steps(4, 13, 52, 130)
_STEPS = {Frequency.MONTHLY: Steps(1, 3, 12, 96), Frequency.QUARTERLY: Steps(1, 1, 4, 48)}


def _days_back(dates: pd.DatetimeIndex) -> NDArray[np.int_]:
    return np.asarray((dates[-1] - dates).days)


@dataclass(frozen=True, eq=False)
class Course:
    """A step is a month or a quarter or, for finer data, seven days counted back from the end.

    Attributes:
        values: The adjusted value of each row; NaN where the series is closed.
        step_of: The step of each row. The first step is a whole one.
        first: The first row's place in the adjustment.
    """

    result: Adjustment
    dates: pd.DatetimeIndex
    values: Array
    step_of: NDArray[np.int_]
    first: int

    @classmethod
    def of(cls, result: Adjustment) -> "Course":
        table = result.components
        values = table["adjusted"].to_numpy()
        end = int(np.flatnonzero(~np.isnan(table["original"].to_numpy() + values))[-1]) + 1
        dates, back = pd.DatetimeIndex(table.index[:end]), np.arange(end)[::-1]
        first = 0
        if "week" in result.frequency.periods:
            back = _days_back(dates) // 7
            counts = np.bincount(back)
            first = int(counts[-1]) if len(counts) > 1 and counts[-1] < counts[-2] else 0
        back = back[first:]
        return cls(result, dates[first:], values[first:end], back[0] - back, first)

    @property
    def steps(self) -> Steps:
        return _STEPS.get(self.result.frequency, _WEEKS)

    @cached_property
    def logs(self) -> bool:
        return self.result.transform == "log" and bool(np.nanmin(self.values) > 0)

    @cached_property
    def is_positive(self) -> bool:
        """Whether it is an amount, whose changes can be told in percent."""
        return suits_percent(self.result.observed)

    @property
    def steady(self) -> bool:
        """Whether the factors are the structural method's, or none. They follow new data least."""
        return self.result.method in ("structural", "auto")

    def scaled(self, values: Array) -> Array:
        return np.log(values) if self.logs else values

    def column(self, name: str) -> Array:
        """Of the components, on these rows."""
        return self.result.components[name].to_numpy()[self.first : self.first + len(self.dates)]

    @cached_property
    def means(self) -> Array:
        """Of each step's open rows; NaN if it has none."""
        known = ~np.isnan(self.values)
        counts = np.bincount(self.step_of, known)
        sums = np.bincount(self.step_of, np.where(known, self.values, 0))
        return np.asarray(sums / np.where(counts, counts, np.nan))

    @cached_property
    def levels(self) -> Array:
        """Those means on the model's scale, with a straight line across a closure."""
        return interpolated(self.scaled(self.means))

    @cached_property
    def wobble(self) -> float:
        """The median change from step to step, as a share of the median level."""
        means = self.means[~np.isnan(self.means)]
        level = np.median(means)
        return (
            float(np.median(np.abs(np.diff(means))) / level)
            if level > 0 and means[1:].size
            else np.inf
        )

    def levels_with(self, offsets: Array) -> Array:
        """If each row were moved by this much on the model's scale."""
        values = self.values * np.exp(offsets) if self.logs else self.values + offsets
        return replace(self, values=values).levels if offsets.any() else self.levels

    @cached_property
    def running(self) -> tuple[Array, Array]:
        """The sum and the count of the open rows before each row."""
        known = ~np.isnan(self.values)
        sums, counts = (
            np.cumsum(np.append(0.0, x)) for x in (np.where(known, self.values, 0), known)
        )
        return sums, counts

    def rows(self, back: int, length: int) -> np.ndarray:
        """Those of the `length` steps that end `back` steps before the last."""
        last = self.step_of[-1] - back
        return np.arange(*np.searchsorted(self.step_of, [last - length + 1, last + 1]))

    @cached_property
    def factor_error(self) -> Array:
        """The standard error of each row, on the scale of `levels`. Zero if the method has none."""
        if (error := self.result.standard_error) is None:
            return np.zeros(len(self.dates))
        errors = np.nan_to_num(error.to_numpy()[self.first : self.first + len(self.dates)])
        return errors if self.logs or self.result.transform != "log" else errors * self.values

    @cached_property
    def holidays(self) -> Array:
        """How far the calendar moves each row, also of the horizon, on the scale of `levels`."""
        calendar = self.result.components["calendar"].to_numpy()[self.first :]
        if self.result.transform == "log":
            calendar = np.log(calendar) * (1 if self.logs else np.nanmedian(self.values))
        return np.abs(calendar - np.median(calendar[: len(self.dates)]))

    @cached_property
    def days(self) -> Days:
        """The open days of hourly or daily data, or else the steps."""
        if "week" not in self.result.frequency.periods:
            rows = np.flatnonzero(~np.isnan(self.values))
            return Days(rows, self.values[rows], self.holidays[rows], 1)
        known = np.flatnonzero(~np.isnan(self.values))
        back = _days_back(self.dates)[known]
        _, firsts, day = np.unique(-back, return_index=True, return_inverse=True)
        values, holidays = (
            np.bincount(day, each[known]) / np.bincount(day)
            for each in (self.values, self.holidays)
        )
        per_step = np.median(np.bincount(self.step_of[known[firsts]])[-_WEEKS.year :])
        return Days(known[firsts], values, holidays, max(round(per_step), 1))
