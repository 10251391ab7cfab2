"""From a series and a Spec to an Adjustment: resolve what says auto, run a method, assemble."""

from dataclasses import replace
from importlib import import_module
from typing import Any

import numpy as np
import pandas as pd

from analytics.adjustment.choose import choices, fortnight, holiday_dates, moving_mean, transform
from analytics.adjustment.finish.assemble import assemble
from analytics.adjustment.finish.level import keep_level
from analytics.adjustment.methods import dsa, x13
from analytics.adjustment.notes import Note
from analytics.adjustment.prepare import scales
from analytics.adjustment.prepare.preparing import Frame, prepare
from analytics.adjustment.problem import Estimate, Problem
from analytics.adjustment.registry import METHODS, methods_for, stand_in
from analytics.adjustment.response import Regressors, WithWeather, table_in
from analytics.adjustment.result import Adjustment
from analytics.adjustment.shared.regression import broken_cycle
from analytics.adjustment.shared.ruled import with_rules
from analytics.adjustment.spec import Spec
from analytics.adjustment.spec_files import method as spec_file
from analytics.adjustment.weather import removing
from analytics.errors import DeseasonError, ModelError, hint
from analytics.kernels.threads import one_thread
from analytics.series.frequency import Frequency
from analytics.series.grid import off_calendar

_CYCLE_WORDS = {"day": "daily", "week": "weekly", "month": "monthly", "year": "annual"}


def decompose(
    series: pd.Series,
    spec: Spec | None = None,
    *,
    regressors: Regressors = None,
    **settings: Any,
) -> Adjustment:
    """`analytics.adjust` without its check of the default's result."""
    if settings or not isinstance(spec, Spec):
        spec = spec_from(spec, settings)
    with one_thread():
        if spec.x13:
            return spec_file.adjusted(series, spec, regressors)
        problem, frame = prepare(series, spec, table_in(regressors))
        if (method := _method(spec, problem.frequency)) != spec.method:
            usual = x13.usual_settings(spec) if problem.months else {}
            problem = replace(problem, spec=problem.spec.replace(method=method, **usual))
        _check_kind(spec, frame.frequency)
        problem, frame = _transformed(problem, frame)
        response = None
        if isinstance(regressors, WithWeather):
            problem, frame, response = removing.removed(problem, frame, regressors)
        if days := moving_mean.single_days(problem):
            problem, estimate = _through_single_days(days, frame.notes)
        else:
            problem = fortnight.added(_labelled(problem, frame.notes), frame.notes)
            problem = holiday_dates.as_shown(_with_cycles(problem, frame.notes), frame.notes)
            problem, estimate = _estimated(problem, frame.notes)
        _breaks_into_season(problem, estimate)
        keep_level(problem, estimate)
        return replace(assemble(problem, estimate, frame), weather=response)


def spec_from(spec: Spec | None, settings: dict[str, Any]) -> Spec:
    if not isinstance(spec, Spec | None):
        raise DeseasonError("The spec must be an analytics.Spec. Pass single settings by name.")
    return Spec(**settings) if spec is None else spec.replace(**settings)


def _check_kind(spec: Spec, frequency: Frequency) -> None:
    if spec.stock and spec.force_totals:
        raise DeseasonError(
            "A stock has no annual total to keep. Turn off one of the two."
            + hint("stock or force_totals")
        )
    if spec.bounds and (spec.transform == "log" or spec.force_totals):
        other = "each year's total kept" if spec.force_totals else "the multiplicative transform"
        key = "force_totals" if spec.force_totals else 'transform="log"'
        raise DeseasonError(
            f"With {other} the bounds could be passed. Use one or the other."
            + hint(f"bounds or {key}")
        )
    if spec.quarter_label and frequency is not Frequency.QUARTERLY:
        raise DeseasonError(
            f"These data are {frequency}, and have no quarters to date. Go back to the automatic "
            "setting." + hint("leave out quarter_label")
        )


def _method(spec: Spec, frequency: Frequency) -> str:
    methods = methods_for(frequency)
    if spec.method == "auto":
        return methods[0]
    if spec.method not in methods:
        raise DeseasonError(
            f"The method {spec.method} does not apply to {frequency} data. "
            "Choose another, or the automatic one."
            + hint(f"method {' or '.join(methods)}, or auto")
        )
    return spec.method


def _transformed(problem: Problem, frame: Frame) -> tuple[Problem, Frame]:
    """Choose logs or levels, and bring the series to a size near 1."""
    if problem.spec.bounds:
        spec = problem.spec.replace(transform="none", nonnegative=False)
        y = scales.to_logits(problem.y, scales.checked_bounds(problem, frame))
        return replace(problem, y=y, spec=spec), frame
    spec, lowest = problem.spec, np.nanmin(frame.modelled)
    loggable = lowest > 0 or scales.has_few_zeros(frame)
    if not loggable and spec.transform == "log":
        date = frame.stamps[int(np.argmax(frame.modelled <= 0))]
        raise DeseasonError(
            f"Logs need values above zero, and {date:%Y-%m-%d} has zero or less. "
            "Use the additive transform, or the automatic one." + hint('transform="none"')
        )
    if lowest < 0 and spec.nonnegative is True:
        raise DeseasonError("The series has negative values. Set nonnegative to auto or false.")
    # A power of two changes no digit.
    scale = float(2.0 ** np.floor(np.log2(np.nanmax(np.abs(problem.y)) or 1.0)))
    problem = replace(problem, y=problem.y / scale)
    logs, positive = spec.transform == "log", np.where(problem.y > 0, problem.y, np.nan)
    if scales.is_intermittent(problem):
        spec = spec.replace(intermittent=True)
        logs = False
    elif spec.transform == "auto" and not loggable:
        frame.notes.append(
            f"The series has {'negative values' if lowest < 0 else 'zeros'}, so season and "
            "calendar are subtracted, not divided out."
        )
    elif spec.transform == "auto":
        # Only a ratio leaves a zero at zero.
        logs = bool(frame.stopped.any()) or transform.prefers_logs(replace(problem, y=positive))
    if logs:
        problem = replace(problem, y=positive)
        frame = scales.with_zeros_aside(frame)
    nonnegative = bool(lowest >= 0) if spec.nonnegative == "auto" else spec.nonnegative
    spec = spec.replace(transform="log" if logs else "none", nonnegative=nonnegative)
    y = np.log(problem.y) if logs else problem.y
    return replace(problem, y=y, spec=spec), replace(frame, scale=scale)


def _with_cycles(problem: Problem, notes: list[str]) -> Problem:
    spec, possible = problem.spec, choices.possible_cycles(problem)
    wanted = tuple(problem.periods) if spec.cycles == "auto" else spec.cycles
    for cycle in wanted:
        if cycle not in problem.periods:
            raise DeseasonError(
                f"{problem.frequency.capitalize()} data have no {_CYCLE_WORDS[cycle]} cycle. "
                f"Choose among the cycles {', '.join(problem.periods)}."
            )
        if cycle not in possible and (cycle != "month" or spec.cycles != "auto"):
            notes.append(
                f"The series is too short for its {_CYCLE_WORDS[cycle]} cycle to be taken out: "
                f"that needs {choices.cycles_needed(problem, cycle)} {cycle}s of data."
            )
    cycles, effects = tuple(cycle for cycle in wanted if cycle in possible), spec.effects
    if spec.cycles == "auto":
        cycles, holidays = choices.find_cycles(problem, possible) if possible else ((), False)
        if possible and not cycles and problem.months and x13.sees_season(problem):
            cycles = possible
        if not cycles and not holidays and effects == "auto" and not (spec.events or spec.rules):
            effects = ()
        if possible and not cycles:
            alone = (
                "the series is left as it is"
                if effects == () and not problem.user
                else "none is removed"
            )
            notes.append(
                f"No seasonal pattern was found, so {alone}. To adjust it all the same, "
                "choose the cycles to take out in the settings." + hint("the setting cycles")
            )
        elif "year" in possible and "year" not in cycles:
            notes.append("No annual pattern was found, so none is taken out.")
    if (
        cycles
        and not problem.calendar.holidays
        and all(term.role != "regressor" for term in problem.user)
    ):
        what = "trading days and moving holidays" if problem.months else "moving holidays"
        notes.append(f"No calendar is set, so {what} stay in the adjusted series.")
    left_in = tuple(cycle for cycle in possible if cycle not in wanted)
    return replace(problem, spec=spec.replace(cycles=cycles, effects=effects), left_in=left_in)


def _labelled(problem: Problem, notes: list[str]) -> Problem:
    """Quarters dated in March, June and so on may start or end with that month."""
    if problem.frequency is not Frequency.QUARTERLY or not off_calendar(problem.dates):
        return problem
    ending = replace(problem, dates=problem.dates - pd.DateOffset(months=2))
    label = problem.spec.quarter_label or choices.quarter_label(problem, ending)
    if problem.calendar.holidays:
        notes.append(
            f"Each date is taken as the {'first' if label == 'start' else 'last'} month of its "
            "quarter, for its working days and holidays. You can change that in the settings."
            + hint("the setting quarter_label")
        )
    spec = problem.spec.replace(quarter_label=label)
    return replace(problem if label == "start" else ending, spec=spec)


def _breaks_into_season(problem: Problem, estimate: Estimate) -> None:
    if estimate.breaks is not None:
        cycle = broken_cycle(problem)
        assert cycle is not None
        estimate.seasonal[cycle][: problem.n] += estimate.breaks
        estimate.transitory = estimate.transitory - estimate.breaks


def _estimated(problem: Problem, notes: list[str]) -> tuple[Problem, Estimate]:
    if problem.frequency is Frequency.WEEKLY and problem.spec.week_label is None:
        label = choices.week_label(problem)
        problem = replace(problem, spec=problem.spec.replace(week_label=label))
        if problem.calendar.holidays:
            day = "first" if label == "start" else "last"
            notes.append(f"Each date is taken as the {day} day of its week.")
    problem = with_rules(problem, problem.spec.rules)
    if not problem.cycles:
        return problem, _without_cycles(problem)
    method = _method(problem.spec, problem.frequency)
    spec = problem.spec
    if method != "x11" and (spec.seasonal_filter or spec.trend_filter or spec.sigma_limits):
        notes.append("The filters and sigma limits that are set apply to X-11 alone.")
    if spec.regression and METHODS[method].module != "x13":
        notes.append("The kind of regression that is set applies to X-11 and SEATS alone.")
    module = import_module(f"analytics.adjustment.methods.{METHODS[method].module}")
    try:
        estimate = module.estimate(problem)
        _check_factors(problem, estimate)
        return with_rules(problem, estimate.settings.get("rules", ())), estimate
    except ModelError as error:
        if METHODS[method].stands_in:
            raise
        other = stand_in(problem.frequency)
        notes.append(Note(f"{error} The {METHODS[other].stands_in} was used instead.", "stand-in"))
        spec = spec.replace(method=other, regression=None)
        return _estimated(replace(problem, spec=spec), notes)


def _through_single_days(
    days: moving_mean.SingleDays, notes: list[str]
) -> tuple[Problem, Estimate]:
    notes.append(days.note)
    problem = _with_cycles(days.problem, notes)
    cycles = tuple(cycle for cycle in problem.cycles if cycle != "week")
    # The means say nothing on the weekdays, so the recovered days may hold any weekday pattern.
    weekly = problem.spec.replace(cycles=("week", *cycles)) if cycles else problem.spec
    problem, estimate = _estimated(replace(problem, spec=weekly), notes)
    published = replace(days.published, spec=problem.spec.replace(cycles=cycles))
    return published, days.averaged(estimate)


def _check_factors(problem: Problem, estimate: Estimate) -> None:
    """Refuse a fit that has gone astray: no factor can be far larger than the series' range."""
    factor = sum(estimate.seasonal.values(), estimate.calendar)[: problem.n]
    reach = np.nanmax(problem.y) - np.nanmin(problem.y)
    if not np.ptp(factor[~np.isnan(problem.y)]) <= 2 * reach + 1e-6:
        raise ModelError(
            f"The method {problem.spec.method} gave factors larger than anything in the series, "
            "as happens with many extreme values. Check those, or try another method."
        )


def _without_cycles(problem: Problem) -> Estimate:
    if problem.spec.effects == () and not problem.user and not problem.spec.add_outliers:
        return Estimate.nothing(problem)
    return dsa.estimate(problem)
