"""Dates written as plain numbers: 202001, 20200131, 2020.25, spreadsheet serials, Unix time."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from analytics.sources.files.date_parts import FIRST_YEAR, LAST_YEAR, Parts
from analytics.sources.files.dates import full_years, numbered, regularity
from analytics.sources.files.eras import TAIWAN, TAIWAN_NOTE

_SERIAL_OF_1970 = 25569


def numeric_dates(numbers: np.ndarray, likely: bool, spaced: bool = True) -> Parts | None:
    """The reading that makes evenly spaced dates of nearly all the numbers, if one does.

    Almost any rising count could be serials, so those are tried only in a `likely` column.
    A sample of rows is not `spaced` as they are, so any reading that is valid will do for it.
    """
    present = ~np.isnan(numbers)
    annual = (numbers >= FIRST_YEAR) & (numbers <= LAST_YEAR) & (numbers % 1 == 0)
    if likely and (months := _short_months(numbers)):
        return months
    steps = np.sign(np.diff(numbers[present]))
    # Dates run one way, but for a step back at the start of each series.
    in_order = min((steps < 0).sum(), (steps > 0).sum()) <= len(steps) / 5
    given = numbers[present]
    # Months such as 201701 come again for each series of a long table, in any order.
    months_again = (
        ((given // 100 >= FIRST_YEAR) & (given // 100 <= LAST_YEAR)).all()
        and np.isin(given % 100, range(1, 13)).all()
        and 2 < len(np.unique(given)) <= len(given) / 2
    )
    if not (present & ~annual).any() or not (likely or in_order or months_again or not spaced):
        return None
    best, best_score = None, 0.2
    for parts in _readings(numbers, float(np.median(numbers[present & ~annual])), likely):
        stamps = parts.stamps()[0]
        valid = ~np.isnat(stamps)
        if (valid | annual)[present].mean() < 0.9:
            continue
        parts.put("year", numbers, annual & ~valid)
        for name in set(parts.fields) - {"year"}:
            parts.put(name, np.nan, annual & ~valid)
        if (score := regularity(stamps) if spaced else 1) > best_score * 1.2:
            best, best_score = parts, score
    return best


def _short_months(numbers: np.ndarray) -> Parts | None:
    """1901 for January 2019. It takes two unbroken years to tell these from years or ids."""
    given = numbers[~np.isnan(numbers)]
    if not len(given) or given.max() >= 10**4 or not np.isin(given % 100, range(1, 13)).all():
        return None
    parts = _in_year(full_years(numbers // 100), numbers % 100, "month")
    parts.notes.append("Dates like 2001 are read as year and month: January 2020.")
    parts.guessed = True
    return parts if len(np.unique(given)) >= 24 and regularity(parts.stamps()[0]) > 0.9 else None


def _readings(numbers: np.ndarray, typical: float, likely: bool) -> Iterator[Parts]:
    if FIRST_YEAR <= typical <= LAST_YEAR + 1:
        year, fraction = np.floor(numbers), np.round(numbers % 1, 6)
        for scale in (10, 100):
            if np.nanmax(np.abs(fraction * scale - np.round(fraction * scale))) < 1e-3:
                yield _in_year(year, np.round(fraction * scale))
        if np.nanmax(np.abs(fraction * 12 - np.round(fraction * 12))) < 0.07:
            yield _in_year(year, np.round(fraction * 12) + 1, "month")
        return
    for scale in (10, 100):
        if FIRST_YEAR <= typical / scale <= LAST_YEAR and np.nanmax(numbers % 1) == 0:
            yield _in_year(numbers // scale, numbers % scale)
    if 10**4 < typical < 13 * 10**4:
        yield _in_year(numbers % 10**4, numbers // 10**4, "month")
    for digits in (0, 2, 4, 6):
        if FIRST_YEAR <= typical / 10 ** (4 + digits) <= LAST_YEAR:
            date, time = np.divmod(numbers, 10**digits)
            parts = _days(date // 10**4, date // 100 % 100, date % 100)
            if digits:
                time = time * 10 ** (6 - digits)
                seconds = time // 10**4 * 3600 + time // 100 % 100 * 60 + time % 100
                parts.fields["seconds"] = seconds
            yield parts
    if likely:
        yield from _without_century(numbers, typical)
    if 10**6 < typical < 32 * 10**6:
        first, second, year = numbers // 10**6, numbers // 10**4 % 100, numbers % 10**4
        yield _days(year, second, first)
        yield _days(year, first, second)
    if likely and 10_000 < typical < 80_000:
        serials = _instants(np.round((numbers - _SERIAL_OF_1970) * 1440) * 60)
        serials.notes.append("The dates are read as a spreadsheet's serial numbers.")
        yield serials
    for per_second in (1, 10**3, 10**6, 10**9):
        if likely and 10**8 < typical / per_second < 4 * 10**9:
            unix = _instants(numbers // per_second)
            unix.put("offset", 0, ~np.isnan(numbers))
            unix.notes.append("The dates are read as Unix time.")
            yield unix


def _without_century(numbers: np.ndarray, typical: float) -> Iterator[Parts]:
    """Taiwan's 10901 and 1090131, and 200131. Nothing tells them from ids, so they are guessed."""
    steps = np.diff(numbers[~np.isnan(numbers)])
    if 100 <= typical / 100 < 150:
        parts = _in_year(numbers // 100 + TAIWAN, numbers % 100, "month")
    elif 100 <= typical / 10**4 < 150:
        parts = _days(numbers // 10**4 + TAIWAN, numbers // 100 % 100, numbers % 100)
    elif 10**4 < typical < 10**6 and ((steps >= 0).all() or (steps <= 0).all()):
        # Only with the year first do the numbers run one way.
        parts = _days(full_years(numbers // 10**4), numbers // 100 % 100, numbers % 100)
    else:
        return
    taiwan = "day" not in parts.fields or typical > 10**6
    parts.notes.append(TAIWAN_NOTE if taiwan else "Dates like 200131 are read year first.")
    parts.guessed = True
    yield parts


def _in_year(year: np.ndarray, period: np.ndarray, unit: str | None = None) -> Parts:
    in_range = (year >= FIRST_YEAR) & (year <= LAST_YEAR)
    return Parts(len(year), {"year": year}).merged(
        numbered(np.where(in_range, period, np.nan), unit)
    )


def _days(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> Parts:
    return Parts(len(year), {"year": year, "month": month, "day": day})


def _instants(seconds: np.ndarray) -> Parts:
    known = np.abs(seconds) < 7e9
    dates = pd.DatetimeIndex(np.where(known, seconds, 0).astype("int64").view("M8[s]"))
    parts = _days(*(np.where(known, part, np.nan) for part in (dates.year, dates.month, dates.day)))
    parts.put("seconds", seconds % 86400, known)
    parts.guessed = True
    return parts
