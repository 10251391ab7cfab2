"""From the values as they were published to those of single periods on one base."""

import numpy as np
import pandas as pd

from analytics.adjustment.prepare.inputs import within_span
from analytics.adjustment.spec import Link, Spec
from analytics.errors import DeseasonError, hint
from analytics.series.frequency import Frequency
from analytics.series.grid import Gridded, regularize
from analytics.series.opening import MONTHS

# The usual change at a link is that of the same period in this many of the nearest years.
_LINK_YEARS = 5
# A longer run of days without a sum is a gap, and what was added in it is unknown.
_CLOSED_DAYS = 5


def gridded(series: pd.Series, spec: Spec) -> Gridded:
    """The series that the spec asks to be adjusted."""
    grid = regularize(series, spec.timezone)
    values, frequency, notes = grid.values, grid.frequency, list(grid.notes)
    if spec.combined and frequency is not Frequency.MONTHLY:
        raise DeseasonError(
            f"Only months can be published together, and these data are {frequency}. "
            "Let no month come with the next." + hint("leave out combined")
        )
    if spec.year_to_date:
        early = pd.DatetimeIndex(values.index).month_name().isin(spec.combined)
        values = _differenced(values, frequency, early & values.isna().to_numpy(), notes)
    if spec.combined:
        values = _shared(values, spec.combined, notes)
    for link in sorted(spec.links, key=lambda link: link.date):
        values = _linked(values, frequency, link, notes)
    if spec.start or spec.end:
        values = within_span(values, spec)
    values = values if values is grid.values else values.loc[values.first_valid_index() :]
    return Gridded(values, frequency, tuple(notes))


def restated(series: pd.Series, spec: Spec) -> pd.Series:
    """The whole series as single periods on one base, fit to be added to others."""
    if spec == spec.restated():
        return series
    return gridded(series, spec.replace(start=None, end=None)).values


def _differenced(
    values: pd.Series, frequency: Frequency, skipped: np.ndarray, notes: list[str]
) -> pd.Series:
    """The year starts in the month in which the sums fall back towards zero."""
    dates, known = pd.DatetimeIndex(values.index), values.ffill().abs()
    falls = (known < known.shift() / 2).groupby(dates.month).sum()
    start = int(falls.idxmax()) if falls.max() > 1 else 1
    if skipped[dates.month == start - 1].any():
        start -= 1
    years = dates.year - (dates.month < start)
    filled = values.mask(skipped, values.groupby(years).shift().fillna(0))
    if frequency.per_year > 60:
        # Nothing is added on a holiday, which often has no row.
        opening = values.isna() & (values.notna().groupby(years).cumsum() == 0) & (years > years[0])
        filled = filled.mask(opening, 0.0).groupby(years).ffill(limit=_CLOSED_DAYS)
    before = filled.groupby(years).shift()
    first = np.concatenate(([False], np.diff(years) != 0))
    # The data may begin part-way through a year.
    before_start = dates[0] - pd.Timedelta(days=365 / frequency.per_year)
    first[0] = (before_start.year - (before_start.month < start)) != years[0]
    first[0] |= frequency is Frequency.MONTHLY and dates[0].month == start + 1 and skipped.any()
    notes.append(
        f"The values are sums over the year to date, from {MONTHS[start - 1]}. Each is shown and "
        "adjusted less the one before it."
    )
    return values - before.mask(first, 0.0)


def _shared(values: pd.Series, combined: tuple[str, ...], notes: list[str]) -> pd.Series:
    """A value is shared, by their days, with the empty months before it that it holds."""
    first = values.index[0]
    while (first - pd.DateOffset(months=1)).month_name() in combined and len(combined) < 12:
        first -= pd.DateOffset(months=1)
    values = values.reindex(
        pd.date_range(first, values.index[-1], freq="MS", unit="us", name="date")
    )
    dates = pd.DatetimeIndex(values.index, freq=None)
    early = dates.month_name().isin(combined) & (values.fillna(0) == 0).to_numpy()
    if not early.any():
        raise DeseasonError(
            f"{combined[0]} has values of its own, so it is not published with the next month. "
            "Choose the month that is empty, or none." + hint("the setting combined")
        )
    group = np.concatenate(([0], np.cumsum(~early)[:-1]))
    days = pd.Series(dates.days_in_month, dates)
    totals = values.mask(early).groupby(group).transform("last")
    notes.append(
        f"{' and '.join(combined)} {'is' if len(combined) == 1 else 'are'} published with the next "
        "month. Their sum is shared between them by days, so the change between them says nothing."
    )
    return (totals * days / days.groupby(group).transform("sum")).set_axis(dates)


def _linked(values: pd.Series, frequency: Frequency, link: Link, notes: list[str]) -> pd.Series:
    known = values.dropna()
    at = int(pd.DatetimeIndex(known.index).tz_localize(None).searchsorted(pd.Timestamp(link.date)))
    if not 0 < at < len(known):
        notes.append(f"The link of {link.date} is left out: the data do not reach across it.")
        return values
    factor, how = link.factor, "as given"
    if factor is None:
        if known.min() <= 0:
            raise DeseasonError("Only an index above zero can be linked. Give the link's factor.")
        growth = (known / known.shift()).to_numpy()
        alike = np.round(np.arange(-_LINK_YEARS, _LINK_YEARS + 1) * frequency.per_year) + at
        alike = alike[(alike > 0) & (alike < len(known)) & (alike != at)].astype(int)
        usual = np.median(growth[alike] if len(alike) else growth[1:])
        factor = float(growth[at] / usual)
        how = (
            f"which takes the change at the link to be the usual {usual - 1:+.2%} of that time of "
            "year. For exact rates give the publisher's factor"
        )
    notes.append(f"Values before {link.date} are linked to the new base by {factor:.5g}, {how}.")
    return values.where(values.index >= known.index[at], values * factor)
