"""The table of indicators."""

from collections.abc import Callable, Sequence
from itertools import groupby
from typing import Any

import pandas as pd

from analytics.monitoring.quote import Quote
from analytics.workspace.kinds.protocol import kind_of
from analytics.workspace.monitor.flags import Flag
from analytics.workspace.monitor.overview import Row
from dashboard.components import verdict
from dashboard.components.text import attributes, badge
from dashboard.elements import html
from dashboard.keeping import kept
from dashboard.pages.monitor import cells
from dashboard.view import Content, View

_COLUMNS = {
    "Indicator": "name",
    "Direction": "direction",
    "Latest": "number latest",
    **{span.title(): f"number change {span}" for span in cells.SPANS},
    "Course": "spark",
    "Data to": "date",
    "Verdict": "verdict",
    "Flags": "flags",
}
_RELEASED = ["id", "title", "units", "latest", "change", "change_is", "data_to", "verdict", "flags"]
_ADDED = ["direction", "since", "on_three_months", *cells.SPANS, "caveats"]
EXAMPLES = "Examples"


def group_of(row: Row) -> str:
    return EXAMPLES if row.sample else row.entry.group or "Other"


def listing(view: View, rows: list[Row], flags: dict[Row, list[Flag]], grouped: bool) -> Content:
    head = [html.Th(text, scope="col", className=kind) for text, kind in _COLUMNS.items()]
    bodies = []
    for name, members in groupby(rows, group_of if grouped else lambda row: EXAMPLES * row.sample):
        title = html.Tr(html.Th(name, scope="rowgroup", colSpan=len(head)), className="group")
        lines = [_of_row(view, _line, row, flags) for row in members]
        bodies.append(html.Tbody([title, *lines] if name else lines))
    return html.Div(
        html.Table([html.Thead(html.Tr(head)), *bodies]),
        className="table monitor",
        role="group",
        **attributes(aria_label="Indicators"),
    )


def _of_row(view: View, render: Callable[..., Any], row: Row, flags: dict[Row, list[Flag]]) -> Any:
    """A row gains its results one by one, and nothing of it is kept until it has them all."""
    return (
        render(view, row, flags[row]) if row.pending else kept(view, render, row, tuple(flags[row]))
    )


def as_frame(view: View, rows: list[Row], flags: dict[Row, list[Flag]]) -> pd.DataFrame:
    """What the table shows, to download."""
    records = [_of_row(view, _record, row, flags) for row in rows]
    # The released columns keep their places, whichever row comes first.
    names = [name for name in _RELEASED + _ADDED if any(name in each for each in records)]
    return pd.DataFrame(records, columns=names)


def _record(view: View, row: Row, flags: Sequence[Flag]) -> dict[str, object]:
    record = {"id": row.entry.id, "title": row.entry.title, "units": row.entry.units}
    figures: dict[str, object] = {}
    if quote := row.quote:
        figures = {"latest": quote.after.level, "change": quote.change.change}
        unit = "percent" if quote.change.percent else "difference"
        figures["change_is"] = f"{unit} on the {quote.after.length.unit}"
        figures["data_to"] = quote.last.isoformat().removesuffix("T00:00:00")
    texts = [flag.text for flag in flags] + ["Sample"] * row.sample
    judged = {"verdict": row.diagnosis and row.diagnosis.verdict, "flags": "; ".join(texts)}
    return record | figures | judged | _course(row.quote)


def _course(quote: Quote | None) -> dict[str, object]:
    if not quote or not (found := quote.signal):
        return {}
    since = found.since and f"{found.since:%Y-%m-%d}"
    said = {"direction": found.direction, "since": since, "on_three_months": found.on_three_months}
    caveats = " ".join(each.text for each in quote.caveats)
    return (
        said | dict.fromkeys(cells.SPANS) | found.changes["change"].to_dict() | {"caveats": caveats}
    )


def _line(view: View, row: Row, flags: Sequence[Flag]) -> Content:
    entry, quote = row.entry, row.qualified()
    name = [html.A(entry.title, href=view.url(f"series/{entry.id}")), html.Small(entry.units)]
    badges = [badge(f.text, f.tone, view.url(f"{f.page}/{entry.id}"), f.detail) for f in flags]
    if row.sample:
        badges.append(badge("Sample", title="Bundled history, not current figures."))
    if quote and quote.caveats:
        link, caveats = view.url(f"series/{entry.id}"), " ".join(c.text for c in quote.caveats)
        badges.append(badge("Note", href=link, title=caveats))
    figures = _figures(row, quote) if quote else [None, None if row.problem else "…", *[None] * 6]
    judged = (
        verdict.badge(view, entry, row.published)
        if row.published and "diagnosis" in row.jobs
        else None
    )
    filled = zip([*figures, judged, badges], list(_COLUMNS.values())[1:], strict=True)
    return html.Tr(
        [html.Th(name, scope="row", className="name")]
        + [html.Td(cell, className=kind) for cell, kind in filled],
        key=entry.id,
    )


def _figures(row: Row, quote: Quote) -> list[Content]:
    indicator = kind_of(row.entry)
    said, direction = indicator.headline(quote), cells.direction(quote)
    if row.published and indicator.looks_ahead:
        direction = html.Small(indicator.caveat(row.published.result()))
    if quote.poor:
        direction = [
            *direction,
            html.Small("Poorly adjusted", className="caveat", title=quote.poor),
        ]
    level = [said.level, html.Small(said.level_is) if said.level_is else None]
    changes = [cells.change(quote, span) for span in cells.SPANS]
    return [direction, level, *changes, cells.sparkline(quote), said.last]
