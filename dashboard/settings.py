"""The settings of an adjustment, as they are written in an address or after a flag."""

from collections.abc import Mapping
from typing import Any

from analytics.adjustment.spec import Link, OutlierAt
from analytics.series.frequency import CYCLES

_PLAIN = ("method", "transform", "calendar", "outliers", "horizon")
_PLAIN_KINDS = ("closed", "stock", "force_totals", "year_to_date")
# For these, `auto` stands for no value.
_OPTIONAL = ("start", "end", "moving_mean", "quarter_label", "fortnight", "intermittent")
_LISTS = ("cycles", "add", "drop", "bounds", "combined", "links")
NAMES = (*_PLAIN, *_PLAIN_KINDS, *_OPTIONAL, *_LISTS, *(f"window_{cycle}" for cycle in CYCLES))


def from_query(query: Mapping[str, str]) -> dict[str, Any]:
    """Fields of `Spec`, which checks them. In a list, `none` stands for no item."""
    given = {name: query[name].strip() for name in NAMES if query.get(name, "").strip()}
    overrides: dict[str, Any] = {n: given[n] for n in (*_PLAIN, *_PLAIN_KINDS) if n in given}
    overrides |= {n: None if given[n] == "auto" else given[n] for n in _OPTIONAL if n in given}
    if "cycles" in given:
        overrides["cycles"] = "auto" if given["cycles"] == "auto" else _items(given["cycles"])
    if windows := {c: given[f"window_{c}"] for c in CYCLES if f"window_{c}" in given}:
        overrides["windows"] = {cycle: size for cycle, size in windows.items() if size != "auto"}
    if "add" in given:
        overrides["add_outliers"] = [_outlier(item) for item in _items(given["add"])]
    if "drop" in given:
        overrides["drop_outliers"] = _items(given["drop"])
    if "bounds" in given:
        overrides["bounds"] = _items(given["bounds"].replace(" to ", ",")) or None
    if "combined" in given:
        overrides["combined"] = _items(given["combined"])
    if "links" in given:
        pairs = (item.partition(":") for item in _items(given["links"]))
        overrides["links"] = [{"date": date, "factor": factor or None} for date, _, factor in pairs]
    return overrides


def outlier_text(outlier: OutlierAt) -> str:
    return f"{outlier.kind}:{outlier.date}" + (f"/{outlier.end}" if outlier.end else "")


def link_text(link: Link) -> str:
    return f"{link.date}:{link.factor}" if link.factor else str(link.date)


def _outlier(text: str) -> dict[str, str | None]:
    kind, _, dates = text.rpartition(":")
    date, _, end = dates.partition("/")
    return {"kind": kind.upper() or "AO", "date": date, "end": end or None}


def _items(text: str) -> list[str]:
    return [item.strip() for item in text.split(",") if item.strip() not in ("", "none", "auto")]
