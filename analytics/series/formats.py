"""Numbers, dates and lists, written the same way on every page."""

import datetime as dt
import math
import re
from collections.abc import Iterable
from contextlib import suppress

import pandas as pd

from analytics.errors import DeseasonError
from analytics.series.frequency import Frequency

MISSING = "–"
CYCLE_NAMES = {
    "day": "Hour of the day",
    "week": "Day of the week",
    "month": "Day of the month",
    "year": "Time of year",
}
OUTLIER_KINDS = {
    "AO": "One-off value",
    "LS": "Level shift",
    "TC": "Fading change",
    "WO": "Swap with the next period",
    "SO": "Break in the season",
    "RP": "Ramp",
}
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def decimals_for(size: float) -> int:
    """Enough decimals for four significant digits in a value of this size."""
    if not size or not math.isfinite(size):
        return 0
    return min(max(3 - math.floor(math.log10(abs(size))), 0), 12)


def number(value: float | None, decimals: int | None = None, signed: bool = False) -> str:
    if value is None or pd.isna(value) or math.isinf(value):
        return MISSING
    if decimals is None and value and not 1e-6 <= abs(value) < 1e15:
        text = f"{abs(value):.3e}"
    else:
        text = f"{abs(value):,.{decimals_for(value) if decimals is None else decimals}f}"
    if not text.strip("0.,"):
        return text
    return ("−" if value < 0 else "+" if signed else "") + text


def percent(value: float | None, decimals: int = 1, signed: bool = False) -> str:
    """Of a value that is already in percent."""
    text = number(value, decimals, signed)
    return text if text == MISSING else f"{text}%"


def effect(size: float, transform: str, signed: bool = True) -> str:
    """The size of a calendar effect or outlier, which under logs is in percent."""
    if transform != "log":
        return number(size, signed=signed)
    return percent(size, 2 if abs(size) < 0.1 else 1, signed)


def day(date: pd.Timestamp, short: bool = False) -> str:
    return f"{date.day} {date:%b %Y}" if short else f"{date.day} {date:%B %Y}"


def when(time: pd.Timestamp) -> str:
    return f"{day(time, short=True)}, {time:%H:%M} UTC"


def period(date: pd.Timestamp, frequency: Frequency, short: bool = False) -> str:
    """Such as "31 December 2014, 23:00", "August 2026" or "Q2 2016"."""
    if frequency is Frequency.QUARTERLY and date.month % 3 != 1 and date.day == 1:
        return f"{date:%b %Y}" if short else f"the quarter dated {date:%B %Y}"
    if frequency is Frequency.QUARTERLY:
        return f"Q{date.quarter} {date.year}"
    if frequency is Frequency.MONTHLY:
        return f"{date:%b %Y}" if short else f"{date:%B %Y}"
    return day(date, short) + (f", {date:%H:%M}" if frequency is Frequency.HOURLY else "")


def listing(names: Iterable[str]) -> str:
    """Such as "Easter, Whitsun and Christmas"."""
    *first, last = list(names) or [""]
    return f"{', '.join(first)} and {last}" if first else last


def count(how_many: int, noun: str, plural: str | None = None) -> str:
    return f"{how_many:,} {noun if how_many == 1 else plural or noun + 's'}"


def printable(text: str) -> str:
    """Control characters would steer a terminal or a mail program, and some turn text around."""
    return _CONTROL.sub(" ", text)


def typed_number(text: str) -> float:
    """A number as people type it: with a decimal point or comma, and perhaps a percent sign."""
    bare = re.sub(r"[\s%']", "", text).replace("−", "-")
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", bare):
        raise DeseasonError(
            f"{text!r} can be read in two ways. Write {bare.replace(',', '')} or "
            f"{bare.replace(',', '.')}."
        )
    # Of two marks the last is the decimal one, and one that comes twice groups thousands.
    if bare.count(",") > 1 or bare.find(".") > bare.find(","):
        bare = bare.replace(",", "") if re.fullmatch(r"[-+]?\d+(,\d{3})*(\.\d*)?", bare) else bare
    elif re.fullmatch(r"[-+]?\d+(\.\d{3})+,\d*", bare):
        bare = bare.replace(".", "")
    with suppress(ValueError):
        if math.isfinite(value := float(bare.replace(",", "."))):
            return value
    raise DeseasonError(f"{text[:40]!r} is no number. Give one such as 2.5.")


def span(first: dt.date, last: dt.date) -> str:
    """Such as 18 to 22 July 2022."""
    start, end = (day(pd.Timestamp(each)).split() for each in (first, last))
    while start and start[-1] == end[len(start) - 1]:
        start.pop()
    return " ".join([*start, "to", *end] if start else end)
