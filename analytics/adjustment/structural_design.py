"""The regressors and drifting states of the structural method, for days or weeks."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from analytics.adjustment import structural_calendar as calendar
from analytics.adjustment.candidates import candidates, local_departures, recurring_dates
from analytics.adjustment.problem import Problem
from analytics.calendars.cycles import annual_harmonics, month_slots
from analytics.calendars.days import day_of_year
from analytics.calendars.terms import Term, clock_terms, weekday_columns
from analytics.kernels.compiler import Array
from analytics.models.drift import States
from analytics.models.structural import Columns

# The last harmonic of each band; a band shares one variance.
_BANDS = (1, 12, 30)
_FINE_BANDS = (60, 110, 182)
_DRIFTING_BANDS = {True: (2, 6), False: (2, 6, 14, 26)}
# In years.
_SHORTEST_CYCLE, _SHORT = 2.5, 5


@dataclass(frozen=True, eq=False)
class Design:
    """`classes` sorts the observed periods by how noisy they may be."""

    columns: list[Columns]
    states: list[States]
    classes: NDArray[np.int_]


def design(problem: Problem) -> Design:
    total, cycles = len(problem.dates), problem.cycles
    waves = annual_harmonics(problem.dates, _BANDS[-1])
    columns = [Columns("growth", "level", np.arange(total)[None] / problem.n, free=True)]
    states = _unseasonal(problem)
    load = _workload(problem) if problem.by_day else np.ones(len(problem.days))
    if "week" in cycles:
        more_columns, more_states = _week(problem, waves, load[problem.days.rows])
        columns, states = columns + more_columns, states + more_states
    if "month" in cycles:
        columns += _month(problem, load)
        states.append(States("size of the month", "month", 1e-5, scales=("month",), doubt=1.5))
    if "year" in cycles:
        more_columns, more_states = _year(problem, waves, load)
        columns, states = [*columns, *more_columns, _business_cycles(problem)], states + more_states

    free = _free_terms(problem)
    columns += [Columns(term.name, "calendar", term.values[None], free=True) for term in free]
    if problem.spec.effects != ():
        columns += _daily_calendar(problem, load) if problem.by_day else _weekly_calendar(problem)
    if problem.calendar.holidays:
        states.append(States("size of holidays", "calendar", 1e-5, scales=("calendar",)))
    return Design(_seen(columns, problem), states, _classes(problem))


def for_shapes(plan: Design) -> Design:
    """The design for what hours do around their daily mean: there the level is the daily cycle."""
    fine = [f"harmonics to {last}" for last in _FINE_BANDS]
    columns = [
        group
        for group in plan.columns
        if group.part not in ("level", "month") and group.name not in fine
    ]
    level, slope, *others = plan.states
    states = [replace(level, part="day"), replace(slope, part="day", variance=0.0)]
    states += [
        replace(group, part="day") if group.part == "noise" and group.decay > 0.95 else group
        for group in others
        if group.part != "month"
    ]
    return Design(columns or plan.columns[:1], states, plan.classes)


def _unseasonal(problem: Problem) -> list[States]:
    """A level with a slope, and swings that fade within days, a week and a month."""
    days = 365.25 / problem.periods["year"]
    states = [
        States("level", "level", 2e-3 * days),
        States("slope", "level", 1e-6 * days**3, 0.99**days),
    ]
    for name, decay in (("days", 0.5), ("a week", 0.85), ("a month", 0.97)):
        if decay**days > 0.1:
            fading = decay**days
            states.append(States(f"swings of {name}", "noise", 0.2 * (1 - fading**2), fading))
    return states


def _business_cycles(problem: Problem) -> Columns:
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
    # Only in a short series would the final fit mistake much of them for the annual wave.
    return Columns("business cycles", "level", orthogonal, free=True, scaffold=years > _SHORT)


def _workload(problem: Problem) -> Array:
    profile = None
    if "week" in problem.cycles and len(problem.weekdays) == 7:
        weeks = np.pad(problem.y, (problem.dates[0].day_of_week, 7), constant_values=np.nan)
        weeks = weeks[: len(weeks) // 7 * 7].reshape(-1, 7)
        weeks = weeks[~np.isnan(weeks).any(axis=1)]
        if len(weeks):
            profile = np.median(weeks - weeks.mean(axis=1, keepdims=True), axis=0)
    return calendar.workload(problem.days, profile)


def _week(problem: Problem, waves: Array, load: Array) -> tuple[list[Columns], list[States]]:
    weekday = problem.dates.day_of_week.to_numpy()
    dummies = np.array([weekday == day for day in problem.weekdays], dtype=float)
    rests = np.isin(problem.weekdays, problem.calendar.weekend)
    weekend = dummies[rests] - 1 / len(dummies)
    # An orthonormal basis of the differences among working days.
    basis = np.linalg.svd(np.ones((1, max((~rests).sum(), 1))))[2][1:]
    working = basis @ dummies[~rests] if (~rests).any() else dummies[:0]
    columns = [
        Columns("weekdays", "week", np.vstack((weekend, working))[: len(dummies) - 1], free=True)
    ]
    states = [
        States("size of the week", "week", 1e-4, scales=("week", "calendar")),
        States("passing size of the week", "week", 1e-3, 0.97, scales=("week", "calendar")),
    ]
    for name, rows in (("weekend", weekend), ("working days", working)):
        if len(rows):
            states.append(States(f"drift of the {name}", "week", 1e-4, loadings=rows, breaks=True))
            states.append(States(f"swings of the {name}", "week", 1e-3, 0.98, rows))
    if "year" in problem.cycles:
        gap = (load - load[: 7 * len(dummies)].mean())[None]
        crossed = (
            ("workload", gap, (2, 6, 14, 26)),
            ("weekend", weekend, (2, 6, 16)),
            ("working days", working, (2, 6)),
        )
        for name, rows, bands in crossed:
            for first, last in zip((0, *bands), bands, strict=False):
                values = (rows[:, None] * waves[2 * first : 2 * last]).reshape(-1, len(weekday))
                columns.append(Columns(f"{name} by season {last}", "week", values, 0.1 / last))
    return columns, states


def _month(problem: Problem, load: Array) -> list[Columns]:
    """By the date, and by the working days since the month's start and until its end."""
    days, n = problem.days, problem.n
    slots, size = month_slots(days.dates, tuple(range(7)))
    dates = np.array([days.rolled((slots == slot).astype(float)) for slot in range(size)])
    counted = days.working & (days.off < 0.99)
    month = np.cumsum(days.dates.day == 1)
    before: NDArray[np.int_] = np.cumsum(counted) - counted
    since = before - before[np.searchsorted(month, month)]
    until = np.bincount(month, counted)[month] - since
    edges = [(since == k) & counted for k in range(4)] + [
        (until == k) & counted for k in range(1, 5)
    ]
    turn = 2 * np.pi * (days.dates.day - 0.5) / days.dates.days_in_month
    smooth = np.array([wave(k * turn) for k in (1, 2, 3) for wave in (np.sin, np.cos)])
    # The due date of a payment is often the first working day from a date on.
    target = np.flatnonzero(counted)
    due = np.zeros((size, len(days)))
    reach = np.arange(target[-1] + 1)
    np.add.at(due, (slots[reach], target[np.searchsorted(target, reach)]), 1.0)
    groups = {"waves": smooth, "dates": dates, "working days": np.array(edges, dtype=float)}
    if days.open.all():
        groups["due dates"] = due * load
    else:
        groups["days after due dates"] = np.array([days.shifted(row, 1) for row in dates])
        groups["places"] = 1.0 * (
            month_slots(days.dates, problem.weekdays)[0] == np.arange(size)[:, None]
        )
    centred = {
        name: rows[:, days.rows] - rows[:, days.rows[:n]].mean(axis=1, keepdims=True)
        for name, rows in groups.items()
    }
    # The slowest waves of a random walk over the sample; forecasts keep the last pattern.
    time = np.minimum(np.arange(len(problem.dates)) / n, 1.0)
    drifts = np.array([np.cos(np.pi * k * time) / k for k in (1, 2, 3)])
    centred["drift"] = (drifts[:, None] * centred["dates"]).reshape(-1, len(time))
    return [Columns(f"{name} of the month", "month", rows, 0.2) for name, rows in centred.items()]


def _year(problem: Problem, waves: Array, load: Array) -> tuple[list[Columns], list[States]]:
    days = 365.25 / problem.periods["year"]
    bands: tuple[int, ...] = _BANDS
    if problem.by_day and _dates_differ(problem):
        bands += _FINE_BANDS
        waves = annual_harmonics(problem.dates, bands[-1])
    # Within a band, as across them, shorter waves are expected to be smaller.
    shrunk = waves / np.repeat(np.arange(1, bands[-1] + 1), 2)[:, None]
    columns = [
        Columns(f"harmonics to {last}", "year", shrunk[2 * first : 2 * last], 3.0)
        for first, last in zip((0, *bands), bands, strict=False)
    ]
    # Many prices and budgets restart with the year: a step that harmonics draw badly.
    passed = day_of_year(problem.dates) / 365 - 0.5
    columns.append(Columns("turn of the year", "year", passed[None], 10.0))
    bands = _DRIFTING_BANDS[problem.by_day]
    states = [
        States(
            f"drift of harmonics to {last}",
            "year",
            1e-4 * days / last**2,
            1.0,
            waves[2 * first : 2 * last],
            # A wandering level resembles a drift of the longest waves; in daily data, of any.
            doubt=1.5 if problem.by_day or not first else 0.0,
        )
        for first, last in zip((0, *bands), bands, strict=False)
    ]
    if problem.by_day:
        table = problem.days
        on = [
            table.rolled(1.0 * (table.day_of_year == day)) for day in recurring_dates(problem, 3.2)
        ]
        for name, scale in (("", load), (", any day", np.ones(len(table)))):
            rows = (np.array(on).reshape(-1, len(table)) * scale)[:, table.rows]
            rows -= rows[:, : problem.n].mean(axis=1, keepdims=True)
            columns.append(Columns(f"recurring dates{name}", "year", rows, 2))
    return columns, states


def _dates_differ(problem: Problem) -> bool:
    """Whether ordinary days resemble the same date in other years more than their neighbours."""
    from scipy.special import chdtrc

    days, rows = problem.days, problem.days.rows[: problem.n]
    departures = local_departures(problem)
    changes = np.diff(departures, prepend=np.nan)
    usable = np.isfinite(changes) & (days.named[rows] + days.named[rows - 1] == 0)
    dates = days.day_of_year[rows][usable].astype(int)
    ranks = changes[usable].argsort().argsort() - (usable.sum() - 1) / 2
    counts = np.bincount(dates)
    between = (np.bincount(dates, ranks) ** 2 / np.maximum(counts, 1)).sum() / max(ranks.var(), 1)
    return bool(chdtrc(np.count_nonzero(counts), between) < 1e-4)


def _free_terms(problem: Problem) -> list[Term]:
    """The user's regressors, and the later size of each effect that changes at a date."""
    if not problem.spec.effect_breaks:
        return list(problem.user)
    return [term for term in candidates(problem) if term.forced or ", from " in term.name]


def _daily_calendar(problem: Problem, load: Array) -> list[Columns]:
    days = problem.days
    strength = calendar.strengths(days, local_departures(problem), load)
    layers = list(calendar.layers(days, load, strength))
    layers.append(
        ("clock changes", 1, [t.values for t in clock_terms(days, problem.spec.timezone)])
    )
    return [
        Columns(name, "calendar", np.array(rows, dtype=float)[:, days.rows], variance)
        for name, variance, rows in layers
        if rows
    ]


def _weekly_calendar(problem: Problem) -> list[Columns]:
    """Few enough for each to have a variance of its own."""
    terms = [term for term in candidates(problem) if not term.forced and ", from " not in term.name]
    # A side effect that is seen once or twice cannot be told from a shock.
    holidays = {holiday.name for holiday in problem.calendar.holidays}
    terms = [t for t in terms if t.name in holidays or np.count_nonzero(t.values[: problem.n]) > 2]
    columns = [Columns(term.name, "calendar", term.values[None], 1.0) for term in terms]
    by_weekday = weekday_columns(problem.days, problem.spec.week_label)
    return columns + [Columns(name, "calendar", rows, 0.3) for name, rows in by_weekday.items()]


def _seen(groups: list[Columns], problem: Problem) -> list[Columns]:
    """Without the regressors that no observation bears on."""
    observed = np.flatnonzero(~np.isnan(problem.y))
    kept = []
    for group in groups:
        values = group.values[:, observed]
        if (seen := (values != values[:, :1]).any(axis=1)).any():
            rows = group.values if seen.all() else group.values[seen]
            kept.append(replace(group, values=rows))
    return kept


def _classes(problem: Problem) -> NDArray[np.int_]:
    """Weekdays, holidays and the turn of the year each have their own noise."""
    days, rows = problem.days, problem.days.rows[: problem.n]
    turn_of_year = (days.from_christmas >= -4) & (days.from_christmas <= 12)
    classes = np.zeros(len(days), dtype=int)
    if problem.by_day:
        classes = np.where(days.working, 0, days.weekday)
        classes[np.convolve(days.off, np.ones(3), "same") > 0.3] = 7
        classes[days.off > 0.3] = 8
    if days.calendar.has_christmas:
        classes[turn_of_year] = 9
    return np.unique(classes[rows], return_inverse=True)[1]
