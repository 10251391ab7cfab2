"""Whether a reply may replace good data, and what the series then is."""

import numpy as np
import pandas as pd

from analytics.errors import DeseasonError
from analytics.series.frequency import Frequency
from analytics.series.grid import dated_like
from analytics.sources.files.timeline import frequency_of

# Revisions stay far below the first, and even a crisis below the second.
_RESCALED, _OTHER_UNITS = 2, 50
_REBASED = 1.03
# Values that all moved one way make a false step at far less, though not by rounding alone.
_SHIFTED, _FEWEST_FOR_A_SHIFT = 1.002, 12
# Several, since rounding or a zero may hide a revision in one.
_OLDEST = 6
# One or two values may well be revised by more than a change of base would move them.
_FEWEST_FOR_A_BASE = 3
_MOST_LOST = 0.1
# A mistyped year leaves a gap of more days than this. Even a lockdown divides a value by less.
_LONG_GAP, _FAR_SMALLER = 330, 500
# The air in degrees Celsius or Fahrenheit, and in kelvin.
_TEMPERATURES = ((-90, 135), (200, 330))


class Suspect(DeseasonError):
    """The reply was read, but it is unlike the data that are there."""


def is_rebased(old: pd.Series, new: pd.Series) -> bool:
    """Whether the values that both have differ as a rule, so that they cannot be spliced."""
    ratios = _ratios(old, new)
    if not len(oldest := ratios[:24]):
        return False
    shift = abs(np.log(abs(np.median(oldest)) or 1e-9))
    one_way = len(oldest) >= _FEWEST_FOR_A_SHIFT and ((oldest > 1).all() or (oldest < 1).all())
    return bool(np.median(oldest) < 0 or shift >= np.log(_SHIFTED if one_way else _REBASED))


def joins_up(old: pd.Series, new: pd.Series) -> bool:
    """Whether a partial reply opens with the stored values. If not, earlier ones may differ too."""
    if (old.index.tz is None) != (new.index.tz is None):
        return False
    shared = old.index.intersection(new.index).sort_values()[:_OLDEST]
    return len(shared) > 0 and bool(np.allclose(new[shared], old[shared], rtol=1e-9, atol=0))


def merged(old: pd.Series, new: pd.Series, open_ended: bool = False) -> pd.Series:
    """The reply after the history from before it. Neither series has missing values."""
    _check_zone(old, new)
    new = dated_like(new, old.index)
    if old.index.tz is not None:
        old = old.tz_convert(new.index.tz)
    _check_frequency(old, new)
    if new.index[-1] < old.index[-1]:
        raise Suspect(
            f"The new data look cut short: they end on {new.index[-1]:%Y-%m-%d}, before the last "
            f"good value of {old.index[-1]:%Y-%m-%d}."
        )
    earlier, covered = old[old.index < new.index[0]], old[old.index >= new.index[0]]
    if (lost := len(covered.index.difference(new.index))) > max(_MOST_LOST * len(covered), 2):
        raise Suspect(f"The new data look cut short: {lost:,} earlier values are missing.")
    _check_scale(old, new)
    if len(earlier) and is_rebased(old, new):
        raise Suspect("The new data cover only part of the series, and are on another scale.")
    series = pd.concat([earlier, new])
    _check_rows(old, series)
    usual = series.iloc[-60:-1].abs().min()
    if open_ended and abs(series.iloc[-1]) < usual / 5:
        raise Suspect(f"The new data look cut short within their last number, {new.iloc[-1]:g}.")
    return series


def rows_for(old: pd.Series, rows: pd.Series) -> pd.Series:
    """Some rows under the series' own dates. Refuses those that belong to none of its periods."""
    rows = dated_like(rows.dropna(), old.index)
    _check_zone(old, rows)
    dates, known = pd.DatetimeIndex(rows.index), pd.DatetimeIndex(old.index)
    frequency, own = frequency_of(known), frequency_of(dates)
    if known.tz is not None:
        dates = dates.tz_convert(known.tz)
    elif own is None and frequency in (Frequency.MONTHLY, Frequency.QUARTERLY):
        # The reader cannot tell from one or two rows that 31 March stands for a month or quarter.
        quarters = frequency is Frequency.QUARTERLY and known.is_quarter_start.all()
        dates = dates.to_period("Q" if quarters else "M").to_timestamp()
    stray = dates.duplicated()
    if frequency is not Frequency.HOURLY:
        stray |= dates != dates.normalize()
    if frequency is Frequency.WEEKLY:
        stray |= ~dates.day_of_week.isin(known[-8:].day_of_week)
    elif frequency in (Frequency.MONTHLY, Frequency.QUARTERLY):
        stray |= ~dates.day.isin(known.day) | ~dates.month.isin(known.month)
    if (stray := stray & (dates.duplicated() | ~dates.isin(known))).any():
        raise DeseasonError(
            f"The row dated {rows.index[stray][0]:%a %Y-%m-%d} does not fit this {frequency} "
            f"series, whose last date is {known[-1]:%a %Y-%m-%d}. Give one row for each period, "
            "dated alike."
        )
    return rows.set_axis(dates.as_unit(known.unit))


def check_rows_for(old: pd.Series, rows: pd.Series) -> None:
    """Screens rows that are to be laid over the series, and may cover any part of it."""
    _check_frequency(old, rows)
    series = rows.combine_first(old)
    _check_rows(old, series)
    _check_scale(old, rows)
    spliced = len(old.index.difference(rows.index)) > 0
    if spliced and len(_ratios(old, rows)) >= _FEWEST_FOR_A_BASE and is_rebased(old, rows):
        raise Suspect("The new data cover only part of the series, and are on another scale.")
    check_same_series(old, rows)
    # An editor is there to say that it is right, so a far smaller doubt is worth raising.
    low = old.min() / _RESCALED if old.min() > 0 else old.min() - np.ptp(old)
    high = old.max() * _RESCALED if old.min() > 0 else old.max() + np.ptp(old)
    if len(odd := rows[~rows.between(low, high)]):
        raise _odd_row(old, odd)


def check_same_series(old: pd.Series, new: pd.Series) -> None:
    """A file of another country or measure can be of the same size, and revises nearly all."""
    ratios = _ratios(old, new)
    if len(ratios) >= _FEWEST_FOR_A_SHIFT and (apart := np.median(abs(ratios - 1))) > _REBASED - 1:
        raise Suspect(
            f"This looks like another series, or another base: on the {len(ratios):,} dates that "
            f"both have, the values typically differ by {apart:.0%}."
        )


def check_temperatures(values: pd.Series) -> None:
    low, high = values.quantile([0.02, 0.98])
    if not any(least <= low and high <= most for least, most in _TEMPERATURES):
        raise Suspect(
            f"These are no temperatures: they run from {low:,.4g} to {high:,.4g}. Choose another "
            "column or file."
        )


def _odd_row(old: pd.Series, odd: pd.Series) -> Suspect:
    return Suspect(
        f"The row dated {odd.index[0]:%Y-%m-%d} has {odd.iloc[0]:,.6g}, where earlier values run "
        f"from {old.min():,.6g} to {old.max():,.6g}. Check it for a slip of the unit."
    )


def _check_zone(old: pd.Series, new: pd.Series) -> None:
    if (old.index.tz is None) != (new.index.tz is None):
        raise Suspect("The times of the new data differ from the old in having a time zone.")


def _check_frequency(old: pd.Series, new: pd.Series) -> None:
    before, after = frequency_of(old.index), frequency_of(new.index)
    if before and after and not 0.6 < before.per_year / after.per_year < 1.6:
        raise Suspect(f"The new data are {after}, and the series is {before}.")


def agree(old: pd.Series, new: pd.Series) -> bool:
    """Whether these are the same series, apart from a few revisions."""
    ratios = _ratios(old.dropna(), dated_like(new.dropna(), old.index))
    return len(ratios) > 0 and bool(np.isclose(ratios, 1, rtol=1e-9).mean() >= 0.5)


def _check_rows(old: pd.Series, series: pd.Series) -> None:
    """One slip of the keyboard, in a date or in a value."""
    days, known = (np.diff(each.index.to_numpy("M8[D]")).astype(int) for each in (series, old))
    for at in np.flatnonzero(days > max(_LONG_GAP, 2 * known.max(initial=0))):
        stray = series.index[at + 1 if 2 * at >= len(days) else at]
        if stray not in old.index:
            raise Suspect(
                f"The row dated {stray:%Y-%m-%d} lies {days[at]:,} days from its neighbour. "
                "Check it for a mistyped year."
            )
    size, usual = series[series != old.reindex(series.index)].abs(), old.abs()
    least = usual.min() / _FAR_SMALLER if (old > 0).all() else 0
    odd = size.index[(size > _OTHER_UNITS * usual.max()) | ((size > 0) & (size < least))]
    if len(odd) and usual.max() > 0:
        raise _odd_row(old, series[odd])


def _ratios(old: pd.Series, new: pd.Series) -> np.ndarray:
    if (old.index.tz is None) != (new.index.tz is None):
        return np.array([])
    shared = old.index[old != 0].intersection(new.index)
    return new[shared].to_numpy() / old[shared].to_numpy()


def _check_scale(old: pd.Series, new: pd.Series) -> None:
    ratios = _ratios(old, new)
    if len(ratios):
        wild = (np.abs(ratios) > _OTHER_UNITS) | (np.abs(ratios) < 1 / _OTHER_UNITS)
        if not 1 / _RESCALED < np.median(ratios) < _RESCALED:
            raise _rescaled(np.median(ratios))
        if wild.sum() > max(0.02 * len(ratios), 2):
            raise _rescaled(np.median(ratios[wild]))
    added, recent = new[new.index > old.index[-1]].abs(), old.iloc[-400:].abs()
    # One or two odd values are named by their rows.
    if len(added) > 2 and recent.max() > 0:
        too_large = added.median() > _OTHER_UNITS * recent.max()
        too_small = 0 < added.median() < recent.min() / _OTHER_UNITS
        if too_large or too_small:
            raise _rescaled(added.median() / (recent.median() or recent.max()))


def _rescaled(ratio: float) -> Suspect:
    return Suspect(f"The new data look rescaled: their values are {ratio:,.4g} times the old ones.")
