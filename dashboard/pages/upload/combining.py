"""A total, a composite, a nowcast or a formula, made from indicators that are there already.

On the tab Edit of one, the same controls start from how it is made now.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import pandas as pd

from analytics.aggregates.structure import Weights
from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.series import formats
from analytics.series.frequency import Frequency
from analytics.sources.wording import plain
from analytics.workspace.editing import combining, dropped_weights
from analytics.workspace.kinds import aggregates
from dashboard.components import controls, weights
from dashboard.components.chart import chart
from dashboard.components.forms import form, menu_input, text_input
from dashboard.components.saving import POLICY_NAMES
from dashboard.components.states import guarded
from dashboard.components.text import aside
from dashboard.elements import html
from dashboard.figures.timeline import Line, timeline
from dashboard.pages.upload import formula, present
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
    if view.id and view.entry.uploaded:
        return {}
    found = combining.candidates(view.workspace, view.entry if view.id else None)
    return {entry.id: entry for entry in found}


def _picked(view: View) -> list[Entry]:
    known, ids = _offered(view), view.items("of")
    return [known[id] for id in dict.fromkeys(ids or present.of(view).ids) if id in known]


def render(view: View) -> Content:
    if view.id and view.entry.uploaded:
        return present.columns(view)
    known, picked = _offered(view), _picked(view)
    if not known:
        return aside("Add some indicators first.")
    words = plain(view.query.get("find", "")).split()
    found = [e for e in known.values() if all(w in plain(f"{e.title} {e.group}") for w in words)]
    shown = {e.id for e in [*found[:_OFFERED], *picked]}
    search = controls.field(view, "find", "Find an indicator", "search", hint="Title or group")
    titles = {id: entry.title for id, entry in known.items() if id in shown}
    _, make, fewest = _MAKES[present.of(view).make or view.option("make", _MAKES)]
    labels = {name: label for name, (label, _, _) in _MAKES.items()}
    label = "From these faster ones" if fewest == 1 else "Of these"
    return [
        controls.toolbar(
            None if view.id else controls.choice(view, "make", "Make", labels), search
        ),
        controls.toolbar(controls.ticks(view, "of", label, titles, [each.id for each in picked])),
        aside(f"Search to see the other {len(found) - _OFFERED:,}.") if found[_OFFERED:] else None,
        html.Div(
            make(view, picked)
            if len(picked) >= fewest
            else aside(f"Tick {'one' if fewest == 1 else 'two'} or more.")
        ),
    ]


def _saving(
    view: View, action: str, own: list[Content], new: list[Content], submit: str
) -> Content:
    """`new` are the inputs that only a new indicator needs."""
    return form("remake", own, "Save") if view.id else form(action, [*new, *own], submit)


def _form(view: View) -> str:
    return view.option("form", _FORMS | _CHAINS, present.of(view).form)


def _targets(view: View, fits: Callable[[Frequency], bool]) -> dict[str, str]:
    found, picked = {}, _picked(view)
    for entry in _offered(view).values():
        with suppress(DeseasonError):
            if entry not in picked and fits(view.workspace.frequency(entry)):
                found[entry.id] = entry.title
    return found


def _names(hint: str = "") -> list[Content]:
    return [text_input("title", "Title", hint=hint), text_input("group", "Group", hint="Optional")]


def _total(view: View, picked: list[Entry]) -> Content:
    inputs = [
        *_names(),
        country_input(view),
        menu_input("route", "Publish", _ROUTES),
        menu_input("policy", "Revision policy", POLICY_NAMES),
    ]
    chained = _form(view) in _CHAINS
    boxes = [
        controls.field(view, f"w_{e.id}", f"Weight of {e.title}", value=f"{_weight(view, e):.10g}")
        for e in picked
    ]
    yearly = [
        aside(
            "Give a weight for each year. For annual overlap, you can drop the quarterly values "
            "at current prices as they are published."
        ),
        weights.asking(view, f"Name; 2024; 2025\n{picked[0].title}; 12.5; 13.1"),
        html.Div(guarded(view, _matching) if view.query.get("weights") else None),
    ]
    fixed = [
        controls.toolbar(*boxes),
        aside("In a sum, each is multiplied by its weight, so a weight of −1 subtracts it."),
    ]
    return [
        controls.toolbar(
            controls.select(view, "form", "The total is", _FORMS | _CHAINS, _form(view))
        ),
        html.Div(yearly if chained else fixed),
        html.Div(_saving(view, "add_total", [], inputs, "Make the total"), className="panel"),
        html.Div(
            guarded(view, _preview) if view.query.get("weights") or view.id or not chained else None
        ),
    ]


def _matched(view: View) -> weights.Matched:
    return weights.matched(view, {entry.id: entry.title for entry in _picked(view)})


def _at_current_prices(view: View) -> tuple[Weights, list[str]] | None:
    if _form(view) != "annual-overlap" or not (id := view.query.get("weights")):
        return None
    return dropped_weights.at_current_prices(view.workspace, view.visitor.key, id, _picked(view))


def _matching(view: View) -> Content:
    found = _at_current_prices(view)
    return aside(" ".join(found[1])) if found else weights.matching(view, _matched(view))


def _trial(view: View) -> Entry:
    picked, how, yearly = _picked(view), _form(view), present.of(view).yearly
    ids = [entry.id for entry in picked]
    if how in _CHAINS and not view.query.get("weights") and {*ids} <= {*yearly}:
        given = yearly[ids]
    elif how in _CHAINS:
        given = found[0] if (found := _at_current_prices(view)) else _matched(view).weights
    else:
        given = pd.Series({entry.id: _weight(view, entry) for entry in picked}, dtype=float)
    return combining.total(view.workspace, ids, how, given)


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
    targets = {"": "None"} | _targets(view, lambda each: each is Frequency.QUARTERLY)
    now = present.of(view)
    own = [
        menu_input("target", "Scale it to", targets, now.target),
        menu_input("target_growth", "Taking", _GROWTH, now.growth),
    ]
    return [
        aside(
            "It follows what their growth has in common. It can be scaled to a quarterly "
            "indicator, such as GDP."
        ),
        _saving(view, "add_composite", own * (len(targets) > 1), _names(), "Make the index"),
    ]


def _nowcast(view: View, picked: list[Entry]) -> Content:
    if not (targets := _targets(view, lambda each: each.per_year <= 12)):
        return aside("There is no monthly or quarterly indicator to nowcast. Add one first.")
    usual = view.query.get("target") or present.of(view).target
    target = menu_input("target", "To nowcast", targets, usual)
    return [
        aside("It estimates the change of a month or quarter before that is published."),
        _saving(view, "add_nowcast", [target], _names("Optional"), "Make the nowcast"),
    ]


# Each form with its label, and the fewest indicators that it takes.
_MAKES = {
    "total": ("A total", _total, 2),
    "composite": ("A composite weekly index", _composite, 2),
    "nowcast": ("A nowcast", _nowcast, 1),
    "formula": ("A formula", formula.render, 0),
}


def add_nowcast(view: View, submission: Submission) -> Outcome:
    target = view.lookup(submission.fields.get("target", ""))
    table = {"title": f"Nowcast: {target.title}", "group": target.group} | words_of(submission)
    ids = [entry.id for entry in _picked(view)]
    entry = combining.add_nowcast(view.workspace, target.id, ids, table, view.visitor.name)
    return Outcome("The nowcast is made.", view.url(f"series/{entry.id}"))


def _weight(view: View, entry: Entry) -> float:
    typed = view.number(f"w_{entry.id}")
    return present.of(view).weights.get(entry.id, 1.0) if typed is None else typed


def remake(view: View, submission: Submission) -> Outcome:
    entry, fields = view.entry, submission.fields
    if not combining.can_remake(entry):
        raise DeseasonError("This indicator is not made here. Change it in the catalogue file.")
    keys: dict[str, Any]
    if entry.uploaded:
        keys = present.ticked_columns(view)
    elif entry.formula:
        keys = {"expression": formula.expression(view, _picked(view)).strip()}
    elif entry.total:
        table = _trial(view).to_table()
        keys = {name: table.get(name) for name in ("components", "weights", "normalize", "chain")}
        if "base_year" in table and not entry.total.base_year:
            keys |= {name: table.get(name) for name in ("base_year", "units")}
    else:
        keys = {
            name: fields.get(name) or None for name in ("target", "target_growth") if name in fields
        }
        keys["inputs"] = [each.id for each in _picked(view)]
    if combining.remake(view.workspace, entry, keys, view.visitor.name):
        return Outcome("Saved.", view.url(f"series/{entry.id}"))
    return Outcome("The change waits for a decision.", view.url(f"releases/{entry.id}"))


def add_total(view: View, submission: Submission) -> Outcome:
    table = words_of(submission, "route", "policy") | {"calendar": calendar_of(submission)}
    entry = combining.add_total(view.workspace, _trial(view), table, view.visitor.name)
    return Outcome("The total is made.", view.url(f"aggregates/{entry.id}"))


def add_composite(view: View, submission: Submission) -> Outcome:
    table = words_of(submission, "target", "target_growth")
    ids = [entry.id for entry in _picked(view)]
    entry = combining.add_composite(view.workspace, ids, table, view.visitor.name)
    return Outcome("The index is made.", view.url(f"series/{entry.id}"))


def add_formula(view: View, submission: Submission) -> Outcome:
    table = words_of(submission, "units", "route", "policy") | {"calendar": calendar_of(submission)}
    expression = formula.expression(view, _picked(view))
    entry = combining.add_formula(view.workspace, expression, table, view.visitor.name)
    return Outcome("The formula is made.", view.url(f"series/{entry.id}"))
