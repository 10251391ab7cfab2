"""Dropping a file, and what has been added so far."""

from analytics.calendars.countries import countries
from analytics.sources.x13.bundles import holds_specs
from analytics.workspace.definitions import defining
from analytics.workspace.editing import uploads
from analytics.workspace.series import deliveries
from analytics.workspace.series.named_files import KEPT_DAYS
from dashboard.components import lists, weights
from dashboard.components.controls import fold
from dashboard.components.forms import dropzone, form
from dashboard.components.states import guarded
from dashboard.components.tables import pager, table
from dashboard.components.text import aside, lead, section
from dashboard.elements import html
from dashboard.pages.upload import basket, combining, fields, preview, specs
from dashboard.view import Action, Content, Outcome, Page, Submission, View


def render(view: View) -> Content:
    if view.query.get("file"):
        return [
            html.H1("Your data"),
            html.Div(
                guarded(view, specs.render if view.query.get("make") == "x13" else preview.render)
            ),
            None if view.query.get("make") == "basket" else _drop("another file"),
        ]
    return [
        html.H1("Your data"),
        lead("Drop a file as it is, and see it with season and calendar taken out."),
        _drop("a file"),
        aside(
            "CSV, Excel, HTML, JSON, Stata or Parquet, also zipped, up to 100 MB. Drop overlapping "
            "Google Trends downloads together to link them, and X-13 spec files with their data. "
            "Only this browser sees an upload, "
            f"for {KEPT_DAYS} days, unless it is saved to the catalogue."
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
        fold(
            view,
            "combine",
            "Combine indicators",
            combining.render,
            "A total, a composite, a nowcast or a formula",
        ),
        fold(view, "basket", "Prices and weights", basket.invitation, "Inflation by component"),
        aside(
            "For a provider's series, or a file on the web, go to ",
            html.A("Find data", href=view.url("find")),
            ".",
        ),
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


def _added(view: View) -> Content:
    entries = defining.added(view.workspace)
    shown, pages = pager(view, "added_page", len(entries), 20)
    rows = [
        [
            html.A(entry.title, href=view.url(f"series/{entry.id}")),
            deliveries.server_of(entry)
            or ("Upload" if entry.is_observed or entry.uploaded else "Combined"),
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
        goto=view.url(
            "upload",
            file=uploads.receive(view.workspace, view.visitor.key, files, view.visitor.editor),
            make="x13" if holds_specs(files) else None,
        )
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
    changes |= (
        {"route": view.option("route", ("", "direct", "indirect"))} if entry.has_routes else {}
    )
    id = uploads.save(
        workspace, entry, {name: text for name, text in changes.items() if text}, view.visitor.name
    )
    return Outcome("Saved to the catalogue.", view.carrying(f"{view.page}/{id}"))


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
        "open_spec": Action(specs.open_one, editor=False),
        "add_specs": Action(specs.add_all, overwrites=False),
        "discard_uploads": Action(_discard, editor=False),
        "save_upload": Action(_save, preview="all"),
        "add_columns": Action(preview.add_columns, overwrites=False),
        "upload_prices": Action(_upload_prices, overwrites=False),
        "receive_weights": Action(weights.receive, overwrites=False),
        "receive_names": Action(basket.receive_names, overwrites=False),
        "add_basket": Action(preview.add_basket, overwrites=False),
        "choose_country": Action(fields.choose_country),
        "add_total": Action(combining.add_total, overwrites=False),
        "add_nowcast": Action(combining.add_nowcast, overwrites=False),
        "add_composite": Action(combining.add_composite, overwrites=False),
        "add_formula": Action(combining.add_formula, overwrites=False),
        "add_annual": Action(preview.add_annual, overwrites=False),
        "add_address": Action(preview.add_address, overwrites=False),
        "remove_entry": Action(_remove),
        "restore_entry": Action(_restore),
    },
)
