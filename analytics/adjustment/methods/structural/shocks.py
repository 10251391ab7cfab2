"""Heavy tails: odd values, jumps in the level, breaks in the week, and restless times.

A disturbance that lies z standard errors out, beyond a limit c, gets the extra variance
((z / c)⁴ - 1) times that error's square. Its pull on the factors then falls with z³, and it
moves only the irregular or the trend.
"""

import numpy as np
from numpy.typing import NDArray

from analytics.adjustment.methods.structural.state_space import StateSpace
from analytics.adjustment.methods.structural.variances import Evidence
from analytics.kernels.compiler import Array

# c for a value, a jump and a break. The more a false alarm would move, the higher the limit.
_VALUE_LIMIT, _JUMP_LIMIT, _BREAK_LIMIT = 2.7, 3.8, 6.0
# As good as infinite, and still within the filter's precision.
_MOST_EXTRA = 1e5
# Real calendar effects are often unlike their kin: a rare day is allowed twice the model's error.
_RARE_DAY_ALLOWANCE = 2.0
# A break's z² must exceed that of any odd value within a week by this factor.
_BREAK_OVER_VALUE = 1.5
# A break gets this many times its own square as variance, and so is hardly shrunk.
_BREAK_VARIANCE = 4.0
# The most z² with which one value enters the volatility.
_VOLATILITY_CAP = 9.0


class Shocks:
    """Sets the extra variances and the volatility of a model.

    `trusted` marks the periods that are never shocks.
    """

    def __init__(
        self, model: StateSpace, trusted: NDArray[np.bool_], limit: float = _VALUE_LIMIT
    ) -> None:
        self.model, self._trusted, self._limit = model, trusted, limit
        # What a value adds to its own regression fit; without it, the fit's variance and z².
        self.own_fit, self._fit_variance, self._left_out_z2 = np.zeros((3, model.n))

    def reweigh(self, evidence: Evidence) -> Array:
        """Judge the values and the level's jumps anew, and return the values' z²."""
        model, variances = self.model, evidence.variances
        noise = np.sqrt(evidence.squares.noise)
        if evidence.series == 1:
            noise = evidence.noise_scores + self.own_fit * variances.noise
        size, value_variance = deleted(noise, variances.noise, model.extra_noise)
        value_variance = value_variance + _RARE_DAY_ALLOWANCE**2 * self._fit_variance
        value_z2 = size**2 / value_variance
        size, jump_variance = deleted(
            np.sqrt(evidence.squares.shocks[:, 0]), variances.shocks[:, 0], model.extra_shocks[:, 0]
        )
        # Across a gap every step explains a jump equally well: the last one takes it.
        jump_z2 = size**2 / jump_variance * np.roll(model.observed, -1)

        # A spike looks like two jumps, and a jump like two spikes: the larger reading wins.
        jumped = jump_z2 >= largest_near(jump_z2, 2)
        jumped &= jump_z2 > np.maximum(value_z2, np.roll(value_z2, -1))
        jumped &= ~np.roll(self._trusted, -1)
        jumps = extra_variance(jump_z2, jump_variance, _JUMP_LIMIT) * jumped
        # The neighbours of a new shock look odd too, until it has been dealt with.
        new = np.where((jumps > 0) & (model.extra_shocks[:, 0] == 0), np.inf, 0.0)
        new = np.maximum(new, value_z2 * (model.extra_noise == 0))
        clear = (value_z2 >= 0.5 * largest_near(new, 2)) & ~self._trusted
        # The mean z² of several series has thinner tails.
        limit = np.sqrt(1 + (self._limit**2 - 1) / np.sqrt(evidence.series))
        model.extra_noise = extra_variance(value_z2, value_variance, limit) * clear
        model.extra_shocks[:, 0] = jumps
        return np.asarray(value_z2)

    def leave_out(self, rows: NDArray[np.int_], fitted: Array, residuals: Array) -> None:
        """Judge these periods against a regression that has not seen them.

        Otherwise a rare calendar day explains its own shock. `fitted` is the variance that the
        errors of the coefficients give these periods' noise scores.
        """
        model = self.model
        variance = model.score_variances().noise[rows]
        leverage = np.minimum(fitted / variance, 0.999)
        score = model.scores(model.whiten(residuals)[:, 0]).noise[rows]
        self.own_fit, self._fit_variance, self._left_out_z2 = np.zeros((3, model.n))
        self._fit_variance[rows] = leverage / (1 - leverage) / variance
        self.own_fit[rows] = score * self._fit_variance[rows]
        self._left_out_z2[rows] = score**2 / variance / (1 - leverage)

    def mute_worst_left_out(self) -> None:
        """Ignore the oddest of the periods that were left out, until `reweigh` judges it anew."""
        if self._left_out_z2.max() > _JUMP_LIMIT**2:
            self.model.extra_noise[self._left_out_z2.argmax()] = _MOST_EXTRA
            self.model.update()

    def set_aside(self, whitened: Array) -> tuple[tuple[Array, Array], tuple[Array, Array]]:
        """The sizes and standard errors of the odd values, and those of the level's jumps."""
        model = self.model
        scores, variances = model.scores(whitened), model.score_variances()
        extra = model.extra_shocks[:, 0]
        value, value_variance = deleted(scores.noise, variances.noise, model.extra_noise)
        jump, jump_variance = deleted(scores.shocks[:, 0], variances.shocks[:, 0], extra)
        values = value * (model.extra_noise > 0), np.sqrt(value_variance)
        return values, (np.roll(jump * (extra > 0), 1), np.sqrt(np.roll(jump_variance, 1)))

    def pattern_breaks(self) -> NDArray[np.int_]:
        return np.flatnonzero(self.model.extra_shocks[:, 1:].any(axis=1))

    def find_breaks(self, evidence: Evidence, value_z2: Array, month: int) -> None:
        model = self.model
        if not (groups := [i for i, group in enumerate(model.groups) if group.may_break]):
            return
        states = np.isin(model.group_of, groups)
        size, variance = deleted(
            np.sqrt(evidence.squares.shocks[:, states]),
            evidence.variances.shocks[:, states],
            model.extra_shocks[:, model.group_of[states]],
        )
        z2 = (size**2 / variance).sum(axis=1)
        # A break must show week after week: one odd day is a shock.
        z2[:month] = z2[-month:] = 0.0
        broke = (z2 >= largest_near(z2, month)) & (z2 > _BREAK_LIMIT**2)
        broke &= z2 > _BREAK_OVER_VALUE * largest_near(value_z2, 7)
        model.extra_shocks[:, groups] = (_BREAK_VARIANCE * (size**2).max(axis=1) * broke)[:, None]

    def measure_volatility(self, value_z2: Array, month: int) -> None:
        """v(t) follows the year around t, or the month if that is over twice as restless."""
        model = self.model
        rough = np.minimum(value_z2, _VOLATILITY_CAP) * model.volatility
        slow, quick = (_mean_around(rough, model.observed, reach) for reach in (12 * month, month))
        volatility = np.maximum(slow, quick / 2) + 1e-3 * slow.mean() + 1e-12
        model.volatility = volatility / np.exp(np.log(volatility).mean())


def deleted(score: Array, variance: Array, extra: Array) -> tuple[Array, Array]:
    """A disturbance as the other data see it, and its variance had it been given no extra."""
    total = 1 / np.maximum(variance, 1e-12)
    return score * total * (variance > 1e-12), np.maximum(total - extra, 1e-9 * total)


def extra_variance(z2: Array, variance: Array, limit: float) -> Array:
    return variance * np.clip((z2 / limit**2) ** 2 - 1, 0, _MOST_EXTRA)


def largest_near(values: Array, reach: int) -> Array:
    largest = values.copy()
    for step in range(1, reach + 1):
        np.maximum(largest[step:], values[:-step], out=largest[step:])
        np.maximum(largest[:-step], values[step:], out=largest[:-step])
    return largest


def _mean_around(values: Array, weights: NDArray[np.bool_], reach: int) -> Array:
    """A triangular moving mean, which falls back on the overall mean across long gaps."""
    sums = np.array([values * weights, weights], dtype=float)
    overall = sums[0].sum() / sums[1].sum()
    for _ in range(2):
        margin = np.zeros((2, reach // 2 + 1))
        running = np.hstack((margin, sums, margin[:, 1:])).cumsum(axis=1)
        sums = running[:, -len(values) :] - running[:, : len(values)]
    return np.asarray((sums[0] + reach * overall) / (sums[1] + reach))
