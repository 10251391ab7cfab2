"""The choices made before any method runs: which cycles to remove, and what a date names.

Cycles, like the transform, come from a quick regression on fixed cycles with ARIMA(1, 1, 1)
errors. Large residuals are pulled in (Huber), so that a shock
neither hides a cycle nor feigns one.
"""

import math
from dataclasses import replace
from typing import Literal

import numpy as np

from analytics.adjustment.problem import Problem
from analytics.adjustment.shared.candidates import candidates, recurring_dates
from analytics.adjustment.shared.turbulence import block_levels, unsettled
from analytics.calendars.cycles import annual_harmonics, contrasts, month_slots
from analytics.calendars.days import Days
from analytics.calendars.terms import weekly_terms
from analytics.kernels.compiler import Array
from analytics.models.airline import Airline
from analytics.models.arima import Orders
from analytics.models.regarima import Regression, fit, rough_fit
from analytics.models.robust import robust_scale
from analytics.series.frequency import Cycle, Frequency
from analytics.series.grid import usual_label

_CYCLES_NEEDED: dict[Cycle, int] = {"day": 3, "week": 3, "month": 6, "year": 2}
_LEVELS: dict[str, float] = {"day": 1e-3, "week": 1e-3, "month": 1e-5, "year": 0.01, "off": 1e-4}
# As a share of the variance of the forecast errors.
_SMALLEST_MONTH = 0.04
_ENDS: tuple[Literal["start", "end"], ...] = ("start", "end")
# Enough for nine digits of an F test, up to hundreds of regressors.
_FRACTION_DEPTH = 100


def possible_cycles(problem: Problem) -> tuple[Cycle, ...]:
    """The cycles that the series is long enough for."""
    known = np.flatnonzero(~np.isnan(problem.y))
    first, last = known[[0, -1]]
    # The closed periods at either end complete the first and the last cycle.
    ends = np.count_nonzero(~problem.is_open[:first]) + np.count_nonzero(~problem.is_open[last:])
    length = min(last - first + 1 + ends, 1.5 * len(known) + np.count_nonzero(~problem.is_open))
    return tuple(
        cycle
        for cycle, period in problem.periods.items()
        if length >= int(cycles_needed(problem, cycle) * period)
    )


def cycles_needed(problem: Problem, cycle: Cycle) -> int:
    return 3 if problem.months else _CYCLES_NEEDED[cycle]


class Sketch:
    """The quick regression of one problem, which may be on either scale."""

    def __init__(self, problem: Problem, cycles: tuple[Cycle, ...]) -> None:
        self.problem = problem
        self.blocks = _blocks(problem, cycles)
        design = np.vstack([np.zeros((0, problem.n)), *self.blocks.values()])
        self.model = model = rough_fit(problem.y, Orders(1, 1, 1), design)
        coefficients, counted = model.coefficients, model.filter.counted
        for _ in range(4):
            self.residuals = model.white_y - coefficients @ model.white
            limit = 2.5 * robust_scale(self.residuals[counted])
            self.pulled = np.clip(self.residuals, -limit, limit)
            coefficients = coefficients + model.solve(model.white @ self.pulled)
        self.coefficients, self.spare = coefficients, model.filter.count - len(design)
        inside = np.mean(np.abs(self.residuals[counted]) < limit)
        self.variance = max(self.pulled @ self.pulled / self.spare / inside**2, 1e-24)

    def finds(self, name: str) -> bool:
        """Whether this cycle, or the days off, show in the series."""
        if name not in self.blocks:
            return False
        rows = self._rows(name)
        inverse = self.model.solve(np.eye(len(self.coefficients)))
        # A smooth annual wave is easier to see among few harmonics.
        sizes = {2, 6, len(rows)} if name == "year" and not self.problem.months else {len(rows)}
        chances = []
        for part in (rows[:size] for size in sizes):
            size = self.coefficients[part]
            wald = size @ np.linalg.solve(inverse[np.ix_(part, part)], size) / self.variance
            chances.append(f_tail(wald / len(part), len(part), self.spare))
        # In thousands of days even a cycle that is not worth its noise is significant.
        if name == "month" and wald - len(rows) < _SMALLEST_MONTH * self.spare:
            return False
        return bool(min(chances) * len(chances) < _LEVELS[name]) or self._drifts(name)

    def fit_on_raw_scale(self, logged: bool) -> float:
        """A log-likelihood with heavy tails (Laplace), comparable between logs and levels."""
        whitener = self.model.filter
        spread = max(float(np.abs(self.residuals).sum()) / whitener.count, 1e-300)
        jacobian = self.problem.y[whitener.lost :][whitener.counted].sum() if logged else 0.0
        return float(-whitener.count * np.log(spread) - whitener.log_determinant / 2 - jacobian)

    def _rows(self, name: str) -> np.ndarray:
        names = [key for key, block in self.blocks.items() for _ in block]
        return np.flatnonzero(np.array(names) == name)

    def _drifts(self, name: str) -> bool:
        """A pattern that changes can average out, yet each cycle resembles the last."""
        if name not in ("day", "week", "year") or (name == "year" and self.problem.by_day):
            return False
        lag, errors = round(self.problem.periods[name]), self.pulled  # type: ignore[index]
        likeness = errors[lag:] @ errors[:-lag] / max(errors @ errors, 1e-300)
        return bool(likeness > max(2.5 / np.sqrt(len(errors)), 0.15))


def find_cycles(problem: Problem, possible: tuple[Cycle, ...]) -> tuple[tuple[Cycle, ...], bool]:
    """The cycles that show in the series, and whether holidays do."""
    if problem.frequency is Frequency.HOURLY:
        longer = tuple(cycle for cycle in possible if cycle != "day")
        found, holidays = find_cycles(_by_day(problem), longer) if longer else ((), False)
        recent = _last_half_year(problem)
        if "day" in possible and Sketch(recent, ("day",)).finds("day"):
            found = ("day", *found)
        return found, holidays
    sketch = Sketch(problem, possible)
    found = tuple(cycle for cycle in possible if sketch.finds(cycle))
    if "year" in possible and "year" not in found and not problem.months:
        # From one day to the next a crisis, or a smooth series' own course, can hide the year.
        weeks = _calm_weeks(problem)
        annual = bool(possible_cycles(weeks)) and Sketch(weeks, ("year",)).finds("year")
        if annual or (problem.by_day and recurring_dates(problem, critical=6)):
            found += ("year",)
    return found, sketch.finds("off")


def week_label(problem: Problem) -> Literal["start", "end"]:
    """Which end of the week its date names: by custom, unless holidays clearly say otherwise."""
    starts = problem.dates[0].day_of_week in (0, 6)
    custom, other = _ENDS if starts else _ENDS[::-1]
    public = tuple(h for h in problem.calendar.holidays if h.role != "period")
    # Only a Sunday or a Monday is in common use at both ends.
    if not starts or not public or not problem.cycles or problem.spec.effects == ():
        return custom
    days = Days(problem.dates, replace(problem.calendar, holidays=public))
    model, scores = fit(problem.y, Airline((problem.periods["year"],)), tolerance=1e-3), {}
    for label in (custom, other):
        rows = [
            t.values[: problem.n]
            for t in weekly_terms(days, problem.n, label)
            if t.role == "holiday"
        ]
        scores[label] = Regression(problem.y, np.array(rows), model.family, model.values).loglik
    return other if scores[other] > scores[custom] + 3 else custom


def quarter_label(starting: Problem, ending: Problem) -> Literal["start", "end"]:
    """Which month of its quarter a date names: by custom, unless the calendar says otherwise."""
    custom = usual_label(starting.dates)
    if not starting.calendar.country or starting.spec.effects == () or starting.n < 20:
        return custom
    # The further terms of a shrunk regression would fit noise here.
    plain = [replace(p, spec=p.spec.replace(regression=None)) for p in (starting, ending)]
    first, second = (
        fit(each.y, Airline((4,)), np.array(rows)[:, : each.n], tolerance=1e-3).loglik
        for each in plain
        if (rows := [t.values for t in candidates(each) if not t.contrast])
    )
    return custom if abs(second - first) <= 3 else "end" if second > first else "start"


def f_tail(f: float, first: int, second: int) -> float:
    """The chance of a larger F. scipy has it too, but its import would slow a command by 0.1 s."""
    x = second / (second + first * f)
    if not 0 < x < 1:
        return 0.0 if x == 0 else 1.0
    a, b = second / 2, first / 2
    # The fraction converges quickly only below the mean.
    return _beta_share(x, a, b) if x < a / (a + b) else 1 - _beta_share(1 - x, b, a)


def _beta_share(x: float, a: float, b: float) -> float:
    """The regularised incomplete beta function, by its continued fraction."""
    fraction = 1.0
    for m in range(_FRACTION_DEPTH, -1, -1):
        even = (m + 1) * (b - m - 1) * x / ((a + 2 * m + 1) * (a + 2 * m + 2))
        odd = -(a + m) * (a + b + m) * x / ((a + 2 * m) * (a + 2 * m + 1))
        fraction = 1 + odd / (1 + even / fraction)
    log_beta = math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b)
    return math.exp(a * math.log(x) + b * math.log1p(-x) - log_beta) / (a * fraction)


def with_gaps(problem: Problem, periods: np.ndarray, cycles: tuple[Cycle, ...]) -> Problem:
    """With gaps in these periods, unless that leaves too little for the cycles."""
    rest = replace(problem, y=np.where(periods, np.nan, problem.y))
    return rest if set(cycles) <= set(possible_cycles(rest)) else problem


def _calm_weeks(problem: Problem) -> Problem:
    block, levels = block_levels(problem)
    first = np.searchsorted(block, np.arange(len(levels)))
    weeks = Problem(problem.dates[first], levels, Frequency.WEEKLY, problem.spec, problem.calendar)
    return with_gaps(weeks, unsettled(weeks), ("year",))


def _by_day(problem: Problem) -> Problem:
    return problem.daily_means(problem.y, ())


def _last_half_year(problem: Problem) -> Problem:
    start = np.flatnonzero(~np.isnan(problem.y))[-26 * 168 :][0]
    return replace(problem, dates=problem.dates[start:], y=problem.y[start:], user=(), closed=None)


def _blocks(problem: Problem, cycles: tuple[Cycle, ...]) -> dict[str, Array]:
    dates, blocks = problem.dates[: problem.n], {}
    if "day" in cycles:
        blocks["day"] = contrasts(dates.hour.to_numpy())
    if "week" in cycles:
        blocks["week"] = contrasts(dates.day_of_week.to_numpy())
    if problem.spec.fortnight and problem.user:
        blocks["fortnight"] = np.array([term.values[: problem.n] for term in problem.user])
    if "month" in cycles:
        # Holidays and the turn of the year would pass for a cycle within the month.
        near = np.convolve(problem.days.off, np.ones(3), "same")[problem.days.rows[: problem.n]]
        ordinary = (dates.day_of_year > 7) & (dates.day_of_year < 353) & (near == 0)
        blocks["extraordinary"] = 1.0 - ordinary[None]
        blocks["month"] = contrasts(month_slots(dates, problem.weekdays)[0]) * ordinary
    if "year" in cycles:
        if problem.months:
            blocks["year"] = contrasts(dates.month.to_numpy())
        else:
            blocks["year"] = annual_harmonics(dates, 12)
    if problem.by_day and problem.calendar.holidays:
        days = problem.days
        events = sum(own for holiday, own in days.own.items() if holiday.role == "event")
        rows = np.array([days.off * days.working, events + np.zeros(len(days))])
        rows = rows[:, days.rows[: problem.n]]
        if (seen := rows[:, ~np.isnan(problem.y)].any(axis=1)).any():
            blocks["off"] = rows[seen]
    return blocks
