"""Where a date stands in its month and year, and regressors for those cycles."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analytics.calendars.days import Array, day_of_year


def month_slots(dates: pd.DatetimeIndex, weekdays: tuple[int, ...]) -> tuple[NDArray[np.int_], int]:
    """Each date's slot in a month of the greatest length, and that length.

    The first half of a month counts from its start and the second from its end, so that month
    ends line up; short months skip slots in the middle. Only `weekdays` are counted.
    """
    days = dates.to_numpy().astype("datetime64[D]")
    month = days.astype("datetime64[M]")
    mask = [day in weekdays for day in range(7)]
    before = np.busday_count(month.astype("datetime64[D]"), days, mask)
    left = np.busday_count(days, (month + 1).astype("datetime64[D]"), mask)
    size = 4 * len(weekdays) + min(3, len(weekdays))
    return np.where(before < (size + 1) // 2, before, size - left), size


def harmonics(phase: Array, last: int, first: int = 1) -> Array:
    """Sines and cosines of a phase that runs from 0 to 1, as rows."""
    turn = np.exp(2j * np.pi * phase)
    waves = np.cumprod(np.broadcast_to(turn, (last, len(phase))), axis=0)[first - 1 :]
    return np.stack((waves.real, waves.imag), axis=1).reshape(-1, len(phase))


def annual_harmonics(dates: pd.DatetimeIndex, last: int, first: int = 1) -> Array:
    days, rows = np.unique(day_of_year(dates), return_inverse=True)
    return harmonics(days / 365, last, first).take(rows, axis=1)


def contrasts(groups: NDArray[np.int_]) -> Array:
    """A dummy for each group but the first, as rows."""
    return (groups == np.unique(groups)[1:, None]).astype(float)
