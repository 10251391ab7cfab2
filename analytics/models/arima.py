"""ARIMA models, and the exact filter of one model for one pattern of gaps."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from analytics.errors import ModelError
from analytics.kernels import arma
from analytics.kernels.compiler import Array
from analytics.kernels.lanes import DOUBLES
from analytics.models import polynomials as poly

# The variance that stands for "unknown" when one of the starting values is missing.
_DIFFUSE = 1e7
_IMPRECISE = "The model lost its numerical precision on this series. Try another method."


@dataclass(frozen=True, eq=False)
class Arima:
    """ar(B) difference(B) y = ma(B) e, with `ar` stationary."""

    ar: Array
    difference: Array
    ma: Array


class Family(Protocol):
    """Models that differ only in parameters, each of which lies between -1 and 1."""

    @property
    def start(self) -> Array: ...

    def model(self, values: Array) -> Arima: ...

    def named(self, values: Array) -> dict[str, float]: ...


@dataclass(frozen=True)
class Orders:
    """The non-seasonal ARIMA(p, d, q) family, in partial autocorrelations."""

    p: int
    d: int
    q: int

    @property
    def start(self) -> Array:
        values = np.zeros(self.p + self.q)
        values[: min(self.p, 1)] = 0.3
        values[self.p : self.p + 1] = 0.7 if self.d else 0.0
        return values

    def model(self, values: Array) -> Arima:
        return Arima(
            poly.from_partial(values[: self.p]),
            poly.product(*[poly.DIFFERENCE] * self.d),
            poly.from_partial(values[self.p :]),
        )

    def named(self, values: Array) -> dict[str, float]:
        model = self.model(values)
        return {
            f"{name}_{lag}": float(-polynomial[lag])
            for name, polynomial in (("phi", model.ar), ("theta", model.ma))
            for lag in range(1, len(polynomial))
        }


def differenced(columns: Array, difference: Array) -> Array:
    n, lost = columns.shape[-1], len(difference) - 1
    changes = columns[..., lost:].copy()
    for lag in np.flatnonzero(difference)[1:]:
        changes += difference[lag] * columns[..., lost - lag : n - lag]
    return changes


def stretched_errors(model: Arima, changes: Array) -> Array:
    """Those of a differenced series without gaps: their sum of squares gives the likelihood."""
    size = -(-max(len(model.ar) - 1, len(model.ma)) // DOUBLES) * DOUBLES
    covariances = poly.autocovariances(model.ar, poly.squared(model.ma), size)
    errors = arma.stretched_errors(covariances, -model.ar[:0:-1], changes)
    if np.isnan(errors[-1]):
        raise ModelError(_IMPRECISE)
    return errors


class Filter:
    """Whitens series under a model, given their first d values (d is the differencing's degree).

    Without gaps it works on the differenced series. With gaps, which differencing would
    spread, it works on the departures from the path that the first d values imply.
    """

    def __init__(self, model: Arima, observed: NDArray[np.bool_]) -> None:
        self.model, self.observed = model, observed
        self.lost = len(model.difference) - 1
        self.complete = bool(observed.all())
        self._taken = observed[self.lost :].astype(float)
        ar = model.ar if self.complete else np.convolve(model.ar, model.difference)
        self._recurrence = np.ascontiguousarray(-ar[:0:-1])
        size = max(len(ar) - 1, len(model.ma))
        covariances = poly.autocovariances(model.ar, poly.squared(model.ma), size)
        if self.complete:
            self._gains, self.variances = arma.stationary_gains(
                covariances, self._recurrence, len(self._taken)
            )
            self.counted = observed[self.lost :]
        else:
            start, impulse = self._start(covariances[:size]), arma.divide(model.ma, ar, size)
            self._gains, self.variances = arma.gapped_gains(
                start, self._recurrence, impulse, self._taken
            )
            self.counted = observed[self.lost :] & ~self._spent_on_start()
        if not self.variances.min(initial=1.0) > 0:
            raise ModelError(_IMPRECISE)
        self._scale = self.counted / np.sqrt(self.variances)
        self.count = int(self.counted.sum())
        self.log_determinant = float(np.log(self.variances[self.counted]).sum())

    def whiten(self, columns: Array) -> Array:
        """Standardised prediction errors of each row of `columns`; zero at gaps.

        Gaps must hold some finite number, which does not matter.
        """
        if not len(columns):
            return np.zeros((0, len(self._scale)))
        errors = self._errors(columns)
        errors *= self._scale
        return errors

    def solve(self, whitened: Array) -> Array:
        """Without gaps: the inverse covariance times the differenced series."""
        return arma.backward_pass(
            whitened * self._scale, self._recurrence, self._gains, self._taken
        )

    def solved(self, changes: Array) -> list[Array]:
        """Without gaps: the inverse covariance times each row, which is differenced already."""
        errors = arma.prediction_errors(changes, self._recurrence, self._gains, self._taken)
        return [self.solve(row) for row in errors * self._scale]

    def scores(self, whitened: Array) -> Array:
        """The transpose of `whiten`: its product with any regressor is that regressor's score."""
        solved = self.solve(whitened)
        if self.complete:
            return np.convolve(solved, self.model.difference[::-1])
        solved *= self._taken
        return np.concatenate((-(self._paths @ solved), solved))

    def fill(self, values: Array) -> Array:
        """The series with its expected values in the gaps."""
        if self.complete:
            return values
        errors = self._errors(values[None])[0]
        solved = arma.backward_pass(
            errors / self.variances, self._recurrence, self._gains, self._taken
        )
        expected = values[self.lost :] - errors - self.variances * solved
        first = values[: self.lost] + _DIFFUSE * (self._paths @ (solved * self._taken))
        return np.where(self.observed, values, np.concatenate((first, expected)))

    def _errors(self, columns: Array) -> Array:
        lost = self.lost
        if self.complete:
            prepared = differenced(columns, self.model.difference)
        else:
            prepared = np.ascontiguousarray(columns[:, lost:] - columns[:, :lost] @ self._paths)
        return arma.prediction_errors(prepared, self._recurrence, self._gains, self._taken)

    @cached_property
    def _paths(self) -> Array:
        """Row i is how the series would go on from a lone 1 at starting value i."""
        difference, n = self.model.difference, len(self._taken)
        paths = [arma.divide(-difference[self.lost - i :], difference, n) for i in range(self.lost)]
        return np.array(paths).reshape(self.lost, n)

    def _start(self, covariances: Array) -> Array:
        size, model = len(covariances), self.model
        lags = np.subtract.outer(np.arange(size), np.arange(size))
        unseen = np.tril(arma.divide(model.ma, model.ar, size)[np.abs(lags - 1) % size], -1)
        summing = np.tril(arma.divide(poly.ONE, model.difference, size)[np.abs(lags)])
        start = summing @ (covariances[np.abs(lags)] - unseen @ unseen.T) @ summing.T
        for i in np.flatnonzero(~self.observed[: self.lost]):
            path = arma.divide(-model.difference[self.lost - i :], model.difference, size)
            start += _DIFFUSE * np.outer(path, path)
        return (start + start.T) / 2

    def _spent_on_start(self) -> NDArray[np.bool_]:
        """The observations that only reveal a missing starting value."""
        spent = np.zeros(len(self._taken), dtype=bool)
        unknown = int((~self.observed[: self.lost]).sum())
        huge = np.flatnonzero((self.variances * self._taken) > _DIFFUSE * 1e-2)
        spent[huge[:unknown]] = True
        return spent
