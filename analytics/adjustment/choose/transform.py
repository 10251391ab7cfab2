"""Logs or levels, chosen so that a new delivery seldom changes the answer.

    lead = (log-likelihood in logs - that in levels) / calm periods + an allowance for logs

Each change revises all history. So the lead is measured on the data up to the last turn of the
year, and if logs trail only a little the choice stays as it was a year before.
"""

from dataclasses import replace

import numpy as np

from analytics.adjustment.choose.choices import Sketch, possible_cycles, with_gaps
from analytics.adjustment.problem import Problem
from analytics.adjustment.shared.turbulence import unsettled
from analytics.kernels.compiler import Array
from analytics.models.robust import robust_scale
from analytics.series.frequency import Frequency

# Logs keep adjusted values positive and factors in step with growth, so they win a near tie:
# by this much a period, and at least this much in all.
_ALLOWANCE, _LEAST_ALLOWANCE = 0.03, 2.0
# A series in logs keeps them until they trail by this much, which is more than a calm year moves.
_CLEARLY_BEHIND = 0.02
# A young series is judged at the turn of a quarter or month, to use this share of its values.
_MOST_DATA, _FEWEST_VALUES = 2 / 3, 12
# Dividing by a factor this small blows up the noise of quiet periods, unless that is small too:
# in percent, under this many times the noise of busy ones.
_SMALLEST_FACTOR, _NOISIER = 1 / 3, 2.0


def prefers_logs(problem: Problem) -> bool:
    """For a positive series in levels: whether its movements are proportional to its size."""
    turns = (_to_turn(problem, span) for span in (12, 3, 1))
    enough = _MOST_DATA * np.isfinite(problem.y).sum()
    settled = next((p for p in turns if p and np.isfinite(p.y).sum() >= enough), problem)
    # In the few values of monthly data a lead moves too much for its past to tell anything.
    while -_CLEARLY_BEHIND < (lead := _lead(settled)) <= 0 and not problem.months:
        if not (earlier := _to_turn(settled, 12, before_end=True)):
            return True
        settled = earlier
    return lead > 0


def _to_turn(problem: Problem, span: int, before_end: bool = False) -> Problem | None:
    """Up to the last turn of a span of so many months, if that leaves enough for all cycles."""
    dates = problem.dates[: problem.n]
    # The period after the last may be a day or two longer.
    after = dates[-1] if before_end else dates[-1] + (dates[-1] - dates[-2]) * 1.1
    months = 12 * dates.year.to_numpy() + dates.month.to_numpy() - 1
    n = int(np.searchsorted(months, (12 * after.year + after.month - 1) // span * span))
    if np.isfinite(problem.y[:n]).sum() < _FEWEST_VALUES:
        return None
    closed = None if problem.closed is None else problem.closed[:n]
    earlier = replace(problem, y=problem.y[:n], closed=closed)
    return earlier if possible_cycles(earlier) == possible_cycles(problem) else None


def _lead(problem: Problem) -> float:
    possible = possible_cycles(problem)
    if problem.frequency is Frequency.HOURLY:
        if troughs := _lead_in_troughs(problem.y, 24):
            return troughs
        if "week" not in possible:
            return np.inf
        problem, possible = problem.daily_means(problem.y, ()), possible[1:]
    # Quiet weekdays can only rule logs out: holidays, which are quiet too, may still speak against.
    if problem.by_day and _lead_in_troughs(problem.y, len(problem.weekdays)) < 0:
        return -np.inf
    logged = replace(problem, y=np.log(problem.y))
    # A slump is wild in logs and a surge in levels: neither says how the season behaves.
    crises = unsettled(problem) | unsettled(logged, logs=True)
    levels, logs = (Sketch(with_gaps(p, crises, possible), possible) for p in (problem, logged))
    calm = levels.model.filter.count
    gain = logs.fit_on_raw_scale(True) - levels.fit_on_raw_scale(False)
    return float(gain + max(_LEAST_ALLOWANCE, _ALLOWANCE * calm)) / calm


def _lead_in_troughs(y: Array, period: int) -> float:
    """The noise of very quiet hours or weekdays settles the matter. Without any, 0."""
    slots = [known for i in range(period) if len(known := y[i::period][~np.isnan(y[i::period])])]
    usual = np.array([np.median(slot) for slot in slots])
    if usual.min() >= _SMALLEST_FACTOR * usual.mean():
        return 0.0
    noise = np.array([robust_scale(np.diff(np.log(s))) if len(s) > 2 else 0.0 for s in slots])
    quiet, busy = noise[usual < _SMALLEST_FACTOR * usual.mean()], noise[usual >= usual.mean()]
    # Small counts can repeat so often that their noise seems nil.
    return np.inf if quiet.min() > 0 and quiet.mean() < _NOISIER * busy.mean() else -np.inf
