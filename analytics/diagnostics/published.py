"""The textbook seasonality tests, as R's seastests and JDemetra+ compute them.

Each takes a stationary series, usually first differences, with NaN where a value is missing,
and gives None if the data are too few or do not vary.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy


@dataclass(frozen=True)
class Statistic:
    statistic: float
    p_value: float


def chi_squared(statistic: float, df: int) -> Statistic:
    return Statistic(float(statistic), float(scipy.special.chdtrc(df, statistic)))


def autocorrelations(values: np.ndarray, lags: int) -> np.ndarray:
    """Lags 0 to `lags`. Missing values and lags beyond the data count as zero."""
    known = np.isfinite(values)
    centred = np.where(known, values - values[known].mean(), 0) if known.any() else known * 0.0
    if not centred.any():
        return np.zeros(lags + 1)
    size = scipy.fft.next_fast_len(len(values) + lags + 1)
    power = np.abs(scipy.fft.rfft(centred / np.abs(centred).max(), size)) ** 2
    covariances = scipy.fft.irfft(power, size)[: lags + 1]
    return covariances / covariances[0]


def qs(values: np.ndarray, period: float) -> Statistic | None:
    """N(N+2)[r1²/(N-s) + r2²/(N-2s)] at one and two cycles; zero unless both are positive."""
    lags = np.array([round(period), round(2 * period)])
    count = int(np.isfinite(values).sum())
    if count <= lags[1]:
        return None
    correlations = autocorrelations(values, lags[1])[lags]
    if (correlations <= 0).any():
        return chi_squared(0, 2)
    return chi_squared(count * (count + 2) * np.sum(correlations**2 / (count - lags)), 2)


def friedman(values: np.ndarray, slots: np.ndarray, period: float) -> Statistic | None:
    """Ranks within each of the last whole cycles, without a tie correction.

    Ranks are scaled by the size of their cycle (Prentice's form), which changes nothing for
    complete cycles and admits gaps and fractional periods.
    """
    cycles = (np.arange(len(values))[::-1] // period).astype(int)
    used = np.isfinite(values) & (cycles < len(values) // period)
    if len(np.unique(cycles[used])) < 2:
        return None
    groups = pd.Series(values[used]).groupby(cycles[used])
    sizes = groups.transform("size").to_numpy()
    sums = np.bincount(slots[used], groups.rank().to_numpy() / (sizes + 1) - 0.5)
    variances = np.bincount(slots[used], (sizes - 1) / (12 * (sizes + 1)))
    filled = variances > 0
    if (df := int(filled.sum()) - 1) < 1:
        return None
    return chi_squared(df / (df + 1) * np.sum(sums[filled] ** 2 / variances[filled]), df)


def kruskal_wallis(values: np.ndarray, slots: np.ndarray) -> Statistic | None:
    """Ranks over the whole series, with a tie correction."""
    known = np.isfinite(values)
    between, total, df = _variance_split(pd.Series(values[known]).rank().to_numpy(), slots[known])
    return chi_squared((known.sum() - 1) * between / total, df) if df else None


def f_dummies(values: np.ndarray, slots: np.ndarray) -> Statistic | None:
    """The F test of a mean for each place in the cycle."""
    known = np.isfinite(values)
    between, total, df = _variance_split(values[known], slots[known])
    if not df:
        return None
    spare = int(known.sum()) - df - 1
    statistic = between / df / (max(total - between, 1e-16 * total) / spare)
    return Statistic(statistic, float(scipy.special.fdtrc(df, spare, statistic)))


def _variance_split(values: np.ndarray, slots: np.ndarray) -> tuple[float, float, int]:
    """The sums of squares between slots and in all, and the former's degrees of freedom."""
    counts = np.bincount(slots)
    filled = counts > 0
    if len(values) <= filled.sum() or np.ptp(values) == 0:
        return 0, 0, 0
    centred = values - values.mean()
    between = np.sum(np.bincount(slots, centred)[filled] ** 2 / counts[filled])
    return float(between), float(centred @ centred), int(filled.sum()) - 1
