"""What recurs each year in the weekly, monthly and quarterly changes, which are what gets quoted.

A wave that is small beside one day's noise can be most of a month's change, since averaging
removes the noise and not the wave. So each kind of change is tested in its own right,

    change(year, period) = a constant + recurring(period) + rest

and what recurs is sized against that rest.
"""

import calendar
from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy
from numpy.typing import NDArray

from analytics.adjustment.shared.turbulence import WEEKS_A_YEAR, Turbulence, weeks_of
from analytics.diagnostics.noise import spread
from analytics.diagnostics.subject import Subject

# With up to three spans and two tests each, chance findings stay near 1%.
LEVEL = 0.004
# What recurs over the rest, as standard deviations: from a fifth and from half of the variance.
NOTABLE, GRAVE = 0.5, 1.0
_PER_YEAR = {"week": 52, "month": 12, "quarter": 4}
# A period that lacks more of its values shows their noise, and not its level.
_COMPLETE = 0.6
# In standard deviations. A shock is cut to this, so that it neither hides a pattern nor feigns one.
_SHOCK = 3.0
# The days against whose median a single day is judged.
_DAYS_AROUND = 15
# A smooth wave is easier to see in its first harmonics than in every period.
_SMOOTH_HARMONICS = 2
# In less, too few periods come twice.
_FEWEST_YEARS = 1.5
# Degrees of freedom that the rest needs.
_FEWEST_SPARE = 6


@dataclass(frozen=True)
class RecurringChange:
    """The part of one span's changes that comes every year, in the subject's scale.

    Attributes:
        where: The period into which the recurring change is largest, and `gap` that change.
        usual: The standard deviation of the rest.
        size: That of what recurs, less the share of chance, over `usual`.
    """

    span: str
    where: str
    gap: float
    usual: float
    size: float
    p_value: float

    @property
    def found(self) -> bool:
        return self.p_value < LEVEL and self.size >= NOTABLE


def examine_changes(subject: Subject) -> list[RecurringChange]:
    """For each span that is longer than the series' own period, and has years enough."""
    spans = [span for span, count in _PER_YEAR.items() if count < 0.9 * subject.frequency.per_year]
    if not spans or subject.years < _FEWEST_YEARS or not (values := calm(subject)).count():
        return []
    return [found for span in spans if (found := _recurring(values, span, subject.noise))]


def calm(subject: Subject) -> pd.Series:
    """The adjusted series, by day if hourly, without turbulent times or single wild days."""
    subject = subject.by_day()
    values, per_year = subject.after.copy(), min(subject.frequency.per_year, WEEKS_A_YEAR)
    if subject.frequency.per_year > 60:
        # The storm days of a storm season stay in on purpose, and would lower its mean.
        around = values.rolling(_DAYS_AROUND, center=True, min_periods=1).median()
        limit = _SHOCK * max(spread((values - around).to_numpy()), subject.noise)
        values = values.clip(around - limit, around + limit)
    block = weeks_of(subject.dates) if per_year > 12 else np.arange(len(values))
    levels = values.groupby(block).mean().to_numpy()
    for first, stop in Turbulence.of(levels, per_year).episodes():
        values[(block >= first) & (block < stop)] = np.nan
    return values


def changes_by(values: pd.Series, span: str) -> tuple[np.ndarray, NDArray[np.int_]]:
    """The change of each complete period's mean on the one before, and its place in the year."""
    dates, count = pd.DatetimeIndex(values.index), _PER_YEAR[span]
    place = (dates.month.to_numpy() - 1) * count // 12
    if span == "week":
        # Counted from 1 January, so that each covers the same dates every year.
        place = np.minimum((dates.day_of_year.to_numpy() - 1) // 7, count - 1)
    period = (dates.year.to_numpy() - dates[0].year) * count + place
    counts = np.bincount(period, values.notna())
    complete = counts >= _COMPLETE * np.median(counts[counts > 0])
    times = np.arange(len(values)) * values.notna().to_numpy()
    changes, lengths = (
        np.diff(np.bincount(period, each) / np.where(complete, counts, np.nan))
        for each in (values.fillna(0), times)
    )
    if not len(known := np.flatnonzero(np.isfinite(changes))):
        return changes[known], known
    changes, lengths = changes[known], lengths[known]
    # Steady growth is larger over a longer month, and that is no season.
    return changes - np.median(changes / lengths) * (lengths - lengths.mean()), (known + 1) % count


def _recurring(values: pd.Series, span: str, noise: float) -> RecurringChange | None:
    changes, places = changes_by(values, span)
    seen, places = np.unique(places, return_inverse=True)
    if len(seen) < 3 or (spare := len(changes) - len(seen)) < max(_FEWEST_SPARE, len(seen) / 2):
        return None
    if (scale := spread(changes)) < 1e-3 * noise:
        return None
    changes = np.clip(changes - np.median(changes), -_SHOCK * scale, _SHOCK * scale)
    changes -= changes.mean()
    counts = np.bincount(places)
    means = np.bincount(places, changes) / counts
    rest = max(float(np.sum((changes - means[places]) ** 2)) / spare, 1e-12 * scale**2)
    explained, freedom = float(counts @ means**2), len(seen) - 1
    chances = [scipy.special.fdtrc(freedom, spare, explained / freedom / rest)]
    if span == "month" and len(seen) > 2 * _SMOOTH_HARMONICS + 1:
        angles = 2 * np.pi * np.outer(seen[places], np.arange(1, _SMOOTH_HARMONICS + 1)) / 12
        waves = np.hstack((np.sin(angles), np.cos(angles)))
        smooth = np.sum((waves @ np.linalg.lstsq(waves, changes)[0]) ** 2) / waves.shape[1]
        chances.append(scipy.special.fdtrc(waves.shape[1], spare, smooth / rest))
    real = max(explained - freedom * rest, 0.0)
    worst = int(np.abs(means * np.sqrt(counts)).argmax())
    return RecurringChange(
        span,
        _in_words(span, int(seen[worst])),
        gap=float(means[worst] * real / max(explained, 1e-300)),
        usual=float(np.sqrt(rest)),
        size=float(np.sqrt(real / len(changes) / rest)),
        p_value=float(min(min(chances) * len(chances), 1)),
    )


def _in_words(span: str, place: int) -> str:
    if span == "week":
        first = pd.Timestamp("2001-01-01") + pd.Timedelta(weeks=place)
        return f"the week from {first.day} {first:%B}"
    if span == "month":
        return calendar.month_name[place + 1]
    return f"the {('first', 'second', 'third', 'fourth')[place]} quarter"
