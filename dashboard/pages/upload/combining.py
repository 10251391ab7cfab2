"""A total or a composite, made from indicators that are there already."""

import math
from typing import Any

from dash import html

from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.workspace import combining
from dashboard.components import controls
from dashboard.components.forms import form, menu_input, text_input
from dashboard.components.saving import POLICY_NAMES
from dashboard.components.text import aside
from dashboard.pages.upload.fields import calendar_of, country_input
from dashboard.view import Content, Outcome, Submission, View

_MAKES = {"total": "A total", "composite": "A composite weekly index"}
_FORMS = {"sum": "Their sum", "mean": "Their weighted mean"}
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
    make = _total if view.option("make", _MAKES) == "total" else _composite
    return [
        controls.toolbar(controls.choice(view, "make", "Make", _MAKES), search),
        controls.toolbar(controls.ticks(view, "of", "Of these", titles)),
        aside(f"Search to see the other {len(found) - _OFFERED:,}.") if found[_OFFERED:] else None,
        html.Div(make(view, picked) if picked[1:] else aside("Tick two or more.")),
    ]


def _names() -> list[Content]:
    return [text_input("title", "Title"), text_input("group", "Group", hint="Optional")]


def _total(view: View, picked: list[Entry]) -> Content:
    inputs = [
        *_names(),
        menu_input("form", "The total is", _FORMS),
        *(text_input(f"weight {e.id}", f"Weight of {e.title}", "1") for e in picked),
        country_input(view),
        menu_input("route", "Publish", _ROUTES),
        menu_input("policy", "Revision policy", POLICY_NAMES),
    ]
    return [
        aside("In a sum, each is multiplied by its weight, so a weight of −1 subtracts it."),
        form("add_total", inputs, "Make the total"),
    ]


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


def _weight(entry: Entry, submission: Submission) -> float:
    text = submission.fields.get(f"weight {entry.id}", "").strip()
    try:
        if math.isfinite(weight := float(text.replace("−", "-"))):
            return weight
    except ValueError:
        pass
    raise DeseasonError(
        f"The weight of {entry.title} cannot be {text!r}. Give a number such as 2.5."
    )


def _given(submission: Submission, *names: str) -> dict[str, Any]:
    texts = {name: submission.fields.get(name, "").strip() for name in ("title", "group", *names)}
    return {name: text[:200] for name, text in texts.items() if text}


def add_total(view: View, submission: Submission) -> Outcome:
    weights = {entry.id: _weight(entry, submission) for entry in _picked(view)}
    table = _given(submission, "route", "policy") | {"calendar": calendar_of(submission)}
    mean = submission.fields.get("form") == "mean"
    entry = combining.add_total(view.workspace, weights, mean, table, view.visitor.name)
    return Outcome("The total is made.", view.url(f"aggregates/{entry.id}"))


def add_composite(view: View, submission: Submission) -> Outcome:
    table = _given(submission, "target", "target_growth")
    ids = [entry.id for entry in _picked(view)]
    entry = combining.add_composite(view.workspace, ids, table, view.visitor.name)
    return Outcome("The index is made.", view.url(f"series/{entry.id}"))
