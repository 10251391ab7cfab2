"""The Kalman filter and smoother for the model's states, at given variances.

    r(t)     = Z(t) α(t) + ε(t),   Var ε(t) = v(t) σ²[class of t] + extra
    α(t + 1) = T α(t) + η(t),      Var η(t) = v(t) q[group] + extra

r is the series less its regression. T is diagonal, but for the slope that it adds to the level.
The volatility v(t) leaves the drift of patterns alone; it and the extras are set in shocks.py.
Scores and their variances are those of Durbin and Koopman (2012), section 4.5.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from analytics.adjustment.methods.structural.terms import States
from analytics.kernels import statespace
from analytics.kernels.compiler import Array
from analytics.kernels.lanes import DOUBLES, SINGLES

_NO_SIGNAL = np.zeros(0)
# The starting level is unknown: this is wide beside any series whose noise has variance 1.
_DIFFUSE = 1e7
# The level's own error is a difference of terms in the square of that, which leaves no digits.
_DIFFUSE_IN_SIGNAL = 1e4


class Disturbances(NamedTuple):
    """One figure for each ε(t), for each element of η(t), and for each element of α(0)."""

    noise: Array
    shocks: Array
    start: Array


class StateSpace:
    """After a change to any variance, `update` must be called.

    Attributes:
        loadings: Z, over `total` periods: the observed ones and the horizon.
        shock_variance, start_variance: q and Var α(0), for each group.
        noise_variance: σ² for each class.
        noise_scale, shock_scale: Known factors for σ² and q, period by period.
    """

    def __init__(
        self,
        groups: list[States],
        classes: NDArray[np.int_],
        observed: NDArray[np.bool_],
        total: int,
    ) -> None:
        self.n = n = len(observed)
        self.groups, self.classes, self.observed = groups, classes, observed
        self.group_of = np.repeat(np.arange(len(groups)), [group.size for group in groups])
        self.decay = np.array([group.decay for group in groups])[self.group_of]
        self.loadings = np.zeros((total, len(self.group_of)))
        for i, group in enumerate(groups):
            if group.loadings is not None:
                self.loadings[:, self.group_of == i] = group.loadings.T
            elif i != 1 and not group.amplitude_of:
                self.loadings[:, self.group_of == i] = 1.0
        self.shock_variance = np.array([group.variance for group in groups])
        self.noise_variance = np.full(classes.max() + 1, 0.5)
        self.start_variance = np.zeros(len(groups))
        self.start_variance[0] = _DIFFUSE
        self.volatility, self.noise_scale = np.ones(n), np.ones(n)
        self.shock_scale = np.ones((n, len(groups)))
        self.extra_noise, self.extra_shocks = np.zeros(n), np.zeros((n, len(groups)))
        m = len(self.group_of)
        self._shape = m, width = m, -(-m // DOUBLES) * DOUBLES
        self._T = np.vstack((np.pad(self.decay, (0, width - m)), np.eye(2, width)))
        self._Z = np.zeros((n, width))
        self._variances: tuple[Array, Array, Array] | None = None
        self.updates = 0
        self.update()

    def update(self, signal: Array = _NO_SIGNAL) -> None:
        """Run the covariance recursions for the present variances."""
        self.updates += 1
        scales = np.where([g.is_pattern for g in self.groups], 1.0, self.volatility[:, None])
        shocks = scales * self.shock_scale * self.shock_variance
        # A state that decays starts from its long-run variance.
        lasting = shocks[0, self.group_of] / np.maximum(1 - self.decay**2, 1e-9)
        self._start = np.where(self.decay < 1, lasting, self.start_variance[self.group_of])
        self.usual = Disturbances(
            self.volatility * self.noise_scale * self.noise_variance[self.classes],
            shocks.take(self.group_of, axis=1),
            self._start,
        )
        self._shocks = (shocks + self.extra_shocks).take(self.group_of, axis=1)
        noise = np.where(self.observed, self.usual.noise + self.extra_noise, np.inf)
        n, (m, width) = self.n, self._shape
        self._Z[:, :m] = self.loadings[:n]
        self._K, self.precision = np.empty((n, width)), np.empty(n)
        self._exposure = np.empty((n * bool(len(signal)), width))
        np.fill_diagonal(start := np.zeros((m, width)), self._start)
        found = self._K, self.precision, self._exposure, np.zeros((3, width))
        statespace.gains(self._Z, self._T, self._shocks, noise, signal, start, *found)
        self._root, self._variances = np.sqrt(self.precision), None

    def whiten(self, series: NDArray[Any]) -> Array:
        """The standardised prediction errors of each column, in its own precision; zero at gaps."""
        if series.dtype == np.float32:
            return self._sweep_many(series, True, np.arange(self.n))
        errors, spare = np.empty(series.shape), np.empty((1, self._shape[1]))
        statespace.sweep(
            np.ascontiguousarray(series), self._Z, self._K, self._T, True, errors, spare
        )
        errors *= self._root[:, None]
        return errors

    def states(self, whitened: Array, length: int) -> Array:
        """The smoothed states of one whitened series, and their forecasts up to `length`."""
        (m, width), rows = self._shape, max(length, self.n + 1)
        scores, moves = self._scores_with_start(whitened)[1], np.zeros((rows, width))
        moves[0, :m], moves[1 : self.n + 1, :m] = scores[0] * self._start, scores[1:] * self._shocks
        # With errors of 1 throughout, the filter's recursion just adds up the moves.
        ones, states = np.ones((rows, 1)), np.empty((rows + 1, width))
        statespace.sweep(ones, np.zeros_like(moves), moves, self._T, True, ones, states)
        return states[1 : length + 1, :m]

    def signal_variance(self, signal: Array) -> Array:
        """The error variance of the sum of the marked states times their loadings."""
        usual = self.start_variance[0]
        if signal[0]:
            self.start_variance[0] = _DIFFUSE_IN_SIGNAL
        self.update(signal)
        prior = (self._exposure * self._Z)[:, : len(signal)] @ signal
        variance = np.maximum(prior - self._smoothing_variances()[2], 0.0)
        if signal[0]:
            self.start_variance[0] = usual
            self.update()
        return variance

    def scores(self, whitened: Array) -> Disturbances:
        """The slope of one whitened series' log-likelihood in each disturbance."""
        noise, shocks = self._scores_with_start(whitened)
        return Disturbances(noise, shocks[1:], shocks[0])

    def score_variances(self) -> Disturbances:
        noise, shocks, _ = self._smoothing_variances()
        return Disturbances(noise, shocks[1:], shocks[0])

    def noise_scores(self, whitened: Array, rows: NDArray[np.int_]) -> Array:
        """The scores of the noise in these periods, for many whitened columns."""
        places = np.full(self.n, len(rows))
        places[rows] = np.arange(len(rows))
        return self._sweep_many(whitened, False, places)[: len(rows)]

    def _sweep_many(self, series: NDArray[Any], forward: bool, places: NDArray[np.int_]) -> Array:
        count = series.shape[1]
        wide = np.pad(series, ((0, 0), (0, SINGLES - count))) if count < SINGLES else series
        errors: NDArray[Any] = np.empty((places.max() + 1, wide.shape[1]), np.float32)
        states = np.zeros((-(-count // SINGLES), self._shape[0] + 1, SINGLES), np.float32)
        gains = (self._Z, self._K) if forward else (self._K, self._Z)
        y, A, B, T = (np.ascontiguousarray(each, np.float32) for each in (wide, *gains, self._T))
        statespace.sweep_many(y, A, B, T, forward, self._root, places, errors, states)
        return errors[:, :count]

    def _scores_with_start(self, whitened: Array) -> tuple[Array, Array]:
        noise, shocks = (
            (whitened * self._root)[:, None].copy(),
            np.empty((self.n + 1, self._shape[1])),
        )
        statespace.sweep(noise, self._K, self._Z, self._T, False, noise, shocks)
        return noise[:, 0], shocks[:, : self._shape[0]]

    def _smoothing_variances(self) -> tuple[Array, Array, Array]:
        if self._variances is None:
            n, (m, width) = self.n, self._shape
            self._variances = np.empty(n), np.zeros((n + 1, m)), np.zeros(n)
            model = self._Z, self._T, self._K, self.precision, self._exposure
            statespace.score_variances(
                *model, np.zeros((m, width)), *self._variances, np.zeros((3, width))
            )
        return self._variances
