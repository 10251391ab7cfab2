"""Daily series that are published as means over seven days.

    y(t) = (x(t) + x(t - 1) + ... + x(t - 6)) / 7

A holiday then shows for a week, and the noise is anything but independent. So the single days x
are recovered, any method adjusts those, and its factors are averaged as the publisher averaged.
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from analytics.adjustment.problem import Estimate, Problem
from analytics.errors import DeseasonError, hint
from analytics.kernels.compiler import Array
from analytics.models.stl import interpolated
from analytics.series.frequency import Frequency

Alignment = Literal["trailing", "centred"]
_DAYS = 7
DAYS_BEFORE: dict[Alignment, int] = {"trailing": 6, "centred": 3}
# Such a mean has no power at 1/7, 2/7 and 3/7 cycles a day. These distances from them lie in
# the notch and on its shoulders.
_NOTCH, _SHOULDERS = 0.012, (0.035, 0.07)
# The notch over its shoulders is about 0.02 in such means, more with gaps, and else about 1.
_DEEP_NOTCH = 0.2
# With fewer days a notch holds too few frequencies to be told from chance.
_FEWEST_DAYS = 180
# The variance of the changes over that of the values is at most 2/7 in such means. Differences
# over seven days have the same notches, and far more.
_MOST_CHANGE = 0.5
# Times the change that one day in a hundred exceeds, which is about a holiday's.
_SLIP = 1.5
# The cost of a change in x against a misfit in y. It only settles what y leaves open.
_ROUGHNESS_COST = 1e-5


@dataclass(frozen=True, eq=False)
class SingleDays:
    """The problem of adjusting x, and the way back to the published means."""

    problem: Problem
    published: Problem
    alignment: Alignment

    @property
    def note(self) -> str:
        days = "the day itself and the six after it"
        if self.alignment == "centred":
            days = "the three days either side"
        return (
            f"The values are taken as {self.alignment} 7-day means, so a holiday's effect is "
            f"spread over {days}. Effects and outliers are sized for the single day."
        )

    def averaged(self, estimate: Estimate) -> Estimate:
        n, total = self.published.n, len(self.published.dates)
        error = estimate.standard_error
        first, last = self.published.dates[[0, n - 1]].date
        return replace(
            estimate,
            seasonal={c: _mean(v)[:total] for c, v in estimate.seasonal.items() if c != "week"},
            calendar=_mean(estimate.calendar)[:total],
            transitory=_mean(estimate.transitory)[:n],
            shifts=_mean(estimate.shifts)[:n],
            standard_error=None if error is None else _mean(error)[:n],
            turbulent=[(max(a, first), min(b, last)) for a, b in estimate.turbulent],
            trend=None,
            expected=None,
            residuals=None,
        )


def single_days(problem: Problem) -> SingleDays | None:
    """None unless the spec says, or the data show, that the values are 7-day means."""
    told = problem.spec.moving_mean
    if problem.frequency is not Frequency.DAILY:
        if told in DAYS_BEFORE:
            raise DeseasonError(
                f"Only daily data can be 7-day means, and these are {problem.frequency}. "
                "Go back to the automatic setting." + hint("leave out moving_mean")
            )
        return None
    if told == "none" or (told is None and not is_weekly_mean(problem.y)):
        return None
    x = recovered(problem.y)
    alignment = told or _alignment(problem, x)
    published = replace(problem, spec=problem.spec.replace(moving_mean=alignment))
    return SingleDays(_on_single_days(published, x, alignment), published, alignment)


def is_weekly_mean(y: Array) -> bool:
    known = np.flatnonzero(~np.isnan(y))
    if len(known) < _FEWEST_DAYS:
        return False
    y = interpolated(_without_slips(y))[known[0] : known[-1] + 1]
    if np.var(np.diff(y)) >= _MOST_CHANGE * np.var(y):
        return False
    # Two differences flatten the spectrum, and the taper keeps it from leaking into a notch.
    bends = np.diff(y, 2)
    power = np.abs(np.fft.rfft(bends * np.hanning(len(bends)))) ** 2
    distances = np.abs(np.fft.rfftfreq(len(bends)) - np.arange(1, 4)[:, None] / _DAYS)
    notches = [np.median(power[away < _NOTCH]) for away in distances]
    sides = [
        np.median(power[(away > _SHOULDERS[0]) & (away < _SHOULDERS[1])]) for away in distances
    ]
    # Weekly values joined by straight lines have notches too, but bend only once a week.
    bending = np.mean(np.abs(bends) > 0.02 * np.abs(bends).mean()) > 0.5
    # Rounding fills the notches from the highest down, so two of the three are enough.
    return bool(bending and (np.array(notches) < _DEEP_NOTCH * np.array(sides)).sum() >= 2)


def recovered(y: Array) -> Array:
    """The smoothest x, six days longer than y, whose means are y; NaN where no mean holds it."""
    from scipy.linalg import solveh_banded

    y = _without_slips(y)
    seen, centre = 1.0 * ~np.isnan(y), np.nanmedian(y)
    bands = np.zeros((_DAYS, len(y) + _DAYS - 1))
    for lag in range(_DAYS):
        bands[lag, : bands.shape[1] - lag] = np.convolve(seen, np.ones(_DAYS - lag)) / _DAYS**2
    covered = bands[0] > 0
    bands[0] += _ROUGHNESS_COST * np.convolve(np.ones(bands.shape[1] - 1), np.ones(2))
    bands[1, :-1] -= _ROUGHNESS_COST
    sums = np.convolve(np.nan_to_num(y - centre), np.ones(_DAYS)) / _DAYS
    return np.where(covered, solveh_banded(bands, sums, lower=True) + centre, np.nan)


def _without_slips(y: Array) -> Array:
    """A mean over seven days cannot jump for one day only, so such a value is a slip."""
    changes = np.diff(y, prepend=np.nan)
    if np.isfinite(changes).sum() < _DAYS:
        return y
    back = -np.append(changes[1:], np.nan)
    jump = np.minimum(np.abs(changes), np.abs(back)) * (changes * back > 0)
    return np.where(jump > _SLIP * np.nanquantile(np.abs(changes), 0.99), np.nan, y)


def _alignment(problem: Problem, x: Array) -> Alignment:
    """Trailing, as nearly all are, unless the holidays clearly show three days earlier."""
    days, values = problem.days, pd.Series(x)
    departures = (values - values.rolling(15, center=True, min_periods=1).median()).fillna(0)
    sizes = {}
    for alignment, before in DAYS_BEFORE.items():
        off = (days.off * days.working)[days.rows[0] - before + np.arange(len(x))]
        sizes[alignment] = abs(off @ departures) / np.sqrt(off @ off + 1e-9)
    clear = sizes["centred"] > max(2 * sizes["trailing"], 4 * departures.std())
    return "centred" if clear else "trailing"


def _on_single_days(problem: Problem, x: Array, alignment: Alignment) -> Problem:
    before = DAYS_BEFORE[alignment]
    first = problem.dates[0] - pd.Timedelta(days=before)
    dates = pd.date_range(first, periods=len(problem.dates) + _DAYS - 1, unit=problem.dates.unit)
    user = tuple(
        replace(term, values=interpolated(recovered(term.values)))
        if is_weekly_mean(term.values[: problem.n])
        else replace(term, values=np.pad(term.values, (before, _DAYS - 1 - before), "edge"))
        for term in problem.user
    )
    return replace(problem, dates=dates, y=x, user=user)


def _mean(values: Array) -> Array:
    return np.convolve(values, np.ones(_DAYS) / _DAYS, "valid")
