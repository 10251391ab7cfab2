"""Daily seasonal adjustment (Ollech 2022, sections 3.1 and 3.2), for days and for hours.

I. STL takes out the week. II. RegARIMA takes out the calendar and finds outliers.
III. STL takes out the month, and IV. the year. The spec's `cycles` turn steps on and off.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from analytics.adjustment import loess_cycles
from analytics.adjustment.problem import Estimate, Problem
from analytics.adjustment.regression import regress, select
from analytics.calendars.cycles import annual_harmonics
from analytics.kernels.compiler import Array
from analytics.models.arima import Orders
from analytics.models.regarima import Regression, best_orders
from analytics.series.frequency import Cycle, Frequency
from analytics.series.grid import extend

# Daily errors have heavy tails, so the normal distribution's value would flag far too many.
CRITICAL_VALUE = 7.0
_WINDOWS: dict[Cycle, int] = {"day": 53, "week": 53, "month": 53, "year": 13}


def estimate(problem: Problem) -> Estimate:
    hourly, n = problem.frequency is Frequency.HOURLY, problem.n
    windows = {cycle: _WINDOWS[cycle] for cycle in problem.cycles} | problem.spec.windows
    seasonal = _short_cycles(problem, windows)
    rest = problem.y - sum(values[:n] for values in seasonal.values())

    if hourly:
        longer = tuple(cycle for cycle in problem.cycles if cycle in ("month", "year"))
        daily = problem.daily_means(rest, longer)
        result = calendar_step(daily, daily.y)[1].by_hour()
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
    """Step II: ARIMA errors, with sines and cosines standing in for the annual cycle."""
    spec, nuisance = problem.spec, annual_nuisance(problem, problem.dates[: problem.n])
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


def annual_nuisance(problem: Problem, dates: pd.DatetimeIndex) -> Array:
    count = problem.spec.harmonics if "year" in problem.cycles else 0
    return annual_harmonics(dates, count) if count else np.zeros((0, len(dates)))


def _forecast(problem: Problem, model: Regression, y: Array, dates: pd.DatetimeIndex) -> Array:
    """The series free of calendar effects and outliers, carried on over these dates."""
    future = annual_nuisance(problem, dates)
    if model.filter.lost == 0:
        future = np.vstack((future, np.ones(len(dates))))
    kept = len(future)
    clean = Regression(y, model.regressors[:kept], model.family, model.values)
    return clean.forecast(future)[0]


def _short_cycles(problem: Problem, windows: dict[Cycle, int]) -> dict[Cycle, Array]:
    """Step I. Holidays are left out, as they say nothing about ordinary weekdays."""
    cycle: Cycle = "week" if "week" in problem.cycles else "day"
    if cycle not in problem.cycles:
        return {}
    y = np.where(problem.days.off[problem.days.rows[: problem.n]] > 0.5, np.nan, problem.y)
    period, robust = int(problem.periods[cycle]), problem.spec.robust.get(cycle, True)
    factors = loess_cycles.short_cycle(y, period, windows[cycle], robust, len(problem.dates))
    if cycle == "week" and "day" in problem.cycles:
        daily = loess_cycles.common_day(factors, problem.n)
        return {"day": daily, "week": factors - daily}
    return {cycle: factors}
