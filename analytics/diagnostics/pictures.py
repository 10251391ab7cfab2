"""The numbers behind the diagnostic charts.

Deviations are in percent under the log transform, and otherwise in the series' units.
"""

import calendar

import numpy as np
import pandas as pd
from dateutil.easter import easter

from analytics.adjustment.result import Adjustment
from analytics.diagnostics.positions import period_of
from analytics.diagnostics.subject import Subject, holiday_dates, when_open
from analytics.errors import DeseasonError
from analytics.series.frequency import Cycle, Frequency
from analytics.series.weeks import first_day

SPECTRUM_POINTS = 700
MONTHS = list(calendar.month_abbr)[1:]
_LAGS = {"hourly": 350, "weekly": 110, "monthly": 37, "quarterly": 13}


def spectra(adjustment: Adjustment) -> pd.DataFrame:
    """The smoothed periodograms of the changes, in decibels, by cycles a year.

    Where they are thinned, each point is the highest of its stretch, so that no peak is lost.
    """
    adjustment = when_open(adjustment)
    changes = _changes(adjustment)[["original", "adjusted"]]
    size = len(changes)
    edge = np.minimum(np.arange(size) + 0.5, size - 0.5 - np.arange(size)) / (0.1 * size)
    taper = np.sin(np.pi / 2 * np.minimum(edge, 1)) ** 2
    tapered = (changes - changes.mean()).fillna(0).to_numpy() * taper[:, None]
    power = pd.DataFrame(
        np.abs(np.fft.rfft(tapered, axis=0)[1:]) ** 2 / size, columns=changes.columns
    )
    power = power.rolling(3, center=True, min_periods=1).mean()
    per_year = period_of(pd.DatetimeIndex(changes.index), adjustment.frequency, "year")
    cycles = np.arange(1, len(power) + 1) * per_year / size
    stretch = (np.log(cycles / cycles[0]) / np.log(len(power)) * SPECTRUM_POINTS).astype(int)
    places = cycles[power["original"].groupby(stretch).idxmax()]
    decibels = 10 * np.log10(power.groupby(stretch).max().where(lambda power: power > 0))
    return decibels.set_axis(pd.Index(places, name="cycles_a_year"))


def cycle_frequencies(adjustment: Adjustment) -> dict[Cycle, float]:
    """How often each cycle that the frequency can have turns in a year."""
    periods = adjustment.frequency.periods
    return {cycle: periods["year"] / period for cycle, period in periods.items()}


def correlogram(adjustment: Adjustment) -> tuple[pd.DataFrame, float]:
    """Autocorrelations of the changes and residuals, and the 95% limit for white noise."""
    # Not at the top: it takes half a second to load, and most readers never open this picture.
    from statsmodels.tsa.stattools import acf

    adjustment = when_open(adjustment)
    series = _changes(adjustment)
    lags = min(_LAGS.get(adjustment.frequency, 65), len(series) // 2)
    if adjustment.residuals.count():
        series["residuals"] = adjustment.residuals.to_numpy()[: len(series) + 1][1:]
    table = {
        name: acf(part, nlags=lags, missing="conservative")[1:] if part.std() else np.zeros(lags)
        for name, part in series.items()
    }
    limit = 1.96 / np.sqrt(max(series["adjusted"].count(), 1))
    return pd.DataFrame(table, pd.RangeIndex(1, lags + 1, name="lag")), float(limit)


def week_profiles(adjustment: Adjustment, column: str, hours: bool = False) -> pd.DataFrame:
    """Each weekday, or hour of the week, against the mean of its week: a row for each month."""
    adjustment = when_open(adjustment)
    values = _observed(adjustment)[column]
    dates = pd.DatetimeIndex(values.index)
    week = int(period_of(dates, adjustment.frequency, "week"))
    # As many values as a full week usually has: a closed hour or day is no gap.
    fewest = max(int(values.rolling(week).count().median()), 1)
    gaps = _against(adjustment, values, values.rolling(week, fewest, center=True).mean())
    holidays = adjustment.labels.index.tz_localize(None)
    slot = 24 * dates.day_of_week + dates.hour if hours else dates.day_of_week
    table = gaps.mask(dates.isin(holidays)).groupby([dates.month, slot]).mean().unstack()
    table.columns = [
        f"{calendar.day_abbr[n // 24]} {n % 24:02}:00" if hours else calendar.day_name[n]
        for n in table.columns
    ]
    return table.set_axis(pd.Index([MONTHS[month - 1] for month in table.index], name="month"))


def irregular_calendar(adjustment: Adjustment) -> pd.Series:
    """The irregular with the one-off outliers, by day or longer period."""
    table = _observed(adjustment)
    irregular = _deviation(adjustment, table["irregular"])
    spikes = pd.DatetimeIndex([o.date[:10] for o in adjustment.outliers if o.kind == "AO"])
    if adjustment.frequency is Frequency.HOURLY:
        irregular = irregular.resample("D").mean()
    else:
        sizes = [o.estimate for o in adjustment.outliers if o.kind == "AO"]
        irregular += pd.Series(sizes, spikes).groupby(level=0).sum().reindex(table.index).fillna(0)
    return irregular.rename("irregular").rename_axis("date")


def by_year(values: pd.Series, frequency: Frequency) -> pd.DataFrame:
    """A row for each year. The columns are the periods of one leap year, by their dates."""
    dates = pd.DatetimeIndex(values.index)
    places = pd.to_datetime({"year": 2000, "month": dates.month, "day": dates.day})
    if frequency is Frequency.WEEKLY:
        weeks = np.minimum((dates.day_of_year - 1) // 7, 52)
        places = pd.Timestamp(2000, 1, 4) + pd.to_timedelta(7 * weeks, unit="D")
    return values.groupby([dates.year, pd.DatetimeIndex(places)]).mean().unstack()


def occasions(adjustment: Adjustment) -> dict[str, pd.DatetimeIndex]:
    """The calendar's holidays, and Easter in any case, each by the first day of its run."""
    dates = pd.DatetimeIndex(adjustment.history.index).tz_localize(None)
    step = pd.Timedelta(days=max(366 / adjustment.frequency.per_year, 1) + 2)
    held = holiday_dates(adjustment)
    found = {
        each.name: days[~(days.to_series().diff() <= step).to_numpy()]
        for each, days in held.items()
        if not each.observed
    }
    if not any(each.is_easter for each in held):
        found["Easter Sunday"] = pd.DatetimeIndex([easter(year) for year in dates.year.unique()])
    found = {name: days[(days >= dates[0]) & (days <= dates[-1])] for name, days in found.items()}
    named = (name for name in found if len(found[name]))
    return {name: found[name] for name in sorted(named, key=lambda n: found[n][-1].day_of_year)}


def every_year(adjustment: Adjustment, date: pd.Timestamp) -> pd.DatetimeIndex:
    """This day and month in each year of the series."""
    years = pd.DatetimeIndex(adjustment.history.index).year.unique()
    return pd.DatetimeIndex([date + pd.DateOffset(year=int(year)) for year in years]).normalize()


def around(adjustment: Adjustment, days: pd.DatetimeIndex, column: str) -> pd.DataFrame:
    """The series against its trend in the periods around these days: a column for each day.

    `column` is `original`, `adjusted`, or `unseasonal`, which keeps the calendar effects.
    """
    table = _observed(adjustment)
    logs, adjusted, effects = adjustment.transform == "log", table["adjusted"], table["calendar"]
    table["unseasonal"] = adjusted * effects if logs else adjusted + effects
    gaps = _against(adjustment, table[column], table["trend"])
    frequency = adjustment.frequency
    if frequency.per_year > 60:
        gaps, reach = gaps.resample("D").mean(), 7
    else:
        reach = 3 if frequency is Frequency.WEEKLY else 2
    starts = pd.DatetimeIndex(gaps.index)
    if frequency is Frequency.WEEKLY:
        starts = first_day(starts, adjustment.spec.week_label)
    length = pd.Timedelta(days=int(np.ceil(368 / frequency.per_year)))
    days = days[(days >= starts[0]) & (days < starts[-1] + length)]
    padded = np.pad(gaps.to_numpy(), reach, constant_values=np.nan)
    rows = starts.searchsorted(days, side="right") - 1
    table = {day: padded[row : row + 2 * reach + 1] for day, row in zip(days, rows, strict=True)}
    if not table:
        raise DeseasonError("The series does not cover that date in any year. Choose another.")
    return pd.DataFrame(table, pd.RangeIndex(-reach, reach + 1, name="offset"))


def si_ratios(adjustment: Adjustment, cycle: Cycle) -> pd.DataFrame:
    """One cycle's `seasonal` factor, and `si`, the same with the irregular still in it."""
    table = _observed(adjustment)
    logs = adjustment.transform == "log"
    seasonal = table.get(f"seasonal_{cycle}", pd.Series(float(logs), table.index))
    both = seasonal * table["irregular"] if logs else seasonal + table["irregular"]
    return _deviation(adjustment, pd.DataFrame({"si": both, "seasonal": seasonal}))


def annual_si_ratios(adjustment: Adjustment, date: pd.Timestamp) -> pd.DataFrame:
    """The SI ratios whole years before and after the period nearest to `date`.

    A year is no whole number of weeks, so each has a `nearer` and a `farther` neighbour: 52 and
    53 weeks away, 104 and 105, and so on. `seasonal` is their factors' weighted mean.
    """
    ratios = si_ratios(adjustment, "year")
    if adjustment.frequency is not Frequency.WEEKLY:
        return ratios.resample("D").mean().reindex(every_year(adjustment, date)).dropna()
    period, anchor = Frequency.WEEKLY.per_year, int(np.abs(ratios.index - date).argmin())
    years = np.arange(-int(anchor / period), int((len(ratios) - 1 - anchor) / period) + 1)
    distance = np.abs(years * period)
    near, far = (anchor + np.sign(years) * f(distance).astype(int) for f in (np.floor, np.ceil))
    si, seasonal, share = ratios["si"].to_numpy(), ratios["seasonal"].to_numpy(), distance % 1
    table = {
        "si_nearer": si[near],
        "si_farther": np.where(years, si[far], np.nan),
        "seasonal": (1 - share) * seasonal[near] + share * seasonal[far],
    }
    return pd.DataFrame(table, ratios.index[near])


def _changes(adjustment: Adjustment) -> pd.DataFrame:
    subject = Subject.of(adjustment)
    return pd.DataFrame(
        {"original": np.diff(subject.before), "adjusted": np.diff(subject.after)},
        subject.dates[1:],
    )


def _observed(adjustment: Adjustment) -> pd.DataFrame:
    """The components on the local clock, missing wherever the original is."""
    table = adjustment.history.tz_localize(None)
    return table.where(table["original"].notna() & ~adjustment.closed)


def _deviation(adjustment: Adjustment, component: pd.Series | pd.DataFrame) -> pd.Series:
    return 100 * (component - 1) if adjustment.transform == "log" else component


def _against(adjustment: Adjustment, values: pd.Series, base: pd.Series) -> pd.Series:
    return _deviation(adjustment, values / base if adjustment.transform == "log" else values - base)
