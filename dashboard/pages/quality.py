"""The quality report of a group or board, with what needs a look at the top."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError, without_hints
from analytics.monitoring.quality import COLUMNS
from analytics.series import formats
from analytics.workspace.base.running import Job, Pending
from analytics.workspace.boards import choices
from analytics.workspace.editing import reviews
from analytics.workspace.kinds import publishing
from analytics.workspace.monitor import overview, reports
from analytics.workspace.monitor.flags import flags_of
from analytics.workspace.monitor.overview import Row
from analytics.workspace.series import releases
from dashboard.components import controls
from dashboard.components.downloads import download_menu, shown_links
from dashboard.components.forms import form, text_input
from dashboard.components.states import again, empty, waiting
from dashboard.components.tables import pager, table
from dashboard.components.text import Tone, aside, badge, lead
from dashboard.elements import html
from dashboard.view import Action, Content, Outcome, Page, Submission, View

# In percent. A smaller revision seldom changes what is said of a figure.
_LARGE_REVISION = 1.0
_HEAD = ["Indicator", "Needs a look", "Model", "Q", "M7", "New outliers", "Largest revision"]


@dataclass(frozen=True, eq=False)
class Line:
    """`findings` are the gravest first, each with its words, tone and tab."""

    row: Row
    facts: dict[str, Any]
    findings: list[tuple[str, Tone, str]]

    @property
    def urgency(self) -> list[int]:
        return [
            -[each[1] for each in self.findings].count(tone) for tone in ("bad", "warning", "info")
        ]


def _scopes(view: View) -> dict[str, str]:
    groups = sorted(
        {each.group for each in view.workspace.entries().values() if each.listed} - {""}
    )
    boards = {f"board:{b.id}": f"Board: {b.title}" for b in choices.boards(view.workspace).values()}
    return {"": "All indicators"} | boards | {f"group:{name}": f"Group: {name}" for name in groups}


def _entries(view: View) -> list[Entry]:
    kind, _, name = view.option("of", _scopes(view)).partition(":")
    if kind == "board":
        return choices.members(view.workspace, choices.lookup(view.workspace, name))[0]
    return [each for each in publishing.on_offer(view.workspace) if name in ("", each.group)]


def _line(view: View, row: Row, awaited: list[Job[Any]]) -> Line:
    facts: dict[str, Any] = {}
    try:
        if row.published:
            facts = reports.report_job(view.workspace, row.entry, row.published).result()
    except Pending as pending:
        awaited += pending.jobs
    except DeseasonError:
        pass  # The row says why.
    verdict, flags = row.diagnosis and row.diagnosis.verdict, flags_of(row, overview.now())
    large = (
        facts.get("revision_unit") == "percent" and abs(facts["largest_revision"]) > _LARGE_REVISION
    )
    tests: list[tuple[object, str, Tone, str]] = [
        *((flag.kind == "failed", flag.text, "bad", "series") for flag in flags),
        (verdict == "poor", "Poor", "bad", "diagnostics"),
        *((flag.kind == "review", flag.text, "warning", "releases") for flag in flags),
        # Held factors let a mistyped value through without a new outlier.
        *((flag.kind == "surprise", flag.text, "warning", "series") for flag in flags),
        (facts.get("season_left") == "yes", "Season left", "warning", "diagnostics"),
        (facts.get("trading_days_left") == "yes", "Trading days left", "warning", "diagnostics"),
        (verdict == "uncertain", "Uncertain", "warning", "diagnostics"),
        (
            max(facts.get("q") or 0, facts.get("m7") or 0) > 1,
            "Q or M7 over 1",
            "info",
            "diagnostics",
        ),
        (large, "Large revision", "info", "releases"),
        (facts.get("new_outliers"), "New outlier", "info", "series"),
    ]
    return Line(row, facts, [(text, tone, tab) for hit, text, tone, tab in tests if hit])


def render(view: View) -> Content:
    rows, unread = overview.rows(view.workspace, _entries(view))
    awaited = [job for row in rows for job in row.pending]
    lines = [_line(view, row, awaited) for row in rows if row.fetched]
    lines.sort(key=lambda line: (line.urgency, line.row.entry.title))
    looks, (shown, pages) = (
        sum(bool(line.findings) for line in lines),
        pager(view, "page", len(lines), 30),
    )
    said = f"{looks or 'None'} of {formats.count(len(lines), 'indicator')}"
    menu = download_menu(shown_links(view, "quality", _frame(lines), label="This report"))
    scope = controls.select(view, "of", "Show", _scopes(view))
    progress = again("Reading the indicators…") if unread else awaited and waiting(view, awaited)
    return [
        html.H1("Quality"),
        html.Div(progress or lead(html.Strong(said), f" need{'s' * (looks <= 1)} a look.")),
        controls.toolbar(scope, html.Div(menu, className="tools pushed")),
        html.Div(_together(view, lines) if view.visitor.editor and lines else None),
        table("Quality report", _HEAD, [_cells(view, line) for line in lines[shown]], [3, 4, 6])
        if lines
        else empty("No indicator here has data yet."),
        pages,
        aside(
            "Outliers and revisions are those since the last release. Q and M7 are X-11's measures "
            "of quality, and should be below 1."
        ),
    ]


def _cells(view: View, line: Line) -> list[Content]:
    entry, facts, picked = line.row.entry, line.facts, view.items("pick")
    name = html.A(entry.title, href=view.url(f"series/{entry.id}"))
    if view.visitor.editor:
        name = controls.tick(
            entry.title, entry.id in picked, {"pick": controls.toggled(picked, entry.id)}
        )
    marks = [badge(text, tone, view.url(f"{tab}/{entry.id}")) for text, tone, tab in line.findings]
    outliers = [each for each in facts.get("new_outliers", "").split("; ") if each]
    revision: Content = "Not released" if facts else ""
    size = facts.get("largest_revision")
    if size is not None:
        written = formats.percent if facts["revision_unit"] == "percent" else formats.number
        revision = [written(size, 2, True) if size else "None", html.Small(facts["revision_date"])]
    return [
        name,
        html.Div(marks, className="findings")
        if marks
        else html.A("Nothing", href=view.url(f"releases/{entry.id}")),
        [
            html.Span(facts.get("model", ""), className="orders"),
            html.Small({"log": "In logs", "none": "In levels"}.get(facts.get("transform", ""))),
        ],
        *(
            "" if facts.get(each) is None else formats.number(facts[each], 2)
            for each in ("q", "m7")
        ),
        "; ".join(outliers[-3:]) + f", and {len(outliers) - 3} before" * (len(outliers) > 3),
        revision,
    ]


def _frame(lines: list[Line]) -> pd.DataFrame:
    """With the columns of a batch's summary."""
    records = []
    for line in lines:
        row, judged = line.row, line.row.diagnosis
        doubts = " ".join(judged.reasons) if judged and judged.verdict != "good" else ""
        own = [row.entry.id, "failed" if row.problem else "ok", judged and judged.verdict]
        records.append([*own, without_hints(row.problem or doubts), *map(line.facts.get, COLUMNS)])
    return pd.DataFrame(records, columns=["series", "status", "verdict", "message", *COLUMNS])


def _together(view: View, lines: list[Line]) -> Content:
    workspace, picked = view.workspace, view.items("pick")
    rows = [line.row for line in lines if line.row.entry.id in picked]

    def ticking(label: str, chosen: list[Line]) -> Content:
        return controls.button(
            label, {"pick": ",".join(line.row.entry.id for line in chosen) or None}
        )

    due = [line for line in lines if line.row.needs_review or line.row.changed_below]
    ticks = [ticking("Tick all", lines), ticking("Tick those due for review", due) if due else None]
    if not rows:
        return controls.toolbar(
            *ticks, aside("Tick indicators to accept or release them together.")
        )
    held = [row.entry for row in rows if reports.can_decide(workspace, row.entry)]
    states = {"seen": json.dumps({each.id: reviews.state_of(workspace, each) for each in held})}
    marks = {
        row.entry.id: releases.mark_of(row.published.result())
        for row in rows
        if row.published and row.quote
    }
    count = formats.count(len(rows), "indicator")
    sure = f"Release {count}? A release cannot be undone."
    return html.Div(
        controls.toolbar(
            *ticks,
            ticking("Untick all", []),
            form("accept_many", [], f"Accept new factors for {len(held)}", states, "")
            if held
            else None,
            form(
                "release_many",
                [text_input("note", "Note")],
                f"Release {count}",
                {"seen": json.dumps(marks)},
                confirm=sure,
            ),
        ),
        className="panel",
    )


def _for_all(verb: Callable[..., int], view: View, submission: Submission) -> int:
    try:
        seen = dict(json.loads(submission.fields.get("seen", "")))
    except (ValueError, TypeError):
        raise DeseasonError(
            "This form has lost track of what it showed. Reload the page."
        ) from None
    entries = [each for each in _entries(view) if each.id in view.items("pick")]
    return verb(view.workspace, seen, entries, view.visitor.name, submission.fields.get("note", ""))


def _accept(view: View, submission: Submission) -> Outcome:
    count = formats.count(_for_all(reports.accept_all, view, submission), "indicator")
    return Outcome(f"New factors are in use for {count}.")


def _release(view: View, submission: Submission) -> Outcome:
    released = _for_all(reports.release_all, view, submission)
    message = f"Released {formats.count(released, 'indicator')}."
    if same := sum(each.id in view.items("pick") for each in _entries(view)) - released:
        message += f" {formats.count(same, 'indicator')} had not changed since the last release."
    return Outcome(message, view.here(pick=None))


PAGE = Page(
    "Quality",
    render,
    actions={"accept_many": Action(_accept, preview="all"), "release_many": Action(_release)},
    in_menu=False,
)
