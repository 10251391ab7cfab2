"""MSTL (Bandara, Hyndman and Bergmeir 2021), from statsmodels, for comparison.

    y(t) - C(t) - O(t) = T(t) + S1(t) + S2(t) + ... + R(t)

Each cycle S comes out by STL in turn, shortest first, and then once more. MSTL knows no calendar
C and no outliers O: DSA or the airline model estimates them first.
"""

from dataclasses import replace

import numpy as np

from analytics.adjustment.methods import airline, dsa
from analytics.adjustment.problem import Estimate, Problem
from analytics.adjustment.shared import loess_cycles
from analytics.errors import ModelError
from analytics.kernels.compiler import Array
from analytics.models.stl import interpolated, stl
from analytics.series.frequency import Cycle, Frequency

# MSTL's own seasonal windows: 11 cycles for the shortest, 15 for the next, and so on.
_FIRST_WINDOW, _WINDOW_STEP = 11, 4


def estimate(problem: Problem) -> Estimate:
    result, n = _regression(problem), problem.n
    rest = problem.y - result.calendar[:n] - result.transitory - result.shifts
    windows = {
        cycle: problem.spec.windows.get(cycle, _FIRST_WINDOW + _WINDOW_STEP * place)
        for place, cycle in enumerate(sorted(problem.cycles, key=lambda cycle: cycle == "month"))
    }
    # MSTL needs cycles of one length, and takes minutes for a year of hours.
    apart = {"month", "year"} if problem.frequency is Frequency.HOURLY else {"month"}
    if own := {cycle: size for cycle, size in windows.items() if cycle not in apart}:
        result.seasonal = _decomposed(problem, rest, own)
        rest = rest - sum(values[:n] for values in result.seasonal.values())
    for cycle in (cycle for cycle in problem.cycles if cycle in apart):
        factors = loess_cycles.long_cycle(problem, cycle, problem.dates, rest, windows[cycle], True)
        result.seasonal[cycle], rest = factors, rest - factors[:n]
        result.notes.append(f"The cycle of the {cycle} is taken out as in DSA, and not by MSTL.")
    result.settings["windows"] = windows
    return result


def _regression(problem: Problem) -> Estimate:
    spec, calendar = problem.spec, problem.calendar
    terms = calendar.holidays or calendar.country or problem.user or spec.add_outliers
    if not terms and spec.outliers == "none":
        return replace(Estimate.nothing(problem), settings={"effects": ()})
    method = dsa if "week" in problem.periods else airline
    found = method.estimate(replace(problem, spec=spec.replace(windows={})))
    of_its_cycles = dict.fromkeys(("trend", "expected", "standard_error", "residuals", "loglik"))
    return replace(found, seasonal={}, parameters={}, **of_its_cycles)


def _decomposed(problem: Problem, y: Array, windows: dict[Cycle, int]) -> dict[Cycle, Array]:
    """The factors, with the last cycle repeated over the horizon."""
    # Not at the top: it takes a second to load.
    from statsmodels.tsa.seasonal import MSTL

    periods = [round(problem.periods[cycle]) for cycle in windows]
    if problem.n <= 2 * max(periods):
        raise ModelError("MSTL needs more than two whole cycles.")
    if np.isnan(y).any():
        usual = stl(y, periods[0], _FIRST_WINDOW, False)[0]
        y = np.where(np.isnan(y), interpolated(y - usual) + usual, y)
    fitted = MSTL(y, periods=periods, windows=list(windows.values())).fit()
    rows, ahead = fitted.seasonal.reshape(problem.n, -1).T, len(problem.dates) - problem.n
    return {
        cycle: np.concatenate((row, np.resize(row[-period:], ahead)))
        for cycle, period, row in zip(windows, periods, rows, strict=True)
    }
