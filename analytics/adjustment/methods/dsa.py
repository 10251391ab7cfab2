"""Daily seasonal adjustment (Ollech 2022, sections 3.1 and 3.2), for days and for hours.

I. STL takes out the week. II. RegARIMA takes out the calendar and finds outliers.
III. STL takes out the month, and IV. the year. The spec's `cycles` turn steps on and off.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from analytics.adjustment.choose import fortnight
from analytics.adjustment.problem import Estimate, Problem
from analytics.adjustment.shared import loess_cycles
from analytics.adjustment.shared.regression import given_shocks, regress, select
from analytics.calendars.cycles import annual_harmonics, month_slots
from analytics.kernels.compiler import Array
from analytics.models.arima import Orders
from analytics.models.outliers import patterns
from analytics.models.regarima import Regression, best_orders
from analytics.series.frequency import Cycle, Frequency
from analytics.series.grid import extend

# Daily errors have heavy tails, so the normal distribution's value would flag far too many.
CRITICAL_VALUE = 7.0
_FEWEST_DAYS = 10
_WINDOWS: dict[Cycle, int] = {"day": 53, "week": 53, "month": 53, "year": 13}


def estimate(problem: Problem) -> Estimate:
    hourly, n = problem.frequency is Frequency.HOURLY, problem.n
    # Holidays say nothing about ordinary weekdays.
    ordinary = np.where(problem.days.off[problem.days.rows[:n]] > 0.5, np.nan, problem.y)
    ordinary = ordinary - fortnight.roughly(problem) - _rough_breaks(problem)
    windows = {cycle: _WINDOWS[cycle] for cycle in problem.cycles}
    # In hours a short window follows the weather, and forecasts worse.
    if "week" in windows and not hourly:
        week = int(problem.periods["week"])
        windows["week"] = loess_cycles.best_window(ordinary, week, windows["week"])
    windows |= problem.spec.windows
    seasonal = _short_cycles(problem, ordinary, windows)
    rest = problem.y - sum(values[:n] for values in seasonal.values())

    if hourly:
        longer = tuple(cycle for cycle in problem.cycles if cycle in ("month", "year"))
        daily = problem.daily_means(rest, longer)
        result = (too_few_days(daily) or calendar_step(daily, daily.y)[1]).by_hour()
        rest = rest - result.calendar[:n] - result.transitory - result.shifts
        dates = problem.dates
    else:
        model, result = calendar_step(problem, rest)
        rest = rest - result.calendar[:n] - result.transitory - result.shifts
        # A year of forecasts steadies the last year's factors.
        ahead = int(problem.periods["year"]) if "year" in problem.cycles else 0
        dates = extend(problem.dates[:n], problem.frequency, max(ahead, len(problem.dates) - n))
        if ahead:
            rest = np.concatenate((rest, _forecast(problem, model, rest, dates[n : n + ahead])))

    for cycle in ("month", "year"):
        if cycle in problem.cycles:
            robust = problem.spec.robust.get(cycle, True)
            factors = loess_cycles.long_cycle(problem, cycle, dates, rest, windows[cycle], robust)
            rest = rest - factors[: len(rest)]
            seasonal[cycle] = factors[: len(problem.dates)]
    settings = result.settings | {"windows": windows}
    return replace(result, seasonal=seasonal, standard_error=None, settings=settings)


def calendar_step(problem: Problem, y: Array) -> tuple[Regression, Estimate]:
    """Step II: ARIMA errors, with fixed patterns standing in for the longer cycles."""
    spec, nuisance = problem.spec, stand_ins(problem, problem.dates[: problem.n])
    family = Orders(1, 1, 1) if spec.order is None else Orders(*spec.order)
    if family.d == 0:
        nuisance = np.vstack((nuisance, np.ones(problem.n)))
    chosen = select(problem, y, family, nuisance, CRITICAL_VALUE)
    if spec.order is None:
        pilot = chosen.pilot or regress(problem, y, family, nuisance, chosen)[0]
        family = best_orders(y - pilot.coefficients @ pilot.regressors)
    model, result = regress(problem, y, family, nuisance, chosen)
    result.settings["order"] = (family.p, family.d, family.q)
    return model, result


def stand_ins(problem: Problem, dates: pd.DatetimeIndex) -> Array:
    """Regressors for the month and the year, lest their peaks be taken for outliers."""
    rows = [np.zeros((0, len(dates)))]
    if "year" in problem.cycles and problem.spec.harmonics:
        rows.append(annual_harmonics(dates, problem.spec.harmonics))
    if "month" in problem.cycles:
        slots, size = month_slots(dates, problem.weekdays)
        rows.append(1.0 * (slots == np.arange(1, size)[:, None]))
    return np.vstack(rows)


def too_few_days(daily: Problem) -> Estimate | None:
    """The answer for daily means that are too few for a regression, if they are."""
    if np.isfinite(daily.y).sum() >= _FEWEST_DAYS or daily.user:
        return None
    note = f"With fewer than {_FEWEST_DAYS} whole days, holidays and outliers are not estimated."
    settings = {"effects": (), "outliers": "none", "add_outliers": ()}
    nothing = Estimate.nothing(daily)
    return replace(nothing, standard_error=np.zeros(daily.n), notes=[note], settings=settings)


def _forecast(problem: Problem, model: Regression, y: Array, dates: pd.DatetimeIndex) -> Array:
    """The series free of calendar effects and outliers, carried on over these dates."""
    future = stand_ins(problem, dates)
    if model.filter.lost == 0:
        future = np.vstack((future, np.ones(len(dates))))
    kept = len(future)
    clean = Regression(y, model.regressors[:kept], model.family, model.values)
    return clean.forecast(future)[0]


def _rough_breaks(problem: Problem) -> Array:
    """The spec's breaks in the week, kept from step I so that step II can size them."""
    breaks = (
        [shock for shock in given_shocks(problem)[0] if shock.kind == "SO"]
        if problem.by_day
        else []
    )
    rows, week = patterns(breaks, problem.n, 1.0), len(problem.weekdays)
    if not breaks:
        return np.zeros(problem.n)
    around = pd.Series(problem.y) - pd.Series(problem.y).rolling(week, 1, center=True).mean()
    sizes = []
    for _, at, _ in breaks:
        own, reach = around[at % week :: week], _WINDOWS["week"] // 2
        sizes.append(own.loc[at:].iloc[:reach].median() - own.loc[: at - 1].iloc[-reach:].median())
    return np.asarray(np.nan_to_num(sizes) @ rows)


def _short_cycles(problem: Problem, y: Array, windows: dict[Cycle, int]) -> dict[Cycle, Array]:
    """Step I."""
    cycle: Cycle = "week" if "week" in problem.cycles else "day"
    if cycle not in problem.cycles:
        return {}
    period, robust = int(problem.periods[cycle]), problem.spec.robust.get(cycle, True)
    factors = loess_cycles.short_cycle(y, period, windows[cycle], robust, len(problem.dates))
    if cycle == "week" and "day" in problem.cycles:
        daily = loess_cycles.common_day(factors, problem.n)
        return {"day": daily, "week": factors - daily}
    return {cycle: factors}
