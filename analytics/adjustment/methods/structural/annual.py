"""Stage two: the slow part of the annual pattern, learnt from weekly means.

    z(w) = μ(w) + ψ(w) + ε(w) + Σ over k of a[k](w) cos(2πk·phase) + b[k](w) sin(2πk·phase)

z is the weekly mean of the series without all else that stage one found. The level μ has a damped
slope and ψ is AR(1). Their shocks and ε have a variance that grows with the turbulence τ(w).
Each a[k] and b[k] is a random walk, whose last value is its forecast.

Stage one cannot do this. Its likelihood is that of one-day errors, in which a wave of a year
hardly shows, so a crisis or a very smooth series lets the level take the wave for its own.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analytics.adjustment.methods.structural import variances
from analytics.adjustment.methods.structural.shocks import Shocks
from analytics.adjustment.methods.structural.state_space import StateSpace
from analytics.adjustment.methods.structural.terms import States
from analytics.adjustment.shared.turbulence import WEEKS_A_YEAR, Turbulence, weeks_of
from analytics.calendars.cycles import annual_harmonics
from analytics.kernels.compiler import Array
from analytics.models.robust import robust_scale

# What is left after a week. With a slope that lasts longer, a random walk's chance swings are
# taken for season; with one that fades sooner, a smooth recovery is.
_SLOPE_DECAY, _SWING_DECAY = 0.94, 0.6
# Variances grow with τ to this power; a little over 2, as a crisis also bends the season itself.
_TURBULENCE_POWER = 2.5
# Up to here τ is chance, and weighting by it would only add noise.
_CHANCE_TURBULENCE = 1.2
# The edges of the bands of harmonics that share a prior on their size, and a rate of drift.
_SIZE_BANDS, _DRIFT_BANDS = (0, 1, 2, 6, 12, 26), (0, 2, 26)
# The two longest waves have a prior variance of at least this many times the error variance of one
# year's estimate of them. Two coefficients are too few to prove that a wave is absent.
_LONG_WAVES, _LONG_WAVE_PRIOR = 2, 5.0
# A harmonic is expected to change in a year by this share of its size, though by no more than
# one year's data could show. The true variance lies within about e^±1.5 of that.
_EXPECTED_DRIFT, _DRIFT_PRIOR_SPREAD = 0.08, 1.5
# A few years cannot rule out a drift variance this many times as large, so the band allows for it.
_BAND_DRIFT = 5.0
# More steps change nothing that shows. Shocks are sought once the variances are of the right order.
_STEPS, _FIRST_ROBUST_STEP = 8, 3
# In standard errors, where a week starts to lose weight. A season that drifts takes in more of any
# shock that is let through, so it is low; but means of days have had their shocks taken out.
_LIMIT_OF_VALUES, _LIMIT_OF_MEANS = 2.4, 3.5
# In observations: the inertia of a prior on size, and of a rate of drift.
_SIZE_INERTIA, _DRIFT_INERTIA = 0.1, 1.6
_UNSEASONAL = 3


@dataclass(frozen=True, eq=False)
class Weeks:
    """Weighted weekly means. `weights` has one for each observed period, and is 0 at a gap."""

    dates: pd.DatetimeIndex
    weights: Array

    @cached_property
    def week(self) -> NDArray[np.int_]:
        return weeks_of(self.dates[: len(self.weights)])

    def means(self, values: Array) -> Array:
        week = self.week
        totals = np.bincount(week, self.weights)
        sums = np.bincount(week, self.weights * np.nan_to_num(values[: len(week)]))
        return sums / np.where(totals > 0.01, totals, np.nan)

    def spread(self, weekly: Array) -> Array:
        """On all dates: straight from mid-week to mid-week, and level over the horizon."""
        week = self.week
        middles = np.bincount(week, np.arange(len(week))) / np.bincount(week)
        return np.interp(np.arange(len(self.dates)), middles, weekly)


@dataclass(frozen=True, eq=False)
class Annual:
    """`pattern` covers the horizon too; `variance` is that of its error, as far as observed."""

    pattern: Array
    variance: Array
    drift: float


def annual_pattern(
    weeks: Weeks, values: Array, harmonics: int, turbulence: Turbulence | None = None
) -> Annual:
    """The first `harmonics` of the year in these values. By default τ is that of their means."""
    z = weeks.means(values)
    overall, abrupt = turbulence or Turbulence.of(z)
    changes = np.diff(z[~np.isnan(z)])
    unit = max(robust_scale(changes), 1e-3 * float(np.nanstd(z)), 1e-9)
    y = np.nan_to_num((z - np.nanmedian(z)) / unit)[:, None]
    waves = annual_harmonics(weeks.dates, harmonics)
    model = _model(np.nan_to_num([weeks.means(wave) for wave in waves]), ~np.isnan(z))
    model.volatility = np.maximum(abrupt / _CHANCE_TURBULENCE, 1.0) ** _TURBULENCE_POWER
    # A steady recovery is calm in all but its slope.
    steep = np.maximum(overall / _CHANCE_TURBULENCE, 1.0) ** 2
    model.shock_scale[:, 1] = np.maximum(steep / model.volatility, 1.0)
    # A week of few days is noisier.
    days = np.maximum(np.bincount(weeks.week, weeks.weights), 1e-3)
    model.noise_scale = np.median(days[model.observed]) / days
    _learn(model, y, _LIMIT_OF_MEANS if len(weeks.week) > model.n else _LIMIT_OF_VALUES)

    def coefficients() -> Array:
        return model.states(model.whiten(y)[:, 0], model.n)[:, _UNSEASONAL:]

    estimate, drift = coefficients(), model.shock_variance[_UNSEASONAL] / model.noise_variance[0]
    model.shock_variance[_UNSEASONAL:] *= _BAND_DRIFT
    variance = model.signal_variance((model.group_of >= _UNSEASONAL).astype(float))
    # The estimate would then be another, and the truth may lie as far again on either side.
    variance += (
        2 * np.sum((coefficients() - estimate) * model.loadings[:, _UNSEASONAL:], axis=1) ** 2
    )
    pattern = np.einsum("it,it->t", [weeks.spread(each) for each in estimate.T], waves)
    return Annual(
        unit * pattern, unit**2 * weeks.spread(variance)[: len(weeks.weights)], np.sqrt(drift)
    )


def _model(waves: Array, observed: NDArray[np.bool_]) -> StateSpace:
    """The first guesses are for weekly changes of size 1."""
    groups = [
        States("level", "level", variance=0.05),
        States("slope", "level", variance=1e-3, decay=_SLOPE_DECAY),
        States("swings", "noise", variance=0.1, decay=_SWING_DECAY),
    ]
    pairs = waves.reshape(-1, 2, len(observed))
    groups += [States(f"harmonic {k}", "year", 0.0, loadings=p) for k, p in enumerate(pairs, 1)]
    model = StateSpace(groups, np.zeros(len(observed), dtype=int), observed, len(observed))
    model.noise_variance[:] = 0.2
    return model


def _learn(model: StateSpace, y: Array, limit: float) -> None:
    """All variances, by the fixed point of variances.py; the drift's is the posterior mode."""
    k = np.arange(1, len(model.groups) - _UNSEASONAL + 1)
    size_band, drift_band = (np.searchsorted(edges, k) - 1 for edges in (_SIZE_BANDS, _DRIFT_BANDS))
    shocks = Shocks(model, np.zeros(model.n, dtype=bool), limit)
    size, pace = 30.0 / k**2, np.ones(drift_band.max() + 1)

    def pooled(band: NDArray[np.int_], variance: Array, of_states: Array) -> Array:
        by_harmonic = of_states[_UNSEASONAL:].reshape(-1, 2).sum(axis=1)
        return np.asarray(np.bincount(band, variance * by_harmonic), dtype=float)

    for done in range(_STEPS + 1):
        one_year = _spectrum(model, k) / WEEKS_A_YEAR
        drift = np.minimum(_EXPECTED_DRIFT**2 * size, one_year) / WEEKS_A_YEAR * pace[drift_band]
        prior = np.maximum(size, _LONG_WAVE_PRIOR * one_year * (k <= _LONG_WAVES))
        model.shock_variance[_UNSEASONAL:], model.start_variance[_UNSEASONAL:] = drift, prior
        model.update()
        if done == _STEPS:
            return
        evidence = variances.learn(model, y)
        both = evidence.squares, evidence.variances
        seen, expected = (pooled(size_band, prior, each.start) for each in both)
        size = prior * variances.step(seen, expected, _SIZE_INERTIA)[size_band]
        seen, expected = (pooled(drift_band, drift, each.shocks.sum(axis=0)) for each in both)
        pull = 2 * np.log(pace) / _DRIFT_PRIOR_SPREAD**2
        pace *= variances.step(seen - pull.clip(max=0), expected + pull.clip(min=0), _DRIFT_INERTIA)
        if done >= _FIRST_ROBUST_STEP:
            shocks.reweigh(evidence)


def _spectrum(model: StateSpace, harmonics: NDArray[np.int_]) -> Array:
    """That of μ + ψ + ε in calm times, at the frequencies of these harmonics."""
    lag = np.exp(2j * np.pi * harmonics / WEEKS_A_YEAR)
    summed, sloped, swung = (np.abs(1 - d * lag) ** -2 for d in (1, _SLOPE_DECAY, _SWING_DECAY))
    level, slope, swings = model.shock_variance[:_UNSEASONAL]
    return np.asarray(model.noise_variance[0] + summed * (level + slope * sloped) + swings * swung)
