"""The order of the work, from a Problem to an Estimate."""

from dataclasses import replace

import numpy as np

from analytics.adjustment import loess_cycles
from analytics.adjustment.problem import Estimate, Found, Problem
from analytics.adjustment.regression import decay, given_shocks
from analytics.adjustment.result import Span
from analytics.adjustment.spec import OutlierAt
from analytics.adjustment.structural import extremes, findings, hours, year
from analytics.adjustment.structural.annual import Annual, Weeks, annual_pattern
from analytics.adjustment.structural.design import Design
from analytics.adjustment.structural.fit import Fit
from analytics.adjustment.structural.terms import Regressors
from analytics.adjustment.turbulence import Turbulence, named_spans
from analytics.calendars.cycles import annual_harmonics
from analytics.errors import ModelError
from analytics.kernels.compiler import Array
from analytics.models.outliers import patterns
from analytics.models.stl import interpolated, robust_trend
from analytics.series.frequency import Frequency

# Shocks are set aside long before this t value; it only decides which are listed as outliers.
_CRITICAL_VALUE = 5.5
_FEWEST_DAYS = 28
# The harmonics that stage two takes over: in daily data down to a month, in weekly data all.
_SLOW_OF_DAYS, _SLOW_OF_WEEKS = 12, 26
# In years: two weeks.
_SAME_TIME_OF_YEAR = 0.04
# Draws for the standard error, which is then right to about 12% on any one day.
_DRAWS = 32


def estimate(problem: Problem) -> Estimate:
    y = extremes.floored(problem)
    raised = int((y > problem.y).sum())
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
    design = Design.of(replace(daily, y=daily.y / divisor))
    result = _both_stages(design, scale[: daily.n])
    if hourly:
        result = result.by_hour()
        if "day" in problem.cycles:
            hours.add_shapes(result, design, y.reshape(-1, 24) / divisor[:, None])
    if scale.min() < 1:
        result = _scaled(result, np.repeat(scale, 24 if hourly else 1), problem)
    if raised:
        result.notes.append(
            f"{raised:,} values lie near zero, far below what is usual at their time. They stay in "
            "the adjusted series, but the factors do not follow them down."
        )
    return result


def _both_stages(design: Design, scale: Array) -> Estimate:
    problem = design.problem
    spec, n, total = problem.spec, problem.n, len(problem.dates)
    critical = spec.critical_value or _CRITICAL_VALUE
    fit = design.fitted(problem.y[:, None])
    parts, annual, spans = _revised(problem, fit, scale)
    found = findings.shocks(fit, critical, parts["revision"])
    given, notes = given_shocks(problem)
    # Listing what the model finds by itself changes nothing, so a resolved spec repeats its result.
    if imposed := [shock for shock in given if shock not in found]:
        rows = np.pad(patterns(imposed, n, decay(problem)), ((0, 0), (0, total - n)))
        listed = Regressors("the spec's outliers", "outliers", rows, unshrunk=True)
        fit = replace(design, regressors=[*design.regressors, listed]).fitted(problem.y[:, None])
        parts, annual, spans = _revised(problem, fit, scale)
        measured = findings.shocks(fit, 0.0, parts["revision"])
        found = {shock: measured.get(shock, size) for shock, size in found.items()}
        found |= zip(imposed, findings.coefficients(fit, listed.name), strict=True)
    shocks = sorted(found if spec.outliers == "auto" else given, key=lambda s: (s.position, s.kind))
    outliers = [Found(s.kind, problem.dates[s.position].date(), *found[s]) for s in shocks]
    sizes = np.array([outlier.estimate for outlier in outliers])
    is_shift = np.array([shock.kind == "LS" for shock in shocks], dtype=bool)
    rows = patterns(shocks, n, decay(problem))

    # The weekdays of days recovered from 7-day means cancel out again.
    factors = ("month", "year", "calendar") + (() if problem.averaged else ("week",))
    slow = annual_harmonics(problem.dates[:n], _slow_harmonics(problem) if annual else 0)
    variance = fit.unit[0] ** 2 * fit.error_variance(factors, _DRAWS, slow)
    return Estimate(
        seasonal={cycle: parts.get(cycle, np.zeros(total)) for cycle in problem.cycles},
        calendar=parts.get("calendar", np.zeros(total)),
        transitory=(sizes * ~is_shift) @ rows,
        shifts=(sizes * is_shift) @ rows,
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
            "outliers": "none",
            "add_outliers": [OutlierAt(kind=o.kind, date=o.date) for o in outliers],
        },
        notes=notes + findings.notes(design, fit, spans),
    )


def _revised(
    problem: Problem, fit: Fit, scale: Array
) -> tuple[dict[str, Array], Annual | None, list[Span]]:
    """The components after stage two, with its change to the annual one as `revision`."""
    n, harmonics = problem.n, _slow_harmonics(problem)
    parts = {name: values[:, 0] for name, values in fit.parts().items()}
    parts["revision"] = np.zeros(len(problem.dates))
    if "year" not in problem.cycles:
        return parts, None, []
    slow = year.slow_part(fit, harmonics)
    known = sum(parts.get(name, 0) for name in ("week", "month", "year", "calendar", "outliers"))
    rest = problem.y - (known - slow)[:n]
    # A value that stage one set aside counts that much less.
    weights = fit.model.observed / (1 + fit.model.extra_noise)
    weeks = Weeks(problem.dates, weights)

    def relative(values: Array) -> Array:
        """Weekly means as they were before any scaling; in a collapse, movements are in percent."""
        means = weeks.means(values * scale)
        return (
            np.log(np.maximum(means, extremes.STOPPED * np.nanmax(means)))
            if scale.min() < 1
            else means
        )

    turbulence = Turbulence.of(relative(rest))
    annual = annual_pattern(weeks, rest - _one_off_shifts(problem, fit), harmonics, turbulence)
    parts["revision"] = annual.pattern - slow
    parts["year"] = parts["year"] + parts["revision"]
    return (
        parts,
        annual,
        named_spans(problem.dates[:n], turbulence, relative(rest - annual.pattern[:n])),
    )


def _one_off_shifts(problem: Problem, fit: Fit) -> Array:
    """The level's clear jumps that have no like in another year. Weekly means would blur them."""
    found = findings.shocks(fit, 0.0, np.zeros(problem.n))
    jumps = {shock.position: size for shock, size in found.items() if shock.kind == "LS"}
    years, sizes = np.array(list(jumps)) / problem.periods["year"], np.zeros(problem.n)
    signs = np.sign([size for size, _ in jumps.values()])
    for year_of, (at, (size, error)) in zip(years, jumps.items(), strict=True):
        apart = np.abs(years[signs == np.sign(size)] - year_of)
        recurs = ((apart > 0.5) & (np.abs(apart - apart.round()) < _SAME_TIME_OF_YEAR)).any()
        if abs(size) > _CRITICAL_VALUE * error and not recurs:
            sizes[at] = size
    return np.cumsum(sizes)


def _slow_harmonics(problem: Problem) -> int:
    return _SLOW_OF_DAYS if problem.by_day else _SLOW_OF_WEEKS


def _scaled(result: Estimate, scale: Array, problem: Problem) -> Estimate:
    """Back from y / c to y."""
    assert result.standard_error is not None
    past, sized = scale[: problem.n], []
    for outlier in result.outliers:
        share = past[problem.dates.searchsorted(np.datetime64(outlier.date))]
        estimate, error = share * outlier.estimate, share * outlier.standard_error
        sized.append(replace(outlier, estimate=estimate, standard_error=error))
    factor = sum(result.seasonal.values(), result.calendar)[: problem.n]
    plain = problem.y / past - factor - result.transitory - result.shifts
    note = (
        f"Around {problem.dates[past.argmin()]:%B %Y} the series lies far below its usual level. "
        "While it is that low, season and calendar are scaled down with it."
    )
    return replace(
        result,
        seasonal={cycle: values * scale for cycle, values in result.seasonal.items()},
        calendar=result.calendar * scale,
        transitory=result.transitory * past,
        shifts=result.shifts * past,
        # A smooth of the scaled series would lag behind the fall.
        trend=past * robust_trend(interpolated(plain), int(problem.periods["year"] / 4)),
        standard_error=result.standard_error * past,
        outliers=sized,
        notes=[*result.notes, note],
    )
