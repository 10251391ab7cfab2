"""Renaming, describing, regrouping, reweighing and archiving an indicator."""

from contextlib import suppress
from typing import Any

import pandas as pd

from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.series import formats
from analytics.workspace.definitions import defining
from analytics.workspace.editing import new_weights
from analytics.workspace.editing.combining import can_remake
from dashboard.components import weights
from dashboard.components.controls import fold, select, toolbar
from dashboard.components.forms import form, text_input
from dashboard.components.states import guarded, notice
from dashboard.components.tables import pager, table
from dashboard.components.text import aside, lead, section
from dashboard.elements import html
from dashboard.pages.upload import combining, fields
from dashboard.view import Action, Content, Outcome, Page, Submission, View

_YEARS = 8
_LABELS = {"title": "Title", "group": "Group", "units": "Units", "source": "Source"}
_LABELS |= {"description": "Description"}


def render(view: View) -> Content:
    entry = view.entry
    inputs = [
        text_input(name, label, getattr(entry, name), "lines" if name == "description" else "text")
        for name, label in _LABELS.items()
    ]
    inputs.insert(3, None if entry.is_derived else fields.present_kind(entry))
    return [
        lead("Change what it is called and where it is listed. Its figures and links stay."),
        html.Div(form("describe", inputs, "Save"), className="panel"),
        fold(view, "parts", "What it is made of", combining.render, "Its parts or inputs")
        if can_remake(entry)
        else None,
        fold(view, "weights", "Weights", _weights, "Give those of a new year, or correct them")
        if new_weights.weights_of(entry) is not None
        else None,
        section(
            "Archive",
            aside(
                "It leaves the Monitor, and keeps its data and releases. "
                "Restore it on the page Your data."
            ),
            form("remove_entry", [], "Archive this indicator", {"id": entry.id}, ""),
        ),
    ]


def _weights(view: View) -> Content:
    now, titles = new_weights.weights_of(view.entry), new_weights.titles(view.workspace, view.entry)
    years = f"are for {now.index[0]} to {now.index[-1]}" if isinstance(now, pd.DataFrame) else ""
    return [
        aside(f"The present weights {years or 'are the same for all years'}."),
        None if view.query.get("weights") else _present(view, now, titles),
        html.Div(guarded(view, _matching) if view.query.get("weights") else None),
        weights.asking(view, f"{next(iter(titles.values()))}; 12.5"),
    ]


def _present(view: View, now: pd.DataFrame | pd.Series, titles: dict[str, str]) -> Content:
    latest = now.iloc[::-1][:_YEARS].T if isinstance(now, pd.DataFrame) else now.to_frame("Weight")
    shown, pages = pager(view, "weights_page", len(latest), 15)
    rows = [
        [titles[name], *("" if pd.isna(w) else f"{w:,.6g}" for w in row)]
        for name, *row in latest.iloc[shown].itertuples()
    ]
    head = ["Part", *map(str, latest.columns)]
    return [table("Present weights", head, rows, range(1, len(head))), pages]


def _matched(view: View) -> weights.Matched:
    return weights.matched(view, new_weights.titles(view.workspace, view.entry))


def _reweighed(view: View) -> Entry:
    found = _matched(view)
    years = _years(view, found)
    year = int(view.option("year", *years)) if years else None
    return new_weights.reweighed(view.workspace, view.entry, found.weights, year)


def _years(view: View, found: weights.Matched) -> tuple[dict[str, str], str] | None:
    """Where one set of weights needs a year: those on offer, and the likeliest."""
    old = new_weights.weights_of(view.entry)
    if found.listed.yearly or not isinstance(old, pd.DataFrame):
        return None
    usual = found.year or new_weights.lacking_year(view.workspace, view.entry) or old.index[-1] + 1
    years = sorted({*old.index, old.index[-1] + 1, usual}, reverse=True)
    return {str(year): str(year) for year in years}, str(usual)


def _matching(view: View) -> Content:
    years = _years(view, found := _matched(view))
    menu = toolbar(select(view, "year", "These weights are for", *years)) if years else None
    return [menu, weights.matching(view, found), html.Div(guarded(view, _effect))]


def _effect(view: View) -> Content:
    edited = _reweighed(view)
    new, given = new_weights.added_up(view.workspace, edited), new_weights.weights_of(edited)
    said = f" The weights will run to {given.index[-1]}." if isinstance(given, pd.DataFrame) else ""
    # The old weights may lack a year, which is why new ones are given.
    with suppress(DeseasonError):
        moved = 100 * (new / new_weights.added_up(view.workspace, view.entry) - 1).abs().max()
        said += f" Earlier values move by at most {formats.percent(moved, 2)}."
    return [
        notice(f"Added up, the parts will run to {formats.day(new.index[-1])}.{said}"),
        form("reweigh", [], "Use these weights"),
    ]


def _reweigh(view: View, submission: Submission) -> Outcome:
    if not new_weights.save(view.workspace, view.entry, _reweighed(view), view.visitor.name):
        return Outcome("The weights wait for a decision.", view.url(f"releases/{view.entry.id}"))
    return Outcome("The weights are saved.", view.url(f"series/{view.entry.id}"))


def _describe(view: View, submission: Submission) -> Outcome:
    words: dict[str, Any] = {
        name: text.strip() for name, text in submission.fields.items() if name in _LABELS
    }
    entry, kind = view.entry, submission.fields.get("kind")
    if kind and kind != ("prices" if entry.price_index else entry.aggregation):
        words |= fields.kind_of(submission)
    defining.describe(view.workspace, view.entry, words, view.visitor.name)
    return Outcome("Saved.", view.url(f"series/{view.entry.id}"))


PAGE = Page(
    "Edit",
    render,
    applies=lambda workspace, entry: entry.home in ("store", "file"),
    actions={
        "describe": Action(_describe),
        "remake": Action(combining.remake, preview="all"),
        "reweigh": Action(_reweigh, preview="all"),
    },
    editor=True,
)
