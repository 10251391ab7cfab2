"""Dropped X-13 spec files: what was read from each, and making indicators of them."""

from analytics.errors import DeseasonError
from analytics.series import formats
from analytics.sources.table import Table
from analytics.workspace.editing import spec_uploads, uploads
from dashboard.components.forms import form, text_input
from dashboard.components.states import notice
from dashboard.components.tables import pager, table
from dashboard.components.text import aside, lead
from dashboard.elements import html
from dashboard.view import Content, Outcome, Submission, View


def _readings(view: View) -> list[tuple[str, uploads.Reading]]:
    return spec_uploads.readings(view.workspace, view.visitor.key, view.query.get("file", ""))


def _tables(view: View) -> dict[str, Table]:
    return {name: reading.table for name, reading in _readings(view) if reading.table}


def render(view: View) -> Content:
    readings, tables = _readings(view), _tables(view)
    refused = [html.Li(f"{name}: {each.problem}") for name, each in readings if not each.table]
    notes = [html.Li(f"{name}: {note}") for name, each in tables.items() for note in each.notes]
    shown, pages = pager(view, "specs_page", len(tables), 20)
    rows = [_row(name, each) for name, each in list(tables.items())[shown]]
    inputs = [text_input("group", "Group", hint="Optional")]
    return [
        lead(
            html.Strong(formats.count(len(tables), "X-13 spec file")),
            " can be read",
            f", and {len(refused):,} cannot." if refused else ".",
        ),
        notice(html.Ul(refused, className="notes"), "bad") if refused else None,
        notice(html.Ul(notes, className="notes"), "plain") if notes else None,
        [
            aside("X-13 adjusts each series as its file says. Its page names what is left out."),
            table("Spec files", ["Series", "Data", "Action"], rows),
            pages,
        ]
        if tables
        else None,
        html.Div(
            form("add_specs", inputs, f"Add all {len(tables):,} as indicators"), className="panel"
        )
        if view.visitor.editor and len(tables) > 1
        else None,
    ]


def _row(name: str, read: Table) -> list[Content]:
    span = " to ".join(formats.period(date, read.frequency) for date in read.frame.index[[0, -1]])
    action = form("open_spec", [], "Adjust", {"spec": name}, "", about=name)
    return [f"{read.frame.columns[0]} ({name})", span, action]


def open_one(view: View, submission: Submission) -> Outcome:
    name, visitor = submission.fields.get("spec", ""), view.visitor
    if (read := _tables(view).get(name)) is None:
        raise DeseasonError("The upload has no such spec file. Reload the page.")
    entry = spec_uploads.definition(name, read)
    kept = uploads.keep(view.workspace, visitor.key, read.frame, entry, editor=visitor.editor)
    return Outcome(goto=view.url(f"series/{kept.id}"))


def add_all(view: View, submission: Submission) -> Outcome:
    tables, group = _tables(view), submission.fields.get("group", "").strip()[:200]
    spec_uploads.save_all(view.workspace, tables, group, view.visitor.name)
    return Outcome(f"Added {formats.count(len(tables), 'indicator')}.", view.url(group=group))
