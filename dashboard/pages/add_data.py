"""Next week's file or a few pasted rows: see what is new and what is revised, and confirm."""

from functools import partial
from typing import Any

import pandas as pd

from analytics.aggregates.structure import listed
from analytics.errors import DeseasonError
from analytics.series import formats
from analytics.workspace.editing import appending, new_weights, uploads
from dashboard.components import annual, lists
from dashboard.components.controls import button, fold, select, switch, toolbar
from dashboard.components.forms import form
from dashboard.components.freshness import awaited
from dashboard.components.states import guarded, notice
from dashboard.components.tables import pager, table
from dashboard.components.text import aside, lead
from dashboard.elements import html
from dashboard.pages.upload import corrections
from dashboard.view import Action, Content, Outcome, Page, Submission, View

# So few dates, such as 1/2 and 2/2, may be evenly spaced whichever comes first.
_FEW = 13


def render(view: View) -> Content:
    if view.query.get("file"):
        return [html.Div(guarded(view, _preview)), html.Div(_asking(view), className="compared")]
    what = "the whole series or only some rows"
    if not appending.is_single(view.entry):
        what = "a column for each part, with all its rows or only some"
    last = annual.period(view, _last(view).index[0])
    return [lead("The data run to ", html.Strong(last), f". Give {what}."), _asking(view)]


def _last(view: View) -> pd.Series:
    return view.observations().dropna().tail(1)


def _asking(view: View) -> Content:
    hint, label = "", "Or paste rows, under a line of headings"
    if appending.is_single(view.entry):
        date, value = next(iter(_last(view).items()))
        mark = (
            "," if appending.how_read(view.workspace, view.entry).get("decimal") == "comma" else "."
        )
        hint = f"{str(date).removesuffix(' 00:00:00')}; {value:.10g}".replace(".", mark)
        label = "Or paste rows: a date and a value on each line"
    return lists.asking(view, "receive_rows", "file", "a file", label, hint, "Check the rows")


def _reading(view: View) -> uploads.Reading:
    zone = pd.DatetimeIndex(view.observations().index).tz
    options: dict[str, Any] = {"timezone": str(zone)} if zone else {}
    options |= corrections.options_of(view)
    known = {
        n: v for n, v in appending.how_read(view.workspace, view.entry).items() if n != "column"
    }
    read = partial(uploads.reading, view.workspace, view.visitor.key, view.query.get("file", ""))
    # What the file itself shows outranks how the earlier ones were read.
    found = read(options).result()
    if known and (found.table is None or found.table.guessed_mark or len(found.table.frame) < _FEW):
        as_before = read(known | options).result()
        return as_before if as_before.table is not None or found.table is None else found
    return found


def _columns(view: View, frame: pd.DataFrame) -> tuple[dict[str, str], str]:
    """The columns by their places, and the place of the chosen one, if there is one."""
    names = {str(n): name for n, name in enumerate(frame.columns)}
    found = appending.column_of(view.workspace, view.entry, frame)
    default = next((place for place, name in names.items() if name == found or len(names) == 1), "")
    return names, view.option("series", names, default)


def _plan(view: View, frame: pd.DataFrame) -> appending.Plan:
    column = None
    if appending.is_single(view.entry):
        names, place = _columns(view, frame)
        if (column := names.get(place)) is None:
            raise DeseasonError("No column is chosen. Choose one.")
    return appending.plan(view.workspace, view.entry, frame, column, view.query.get("all") == "1")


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
    frame, controls, chosen = reading.table.frame, [], True
    if appending.is_single(view.entry) and frame.shape[1] > 1:
        names, place = _columns(view, frame)
        chosen, others = bool(place), len(appending.siblings(view.workspace, view.entry, frame))
        offered = names if place else {"": "Choose…"} | names
        controls = [select(view, "series", "Column", offered, place)]
        if others and place:
            words = f"Also update the {formats.count(others, 'other indicator')} in this file"
            controls.append(switch(view, "all", words))
    return [
        None if chosen else lead("The file has several series. Which of them is this indicator?"),
        toolbar(*controls) if controls else None,
        html.Div(guarded(view, lambda v: _changes(v, _plan(v, frame))) if chosen else None),
        aside(" ".join(reading.table.notes)) if reading.table.notes else None,
        correcting,
    ]


def _counts(planned: appending.Plan) -> tuple[int, int]:
    added = int(planned.changes["before"].isna().sum())
    return added, len(planned.changes) - added


def _changes(view: View, planned: appending.Plan) -> Content:
    changes = planned.changes
    absent = planned.absent and notice(
        f"The file has no column for {listed(planned.absent)}, whose data stay as they are.",
        "warning",
    )
    if changes.empty:
        same = lead(html.Strong("Nothing is new or revised"), ": these values are stored already.")
        return [same, absent or None]
    last = max(each.series.index[-1] for each in planned.deliveries.values())
    several, (added, revised) = len(planned.deliveries) > 1, _counts(planned)
    shown, pages = pager(view, "changes_page", len(changes), 10)
    latest_first = changes.sort_index(level=1, ascending=False, sort_remaining=False)
    lines = [
        [annual.period(view, date, short=True), *[name] * several, *map(_written, values)]
        for (name, date), *values in latest_first.iloc[shown].itertuples()
    ]
    head = ["Date", *["Series"] * several, "Stored", "Delivered"]
    submit = "Add these data anyway" if planned.doubt else "Add these data"
    return [
        lead(
            "This brings ",
            html.Strong(f"{formats.count(added, 'new value')} and {revised:,} revised"),
            f", in {changes.index.get_level_values(0).nunique():,} series" * several,
            f". The data will run to {annual.period(view, last)}. It can be undone, on the "
            "page Changes.",
        ),
        notice(planned.doubt, "warning") if planned.doubt else None,
        _other_mark(view) if planned.doubt else None,
        absent or None,
        _weights_needed(view, last),
        awaited(view, own.series) if (own := planned.deliveries.get(view.entry.title)) else None,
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
        table("New and revised values", head, lines, [len(head) - 2, len(head) - 1]),
        pages,
    ]


def _other_mark(view: View) -> Content:
    """A few rows cannot show whether 23,100 is some thousands or a fraction."""
    read = _reading(view).table
    if not read or not read.guessed_mark:
        return None
    question = aside("The numbers can be read in two ways. Which is their decimal mark?")
    return html.Div([question, corrections.answers(view, "decimal", ("point", "comma"))])


def _weights_needed(view: View, last: pd.Timestamp) -> Content:
    weights = new_weights.weights_of(view.entry)
    if not isinstance(weights, pd.DataFrame) or last.year in weights.index:
        return None
    link = html.A("Give the weights", href=view.url(f"edit/{view.entry.id}", open="weights"))
    return notice(
        [f"The parts cannot be added up for {last.year} without its weights. ", link], "warning"
    )


def _written(value: float) -> str:
    """In full, since a revision may lie in the last digit."""
    return "None yet" if pd.isna(value) else f"{value:,.12g}"


def _receive(view: View, submission: Submission) -> Outcome:
    return Outcome(goto=view.url(view.path, file=lists.receive(view, submission)))


def _append(view: View, submission: Submission) -> Outcome:
    if (read := _reading(view).table) is None:
        raise DeseasonError("The file has not been read yet. Reload the page.")
    planned, seen = partial(_plan, view, read.frame), submission.fields.get("seen", "")
    # Pasted rows say nothing of the next file.
    pasted = uploads.pasted(view.workspace, view.visitor.key, view.query.get("file", ""))
    how = {} if pasted else corrections.to_remember(view, read) | {"column": ""}
    done = appending.append(view.workspace, view.entry, planned, seen, view.visitor.name, how)
    message = "Stored: {:,} new, {:,} revised.".format(*_counts(done))
    message += f" Not updated: {listed(done.absent)}." if done.absent else ""
    return Outcome(message, view.url(f"series/{view.entry.id}"))


PAGE = Page(
    "Add data",
    render,
    applies=appending.takes_rows,
    actions={
        "receive_rows": Action(_receive, overwrites=False),
        "append_rows": Action(_append, preview="all"),
    },
    editor=True,
)
