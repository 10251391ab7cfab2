"""Growth against an indicator's own usual growth, so that unlike indicators can share a picture.

    growth = the last month against the month that ended three months earlier
    heat   = (growth - its median) / its robust standard deviation, over the last ten years

The growth is that of which `signal` gives the direction. A single week's would be mostly noise.
"""

import numpy as np
import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.models.robust import median_scale
from analytics.monitoring.moves import at_frequency
from analytics.series import temporal
from analytics.series.frequency import Frequency
from analytics.signals.reading import Signal

_USUAL_YEARS = 10
# With less than half a year of growth, nothing is usual yet.
_FEWEST_YEARS = 0.5
# A direction takes three months to show, so a turn is news for two more.
_NEW_TURN = pd.DateOffset(months=5)
# The periods in a mean, and those between the two means.
_STEPS = {Frequency.WEEKLY: (4, 13), Frequency.MONTHLY: (1, 3), Frequency.QUARTERLY: (1, 1)}
_RULES = {Frequency.WEEKLY: "W-SUN", Frequency.MONTHLY: "MS", Frequency.QUARTERLY: "QS"}


def heat(result: Adjustment, by: Frequency, rate: bool = False) -> pd.DataFrame:
    """The `growth`, in percent or else in units, and the `heat` of each week or month.

    A longer period gives its figures to each of its weeks or months.
    """
    own = min(by, result.frequency, key=lambda each: each.per_year)
    levels, (length, lag) = at_frequency(result, own), _STEPS[own]
    if own is not Frequency.WEEKLY:
        levels.index = levels.index.to_period(_RULES[own][0]).to_timestamp()
    means = levels.asfreq(_RULES[own]).rolling(length).mean()
    percent = not rate and temporal.suits_percent(levels)
    growth = (
        100 * (means / means.shift(lag).where(lambda x: x > 0) - 1) if percent else means.diff(lag)
    )
    usual = growth.dropna().iloc[-round(_USUAL_YEARS * own.per_year) :]
    enough = len(usual) >= max(_FEWEST_YEARS * own.per_year, 6)
    scale = (median_scale((usual - usual.median()).to_numpy()) or usual.std()) if enough else np.nan
    table = pd.DataFrame({"growth": growth, "heat": (growth - usual.median()) / (scale or np.inf)})
    if own is by or table.empty:
        return table
    last = table.index[-1] + pd.offsets.MonthEnd(12 // int(own.per_year))
    # A week belongs to the period of its Thursday.
    days = pd.date_range(table.index[0], last, freq="W-THU" if by is Frequency.WEEKLY else "MS")
    shift = pd.Timedelta(days=3 * (by is Frequency.WEEKLY))
    return table.reindex(days, method="ffill").set_axis(days + shift)


def has_turned(signal: Signal | None, growth: pd.Series) -> bool:
    """Whether its direction is new, and it went the other way before."""
    if not signal or signal.since is None or signal.since < signal.last - _NEW_TURN:
        return False
    before = growth.loc[: signal.since.tz_localize(None)].dropna()
    return bool(len(before) and (before.iloc[-1] < 0) == (signal.direction == "rising"))
