"""A total, a composite or a nowcast, made from indicators that are there already."""

import math
from contextlib import suppress

import pandas as pd
from dash import html

from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.series import formats
from analytics.workspace.editing import combining
from analytics.workspace.kinds import aggregates
from dashboard.components import controls, weights
from dashboard.components.chart import chart
from dashboard.components.forms import form, menu_input, text_input
from dashboard.components.saving import POLICY_NAMES
from dashboard.components.states import guarded
from dashboard.components.text import aside
from dashboard.figures.timeline import Line, timeline
from dashboard.pages.upload.fields import calendar_of, country_input, words_of
from dashboard.view import Content, Outcome, Submission, View

_FORMS = {"sum": "Their sum", "mean": "Their weighted mean"}
_CHAINS = {"december": "Chain-linked each December, as prices are"}
_CHAINS |= {"annual-overlap": "Chain-linked by annual overlap, as GDP is"}
_ROUTES = {"direct": "Direct: adjust the total", "indirect": "Indirect: add the adjusted parts"}
_GROWTH = {"quarter": "Its growth on the quarter", "year": "Its growth on the year"}
_GROWTH |= {"none": "Itself, as it is a rate"}
# More check boxes than these are hard to scan; the search finds the others.
_OFFERED = 60


def _offered(view: View) -> dict[str, Entry]:
    return {entry.id: entry for entry in combining.candidates(view.workspace)}


def _picked(view: View) -> list[Entry]:
    known = _offered(view)
    return [known[id] for id in dict.fromkeys(view.items("of")) if id in known]


def render(view: View) -> Content:
    known, picked = _offered(view), _picked(view)
    if len(known) < 2:
        return aside("Add two indicators or more first.")
    words = view.query.get("find", "").casefold().split()
    found = [
        e for e in known.values() if all(w in f"{e.title} {e.group}".casefold() for w in words)
    ]
    shown = {e.id for e in [*found[:_OFFERED], *picked]}
    search = controls.field(view, "find", "Find an indicator", "search", hint="Title or group")
    titles = {id: entry.title for id, entry in known.items() if id in shown}
    _, make, fewest = _MAKES[view.option("make", _MAKES)]
    labels = {name: label for name, (label, _, _) in _MAKES.items()}
    return [
        controls.toolbar(controls.choice(view, "make", "Make", labels), search),
        controls.toolbar(
            controls.ticks(
                view, "of", "From these faster ones" if fewest == 1 else "Of these", titles
            )
        ),
        aside(f"Search to see the other {len(found) - _OFFERED:,}.") if found[_OFFERED:] else None,
        html.Div(
            make(view, picked)
            if len(picked) >= fewest
            else aside(f"Tick {'one' if fewest == 1 else 'two'} or more.")
        ),
    ]


def _names(hint: str = "") -> list[Content]:
    return [text_input("title", "Title", hint=hint), text_input("group", "Group", hint="Optional")]


def _total(view: View, picked: list[Entry]) -> Content:
    inputs = [
        *_names(),
        country_input(view),
        menu_input("route", "Publish", _ROUTES),
        menu_input("policy", "Revision policy", POLICY_NAMES),
    ]
    chained = view.option("form", _FORMS | _CHAINS) in _CHAINS
    boxes = [
        controls.field(view, f"w_{e.id}", f"Weight of {e.title}", value=_typed(view, e))
        for e in picked
    ]
    yearly = [
        aside("Give a weight for each year, such as the values of the year before."),
        weights.asking(view, f"Name; 2024; 2025\n{picked[0].title}; 12.5; 13.1"),
        html.Div(guarded(view, _matching) if view.query.get("weights") else None),
    ]
    fixed = [
        controls.toolbar(*boxes),
        aside("In a sum, each is multiplied by its weight, so a weight of −1 subtracts it."),
    ]
    return [
        controls.toolbar(controls.select(view, "form", "The total is", _FORMS | _CHAINS)),
        html.Div(yearly if chained else fixed),
        html.Div(form("add_total", inputs, "Make the total"), className="panel"),
        html.Div(guarded(view, _preview) if view.query.get("weights") or not chained else None),
    ]


def _matched(view: View) -> weights.Matched:
    return weights.matched(view, {entry.id: entry.title for entry in _picked(view)})


def _matching(view: View) -> Content:
    return weights.matching(view, _matched(view))


def _trial(view: View) -> Entry:
    picked, how = _picked(view), view.option("form", _FORMS | _CHAINS)
    if how in _CHAINS:
        given = _matched(view).weights
    else:
        given = pd.Series({entry.id: _weight(view, entry) for entry in picked}, dtype=float)
    return combining.total(view.workspace, [entry.id for entry in picked], how, given)


def _preview(view: View) -> Content:
    system = aggregates.system_of(view.workspace, trial := _trial(view))
    raw, frequency = system.raw[system.root].dropna(), system.frequency
    line = Line("Total", raw, width=1.3 if len(raw) < 1500 else 0.5)
    return chart(
        view,
        "total",
        timeline([line], frequency, narrow=view.narrow, height=240, zoomable=False),
        raw.to_frame("total"),
        title="The total that this makes",
        subtitle=", ".join(filter(None, ["Raw", trial.units])),
        frequency=frequency,
        last=formats.period(raw.index[-1], frequency),
        note=" ".join(system.notes),
    )


def _composite(view: View, picked: list[Entry]) -> Content:
    targets = {"": "None"} | {id: entry.title for id, entry in _offered(view).items()}
    inputs = [
        *_names(),
        menu_input("target", "Scale it to", targets),
        menu_input("target_growth", "Taking", _GROWTH),
    ]
    return [
        aside("It follows what their growth has in common. It can be scaled to GDP, for example."),
        form("add_composite", inputs, "Make the index"),
    ]


def _nowcast(view: View, picked: list[Entry]) -> Content:
    targets = {}
    for entry in _offered(view).values():
        with suppress(DeseasonError):
            if entry not in picked and view.workspace.frequency(entry).per_year <= 12:
                targets[entry.id] = entry.title
    if not targets:
        return aside("There is no monthly or quarterly indicator to nowcast. Add one first.")
    target = menu_input("target", "To nowcast", targets, view.query.get("target", ""))
    return [
        aside("It estimates the change of a month or quarter before that is published."),
        form("add_nowcast", [target, *_names("Optional")], "Make the nowcast"),
    ]


# Each form with its label, and the fewest indicators that it takes.
_MAKES = {
    "total": ("A total", _total, 2),
    "composite": ("A composite weekly index", _composite, 2),
    "nowcast": ("A nowcast", _nowcast, 1),
}


def add_nowcast(view: View, submission: Submission) -> Outcome:
    target = view.lookup(submission.fields.get("target", ""))
    table = {"title": f"Nowcast: {target.title}", "group": target.group} | words_of(submission)
    ids = [entry.id for entry in _picked(view)]
    entry = combining.add_nowcast(view.workspace, target.id, ids, table, view.visitor.name)
    return Outcome("The nowcast is made.", view.url(f"series/{entry.id}"))


def _typed(view: View, entry: Entry) -> str:
    return view.query.get(f"w_{entry.id}", "1").strip()


def _weight(view: View, entry: Entry) -> float:
    text = _typed(view, entry)
    try:
        if math.isfinite(weight := float(text.replace("−", "-"))):
            return weight
    except ValueError:
        pass
    raise DeseasonError(
        f"The weight of {entry.title} cannot be {text!r}. Give a number such as 2.5."
    )


def add_total(view: View, submission: Submission) -> Outcome:
    table = words_of(submission, "route", "policy") | {"calendar": calendar_of(submission)}
    entry = combining.add_total(view.workspace, _trial(view), table, view.visitor.name)
    return Outcome("The total is made.", view.url(f"aggregates/{entry.id}"))


def add_composite(view: View, submission: Submission) -> Outcome:
    table = words_of(submission, "target", "target_growth")
    ids = [entry.id for entry in _picked(view)]
    entry = combining.add_composite(view.workspace, ids, table, view.visitor.name)
    return Outcome("The index is made.", view.url(f"series/{entry.id}"))
