"""From a method's estimate to the components table, in the series' own units and stamps."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analytics.adjustment.kinds import misfits
from analytics.adjustment.problem import Estimate, Found, Problem
from analytics.adjustment.result import Adjustment, Outlier
from analytics.adjustment.turbulence import note_on
from analytics.calendars.terms import moves_between_months
from analytics.errors import ModelError
from analytics.kernels.compiler import Array
from analytics.models.arima import Orders
from analytics.models.outliers import robust_scale
from analytics.models.regarima import fit
from analytics.models.stl import robust_trend
from analytics.series.frequency import CYCLES, Frequency


@dataclass(frozen=True, eq=False)
class Frame:
    """The series as given, and how the problem was made from it.

    Attributes:
        stamps: The series' own index, with the horizon.
        rows: The place of each stamp among the problem's dates.
        folded: Hours that a clock change emptied or doubled.
        wild: Values that were kept from the model.
        scale: What the values were divided by.
        units: What each of the user's regressors was divided by.
    """

    stamps: pd.DatetimeIndex
    original: Array
    rows: NDArray[np.int_]
    folded: NDArray[np.bool_]
    wild: NDArray[np.bool_]
    scale: float
    units: dict[str, float]
    notes: list[str]


def assemble(problem: Problem, estimate: Estimate, frame: Frame) -> Adjustment:
    estimate = _completed(problem, estimate)
    notes = frame.notes + note_on(estimate.turbulent) + estimate.notes
    index = frame.stamps[: len(frame.original)]
    components = _components(problem, estimate, frame, notes)
    found = sorted(estimate.outliers + _wild(problem, estimate, frame, notes), key=lambda o: o.date)
    if missing := int(np.isnan(frame.original).sum()):
        unit = problem.frequency.unit
        what = f"{missing:,} {unit}s have" if missing > 1 else f"1 {unit} has"
        notes.append(
            f"{what} no value: there the adjusted series is an estimate, marked as imputed."
        )

    notes += [each.text for each in misfits(components.iloc[: len(index)], problem.frequency)]

    def series(values: Array, factor: float) -> pd.Series:
        return pd.Series(values[frame.rows[: len(index)]] * factor, index)

    def sized(estimate: float, error: float, name: str = "") -> dict[str, Any]:
        unit = frame.units.get(name) or frame.units.get(re.split(r" \+ |, from ", name)[0], 1.0)
        estimate, error = estimate / unit, error / unit
        if not problem.log:
            return {"estimate": estimate * frame.scale, "standard_error": error * frame.scale}
        ratio = float(np.exp(min(estimate, 50)))
        return {"estimate": 100 * (ratio - 1), "standard_error": 100 * ratio * error}

    assert estimate.residuals is not None
    loglik, error = estimate.loglik, estimate.standard_error
    if loglik is not None and not problem.log:
        loglik -= estimate.counted * float(np.log(frame.scale))
    return Adjustment(
        components=components,
        spec=problem.spec.replace(**estimate.settings),
        frequency=problem.frequency,
        parameters=estimate.parameters,
        loglik=loglik,
        effects=tuple(
            replace(e, **sized(e.estimate, e.standard_error, e.name)) for e in estimate.effects
        ),
        outliers=tuple(
            Outlier(o.kind, o.date.isoformat(), **sized(o.estimate, o.standard_error))
            for o in found
        ),
        notes=tuple(dict.fromkeys(notes)),
        labels=_labels(problem, frame.stamps),
        residuals=series(estimate.residuals, 1.0),
        standard_error=None
        if error is None
        else series(error, 1.0 if problem.log else frame.scale),
        statistics=estimate.statistics,
        turbulent=tuple(estimate.turbulent),
    )


def _completed(problem: Problem, estimate: Estimate) -> Estimate:
    """Fill in what the method left open, from the adjusted series without its outliers."""
    n, gaps = problem.n, np.isnan(problem.y)
    known = _known(problem, estimate)
    plain = problem.y - known
    expected, residuals, trend = estimate.expected, estimate.residuals, estimate.trend
    error = estimate.standard_error
    if residuals is None or gaps.any():
        model = fit(plain, Orders(1, 1, 1), tolerance=1e-4)
        residuals = model.standardised if residuals is None else residuals
        expected = model.linearised() + known if expected is None else expected
        if error is not None:
            # An imputed value is also as uncertain as a forecast from the values before it.
            spread = model.variance * np.concatenate(([1.0], model.filter.variances))
            error = np.sqrt(error**2 + gaps * np.minimum(spread, np.nanvar(plain)))
    expected = problem.y if expected is None else expected
    if trend is None:
        quarter = problem.periods["year"] / 4
        trend = robust_trend(expected - known, int(max(min(quarter, n / 3), 7)))
    return replace(
        estimate, expected=expected, residuals=residuals, trend=trend, standard_error=error
    )


def _components(
    problem: Problem, estimate: Estimate, frame: Frame, notes: list[str]
) -> pd.DataFrame:
    """Work in sums, on the transformed scale; then turn sums into products under logs."""
    assert estimate.expected is not None and estimate.trend is not None
    n, rows = len(frame.original), frame.rows
    y = np.log(frame.original / frame.scale) if problem.log else frame.original / frame.scale
    missing, expected = np.isnan(y), estimate.expected[rows[:n]]
    cycles = {f"seasonal_{c}": estimate.seasonal[c][rows] for c in CYCLES if c in estimate.seasonal}
    calendar = estimate.calendar[rows]
    if frame.folded.any():
        calendar[:n] += np.where(frame.folded, y - expected, 0.0)
        notes.append(
            "When the clocks change, the data hold an empty or a doubled hour. "
            "That is taken out as a calendar effect."
        )
    y = np.where(missing, expected, y)
    trend = (estimate.trend + estimate.shifts)[rows[:n]]
    floored = problem.spec.nonnegative is True and not problem.log
    if floored:
        excess = np.maximum(sum(cycles.values(), calendar)[:n] - y, 0.0)
        next(iter(cycles.values()), calendar)[:n] -= excess
        trend = np.maximum(trend, 0.0)
        if count := int((excess > 1e-9).sum()):
            noun, are = ("values", "are") if count > 1 else ("value", "is")
            notes.append(f"{count:,} adjusted {noun} would be negative and {are} set to zero.")
    seasonal = sum(cycles.values(), np.zeros(len(rows)))
    factor = seasonal + calendar
    outliers = estimate.transitory[rows[:n]] + np.where(frame.wild, y - expected, 0.0)
    adjusted = np.maximum(y - factor[:n], 0.0) if floored else y - factor[:n]
    parts = {
        "adjusted": adjusted,
        "trend": trend,
        "factor": factor,
        "seasonal": seasonal,
        "calendar": calendar,
        "outliers": outliers,
        "irregular": adjusted - trend - outliers,
    } | cycles
    with np.errstate(over="ignore"):
        for name, values in parts.items():
            unit = 1.0 if problem.log and name not in ("adjusted", "trend") else frame.scale
            parts[name] = (np.exp(values) if problem.log else values) * unit
    if not all(np.isfinite(values).all() for values in parts.values()):
        raise ModelError(
            f"The method {problem.spec.method} gave no finite result for this series. "
            "Try the transform none, or another method."
        )
    if not factor.any():
        parts["adjusted"] = np.where(missing, parts["adjusted"], frame.original)
    columns = {"original": frame.original} | parts
    table = pd.DataFrame({name: _padded(v, len(rows)) for name, v in columns.items()}, frame.stamps)
    table.insert(8, "imputed", np.pad(missing, (0, len(rows) - n)).astype(np.int64))
    return table


def _wild(problem: Problem, estimate: Estimate, frame: Frame, notes: list[str]) -> list[Found]:
    """The wild values as outliers, with a note."""
    if not len(at := np.flatnonzero(frame.wild)):
        return []
    assert estimate.expected is not None and estimate.trend is not None
    values, dates = frame.original[at] / frame.scale, frame.stamps[at]
    sizes = (np.log(values) if problem.log else values) - estimate.expected[frame.rows[at]]
    others = f" and {len(at) - 1} more are" if len(at) > 1 else " is"
    notes.append(
        f"The value of {dates[0]:%Y-%m-%d}{others} far from all others, and kept out of the "
        "estimation, though not out of the adjusted series. Check the data for a slip."
    )
    plain = estimate.expected - _known(problem, estimate)
    noise = robust_scale(plain - estimate.trend)
    return [Found("AO", d.date(), float(s), noise) for d, s in zip(dates, sizes, strict=True)]


def _known(problem: Problem, estimate: Estimate) -> Array:
    """Everything but the trend and the irregular."""
    factor = sum(estimate.seasonal.values(), estimate.calendar)[: problem.n]
    return factor + estimate.transitory + estimate.shifts


def _padded(values: Array, length: int) -> Array:
    return np.concatenate((values, np.full(length - len(values), np.nan)))


def _labels(problem: Problem, stamps: pd.DatetimeIndex) -> pd.Series:
    """The holidays that each period holds. Months and quarters name only those that move."""
    calendar = problem.calendar
    if problem.months:
        moving = (h for h in calendar.holidays if moves_between_months(h))
        calendar = replace(calendar, holidays=tuple(moving))
    first = stamps.tz_localize(None).to_numpy().astype("datetime64[D]")
    length = {Frequency.WEEKLY: 7}.get(problem.frequency, max(31 * problem.months, 1))
    if problem.spec.week_label == "end" and problem.frequency is Frequency.WEEKLY:
        first = first - 6
    by_day = sorted(calendar.names_by_day().items())
    days = np.array([day for day, _ in by_day], dtype="datetime64[D]")
    lasts = np.searchsorted(first, days, side="right") - 1
    inside = (lasts >= 0) & (days - first[lasts] < length)
    firsts = np.searchsorted(first, first[lasts], side="left")
    names: dict[int, dict[str, None]] = {}
    for i in np.flatnonzero(inside):
        for row in range(firsts[i], lasts[i] + 1):
            names.setdefault(row, {}).update(dict.fromkeys(by_day[i][1]))
    return pd.Series(["; ".join(found) for found in names.values()], stamps[list(names)], dtype=str)
