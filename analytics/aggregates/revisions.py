"""How both routes are revised as data are added (Ciammola and Tuzi, tables a.2 to a.4)."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from analytics.adjustment.response import Regressors
from analytics.adjustment.result import Adjustment
from analytics.adjustment.run import decompose
from analytics.aggregates.indirect import gathered
from analytics.aggregates.measures import growth, sizes
from analytics.aggregates.system import System
from analytics.errors import DeseasonError
from analytics.series.frequency import Frequency

STEPS = (1, 2, 3, 4, 8, 12)
# The paper's 12 would leave one revision at step 12.
RUNS = 16
# The periods in a step. One more hour or day revises next to nothing.
_STRIDES = {
    Frequency.HOURLY: 24 * 8,
    Frequency.DAILY: 15,
    Frequency.BUSINESS_DAILY: 11,
    Frequency.WEEKLY: 2,
}


def stride(frequency: Frequency) -> int:
    return _STRIDES.get(frequency, 1)


def run_lengths(system: System) -> list[int]:
    """The periods in each run, shortest first. The last run is of all the data."""
    size, step, per_year = len(system.raw), stride(system.frequency), system.frequency.per_year
    # Enough for the annual cycle, if the whole series is.
    fewest = max(int(np.ceil((3 if per_year < 60 else 2.1) * per_year)), 16)
    fewest = fewest if size >= fewest or per_year < 60 else size // 2
    if (count := min(RUNS, (size - fewest) // step)) < 2:
        unit = system.frequency.unit
        raise DeseasonError(
            f"The series are too short for revisions: that takes {fewest + 2 * step:,} {unit}s, "
            f"and there are {size:,}. Try again when there are more data."
        )
    return list(range(size - count * step, size + 1, step))


def replay(
    series: pd.Series, result: Adjustment, lengths: list[int], regressors: Regressors
) -> pd.DataFrame:
    """The adjusted series from each first stretch of the data, a column each.

    As in the paper the model stays, and its parameters are estimated again.
    """
    runs = {}
    for length in lengths:
        part = series.iloc[:length]
        last = part.last_valid_index().date()
        known = tuple(outlier for outlier in result.spec.add_outliers if outlier.date <= last)
        spec = result.spec.restated().replace(add_outliers=known, horizon=0, start=None, end=None)
        past = decompose(part, spec, regressors=regressors).history
        runs[length] = past["adjusted"].reindex(part.index).interpolate(limit_direction="both")
    return pd.DataFrame(runs)


def summarize(system: System, replays: Mapping[str, pd.DataFrame], percent: bool) -> pd.DataFrame:
    """Mean, mean absolute and root mean square revision, by measure, route and step.

    Each period is followed from the first run that holds it. Levels are revised in percent and
    growth in points, or both in units if not `percent`.
    """
    lengths, step = list(replays[system.root].columns), stride(system.frequency)
    routes: dict[str, list[pd.Series]] = {"direct": [], "indirect": []}
    for length in lengths:
        then = replace(system, raw=system.raw.iloc[:length])
        values = gathered(then, {name: runs[length] for name, runs in replays.items()})
        routes["direct"].append(values[system.root])
        routes["indirect"].append(then.combine(values)[system.root])
    rows = np.arange(lengths[0] - step, lengths[-1])
    rows = rows[system.raw[system.root].notna().to_numpy()[rows]]
    first, found = np.searchsorted(lengths, rows, side="right"), []
    for measure in ("growth", "level"):
        for route, runs in routes.items():
            levels = pd.concat(runs, axis=1, ignore_index=True, sort=True)
            table = (growth(levels, percent) if measure == "growth" else levels).to_numpy()
            for steps in STEPS:
                if (used := first + steps < len(lengths)).any():
                    old, new = (table[rows[used], first[used] + later] for later in (0, steps))
                    change = 100 * (new / old - 1) if percent and measure == "level" else new - old
                    about = {"measure": measure, "route": route, "step": steps}
                    found.append(about | {"count": len(change)} | sizes(pd.Series(change)))
    return pd.DataFrame(found).drop(columns="largest")
