"""From a method's estimate to the components table, in the series' own units and stamps."""

import datetime as dt
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from analytics.adjustment.finish.components import components_of, on_model_scale
from analytics.adjustment.prepare import scales
from analytics.adjustment.prepare.misfits import misfits
from analytics.adjustment.prepare.preparing import Frame
from analytics.adjustment.problem import Estimate, Found, Problem
from analytics.adjustment.result import Adjustment, Outlier
from analytics.adjustment.shared.turbulence import note_on
from analytics.calendars.occasions import Occasion, label_of
from analytics.calendars.terms import moves_between_months
from analytics.kernels.compiler import Array
from analytics.models.arima import Orders
from analytics.models.regarima import fit
from analytics.models.robust import robust_scale
from analytics.models.sharp_trend import sharpened, trend_window
from analytics.models.stl import robust_trend
from analytics.series import weeks
from analytics.series.frequency import Frequency


def assemble(problem: Problem, estimate: Estimate, frame: Frame) -> Adjustment:
    # A trend that the method gives is part of its definition, and stays as it is.
    smoothed = estimate.trend is None or estimate.rough_trend
    estimate = _completed(problem, estimate)
    assert estimate.expected is not None and estimate.trend is not None
    trend = estimate.trend + estimate.shifts
    if smoothed:
        level = estimate.expected - _known(problem, estimate) + estimate.shifts
        # The scale of a collapse slopes ahead of a sudden one, and outliers make up the gap.
        level = level + estimate.transitory * estimate.rough_trend
        trend = sharpened(trend, level, _window(problem))
    notes = frame.notes + note_on(estimate.turbulent) + estimate.notes
    index = frame.stamps[: len(frame.original)]
    components = components_of(problem, estimate, trend, frame, notes)
    found = sorted(estimate.outliers + _wild(problem, estimate, frame, notes), key=lambda o: o.date)
    if missing := np.count_nonzero(components["imputed"].to_numpy()):
        unit = frame.frequency.unit
        what = f"{missing:,} {unit}s have" if missing > 1 else f"1 {unit} has"
        notes.append(
            f"{what} no value: there the adjusted series is an estimate, marked as imputed."
        )

    spec = problem.spec.replace(**estimate.settings)
    history = components.iloc[: len(index)] if spec.horizon else components
    notes += [each.text for each in misfits(history, frame.frequency, spec)]
    # What turns the model's units into the series' own, unless they are logs.
    to_units = np.full(problem.n, frame.scale)
    if spec.bounds:
        level = estimate.trend + estimate.shifts
        to_units = scales.slope((level + np.append(level[0], level[:-1])) / 2, spec.bounds)

    def series(values: Array, left_out: np.ndarray) -> pd.Series:
        values = np.where(left_out, np.nan, values[frame.rows[: len(index)]])
        return pd.Series(values, index, copy=False)

    def sized(estimate: float, error: float, date: dt.date | None = None) -> dict[str, Any]:
        if not problem.log:
            usual = float(to_units[problem.position(date) or 0] if date else np.median(to_units))
            return {"estimate": estimate * usual, "standard_error": error * usual}
        ratio = float(np.exp(min(estimate, 50)))
        return {"estimate": 100 * (ratio - 1), "standard_error": 100 * ratio * error}

    assert estimate.residuals is not None
    loglik, error, closed = estimate.loglik, estimate.standard_error, frame.closed[: len(index)]
    if loglik is not None and not problem.log:
        loglik -= estimate.counted * float(np.log(frame.scale))
    held = _occasions(problem, frame)
    labels = list(map(label_of, held.values()))
    return Adjustment(
        components=components,
        spec=spec,
        frequency=frame.frequency,
        parameters=estimate.parameters,
        loglik=loglik,
        effects=tuple(replace(e, **sized(e.estimate, e.standard_error)) for e in estimate.effects),
        outliers=tuple(
            Outlier(
                o.kind,
                o.date.isoformat(),
                **sized(o.estimate, o.standard_error, date=o.date),
                end=o.end.isoformat() if o.end else None,
            )
            for o in found
        ),
        notes=tuple(dict.fromkeys(notes)),
        labels=pd.Series(labels, frame.stamps[list(held)], dtype=str),
        occasions=dict(zip(labels, held.values(), strict=True)),
        residuals=series(estimate.residuals, closed | frame.stray),
        standard_error=None
        if error is None
        else series(error if problem.log else error * to_units, closed),
        statistics=estimate.statistics,
        turbulent=tuple(estimate.turbulent),
        absent=tuple(estimate.absent),
    )


def _completed(problem: Problem, estimate: Estimate) -> Estimate:
    """Fill in what the method left open, from the adjusted series without its outliers."""
    gaps = np.isnan(problem.y)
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
        trend = robust_trend(expected - known, _window(problem))
    return replace(
        estimate, expected=expected, residuals=residuals, trend=trend, standard_error=error
    )


def _window(problem: Problem) -> int:
    return trend_window(problem.periods["year"], problem.n)


def _wild(problem: Problem, estimate: Estimate, frame: Frame, notes: list[str]) -> list[Found]:
    """The wild values as outliers, with a note."""
    if not len(at := np.flatnonzero(frame.wild)):
        return []
    assert estimate.expected is not None and estimate.trend is not None
    dates = frame.stamps[at]
    sizes = on_model_scale(problem, frame)[at] - estimate.expected[frame.rows[at]]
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


def _occasions(problem: Problem, frame: Frame) -> dict[int, tuple[Occasion, ...]]:
    """The holidays that each period holds. Months and quarters name only those that move."""
    calendar, stamps = problem.calendar, frame.stamps
    if not calendar.holidays:
        return {}
    if problem.months:
        moving = (h for h in calendar.holidays if moves_between_months(h))
        calendar = replace(calendar, holidays=tuple(moving))
    starts = stamps - pd.DateOffset(months=2) if problem.spec.quarter_label == "end" else stamps
    first = starts.tz_localize(None).to_numpy().astype("datetime64[D]")
    length = {Frequency.WEEKLY: 7}.get(frame.frequency, max(31 * problem.months, 1))
    if frame.frequency is Frequency.WEEKLY:
        first = first - weeks.days_before(problem.spec.week_label)
    by_day = sorted(calendar.occasions_by_day().items())
    days = np.array([day for day, _ in by_day], dtype="datetime64[D]")
    lasts = np.searchsorted(first, days, side="right") - 1
    inside = (lasts >= 0) & (days - first[lasts] < length)
    firsts = np.searchsorted(first, first[lasts], side="left")
    held: dict[int, dict[Occasion, None]] = {}
    for i in np.flatnonzero(inside):
        for row in range(firsts[i], lasts[i] + 1):
            held.setdefault(row, {}).update(dict.fromkeys(by_day[i][1]))
    return {row: tuple(each) for row, each in held.items()}
