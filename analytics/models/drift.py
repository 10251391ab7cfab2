"""The moving part of the structural model: level, noise, and coefficients that drift.

Each group of states has one shock variance, and each class of days one noise variance. They
are found by the fixed point of the likelihood equations: a variance is multiplied by the ratio
of its squared scores to their expected value. Shocks too large for those variances get extra
variance of their own, so they move the level or the noise and nothing else.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analytics.kernels import statespace
from analytics.kernels.compiler import Array

_NONE = np.zeros(0)
# In standard errors: where a value, or a jump in a state, starts to lose weight.
_USUAL_VALUE, _USUAL_JUMP, _USUAL_BREAK = 2.7, 3.8, 6.0


@dataclass(frozen=True, eq=False)
class States:
    """States that share a shock variance. The first two groups are the level and its slope.

    Attributes:
        part: The component that they belong to.
        loadings: One row a state, or None for a single state that is added as it is.
        variance: A first guess, for a series whose noise has variance 1.
        scales: The components whose size this one state changes; they make its loadings.
        breaks: Whether the group may jump.
        doubt: The evidence, in observations, that the data must outweigh for it to drift at all.
    """

    name: str
    part: str
    variance: float
    decay: float = 1.0
    loadings: Array | None = None
    scales: tuple[str, ...] = ()
    breaks: bool = False
    doubt: float = 0.0

    @property
    def size(self) -> int:
        return 1 if self.loadings is None else len(self.loadings)


class Drift:
    """The variances of one model, and the filter that follows from them.

    `trusted` marks the periods that are never set aside as shocks.
    """

    def __init__(
        self,
        groups: list[States],
        classes: NDArray[np.int_],
        observed: NDArray[np.bool_],
        trusted: NDArray[np.bool_],
        total: int,
    ) -> None:
        n = len(observed)
        self.groups, self.classes, self.observed = groups, classes, observed
        self.owner = np.repeat(np.arange(len(groups)), [group.size for group in groups])
        self.decay = np.array([group.decay for group in groups])[self.owner]
        self.loadings = np.zeros((total, len(self.owner)))
        for i, group in enumerate(groups):
            if group.loadings is not None:
                self.loadings[:, self.owner == i] = group.loadings.T
            elif i != 1 and not group.scales:
                self.loadings[:, self.owner == i] = 1.0
        self.shock_variance = np.array([group.variance for group in groups])
        self._doubt = np.array([group.doubt for group in groups])
        self.noise_variance = np.full(classes.max() + 1, 0.5)
        # Turbulence scales what is not seasonal.
        self._turbulent = np.array([g.loadings is None and not g.scales for g in groups])[
            self.owner
        ]
        self.turbulence = np.ones(n)
        self.extra_noise, self.extra_shocks = np.zeros(n), np.zeros((n, len(groups)))
        self._trusted = trusted
        # What a value adds to its own regression fit; without it, the fit's variance and z².
        self._own_fit, self._fit_variance, self._unforeseen = np.zeros((3, n))
        self.update()

    def update(self, signal: Array = _NONE) -> None:
        """Run the covariance recursions for the present variances."""
        n = len(self.observed)
        variance = self.shock_variance[self.owner]
        self._usual = np.where(self._turbulent, self.turbulence[:, None] * variance, variance)
        self._usual_noise = self.turbulence * self.noise_variance[self.classes]
        self._shocks = self._usual + self.extra_shocks[:, self.owner]
        noise = np.where(self.observed, self._usual_noise + self.extra_noise, np.inf)
        self._start = self._usual[0] / np.maximum(1 - self.decay**2, 1e-9) * (self.decay < 1)
        self._start[0] = 1e7
        self._gain, self.precision, self._exposure = statespace.gains(
            self.loadings[:n], self.decay, self._shocks, noise, self._start, signal
        )

    def whiten(self, series: Array) -> Array:
        """The standardised prediction errors of each column, in its own precision; zero at gaps."""
        model = (self.loadings[: len(series)], self.decay, self._gain)
        errors = statespace.prediction_errors(
            np.ascontiguousarray(series), *(part.astype(series.dtype, copy=False) for part in model)
        )
        errors *= np.sqrt(self.precision, dtype=series.dtype)[:, None]
        return errors

    def states(self, whitened: Array, length: int) -> Array:
        """The smoothed states of one whitened series, and their forecasts up to `length`."""
        moves = self._scores(whitened)[1]
        moves[0] *= self._start
        moves[1:] *= self._shocks
        return statespace.accumulate(moves, self.decay, length)

    def signal_variance(self, signal: Array) -> Array:
        """The error variance of the sum of the marked states times their loadings."""
        self.update(signal)
        prior = (self._exposure * self.loadings[: len(self.observed)]) @ signal
        return np.maximum(prior - self._variances()[2], 0.0)

    def leave_out(
        self, rows: NDArray[np.int_], design: Array, root: Array, residuals: Array
    ) -> None:
        """Judge these periods against a regression that has not seen them.

        Otherwise a rare calendar day explains its own shock. `design` is whitened, and is
        overwritten; `root` is a root of the coefficients' covariance.
        """
        model = (np.sqrt(self.precision), self.loadings[: len(design)], self.decay, self._gain)
        statespace.noise_scores(design, *(part.astype(design.dtype) for part in model))
        variance = self._variances()[0][rows]
        spread = design[rows] @ root.astype(design.dtype, copy=False)
        leverage = np.minimum(np.einsum("ij,ij->i", spread, spread) / variance, 0.999)
        score = self._scores(self.whiten(residuals)[:, 0])[0][rows]
        self._own_fit, self._fit_variance, self._unforeseen = np.zeros((3, len(design)))
        self._fit_variance[rows] = leverage / (1 - leverage) / variance
        self._own_fit[rows] = score * self._fit_variance[rows]
        self._unforeseen[rows] = score**2 / variance / (1 - leverage)

    def mute_least_foreseen(self) -> None:
        """Ignore the worst of the periods that were left out, until `learn` judges them anew."""
        if self._unforeseen.max() > _USUAL_JUMP**2:
            self.extra_noise[self._unforeseen.argmax()] = 1e5
            self.update()

    def learn(self, residuals: Array, draws: Array, robust: bool, window: int) -> None:
        """One step for all variances. `draws` carry the uncertainty of the regression."""
        k = residuals.shape[1]
        of_noise, of_shocks, score = self._energy(residuals)
        unsure_noise, unsure_shocks, _ = self._energy(draws)
        noise_variance, shock_variance, _ = self._variances()
        shock_variance = shock_variance[1:]

        usual, noise = self._usual, self._usual_noise
        seen = np.bincount(self.owner, np.einsum("ti,ti->i", usual, of_shocks + unsure_shocks))
        expected = np.bincount(self.owner, np.einsum("ti,ti->i", usual, shock_variance))
        self.shock_variance *= _step(k * seen, k * expected + self._doubt)
        seen = np.bincount(self.classes, noise * (of_noise + unsure_noise))
        expected = np.bincount(self.classes, noise * noise_variance)
        self.noise_variance = np.maximum(self.noise_variance * _step(k * seen, k * expected), 1e-4)
        if robust:
            if k == 1:
                of_noise = (score + self._own_fit * noise_variance) ** 2
            self._reweigh(of_noise, noise_variance, of_shocks, shock_variance, k, window)
        self.update()

    def surprises(self, whitened: Array) -> tuple[tuple[Array, Array], tuple[Array, Array]]:
        """The sizes and standard errors of the values, and of the level's jumps, set aside."""
        of_noise, of_shocks = self._scores(whitened)
        noise_variance, shock_variance, _ = self._variances()
        extra = self.extra_shocks[:, 0]
        value, value_spread = _left_out(of_noise, noise_variance, self.extra_noise)
        jump, jump_spread = _left_out(of_shocks[1:, 0], shock_variance[1:, 0], extra)
        values = value * (self.extra_noise > 0), np.sqrt(value_spread)
        return values, (np.roll(jump * (extra > 0), 1), np.sqrt(np.roll(jump_spread, 1)))

    def pattern_breaks(self) -> NDArray[np.int_]:
        """The times at which a pattern jumped."""
        return np.flatnonzero(self.extra_shocks[:, 1:].any(axis=1))

    def _scores(self, whitened: Array) -> tuple[Array, Array]:
        weighted = whitened * np.sqrt(self.precision)
        return statespace.scores(weighted, self.loadings[: len(weighted)], self.decay, self._gain)

    def _variances(self) -> tuple[Array, Array, Array]:
        loadings = self.loadings[: len(self.observed)]
        return statespace.score_variances(
            loadings, self.decay, self._gain, self.precision, self._exposure
        )

    def _energy(self, series: Array) -> tuple[Array, Array, Array]:
        """The mean squared scores of the columns, and the last one's scores of the noise."""
        of_noise, of_shocks = np.zeros(len(series)), np.zeros(self._shocks.shape)
        for column in self.whiten(series).T:
            noise, shocks = self._scores(column)
            of_noise += noise * noise
            shocks *= shocks
            of_shocks += shocks[1:]
        return of_noise / series.shape[1], of_shocks / series.shape[1], noise

    def _reweigh(
        self,
        of_noise: Array,
        noise_variance: Array,
        of_shocks: Array,
        shock_variance: Array,
        k: int,
        window: int,
    ) -> None:
        size, spread = _left_out(np.sqrt(of_noise), noise_variance, self.extra_noise)
        # Real calendar effects have heavy tails: a rare day gets twice the model's error.
        spread = spread + 4 * self._fit_variance
        value_z2 = size**2 / spread
        size, jump_spread = _left_out(
            np.sqrt(of_shocks[:, 0]), shock_variance[:, 0], self.extra_shocks[:, 0]
        )
        # Across a gap every step explains a jump equally well: the last one takes it.
        jump_z2 = size**2 / jump_spread * np.roll(self.observed, -1)

        # A spike looks like two jumps, and a jump like two spikes: the larger reading wins.
        jumped = (jump_z2 >= _nearby(jump_z2, 2)) & (
            jump_z2 > np.maximum(value_z2, np.roll(value_z2, -1))
        )
        jumped &= ~np.roll(self._trusted, -1)
        extra = _excess(jump_z2, jump_spread, _USUAL_JUMP) * jumped
        fresh = np.where((extra > 0) & (self.extra_shocks[:, 0] == 0), np.inf, 0.0)
        fresh = np.maximum(fresh, value_z2 * (self.extra_noise == 0))
        # The neighbours of a shock look odd too, until it has been dealt with.
        clear = (value_z2 >= 0.5 * _nearby(fresh, 2)) & ~self._trusted
        limit = np.sqrt(1 + (_USUAL_VALUE**2 - 1) / np.sqrt(k))
        self.extra_noise = _excess(value_z2, spread, limit) * clear
        self.extra_shocks[:, 0] = extra

        breaking = [i for i, group in enumerate(self.groups) if group.breaks]
        if breaking:
            mine = np.isin(self.owner, breaking)
            given = self.extra_shocks[:, self.owner[mine]]
            size, spreads = _left_out(np.sqrt(of_shocks[:, mine]), shock_variance[:, mine], given)
            z2 = (size**2 / spreads).sum(axis=1)
            # A break must show week after week: one odd day is a shock.
            z2[:window] = z2[-window:] = 0.0
            broke = (z2 >= _nearby(z2, window)) & (z2 > _USUAL_BREAK**2)
            broke &= z2 > 1.5 * _nearby(value_z2, 7)
            self.extra_shocks[:, breaking] = (4 * (size**2).max(axis=1) * broke)[:, None]

        rough = np.minimum(value_z2, 9.0) * self.turbulence
        slow = _mean_around(rough, self.observed, 12 * window)
        lately = _mean_around(rough, self.observed, window)
        turbulence = np.maximum(slow, lately / 2) + 1e-3 * slow.mean() + 1e-12
        self.turbulence = turbulence / np.exp(np.log(turbulence).mean())


def _step(seen: Array, expected: Array) -> Array:
    # Half a pseudo-observation keeps a variance that the data say nothing on.
    return np.clip(((seen + 0.5) / (expected + 0.5)) ** 1.6, 0.1, 10)


def _left_out(score: Array, variance: Array, extra: Array) -> tuple[Array, Array]:
    """A shock as the other data see it, and its variance had it been given no extra."""
    total = 1 / np.maximum(variance, 1e-12)
    return score * total * (variance > 1e-12), np.maximum(total - extra, 1e-9 * total)


def _excess(z2: Array, spread: Array, limit: float) -> Array:
    """Extra variance that makes a shock's pull fall with the cube of its size."""
    return spread * np.clip((z2 / limit**2) ** 2 - 1, 0, 1e5)


def _nearby(values: Array, reach: int) -> Array:
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(values, reach), len(values))
    return np.asarray(windows.max(axis=0))


def _mean_around(values: Array, weights: NDArray[np.bool_], reach: int) -> Array:
    """A triangular moving mean, which falls back on the overall mean across long gaps."""
    sums = np.array([values * weights, weights], dtype=float)
    overall = sums[0].sum() / sums[1].sum()
    for _ in range(2):
        running = np.cumsum(np.pad(sums, ((0, 0), (reach // 2 + 1, reach // 2))), axis=1)
        sums = running[:, -len(values) :] - running[:, : len(values)]
    return np.asarray((sums[0] + reach * overall) / (sums[1] + reach))
