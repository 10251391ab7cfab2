"""A provider's series as it is, before it is added."""

import re

import pandas as pd

from analytics.calendars.countries import country_in
from analytics.series import formats
from analytics.series.frequency import infer_frequency
from analytics.sources.providers import checked
from analytics.sources.providers.query import ADJUSTED, CALENDAR_ADJUSTED, Found, is_adjusted
from analytics.workspace.definitions import defining
from analytics.workspace.editing import series_search
from dashboard.components.chart import chart
from dashboard.components.controls import button
from dashboard.components.forms import form, text_input
from dashboard.components.pulls import fetched
from dashboard.components.states import notice
from dashboard.components.text import aside, lead
from dashboard.elements import html
from dashboard.figures.timeline import Line, timeline
from dashboard.pages.upload import fields
from dashboard.view import Action, Content, Outcome, Submission, View

_AGAIN = (
    "Adjusting it again takes out nothing that is real, and gives figures that differ from the "
    "official ones. Look for its unadjusted twin, unless you need it as a target or to compare."
)
# Of these a preview has only the latest values, since all would take many requests.
_PARTIAL = ("smard", "eia", "bls")


def render(view: View) -> Content:
    name, id = view.query.get("provider", ""), view.query["id"]
    provider, values = checked(name, id), {"provider": name, "id": id}
    back = button("Back to the search", {"provider": None, "id": None}, "quiet")
    if (kept := series_search.preview(view.workspace, name, id)) is None:
        return [form("preview_series", [], f"Fetch {id} from {provider.title}", values), back]
    (series, about), found = kept, _found(view, name, id)
    title, units = found.title or about.get("title") or id, found.units or about.get("units", "")
    adjusted, note = found.adjusted or is_adjusted(about), about.get("note", "")
    frequency = infer_frequency(pd.DatetimeIndex(series.index))
    first, last = (formats.period(date, frequency) for date in series.index[[0, -1]])
    no_holidays = adjusted or found.calendar_adjusted or about.get("calendar_adjusted")
    inputs = [
        text_input(
            "title",
            "Title",
            re.sub(r", (Unadjusted|Neither season|Not season)[^,]*", "", title)[:200],
        ),
        text_input("units", "Units", units),
        text_input("group", "Group", hint="Optional"),
        fields.country_input(view, "none" if no_holidays else country_in(title)),
        fields.kind_input(title),
    ]
    span = f"to {last}" if name in _PARTIAL else f"from {first} to {last}"
    unsure = found.adjusted is None and name == "fred" and "title" not in about
    return [
        lead(html.Strong(title), f": {frequency} data {span}."),
        notice(f"{ADJUSTED} {_AGAIN}", "warning") if adjusted else None,
        notice(CALENDAR_ADJUSTED, "warning") if no_holidays and not adjusted else None,
        notice("Without a key, FRED does not say whether this is adjusted already. Check its page.")
        if unsure
        else None,
        html.Div(
            [
                form(
                    "add_series",
                    inputs,
                    "Add it anyway" if adjusted else "Add it",
                    values,
                    about=id,
                ),
                aside("It is shown to everybody, and fetched again with each refresh."),
            ],
            className="panel",
        ),
        chart(
            view,
            "preview",
            timeline(
                [Line("Raw", series, width=1.3 if len(series) < 1500 else 0.5)],
                frequency,
                narrow=view.narrow,
                height=280,
                zoomable=False,
            ),
            series.to_frame("value"),
            title="As published",
            subtitle=units or "In its own units",
            frequency=frequency,
            source=found.source or provider.title,
            last=last,
            note=note.replace(ADJUSTED, "").strip(),
        ),
        back,
    ]


def _found(view: View, name: str, id: str) -> Found:
    listed = series_search.results(view.workspace, view.query.get("q", "")).get(name)
    known = (each for each in (listed if isinstance(listed, list) else ()) if each.id == id)
    return next(known, Found(name, id, ""))


def open_preview(view: View, provider: str, id: str) -> Outcome:
    series_search.fetch_preview(view.workspace, provider, id)
    return Outcome(goto=view.url("find", q=view.query.get("q"), provider=provider, id=id))


def _preview(view: View, submission: Submission) -> Outcome:
    return open_preview(view, *(submission.fields.get(n, "").strip() for n in ("provider", "id")))


def _add(view: View, submission: Submission) -> Outcome:
    provider, id = (submission.fields.get(name, "").strip() for name in ("provider", "id"))
    table = fields.words_of(submission, "units") | fields.kind_of(submission)
    table["calendar"] = fields.calendar_of(submission)
    return fetched(
        view, defining.add_from_provider(view.workspace, provider, id, view.visitor.name, **table)
    )


def _add_bundled(view: View, submission: Submission) -> Outcome:
    entry = series_search.add_bundled(
        view.workspace, submission.fields.get("id", ""), view.visitor.name
    )
    return fetched(view, entry.id)


ACTIONS = {
    "preview_series": Action(_preview, overwrites=False),
    "add_series": Action(_add, overwrites=False),
    "add_bundled": Action(_add_bundled, overwrites=False),
}
