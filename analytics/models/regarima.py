"""Regression with ARIMA errors, by exact maximum likelihood.

The variance and the coefficients are concentrated out, which leaves a sum of squares in the
few ARIMA parameters. Its Jacobian is taken at fixed coefficients and projected off the
regressors (Kaufman's variable projection), so each step whitens the regressors only once.
"""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from analytics.errors import ModelError
from analytics.kernels.compiler import Array
from analytics.models.arima import Family, Filter, Orders, differenced, stretched_errors
from analytics.models.cholesky import inverse_root
from analytics.models.stl import interpolated

BOUND = 0.99
_MOST_STEPS = 60
_MANY_REGRESSORS = 60
# As a share of the sum of squares: a ten-thousandth in the log-likelihood of 2,000 values.
_TINY_GAIN = 1e-7
_NO_VARIANCE = 1e-24


class Regression:
    """Generalised least squares at given ARIMA parameters. Regressors are rows."""

    def __init__(self, y: Array, regressors: Array, family: Family, values: Array) -> None:
        self.y, self.regressors, self.family, self.values = y, regressors, family, values
        self.filter = Filter(family.model(values), ~np.isnan(y))
        self._filled = interpolated(y)
        self.white_y = self.filter.whiten(self._filled[None])[0]
        self.white = self.filter.whiten(regressors)
        self.gram = self.white @ self.white.T
        # The ridge survives regressors which the data cannot tell apart.
        self._root = inverse_root(self.gram + np.diag(1e-11 * np.diag(self.gram) + 1e-30))
        self.coefficients = self.solve(self.white @ self.white_y)
        self.residuals = self.white_y - self.coefficients @ self.white
        # The floor keeps an exact fit, such as a flat series, finite.
        self.variance = max(
            float(self.residuals @ self.residuals) / self.filter.count, _NO_VARIANCE
        )
        self.stretched = self.residuals * _stretch(self.filter)

    @property
    def loglik(self) -> float:
        count, determinant = self.filter.count, self.filter.log_determinant
        return float(-0.5 * (count * (np.log(2 * np.pi * self.variance) + 1) + determinant))

    @property
    def bic(self) -> float:
        size = len(self.values) + len(self.coefficients)
        return float(-2 * self.loglik + size * np.log(self.filter.count))

    @property
    def covariance(self) -> Array:
        """Of the coefficients."""
        count, size = self.filter.count, len(self.coefficients)
        return self.solve(np.eye(size)) * self.variance * count / max(count - size, 1)

    @property
    def standardised(self) -> Array:
        """One-step errors in standard errors, one for each time; NaN where there is none."""
        errors = np.where(self.filter.counted, self.residuals / np.sqrt(self.variance), np.nan)
        return np.concatenate((np.full(self.filter.lost, np.nan), errors))

    def solve(self, moments: Array) -> Array:
        return self._root @ (self._root.T @ moments)

    def linearised(self) -> Array:
        """The series less all regression effects, with its expected values in the gaps."""
        return self.filter.fill(self._filled - self.coefficients @ self.regressors)

    def forecast(self, future: Array) -> tuple[Array, Array]:
        """Forecasts and their standard errors, given the regressors' future values."""
        steps = future.shape[1]
        observed = np.concatenate((self.filter.observed, np.zeros(steps, dtype=bool)))
        longer = Filter(self.filter.model, observed)
        padded = np.pad(np.vstack((self._filled, self.regressors)), ((0, 0), (0, steps)), "edge")
        carried = np.array([longer.fill(row)[-steps:] for row in padded])
        exposure = future - carried[1:]
        variance = self.variance * longer.variances[-steps:]
        variance += np.einsum("it,it->t", self.covariance @ exposure, exposure)
        return carried[0] + self.coefficients @ exposure, np.sqrt(variance)

    def jacobian(self) -> Array:
        linear = self._filled - self.coefficients @ self.regressors
        errors = _errors_of(linear, self.filter.observed, self.family)
        jacobian = _slopes(errors, self.values, self.stretched, _is_noisy(self.family))
        return jacobian - self.white.T @ self.solve(self.white @ jacobian)


class _Trial:
    """Without regressors, a step needs only the errors."""

    def __init__(self, errors: Callable[[Array], Array], noisy: bool, values: Array) -> None:
        self.values, self.stretched = values, errors(values)
        self.jacobian = partial(_slopes, errors, values, self.stretched, noisy)


_Point = TypeVar("_Point", Regression, _Trial)


def fit(
    y: Array,
    family: Family,
    regressors: Array | None = None,
    start: Array | None = None,
    tolerance: float = 1e-9,
) -> Regression:
    """Estimate the model on `y`, in which NaN is missing, with regressors as rows."""
    design = np.zeros((0, len(y))) if regressors is None else regressors
    values = family.start if start is None else start
    _check_size(y, family, design)
    noisy, at = _is_noisy(family), partial(Regression, y, design, family)
    tolerance = max(tolerance, 3e-6 if noisy else 0)
    if not len(design):
        return at(_best_values(y, family, values, tolerance))
    model = at(values)
    if len(design) > _MANY_REGRESSORS and not noisy:
        # Steps on the residuals alone cost little, and leave few to take with the regressors.
        tolerance = max(tolerance, 1e-6)
        model = at(_best_values(y - model.coefficients @ design, family, values, tolerance))
    return _descend(at, model, tolerance)


def _best_values(y: Array, family: Family, start: Array, tolerance: float) -> Array:
    at = partial(_Trial, _errors_of(interpolated(y), ~np.isnan(y), family), _is_noisy(family))
    return _descend(at, at(start), tolerance).values


def _descend(at: Callable[[Array], _Point], model: _Point, tolerance: float) -> _Point:
    damping, exact = 1e-4, np.mean(model.stretched**2) <= _NO_VARIANCE
    last_gain = 0.0
    for _ in range(_MOST_STEPS if len(model.values) and not exact else 0):
        jacobian = model.jacobian()
        slope, curvature = jacobian.T @ model.stretched, jacobian.T @ jacobian
        before = model.stretched @ model.stretched
        while damping < 1e4:
            trial = at(_stepped(model.values, slope, curvature, damping))
            gain = 1 - trial.stretched @ trial.stretched / before
            if gain > -tolerance:
                break
            damping = max(10 * damping, 0.01)
        else:
            break
        # Where the quadratic promised much more than it gave, the steps overshoot.
        moved = trial.values - model.values
        promised = -(2 * slope + curvature @ moved) @ moved / before
        damping = max(4 * damping, 0.01) if gain < 0.3 * promised else damping / 5
        model = trial
        # Tiny gains that shrink fast foretell the next, which then need not be taken.
        if gain < tolerance or (gain < _TINY_GAIN and gain * gain < tolerance * last_gain):
            break
        last_gain = float(gain)
    return model


def _errors_of(y: Array, observed: NDArray[np.bool_], family: Family) -> Callable[[Array], Array]:
    """From ARIMA parameters to the errors whose sum of squares is to be least."""
    if observed.all():
        changes = differenced(y, family.model(family.start).difference)
        return lambda values: stretched_errors(family.model(values), changes)

    def with_gaps(values: Array) -> Array:
        whitener = Filter(family.model(values), observed)
        return whitener.whiten(y[None])[0] * _stretch(whitener)

    return with_gaps


def _slopes(errors: Callable[[Array], Array], values: Array, here: Array, noisy: bool) -> Array:
    size = 5e-4 if noisy else 1e-6
    return np.array([errors(values + step) - here for step in size * np.eye(len(values))]).T / size


def _is_noisy(family: Family) -> bool:
    """Under a year of daily lags, rounding in the likelihood swamps fine steps."""
    return len(family.model(family.start).ar) > 100


def rough_fit(y: Array, family: Family, regressors: Array) -> Regression:
    """Regression, parameters from its residuals, and regression again: enough to choose by."""
    _check_size(y, family, regressors)
    first = Regression(y, regressors, family, family.start)
    values = _best_values(y - first.coefficients @ regressors, family, family.start, tolerance=1e-3)
    return Regression(y, regressors, family, values)


def _check_size(y: Array, family: Family, regressors: Array) -> None:
    count, start = int(np.isfinite(y).sum()), family.start
    if count - len(family.model(start).difference) - len(regressors) < len(start) + 2:
        raise ModelError(
            f"{count} observations are too few for a model with {len(regressors)} regressors. "
            "Give a longer series, or fewer regressors."
        )


def _stepped(values: Array, slope: Array, curvature: Array, damping: float) -> Array:
    """A Levenberg-Marquardt step within the bounds.

    scipy's least_squares reaches the same optimum, but its overhead doubles a weekly fit.
    """
    free = (np.abs(values) < BOUND) | (slope * values >= 0)
    matrix = curvature * free * free[:, None]
    matrix.flat[:: len(values) + 1] = curvature.diagonal() * (1 + damping) + 1e-300
    step = np.linalg.solve(matrix, -slope * free)
    return (values + step / max(1.0, 2 * np.abs(step).max())).clip(-BOUND, BOUND)


def best_orders(y: Array, differences: int = 1, largest: int = 3) -> Orders:
    """The ARIMA(p, d, q) with the lowest BIC that a walk from (1, d, 1) finds."""
    scores: dict[tuple[int, int], float] = {}
    best = None
    ahead = (1, 1)
    while ahead != best:
        best = p, q = ahead
        for order in ((p, q), (p - 1, q), (p, q - 1), (p + 1, q), (p, q + 1)):
            if order not in scores and 0 <= min(order) <= max(order) <= largest:
                scores[order] = fit(y, Orders(order[0], differences, order[1]), tolerance=1e-5).bic
        ahead = min(scores, key=lambda order: scores[order])
    return Orders(ahead[0], differences, ahead[1])


def _stretch(whitener: Filter) -> float:
    """The factor that makes the sum of squared errors a monotone function of the likelihood."""
    return float(np.exp(whitener.log_determinant / (2 * whitener.count)))
