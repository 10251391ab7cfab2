"""Dropping a file, adding a provider's series, and what has been added so far."""

from dash import html

from analytics.errors import DeseasonError
from analytics.sources.providers import PROVIDERS
from analytics.workspace import defining, observing, refresh, uploads
from analytics.workspace.reading import KEPT_DAYS
from dashboard.components import lists, weights
from dashboard.components.controls import fold
from dashboard.components.forms import dropzone, form, menu_input, text_input
from dashboard.components.states import guarded
from dashboard.components.tables import pager, table
from dashboard.components.text import aside, lead, section
from dashboard.countries import countries
from dashboard.pages.upload import basket, combining, fields, preview
from dashboard.pages.upload.fields import calendar_of, country_input, kind_input, kind_of
from dashboard.view import Action, Content, Outcome, Page, Submission, View

_FIRST_PULL_SECONDS = 20


def render(view: View) -> Content:
    if view.query.get("file"):
        return [
            html.H1("Your data"),
            html.Div(guarded(view, preview.render)),
            None if view.query.get("make") == "basket" else _drop("another file"),
        ]
    return [
        html.H1("Your data"),
        lead("Drop a file as it is, and see it with season and calendar taken out."),
        _drop("a file"),
        aside(
            "CSV, TSV, Excel or Parquet, also gzipped, up to 100 MB. Drop overlapping Google "
            f"Trends downloads together to link them. Only this browser sees an upload, for "
            f"{KEPT_DAYS} days, unless it is saved to the catalogue."
        ),
        _own(view),
        _for_editors(view) if view.visitor.editor else None,
    ]


def _for_editors(view: View) -> Content:
    country = defining.usual_country(view.workspace)
    return [
        fold(
            view, "country", "Your country", fields.country_form, countries().get(country, country)
        )
        if country
        else section("Which country are most of your series from?", fields.country_form(view)),
        fold(view, "combine", "Combine indicators", combining.render, "A total or a composite"),
        fold(view, "basket", "Prices and weights", basket.invitation, "Inflation by component"),
        _provider_form(view),
        _added(view),
        _archived(view),
    ]


def _drop(what: str) -> Content:
    zone = dropzone("upload", f"Drop {what} here, or click to choose", multiple=True)
    return html.Div(zone, className="dropping")


def _own(view: View) -> Content:
    entries = defining.private_entries(view.workspace, view.visitor.key)
    if not entries:
        return None
    items = [html.Li(html.A(e.title, href=view.url(f"series/{e.id}"))) for e in entries[:50]]
    delete = form("discard_uploads", [], "Delete my uploads", kind="", confirm="Delete them all?")
    return section("Your uploads", html.Ul(items), delete)


def _provider_form(view: View) -> Content:
    inputs = [
        menu_input("provider", "Provider", {name: each.title for name, each in PROVIDERS.items()}),
        text_input("id", "Series id", hint="ICNSA"),
        country_input(view),
        kind_input(),
        text_input("title", "Title", hint="Optional"),
        text_input("group", "Group", hint="Optional"),
    ]
    examples = [[each.title, html.Code(each.example)] for each in PROVIDERS.values()]
    return section(
        "Add a series from a provider",
        aside(
            "It is fetched now, kept up to date, and shown to everybody. Take unadjusted series."
        ),
        form("add_series", inputs, "Add and fetch"),
        html.Details(
            [
                html.Summary("What the ids look like"),
                table("Ids", ["Provider", "Example"], examples),
            ],
            className="examples",
        ),
    )


def _added(view: View) -> Content:
    entries = defining.added(view.workspace)
    shown, pages = pager(view, "added_page", len(entries), 20)
    rows = [
        [
            html.A(entry.title, href=view.url(f"series/{entry.id}")),
            entry.provider_id
            or ("Upload" if entry.section == "series" or entry.uploaded else "Combined"),
            form("remove_entry", [], "Archive", {"id": entry.id}, "", f"Archive {entry.title}?"),
        ]
        for entry in entries[shown]
    ]
    if not rows:
        return None
    return section("Added here", table("Added", ["Indicator", "From", "Action"], rows), pages)


def _archived(view: View) -> Content:
    entries = defining.archived(view.workspace)
    shown, pages = pager(view, "archived_page", len(entries), 20)
    rows = [
        [entry.title, form("restore_entry", [], "Restore", {"id": entry.id}, "", about=entry.id)]
        for entry in entries[shown]
    ]
    if not rows:
        return None
    return section("Archived", table("Archived", ["Indicator", "Action"], rows), pages)


def _upload(view: View, submission: Submission) -> Outcome:
    files = [(file.filename or "file", file.read()) for file in submission.files.getlist("file")]
    return Outcome(
        goto=view.url("upload", file=uploads.receive(view.workspace, view.visitor.key, files))
    )


def _upload_prices(view: View, submission: Submission) -> Outcome:
    return Outcome(goto=view.url("upload", file=lists.receive(view, submission), make="basket"))


def _discard(view: View, submission: Submission) -> Outcome:
    uploads.discard_all(view.workspace, view.visitor.key)
    return Outcome("Your uploads are deleted.")


def _save(view: View, submission: Submission) -> Outcome:
    given, workspace, entry = submission.fields, view.workspace, view.entry
    if id := given.get("target"):
        uploads.save_as_update(workspace, entry, id, view.visitor.name, bool(given.get("force")))
        return Outcome("The new data are stored.", view.url(f"series/{id}"))
    changes = {name: given.get(name, "").strip()[:200] for name in ("title", "group", "source")}
    changes |= {"route": view.option("route", ("", "direct", "indirect"))} if entry.total else {}
    id = uploads.save(
        workspace, entry, {name: text for name, text in changes.items() if text}, view.visitor.name
    )
    return Outcome("Saved to the catalogue.", view.carrying(f"{view.page}/{id}"))


def _add(view: View, submission: Submission) -> Outcome:
    workspace = view.workspace
    names = ("provider", "id", "title", "group")
    given = {name: submission.fields.get(name, "").strip()[:300] for name in names}
    given |= kind_of(submission)
    id = defining.add_from_provider(
        workspace, author=view.visitor.name, calendar=calendar_of(submission), **given
    )
    refresh.start_refresh(workspace, [id]).join(_FIRST_PULL_SECONDS)
    if not (last := observing.last_pull(workspace, workspace.entry(id))):
        return Outcome("Added. The first pull takes a while.", view.url())
    if last.failed:
        defining.remove(workspace, id, view.visitor.name)
        raise DeseasonError(last.message)
    return Outcome("Added to the catalogue.", view.url(f"series/{id}"))


def _remove(view: View, submission: Submission) -> Outcome:
    uploads.archive(view.workspace, submission.fields.get("id", ""), view.visitor.name)
    return Outcome(
        "Archived. It can be restored on the page Your data.", view.url("upload" * bool(view.page))
    )


def _restore(view: View, submission: Submission) -> Outcome:
    entry = defining.restore(view.workspace, submission.fields.get("id", ""), view.visitor.name)
    return Outcome("Restored, with its history.", view.url(f"series/{entry.id}"))


PAGE = Page(
    "Your data",
    render,
    actions={
        "upload": Action(_upload, editor=False),
        "open_upload": Action(preview.open_upload, editor=False),
        "discard_uploads": Action(_discard, editor=False),
        "save_upload": Action(_save),
        "add_columns": Action(preview.add_columns),
        "upload_prices": Action(_upload_prices),
        "receive_weights": Action(weights.receive),
        "add_basket": Action(preview.add_basket),
        "choose_country": Action(fields.choose_country),
        "add_total": Action(combining.add_total),
        "add_composite": Action(combining.add_composite),
        "add_series": Action(_add),
        "remove_entry": Action(_remove),
        "restore_entry": Action(_restore),
    },
)
