"""Estimating the response before the season, so that cold Easters cannot pass for Easter's effect.

The series and the departures from normal weather lose their slow movements, a rough season and
calendar, and then the likeness of neighbouring errors. What is left is fitted by ridge regression
with Huber's weights. Stretches that are left out in turn choose the ridge, and judge the fit.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from analytics.adjustment.choose import moving_mean
from analytics.adjustment.problem import Problem
from analytics.adjustment.response import Reach, Response, harmonics
from analytics.calendars.terms import trading_day_terms
from analytics.errors import DeseasonError
from analytics.kernels.compiler import Array
from analytics.models.robust import median_scale
from analytics.series.frequency import Frequency
from analytics.series.grid import off_calendar

_QUANTILES = np.array([0.1, 0.3, 0.5, 0.7, 0.9])
# With less, normal weather is not known for every time of the year.
_FEWEST_DAYS, _FEWEST_PERIODS = 330, 20
# A period counts in the fit if this share of it has temperatures.
_COVERED = 0.9
# In years: slower movements are the economy. A spell of weather is over well before.
_SLOW = 1 / 3
_SEASON_HARMONICS = 10
# As shares of the departures' mean variance.
_RIDGES = np.array([3e-4, 3e-3, 3e-2, 0.3])
# In the same units: how firmly each hour's slopes are held to those of all hours, times its days.
_POOLING_DAYS = 30
_HUBER, _ROUNDS, _STRETCHES = 1.5, 3, 10
# Spells must keep their weight against single days, which temperature explains less well.
_MOST_LIKENESS = 0.5
# The gain must matter, be steady over the stretches, and be worth this many periods' variance.
_LEAST_GAIN, _LEAST_T, _LEAST_PERIODS = 0.02, 2.5, 10


@dataclass(frozen=True, eq=False)
class _Sample:
    """One hour's or all periods' `y` and departures `x`, cleaned and weighted, and their `rows`."""

    y: Array
    x: Array
    rows: np.ndarray


def fit(problem: Problem, temperature: pd.Series) -> Response:
    """On the problem's scale. The slopes are zero where weather explains nothing."""
    dates = problem.dates[: problem.n]
    first, last = dates[np.isfinite(problem.y)][[0, -1]]
    within = slice(first.normalize(), last + pd.DateOffset(months=problem.months))
    if temperature[within].dropna().index.normalize().nunique() < _FEWEST_DAYS:
        raise _too_short(temperature, first, last)
    normal = Response.of_normal(temperature, within, _QUANTILES)
    usual = _usual(problem)
    tried = (_fitted(problem, replace(normal, reach=reach), usual) for reach in _reaches(problem))
    return max(tried, key=lambda response: response.gain)


def _too_short(temperature: pd.Series, first: pd.Timestamp, last: pd.Timestamp) -> DeseasonError:
    start, end = temperature.index[[0, -1]]
    return DeseasonError(
        f"The temperatures run from {start:%Y-%m-%d} to {end:%Y-%m-%d}, and the series from "
        f"{first:%Y-%m-%d} to {last:%Y-%m-%d}. They need a year in common, or for months and "
        f"quarters {_FEWEST_PERIODS} of those. Give longer ones."
    )


def _reaches(problem: Problem) -> list[Reach]:
    """Several where the dates leave open which days they stand for."""
    spec, weeks = problem.spec, {"end": Reach(0, 6, 0, 7), "start": Reach(0, 0, 0, 7)}
    if problem.months:
        quarters = {"start": Reach(0, 0, problem.months, 0), "end": Reach(2, 0, 3, 0)}
        if problem.months == 1 or not off_calendar(problem.dates):
            return [quarters["start"]]
        return [quarters[spec.quarter_label]] if spec.quarter_label else [*quarters.values()]
    if problem.frequency is Frequency.WEEKLY:
        either = ["start"] * (problem.dates[0].day_of_week in (0, 6)) + ["end"]
        return [weeks[label] for label in ([spec.week_label] if spec.week_label else either)]
    means = {name: Reach(0, days, 0, 7) for name, days in moving_mean.DAYS_BEFORE.items()}
    if problem.frequency is Frequency.DAILY and spec.moving_mean != "none":
        if spec.moving_mean:
            return [means[spec.moving_mean]]
        if moving_mean.is_weekly_mean(problem.y):
            return [*means.values()]
    return [Reach()]


def _usual(problem: Problem) -> Array:
    """A rough season and calendar, and the user's regressors, on the observed periods."""
    n = problem.n
    dates = problem.dates[:n]
    columns = [term.values[:n] for term in problem.user]
    if problem.months:
        terms = trading_day_terms(dates, problem.months, problem.calendar.weekend)
        columns += [terms[0].values, terms[-1].values] * bool(problem.calendar.country)
        return np.column_stack([*columns, pd.get_dummies(dates.month, dtype=float)])
    days = dates.to_numpy("M8[D]").astype(float)
    # One or two years cannot tell a fine season from the weather.
    years = (days[-1] - days[0]) / 365
    waves = harmonics(days, min(_SEASON_HARMONICS, round(3 * years)))
    if problem.frequency is not Frequency.WEEKLY:
        weekdays = pd.get_dummies(dates.day_of_week, dtype=float).to_numpy()
        weekend = dates.day_of_week.isin(problem.calendar.weekend)
        holidays = {
            day
            for each in problem.calendar.holidays
            if each.role == "public"
            for day in each.shares
        }
        off = dates.normalize().isin(pd.DatetimeIndex(sorted(holidays)))
        columns += [weekdays, weekend[:, None] * harmonics(days, 1)[:, 1:], off & ~weekend]
    day = dates.day_of_year
    return np.column_stack([*columns, waves, (day > 356) | (day < 3)])


def _fitted(problem: Problem, response: Response, usual: Array) -> Response:
    dates = problem.dates[: problem.n]
    departures, covered = response.departures(dates)
    y = np.where(covered >= _COVERED, problem.y, np.nan)
    hours = 24 if problem.frequency is Frequency.HOURLY else 1
    window = max(round(_SLOW * problem.periods["year"] / hours), 2) // 2 * 2 + 1
    samples = {
        hour: _cleaned(y[hour::hours], departures[hour::hours], usual[hour::hours], window)
        for hour in range(hours)
        if np.isfinite(y[hour::hours]).sum() >= _FEWEST_PERIODS
    }
    if not samples:
        raise _too_short(response.temperature, dates[0], dates[-1])
    length = len(y) // hours
    pooled, own, gain = _ridge(list(samples.values()), length)
    slopes = np.array([own[[*samples].index(h)] if h in samples else pooled for h in range(hours)])
    response = replace(response, slopes=slopes, gain=gain)
    fits = [(s, s.x @ slopes[h], response.age(dates[h::hours][s.rows])) for h, s in samples.items()]
    return replace(response, drift=_drift(fits)) if response.matters else response


def _cleaned(y: Array, departures: Array, usual: Array, window: int) -> _Sample:
    known, m = np.isfinite(y), departures.shape[1]
    table = np.where(known[:, None], np.column_stack([y, departures, usual]), 0.0)
    table = (
        table
        - _moving_sum(table, window) / np.maximum(_moving_sum(known[:, None] * 1.0, window), 1)
    )[known]
    rows = np.flatnonzero(known)
    follows = np.append(False, np.diff(rows) == 1)
    weights, whitened = np.ones(len(table)), table
    for done in range(_ROUNDS):
        coefficients = _solved(whitened[:, 1:] * weights[:, None], whitened[:, 0] * weights)
        if not done:
            errors = table[:, 0] - table[:, 1:] @ coefficients
            signs = np.sign(errors)
            likeness = np.sin(np.pi / 2 * np.mean(signs[1:] * signs[:-1]))
            before = np.roll(table, 1, axis=0) * follows[:, None]
            whitened = table - np.clip(likeness, 0, _MOST_LIKENESS) * before
        sizes = np.abs(whitened[:, 0] - whitened[:, 1:] @ coefficients)
        limit = _HUBER * median_scale(sizes) or 1.0
        weights = np.sqrt(limit / np.maximum(sizes, limit))
    own, rest = np.hsplit(whitened * weights[:, None], [m + 1])
    own = own - rest @ _solved(rest, own)
    return _Sample(own[:, 0], own[:, 1:], rows)


def _moving_sum(table: Array, window: int) -> Array:
    sums = np.vstack([np.zeros(table.shape[1]), table.cumsum(axis=0)])
    rows = np.arange(len(table))
    return (
        sums[np.minimum(rows + window // 2 + 1, len(table))]
        - sums[np.maximum(rows - window // 2, 0)]
    )


def _solved(x: Array, y: Array) -> Array:
    """Least squares, with just enough of a ridge for columns that repeat others."""
    gram = x.T @ x
    return np.asarray(
        np.linalg.solve(gram + np.diag(1e-4 * gram.diagonal() + 1e-12), x.T @ y), float
    )


def _ridge(samples: list[_Sample], length: int) -> tuple[Array, Array, float]:
    """The slopes of all samples together and of each, and the gain; zeros if that may be chance."""
    parts = [
        [
            (s.x[at], s.y[at])
            for at in (s.rows * _STRETCHES // length == k for k in range(_STRETCHES))
        ]
        for s in samples
    ]
    grams = np.array([[x.T @ x for x, _ in each] for each in parts])
    moments = np.array([[x.T @ y for x, y in each] for each in parts])
    total = sum(s.y @ s.y for s in samples) or 1.0
    eye, rows = np.eye(grams.shape[-1]), np.mean([len(s.y) for s in samples])

    def slopes(gram: Array, moment: Array, ridge: float) -> tuple[Array, Array]:
        whole = gram.sum(axis=0)
        size = np.trace(whole) / len(eye) + 1e-300
        pooled = np.linalg.solve(whole + ridge * size * eye, moment.sum(axis=0))
        if len(gram) == 1:
            return pooled, pooled[None]
        hold = (ridge + _POOLING_DAYS / rows) * size / len(gram) * eye
        rest = (moment - gram @ pooled)[..., None]
        return pooled, pooled + np.linalg.solve(gram + hold, rest)[..., 0]

    def gains(ridge: float) -> Array:
        found = []
        for gram, moment in zip(grams.swapaxes(0, 1), moments.swapaxes(0, 1), strict=True):
            b = slopes(grams.sum(axis=1) - gram, moments.sum(axis=1) - moment, ridge)[1]
            found.append(2 * np.sum(b * moment) - np.einsum("hi,hij,hj", b, gram, b))
        return np.array(found)[grams.any(axis=(0, 2, 3))] / total

    ridge, each = max(((r, gains(r)) for r in _RIDGES), key=lambda pair: pair[1].sum())
    pooled, own = slopes(grams.sum(axis=1), moments.sum(axis=1), ridge)
    sure = each.sum() >= max(_LEAST_GAIN, _LEAST_PERIODS / rows)
    sure &= each.mean() * np.sqrt(len(each) - 1) > _LEAST_T * each.std()
    return sure * pooled, sure * own, float(each.sum()) * sure


def _drift(fits: list[tuple[_Sample, Array, Array]]) -> float:
    """κ, shrunk where it hardly exceeds its error. More hours of a day are no new evidence."""
    trend = np.concatenate([effect * age for _, effect, age in fits])
    errors = np.concatenate([sample.y - effect for sample, effect, _ in fits])
    drift = trend @ errors / (trend @ trend)
    variance = len(fits) * errors.var() / (trend @ trend)
    return float(np.clip(drift * max(1 - 4 * variance / (drift**2 or 1), 0), -1, 1))
