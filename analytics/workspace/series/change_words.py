"""Changes to settings and definitions, as a person would say them."""

import datetime as dt
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from analytics.adjustment.spec import OutlierAt
from analytics.series import formats

# A longer list, such as of school holidays, would bury the rest of a change.
_LISTED = 8
# A one-off event goes on across a weekend, or from one week to the next.
_DAYS_APART = 7
_THINGS = (
    "add_outliers",
    "events",
    "crisis_windows",
    "regressors",
    "weather",
    "rules",
    "drop_rules",
    "holiday_changes",
)
_NAMES = {
    "aggregation": "Over a period, take",
    "price_index": "A price index",
    "inflation": "Items",
}
_NAMES |= {"x13": "X-13 spec file"}
_NAMES |= {"drop_outliers": "Never an outlier", "route": "Published route"}


def differences(old: Mapping[str, Any], new: Mapping[str, Any]) -> dict[str, str]:
    """Between two tables of plain values: for each name in words, what became of it."""
    names = [name for name in {**old, **new} if old.get(name) != new.get(name)]
    found = {
        _NAMES.get(name, name.replace("_", " ").capitalize()): (
            f"{_written(old.get(name))} → {_written(new.get(name))}"
        )
        for name in names
        if name != "contents"
    }
    for name, digest in old.get("contents", {}).items():
        if (now := new.get("contents", {}).get(name)) != digest and (now or len(names) == 1):
            found[f"The file {name}"] = "changed" if now else "cannot be read, so put it back"
    return found


def in_words(changes: Mapping[str, str]) -> str:
    return ". ".join(f"{name}: {change}" for name, change in changes.items())


def sentences(old: Mapping[str, Any], new: Mapping[str, Any], titles: Mapping[str, str]) -> str:
    """Between two tables of settings. `titles` are those of the indicators that they name."""
    was, now = (dict(_things(table, titles)) for table in (old, new))
    said = [f"Removed {words}" for key, words in was.items() if key not in now]
    said += [
        f"{'Changed' if key in was else 'Added'} {words}"
        for key, words in now.items()
        if was.get(key) != words
    ]
    if old["events"] != new["events"] and not any(was.get(k) != now.get(k) for k in was | now):
        said.append("Changed the dates of an event")
    rest = ({n: v for n, v in table.items() if n not in _THINGS} for table in (old, new))
    return ". ".join(filter(None, [*said, in_words(differences(*rest))]))


def _things(table: Mapping[str, Any], titles: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    for run in runs(OutlierAt(**each) for each in table["add_outliers"]):
        kind = formats.OUTLIER_KINDS[run[0].kind].lower()
        kind = "strike or other one-off" if run[0].kind == "AO" else kind
        words = f"a {kind}, {formats.span(run[0].date, run[-1].end or run[-1].date)}"
        yield words, words
    for event in table["events"]:
        days = sorted([*event["dates"], *(day for span in event.get("spans", ()) for day in span)])
        ends = map(dt.date.fromisoformat, (days[0], days[-1]))
        yield f"event {event['name']}", f"the days of {event['name']}, {formats.span(*ends)}"
    for name, what in (("rules", "the rule"), ("drop_rules", "a ban on the rule")):
        yield from ((f"{name} {rule}", f"{what} “{rule}”") for rule in table.get(name, ()))
    for each in table.get("holiday_changes", ()):
        which = f"{each.get('name') or 'the holiday'} on {each['date']}"
        words = (
            f"a move of {which} to {each['to']}" if each.get("to") else f"a cancellation of {which}"
        )
        yield f"holiday {which}", words
    yield from ((f"crisis {window}", f"a crisis, {window}") for window in table["crisis_windows"])
    for id in table["regressors"]:
        yield f"regressor {id}", f"the regressor {titles.get(id, id)}"
    for id, weight in table["weather"].items():
        share = f", with the weight {weight:g}" * (len(table["weather"]) > 1)
        yield f"weather {id}", f"the temperatures {titles.get(id, id)}{share}"


def runs(outliers: Iterable[OutlierAt], apart: float = _DAYS_APART) -> list[list[OutlierAt]]:
    """One-off values that follow each other within `apart` days are one event."""
    found: list[list[OutlierAt]] = []
    for each in sorted(outliers, key=lambda outlier: outlier.date):
        last = found[-1][-1] if found else None
        if last and last.kind == each.kind == "AO" and (each.date - last.date).days <= apart:
            found[-1].append(each)
        else:
            found.append([each])
    return found


def _written(value: Any) -> str:
    if isinstance(value, dict):
        given = {name: item for name, item in value.items() if item not in (None, [])}
        return _some([f"{name} {_written(item)}" for name, item in given.items()], ", ")
    if isinstance(value, list | tuple):
        return _some([*map(_written, value)], "; ")
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "the default" if value is None else str(value) or "none"


def _some(items: list[str], between: str) -> str:
    more = [f"and {len(items) - _LISTED} before"] * (len(items) > _LISTED)
    return between.join([*items[-_LISTED:], *more]) or "none"
