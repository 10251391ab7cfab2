"""From stage one to stage two: what the weekly means are made of, and what comes back."""

import numpy as np

from analytics.adjustment.methods.structural import extremes, findings, year
from analytics.adjustment.methods.structural.annual import Annual, Weeks, annual_pattern
from analytics.adjustment.methods.structural.fit import Fit
from analytics.adjustment.problem import Problem
from analytics.adjustment.result import Span
from analytics.adjustment.shared.turbulence import Turbulence, named_spans
from analytics.kernels.compiler import Array

# The harmonics that stage two takes over: in daily data down to a month, in weekly data all.
_SLOW_OF_DAYS, _SLOW_OF_WEEKS = 12, 26
# In years: two weeks.
_SAME_TIME_OF_YEAR = 0.04


def revised(
    problem: Problem, fit: Fit, scale: Array
) -> tuple[dict[str, Array], Annual | None, list[Span]]:
    """The components after stage two, with its change to the annual one as `revision`."""
    n, harmonics = problem.n, slow_harmonics(problem)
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
        if abs(size) > findings.CRITICAL_VALUE * error and not recurs:
            sizes[at] = size
    return np.cumsum(sizes)


def slow_harmonics(problem: Problem) -> int:
    return _SLOW_OF_DAYS if problem.by_day else _SLOW_OF_WEEKS
