"""What stays in the adjusted series: the level μ, the swings ψ and the noise ε.

μ(t + 1) = μ(t) + slope(t) + shock,   slope(t + 1) = 0.99 slope(t) + shock   (a day)
ψ = the sum of three AR(1) terms, which fade within days, a week and a month
"""

import numpy as np
from numpy.typing import NDArray

from analytics.adjustment.methods.structural.terms import Regressors, States
from analytics.adjustment.problem import Problem
from analytics.calendars.days import Days

# What is left after a day. Fixed decays with learnt variances can mimic any smooth spectrum.
_SLOPE_DECAY = 0.99
_SWING_DECAYS = {"days": 0.5, "a week": 0.85, "a month": 0.97}
# A swing of which less than this lasts a period cannot be told from the noise.
_LEAST_DECAY = 0.1
# In years. Anything faster would start to overlap with the annual wave.
_SHORTEST_CYCLE = 2.5
# In years: only in a shorter series would the fit mistake much of a cycle for the annual wave.
_SHORT_SERIES = 5
# Days from 25 December on which a series is harder to foresee.
_TURN_OF_YEAR = (-4, 12)
# From this share of the country on, a day counts as a holiday here.
HOLIDAY_SHARE = 0.3
_BESIDE_HOLIDAY, _HOLIDAY, _YEAR_END = 7, 8, 9


def states(problem: Problem) -> list[States]:
    days = 365.25 / problem.periods["year"]
    found = [
        States("level", "level", variance=2e-3 * days),
        States("slope", "level", variance=1e-6 * days**3, decay=_SLOPE_DECAY**days),
    ]
    for name, daily in _SWING_DECAYS.items():
        if (decay := daily**days) > _LEAST_DECAY:
            found.append(
                States(f"swings of {name}", "noise", variance=0.2 * (1 - decay**2), decay=decay)
            )
    return found


def growth(problem: Problem) -> Regressors:
    line = np.arange(len(problem.dates))[None] / problem.n
    return Regressors("growth", "level", line, unshrunk=True)


def business_cycles(problem: Problem) -> Regressors:
    """Slow waves, which must have no say in the variances.

    Otherwise a boom makes the level look restless and the season steady, and moves the factors.
    """
    n, years = problem.n, problem.n / problem.periods["year"]
    time = np.minimum((np.arange(len(problem.dates)) + 0.5) / n, 1.0)
    waves = [np.cos(np.pi * k * time) for k in range(1, int(2 * years / _SHORTEST_CYCLE) + 1)]
    # Cosines are flat at both ends, where the line and the parabola give them a slope.
    rows = np.array([np.ones(len(time)), time, time**2, *waves])
    triangle = np.asarray(np.linalg.qr(rows[:, :n].T, mode="r"))
    orthogonal = np.linalg.solve(triangle.T, rows)[2:] * np.sqrt(n)
    return Regressors(
        "business cycles", "level", orthogonal, unshrunk=True, provisional=years > _SHORT_SERIES
    )


def noise_classes(problem: Problem) -> NDArray[np.int_]:
    """Weekend days, holidays, their neighbours and the turn of the year each have their own σ²."""
    days = problem.days
    classes = np.zeros(len(days), dtype=int)
    if problem.by_day:
        classes = np.where(days.working, 0, days.weekday)
        classes[np.convolve(days.off, np.ones(3), "same") > HOLIDAY_SHARE] = _BESIDE_HOLIDAY
        classes[days.off > HOLIDAY_SHARE] = _HOLIDAY
    classes[turn_of_year(days)] = _YEAR_END
    return np.unique(classes[days.rows[: problem.n]], return_inverse=True)[1]


def turn_of_year(days: Days) -> NDArray[np.bool_]:
    inside = (days.from_christmas >= _TURN_OF_YEAR[0]) & (days.from_christmas <= _TURN_OF_YEAR[1])
    return inside & days.calendar.has_christmas
