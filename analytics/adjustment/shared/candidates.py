"""The calendar regressors that a problem could use."""

from collections import Counter
from dataclasses import replace
from functools import lru_cache

import numpy as np
import pandas as pd

from analytics.adjustment.problem import Problem
from analytics.calendars import month_ends, terms
from analytics.calendars.cycles import month_slots
from analytics.calendars.term import Term
from analytics.errors import DeseasonError
from analytics.kernels.compiler import Array
from analytics.models.robust import robust_scale

_MOST_DATES = 30


def candidates(problem: Problem) -> list[Term]:
    """The user's regressors, then the calendar's, split where the spec says effects change."""
    found = [_as_published(term, problem) for term in _calendar_terms(problem)]
    return with_breaks(problem, _told_apart([*problem.user, *found]))


def _told_apart(found: list[Term]) -> list[Term]:
    """An event or regressor may have any name, also that of one of the calendar's terms."""
    uses = Counter(term.name for term in found)
    return [
        replace(term, namesake=True) if uses[term.name] > 1 and term.role != "regressor" else term
        for term in found
    ]


def _as_published(term: Term, problem: Problem) -> Term:
    """Months that are published together share their calendar too."""
    if not problem.spec.combined:
        return term
    early = problem.dates.month_name().isin(problem.spec.combined)
    group = np.concatenate(([0], np.cumsum(~early)[:-1]))
    return replace(term, values=(np.bincount(group, term.values) / np.bincount(group))[group])


def with_breaks(problem: Problem, found: list[Term]) -> list[Term]:
    for change in sorted(problem.spec.effect_breaks, key=lambda change: change.date):
        later = problem.dates >= pd.Timestamp(change.date)
        named = [t for t in found if change.name in (t.name, replace(t, since=None).title)]
        if not named:
            raise DeseasonError(
                f"There is no calendar effect {change.name!r} to change at {change.date}. "
                "Use a name from the table of effects."
            )
        changed = [named[-1]]
        if named[-1].role == "working days":
            # What corrects the count of working days changes with it.
            last = {(term.role, term.name): term for term in found}
            changed += [term for term in last.values() if term.role == "departure"]
        for whole in changed:
            at = found.index(whole)
            found[at : at + 1] = [
                replace(whole, values=whole.values * ~later),
                replace(whole, values=whole.values * later, since=change.date),
            ]
    return found


def recurring_dates(problem: Problem, critical: float = 4.5) -> list[float]:
    """Days of the year that stand out year after year, though no holiday explains them.

    Without these an outlier search takes 4 July for a run of one-off events.
    """
    days, rows = problem.days, problem.days.rows[: problem.n]
    known = (days.named > 0.3) | days.ruled
    if days.calendar.has_christmas:
        known |= (days.from_christmas >= -4) & (days.from_christmas <= 12)
    spikes = local_departures(problem)
    if "month" in problem.cycles:
        slots = month_slots(problem.dates[: problem.n], problem.weekdays)[0]
        spikes = spikes - pd.Series(spikes).groupby(slots).transform("median").to_numpy()
    usable = np.isfinite(spikes) & ~known[rows] & days.working[rows]
    if not usable.any():
        return []
    values, dates = pd.Series(spikes[usable]), days.day_of_year[rows][usable]
    same_way = np.sign(values) == np.sign(values.groupby(dates).transform("median"))
    # Each date's largest value is left out, so that one shock cannot make it recur.
    largest = values.abs().groupby(dates).idxmax()
    others = values.mask(values.index.isin(largest)).groupby(dates)
    t = (
        others.median().abs()
        * np.sqrt(others.count() + 0.5)
        / (1.25 * robust_scale(spikes[usable]))
    )
    chosen = t[(t > critical) & (same_way.groupby(dates).mean() >= 0.75)].nlargest(_MOST_DATES)
    return sorted(chosen.index)


def local_departures(problem: Problem) -> Array:
    """Each day against the days around it, once the usual weekday pattern is out."""
    level = pd.Series(without_weekdays(problem))
    around = level.rolling(2 * len(problem.weekdays) + 1, center=True, min_periods=3).median()
    return np.asarray(level - around)


# One fit asks for these several times.
@lru_cache(maxsize=1)
def without_weekdays(problem: Problem) -> Array:
    """The series less the median weekday pattern of the half-year around each day."""
    week = len(problem.weekdays)
    values = pd.Series(problem.y)
    rest = values - values.rolling(week, center=True, min_periods=week // 2 + 1).median()
    cycle = 2 * week if problem.spec.fortnight else week
    weeks = np.pad(rest.to_numpy(), (0, -problem.n % cycle), constant_values=np.nan)
    usual = pd.DataFrame(weeks.reshape(-1, cycle)).rolling(27, center=True, min_periods=1).median()
    return np.asarray(problem.y - usual.to_numpy().ravel()[: problem.n])


def _calendar_terms(problem: Problem) -> list[Term]:
    spec = problem.spec
    if spec.effects == ():
        return []
    if problem.by_day:
        found = terms.daily_terms(problem.days, problem.n, spec.timezone)
        # With no search to mislead, the annual cycle takes these dates by itself.
        if "year" in problem.cycles and (spec.outliers == "auto" or spec.effects != "auto"):
            found += terms.date_terms(problem.days, recurring_dates(problem))
        return found
    if not problem.calendar.holidays and not problem.calendar.country:
        return []
    if not problem.months:
        return terms.weekly_terms(problem.days, problem.n, spec.week_label)
    moving = terms.monthly_terms(problem.days, problem.months, spec.stock)
    shrunk = spec.regression == "shrunk"
    if shrunk and not spec.stock:
        moving += month_ends.crossing_terms(problem.days, problem.months)
    moving = [
        replace(t, values=_centred(t.values, _listed_years(t, problem), problem)) for t in moving
    ]
    if problem.calendar.country is None:
        return moving
    if spec.stock:
        within = month_ends.counting_day_terms(problem.days, problem.months) if shrunk else []
        return [*moving, *terms.last_day_terms(problem.days, problem.months), *within]
    weekend = problem.calendar.weekend
    working, *others = terms.trading_day_terms(problem.dates, problem.months, weekend)
    # The term counts working days against the weekend, so a day that changes sides counts in both.
    lost, regional = (
        _centred(count(problem.days, problem.months), None, problem) * 7 / max(len(weekend), 1)
        for count in (terms.lost_working_days, terms.regional_days_off)
    )
    net = replace(working, values=working.values - lost)
    if shrunk:
        # An earlier weekend is no holiday: it counts in full even where holidays do not.
        moved = month_ends.earlier_weekend(problem.days, problem.months)
        lost = lost - _centred(moved, None, problem) * 7 / max(len(weekend), 1)
    # These two are kept only where holidays do not count as the net figure assumes.
    departures = [
        Term("Holidays against weekend days", lost, "departure", contrast=True),
        Term("Regional holidays against national ones", regional, "departure", contrast=True),
    ]
    return [*moving, net, *departures, *others]


def _listed_years(term: Term, problem: Problem) -> np.ndarray:
    """The periods for which a festival's dates are known. Years that an event skips are known."""
    years = problem.dates.year.to_numpy()
    if problem.spec.stock or term.role == "shopping":
        return np.ones(len(years), dtype=bool)
    listed = np.unique(years[term.values != 0])
    is_event = term.holiday and term.holiday.role == "event"
    if not is_event or not len(listed):
        return np.isin(years, listed)
    skipped = np.diff(listed).min() - 1 if len(listed) > 1 else len(years)
    return np.asarray((years >= listed[0] - skipped) & (years <= listed[-1] + skipped))


def _centred(values: Array, listed: np.ndarray | None, problem: Problem) -> Array:
    """Less each month's usual value, which is seasonal. Periods not listed get no effect."""
    months = problem.dates.month.to_numpy()
    listed = np.ones(len(values), dtype=bool) if listed is None else listed
    counted = listed & (np.arange(len(values)) < problem.n)
    usual = np.bincount(months, values * counted, 13) / np.maximum(
        np.bincount(months, counted, 13), 1
    )
    return np.where(listed, np.round(values - usual[months], 9), 0.0)
