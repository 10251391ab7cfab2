"""Kinds of series that look ordinary, and that no method adjusts rightly."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from analytics.series.frequency import Frequency

# A trait must show in this share of the years or weeks, and in this many, to be no accident.
_NEARLY_ALWAYS, _FEWEST_YEARS, _FEWEST_WEEKS = 0.9, 3, 8
# A series that comes this near to 1 or 100 from below, this often, and never passes it, is a rate.
_NEAR_BOUND, _OFTEN = 0.97, 0.03


class Misfit(NamedTuple):
    """`text` gives the finding and then, after a colon, the repair."""

    grave: bool
    text: str


def misfits(history: pd.DataFrame, frequency: Frequency) -> Iterator[Misfit]:
    """From the columns `original` and `adjusted`."""
    original = history["original"]
    if frequency.per_year <= 12 and _accumulates(original, int(frequency.per_year)):
        yield Misfit(
            True,
            "The values look like sums over the year to date, whose changes are not those of "
            f"single {frequency.unit}s: subtract from each the one before in its year.",
        )
    elif frequency is Frequency.MONTHLY and _february_holds_january(original):
        yield Misfit(
            True,
            "January is always missing and February looks like both months together, so January is "
            "counted twice: share February's value between the two.",
        )
    if frequency is Frequency.DAILY and (days := _repeated_weekdays(original)):
        yield Misfit(
            True,
            f"{' and '.join(days)} only repeat the day before, as if closed: remove those rows.",
        )
    for bound in (1, 100):
        near = original.between(_NEAR_BOUND * bound, bound).mean() >= _OFTEN
        if near and original.min() >= 0 and original.max() <= bound < history["adjusted"].max():
            yield Misfit(
                False,
                f"The series looks like a rate that cannot pass {bound}, but is adjusted to "
                f"{history['adjusted'].max():.3g}: adjust what it lacks to {bound} instead.",
            )


def _accumulates(values: pd.Series, per_year: int) -> bool:
    """Whether it rises in all periods but one, in which it falls back to one period's rise."""
    changes, places = values.dropna().diff().dropna(), np.arange(len(values)) % per_year
    if len(changes) < _FEWEST_YEARS * (per_year - 1) or values.min() <= 0:
        return False
    rises = (changes > 0).groupby(pd.Series(places, values.index)).mean()
    restart = rises.idxmin()
    if rises[restart] > 1 - _NEARLY_ALWAYS or rises.drop(restart).min() < _NEARLY_ALWAYS:
        return False
    # The first value of a year may hold two periods.
    return bool(values[places == restart].median() < 3 * changes[changes > 0].median())


def _february_holds_january(values: pd.Series) -> bool:
    months = pd.DatetimeIndex(values.index).month
    januaries = values[months == 1]
    if len(januaries) < _FEWEST_YEARS or januaries.isna().mean() < _NEARLY_ALWAYS:
        return False
    return bool((values / values.shift(-1))[months == 2].dropna().gt(1.4).mean() > 0.5)


def _repeated_weekdays(values: pd.Series) -> list[str]:
    # A run of zeros is a closure that says so.
    compared = values.diff()[values != 0].dropna()
    same = (compared == 0).groupby(pd.DatetimeIndex(compared.index).day_name(), sort=False)
    shares = same.mean()[same.count() >= _FEWEST_WEEKS]
    if (shares < 1 - _NEARLY_ALWAYS).sum() < 3:
        return []
    return [f"{day}s" for day in sorted(shares.index[shares >= _NEARLY_ALWAYS])]
