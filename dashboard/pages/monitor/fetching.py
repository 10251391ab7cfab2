"""Fetching on the Monitor: the first invitation, the progress, failures and the schedule."""

from analytics.errors import DeseasonError
from analytics.series import formats
from analytics.series.formats import when
from analytics.workspace.kinds import graph
from analytics.workspace.monitor import refresh, schedule
from analytics.workspace.monitor.overview import Row
from analytics.workspace.series import outages
from dashboard.components.controls import fold
from dashboard.components.forms import form, menu_input
from dashboard.components.states import again, notice
from dashboard.components.text import aside, lead, section
from dashboard.elements import html
from dashboard.keeping import kept
from dashboard.view import Action, Content, Outcome, Submission, View

_INTERVALS = {"": "Off", "1h": "Every hour", "6h": "Every six hours", "1d": "Every day"}
_MOST_LISTED = 40


def welcome(view: View, rows: list[Row]) -> Content:
    count = html.Strong(formats.count(len(rows), "current indicator"))
    who = "you ask" if view.visitor.editor else "an editor asks"
    return html.Div(
        [
            lead("See ", count, " with season and calendar taken out."),
            button(view),
            aside(f"Deseason contacts their publishers only when {who}."),
        ],
        className="welcome",
    )


def _may_fetch(view: View) -> bool:
    return view.visitor.editor and bool(refresh.sources(view.workspace))


def button(view: View) -> Content:
    if not kept(view, _may_fetch) or refresh.is_running(view.workspace):
        return None
    return form("refresh", [], "Fetch latest data")


def state(view: View, rows: list[Row]) -> Content:
    """How far a running refresh is, or else which servers the last one could not reach."""
    if refresh.is_running(view.workspace):
        return _running(view)
    failed = [row for row in rows if row.failure]
    if outage := outages.message(row.failure for row in failed if row.failure):
        examples = any(row.sample for row in rows)
        works = "The examples below still work." if examples else "Stored data stay as they are."
        return notice(f"{outage} {works}", "warning")
    lacking = sum(not row.fetched for row in failed)
    said = f"{formats.count(lacking, 'indicator')} could not be fetched. "
    return notice([said, html.A("See why", href="#unfetched")], "warning") if lacking else None


def _running(view: View) -> Content:
    got = refresh.progress(view.workspace)
    count = f": {got.arrived:,} of {got.total:,} series are in" * bool(got.total)
    count += f", {got.failed:,} failed" * bool(got.failed)
    share = 1 - len(got.waiting) / got.total if got.total else None
    cancel = form("cancel-refresh", [], "Cancel", kind="") if view.visitor.editor else None
    return again(f"Fetching the latest data{count}…", share, cancel)


def unfetched(view: View, rows: list[Row]) -> Content:
    if not rows:
        return None
    waiting = refresh.progress(view.workspace).waiting if refresh.is_running(view.workspace) else {}

    def item(row: Row) -> Content:
        entry, said = row.entry, row.entry.source
        parts = graph.series_behind(view.workspace, entry) if waiting else ()
        if states := [waiting[part.id] for part in parts if part.id in waiting]:
            return html.Li([entry.title, html.Small(f"{max(states) or 'Waiting'}…")])
        if row.failure and not outages.is_unreached(row.failure):
            link = html.A(entry.title, href=view.url(f"series/{entry.id}"))
            return html.Li(
                [link, html.Small(f"Failed {when(row.failure.at)}: {row.failure.message}")]
            )
        return html.Li([entry.title, html.Small(said)])

    more = html.Li(f"and {len(rows) - _MOST_LISTED:,} more") if rows[_MOST_LISTED:] else None
    items = html.Ul([*map(item, rows[:_MOST_LISTED]), more])
    return html.Div(section("Not fetched yet", items), className="unfetched", id="unfetched")


def regular(view: View) -> Content:
    if not kept(view, _may_fetch):
        return None
    interval = schedule.commanded(view.workspace) or schedule.chosen(view.workspace)
    return fold(
        view,
        "regular",
        "Regular refreshes",
        _schedule,
        _INTERVALS.get(interval, f"Every {interval}"),
    )


def _schedule(view: View) -> Content:
    if schedule.commanded(view.workspace):
        return aside("Whoever runs Deseason has set this, so it cannot be changed here.")
    menu = menu_input("every", "Fetch the latest data", _INTERVALS, schedule.chosen(view.workspace))
    return [
        aside("They run for as long as Deseason does. Open pages update by themselves."),
        form("schedule", [menu], "Save", kind=""),
    ]


def _refresh(view: View, submission: Submission) -> Outcome:
    ids = [view.lookup(id).id for id in submission.fields.getlist("id")]
    force = bool(ids and submission.fields.get("force"))
    refresh.start_refresh(view.workspace, ids, force, view.visitor.name).join(0.3)
    return Outcome("Fetching. The page updates by itself." * bool(view.page))


def _cancel(view: View, submission: Submission) -> Outcome:
    if not refresh.is_running(view.workspace):
        return Outcome("The fetch had ended already.")
    refresh.cancel(view.workspace)
    return Outcome(refresh.CANCELLED)


def _choose(view: View, submission: Submission) -> Outcome:
    if (interval := submission.fields.get("every", "")) not in _INTERVALS:
        raise DeseasonError("That interval is not on offer. Pick one from the list.")
    schedule.choose(view.workspace, interval)
    return Outcome("Saved.")


ACTIONS = {
    "refresh": Action(_refresh, overwrites=False),
    "cancel-refresh": Action(_cancel, overwrites=False),
    "schedule": Action(_choose),
}
