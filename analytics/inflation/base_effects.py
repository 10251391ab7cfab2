"""Why the annual rate moved: new price changes, or old ones dropping out of the comparison.

With P the index and B its value a year before, the rate P/B - 1 moves from date a to date b by
(P_b - P_a)/B_b, the momentum, plus P_a/B_b - P_a/B_a, the base effect: the move that would
have come had prices stood still. The two add up exactly.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.errors import DeseasonError
from analytics.inflation.prices import Prices, months_before
from analytics.series.frequency import Frequency
from analytics.series.grid import extend

RECENT_MONTHS = 3


@dataclass(frozen=True)
class Move:
    """The annual rate at two dates, and the parts of its change, in percent and points."""

    start: pd.Timestamp
    end: pd.Timestamp
    rate_before: float
    rate: float
    price_change: float
    base_effect: float
    momentum: float

    @property
    def change(self) -> float:
        return self.rate - self.rate_before

    def opposed(self, least: float = 0) -> bool:
        """Whether base effect and momentum point opposite ways, each by at least `least`."""
        parts = (self.base_effect, self.momentum)
        return min(parts) < -least and max(parts) > least


def split_changes(values: pd.Series, frequency: Frequency) -> pd.DataFrame:
    """Each period's change in the annual rate as `base_effect` and `momentum`."""
    base = months_before(values, frequency, 12)
    parts = _parts(values.shift(1), base.shift(1), values, base)
    table = pd.DataFrame(dict(zip(("base_effect", "momentum"), parts, strict=True)))
    return table.where(table.notna().all(axis=1))


def move_between(
    values: pd.Series,
    frequency: Frequency,
    start: pd.Timestamp | None = None,
    end: pd.Timestamp | None = None,
) -> Move | None:
    """From the first to the last annual rate within the dates; with no start, the last two."""
    pairs = (
        pd.concat([values, months_before(values, frequency, 12)], axis=1).dropna().loc[start:end]
    )
    if len(pairs) < 2:
        return None
    pairs = pairs.iloc[[-2 if start is None else 0, -1]]
    (old, old_base), (new, base) = pairs.to_numpy()
    rates = (100 * (old / old_base - 1), 100 * (new / base - 1), 100 * (new / old - 1))
    return Move(pairs.index[0], pairs.index[1], *rates, *_parts(old, old_base, new, base))


def recent_pace(prices: Prices) -> float | None:
    """The adjusted rise over the last three months, or a little more over a gap, compounded."""
    known = prices.observed.dropna()
    if known.empty:
        return None
    earlier = known.loc[: known.index[-1] - pd.DateOffset(months=RECENT_MONTHS)]
    if earlier.empty:
        return None
    years = (known.index[-1] - earlier.index[-1]).days / 365.25
    if prices.frequency.per_year <= 12:
        years = round(12 * years) / 12
    return float(100 * ((known.iloc[-1] / earlier.iloc[-1]) ** (1 / years) - 1))


def annual_rate_path(prices: Prices, pace: float) -> pd.Series:
    """The annual rate over the next year, if adjusted prices rise by `pace` percent a year.

    The season is taken to repeat, so it cancels from the rate. The path starts at the last rate.
    """
    if not -100 < pace < np.inf:
        raise DeseasonError(f"Prices cannot change by {pace:g}% a year. Give a pace above -100.")
    frequency, known = prices.frequency, prices.observed
    known = known.loc[: known.last_valid_index()]
    dates = extend(pd.DatetimeIndex(known.index), frequency, int(frequency.per_year))
    steps = np.arange(1, len(dates) - len(known) + 1)
    path = known.reindex(dates)
    path.iloc[len(known) :] = known.iloc[-1] * (1 + pace / 100) ** (steps / len(steps))
    rates = 100 * (path / months_before(path, frequency, 12) - 1)
    index = prices.index.loc[: known.index[-1]]
    rates.iloc[len(known) - 1] = 100 * (
        index.iloc[-1] / months_before(index, frequency, 12).iloc[-1] - 1
    )
    return rates.iloc[len(known) - 1 :]


def annual_rate_paths(prices: Prices, pace: float | None = None) -> pd.DataFrame:
    """The paths with `flat` prices, at their `recent` pace, and at a `chosen` one."""
    if (recent := recent_pace(prices)) is None:
        raise DeseasonError("The index is too short for an outlook. Give a year of data or more.")
    paces = {"flat": 0, "recent": recent} | ({} if pace is None else {"chosen": pace})
    return pd.DataFrame({name: annual_rate_path(prices, pace) for name, pace in paces.items()})


def _parts(
    old: pd.Series, old_base: pd.Series, new: pd.Series, base: pd.Series
) -> tuple[pd.Series, pd.Series]:
    return 100 * (old / base - old / old_base), 100 * (new - old) / base
