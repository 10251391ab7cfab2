"""A column of cells, read as the parts of dates."""

import datetime as dt
import re
from collections import Counter

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from analytics.sources.files.cells import matches, shapes_of
from analytics.sources.files.date_parts import Parts
from analytics.sources.files.eras import common_years
from analytics.sources.files.languages import locales_of
from analytics.sources.files.spelling import LONGEST_DATE, Digits, form_of
from analytics.sources.files.words import COMMON
from analytics.sources.options import Ambiguous
from analytics.sources.wording import plain

# `span` is the months that a period covers; `split` marks a year such as 2019-20.
# `or_day` is a number that was read as the year but may be the day, as in 08 Jan.
FIELDS = ("year", "month", "day", "week", "weekday", "span", "split", "seconds", "offset", "or_day")
_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_MAX_SHAPES = 5000
_NAMED_DATE = r"(?:99?\W*)?[^\W\d]+\W*(?:99?\W+)?9999"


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
