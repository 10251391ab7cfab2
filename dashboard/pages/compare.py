"""Several indicators on one chart, rebased."""

from contextlib import suppress
from dataclasses import replace

import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.catalogue.entry import Entry
from analytics.monitoring import moves, wording
from analytics.monitoring.display import Display
from analytics.series import formats
from analytics.series.frequency import Frequency
from analytics.signals.caveats import caveats_on
from analytics.workspace.base.diagnosing import submit_diagnosis
from analytics.workspace.base.running import Job, JobFailed, results
from analytics.workspace.definitions import defining
from analytics.workspace.kinds import publishing
from analytics.workspace.monitor.quoting import quote_of
from dashboard.components.chart import chart, range_control
from dashboard.components.controls import adding, field, tick, toggled, toolbar
from dashboard.components.states import empty, guarded, notice
from dashboard.components.text import aside, lead
from dashboard.elements import html
from dashboard.figures.style import PALETTE
from dashboard.figures.timeline import Line, timeline
from dashboard.figures.window import within
from dashboard.view import Content, Page, View

_DASHES = ("solid", "6px,2px", "2px,2px")


def render(view: View) -> Content:
    workspace = view.workspace
    ids = list(dict.fromkeys(view.items("ids")))[: len(PALETTE)]
    listed = [each for each in publishing.on_offer(workspace) if not each.is_derived]
    offered = [*defining.private_entries(workspace, view.visitor.key), *listed]
    titles = {entry.id: entry.title for entry in offered}
    more = {
        entry.id: entry.title
        for entry in sorted(offered, key=lambda entry: entry.title.casefold())
        if entry.id not in ids and workspace.has_data(entry)
    }
    picker = adding("ids", "Add an indicator", ids, more)
    chosen = [tick(titles.get(id, id), True, {"ids": toggled(ids, id)}) for id in ids]
    return [
        html.H1("Compare"),
        aside("Adjusted indicators side by side, each set to 100 on the same date."),
        toolbar(picker if len(ids) < len(PALETTE) else None, html.Div(chosen, className="ticks")),
        html.Div(
            guarded(view, lambda view: _chart(view, [view.lookup(id) for id in ids]))
            if ids
            else empty("Add two or more indicators to see them on one chart."),
            className="compared",
        ),
    ]


def _chart(view: View, entries: list[Entry]) -> Content:
    titles = [entry.title for entry in entries]
    names = [f"{e.title} ({e.id})" if titles.count(e.title) > 1 else e.title for e in entries]
    jobs = {name: view.workspace.adjustment(e) for name, e in zip(names, entries, strict=True)}
    table, frequency = moves.side_by_side(results(jobs))
    # The usual spans count back from the last date that all of them have.
    shared = table.dropna().index
    if len(shared) and not view.date("from") and not view.date("to"):
        table = table.loc[: shared[-1]] if view.query.get("range") != "all" else table
    shown, base = moves.rebased(within(view, table, frequency), view.date("base"))
    last = shown.dropna().iloc[-1]
    changes: list[Content] = []
    for name, value in last.items():
        change = html.Strong(formats.percent(value - 100, signed=True))
        changes += [f"{'; ' * bool(changes)}{name} ", change]
    lines = [
        Line(name, shown[name], PALETTE[n], 1.8, _DASHES[n % 3]) for n, name in enumerate(shown)
    ]
    start, end = (formats.period(date, frequency) for date in (base, last.name))
    span, average = f"From {start} to {end}", f"each {frequency.unit}"
    if frequency is Frequency.DAILY:
        span, average = f"{span}, as means of seven days", "the seven days to each date"
    return [
        lead(f"{span}: ", *changes, "."),
        html.Div(_moved(view.date("base"), base, frequency)),
        html.Div(
            guarded(view, lambda view: _caveats(view, entries, jobs, (base, last.name), frequency))
        ),
        chart(
            view,
            "compare",
            timeline(lines, frequency, narrow=view.narrow, decimals=1, reference=(100, "")),
            shown,
            title="With season and calendar taken out",
            subtitle=f"Average of {average}, {start} = 100",
            frequency=frequency,
            source="; ".join(dict.fromkeys(entry.source for entry in entries if entry.source)),
            last=formats.period(shown.index[-1], frequency),
            controls=toolbar(field(view, "base", "Set to 100 on", "date", f"{base:%Y-%m-%d}")),
            below=range_control(view, table.index, frequency),
            headings=dict(zip(names, names, strict=True)),
        ),
    ]


def _moved(asked: pd.Timestamp | None, base: pd.Timestamp, frequency: Frequency) -> Content:
    if asked is None or asked.date() == base.date():
        return None
    return notice(
        f"They are set to 100 on {formats.period(base, frequency)}. That is the first date from "
        f"{formats.day(asked)} on that lies in the span, and on which all have a figure."
    )


def _caveats(
    view: View,
    entries: list[Entry],
    jobs: dict[str, Job[Adjustment]],
    ends: tuple[pd.Timestamp, pd.Timestamp],
    frequency: Frequency,
) -> Content:
    """What must be said of each indicator, and of its two figures that are compared."""
    said = []
    for entry, (name, job) in zip(entries, jobs.items(), strict=True):
        result, poor = job.result(), ""
        with suppress(JobFailed):
            diagnosis = submit_diagnosis(view.workspace, job).result()
            poor = diagnosis.finding * (diagnosis.verdict == "poor" and not entry.is_derived)
        display = Display(result.frequency, result.frequency, end=ends[1])
        quote = quote_of(view.workspace, entry, result, display, poor=poor)
        spans = [moves.rows_behind(result, date, frequency) for date in ends]
        found = [c for rows in spans if len(rows) for c in caveats_on(result, rows[0], rows[-1])]
        quote = replace(quote, caveats=tuple(dict.fromkeys(found)))
        if warnings := list(filter(None, [*wording.warnings(quote), wording.surprise(quote)])):
            said.append(notice(f"{name}: {' '.join(warnings)}", "warning"))
    return said


PAGE = Page("Compare", render)
