"""A column of cells as dates.

Dates travel as `Parts` until all columns that hold a piece of them have been merged.
"""

import datetime as dt
import re
from collections import Counter
from dataclasses import dataclass, field, replace
from enum import IntEnum

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from analytics.errors import DeseasonError, hint
from analytics.sources.files.cells import matches, shapes_of
from analytics.sources.files.eras import common_years
from analytics.sources.files.languages import locales_of
from analytics.sources.files.spelling import LONGEST_DATE, Digits, form_of
from analytics.sources.files.words import COMMON
from analytics.sources.options import Ambiguous
from analytics.sources.wording import plain

FIRST_YEAR, LAST_YEAR = 1600, 2200
# `span` is the months that a period covers; `split` marks a year such as 2019-20.
# `or_day` is a number that was read as the year but may be the day, as in 08 Jan.
FIELDS = ("year", "month", "day", "week", "weekday", "span", "split", "seconds", "offset", "or_day")
_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_MAX_SHAPES = 5000
_MONDAY, _SUNDAY = 0, 6
_NAMED_DATE = r"(?:99?\W*)?[^\W\d]+\W*(?:99?\W+)?9999"


class Grain(IntEnum):
    """How finely a date is spelled."""

    NONE = 0
    YEAR = 1
    SEVERAL_MONTHS = 2
    QUARTER = 3
    MONTH = 4
    WEEK = 5
    DAY = 6


@dataclass
class Parts:
    """Fields of dates, one float array each, NaN where a row does not have the field.

    `guessed` dates were plain numbers that may as well be ids. `order` is that of day, month
    and year, where the cells needed one.
    """

    size: int
    fields: dict[str, np.ndarray] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    doubt: DeseasonError | None = None
    guessed: bool = False
    order: str | None = None
    _stamps: tuple[np.ndarray, np.ndarray] | None = field(default=None, init=False)

    def __getitem__(self, name: str) -> np.ndarray:
        return self.fields[name] if name in self.fields else np.full(self.size, np.nan)

    def has(self, name: str) -> np.ndarray:
        return ~np.isnan(self[name]) if name in self.fields else np.zeros(self.size, dtype=bool)

    def put(self, name: str, values: np.ndarray | float, where: np.ndarray) -> None:
        if where.any():
            self.fields[name] = np.where(where, values, self[name])
            self._stamps = None

    def copy(self) -> "Parts":
        twin = replace(self, fields=dict(self.fields))
        twin._stamps = self._stamps
        return twin

    def take(self, rows: np.ndarray) -> "Parts":
        taken = {name: values[rows] for name, values in self.fields.items()}
        return replace(self, size=len(rows), fields=taken)

    def merged(self, finer: "Parts") -> "Parts":
        both = replace(self, fields=dict(self.fields), notes=self.notes + finer.notes)
        both.doubt = self.doubt or finer.doubt
        for name, values in finer.fields.items():
            both.put(name, values, ~np.isnan(values))
        return both

    def spelled(self) -> np.ndarray:
        """The rows that hold any part of a date."""
        return np.any([self.has(name) for name in ("year", "month", "week", "span", "seconds")], 0)

    def stamps(self) -> tuple[np.ndarray, np.ndarray]:
        """The start of each period on the clock of the file, NaT if invalid, and its Grain."""
        if self._stamps is None:
            self._stamps = self._stamped()
        return self._stamps

    def _stamped(self) -> tuple[np.ndarray, np.ndarray]:
        year, span = self["year"], self["span"]
        month, day = np.nan_to_num(self["month"], nan=1), np.nan_to_num(self["day"], nan=1)
        valid = (year >= FIRST_YEAR) & (year <= LAST_YEAR) & (month >= 1) & (month <= 12)
        months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype("int64").view("M8[M]")
        days = months.astype("M8[D]") + (day - 1).astype("int64")
        valid &= (days >= months) & (days < months + 1)
        grain = np.where(self.has("month"), Grain.MONTH, Grain.YEAR).astype(np.int8)
        grain[span > 1] = Grain.SEVERAL_MONTHS
        grain[span == 12] = Grain.YEAR
        grain[(span == 3) & (month % 3 == 1)] = Grain.QUARTER
        if (weekly := self.has("week") & ~self.has("day")).any():
            january = months.astype("M8[Y]")
            starts, within = _week_starts(january, self["week"], _MONDAY)
            counted = weekly & valid & (self["week"] <= 53)
            if not within[counted].all():
                # Epidemiological weeks have their week 53 in other years than those of ISO.
                sundays, fitting = _week_starts(january, self["week"], _SUNDAY)
                if fitting[counted].all() and not self.has("weekday").any():
                    starts, within = sundays, fitting
            valid &= ~weekly | within
            days = np.where(weekly, starts + np.nan_to_num(self["weekday"] - 1).astype(int), days)
            grain[weekly] = Grain.WEEK
        grain[self.has("day")] = Grain.DAY
        seconds = np.nan_to_num(self["seconds"])
        # Numbered hours run to 25 on the day that the clocks go back.
        valid &= ((seconds <= 86400) | self.has("counted")) & (
            self.has("day") | ~self.has("seconds")
        )
        stamps = days.astype("M8[s]") + seconds.astype("int64")
        stamps[~valid], grain[~valid] = np.datetime64("NaT"), Grain.NONE
        return stamps, grain


def _week_starts(years: np.ndarray, weeks: np.ndarray, weekday: int) -> tuple[np.ndarray, ...]:
    """Where week 1 holds 4 January: the first day of each week, and whether its year has it."""
    fourth = years.astype("M8[D]") + 3
    first = fourth - (fourth.view("int64") + 3 - weekday) % 7
    starts = first + 7 * np.nan_to_num(weeks - 1).astype("int64")
    return starts, (starts + 3).astype("M8[Y]") == years


def distinct(values: np.ndarray) -> np.ndarray:
    """Like np.unique, but fast on dates, which come in sorted runs."""
    values = np.sort(values, kind="stable")
    return values[np.r_[True, values[1:] != values[:-1]][: len(values)]]


def regularity(stamps: np.ndarray) -> float:
    """The share of an evenly spaced grid that these dates fill, from 0 to 1."""
    seconds = distinct(stamps[~np.isnat(stamps)].view("int64"))
    if len(seconds) < 2:
        return 0.0
    steps = np.diff(seconds)
    return float(np.quantile(steps, 0.25, method="lower") / steps.mean())


def without_prefix(text: pa.Array) -> pa.Array:
    """The cells without a word that most of them open with, as in INDX042012 or X2020.01."""
    sample = text[:: len(text) // 300 + 1]
    sample = sample.filter(pc.not_equal(sample, ""))
    worded = sample.filter(matches(sample, r"^\D+\d{4}.")).to_pylist()
    openings = Counter(
        m[0] for cell in worded if (m := re.match(r"[^\W\d]+[ .:_-]?(?=\d{4}.)", cell))
    )
    for opening, count in openings.most_common(1):
        word = plain(opening).strip(" .:_-")
        if count > len(sample) / 2 and (len(word) == 1 or not _is_date_word(word)):
            return pc.replace_substring_regex(text, "^" + opening.replace(".", r"\."), "")
    return text


def _is_date_word(word: str) -> bool:
    return word in COMMON or bool(locales_of([word]))


def parse_dates(text: pa.Array, order: str | None = None, named: bool = True) -> Parts:
    """The parts of the dates in these cells. `order` says whether day or month comes first.

    Names of months and quarters are looked up only if `named`, as languages are slow to load.
    """
    parts = _fields(text, named)
    common_years(parts.fields, parts.notes)
    _numbered_periods(parts)
    _clock(parts)
    if parts.has("short").any():
        months, short = parts["month"][parts.has("short")], parts["short"][parts.has("short")]
        days_of_a_month = (np.diff(months) == 0) & np.isin(np.abs(np.diff(short)), (1, 7))
        if len(months) > 3 and (months == short).all():
            pass  # The month's own number, as in 03-March.
        elif parts.has("day").any() or days_of_a_month.sum() <= len(months) / 2:
            parts.put("year", full_years(parts["short"]), parts.has("short"))
            parts.put("or_day", parts["short"], ~parts.has("day") & ~parts.has("span"))
        else:
            parts.put("day", parts["short"], parts.has("short"))
    if parts.has("a").any():
        parts = _ordered(parts, text, order)
    parts.fields = {name: parts.fields[name] for name in FIELDS if name in parts.fields}
    return parts


def _fields(text: pa.Array, named: bool) -> Parts:
    parts = Parts(len(text))
    if not len(text):
        return parts
    shapes, shape_ids = shapes_of(text)
    _, offsets, data = text.buffers()
    starts = np.frombuffer(offsets, dtype=np.int32)[text.offset :]
    digits = np.frombuffer(data or b"", dtype=np.uint8)
    counts = np.bincount(shape_ids)
    by_shape = np.split(np.argsort(shape_ids, kind="stable"), np.cumsum(counts))
    listed = shapes[:_MAX_SHAPES].to_pylist()
    locales = locales_of(_with_names(listed, counts)) if named else ()
    for shape, rows in zip(listed, by_shape, strict=False):
        first = starts[rows]
        for name, source in (form_of(shape, locales) or {}).items():
            if name not in parts.fields:
                parts.fields[name] = np.full(len(text), np.nan)
            if isinstance(source, Digits):
                number = np.zeros(len(rows), dtype=np.int32)
                for place in range(source.start, source.start + source.length):
                    number = number * 10 + (digits[first + place] - ord("0"))
                parts.fields[name][rows] = number
            else:
                parts.fields[name][rows] = source
    return parts


def _with_names(shapes: list[str], counts: np.ndarray) -> list[str]:
    """The shapes that may be dates with names. A title and a header are not worth a look."""
    filled = {shape: count for shape, count in zip(shapes, counts, strict=False) if shape}
    worded = [s for s in filled if _may_be_named(s) and not form_of(s, ())]
    many = sum(filled[shape] for shape in worded) > max(sum(filled.values()) / 10, len(filled) > 1)
    return worded if many or any(re.fullmatch(_NAMED_DATE, shape) for shape in worded) else []


def _may_be_named(shape: str) -> bool:
    """A whole date has up to six words, as in Monday the 5th of May 2020, and a month three."""
    words = sum(bool(re.search(r"[^\W\d_]", piece)) for piece in shape[:LONGEST_DATE].split())
    return 0 < words <= (6 if "99" in shape else 3) and not shape.endswith(":")


def numbered(numbers: np.ndarray, unit: str | None = None) -> Parts:
    """Numbers of periods within the year. Without a `unit`, the highest of them shows it."""
    parts, present = Parts(len(numbers)), ~np.isnan(numbers)
    if unit is None and present.any():
        highest = numbers[present].max()
        if (numbers[present] > 13).mean() > 0.3:
            unit = "week"
        elif highest <= 4 and present.sum() > highest:
            unit = "quarter" if highest == 4 else "half" if highest == 2 else "month"
    if unit in ("quarter", "half"):
        span = 3 if unit == "quarter" else 6
        parts.put("span", span, present)
        # One past the last is the average of the year.
        parts.put("span", 12, numbers == 12 // span + 1)
        parts.put("month", (numbers - 1) * span + 1, present & (numbers != 12 // span + 1))
    elif unit == "week":
        parts.put("week", numbers, present)
    else:
        parts.put("span", 12, numbers == 13)
        parts.put("month", numbers, present & (numbers != 13))
    return parts


def _numbered_periods(parts: Parts) -> None:
    sub, year = parts["sub"], parts["year"]
    if parts.has("sub").any():
        follows = (sub == (year + 1) % 100)[parts.has("sub")]
        if follows.all() and (np.nanmax(sub) > 12 or np.nanmin(sub) < np.nanmax(sub)):
            parts.put("split", 1, parts.has("sub"))
            del parts.fields["sub"]
    parts.put("split", 1, parts["next_year"] == year + 1)
    parts.put("year", np.nan, parts.has("next_year") & ~parts.has("split"))
    parts.put("span", 12, (parts["month"] == 13) & ~parts.has("day"))
    parts.put("month", np.nan, parts["span"] == 12)
    parts.put("span", (parts["last"] - parts["month"]) % 12 + 1, parts.has("last"))
    parts.put("quarter", (parts["in_quarter"] + 2) // 3, parts.has("in_quarter"))
    highest = np.nanmax(parts["loose"]) if parts.has("loose").any() else 0
    loose = "half" if highest < 4 else "quarter" if highest == 4 else "week"
    units = {"sub": None, "roman": _roman_unit(parts), "quarter": "quarter", "loose": loose}
    for name, unit in units.items():
        if name in parts.fields:
            parts.fields = parts.merged(numbered(parts[name], unit)).fields


def to_date(parts: Parts, rows: np.ndarray) -> None:
    """Where these rows are Jan-Feb, Jan-Mar and so on, dates each by its last month."""
    rows = rows & parts.has("year") & parts.has("month") & ~parts.has("day")
    month, span = parts["month"], np.nan_to_num(parts["span"], nan=1)
    within = rows & (span < 12)
    if len(np.unique(span[within & (span > 1)])) < 2:
        return
    opening = month == np.median(month[within])
    # Beside a full set of single months or quarters, the sums are only their totals.
    if opening[within].mean() < 0.75:
        return
    last = month + span - 1
    if not opening[rows].all() or (rows & (last > 12) & ~parts.has("split")).any():
        parts.doubt = DeseasonError(
            "The rows are sums over the year to date, as Jan-Feb and Jan-Mar are, but some start "
            "in another month or end in another year. Keep only the sums, and name each by its "
            "last month, such as 2020-03."
        )
        return
    parts.put("month", (last - 1) % 12 + 1, rows)
    parts.put("span", np.nan, rows)
    parts.notes = [
        *parts.notes,
        "The rows are sums over the year to date, and each is read under its last month. To "
        "adjust them, declare them as such in the settings." + hint("year_to_date=True"),
    ]


def turn_of_the_year(parts: Parts) -> None:
    """A week of 2020 may end on `02 Jan`, which is in 2021, or begin on `30 Dec` of 2019."""
    stamps = parts.stamps()[0]
    days = pd.DatetimeIndex(pd.unique(stamps[parts.has("day") & ~np.isnat(stamps)]))
    rising = np.diff(days.to_numpy()) > np.timedelta64(0, "s")
    if not len(rising) or 0.1 < rising.mean() < 0.9:
        return
    days = days if rising.mean() > 0.5 else days[::-1]
    year = np.r_[0, days.year, LAST_YEAR]
    for i in np.flatnonzero((np.diff(days.year) == 0) & (np.diff(days.month) == -11)).tolist():
        if days[i + 1].day < 7 and year[i + 3] > year[i + 2]:
            parts.put("year", year[i + 2] + 1, stamps == days[i + 1].to_datetime64())
        elif days[i].day > 25 and year[i] < year[i + 1]:
            parts.put("year", year[i + 1] - 1, stamps == days[i].to_datetime64())
        else:
            parts.doubt = DeseasonError(
                f"January follows December within the year {year[i + 1]}, so the calendar year of "
                "each day is ambiguous. Write the dates in full, like 2020-01-31."
            )


def _roman_unit(parts: Parts) -> str | None:
    numerals = parts["roman"][parts.has("roman")] if "roman" in parts.fields else np.empty(0)
    # A header may be a V or an X too, but I to V has one in five.
    if (numerals > 4).sum() >= len(numerals) / 6:
        return "month"
    if numerals.max() == 2 < len(numerals):
        return "half"
    parts.notes.append("The periods I to IV are read as quarters.")
    return "quarter"


def _clock(parts: Parts) -> None:
    if "hour" not in parts.fields:
        return
    hour = np.where(parts.has("half"), parts["hour"] % 12 + 12 * parts["half"], parts["hour"])
    minute, second = np.nan_to_num(parts["minute"]), np.nan_to_num(parts["second"])
    parts.fields["seconds"] = hour * 3600 + minute * 60 + second
    parts.put("year", 0, minute >= 60)
    parts.put("offset", parts["zone"] * 3600, parts.has("zone"))
    if "offset_sign" in parts.fields:
        offset = parts["offset_hour"] * 3600 + np.nan_to_num(parts["offset_minute"]) * 60
        # What changes with every row is the end of an interval such as 13:00-14:00.
        if len(pd.unique(offset)) <= 6:
            parts.put("offset", offset * parts["offset_sign"], parts.has("offset_sign"))


def full_years(short: np.ndarray) -> np.ndarray:
    """Two-digit years as one unbroken run, which ends no more than ten years from now."""
    years = np.unique(short[~np.isnan(short)])
    last = years[np.diff(years, append=years[0] + 100).argmax()]
    limit = dt.date.today().year + 10
    end = limit - (limit - last) % 100
    return end - (last - short) % 100


def _is_sorted(stamps: np.ndarray) -> bool:
    steps = np.diff(stamps[~np.isnat(stamps)].view("int64"))
    return bool((steps >= 0).all() or (steps <= 0).all())


def _ordered(parts: Parts, text: pa.Array, order: str | None) -> Parts:
    """Day, month and year in the one order that makes a calendar of the column."""
    rows, short = parts.has("a"), parts.has("c")
    readings: dict[str, Parts] = {}
    for name in [order] if order else _ORDERS:
        if name == "ymd" and not short.any():
            continue
        reading = Parts(parts.size, dict(parts.fields), list(parts.notes), order=name)
        a, b, c = parts["a"], parts["b"], parts["c"]
        day, month, year = {"dmy": (a, b, c), "mdy": (b, a, c), "ymd": (c, b, a)}[name]
        reading.put("day", day, rows)
        reading.put("month", month, rows)
        if short.any():
            reading.put("year", full_years(np.where(short, year, np.nan)), short)
        readings[name] = reading
    if len(readings) <= 1:
        return next(iter(readings.values()), parts)
    stamps = {name: reading.stamps()[0][rows] for name, reading in readings.items()}
    valid = {name: int((~np.isnat(stamps[name])).sum()) for name in readings}
    possible = [name for name in readings if valid[name] == max(valid.values())]
    even = {name: regularity(stamps[name]) for name in possible}
    best, *others = sorted(possible, key=lambda name: -even[name])
    others = [name for name in others if (stamps[name] != stamps[best]).any()]
    if not others:
        return readings[best]
    first = int(np.flatnonzero(rows)[(stamps[best] != stamps[others[0]]).argmax()])
    example = text[first].as_py()
    rivals = [name for name in others if even[name] > even[best] / 3 or even[best] < 0.5]
    in_order = [name for name in (best, *rivals) if _is_sorted(stamps[name])]
    if rivals and len(in_order) == 1 and even[in_order[0]] >= 0.5:
        best, rivals = in_order[0], []
    if not rivals:
        reason = "only that spaces the dates evenly"
    elif parts.has("dotted").any() and {best, *rivals} == {"dmy", "mdy"}:
        best, reason = "dmy", "dates with dots are written so"
    else:
        ways = " or ".join(_ORDERS[name] for name in (best, *rivals))
        cause = f"The date {example} is ambiguous: it may be {ways}."
        readings[best].doubt = Ambiguous(cause, "date_order", best, *rivals)
        return readings[best]
    readings[best].notes.append(f"Dates like {example} are read {_ORDERS[best]}, as {reason}.")
    return readings[best]
