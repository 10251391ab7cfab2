"""The order of the work, from a Problem to an Estimate."""

from dataclasses import replace

import numpy as np

from analytics.adjustment.methods.structural import (
    absent,
    extremes,
    findings,
    handover,
    hours,
    rule_fit,
)
from analytics.adjustment.methods.structural.design import Design
from analytics.adjustment.methods.structural.fit import Fit
from analytics.adjustment.methods.structural.hourly_regressors import WithinDays
from analytics.adjustment.methods.structural.terms import Regressors
from analytics.adjustment.problem import Estimate, Problem
from analytics.adjustment.shared import loess_cycles
from analytics.adjustment.shared.regression import decay, given_shocks, listed, shock_parts
from analytics.adjustment.spec import OutlierAt
from analytics.calendars.cycles import annual_harmonics
from analytics.errors import ModelError
from analytics.kernels.compiler import Array
from analytics.models.outliers import patterns
from analytics.series.frequency import Frequency

_FEWEST_DAYS = 28
# Draws for the standard error, which is then right to about 12% on any one day.
_DRAWS = 32


def estimate(problem: Problem) -> Estimate:
    y = extremes.floored(problem)
    raised = int((y > problem.y).sum())
    within = WithinDays.of(replace(problem, y=y))
    y = y - within.effect[: problem.n]
    problem = daily = replace(problem, y=y)
    if hourly := problem.frequency is Frequency.HOURLY:
        y = loess_cycles.patched(y)
        cycles = tuple(cycle for cycle in problem.cycles if cycle != "day")
        y[np.repeat(np.isnan(problem.daily_means(problem.y, cycles).y), 24)] = np.nan
        daily = problem.daily_means(y, cycles)
    if np.isfinite(daily.y).sum() < _FEWEST_DAYS:
        raise ModelError(f"The structural method needs at least {_FEWEST_DAYS} days of data.")

    scale = extremes.collapse_scale(daily)
    divisor = np.where(scale < extremes.STOPPED, np.nan, scale)[: daily.n]
    design, fit = rule_fit.fitted_with_rules(replace(daily, y=daily.y / divisor), within.design_of)
    result = _both_stages(design, fit, scale[: daily.n])
    result.notes += rule_fit.note_on(daily, design.problem)
    del fit
    if hourly:
        result = result.by_hour()
        if "day" in problem.cycles:
            hours.add_shapes(result, design, y.reshape(-1, 24) / divisor[:, None])
    absent.spare(result, design.problem)
    if scale.min() < 1:
        result = extremes.scaled(result, np.repeat(scale, 24 if hourly else 1), problem)
    within.add_to(result)
    if raised:
        result.notes.append(
            f"{raised:,} values lie near zero, far below what is usual at their time. They stay in "
            "the adjusted series, but the factors do not follow them down."
        )
    return result


def _both_stages(design: Design, fit: Fit, scale: Array) -> Estimate:
    problem = design.problem
    spec, n, total = problem.spec, problem.n, len(problem.dates)
    critical = spec.critical_value or findings.CRITICAL_VALUE
    parts, annual, spans = handover.revised(problem, fit, scale)
    found = findings.shocks(fit, critical, parts["revision"])
    given, notes = given_shocks(problem)
    # Listing what the model finds by itself changes nothing, so a resolved spec repeats its result.
    if imposed := [shock for shock in given if shock not in found]:
        rows = np.pad(patterns(imposed, n, decay(problem)), ((0, 0), (0, total - n)))
        own = Regressors("the spec's outliers", "outliers", rows, unshrunk=True, source=imposed)
        fit = replace(design, regressors=[*design.regressors, own]).fitted(problem.y[:, None])
        parts, annual, spans = handover.revised(problem, fit, scale)
        measured = findings.shocks(fit, 0.0, parts["revision"])
        found = {shock: measured.get(shock, size) for shock, size in found.items()}
        found |= zip(imposed, findings.coefficients(fit, imposed), strict=True)
    shocks = sorted(found if spec.outliers == "auto" else given, key=lambda s: (s.position, s.kind))
    outliers = [listed(problem, shock, *found[shock]) for shock in shocks]
    sizes = np.array([outlier.estimate for outlier in outliers])

    # The weekdays of days recovered from 7-day means cancel out again.
    factors = ("month", "year", "calendar") + (() if problem.averaged else ("week",))
    slow = annual_harmonics(problem.dates[:n], handover.slow_harmonics(problem) if annual else 0)
    variance = fit.unit[0] ** 2 * fit.error_variance(factors, _DRAWS, slow)
    return Estimate(
        seasonal={cycle: parts.get(cycle, np.zeros(total)) for cycle in problem.cycles},
        calendar=parts.get("calendar", np.zeros(total)),
        **shock_parts(problem, shocks, sizes),
        standard_error=np.sqrt(variance + (annual.variance if annual else 0)),
        effects=findings.effects(problem, fit),
        outliers=outliers,
        turbulent=spans,
        parameters=findings.parameters(fit)
        | ({"drift_of_the_year": annual.drift} if annual else {}),
        loglik=fit.loglik,
        counted=int(fit.model.observed.sum()) - 1,
        settings={
            "effects": () if spec.effects == () else "all",
            "rules": spec.rules,
            "outliers": "none",
            "add_outliers": [OutlierAt(kind=o.kind, date=o.date, end=o.end) for o in outliers],
        },
        notes=notes + findings.notes(design, fit, spans),
    )
