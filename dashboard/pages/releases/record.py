"""The record of changes to one indicator or to all, each with its effect and a way to undo it."""

from collections.abc import Mapping

from analytics.catalogue.entry import Entry
from analytics.series.formats import listing, when
from analytics.workspace.base.running import Pending
from analytics.workspace.editing import history
from analytics.workspace.editing.history import Change
from dashboard.components.forms import form
from dashboard.components.states import empty, watch
from dashboard.components.tables import pager, table
from dashboard.elements import html
from dashboard.view import Content, Outcome, Submission, View


def render(view: View) -> Content:
    entry = view.entry if view.id else None
    if not (changes := history.changes(view.workspace, entry)):
        return empty("Nothing has been changed yet.")
    return listed(view, changes, entry)


def listed(view: View, changes: list[Change], on: Entry | None) -> Content:
    """With their effects `on` one indicator, or else on those that they changed."""
    shown, pages = pager(view, "history_page", len(changes), 10)
    titles = history.titles(view.workspace)
    rows = [
        [
            [
                _whose(on, each, titles),
                _what(view, each),
                html.Small(
                    " · ".join(
                        filter(None, [f"Change {each.id}", when(each.at), each.author, each.note])
                    )
                ),
            ],
            _effect(view, each, on),
            *([_undo_button(view, each)] if view.visitor.editor else []),
        ]
        for each in changes[shown]
    ]
    head = ["Change", "Effect on the figures", *(["Action"] if view.visitor.editor else [])]
    return [table("Record of changes", head, rows), pages]


def _whose(on: Entry | None, change: Change, titles: Mapping[str, str]) -> Content:
    keys = change.together or (change.indicator,)
    if on and keys == (on.key,):
        return None
    more = [f"{len(keys) - 3:,} more"] * (len(keys) > 3)
    return html.Div(html.Strong(listing([*(titles[key] for key in keys[:3]), *more])))


def _what(view: View, change: Change) -> str:
    part, what = (
        change.key.partition("/")[2].strip("/"),
        history.in_words_of(view.workspace, change),
    )
    return f"{part}: {what}" if part and not change.together else what


def _effect(view: View, change: Change, on: Entry | None) -> Content:
    try:
        return history.effect_of(view.workspace, change, on)
    except Pending as pending:
        return ["Working it out…", watch(view, list(pending.jobs))]


def _undo_button(view: View, change: Change) -> Content:
    if change.kind == "release" or history.is_first_vintage(view.workspace, change):
        return None
    return form("undo", [], "Undo", {"change": str(change.id)}, "", about=str(change.id))


def undo(view: View, submission: Submission) -> Outcome:
    number = submission.fields.get("change", 0, type=int)
    return Outcome(history.undo(view.workspace, number, view.visitor.name))
