"""The canonical decomposition of an airline model into trend, seasonal and irregular.

Partial fractions split the model's spectrum, and each part hands its minimum to the
irregular (Hillmer and Tiao 1982). Components are then exact conditional expectations: their
covariances with the differenced series times one solve with its covariance matrix.
Generating functions run from the most negative lag to the most positive.
"""

from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from analytics.kernels.arma import divide
from analytics.kernels.compiler import Array
from analytics.models import polynomials as poly
from analytics.models.airline import Airline
from analytics.models.arima import Arima, Filter

_TREND = poly.product(poly.DIFFERENCE, poly.DIFFERENCE)


@dataclass(frozen=True, eq=False)
class Canonical:
    """The components' models, in units of the series' innovation variance.

    Attributes:
        trend: The generating function of (1 - B)² times the trend.
        seasonal: That of the seasonal sum times the seasonal.
        irregular: The variance of the white noise.
        added_noise: What had to be added to the model to make it decomposable, or 0.
        filters: Those of the model for series without gaps, by their length.
    """

    period: float
    model: Arima
    trend: Array
    seasonal: Array
    irregular: float
    added_noise: float
    filters: dict[int, Filter] = field(default_factory=dict, init=False, repr=False)

    @property
    def adjusted(self) -> Array:
        """The generating function of (1 - B)² times trend plus irregular."""
        return self.trend + self.irregular * poly.squared(_TREND)

    def extract(self, y: Array, ahead: int = 0) -> tuple[Array, Array]:
        """The seasonal, with `ahead` forecasts, and the irregular of a series without gaps."""
        whitener = self._filter(len(y))
        solved = whitener.solve(whitener.whiten(y[None])[0])
        irregular = self.irregular * np.convolve(solved, self.model.difference[::-1])
        n, summing = len(y), poly.seasonal_sum(self.period)
        if self.period % 1:
            cross = self._covariances(n + ahead)[0]
            return _convolved(solved, cross, n + ahead - 2, 2 * (n + ahead) - 2), irregular
        period = len(summing)
        seasonal = self._integrated(y, solved)
        # The formula looks one cycle back; the model reads the same in reverse.
        seasonal[:period] = self._integrated(y[::-1], solved[::-1])[::-1][:period]
        # Past the end, the seasonal sums follow from their covariances with the data.
        sums = np.convolve(solved, np.convolve(self.seasonal, _TREND))[len(solved) + period + 1 :]
        carried = np.convolve(seasonal[1 - period :], summing)[period - 1 :]
        future = divide(np.pad(sums, (0, period))[: period - 1] - carried, summing, ahead)
        return np.concatenate((seasonal, future)), irregular

    def seasonal_variance(self, n: int) -> Array:
        """The variance of the seasonal's error at each of n times. It reads the same in reverse.

        With c(t) the seasonal's covariances with the differenced series and Γ that series' own,
        the data explain e(t) = c(t)' Γ⁻¹ c(t). With g the first column of Γ⁻¹, and f(t) and b(t)
        its products with c(t) in reverse and as it is, the Gohberg-Semencul formula gives
        e(t + 1) - e(t) = (b(t + 1)² - f(t)²) / g₀.
        """
        whitener, (cross, total) = self._filter(n), self._covariances(n)
        size, half = n - whitener.lost, (n + 1) // 2
        # Each window of these is c(t) in reverse, from the middle of the series to its end.
        needed = cross[n - half + 1 : 2 * n - whitener.lost]
        last = needed[: -size - 1 : -1]
        first_column, weights = whitener.solved(np.vstack((np.eye(1, size), last)))
        both_ways = np.vstack((first_column, first_column[::-1]))
        backward, forward = _convolved(both_ways, needed, size - 1, len(needed))
        steps = (backward[1:] ** 2 - forward[:-1] ** 2) / first_column[0]
        late = total - last @ weights + np.append(np.cumsum(steps[::-1])[::-1], 0)
        return np.maximum(np.concatenate((late[::-1][: n - half], late)), 0.0)

    def _filter(self, n: int) -> Filter:
        if n not in self.filters:
            self.filters[n] = Filter(self.model, np.ones(n, dtype=bool))
        return self.filters[n]

    def _integrated(self, y: Array, solved: Array) -> Array:
        """The seasonal of a whole period, right from the end of the first cycle on."""
        n, lost, reach = len(y), len(y) - len(solved), 2 * int(self.period) + 4
        unknown = _convolved(solved, self._covariances(reach)[0], reach - lost, reach - lost + n)
        return unknown + np.convolve(y, np.convolve(self._bezout()[1], _TREND))[:n]

    def _covariances(self, reach: int) -> tuple[Array, float]:
        """Lags -reach to reach of Cov(x[t + lag], w[t]), and the variance of x.

        w is the differenced series. x is the seasonal where that is stationary. Otherwise,
        with a S + b D = 1, the seasonal is b D y, which is known, plus the stationary
        x = a S seasonal - b D (trend + irregular).
        """
        summing = poly.seasonal_sum(self.period)
        if self.period % 1:
            own = poly.autocovariances(summing, self.seasonal, reach + 2)
            both_sides = np.concatenate((own[reach:0:-1], own))
            return np.convolve(both_sides, _TREND, "valid"), float(own[0])
        cross, variance = np.zeros(2 * reach + 1), 0.0
        a, b = self._bezout()
        for weights, own, other in ((a, self.seasonal, _TREND), (-b, self.adjusted, summing)):
            terms = poly.product(weights, own, other[::-1])
            first = reach - len(own) // 2 - (len(other) - 1)
            cross[first : first + len(terms)] += terms
            spread = np.convolve(poly.squared(weights), own)
            variance += spread[len(spread) // 2]
        return cross, variance

    def _bezout(self) -> tuple[Array, Array]:
        period, summing = self.period, poly.seasonal_sum(self.period)
        a = np.array([period + 1, 1 - period]) / (2 * period)
        rest = -np.convolve(a, summing)
        rest[0] += 1
        return a, divide(rest, _TREND, len(rest) - 2)


def decompose(period: float, theta: float, theta_seasonal: float) -> Canonical:
    """Split (1 - B)(1 - B^s) y = (1 - theta B)(1 - theta_seasonal B^s) e."""
    model = Airline((period,)).model(np.array([theta, theta_seasonal]))
    whole, summing = poly.squared(model.ma), poly.squared(poly.seasonal_sum(period))
    x_squared = poly.squared(_TREND)

    # The trend's fraction (level + slope x) / x² is the spectrum's expansion in x = 2 - 2 cos w.
    level = whole.sum() / summing.sum()
    slope = (_curvature(whole) - level * _curvature(summing)) / summing.sum()
    trend = np.array([0, -slope, 2 * slope + level, -slope, 0])
    rest = whole - np.convolve(trend, summing)
    half = divide(rest, x_squared, len(summing) // 2 + 1)
    seasonal = np.concatenate((half, half[-2::-1]))

    lowest_at = -2 * level / slope if 0 < level < -2 * slope else 4.0
    trend_floor = (level + slope * lowest_at) / lowest_at**2
    seasonal_floor = _minimum(seasonal, summing)
    trend, seasonal = trend - trend_floor * x_squared, seasonal - seasonal_floor * summing
    irregular = trend_floor + seasonal_floor
    if irregular >= 0:
        return Canonical(period, model, trend, seasonal, irregular, 0.0)
    noisier = whole - irregular * np.convolve(x_squared, summing)
    ma, variance = spectral_factor(noisier)
    model = Arima(model.ar, model.difference, ma)
    return Canonical(period, model, trend / variance, seasonal / variance, 0.0, -irregular)


def spectral_factor(generating: Array) -> tuple[Array, float]:
    """The invertible MA polynomial and the variance that have this generating function."""
    spectrum = _spectrum(generating, 2**18)
    cepstrum = np.fft.irfft(np.log(np.maximum(spectrum, 1e-14 * spectrum.max())))
    variance = float(np.exp(cepstrum[0]))
    cepstrum[0], cepstrum[len(cepstrum) // 2 :] = 0.0, 0.0
    return np.fft.irfft(np.exp(np.fft.rfft(cepstrum)))[: len(generating) // 2 + 1], variance


def _curvature(generating: Array) -> float:
    lags = np.arange(len(generating)) - len(generating) // 2
    return float(-0.5 * generating @ lags**2)


def _spectrum(generating: Array, points: int) -> Array:
    half = generating[len(generating) // 2 :]
    return 2 * np.fft.rfft(half, points).real - half[0]


def _minimum(numerator: Array, denominator: Array) -> float:
    """The lowest value of a ratio of spectra, away from its poles."""
    points = 2 ** max(12, int(np.log2(len(denominator))) + 8)
    above, below = _spectrum(numerator, points), _without_zeros(denominator.tobytes(), points)
    ratio = np.where(below > 0, above / below, np.inf)
    at = int(ratio.argmin())
    if at in (0, len(ratio) - 1) or not np.isfinite(ratio[at - 1] + ratio[at + 1]):
        return float(ratio[at])
    left, middle, right = ratio[at - 1 : at + 2]
    return float(middle - (right - left) ** 2 / (8 * max(left + right - 2 * middle, 1e-300)))


@lru_cache(maxsize=8)
def _without_zeros(generating: bytes, points: int) -> Array:
    """A denominator's spectrum, which only the period decides."""
    spectrum = _spectrum(np.frombuffer(generating), points)
    return np.where(spectrum > 1e-9 * spectrum.max(), spectrum, np.nan)


def _convolved(first: Array, second: Array, start: int, stop: int) -> Array:
    """This part of their convolution; the rest may wrap around. `first` may have several rows."""
    length = max(first.shape[-1] + len(second) - 1 - start, stop, len(second))
    points = 1 << (length - 1).bit_length()
    return np.fft.irfft(np.fft.rfft(first, points) * np.fft.rfft(second, points))[..., start:stop]
