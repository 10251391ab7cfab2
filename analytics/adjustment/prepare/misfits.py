"""Kinds of series that look ordinary, and are adjusted rightly only once they are declared."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from analytics.adjustment.spec import Spec
from analytics.errors import hint
from analytics.series.frequency import Frequency

# A trait must show in this share of the years, and in this many, to be no accident.
_NEARLY_ALWAYS, _FEWEST_YEARS = 0.9, 3
# A series that comes this near to 1 or 100 from below, this often, and never passes it, is a rate.
_NEAR_BOUND, _OFTEN = 0.97, 0.03
# A new base is a step of at least this size in logs, and this many times the usual one, that lands
# this near 100, with no step like it within this many periods.
_LEAST_REBASING, _REBASING, _NEAR_BASE, _STEADY = 0.04, 20, 0.2, 6


class Misfit(NamedTuple):
    """The repair is to give `value` for `setting`. `hint` says that to those who program."""

    grave: bool
    finding: str
    advice: str
    hint: str
    setting: str
    value: str

    @property
    def text(self) -> str:
        return f"{self.finding}: {self.advice}.{self.hint}"


def misfits(history: pd.DataFrame, frequency: Frequency, spec: Spec) -> Iterator[Misfit]:
    """From the columns `original` and `adjusted`."""
    original = history["original"]
    if frequency.per_year <= 12 and _accumulates(
        original * np.sign(original.median()), int(frequency.per_year)
    ):
        yield Misfit(
            True,
            "The values look like sums over the year to date, whose changes are not those of "
            f"single {frequency.unit}s",
            "declare them as such in the settings",
            hint("year_to_date=True"),
            "year_to_date",
            "true",
        )
    elif frequency is Frequency.MONTHLY and _february_holds_january(original):
        yield Misfit(
            True,
            "January is always missing and February looks like both months together, so the level "
            "is wrong",
            "declare that January comes with the next month in the settings",
            hint('combined="January"'),
            "combined",
            "January",
        )
    if frequency.per_year < 60 and (at := _rebased(history["adjusted"])) is not None:
        before, after = history["adjusted"].dropna().iloc[at - 1 : at + 1].items()
        yield Misfit(
            True,
            f"The index looks rebased on {after[0]:%Y-%m-%d}, where it goes from {before[1]:.4g} "
            f"to {after[1]:.4g} and stays there, so changes across that date are false",
            "give that date as its new base in the settings, or correct the link's factor",
            hint("the setting links"),
            "links",
            f"{after[0]:%Y-%m-%d}",
        )
    values = original.to_numpy()
    for bound in () if spec.bounds else (1, 100):
        near = np.mean((values >= _NEAR_BOUND * bound) & (values <= bound)) >= _OFTEN
        if near and original.min() >= 0 and original.max() <= bound < history["adjusted"].max():
            yield Misfit(
                False,
                f"The series looks like a rate that cannot pass {bound}, but is adjusted to "
                f"{history['adjusted'].max():.3g}",
                f"say in the settings that it stays within 0 to {bound}",
                hint(f"bounds=(0, {bound})"),
                "bounds",
                f"0 to {bound}",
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
    if len(januaries) < _FEWEST_YEARS or (januaries.fillna(0) == 0).mean() < _NEARLY_ALWAYS:
        return False
    return bool((values / values.shift(-1))[months == 2].dropna().gt(1.4).mean() > 0.5)


def _rebased(adjusted: pd.Series) -> int | None:
    """Where a smooth index falls back to about 100, and goes on as smoothly as before."""
    known = np.flatnonzero(~np.isnan(adjusted.to_numpy()))
    values = adjusted.to_numpy()[known]
    if len(values) < 3 * _STEADY or values.min() <= 0:
        return None
    steps = np.diff(np.log(values))
    steps = np.abs(steps - np.median(steps))
    for at in np.flatnonzero(steps > max(_LEAST_REBASING, _REBASING * np.median(steps))):
        around = np.delete(steps, at)[max(at - _STEADY, 0) : at + _STEADY]
        # A new base mostly comes in January, and may by then be some years old.
        near = _NEAR_BASE * (2.5 if adjusted.index[known[at + 1]].month == 1 else 1)
        before, after = np.log(values[at : at + 2] / 100)
        if around.max() < steps[at] / 4 and abs(after) < min(near, before):
            return int(at) + 1
    return None
