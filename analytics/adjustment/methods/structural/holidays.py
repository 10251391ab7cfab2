"""C, the calendar: holidays, the user's events and the user's regressors.

    effect of a public holiday = its strength × the workload of its weekday × a shared coefficient
                                 + the finer layers of holiday_layers.py

The whole of C has an amplitude that drifts slowly.
"""

import numpy as np

from analytics.adjustment.methods.structural.holiday_layers import layers
from analytics.adjustment.methods.structural.terms import Regressors, States
from analytics.adjustment.methods.structural.week import weekend_changes
from analytics.adjustment.problem import Problem
from analytics.adjustment.shared.candidates import candidates, local_departures
from analytics.calendars.calendar import Holiday
from analytics.calendars.days import Days
from analytics.calendars.terms import clock_terms, weekday_columns
from analytics.kernels.compiler import Array

# In units of noise: a smaller dip, of the day of rest or of the holidays, tells nothing.
_CLEAR_DIP = 2.0
# In holidays seen: a holiday's strength starts from the mean with this weight.
_STRENGTH_PRIOR_WEIGHT = 0.7
# No holiday is more than twice as strong as the mean; its own layer takes any rest.
_GREATEST_STRENGTH = 2.0
# In weekly data, a side effect that is seen less often cannot be told from a shock.
_FEWEST_SIGHTINGS = 3


def terms(problem: Problem, workload: Array) -> tuple[list[Regressors], list[States]]:
    own = list(problem.user)
    if problem.spec.effect_breaks:
        own = [term for term in candidates(problem) if term.forced or term.since]
    regressors = [
        Regressors(t.title, "calendar", t.values[None], unshrunk=True, source=t) for t in own
    ]
    if problem.spec.effects != ():
        regressors += _daily(problem, workload) if problem.by_day else _weekly(problem)
    amplitude = States("size of holidays", "calendar", variance=1e-5, amplitude_of=("calendar",))
    return regressors, [amplitude] if problem.calendar.holidays else []


def workload(problem: Problem) -> Array:
    """How much a day off would change each of `problem.days`: 1 at work, 0 on the day of rest."""
    days = problem.days
    if not problem.by_day:
        return np.ones(len(days))
    working = np.array([day not in days.calendar.weekend for day in range(7)])
    if not weekend_changes(problem) and (profile := _weekday_profile(problem)) is not None:
        dips = profile[working].mean() - profile
        rest = np.flatnonzero(~working)[np.abs(dips[~working]).argmax()]
        if abs(dips[rest]) >= _CLEAR_DIP * profile[working].std() + 1e-9:
            return np.asarray((profile - profile[rest]) / dips[rest])[days.weekday]
    return days.working.astype(float)


def _weekday_profile(problem: Problem) -> Array | None:
    # The weekdays of days recovered from 7-day means are unknown.
    if "week" not in problem.cycles or len(problem.weekdays) < 7 or problem.averaged:
        return None
    weeks = np.pad(problem.y, (problem.dates[0].day_of_week, 7), constant_values=np.nan)
    weeks = weeks[: len(weeks) // 7 * 7].reshape(-1, 7)
    weeks = weeks[~np.isnan(weeks).any(axis=1)]
    return np.median(weeks - weeks.mean(axis=1, keepdims=True), axis=0) if len(weeks) else None


def _daily(problem: Problem, workload: Array) -> list[Regressors]:
    days = problem.days
    found = list(layers(days, workload, _strengths(days, local_departures(problem), workload)))
    found.append(("clock changes", 1, [t.values for t in clock_terms(days, problem.spec.timezone)]))
    return [
        Regressors(name, "calendar", days.picked(rows), variance)
        for name, variance, rows in found
        if rows
    ]


def _strengths(days: Days, departures: Array, workload: Array) -> dict[Holiday, float]:
    """How strongly the series keeps each public holiday, against the mean of them all."""
    sums = {}
    for holiday, own in days.own.items():
        if holiday.role == "public":
            exposure = (own + days.spread(holiday.observed)) * workload
            exposure = exposure[days.rows[: len(departures)]] * np.isfinite(departures)
            sums[holiday] = np.nansum(exposure * departures), exposure @ exposure
    usual = sum(dip for dip, _ in sums.values()) / (sum(seen for _, seen in sums.values()) + 1e-9)
    if abs(usual) <= _CLEAR_DIP * np.nanmedian(np.abs(departures)):
        return dict.fromkeys(sums, 1.0)
    prior = _STRENGTH_PRIOR_WEIGHT
    return {
        holiday: float(np.clip((dip / usual + prior) / (seen + prior), 0, _GREATEST_STRENGTH))
        for holiday, (dip, seen) in sums.items()
    }


def _weekly(problem: Problem) -> list[Regressors]:
    """Few enough for each to have a variance of its own."""
    found = [
        Regressors(term.name, "calendar", term.values[None], source=term)
        for term in candidates(problem)
        if not term.forced and not term.since
        if term.role == "holiday" or np.count_nonzero(term.values[: problem.n]) >= _FEWEST_SIGHTINGS
    ]
    return found + [
        Regressors("by weekday", "calendar", rows, variance=0.3, source=holiday)
        for holiday, rows in weekday_columns(problem.days, problem.spec.week_label).items()
    ]
