"""Components that are not there in every period of their total: closed, or not yet in it."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.aggregates.system import System
from analytics.series.grid import extend


def closed_throughout(system: System, results: Mapping[str, Adjustment]) -> np.ndarray:
    """The total's periods in which every component is closed, as is the total then."""
    masks = [_closed(results[name], system.dates) for name in system.leaves]
    return np.asarray(np.all(masks, axis=0))


def completed(system: System, results: Mapping[str, Adjustment]) -> dict[str, Adjustment]:
    """Each adjustment with a value in every period of the total.

    A component that closes while others stay open has its business spread over the total's open
    periods, or else its opening times would be left in the total as a season. One that has no
    weight in some years is held at its nearest value there, which then counts for nothing.
    """
    total_closed, weightless = closed_throughout(system, results), system.leaf_multipliers() == 0
    done = {}
    for name, result in results.items():
        dates = extend(system.dates, system.frequency, result.spec.horizon)
        closed, table = _closed(result, system.dates), result.components
        lacking = ~system.dates.isin(table.index)
        by_day = "week" in system.frequency.periods and system.frequency.per_year < 400
        if not (closed.any() or lacking.any()) or (
            lacking.any()
            and not by_day
            and name in weightless
            and not weightless[name][lacking].all()
        ):
            done[name] = result
            continue
        table = table.reindex(dates)
        past = table.index.isin(system.dates)
        neutral = float(result.transform == "log")
        factors = [
            c for c in table if c in ("factor", "calendar", "weather") or c.startswith("seasonal")
        ]
        table[factors] = table[factors].fillna(neutral)
        table.loc[past, "trend"] = table.loc[past, "trend"].interpolate(limit_direction="both")
        table.loc[past] = table.loc[past].fillna(
            {"adjusted": table["trend"], "outliers": neutral, "irregular": neutral}
        )
        alone = closed & ~total_closed & (table["original"][past] == 0).to_numpy()
        if alone.any() and result.cycles:
            table = _spread(table, result, np.pad(alone, (0, result.spec.horizon)), total_closed)
        done[name] = replace(result, components=table)
    return done


def _spread(
    table: pd.DataFrame, result: Adjustment, alone: np.ndarray, total_closed: np.ndarray
) -> pd.DataFrame:
    """The closures become part of the shortest cycle."""
    # Adjusted months are a twelfth of the year already.
    spread = result.frequency.per_year <= 12 and not result.spec.force_totals
    share = 1.0 if spread else 1 - alone.sum() / (~total_closed).sum()
    level = table["adjusted"].fillna(table["trend"].dropna().iloc[-1])
    logs, cycle = result.transform == "log", f"seasonal_{result.cycles[0]}"
    for name in (cycle, "seasonal", "factor"):
        own = table[name] / share if logs else table[name] + (1 - share) * level
        table[name] = own.mask(alone, 0.0 if logs else -share * level)
    if not logs:
        others = [
            c
            for c in table
            if c in ("calendar", "weather") or (c.startswith("seasonal_") and c != cycle)
        ]
        table.loc[alone, others] = 0.0
    scaled = ["adjusted", "trend"] + ([] if logs else ["outliers", "irregular"])
    table[scaled] *= share
    return table


def _closed(result: Adjustment, dates: pd.DatetimeIndex) -> np.ndarray:
    return np.asarray(
        pd.Series(result.closed, result.history.index).reindex(dates, fill_value=False)
    )
