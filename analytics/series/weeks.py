"""The days that the date of a week stands for. Unless its label is `start`, it is the last."""

from typing import TypeVar

import pandas as pd

Dates = TypeVar("Dates", pd.Timestamp, pd.DatetimeIndex)


def days_before(label: str | None) -> int:
    """How many of the week's days come before its date."""
    return 0 if label == "start" else 6


def first_day(dates: Dates, label: str | None) -> Dates:
    return dates - pd.Timedelta(days=days_before(label))


def last_day(dates: Dates, label: str | None) -> Dates:
    return first_day(dates, label) + pd.Timedelta(days=6)
