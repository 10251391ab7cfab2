"""The change that the address proposes, and the things that can be removed."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import PurePath

import pandas as pd

from analytics.adjustment.spec import OutlierAt
from analytics.errors import DeseasonError
from analytics.series import formats
from analytics.sources.day_lists import read_days
from analytics.workspace.editing import events, uploads
from analytics.workspace.editing.events import Proposal
from analytics.workspace.series import regressors, saved_settings
from dashboard.view import View

KINDS = {
    "once": "A strike or other one-off",
    "days": "School holidays or other days",
    "crisis": "A crisis",
    "regressor": "A regressor",
}


@dataclass(frozen=True)
class Known:
    """One line of the list, with the settings that it stands for."""

    kind: str
    name: str
    dates: str
    items: list[object]
    id: str = ""


def known(view: View) -> list[Known]:
    settings, found = saved_settings.settings_of(view.workspace, view.entry), []
    for event in settings.spec.events:
        days = sorted(event.days)
        dates = f"{formats.count(len(days), 'day')}, {_span(days[0], days[-1])}"
        found.append(Known("Days taken out", event.name, dates, [event]))
    for run in _runs(settings.spec.add_outliers, 366 / view.frequency().per_year):
        kind, last = formats.OUTLIER_KINDS[run[0].kind], run[-1].end or run[-1].date
        found.append(Known("Event left in", kind, _span(run[0].date, last), [*run]))
    found += [Known("Crisis", "", f"F{str(window)[1:]}", [window]) for window in settings.crises]
    for id in settings.regressors:
        try:
            other = regressors.series_named(view.workspace, id)
            found.append(Known("Regressor", other.title, "", [id], other.id))
        except DeseasonError:
            found.append(Known("Regressor", id, "No such series", [id]))
    return found


def _runs(outliers: Iterable[OutlierAt], days_each: float) -> list[list[OutlierAt]]:
    """One-off values that follow each other, also across a weekend, are one event."""
    runs: list[list[OutlierAt]] = []
    for each in sorted(outliers, key=lambda outlier: outlier.date):
        last = runs[-1][-1] if runs else None
        if (
            last
            and last.kind == each.kind == "AO"
            and (each.date - last.date).days <= days_each + 2
        ):
            runs[-1].append(each)
        else:
            runs.append([each])
    return runs


def proposal(view: View) -> Proposal | None:
    workspace, entry, kind = view.workspace, view.entry, view.option("kind", KINDS)
    if place := view.query.get("remove"):
        listed = {str(n): each.items for n, each in enumerate(known(view))}
        return events.without(workspace, entry, listed[place]) if place in listed else None
    if kind == "regressor" and (id := view.query.get("indicator")):
        return events.regressor(workspace, entry, view.lookup(id))
    if not view.query.get("file"):
        return None
    if kind == "regressor":
        frame = columns(view)
        name = frame.columns[int(view.option("series", map(str, range(frame.shape[1]))))]
        generic = name.lower() in ("value", "obs_value")
        return events.regressor(
            workspace, entry, frame[name].rename(stem(view) if generic else name)
        )
    spans = read_days(listed_days(view))
    if kind == "once":
        return events.one_off(workspace, entry, spans)
    if kind == "days":
        return events.recurring(workspace, entry, name_of(view), spans)
    if len(spans) > 1 and (len(spans) > 2 or any(first != last for first, last in spans)):
        raise DeseasonError("Give one crisis at a time: its first day, and its last if it is over.")
    start, end = spans[0][0], spans[-1][1]
    return events.crisis(workspace, entry, start, None if start == end else end)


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


def _span(first: object, last: object) -> str:
    return " to ".join(dict.fromkeys(formats.day(pd.Timestamp(day)) for day in (first, last)))
