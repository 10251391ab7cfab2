"""Outliers that come at about the same time year after year, and so are no one-off events."""

import numpy as np
import pandas as pd

from analytics.adjustment.result import Adjustment, Outlier
from analytics.adjustment.shared.turbulence import within
from analytics.diagnostics.reasons import Reason, Repair
from analytics.series import formats

# In days: the range of Easter and of the lunar festivals.
_WINDOW = 36
_FEWEST_YEARS = 3
# The chance that outliers on random dates give such a run anywhere in the series.
_LEVEL = 0.05
# The largest of a run is at most this many times its median, and the smallest that much less.
_ALIKE = 2.5


def recurring_outliers(adjustment: Adjustment) -> list[Reason]:
    if adjustment.frequency.per_year <= 12:
        return []
    spikes = [each for each in adjustment.outliers if each.kind == "AO"]
    crisis = within(pd.DatetimeIndex([each.date[:10] for each in spikes]), adjustment.turbulent)
    spikes = [each for each, left_out in zip(spikes, crisis, strict=True) if not left_out]
    index = adjustment.history.index
    span = (index[-1] - index[0]).days
    runs = (_longest_run([s for s in spikes if sign * s.estimate > 0], span) for sign in (1, -1))
    return [_reason(run, adjustment) for run in runs if run]


def _longest_run(spikes: list[Outlier], span: int) -> list[Outlier]:
    """One outlier for each of a run of years, if chance would not give as many."""
    days = np.array([each.date[:10] for each in spikes], dtype="datetime64[D]").astype(int)
    sizes, best = np.abs([each.estimate for each in spikes]), list[int]()
    for start in days:
        inside = np.flatnonzero((days - start + 1) % 365.25 <= _WINDOW)
        years = np.rint((days[inside] - start) / 365.25)
        largest = {years[at]: int(inside[at]) for at in np.argsort(sizes[inside], kind="stable")}
        usual = np.median(sizes[list(largest.values())])
        alike = {y: at for y, at in largest.items() if 1 / _ALIKE <= sizes[at] / usual <= _ALIKE}
        for first in alike:
            # One year may be missing, as when it fell on a holiday.
            later = sorted(year for year in alike if year >= first)
            best = max(best, [alike[y] for n, y in enumerate(later) if y - first <= n + 1], key=len)
    if len(best) < _FEWEST_YEARS:
        return []
    # Any outlier could open a run, which each later year must then continue.
    apart = 1 + np.count_nonzero(np.diff(np.sort(days)) > 7)
    continued = -np.expm1(-(apart - 1) * _WINDOW / span)
    chance = apart * len(best) * continued ** (len(best) - 1)
    return [spikes[at] for at in best] if chance < _LEVEL else []


def _reason(run: list[Outlier], adjustment: Adjustment) -> Reason:
    dates = pd.DatetimeIndex([each.date[:10] for each in run])
    low, high = (
        formats.effect(end(abs(each.estimate) for each in run), adjustment.transform, signed=False)
        for end in (min, max)
    )
    finding = (
        f"The adjusted series {'jumps' if run[0].estimate > 0 else 'drops'} by {low} to {high} at "
        f"about the same time in {len(run)} years, on "
        f"{formats.listing(map(formats.day, dates))}"
    )
    advice = "if they have one cause, such as a school break, add these dates as an event"
    return Reason(
        "uncertain", finding, advice, Repair("events", ",".join(dates.strftime("%Y-%m-%d")))
    )
