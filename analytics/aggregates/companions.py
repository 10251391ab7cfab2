"""The series that the distance test runs on, which needs additive models of one whole period."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.aggregates.indirect import Adjustments, gathered, restored, without_outliers
from analytics.aggregates.measures import complete_means
from analytics.aggregates.system import System
from analytics.errors import DeseasonError
from analytics.series.frequency import Cycle, Frequency, open_weekdays

FEWEST_YEARS, MOST_YEARS = 4, 20
FEWEST_WEEKS, MOST_WEEKS = 8, 52


@dataclass(frozen=True, eq=False)
class Companions:
    """The weighted components as columns, their period, and a sentence on what they are."""

    values: pd.DataFrame
    period: int
    note: str


def companions(system: System, results: Adjustments) -> Companions:
    """Months or quarters if there are four years of them, and otherwise days."""
    reach, frequency = system.leaf_multipliers(), system.frequency
    weights = reach.mean()[lambda means: means != 0]
    parts = {name: results[name] for name in weights.index}
    yearly = frequency in (Frequency.MONTHLY, Frequency.QUARTERLY)
    values = gathered(system, {name: _linearised(r, "year") for name, r in parts.items()})
    period, what = (4, "quarters") if frequency is Frequency.QUARTERLY else (12, "months")
    if not yearly:
        label = next(iter(parts.values())).spec.week_label
        values, what = complete_means(values, frequency, Frequency.MONTHLY, label), "monthly means"
    most = MOST_YEARS * period
    if len(values) < FEWEST_YEARS * period:
        values = gathered(system, {name: _linearised(r, "week") for name, r in parts.items()})
        period, what = len(open_weekdays(system.dates)), "days, with their weekly cycle"
        if frequency is Frequency.HOURLY:
            values = complete_means(values, frequency, Frequency.DAILY, None)
        most = MOST_WEEKS * period
        if "week" not in frequency.periods or len(values) < FEWEST_WEEKS * period:
            needed = f"{FEWEST_WEEKS} weeks" if "week" in frequency.periods else "four years"
            raise DeseasonError(f"The distance test needs {needed} of data.")
    values = values.iloc[-most:] * weights
    moving = values.diff().diff(period).abs().max() > 1e-9 * values.abs().max(axis=None)
    if moving.sum() < 2:
        raise DeseasonError("The distance test needs two components that move irregularly.")

    span = f"the {'last ' if len(values) == most else ''}{len(values)} {what}"
    if yearly and all(map(_is_additive_airline, (results[system.root], *parts.values()))):
        note = f"The test runs on the additive airline models of {span}"
    else:
        note = (
            "The test holds only for additive airline models of one cycle, which these "
            f"adjustments are not, so it runs on companion fits of that kind to {span}"
        )
    note += ", less calendar effects and outliers."
    if not np.allclose(reach, reach.iloc[0], atol=0):
        note += " Weights are held at their means."
    return Companions(values.loc[:, moving], period, note)


def _linearised(result: Adjustment, cycle: Cycle) -> pd.Series:
    """The series with this one cycle, and without calendar effects, outliers or level shifts."""
    values = restored(result, f"seasonal_{cycle}").iloc[: len(result.history)]
    values = without_outliers(result, values)
    clock = pd.DatetimeIndex(values.index).tz_localize(None)
    for shift in result.outliers:
        if shift.kind == "LS":
            before = clock < pd.Timestamp(shift.date).tz_localize(None)
            if result.transform == "log":
                values = values * (1 + before * shift.estimate / 100)
            else:
                values = values + before * shift.estimate
    return values


def _is_additive_airline(result: Adjustment) -> bool:
    orders = (result.spec.order, result.spec.seasonal_order)
    airline = result.method == "airline" or (
        result.method == "seats" and orders == ((0, 1, 1), (0, 1, 1))
    )
    return airline and result.transform == "none" and bool(result.cycles)
