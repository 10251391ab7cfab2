"""Two releases, with the revision between them split by its cause."""

from analytics.monitoring.revisions import Revision
from analytics.series import formats
from analytics.workspace.editing import reviews
from analytics.workspace.series import releases
from dashboard.components.chart import chart, range_control
from dashboard.components.controls import select, toolbar
from dashboard.components.states import empty
from dashboard.components.text import lead
from dashboard.elements import html
from dashboard.figures.style import ACCENT, CONTRAST
from dashboard.figures.timeline import Line, timeline
from dashboard.figures.window import within
from dashboard.view import Content, View

_NAMES = {"total": "Revision", "data": "New data", "estimation": "Re-estimation"}


def size(value: float, revision: Revision) -> str:
    """Of a revision, without its sign."""
    return formats.percent(abs(value), 2) if revision.percent else formats.number(abs(value))


def render(view: View) -> Content:
    workspace, entry = view.workspace, view.entry
    known = {each.id: each.id for each in releases.releases_of(workspace, entry)}
    later = {"now": "The current figures"} | known
    usual = [*known][:2] if len(known) > 1 else ["now", *known]
    new, old = view.option("new", later, usual[0]), view.option("old", known, usual[1])
    jobs = [
        workspace.adjustment(entry, {}, {} if id == "now" else {"release": id}) for id in (old, new)
    ]
    controls = toolbar(
        select(view, "old", "From", known, old), select(view, "new", "To", later, new)
    )
    change = reviews.revision_job(workspace, jobs[0], jobs[1], entry.is_derived).result()
    frequency = jobs[1].result().frequency
    added = (
        f" The later one adds {formats.count(change.added, frequency.unit)}."
        if change.added
        else ""
    )
    if not change.table.any().any():
        return [controls, empty(f"No figure was revised.{added}")]
    date, largest = change.largest
    shown = within(view, change.table, frequency)
    lines = [
        Line(_NAMES[part], shown[part], colour, kind="bar")
        for part, colour in (("estimation", ACCENT), ("data", CONTRAST))
    ]
    causes = (
        f": {size(change.mean('data'), change)} from new raw data and "
        f"{size(change.mean('estimation'), change)} from re-estimation."
    )
    note = (
        "New data is the publisher's revision of the raw values, under the earlier factors. "
        "Re-estimation is the change in the factors."
    )
    if entry.is_derived:
        causes = ", by working them out again from the later data of their inputs."
        note, lines = "It has no raw values of its own that a publisher could revise.", lines[:1]
    return [
        controls,
        lead(
            "The figures were " if entry.is_derived else "The adjusted figures were ",
            html.Strong(f"revised by {size(change.mean(), change)} on average"),
            f"{causes} The largest revision, "
            f"{size(largest, change)}, is to {formats.period(date, frequency)}.{added}",
        ),
        chart(
            view,
            "revision",
            timeline(lines, frequency, narrow=view.narrow, height=320, suffix="%" * change.percent),
            shown,
            title="Revision of the adjusted series",
            subtitle=f"{'Percent' if change.percent else entry.units or 'Change'}, from {old} to "
            f"{later[new].lower()}",
            frequency=frequency,
            last=formats.period(change.table.index[-1], frequency),
            below=range_control(view, change.table.index, frequency),
            note=note,
            headings=_NAMES,
        ),
    ]
