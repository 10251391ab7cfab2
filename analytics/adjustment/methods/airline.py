"""Adjustment by the fractional airline model and its canonical decomposition (Ollech 2022, 3.3).

With several periods one joint model estimates the regression, and the cycles then come out
one after the other, shortest first.
"""

from dataclasses import replace

import numpy as np

from analytics.adjustment.methods import dsa
from analytics.adjustment.problem import Estimate, Problem
from analytics.adjustment.shared import loess_cycles
from analytics.adjustment.shared.regression import regress, select
from analytics.kernels.compiler import Array
from analytics.models.airline import Airline
from analytics.models.canonical import decompose
from analytics.models.outliers import critical_value
from analytics.models.regarima import Regression, fit
from analytics.series.frequency import Cycle, Frequency


def estimate(problem: Problem) -> Estimate:
    if problem.frequency is Frequency.HOURLY:
        return _hourly(problem)
    n, y, none = problem.n, problem.y, np.zeros((0, problem.n))
    periods = {cycle: problem.periods[cycle] for cycle in problem.cycles if cycle != "month"}
    family = Airline(tuple(periods.values()))
    if problem.by_day:
        # A hundred candidates under a year of lags are slow; harmonics choose as well.
        quick = Airline(tuple(period for cycle, period in periods.items() if cycle == "week"))
        nuisance = dsa.stand_ins(problem, problem.dates[:n])
        chosen = select(problem, y, quick, nuisance, dsa.CRITICAL_VALUE)
        if np.isnan(y).any():
            # That model also fills gaps, where the exact filter would lose its precision.
            filler = regress(problem, y, quick, nuisance, chosen)[0]
            y = filler.linearised() + filler.coefficients @ filler.regressors
    else:
        chosen = select(problem, y, family, none, critical_value(n))
    model, result = regress(problem, y, family, none, chosen)

    rest = model.linearised()
    effects = model.coefficients @ model.regressors
    result.expected = rest + effects
    # The calendar component is centred, so its mean belongs to the trend.
    rest += effects - result.calendar[:n] - result.transitory - result.shifts
    for cycle in problem.cycles:
        if cycle == "month":
            seasonal = _month(problem, rest, result)
        else:
            single = model if len(periods) == 1 else fit(rest, Airline((periods[cycle],)))
            seasonal, irregular = _extract(problem, single, periods[cycle], rest, result)
            result.trend = rest - seasonal[:n] - irregular
        result.seasonal[cycle] = seasonal
        rest = rest - seasonal[:n]
    if "year" not in periods:
        result.trend = None
    return result


def _hourly(problem: Problem) -> Estimate:
    """The day and the week from the hours; the calendar and longer cycles from daily means."""
    # The exact filter for gaps is too slow for this many values.
    n, rest = problem.n, loess_cycles.patched(problem.y)
    short = Estimate({}, np.zeros(0), np.zeros(0), np.zeros(0), standard_error=np.zeros(n))
    for cycle in ("day", "week"):
        if cycle in problem.cycles:
            period = problem.periods[cycle]
            model = fit(rest, Airline((period,)), tolerance=1e-7)
            short.parameters |= {f"theta_{period:g}": float(model.values[1])}
            short.seasonal[cycle] = _extract(problem, model, period, rest, short)[0]
            rest = rest - short.seasonal[cycle][:n]
    longer = tuple(cycle for cycle in problem.cycles if cycle in ("month", "year"))
    daily = problem.daily_means(np.where(np.isnan(problem.y), np.nan, rest), longer)
    result = (dsa.too_few_days(daily) or estimate(daily)).by_hour()
    assert result.standard_error is not None and short.standard_error is not None
    return replace(
        result,
        seasonal=short.seasonal | result.seasonal,
        parameters=short.parameters | result.parameters,
        standard_error=np.hypot(result.standard_error, short.standard_error),
        notes=short.notes + result.notes,
    )


def _extract(
    problem: Problem, model: Regression, period: float, y: Array, result: Estimate
) -> tuple[Array, Array]:
    """The seasonal, with forecasts, and the irregular. Adds their uncertainty to `result`."""
    parts = decompose(period, *model.values)
    if parts.added_noise:
        result.notes.append(
            f"The airline model of period {period:g} has no admissible decomposition, so a "
            "little noise was added to it. Compare with another method."
        )
    elif model.filter.complete:
        parts.filters[len(model.y)] = model.filter
    assert result.standard_error is not None
    variance = parts.seasonal_variance(len(y)) * model.variance
    result.standard_error = np.sqrt(result.standard_error**2 + variance)
    return parts.extract(y, len(problem.dates) - len(y))


def _month(problem: Problem, y: Array, result: Estimate) -> Array:
    cycle: Cycle = "month"
    result.notes.append(
        "Months differ in length, so their cycle is taken out by STL, as in DSA, "
        "and not by the airline model."
    )
    window = problem.spec.windows.get(cycle, 53)
    return loess_cycles.long_cycle(problem, cycle, problem.dates, y, window, True)
