"""Periodic autoregression: y_t = terms + sum_i phi_(i,s) y_(t-i) + e_t in season s.

After F. Mák, "Analyzing interrelated stochastic trend and seasonality on the example of energy
trading data", annex 2.
"""

from dataclasses import dataclass, replace

import numpy as np
import scipy

from analytics.errors import ModelError

# The intercept and the trend of each choice: absent, one for all seasons, or one for each.
TERMS: dict[str, tuple[str | None, str | None]] = {
    "none": (None, None),
    "constant": ("common", None),
    "constant_trend": ("common", "common"),
    "constant_seasonal_trends": ("common", "seasonal"),
    "seasonal_intercepts": ("seasonal", None),
    "seasonal_intercepts_common_trend": ("seasonal", "common"),
    "seasonal_intercepts_seasonal_trends": ("seasonal", "seasonal"),
}
SPARE_OBSERVATIONS = 8


@dataclass(frozen=True)
class FTest:
    statistic: float
    df: tuple[int, int]
    p_value: float


@dataclass(frozen=True, eq=False)
class Fit:
    """A least-squares fit."""

    coefficients: np.ndarray
    standard_errors: np.ndarray
    rss: float
    observations: int
    rank: int

    @property
    def df(self) -> int:
        return self.observations - self.rank

    def criterion(self, penalty: float) -> float:
        """AIC with a penalty of 2, BIC with the log of the observations."""
        deviance = self.observations * (np.log(2 * np.pi * self.rss / self.observations) + 1)
        return float(deviance + penalty * (self.rank + 1))


@dataclass(frozen=True, eq=False)
class Sample:
    """The rows whose value and lags are all known."""

    values: np.ndarray
    lags: np.ndarray
    season: np.ndarray
    seasons: int
    time: np.ndarray
    regressors: np.ndarray
    terms: str

    @property
    def order(self) -> int:
        return self.lags.shape[1]

    def by_season(self, column: np.ndarray) -> np.ndarray:
        """One column for each season, zero in the others."""
        return np.eye(self.seasons)[self.season] * column[:, None]

    def deterministic(self) -> np.ndarray:
        """Intercepts, trends and the user's regressors, in that order."""
        columns = [
            self.by_season(column) if kind == "seasonal" else column[:, None]
            for kind, column in zip(
                TERMS[self.terms], (np.ones(len(self.time)), self.time), strict=True
            )
            if kind
        ]
        return np.hstack([*columns, self.regressors])

    def shortened(self, order: int) -> "Sample":
        """The same rows with fewer lags, so that orders can be compared."""
        return replace(self, lags=self.lags[:, :order])


def lagged_sample(
    values: np.ndarray,
    season: np.ndarray,
    seasons: int,
    order: int,
    terms: str,
    regressors: np.ndarray | None = None,
) -> Sample:
    """Pair each value of a regular series with its lags. A gap removes the rows that need it."""
    size = len(values)
    regressors = np.empty((size, 0)) if regressors is None else regressors
    padded = np.concatenate([np.full(order, np.nan), values])
    lags = np.column_stack(
        [padded[order - lag : order - lag + size] for lag in range(1, order + 1)]
    )
    known = np.isfinite(np.column_stack([values, lags, regressors])).all(axis=1)
    time = np.arange(1.0, size + 1)
    sample = Sample(
        values[known], lags[known], season[known], seasons, time[known], regressors[known], terms
    )
    needed = seasons * order + sample.deterministic().shape[1] + SPARE_OBSERVATIONS
    if known.sum() < needed:
        raise ModelError(
            f"A periodic autoregression of order {order} with these terms needs {needed} "
            f"complete observations, and there are {known.sum()}. Give a longer series, a lower "
            "order or fewer terms."
        )
    if np.bincount(sample.season, minlength=seasons).min() <= order:
        raise ModelError(
            "Some seasons have too few complete observations for a periodic autoregression. "
            "Fill the gaps that recur in the same season."
        )
    return sample


def least_squares(design: np.ndarray, values: np.ndarray) -> Fit:
    """Ordinary least squares that tolerates collinear columns and any scale."""
    norms = np.linalg.norm(design, axis=0)
    norms[norms == 0] = 1
    left, singular, right = np.linalg.svd(design / norms, full_matrices=False)
    kept = singular > 1e-11
    inverse = right[kept].T / singular[kept] / norms[:, None]
    coefficients = inverse @ (left[:, kept].T @ values)
    rss = float(np.sum((values - design @ coefficients) ** 2))
    rank = int(kept.sum())
    errors = np.sqrt(np.sum(inverse**2, axis=1) * rss / (len(values) - rank))
    return Fit(coefficients, errors, rss, len(values), rank)


def f_test(restricted: Fit, free: Fit) -> FTest | None:
    """The Wald test of nested fits to the same rows; None if nothing was restricted."""
    restrictions = free.rank - restricted.rank
    if restrictions <= 0:
        return None
    statistic = max(restricted.rss - free.rss, 0) / restrictions / (free.rss / free.df)
    p_value = float(scipy.special.fdtrc(restrictions, free.df, statistic))
    return FTest(statistic, (restrictions, free.df), p_value)


def fit_par(sample: Sample) -> Fit:
    """PAR(p). The coefficients are lag 1 of each season, lag 2 and so on, then the terms."""
    lags = [sample.by_season(lag) for lag in sample.lags.T]
    fit = least_squares(np.hstack([*lags, sample.deterministic()]), sample.values)
    if fit.rss <= 1e-24 * np.sum(sample.values**2):
        raise ModelError(
            "The series follows from its own past without any noise, so there is nothing to "
            "test. Choose a series that varies."
        )
    return fit


def periodicity_test(sample: Sample) -> FTest | None:
    """Whether the autoregressive coefficients differ between the seasons: AR(p) against PAR(p)."""
    common = least_squares(np.hstack([sample.lags, sample.deterministic()]), sample.values)
    return f_test(common, fit_par(sample))


def last_lag_test(sample: Sample) -> FTest | None:
    """PAR(p - 1) against PAR(p), on the same rows."""
    return f_test(fit_par(sample.shortened(sample.order - 1)), fit_par(sample))


def autoregressive_table(sample: Sample, estimates: np.ndarray) -> np.ndarray:
    """The lag part of a PAR fit's coefficients or errors: a row a lag, a column a season."""
    return estimates[: sample.order * sample.seasons].reshape(sample.order, sample.seasons)


def cycle_transition(phi: np.ndarray) -> np.ndarray:
    """The matrix that carries the last p values over one whole cycle.

    Its eigenvalues are the non-zero ones of the paper's Gamma (equation A24).
    """
    transition = np.eye(len(phi))
    for coefficients in phi.T:
        transition = np.vstack([coefficients @ transition, transition[:-1]])
    return transition
