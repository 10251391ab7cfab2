"""The program's dates, such as 2020.mar and 2020.3, as counts of periods since the year 0."""

import datetime as dt
import re

from analytics.errors import DeseasonError

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
# What a table's index can hold.
_YEARS = range(1700, 2200)


def count_of(text: str, period: int) -> int:
    match = re.fullmatch(r"(\d{4}|\d\d)\.(\d\d?|[a-z]{3})", text.lower(), re.ASCII)
    year, part = (int(match[1]), match[2]) if match else (0, "")
    within = int(part) if part.isdigit() else 0
    if part in _MONTHS and period == 12:
        within = _MONTHS.index(part) + 1
    if match and year < 100:
        # As the program reads two digits.
        year += 2000 if year <= 45 else 1900
    if year not in _YEARS or not 1 <= within <= period:
        raise DeseasonError(
            f"{text[:30]!r} is no date of a series with {period} periods a year. Write the year "
            "and the period, such as 2020.3."
        )
    return year * period + within - 1


def text_of(count: int, period: int) -> str:
    return f"{count // period}.{count % period + 1}"


def first_day(count: int, period: int) -> dt.date:
    if count // period not in _YEARS:
        raise DeseasonError(f"The data run to the year {count // period}. Check their start.")
    return dt.date(count // period, count % period * 12 // period + 1, 1)


def count_at(date: dt.date, period: int) -> int:
    return date.year * period + (date.month - 1) * period // 12
