"""What the Monitor says of an indicator: its latest move, a surprise, and whether it is late."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.series import temporal
from analytics.series.frequency import Frequency

FALSE_ALARMS = 0.01
# Days after the last observation's date by which a further one has usually been published.
LATE_AFTER = {Frequency.HOURLY: 3, Frequency.DAILY: 14, Frequency.BUSINESS_DAILY: 14}
LATE_AFTER |= {Frequency.WEEKLY: 21, Frequency.MONTHLY: 110, Frequency.QUARTERLY: 260}
_SPARK_POINTS = {Frequency.MONTHLY: 36, Frequency.QUARTERLY: 20}


@dataclass(frozen=True)
class Surprise:
    """A value that lay `size` standard errors from the model's forecast of it."""

    date: pd.Timestamp
    size: float


@dataclass(frozen=True)
class Summary:
    """`change` is on the month or quarter before, or else on the week before."""

    frequency: Frequency
    last: pd.Timestamp
    level: float
    change: float
    percent: bool
    recent: tuple[float, ...]
    surprise: Surprise | None


def summarize(
    published: Adjustment, fitted: Adjustment | None = None, rate: bool = False
) -> Summary:
    """`fitted` is a model that has seen the latest data, where the published one has not.

    A series that is itself a `rate` changes by points, never by percent.
    """
    frequency, history = published.frequency, published.history
    last = published.observed.last_valid_index()
    adjusted = history["adjusted"].loc[:last]
    move = temporal.latest_move(adjusted, frequency)
    percent = not rate and temporal.suits_percent(published.observed) and move.previous > 0
    rows = int((adjusted.index >= move.start).sum())
    points = min(_SPARK_POINTS.get(frequency, 52), len(adjusted) // rows)
    table = adjusted.to_numpy()[len(adjusted) - points * rows :].reshape(points, rows)
    recent = pd.DataFrame(table).mean(axis=1).dropna()
    change = move.percent if percent else move.difference
    found = surprise(fitted or published, move.start)
    return Summary(frequency, last, move.level, change, percent, tuple(recent.tolist()), found)


def surprise(result: Adjustment, since: pd.Timestamp) -> Surprise | None:
    """The largest one-step forecast error from `since` on, if chance would rarely give it.

    The limit rises with the number of values looked at, so that a week of hours raises no more
    false alarms than one month does.
    """
    errors = result.residuals.loc[since:].copy()
    clock = pd.DatetimeIndex(errors.index).tz_localize(None)
    # A value that became an outlier has no residual left; its own t-value is the error.
    for outlier in result.outliers:
        date = pd.Timestamp(outlier.date).tz_localize(None)
        if date >= clock[0] and outlier.standard_error > 0:
            row = min(clock.searchsorted(date), len(clock) - 1)
            errors.iloc[row] = _t_value(outlier.estimate, outlier.standard_error, result.transform)
    errors = errors.dropna()
    if errors.empty:
        return None
    limit = NormalDist().inv_cdf(1 - FALSE_ALARMS / 2 / len(errors))
    row = int(errors.abs().argmax())
    size = float(errors.iloc[row])
    return Surprise(errors.index[row], size) if abs(size) > limit else None


def _t_value(estimate: float, error: float, transform: str) -> float:
    if transform != "log":
        return estimate / error
    ratio = max(1 + estimate / 100, 1e-12)
    return float(np.log(ratio) * 100 * ratio / error)


def days_late(summary: Summary, today: pd.Timestamp, late_after: float | None = None) -> int:
    """The days by which the next observation is overdue, or 0."""
    age = (today.tz_localize(None) - summary.last.tz_localize(None)) / pd.Timedelta(days=1)
    return max(int(np.ceil(age - (late_after or LATE_AFTER[summary.frequency]))), 0)
