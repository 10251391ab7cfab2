"""The note that says when a series was taken as closed."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analytics.errors import hint
from analytics.series.formats import listing
from analytics.series.frequency import Frequency
from analytics.series.opening import MONTHS, WEEKDAYS, Opening

# The share of a weekday, hour or month, and of the holidays, that must be closed to be named.
_MOSTLY, _MANY_HOLIDAYS = 0.85, 0.3


def closing_note(
    y: NDArray[np.float64], found: Opening, dates: pd.DatetimeIndex, frequency: Frequency
) -> str:
    closed, repeated, dates = found.closed[: len(y)], found.repeated, dates[: len(y)]
    times, left = [], closed.copy()
    for groups, words in (
        (dates.day_of_week, lambda at: f"on {_runs([WEEKDAYS[d] for d in at], WEEKDAYS)}"),
        (dates.hour, _hour_words),
        (dates.month, lambda at: f"in {_runs([MONTHS[m - 1] for m in at], MONTHS)}"),
    ):
        undecided = left | ~closed
        shares = pd.Series(left[undecided]).groupby(groups.to_numpy()[undecided]).mean()
        if 0 < len(places := shares.index[shares > _MOSTLY]) < len(shares):
            times.append(words(places))
            left &= ~groups.isin(places)
    holiday = found.holiday[: len(y)]
    if (left & holiday).sum() > _MANY_HOLIDAYS * (holiday & (left | ~closed)).sum():
        times.append("on holidays")
        left &= ~holiday
    if count := int(left.sum()):
        what = f"{'other ' * bool(times)}{frequency.unit}{'s' * (count > 1)}"
        word = "on" if "day" in what else "in"
        times.append(f"{word} {count:,} {what} (first on {dates[left][0]:%Y-%m-%d})")
    hold = {
        "no value": np.isnan(y),
        "zeros": y == 0,
        "a repeat of the day before": repeated,
        "values": ~np.isnan(y) & (y != 0) & ~repeated,
    }
    held = " or ".join(name for name, rows in hold.items() if (rows & closed).any())
    return (
        f"The series is taken as closed {', and '.join(times)}, where it has {held}. Those periods "
        "have no adjusted value and enter no total. You can change that in the settings."
        + hint("the setting closed")
    )


def _runs(found: list[str], cycle: tuple[str, ...]) -> str:
    """Such as "November to April" or "Saturday and Sunday"."""
    ends = [name for name in found if cycle[(cycle.index(name) + 1) % len(cycle)] not in found]
    starts = [name for name in found if cycle[cycle.index(name) - 1] not in found]
    if len(found) > 2 and len(starts) == 1:
        return f"{starts[0]} to {ends[0]}"
    return listing(found)


def _hour_words(found: pd.Index) -> str:
    starts = [hour for hour in found if (hour - 1) % 24 not in found]
    spans = [
        (hour, next(h % 24 for h in range(hour, hour + 25) if h % 24 not in found))
        for hour in starts
    ]
    return " and ".join(f"from {first}:00 to {stop}:00" for first, stop in spans)
