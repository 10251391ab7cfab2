"""Values so far from all others, as after a slip of the unit, that no model should see them."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analytics.adjustment.problem import Problem
from analytics.kernels.compiler import Array

# Times the departure that only 2% of values exceed.
_WILD = 12


def wild_values(problem: Problem) -> NDArray[np.bool_]:
    """Which of the raw values are wild, and neither recur nor have a known cause."""
    wild = _lone(problem.y, problem)
    if np.nanmin(problem.y) > 0:
        wild |= _lone(np.log(problem.y), problem)
    if wild.any():
        wild &= ~_explained(problem)
    return wild


def _lone(y: Array, problem: Problem) -> NDArray[np.bool_]:
    known = np.flatnonzero(~np.isnan(y))
    steps = np.diff(y[known])
    # The quantile at 0.9; numpy's own takes several times as long on a short series.
    sizes = np.sort(np.abs(steps))
    large_step = np.interp(0.9 * (len(sizes) - 1), np.arange(len(sizes)), sizes)
    # A wild value steps at least half its size, which rules out most series at once.
    if sizes[-1] <= _WILD * large_step / 2:
        return np.zeros(len(y), dtype=bool)
    around = pd.Series(y).rolling(15, center=True, min_periods=3).median().to_numpy()
    size = np.nan_to_num(np.abs(y - around))
    usual = np.quantile(size[known], 0.98, method="lower")
    # On a steady rise the median is the value itself, except at the ends.
    wild = (size > _WILD * max(usual, large_step)) & (usual > 0)
    # In a surge or a slump values are far from the median too, but do not stand alone.
    side = np.sign(y - around)[known]
    alone = np.fmin(side * np.append(np.nan, steps), -side * np.append(steps, np.nan))
    wild[known] &= alone > size[known] / 2
    year = problem.periods["year"]
    for at in np.flatnonzero(wild):
        years = (np.flatnonzero(size > size[at] / 4) - at) / year
        wild[at] = not ((np.abs(years) > 0.5) & (np.abs(years - years.round()) < 0.1)).any()
    return wild


def _explained(problem: Problem) -> NDArray[np.bool_]:
    explained = np.zeros(problem.n, dtype=bool)
    for term in problem.user:
        explained |= np.abs(term.values[: problem.n]) > 0.25
    dates = set(problem.spec.drop_outliers)
    # In two years of data a holiday has no chance to recur.
    short = problem.n < 2 * problem.periods["year"]
    for holiday in problem.calendar.holidays:
        if holiday.role == "event" or short:
            steps = range(-holiday.before, holiday.after + 1)
            dates |= {day + dt.timedelta(step) for day in holiday.shares for step in steps}
    # Which end labels a week may not be known yet, and the answer must not depend on it.
    either = [replace(problem, spec=problem.spec.replace(week_label=e)) for e in ("start", "end")]
    places = [each.position(date) for each in either for date in dates]
    explained[[at for at in places if at is not None]] = True
    return explained | pd.Index(problem.dates[: problem.n].date).isin(dates)
