"""The program's tables as an `Estimate`, whose adjusted series is the program's own."""

import re
from contextlib import suppress
from typing import cast

import numpy as np

from analytics.adjustment.problem import Estimate, Found, Problem
from analytics.adjustment.result import Effect
from analytics.adjustment.spec import OutlierKind
from analytics.adjustment.spec_files.composing import OUTLIER
from analytics.adjustment.spec_files.results import Run, run
from analytics.errors import ModelError
from analytics.kernels.compiler import Array
from analytics.sources.x13 import dates
from analytics.sources.x13.data import number
from analytics.sources.x13.syntax import items, one

_LONGEST_LEAD = 120
# Groups of coefficients that are no effect of the calendar or of a regressor.
_NO_EFFECTS = ("AR", "MA", "Constant", "Seasonal", "Trigonometric", "Missing")
_LISTED = ("ao", "ls", "tc", "so", "rp")


def in_ratios(done: Run, raw: Array) -> bool:
    """Whether the result is the raw series divided by factors."""
    shifted = "constant" in done.tree.get("transform", {})
    lowest = min(np.nanmin(raw), done.final.min(), done.trend.min(), done.combined.min())
    return done.mode in ("mult", "logadd") and not shifted and bool(lowest > 0)


def estimate_of(problem: Problem, done: Run) -> Estimate:
    n, total, tables = problem.n, len(problem.dates), done.output.tables
    notes: list[str] = []
    constant = number(one(done.tree.get("transform", {}), "constant", "0"))

    def level(values: Array) -> Array:
        return np.log(values) if problem.log else values

    def factor(values: Array) -> Array:
        if problem.log or done.mode == "add":
            return level(values)
        return (values - 1) * (
            np.pad(done.trend, (0, len(values)), "edge")[: len(values)] + constant
        )

    seasonal, combined = map(factor, _factors(problem, done, notes))
    seasonal, calendar = (
        _padded(seasonal, total, 12 // problem.months),
        _padded(combined - seasonal, total),
    )
    expected = np.where(np.isnan(problem.y), level(done.adjusted) + combined[:n], problem.y)
    rest = expected - level(done.adjusted) - combined[:n]
    exact = problem.log or done.mode == "add"
    if exact and np.abs(rest).max() > 1e-8 * (1 if problem.log else np.abs(expected).max()):
        notes.append(
            "The spec takes out more than season and calendar, such as prior factors or outliers. "
            "That is counted with the calendar."
        )
        calendar[:n] += rest
        calendar[n:] += _padded(factor(_priors_ahead(problem, done)), total - n)
    else:
        seasonal[:n] += rest
    seasonal += np.pad(level(done.adjusted) - level(done.final), (0, total - n), "edge")
    result = Estimate({"year": seasonal}, calendar, np.zeros(n), np.zeros(n), notes=notes)
    result.trend, result.expected = level(done.trend), expected
    result.parameters, result.statistics = done.output.parameters(), done.output.quality()
    if len(spread := tables.get("ase", np.zeros(0))) >= n:
        result.standard_error = spread[:n] / (done.adjusted if problem.log else 1)
    if "rsd" in tables:
        result.residuals = _residuals(problem, done)
        result.loglik = float(done.output.diagnostics["loglikelihood"])
        if exact and done.function == problem.spec.transform:
            _add_coefficients(problem, done, result)
            for code in {"ao", "tc"} & tables.keys() - set(
                items(done.tree.get("x11", {}).get("final", ()))
            ):
                result.transitory += factor(tables[code][:n])
        else:
            notes.append(
                "The model has another scale than the factors, so its effects are not listed."
            )
    return result


def outliers_in(done: Run, period: int, groups: tuple[str, ...]) -> list[tuple[str, Found]]:
    """Each with the program's name for its kind."""
    found = []
    for group, name, size, error in _coefficients(done):
        if group in groups and (match := OUTLIER.fullmatch(name.lower())):
            first, last = (dates.count_of(end or match[2], period) for end in match.groups()[1:])
            # The program sizes a ramp by the period.
            steps, end = (last - first, dates.first_day(last, period)) if match[3] else (1, None)
            kind, day = cast(OutlierKind, match[1].upper()), dates.first_day(first, period)
            found.append((match[1], Found(kind, day, size * steps, error * steps, end)))
    return found


def _factors(problem: Problem, done: Run, notes: list[str]) -> tuple[Array, Array]:
    """More forecasts would move the adjusted series, so a second run gives only the later rows."""
    total, reach = len(problem.dates), min(len(done.seasonal), len(done.combined))
    seasonal, combined = done.seasonal[:reach], done.combined[:reach]
    if reach < total and "rsd" in done.output.tables:
        lead = {"maxlead": (str(min(total - problem.n, _LONGEST_LEAD)),)}
        with suppress(ModelError):
            longer = run(done.tree | {"forecast": done.tree.get("forecast", {}) | lead}, problem.n)
            more = slice(reach, min(len(longer.seasonal), len(longer.combined)))
            seasonal = np.append(seasonal, longer.seasonal[more])
            combined = np.append(combined, longer.combined[more])
    if len(seasonal) < total:
        notes.append(
            f"The program gives no factors from {problem.dates[len(seasonal)]:%Y-%m-%d} on. Those "
            "repeat the last year's season, and have no calendar effect."
        )
    return seasonal, combined


def _priors_ahead(problem: Problem, done: Run) -> Array:
    """The spec's permanent prior factors after the data, which the program's tables leave out."""
    transform, period = done.tree.get("transform", {}), 12 // problem.months
    types = [word[:4] for word in items(transform.get("type", ("permanent",)))]
    if "data" not in transform or "perm" not in types:
        return np.zeros(0)
    column, modes = types.index("perm"), items(transform.get("mode", ("percent",)))
    values = np.array([number(word) for word in items(transform["data"])[column :: len(types)]])
    known = dates.count_at(problem.dates[problem.n - 1], period) + 1
    values = values[known - dates.count_of(one(transform, "start"), period) :]
    return values / 100 if modes[min(column, len(modes) - 1)] == "percent" else values


def _padded(values: Array, length: int, period: int = 0) -> Array:
    more = np.resize(values[-period:], length) if period else np.zeros(length)
    return np.append(values, more)[:length]


def _residuals(problem: Problem, done: Run) -> Array:
    """They end with the model's span."""
    said, period = done.output.diagnostics, 12 // problem.months
    *_, part, year = re.findall(r"\d+", said["modelspan"])
    end = dates.count_of(f"{year}.{part}", period) - dates.count_at(problem.dates[0], period) + 1
    errors = done.output.tables["rsd"][-int(said["nefobs"]) :][-end:]
    residuals = np.full(problem.n, np.nan)
    residuals[end - len(errors) : end] = errors / np.sqrt(float(said["variance$mle"]))
    return np.where(np.isnan(problem.y), np.nan, residuals)


def _add_coefficients(problem: Problem, done: Run, result: Estimate) -> None:
    groups = ("Outlier", "AutoOutlier")
    outliers = outliers_in(done, 12 // problem.months, groups)
    result.outliers = [found for kind, found in outliers if kind in _LISTED]
    if others := [f"{o.kind} {o.date:%Y-%m}" for kind, o in outliers if kind not in _LISTED]:
        result.notes.append(
            f"The model also has these outliers, which are not listed: {', '.join(others)}."
        )
    result.effects = [
        Effect(name if name == group else f"{group}: {name}", size, error)
        for group, name, size, error in _coefficients(done)
        if not group.startswith(groups + _NO_EFFECTS)
    ]


def _coefficients(done: Run) -> list[tuple[str, str, float, float]]:
    rows = (
        (*key.partition("$")[::2], text.split()) for key, text in done.output.diagnostics.items()
    )
    return [
        (group, name, float(words[0]), float(words[1]))
        for group, name, words in rows
        if name and not group[0].islower() and len(words) >= 2
    ]
