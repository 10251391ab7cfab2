"""The settings of an adjustment, as they are written in an address."""

from collections.abc import Mapping
from typing import Any

from analytics.series.frequency import CYCLES

_PLAIN = ("method", "transform", "calendar", "outliers", "start", "end", "horizon", "moving_mean")
NAMES = (*_PLAIN, "cycles", "add", "drop", *(f"window_{cycle}" for cycle in CYCLES))


def from_query(query: Mapping[str, str]) -> dict[str, Any]:
    """Fields of `Spec`, which checks them. In a list, `none` stands for no item."""
    given = {name: query[name].strip() for name in NAMES if query.get(name, "").strip()}
    overrides: dict[str, Any] = {name: given[name] for name in _PLAIN if name in given}
    overrides |= {
        name: None for name in ("start", "end", "moving_mean") if given.get(name) == "auto"
    }
    if "cycles" in given:
        overrides["cycles"] = "auto" if given["cycles"] == "auto" else _items(given["cycles"])
    if windows := {c: given[f"window_{c}"] for c in CYCLES if f"window_{c}" in given}:
        overrides["windows"] = {cycle: size for cycle, size in windows.items() if size != "auto"}
    if "add" in given:
        pairs = (item.rpartition(":") for item in _items(given["add"]))
        overrides["add_outliers"] = [
            {"kind": kind.upper() or "AO", "date": date} for kind, _, date in pairs
        ]
    if "drop" in given:
        overrides["drop_outliers"] = _items(given["drop"])
    return overrides


def _items(text: str) -> list[str]:
    return [item.strip() for item in text.split(",") if item.strip() not in ("", "none")]
