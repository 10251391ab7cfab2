"""A, the annual pattern, as stage one sees it: fixed harmonics, steps and single dates.

Of these, stage two (annual.py) estimates the slow harmonics again, and lets them drift.
"""

from itertools import pairwise
from typing import Literal

import numpy as np

from analytics.adjustment.methods.structural.fit import Fit
from analytics.adjustment.methods.structural.terms import Regressors
from analytics.adjustment.problem import Problem
from analytics.adjustment.shared.candidates import local_departures, recurring_dates
from analytics.calendars.cycles import annual_harmonics
from analytics.calendars.days import day_of_year
from analytics.kernels.compiler import Array

# The edges of the bands of harmonics that share a variance: the wave of the seasons, then detail
# down to a month, and down to twelve days.
_BANDS = (0, 1, 12, 30)
# Down to single days, where the data show that dates differ.
_FINE_BANDS = (30, 60, 110, 182)
_DATES_DIFFER_LEVEL = 1e-4
# The t value from which a date gets a regressor. It can be low, since the regressors are shrunk.
_RECURRING_DATE = 3.2


def regressors(problem: Problem, workload: Array) -> list[Regressors]:
    """`workload` is that of each of `problem.days`."""
    found = _harmonics(problem, _BANDS, "slow")
    # Many prices and budgets restart with the year: a step that harmonics draw badly.
    passed = day_of_year(problem.dates) / 365 - 0.5
    found.append(Regressors("turn of the year", "year", passed[None], variance=10.0))
    if not problem.by_day:
        return found
    if _dates_differ(problem):
        found += _harmonics(problem, _FINE_BANDS, "fine")
    days = problem.days
    dates = recurring_dates(problem, _RECURRING_DATE)
    on = np.array([days.rolled(1.0 * (days.day_of_year == day)) for day in dates])
    for name, scale in (("", workload), (", any day", np.ones(len(days)))):
        rows = (on.reshape(-1, len(days)) * scale)[:, days.rows]
        rows -= rows[:, : problem.n].mean(axis=1, keepdims=True)
        found.append(Regressors(f"recurring dates{name}", "year", rows, variance=2.0))
    return found


def slow_part(fit: Fit, harmonics: int) -> Array:
    """What stage one made of the first harmonics."""
    regression = fit.regression
    own = [i for i, group in enumerate(regression.groups) if group.waves == "slow"]
    if not own:
        return np.zeros(len(fit.model.loadings))
    waves = np.vstack([regression.groups[i].values for i in own])[: 2 * harmonics]
    sizes = regression.coefficients[np.isin(regression.group_of, own), 0][: 2 * harmonics]
    return np.asarray(sizes @ waves * fit.unit[0])


def _harmonics(
    problem: Problem, bands: tuple[int, ...], kind: Literal["slow", "fine"]
) -> list[Regressors]:
    # Within a band, as across them, shorter waves are expected to be smaller.
    numbers = np.repeat(np.arange(1, bands[-1] + 1), 2)[:, None]
    waves = annual_harmonics(problem.dates, bands[-1])
    waves /= numbers
    return [
        Regressors(f"harmonics to {last}", "year", waves[2 * first : 2 * last], 3.0, waves=kind)
        for first, last in pairwise(bands)
    ]


def _dates_differ(problem: Problem) -> bool:
    """The Kruskal-Wallis test of whether the changes into ordinary days depend on the date."""
    from scipy.special import chdtrc

    days, rows = problem.days, problem.days.rows[: problem.n]
    changes = np.diff(local_departures(problem), prepend=np.nan)
    usable = np.isfinite(changes) & (days.named[rows] + days.named[rows - 1] == 0)
    usable &= ~(days.ruled[rows] | days.ruled[rows - 1])
    dates = days.day_of_year[rows][usable].astype(int)
    ranks = changes[usable].argsort().argsort() - (usable.sum() - 1) / 2
    counts = np.bincount(dates)
    between = (np.bincount(dates, ranks) ** 2 / np.maximum(counts, 1)).sum() / max(ranks.var(), 1)
    return bool(chdtrc(np.count_nonzero(counts), between) < _DATES_DIFFER_LEVEL)
