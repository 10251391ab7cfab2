"""What was published, and whether it is time to estimate again."""

from analytics.adjustment.result import Adjustment
from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.series import formats
from analytics.series.formats import when
from analytics.workspace.base.running import Job
from analytics.workspace.editing import reviews
from analytics.workspace.facade import Workspace
from analytics.workspace.kinds import publishing
from analytics.workspace.series import releases, saved_settings
from analytics.workspace.series.releases import Release
from dashboard.components import route, saving
from dashboard.components.controls import fold
from dashboard.components.forms import form, text_input
from dashboard.components.states import guarded
from dashboard.components.tables import pager, table
from dashboard.components.text import aside, lead, section, term
from dashboard.elements import html
from dashboard.pages.releases import comparison, edit, policy, record, review, vintages
from dashboard.view import Action, Content, Outcome, Page, Submission, View

_WEATHER_SECONDS = 60


def render(view: View) -> Content:
    known = releases.releases_of(view.workspace, view.entry)
    settings = saved_settings.settings_of(view.workspace, view.entry)
    folds = []
    if known:
        hint = "What was revised, and why"
        folds.append(fold(view, "compare", "Compare two releases", comparison.render, hint))
    if view.entry.makeup.policies:
        folds.append(fold(view, "policy", "Revision policy", policy.render, policy.hint(settings)))
    if view.entry.home != "gone":
        folds.append(fold(view, "vintages", "Data vintages", vintages.render, "Each delivery"))
    folds.append(
        fold(view, "history", "Record of changes", record.render, "Who changed what, and when")
    )
    return [
        html.Div(guarded(view, lambda view: _opening(view, known))),
        html.Div(guarded(view, edit.render)),
        html.Div(guarded(view, review.render)),
        html.Div(guarded(view, lambda view: _releases(view, known))),
        html.Div(folds),
    ]


def _published(view: View) -> Adjustment:
    """Whatever other settings the address carries, only the published ones are released."""
    return _job(view).result()


def _job(view: View) -> Job[Adjustment]:
    """A route that the editor has chosen is no mere trial: it is what gets released."""
    chosen = view.option("route", ("", "direct", "indirect")) if view.entry.has_routes else ""
    return view.workspace.adjustment(view.entry, {}, {"route": chosen})


def _opening(view: View, known: list[Release]) -> Content:
    now = _published(view)
    last = formats.period(now.history["original"].last_valid_index(), now.frequency)
    if not known:
        return lead(
            html.Strong("Nothing has been released yet"),
            f". The figures run to {last}; a ",
            term("release"),
            " would freeze them for good.",
        )
    latest, workspace = known[0], view.workspace
    old = workspace.adjustment(view.entry, {}, {"release": latest.id})
    change = reviews.revision_job(workspace, old, _job(view), view.entry.is_derived).result()
    news = []
    if change.added:
        news.append(f"{formats.count(change.added, 'new ' + now.frequency.unit)} (to {last})")
    if change.mean() > 0:
        news.append(
            f"earlier figures revised by up to {comparison.size(change.largest[1], change)}"
        )
    since = formats.listing(news if change.mean() > 0 else [*news, "no earlier figure revised"])
    return lead(
        f"The latest release, of {formats.day(latest.at)}, has data to "
        f"{formats.period(latest.data_to, latest.frequency)}. Since then: ",
        html.Strong(since if news else "nothing has changed"),
        ".",
    )


def _releases(view: View, known: list[Release]) -> Content:
    shown, pages = pager(view, "releases_page", len(known), 15)
    id = view.entry.id
    rows = [
        [
            html.A(each.id, href=view.url(f"series/{id}", release=each.id)),
            formats.period(each.data_to, each.frequency, short=True),
            [each.note, html.Small(_made(each))],
            html.A("CSV", href=view.url(f"download/{id}.csv", release=each.id), download=""),
        ]
        for each in known[shown]
    ]
    if not rows and not view.visitor.editor:
        return None
    return section(
        "Releases",
        html.Div(guarded(view, _release_form)) if view.visitor.editor else None,
        table("Releases", ["Release", "Data to", "Note", "File"], rows) if rows else None,
        pages,
    )


def _made(release: Release) -> str:
    facts = [when(release.at), release.author, saving.POLICY_NAMES[release.policy]]
    facts += [
        f"vintage {release.vintage}" if release.vintage else "",
        f"Deseason {release.version}",
    ]
    return " · ".join(filter(None, facts))


def _release_form(view: View) -> Content:
    job = _job(view)
    if job.status().state != "done":
        return aside("The figures can be released once they are there.")
    note = text_input("note", "Note", hint="Such as: for the March briefing")
    values = {"figures": releases.mark_of(job.result())}
    what = f"the {job.result().route} adjustment" if view.entry.has_routes else "these figures"
    return html.Div(form("release", [note], f"Release {what}", values), className="releasing")


def _release(view: View, submission: Submission) -> Outcome:
    note, seen = (submission.fields.get(name, "") for name in ("note", "figures"))
    workspace, entry, result, weather, lack = view.workspace, view.entry, _published(view), None, ""
    try:
        job = publishing.with_weather(workspace, entry, result.route if entry.has_routes else None)
        weather = job.wait(_WEATHER_SECONDS) if job else None
    except DeseasonError as error:
        lack = f" It is without the weather. {error}"
    made, new = publishing.release(workspace, entry, result, view.visitor.name, note, seen, weather)
    return Outcome(
        f"Released as {made.id}.{lack}" if new else f"Nothing has changed since {made.id}."
    )


def _applies(workspace: Workspace, entry: Entry) -> bool:
    if entry.home == "private" or publishing.is_annual(workspace, entry):
        return False
    return workspace.has_data(entry) or bool(releases.releases_of(workspace, entry))


PAGE = Page(
    "Releases",
    render,
    applies=_applies,
    actions={
        "release": Action(_release, overwrites=False),
        "decide": Action(review.decide, preview="all"),
        "save_policy": Action(policy.save, preview="all"),
        "save_settings": Action(saving.save_settings, preview="all"),
        "roll_back": Action(policy.roll_back, preview="all"),
        "publish_route": Action(route.publish, preview="all"),
        "undo": Action(record.undo, preview="all"),
    },
)
