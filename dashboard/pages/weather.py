"""Choosing where an indicator's temperatures come from, and seeing what they explain."""

import re

import pandas as pd

from analytics.adjustment.notes import notes_on
from analytics.errors import DeseasonError
from analytics.series import formats
from analytics.workspace.editing import appending, events, uploads, weather
from analytics.workspace.editing.weather import Source
from analytics.workspace.kinds import graph, publishing
from analytics.workspace.series import raw_data, saved_settings
from dashboard.components import lists
from dashboard.components.controls import button, select, toolbar
from dashboard.components.forms import dropzone, form, text_input
from dashboard.components.states import guarded, notice
from dashboard.components.text import aside, lead, section
from dashboard.components.weather import credit, response_chart
from dashboard.elements import html
from dashboard.pages.events.proposals import columns, stem
from dashboard.view import Action, Content, Outcome, Page, Submission, View

_DRAFT = dict.fromkeys(("places", "file", "indicator", "series"))


def render(view: View) -> Content:
    settings, drafting = (
        saved_settings.settings_of(view.workspace, view.entry),
        any(map(view.query.get, _DRAFT)),
    )
    version = {"version": str(settings.version)}
    others = {e.id: e.title for e in events.candidates(view.workspace, view.entry)}
    label = "A place, or several on a line each, with weights"
    places = text_input("places", label, view.query.get("places", ""), "lines", "Paris; 3\nLyon; 1")
    in_use = settings.weather and section(
        "In use",
        aside(credit(view)),
        toolbar(
            html.A(
                "See the figures",
                href=view.url(f"series/{view.id}", weather="1"),
                className="button",
            ),
            *(
                html.A(f"Add data to {e.title}", href=view.url(f"data/{e.id}"), className="button")
                for e in graph.rests_on(view.workspace, view.entry, ["temperature"], deep=False)
                if appending.is_single(e)
            ),
            form("save_weather", [], "Remove the weather", version | {"remove": "1"}, "quiet"),
        ),
    )
    return [
        lead(
            "Give temperatures, and readers can also take out the weather. "
            "The published figures stay as they are."
        ),
        html.Div(in_use or None),
        html.Div(
            [
                form(
                    "fetch_weather",
                    [places],
                    "Fetch the temperatures",
                    kind="" if drafting else "primary",
                ),
                dropzone("receive_weather", "Or drop a file of daily or hourly temperatures here"),
            ],
            className="picking",
        ),
        aside(
            f"Places are looked up at Open-Meteo, and refreshed with the data. "
            f"{weather.SOURCE}: {weather.TERMS}."
        ),
        toolbar(select(view, "indicator", "Or take an indicator", {"": "Choose…"} | others)),
        html.Div(guarded(view, _preview) if drafting else None),
    ]


def _column(view: View, frame: pd.DataFrame) -> tuple[dict[str, str], str]:
    names = {str(place): name for place, name in enumerate(frame)}
    likely = (place for place, name in names.items() if re.search(r"(?i)temp|°|t2m|tavg", name))
    return names, view.option("series", names, next(likely, None))


def _sources(view: View) -> list[Source]:
    workspace = view.workspace
    if id := view.query.get("indicator"):
        entry = view.lookup(id)
        return [
            Source(
                raw_data.observations(workspace, entry), id=entry.id, table={"title": entry.title}
            )
        ]
    if text := view.query.get("places"):
        return weather.fetched_places(workspace, view.entry, text)
    names, place = _column(view, frame := columns(view))
    file = uploads.file_names(workspace, view.visitor.key, view.query["file"])[0]
    table = {"title": f"{stem(view)}: {names[place]}", "source": file}
    return weather.from_file(workspace, view.entry, frame[names[place]].dropna(), table)


def _preview(view: View) -> Content:
    picker = None
    if view.query.get("file") and not view.query.get("indicator"):
        names, place = _column(view, columns(view))
        picker = toolbar(select(view, "series", "Column", names, place)) if len(names) > 1 else None
    return [picker, html.Div(guarded(view, _effect))]


def _effect(view: View) -> Content:
    sources = _sources(view)
    result = weather.trial(view.workspace, view.entry, sources).result()
    total = sum(each.weight for each in sources)
    named = formats.listing(
        each.table["title"] + f" ({each.weight / total:.0%})" * (len(sources) > 1)
        for each in sources
    )
    version = {"version": str(saved_settings.settings_of(view.workspace, view.entry).version)}
    return [
        html.Div(
            [
                html.P(html.Strong(named)),
                *[notice(note) for note in notes_on("temperature", result.notes)],
                toolbar(
                    form("save_weather", [], "Use these temperatures", version),
                    button("Cancel", _DRAFT, "quiet"),
                ),
            ],
            className="panel",
        ),
        response_chart(view, result, ""),
    ]


def _fetch(view: View, submission: Submission) -> Outcome:
    text = "\n".join(submission.fields.get("places", "").strip().splitlines())[:1000]
    weather.fetch_places(view.workspace, view.entry, text)
    return Outcome(goto=view.url(view.path, places=text))


def _receive(view: View, submission: Submission) -> Outcome:
    return Outcome(goto=view.url(view.path, file=lists.receive(view, submission)))


def _save(view: View, submission: Submission) -> Outcome:
    if not ((remove := submission.fields.get("remove")) or any(map(view.query.get, _DRAFT))):
        raise DeseasonError("There is nothing to save. Reload the page.")
    seen, sources = submission.fields.get("version", -1, type=int), [] if remove else _sources(view)
    weather.save(view.workspace, view.entry, sources, seen, view.visitor.name)
    return Outcome("Saved.", view.url(f"series/{view.id}", weather=None if remove else "1"))


PAGE = Page(
    "Weather",
    render,
    applies=lambda workspace, entry: (
        entry.home in ("store", "file") and publishing.is_adjustable(workspace, entry)
    ),
    actions={
        "fetch_weather": Action(_fetch, overwrites=False),
        "receive_weather": Action(_receive, overwrites=False),
        "save_weather": Action(_save, preview="others"),
    },
    editor=True,
)
