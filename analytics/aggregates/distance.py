"""Otranto and Triacca's test of whether the direct and the indirect series share one model."""

from dataclasses import dataclass
from typing import Any, get_args

import numpy as np
import pandas as pd

from analytics.aggregates.adjusted_models import Metric, adjusted_spectrum, distance, moving_average
from analytics.kernels.airline import fit_airlines
from analytics.kernels.compiler import Array

REPLICATIONS = 1000
LEVEL = 0.05
METRICS: tuple[Metric, ...] = get_args(Metric)
# Values simulated at a time, which bounds the memory of a large system.
_BATCH = 500_000


@dataclass(frozen=True, eq=False)
class Distance:
    """An observed distance, and those that chance gives when both routes share one model."""

    observed: float
    null: Array

    @property
    def p_value(self) -> float:
        return float((1 + np.sum(self.null >= self.observed - 1e-7)) / (1 + len(self.null)))

    @property
    def critical_value(self) -> float:
        return float(np.quantile(self.null, 1 - LEVEL))

    @property
    def significant(self) -> bool:
        return self.p_value <= LEVEL

    def histogram(self, bars: int = 40) -> pd.Series:
        """Counts by the middle of each bar. The last also holds any far tail."""
        usual = 1.2 * max(float(np.quantile(self.null, 0.985)), 1e-6)
        reach = min(max(usual, 1.1 * self.observed), 3 * usual)
        counts, edges = np.histogram(np.minimum(self.null, reach), bars, (0, reach))
        middles = pd.Index((edges[1:] + edges[:-1]) / 2, name="distance")
        return pd.Series(counts, middles, name="simulations")


@dataclass(frozen=True, eq=False)
class DistanceTest:
    """Models are the two MA coefficients of (1 - B)² times an adjusted series.

    Attributes:
        airlines: Theta, the seasonal theta and the variance of each component, then the total.
        models: The adjusted model of each component, then the direct and the indirect one.
        distances: By each metric. Piccolo's decides.
    """

    airlines: Array
    models: Array
    distances: dict[str, Distance]

    @property
    def decisive(self) -> Distance:
        return self.distances["piccolo"]

    def report(self) -> dict[str, Any]:
        return {
            "direct_model": self.models[-2].tolist(),
            "indirect_model": self.models[-1].tolist(),
            "replications": len(self.decisive.null),
        } | {
            metric: {
                "distance": found.observed,
                "critical_value": found.critical_value,
                "p_value": found.p_value,
                "significant": found.significant,
            }
            for metric, found in self.distances.items()
        }


def distance_test(
    components: Array, period: int, replications: int = REPLICATIONS, seed: int = 0
) -> DistanceTest:
    """Test rows of weighted components without gaps, whose sum is the total.

    The routes share one model if all components have the same airline parameters. So each
    replication gives them the total's, drives them with their own innovations under a random
    sign for each period, sums them, and estimates everything again. The common signs keep the
    components' correlation and any change in their variance.
    """
    changes = np.diff(components)
    differenced = changes[:, period:] - changes[:, :-period]
    scale = float(np.abs(differenced).max()) or 1.0
    airlines, innovations = _fitted(differenced / scale, period)
    spectra = _spectra(airlines, period)
    direct, indirect = _routes(spectra)

    theta, seasonal = airlines[-1, :2]
    shocks = np.pad(innovations[:-1], ((0, 0), (period + 1, 0)), "reflect")
    signs = np.random.default_rng(seed).choice([-1.0, 1.0], (replications, 1, shocks.shape[1]))
    simulated = []
    for batch in np.array_split(signs, -(-replications * shocks.size // _BATCH)):
        drawn = batch * shocks
        drawn = drawn[..., 1:] - theta * drawn[..., :-1]
        drawn = drawn[..., period:] - seasonal * drawn[..., :-period]
        simulated.append(_routes(_spectra(_fitted(drawn, period)[0], period)))
    null = np.concatenate(simulated, axis=1)

    each = moving_average(adjusted_spectrum(airlines[:-1, 0], airlines[:-1, 1], period))
    return DistanceTest(
        airlines * [1, 1, scale**2],
        np.vstack([each, direct, indirect])[:, 1:],
        {
            metric: Distance(
                float(distance(direct, indirect, metric)), distance(null[0], null[1], metric)
            )
            for metric in METRICS
        },
    )


def _fitted(differenced: Array, period: int) -> tuple[Array, Array]:
    """Estimates and innovations of the components, and last of their sum."""
    rows = np.concatenate((differenced, differenced.sum(axis=-2, keepdims=True)), axis=-2)
    estimates, innovations = fit_airlines(
        np.ascontiguousarray(rows).reshape(-1, rows.shape[-1]), period
    )
    return estimates.reshape(*rows.shape[:-1], 3), innovations.reshape(rows.shape)


def _spectra(airlines: Array, period: int) -> Array:
    variances = np.maximum(airlines[..., 2:], 1e-30)
    return variances * adjusted_spectrum(airlines[..., 0], airlines[..., 1], period)


def _routes(spectra: Array) -> Array:
    return moving_average(np.array([spectra[..., -1, :], spectra[..., :-1, :].sum(axis=-2)]))
