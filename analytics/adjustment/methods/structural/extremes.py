"""Series that fall close to zero, where neither sums nor products describe the season.

In levels, factors would keep their old size through a collapse. There the model becomes

    y(t) = c(t) (μ + ψ + ε + W + M + A + C),   c(t) = the level over its normal, at most 1

In logs, a value near zero lies so far out that a run of them would drag its factor along. Such
values enter the fit at a quarter of what is usual.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from analytics.adjustment.methods.structural.annual import Weeks, annual_pattern
from analytics.adjustment.problem import Estimate, Problem
from analytics.adjustment.shared.turbulence import Turbulence, block_levels
from analytics.kernels.compiler import Array
from analytics.models.robust import robust_scale
from analytics.models.stl import interpolated, robust_trend

# A fall below this share of the normal level is a collapse. Above it, factors of the old size
# are off by less than their usual error.
_COLLAPSE = 0.7
# Below this share a series has all but stopped, and says nothing on its patterns.
STOPPED = 0.03
# In weeks: the normal level is that of the half-year before, and needs a month of values.
_NORMAL_SPAN, _FEWEST_NORMAL = 26, 4
# Below this share of the normal level, an off-season says nothing on the level.
_OFF_SEASON = 0.2
# In weeks: c is a running median, short in turbulent times and a year long after them.
_QUICK, _SLOW = 5, 53
# Only the season's broad shape matters to c.
_HARMONICS = 12
# The patterns have kept their size if they show at this share of it, and this many standard errors
# above c. A crisis deepens weekends too, so real patterns seldom shrink by all of c.
_OLD_SIZE, _EVIDENCE = 0.9, 3.0
# In logs below the usual value; and the number of days in eight weeks that make a run of such.
_FLOOR, _RUN, _RUN_SPAN = np.log(4), 4, 57
# A low day is explained by this share of a regressor's range, or of the years on its date.
_REGRESSOR_AT_WORK, _MOST_YEARS = 0.25, 0.6


def collapse_scale(problem: Problem) -> Array:
    """c(t) for a daily or weekly problem, over all its dates. Forecasts keep the last."""
    ones = np.ones(len(problem.dates))
    if problem.log or np.nanmin(problem.y) < 0:
        return ones
    if not (spans := Turbulence.of(block_levels(problem)[1]).episodes()):
        return ones
    weeks, weekdays = Weeks(problem.dates, 1.0 * ~np.isnan(problem.y)), _weekday_pattern(problem)
    levels, pattern = weeks.means(problem.y - weekdays), np.zeros(len(ones))
    if "year" in problem.cycles:
        pattern = annual_pattern(weeks, problem.y - weekdays, _HARMONICS).pattern
    season, calm = weeks.means(pattern), np.isfinite(levels)
    for first, stop in spans:
        calm[first:stop] = False
    scale = np.ones(len(levels))
    for first, stop in spans if calm.any() else ():
        before = (levels - season)[:first][calm[:first]][-_NORMAL_SPAN:]
        normal = np.median(before if len(before) >= _FEWEST_NORMAL else (levels - season)[calm])
        if normal <= 0 or scale[first] < 1:
            continue
        share = pd.Series(
            levels / np.where(normal + season > _OFF_SEASON * normal, normal + season, np.nan)
        )
        quick, slow = (
            share.rolling(w, center=True, min_periods=1).median() for w in (_QUICK, _SLOW)
        )
        if quick[first:stop].min() < _COLLAPSE:
            path = interpolated(np.where(calm, slow.fillna(quick), quick))
            regained = np.flatnonzero((path >= 1) & (np.arange(len(path)) >= stop))
            end = regained[0] if len(regained) else len(path)
            scale[first:end] = np.clip(path[first:end], STOPPED / 2, 1)
    daily = weeks.spread(scale)
    shrunk = _patterns_shrink(problem.y, pattern[: problem.n] + weekdays, daily[: problem.n])
    return daily if shrunk else ones


def scaled(result: Estimate, scale: Array, problem: Problem) -> Estimate:
    """Back from y / c to y."""
    assert result.standard_error is not None
    past, sized = scale[: problem.n], []
    for outlier in result.outliers:
        share = past[problem.dates.searchsorted(np.datetime64(outlier.date))]
        estimate, error = share * outlier.estimate, share * outlier.standard_error
        sized.append(replace(outlier, estimate=estimate, standard_error=error))
    factor = sum(result.seasonal.values(), result.calendar)[: problem.n]
    plain = problem.y / past - factor - result.transitory - result.shifts
    note = (
        f"Around {problem.dates[past.argmin()]:%B %Y} the series lies far below its usual level. "
        "While it is that low, season and calendar are scaled down with it."
    )
    return replace(
        result,
        seasonal={cycle: values * scale for cycle, values in result.seasonal.items()},
        calendar=result.calendar * scale,
        transitory=result.transitory * past,
        shifts=result.shifts * past,
        # A smooth of the scaled series would lag behind the fall.
        trend=past * robust_trend(interpolated(plain), int(problem.periods["year"] / 4)),
        rough_trend=True,
        standard_error=result.standard_error * past,
        outliers=sized,
        notes=[*result.notes, note],
    )


def floored(problem: Problem) -> Array:
    """Daily or hourly logs with their values near zero raised, if such values come in runs."""
    if not problem.log or "week" not in problem.periods:
        return problem.y
    values, week = pd.Series(problem.y), int(problem.periods["week"])
    usual = values.rolling(week // 2 * 2 + 1, center=True, min_periods=1).median()
    usual += (values - usual).groupby(np.arange(problem.n) % week).transform("median")
    per_day = int(problem.periods.get("day", 1))
    low = (values < usual - _FLOOR).to_numpy().reshape(-1, per_day)
    if low.sum() < _RUN:
        return problem.y
    # A day that is low throughout is a closure, if a holiday, the user or other years explain it.
    dates, days = problem.dates[: problem.n : per_day], problem.days
    throughout = pd.Series(low.mean(axis=1) > 0.5)
    explained = sum(days.own.values(), days.named)[days.rows[: problem.n : per_day]] > 0
    for term in problem.user:
        explained |= np.abs(term.values[: problem.n : per_day]) > _REGRESSOR_AT_WORK
    if "year" in problem.cycles:
        explained |= (
            throughout.groupby([dates.month, dates.day]).transform("mean").to_numpy() > _MOST_YEARS
        )
    low = low & ~(throughout.to_numpy() & explained)[:, None]
    if np.convolve(low.any(axis=1) & ~explained, np.ones(_RUN_SPAN)).max() < _RUN:
        return problem.y
    return np.where(low.ravel(), usual - _FLOOR, problem.y)


def _weekday_pattern(problem: Problem) -> Array:
    if "week" not in problem.cycles:
        return np.zeros(problem.n)
    values, week = pd.Series(problem.y), len(problem.weekdays)
    gaps = values - values.rolling(week, center=True, min_periods=week // 2 + 1).mean()
    return np.asarray(gaps.groupby(np.arange(problem.n) % week).transform("median").fillna(0))


def _patterns_shrink(y: Array, pattern: Array, scale: Array) -> bool:
    """Unless the changes within the collapse clearly show the patterns at their old size."""
    inside = (scale[1:] < _COLLAPSE) & np.isfinite(np.diff(y))
    if not inside.any():
        return False
    changes, expected = np.diff(y)[inside], np.diff(pattern)[inside]
    information = expected @ expected + 1e-300
    size, shrunk = changes @ expected / information, scale[1:][inside].mean()
    error = robust_scale(changes - size * expected) / np.sqrt(information)
    return bool(size < max(_OLD_SIZE, shrunk + _EVIDENCE * error))
