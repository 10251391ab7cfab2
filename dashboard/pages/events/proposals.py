"""The change that the address proposes, and the things that can be removed."""

import datetime as dt
import hashlib
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePath

import pandas as pd

from analytics.errors import DeseasonError
from analytics.series import formats
from analytics.sources.day_lists import read_days
from analytics.workspace.editing import date_rules, events, uploads
from analytics.workspace.editing.events import Proposal
from analytics.workspace.series import regressors, saved_settings
from dashboard.view import View

KINDS = {
    "once": "A strike or other one-off",
    "days": "School holidays or other days",
    "rule": "Days that follow a rule",
    "holiday": "A moved holiday",
    "crisis": "A crisis",
    "regressor": "A regressor",
}
_BETWEEN_WHOLE_DATES = r"[\r\n]|(?:(?<=\d{4})|(?<=\d{4}-\d\d-\d\d)) +to +"
_RULES = {"entered": "Rule", "found": "Rule found in the data", "dropped": "Rule not sought"}


@dataclass(frozen=True)
class Known:
    """One line of the list, with the settings that it stands for.

    One that can be edited has the `form` for that, and its `spans`.
    """

    kind: str
    name: str
    dates: str
    items: list[object]
    id: str = ""
    form: str = ""
    spans: Sequence[tuple[dt.date, dt.date | None]] = ()

    @property
    def token(self) -> str:
        """Names it in an address, wherever it stands in the list."""
        return hashlib.sha256(repr(self.items).encode()).hexdigest()[:10]

    @property
    def as_typed(self) -> str:
        ends = (dict.fromkeys(filter(None, span)) for span in self.spans)
        return "\n".join(" to ".join(map(str, each)) for each in ends)


def known(view: View) -> list[Known]:
    settings, found = saved_settings.settings_of(view.workspace, view.entry), []
    for event in settings.spec.events:
        days = sorted(event.days)
        dates = f"{formats.count(len(days), 'day')}, {formats.span(days[0], days[-1])}"
        spans = sorted([*event.spans, *((day, day) for day in event.dates)])
        found.append(Known("Days taken out", event.name, dates, [event], "", "days", spans))
    for rule in date_rules.listed(view.workspace, view.entry):
        found.append(
            Known(_RULES[rule.standing], "", rule.words[0].upper() + rule.words[1:], [rule])
        )
    for run in events.runs_of(settings, view.frequency()):
        kind, ends = formats.OUTLIER_KINDS[run[0].kind], (run[0].date, run[-1].end or run[-1].date)
        form = "once" * (run[0].kind == "AO")
        found.append(Known("Event left in", kind, formats.span(*ends), [*run], "", form, [ends]))
    for change in settings.spec.holiday_changes:
        both = [(day, day) for day in (change.date, change.to) if day]
        kind = "Holiday moved" if change.to else "Holiday cancelled"
        dates = " to ".join(formats.span(*each) for each in both)
        found.append(Known(kind, change.name, dates, [change], "", "holiday", both))
    for each in settings.crises:
        window = [(each.start, each.end)]
        found.append(Known("Crisis", "", f"F{str(each)[1:]}", [each], "", "crisis", window))
    for id in settings.regressors:
        try:
            other = regressors.series_named(view.workspace, id)
            found.append(Known("Regressor", other.title, "", [id], other.id))
        except DeseasonError:
            found.append(Known("Regressor", id, "No such series", [id]))
    return found


def chosen(view: View, name: str) -> Known | None:
    """The line that the address names under `remove` or `edit`."""
    if not (token := view.query.get(name)):
        return None
    if found := next((each for each in known(view) if each.token == token), None):
        return found
    raise DeseasonError("That has been changed or removed since. Choose again from the list.")


def proposal(view: View) -> Proposal | None:
    workspace, entry, kind = view.workspace, view.entry, view.option("kind", KINDS)
    if removed := chosen(view, "remove"):
        if isinstance(rule := removed.items[0], date_rules.Listed):
            return date_rules.removed(workspace, entry, rule)
        return events.without(workspace, entry, removed.items)
    instead = edited.items if (edited := chosen(view, "edit")) else []
    if kind == "regressor" and (id := view.query.get("indicator")):
        return events.regressor(workspace, entry, view.lookup(id))
    if kind == "rule":
        text = view.query.get("rule")
        return date_rules.entered(workspace, entry, text) if text else None
    if kind == "days" and (text := offered(view)):
        spans = read_days(text)
        return events.recurring(workspace, entry, f"Event near {spans[-1][0]:%B}", spans)
    if not view.query.get("file"):
        return None
    if kind == "regressor":
        frame = columns(view)
        name = frame.columns[int(view.option("series", map(str, range(frame.shape[1]))))]
        generic = name.lower() in ("value", "obs_value")
        return events.regressor(
            workspace, entry, frame[name].rename(stem(view) if generic else name)
        )
    if kind == "holiday":
        # Date by date, since a holiday may move back as well.
        lines = filter(str.strip, re.split(_BETWEEN_WHOLE_DATES, listed_days(view)))
        days = [day for line in lines for span in read_days(line) for day in dict.fromkeys(span)]
        if not 1 <= len(days) <= 2:
            raise DeseasonError("Give one holiday at a time: its date, and below it the new one.")
        name, to = view.query.get("name", "").strip(), days[1] if days[1:] else None
        return events.holiday(workspace, entry, days[0], to, name, instead)
    spans = read_days(listed_days(view))
    if kind == "once":
        return events.one_off(workspace, entry, spans, instead)
    if kind == "days":
        return events.recurring(workspace, entry, name_of(view), spans, instead)
    if len(spans) > 1 and (len(spans) > 2 or any(first != last for first, last in spans)):
        raise DeseasonError("Give one crisis at a time: its first day, and its last if it is over.")
    start, end = spans[0][0], spans[-1][1]
    return events.crisis(workspace, entry, start, None if start == end else end, instead)


def offered(view: View) -> str:
    """The dates that a link from the verdict brings, a line each."""
    return view.query.get("dates", "").replace(",", "\n")


def listed_days(view: View) -> str:
    workspace, key, id = view.workspace, view.visitor.key, view.query["file"]
    if text := uploads.pasted(workspace, key, id):
        return text
    return "\n".join("; ".join(filter(None, row)) for row in uploads.cells(workspace, key, id))


def columns(view: View) -> pd.DataFrame:
    reading = uploads.reading(view.workspace, view.visitor.key, view.query["file"], {}).result()
    if reading.table is None:
        raise DeseasonError(
            f"{reading.problem} Or add the file on the page Your data, and choose it here."
        )
    return reading.table.frame


def name_of(view: View) -> str:
    return view.query.get("name", "").strip()[:100] or stem(view)


def stem(view: View) -> str:
    name = uploads.file_names(view.workspace, view.visitor.key, view.query["file"])[0]
    return "" if name == uploads.PASTED else PurePath(name).stem.replace("_", " ").capitalize()
