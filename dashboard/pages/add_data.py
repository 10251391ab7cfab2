"""Next week's file or a few pasted rows: see what is new and what is revised, and confirm."""

from typing import Any

import pandas as pd
from dash import html

from analytics.errors import DeseasonError
from analytics.sources.table import Table
from analytics.workspace import appending, uploads
from dashboard import formats
from dashboard.components.controls import button, fold, select, toolbar
from dashboard.components.forms import dropzone, form, text_input
from dashboard.components.states import guarded, notice
from dashboard.components.tables import pager, table
from dashboard.components.text import aside, lead
from dashboard.pages.upload import corrections
from dashboard.view import Action, Content, Outcome, Page, Submission, View


def render(view: View) -> Content:
    if view.query.get("file"):
        return [html.Div(guarded(view, _preview)), html.Div(_asking(view), className="compared")]
    last = formats.period(view.observations().dropna().index[-1], view.frequency())
    return [
        lead("The data run to ", html.Strong(last), ". Give the whole series or only some rows."),
        _asking(view),
    ]


def _asking(view: View) -> Content:
    date, value = next(iter(view.observations().dropna().tail(1).items()))
    hint = f"{str(date).removesuffix(' 00:00:00')}; {value:.10g}"
    text = uploads.pasted(view.workspace, view.visitor.key, view.query.get("file", ""))
    rows = text_input("rows", "Or paste rows: a date and a value on each line", text, "lines", hint)
    zone = dropzone("receive_rows", "Drop a file here, or click to choose")
    return [
        html.Div(zone, className="dropping"),
        form("receive_rows", [rows], "Check the rows", kind=""),
    ]


def _reading(view: View) -> uploads.Reading:
    zone = pd.DatetimeIndex(view.observations().index).tz
    options: dict[str, Any] = {"timezone": str(zone)} if zone else {}
    options |= corrections.options_of(view)
    id = view.query.get("file", "")
    return uploads.reading(view.workspace, view.visitor.key, id, options).result()


def _columns(view: View, read: Table) -> tuple[dict[str, str], str]:
    """The columns by their places, and the place of the chosen one, if there is one."""
    names = {str(n): name for n, name in enumerate(read.frame.columns)}
    found = appending.column_for(view.workspace, view.entry, read)
    default = next((place for place, name in names.items() if name == found), "")
    return names, view.option("series", names, default)


def _preview(view: View) -> Content:
    reading = _reading(view)
    correcting = fold(
        view, "reading", "Correct how it is read", lambda v: corrections.controls(v, reading.table)
    )
    if reading.table is None:
        return [
            notice(reading.problem, "warning" if reading.option else "bad"),
            corrections.answers(view, reading.option, reading.choices) if reading.option else None,
            correcting,
        ]
    names, place = _columns(view, reading.table)
    offered = names if place else {"": "Choose…"} | names
    rows = reading.table.frame[names[place]] if place else None
    return [
        lead("The file has several series. Which of them is this indicator?")
        if not place
        else None,
        toolbar(select(view, "series", "Column", offered, place)) if len(names) > 1 else None,
        html.Div(guarded(view, lambda v: _changes(v, rows)) if rows is not None else None),
        aside(" ".join(reading.table.notes)) if reading.table.notes else None,
        correcting,
    ]


def _changes(view: View, rows: pd.Series) -> Content:
    planned, frequency = appending.delivery(view.workspace, view.entry, rows), view.frequency()
    if planned.changes.empty:
        return lead(html.Strong("Nothing is new or revised"), ": these values are stored already.")
    last = formats.period(planned.series.index[-1], frequency)
    shown, pages = pager(view, "changes_page", len(planned.changes), 10)
    lines = [
        [formats.period(date, frequency, short=True), _written(before), _written(after)]
        for date, before, after in planned.changes[::-1].iloc[shown].itertuples()
    ]
    submit = "Add these data anyway" if planned.doubt else "Add these data"
    return [
        lead(
            "This brings ",
            html.Strong(
                f"{formats.count(planned.added, 'new value')} and {planned.revised:,} revised"
            ),
            f". The data will run to {last}. It can be undone, on the page Changes.",
        ),
        notice(planned.doubt, "warning") if planned.doubt else None,
        toolbar(
            form(
                "append_rows",
                [],
                submit,
                {"seen": planned.mark},
                "" if planned.doubt else "primary",
            ),
            button("Cancel", dict.fromkeys(view.query), "quiet"),
        ),
        table("New and revised values", ["Date", "Stored", "Delivered"], lines, [1, 2]),
        pages,
    ]


def _written(value: float) -> str:
    """In full, since a revision may lie in the last digit."""
    return "None yet" if pd.isna(value) else f"{value:,.12g}"


def _receive(view: View, submission: Submission) -> Outcome:
    files = [(file.filename or "file", file.read()) for file in submission.files.getlist("file")]
    if text := submission.fields.get("rows", "").strip():
        files.append((uploads.PASTED, text.encode()))
    if len(files) != 1:
        raise DeseasonError("Drop one file, or paste rows with a date and a value on each line.")
    id = uploads.receive(view.workspace, view.visitor.key, files)
    return Outcome(goto=view.url(view.path, file=id))


def _append(view: View, submission: Submission) -> Outcome:
    if (read := _reading(view).table) is None or not (chosen := _columns(view, read))[1]:
        raise DeseasonError("The file has not been read yet. Reload the page.")
    rows, seen = read.frame[chosen[0][chosen[1]]], submission.fields.get("seen", "")
    done = appending.append(view.workspace, view.entry, rows, seen, view.visitor.name)
    message = f"Stored: {done.added:,} new, {done.revised:,} revised."
    return Outcome(message, view.url(f"series/{view.entry.id}"))


PAGE = Page(
    "Add data",
    render,
    applies=lambda workspace, entry: appending.takes_rows(entry),
    actions={"receive_rows": Action(_receive), "append_rows": Action(_append)},
    editor=True,
)
