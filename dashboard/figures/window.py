"""The span of dates that the address asks for, by `range`, or by `from` and `to`."""

from functools import lru_cache
from typing import NamedTuple, TypeVar

import pandas as pd

from analytics.errors import DeseasonError
from analytics.series import formats
from analytics.series.frequency import Frequency
from dashboard.view import View

Dated = TypeVar("Dated", pd.Series, pd.DataFrame)

_RANGES = {
    "1w": ("1 week", pd.DateOffset(weeks=1)),
    "1m": ("1 month", pd.DateOffset(months=1)),
    "3m": ("3 months", pd.DateOffset(months=3)),
    "1y": ("1 year", pd.DateOffset(years=1)),
    "2y": ("2 years", pd.DateOffset(years=2)),
    "5y": ("5 years", pd.DateOffset(years=5)),
    "10y": ("10 years", pd.DateOffset(years=10)),
}
# The spans on offer, and the one at which the seasonal pattern can still be made out.
_OFFERED: dict[Frequency | None, tuple[tuple[str, ...], str]] = {
    # A board, whose indicators may have any frequency.
    None: (("3m", "1y", "2y", "5y", "10y"), "2y"),
    Frequency.HOURLY: (("1w", "1m", "3m", "1y"), "1m"),
    Frequency.DAILY: (("3m", "1y", "5y"), "1y"),
    Frequency.BUSINESS_DAILY: (("3m", "1y", "5y"), "1y"),
    Frequency.WEEKLY: (("1y", "5y", "10y"), "5y"),
    Frequency.MONTHLY: (("2y", "5y", "10y"), "5y"),
    Frequency.QUARTERLY: (("5y", "10y"), "10y"),
}


class EmptySpan(DeseasonError):
    """The address asks for dates that the series does not have."""


class Window(NamedTuple):
    """Times on the series' own clock, and the name of the range if it is one."""

    start: pd.Timestamp
    end: pd.Timestamp
    preset: str | None


def ranges_for(dates: pd.Index, frequency: Frequency | None) -> dict[str, str]:
    return _ranges(dates[0].tz_localize(None), dates[-1].tz_localize(None), frequency)


@lru_cache(maxsize=1000)
def _ranges(first: pd.Timestamp, last: pd.Timestamp, frequency: Frequency | None) -> dict[str, str]:
    shorter = [n for n in _OFFERED[frequency][0] if last - _RANGES[n][1] > first]
    return {name: _RANGES[name][0] for name in shorter} | {"all": "All"}


def end_of(view: View) -> pd.Timestamp | None:
    """A date stands for the end of its day."""
    end = view.date("to")
    whole_day = end is not None and len(view.query["to"].strip()) <= len("2020-03-31")
    return end + pd.Timedelta(days=1, seconds=-1) if whole_day else end


def window(view: View, dates: pd.Index, frequency: Frequency | None) -> Window:
    first, last = dates[0].tz_localize(None), dates[-1].tz_localize(None)
    try:
        start, end = view.date("from"), end_of(view)
    except DeseasonError as error:
        # The boxes that would mend it are part of the chart, which is now not drawn.
        raise EmptySpan(str(error)) from None
    if start is not None or end is not None:
        return Window(max(start or first, first), min(end or last, last), None)
    offered, usual = _ranges(first, last, frequency), _OFFERED[frequency][1]
    preset = view.option("range", offered, usual if usual in offered else "all")
    return Window(first if preset == "all" else last - _RANGES[preset][1], last, preset)


def within(view: View, values: Dated, frequency: Frequency) -> Dated:
    """The rows that the address asks for."""
    start, end, _ = window(view, values.index, frequency)
    clock = pd.DatetimeIndex(values.index).tz_localize(None)
    if not (shown := (clock >= start) & (clock <= end)).any():
        raise EmptySpan(
            f"There are no data in that span. Choose dates from {formats.day(clock[0])} "
            f"to {formats.day(clock[-1])}."
        )
    return values[shown]
