"""Centring the factors, so that adjusted totals match raw ones over the open periods."""

import numpy as np

from analytics.adjustment.problem import Estimate, Problem
from analytics.adjustment.registry import METHODS

# A real peak is at most this many times the factor that one period in twenty exceeds.
_PEAK = 20


def keep_level(problem: Problem, estimate: Estimate) -> None:
    level, is_open = METHODS[problem.spec.method].level, problem.is_open
    closes = not is_open.all()
    if not problem.cycles or not (closes or (problem.log and level != "own")):
        return
    # Over whole cycles only, or the level would swing with the season in which the data end.
    period = problem.periods[problem.cycles[-1]]
    whole = round(int((problem.n + 1) / period) * period)
    factor = sum(estimate.seasonal.values(), estimate.calendar)[: problem.n]
    factor = np.sort(factor[:whole][is_open[:whole]])
    excess = float(factor.mean())
    if problem.log:
        # A few wild factors must not lift the whole series.
        highest = factor[-1 - min(2 + len(factor) // 500, len(factor) // 30)]
        plausible = factor[-1 - len(factor) // 20] + np.log(_PEAK)
        factor = np.minimum(factor, min(highest, plausible))
        excess = float(factor[-1] + np.log(np.exp(factor - factor[-1]).mean()))
    if level == "centred" or problem.calendar.country or closes:
        estimate.seasonal[problem.cycles[0]] -= excess
        estimate.trend = None if estimate.trend is None else estimate.trend + excess
    elif excess > 0.005:
        estimate.notes.append(
            "The factors average 1 in logs, as in R's dsa and JDemetra+, so adjusted values lie "
            f"{-np.expm1(-excess):.1%} below raw ones on average. With a calendar, or the "
            "structural method, the level is kept."
        )
