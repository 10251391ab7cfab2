"""Sparing the days on which the effect of a holiday or a date rule did not happen."""

import datetime as dt
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from analytics.adjustment.problem import Estimate, Problem
from analytics.adjustment.shared.no_shows import unseen
from analytics.calendars.calendar import WIDELY_KEPT
from analytics.series import formats, weeks

# A note lists the latest few.
_LISTED = 5


def spare(result: Estimate, problem: Problem) -> None:
    """`problem` is in days or weeks. The `result` may have 24 hours for each of its days."""
    if problem.averaged or problem.spec.effects == ():
        return
    n, hours = problem.n, len(result.calendar) // len(problem.dates)
    calendar = result.calendar.reshape(-1, hours)[:n].copy()
    cycles = {name: v.reshape(-1, hours)[:n].mean(axis=1) for name, v in result.seasonal.items()}
    adjusted = problem.y - sum(cycles.values(), calendar.mean(axis=1))
    factor, excess = calendar.mean(axis=1) + cycles.get("year", 0), np.zeros(n)
    holidays = (problem.days.named > WIDELY_KEPT) & bool(problem.calendar.country)
    # Apart, since many steady pay days would make holidays look steadier than they are.
    for kind in (holidays, problem.days.ruled):
        if kind.any():
            held = _holding(problem, problem.days.dates[kind].date)
            excess = np.where(excess, excess, unseen(adjusted, factor, held, problem.by_day))
    # The analyst has said what happened on these days.
    said = [o.date for o in problem.spec.add_outliers if o.kind == "AO"]
    excess[_holding(problem, said + [c.to for c in problem.spec.holiday_changes if c.to])] = 0.0
    if not (spared := excess != 0).any():
        return
    # A day that is no holiday does not have a holiday's hours either.
    means = calendar[spared].mean(axis=1, keepdims=True)
    shares = np.clip(excess[spared, None] / np.where(means == 0, np.inf, means), 0, 1)
    calendar[spared] -= excess[spared, None] + shares * (calendar[spared] - means)
    result.calendar[: n * hours] = calendar.ravel()

    dates = list(problem.dates[:n][spared].date)
    result.transitory = np.where(np.repeat(spared, hours), 0.0, result.transitory)
    result.outliers = [o for o in result.outliers if o.kind != "AO" or o.date not in dates]
    result.settings["add_outliers"] = [
        o for o in result.settings["add_outliers"] if o.kind != "AO" or o.date not in dates
    ]
    result.absent = dates
    days = [formats.day(day) for day in problem.dates[:n][spared][-_LISTED:]]
    earlier = [f"{len(dates) - _LISTED} earlier"] * (len(dates) > _LISTED)
    result.notes.append(
        f"The calendar's usual effect did not show {'on' if problem.by_day else 'in the week of'} "
        f"{formats.listing(days + earlier)}, so it is not taken out in full there."
    )


def _holding(problem: Problem, days: Iterable[dt.date]) -> NDArray[np.bool_]:
    """The periods that hold any of these days."""
    first = problem.dates[: problem.n].to_numpy().astype("M8[D]")
    length = 1 if problem.by_day else 7
    first = first - (0 if problem.by_day else weeks.days_before(problem.spec.week_label))
    wanted = np.array(sorted(days), "M8[D]")
    return np.asarray(np.searchsorted(wanted, first + length) > np.searchsorted(wanted, first))
