"""The airline model with any number of periods, whole or fractional (Ollech 2022, 3.3)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analytics.kernels.compiler import Array
from analytics.models import polynomials as poly
from analytics.models.arima import Arima


@dataclass(frozen=True)
class Airline:
    """(1 - B) Π (1 - B^s) y = (1 - theta B) Π (1 - theta_s B^s) e, for `regarima.fit`.

    The seasonal sum of a fractional period has its roots outside the unit circle, so it is
    a stationary AR factor and not part of the differencing.
    """

    periods: tuple[float, ...]

    @property
    def start(self) -> Array:
        return np.array([0.5] + [0.7] * len(self.periods))

    def model(self, values: Array) -> Arima:
        return Arima(
            *self._fixed, poly.product(*map(poly.seasonal_factor, (1, *self.periods), values))
        )

    @cached_property
    def _fixed(self) -> tuple[Array, Array]:
        whole = [poly.seasonal_sum(s) for s in self.periods if s % 1 == 0]
        ar = poly.product(*[poly.seasonal_sum(s) for s in self.periods if s % 1])
        return ar, poly.product(*[poly.DIFFERENCE] * (1 + len(self.periods)), *whole)

    def named(self, values: Array) -> dict[str, float]:
        names = [f"theta_{period:g}" for period in self.periods]
        if len(names) == 1:
            names = ["theta_seasonal"]
        return dict(zip(["theta", *names], map(float, values), strict=True))
