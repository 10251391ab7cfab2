"""An uploaded file as it was read, and the choice of what to adjust."""

from pathlib import PurePath
from typing import Any

import pandas as pd

from analytics.errors import DeseasonError
from analytics.series import formats
from analytics.series.frequency import infer_frequency, is_annual
from analytics.sources.table import Table, trimmed
from analytics.sources.wording import says_adjusted
from analytics.workspace.definitions import defining
from analytics.workspace.editing import series_search, uploads
from dashboard.components import annual
from dashboard.components.chart import chart
from dashboard.components.controls import fold, select, tick, toggled, toolbar
from dashboard.components.forms import form, text_input
from dashboard.components.pulls import fetched
from dashboard.components.states import guarded, notice
from dashboard.components.text import aside, lead
from dashboard.elements import html
from dashboard.figures.timeline import Line, timeline
from dashboard.pages.upload import basket, columns, corrections
from dashboard.pages.upload.fields import calendar_of, country_input, kind_input, kind_of, words_of
from dashboard.view import Content, Outcome, Submission, View

_MOST_OFFERED, _MOST_PARTS = 3000, 60
_ADJUSTED = "By its name, this series is seasonally adjusted already. Take the unadjusted one."


def _reading(view: View) -> uploads.Reading:
    options, id = corrections.options_of(view), view.query.get("file", "")
    return uploads.reading(view.workspace, view.visitor.key, id, options).result()


def _name(view: View) -> str:
    names = uploads.file_names(view.workspace, view.visitor.key, view.query["file"])
    return names[0] if len(names) == 1 else formats.count(len(names), "file")


def render(view: View) -> Content:
    reading = _reading(view)
    if reading.table is None:
        asks = "needs one answer from you" if reading.option else "cannot be read as it is"
        return [
            lead(f"{_name(view)} ", html.Strong(asks), "."),
            notice(reading.problem, "warning" if reading.option else "bad"),
            corrections.answers(view, reading.option, reading.choices) if reading.option else None,
            _corrections(view, None),
        ]
    is_basket = view.query.get("make") == "basket" and view.visitor.editor
    return [
        html.Div(guarded(view, _basket if is_basket else _found)),
        _corrections(view, reading.table),
    ]


def _corrections(view: View, table: Table | None) -> Content:
    how = table.how if table else {}
    facts = [how.get("format"), how.get("sheet"), how.get("encoding"), how.get("separator")]
    hint = ", ".join(filter(None, facts))
    return fold(
        view, "reading", "Correct how it is read", lambda v: corrections.controls(v, table), hint
    )


def _chosen(view: View) -> tuple[Table, dict[str, str], str]:
    """The table, its series by their places, and the name of the one that is chosen."""
    reading = _reading(view)
    if reading.table is None:
        raise DeseasonError(reading.problem)
    names = {str(n): name for n, name in enumerate(reading.table.frame.columns[:_MOST_OFFERED])}
    return reading.table, names, names[view.option("series", names)]


def _found(view: View) -> Content:
    table, names, name = _chosen(view)
    series = table.series(name)
    picker = toolbar(select(view, "series", "Series", names)) if len(names) > 1 else None
    notes = html.Ul([html.Li(note) for note in table.notes], className="notes")
    if is_annual(series):
        return [
            lead(f"Read from {_name(view)}: “{name}” has ", html.Strong(annual.span(series)), "."),
            notice(notes, "plain") if table.notes else None,
            picker,
            html.Div(_annual_form(view, name), className="panel") if view.visitor.editor else None,
            annual.values(view, series),
        ]
    frequency = infer_frequency(pd.DatetimeIndex(series.dropna().index))
    first, last = (formats.period(date, frequency) for date in series.index[[0, -1]])
    return [
        lead(
            f"Read from {_name(view)}: ",
            html.Strong(f"{table.frame.shape[1]:,} {table.frequency} series"),
            f". “{name}” has {formats.count(series.count(), 'value')}, from {first} to {last}.",
        ),
        notice(notes, "plain") if table.notes else None,
        picker,
        html.Div(notice(_ADJUSTED, "warning") if says_adjusted(name) else None),
        html.Div(_opening_form(view, name, "Adjust this series"), className="panel"),
        chart(
            view,
            "upload",
            timeline(
                [Line("Raw", series, width=1.3 if len(series) < 1500 else 0.5)],
                frequency,
                narrow=view.narrow,
                height=280,
                zoomable=False,
            ),
            series.to_frame(),
            title=name,
            subtitle="As read from the file, in its own units",
            frequency=frequency,
            source=_name(view),
            last=last,
        ),
        fold(view, "columns", "Add several columns as indicators", _columns, "All at once")
        if view.visitor.editor and 1 < len(names) <= columns.MOST
        else None,
        fold(view, "basket", "Prices and weights", _basket, "Inflation by component")
        if view.visitor.editor and len(names) > 1
        else None,
        fold(view, "parts", "Adjust a total and its parts", _parts, "Direct or indirect")
        if 1 < len(names) <= _MOST_PARTS
        else None,
    ]


def _opening_form(view: View, name: str, submit: str, total: bool = False) -> Content:
    generic = name.lower() in ("value", "obs_value", "original")
    inputs = [
        country_input(view),
        None if total else kind_input(f"{name} {_name(view)}"),
        text_input("title", "Title", PurePath(_name(view)).stem if generic else name),
        text_input("units", "Units", hint="Optional"),
    ]
    values = {"total": "1" if total else ""}
    if view.query.get("address") and view.visitor.editor and not total:
        return form("add_address", inputs, "Add it, and keep it up to date", about=name)
    return form("open_upload", inputs, submit, values, about=f"{submit} {name}")


def _annual_form(view: View, name: str) -> Content:
    inputs = [kind_input(name), text_input("title", "Title", name)]
    inputs.append(text_input("units", "Units", hint="Optional"))
    action = "add_address" if view.query.get("address") else "add_annual"
    return form(action, inputs, "Add it for formulas", about=name)


def add_annual(view: View, submission: Submission) -> Outcome:
    table, _, name = _chosen(view)
    own = {"title": name, "source": _name(view)} | words_of(submission, "units")
    about = corrections.to_remember(view, table) | {"column": name}
    series, author = table.series(name).dropna(), view.visitor.name
    own |= kind_of(submission) | {"price_index": False}
    entry = defining.add(view.workspace, own["title"], own, series, author=author, about=about)
    return Outcome("It is added, and formulas can use it.", view.url(f"series/{entry.id}"))


def add_address(view: View, submission: Submission) -> Outcome:
    (_, names, name), read = _chosen(view), corrections.options_of(view)
    table = {"title": name} | words_of(submission, "units") | kind_of(submission)
    table |= {"calendar": calendar_of(submission), "timezone": read.pop("timezone", None)}
    table |= {"read": read, "column": name if len(names) > 1 else None}
    address, visitor = view.query.get("address", ""), view.visitor
    entry = series_search.add_address(view.workspace, address, visitor.reach, table, visitor.name)
    return fetched(view, entry.id)


def _columns(view: View) -> Content:
    return columns.render(view, _chosen(view)[0], _name(view))


def add_columns(view: View, submission: Submission) -> Outcome:
    return columns.add(view, submission, _chosen(view)[0], _name(view))


def _basket(view: View) -> Content:
    return basket.render(view, _chosen(view)[0])


def add_basket(view: View, submission: Submission) -> Outcome:
    return basket.add(view, submission, _chosen(view)[0], _name(view))


def _parts(view: View) -> Content:
    names, left_out = _chosen(view)[1], view.items("without")
    total = view.option("total", {"": ""} | names)
    boxes = [
        tick(name, place not in left_out, {"without": toggled(left_out, place)})
        for place, name in names.items()
        if place != total
    ]
    return [
        aside("The ticked series are added up. See whether to adjust their sum, or each of them."),
        toolbar(select(view, "total", "Published total", {"": "None: use the sum"} | names)),
        toolbar(html.Div(boxes, className="ticks")),
        _opening_form(view, names.get(total, "Total"), "Compare direct and indirect", total=True),
    ]


def open_upload(view: View, submission: Submission) -> Outcome:
    (table, names, name), fields = _chosen(view), submission.fields
    entry: dict[str, Any] = {key: fields.get(key, "").strip()[:200] for key in ("title", "units")}
    entry |= {
        "title": entry["title"] or name,
        "source": _name(view),
        "calendar": calendar_of(submission),
    }
    if fields.get("total"):
        total, left_out = view.option("total", {"": ""} | names), view.items("without")
        parts = [name for place, name in names.items() if place not in (*left_out, total)]
        if len(parts) < 2:
            raise DeseasonError("A total needs two parts or more. Tick them.")
        frame = trimmed(table.frame[[*parts, *([names[total]] if total else [])]])
        entry["options"] = {"read": corrections.to_remember(view, table)}
        entry |= {"aggregation": "sum", "uploaded": True, "total": names.get(total)}
        kept = uploads.keep(
            view.workspace, view.visitor.key, frame, entry, "aggregates", view.visitor.editor
        )
        return Outcome(goto=view.url(f"aggregates/{kept.id}"))
    entry |= kind_of(submission)
    entry["options"] = {"read": corrections.to_remember(view, table) | {"column": name}}
    kept = uploads.keep(
        view.workspace,
        view.visitor.key,
        table.series(name).to_frame(),
        entry,
        editor=view.visitor.editor,
    )
    return Outcome(goto=view.url(f"series/{kept.id}"))
