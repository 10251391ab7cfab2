"""Making components add up to the direct total, and adjusted years to the raw ones."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.aggregates.system import System
from analytics.errors import DeseasonError
from analytics.series.temporal import complete_years

Spread = Literal["proportional", "variance"]


def denton(adjusted: pd.Series, raw: pd.Series, years: Sequence[int]) -> pd.Series:
    """The series with the raw totals in these years, whose correction changes least.

    Denton's first differences with Cholette's free start: proportional for a positive series,
    and otherwise additive. The correction stays level outside the years given.
    """
    values = adjusted.to_numpy()
    base = values / values.mean() if values.min() > 0 else np.ones(len(values))
    inside = np.asarray(years)[:, None] == pd.DatetimeIndex(adjusted.index).year.to_numpy()
    # The correction is a start and a sum of steps, and only the steps are penalised.
    reach = np.cumsum((inside * base)[:, ::-1], axis=1)[:, ::-1]
    size = reach[:, 0].max()
    start, steps = reach[:, :1] / size, reach[:, 1:] / size
    equations = np.block([[steps @ steps.T, start], [start.T, np.zeros((1, 1))]])
    solution = np.linalg.solve(equations, np.append(inside @ (raw.to_numpy() - values) / size, 0))
    return adjusted + base * np.cumsum(np.append(solution[-1], solution[:-1] @ steps))


def irregular_variance(result: Adjustment) -> pd.Series:
    """In the series' units, so that under logs it moves with the trend."""
    table = result.history
    if result.transform == "log":
        return table["trend"] ** 2 * float((table["irregular"] - 1).var())
    return pd.Series(float(table["irregular"].var()), table.index)


def reconcile(
    system: System,
    direct: pd.Series,
    adjusted: pd.DataFrame,
    variances: pd.DataFrame | None = None,
    raw: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Leaves and totals that add up, by the system's multipliers, to the direct total.

    The discrepancy is spread in proportion to each leaf's part in the total, or to that part's
    variance if `variances` are given. With `raw`, the leaves without gaps, all series also keep
    their raw annual totals.
    """
    reach = system.leaf_multipliers()
    if raw is not None:
        if not (years := complete_years(system.dates, system.frequency)):
            raise DeseasonError("Benchmarking needs a whole calendar year. Give longer series.")
        direct = denton(direct, (reach * raw).sum(axis=1), years)
        adjusted = pd.DataFrame({name: denton(adjusted[name], raw[name], years) for name in raw})
    claims = (reach * adjusted).abs() if variances is None else reach**2 * variances
    if raw is not None:
        # A year's discrepancies now sum to zero, so shares that are fixed in it keep its totals.
        claims = claims.groupby(system.dates.year).transform("mean")
    claims = claims.where(claims.sum(axis=1) > 0, (reach != 0).astype(float), axis=0)
    discrepancy = direct - (reach * adjusted).sum(axis=1)
    moves = claims.mul(discrepancy / claims.sum(axis=1), axis=0) / reach
    return system.combine(adjusted + moves.where(reach != 0, 0.0), "modified-weights")
