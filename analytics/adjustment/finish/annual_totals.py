"""Forcing adjusted years to add up to the raw ones, by Denton's method.

The corrections r minimise Σ (r(t) - r(t - 1))², given that Σ w(t) r(t) closes each whole year's
gap. w is 1, or the adjusted value for a proportional correction. Where that would take a
value below zero, it is held near zero, and its year is scaled to the raw sum.
"""

import numpy as np
import pandas as pd

from analytics.kernels.compiler import Array
from analytics.series.frequency import Frequency
from analytics.series.temporal import complete_years

# No correction leaves less than this share of a value, before its year is scaled.
_LEAST_SHARE = 0.01


def forced(
    adjusted: Array, raw: Array, dates: pd.DatetimeIndex, frequency: Frequency, proportional: bool
) -> Array | None:
    """None if there is no whole year. Periods that are NaN in `raw` count in neither sum."""
    years = np.array([dates.year == year for year in complete_years(dates, frequency)])
    years = years.reshape(-1, len(dates)) & ~np.isnan(raw)
    if proportional:
        # No proportion lifts a year that is adjusted to nothing.
        emptied = years[years @ adjusted == 0].any(axis=0)
        adjusted = np.where(emptied, raw, adjusted)
    weights = years * (adjusted if proportional else 1.0)
    years, weights = years[weights.any(axis=1)], weights[weights.any(axis=1)]
    if not len(years):
        return None
    gaps = years @ np.nan_to_num(raw - adjusted)
    # r is a constant and a random walk, whose steps each year's sum weighs by what comes after.
    after = np.cumsum(weights[:, ::-1], axis=1)[:, ::-1]
    size = after[:, :1]
    steps = after[:, 1:] / size
    system = np.block([[steps @ steps.T, np.ones_like(size)], [np.ones_like(size.T), 0.0]])
    *multipliers, constant = np.linalg.solve(system, np.append(gaps / size[:, 0], 0.0))
    corrections = constant + np.concatenate(([0.0], np.cumsum(np.array(multipliers) @ steps)))
    if not proportional:
        return np.asarray(adjusted + corrections)
    result = adjusted * np.maximum(1 + corrections, _LEAST_SHARE)
    for year in years:
        result[year] *= max(raw[year].sum(), 0.0) / result[year].sum()
    return np.asarray(result)
