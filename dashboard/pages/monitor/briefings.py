"""Briefings on the Monitor: tick indicators, save the choice, and download the slides."""

from dash import html

from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.series import formats
from analytics.workspace.editing import briefings
from dashboard.components import controls
from dashboard.components.forms import dropzone, form, text_input
from dashboard.components.text import aside
from dashboard.view import Action, Content, Outcome, Submission, View


def is_open(view: View) -> bool:
    return view.query.get("briefing") == "1"


def button(view: View) -> Content:
    return None if is_open(view) else controls.button("Briefings", {"briefing": "1"})


def tickable(view: View, entry: Entry, link: Content) -> Content:
    if not is_open(view):
        return link
    picked = view.items("pick")
    return controls.tick(
        entry.title, entry.id in picked, {"pick": controls.toggled(picked, entry.id)}
    )


def panel(view: View) -> Content:
    if not is_open(view):
        return None
    picked, name, editor = view.items("pick"), view.query.get("name", ""), view.visitor.editor
    known = briefings.saved(view.workspace)
    choices = [
        controls.button(each, {"name": each, "pick": ",".join(ids)}, aria_pressed=each == name)
        for each, ids in known.items()
    ]
    href = view.url("download/briefing/slides.pptx", name=name, pick=",".join(picked))
    actions = [
        html.A("Download the slides", href=href, download="", className="button primary"),
        controls.button("Untick all", {"pick": None, "name": None}),
    ]
    close = controls.button("Close", dict.fromkeys(("briefing", "pick", "name")), "quiet")
    saving = form("save_briefing", [text_input("name", "Name", name)], "Save", kind="", about=name)
    sure = "Delete this briefing? Its indicators stay."
    deleting = form("delete_briefing", [], "Delete", {"name": name}, "quiet", sure)
    count = f"{formats.count(len(picked), 'indicator')} ticked. " * bool(picked)
    return html.Section(
        [
            html.H2("Briefings"),
            aside(count, "Tick indicators below. Each gets a slide, in the order of your ticks."),
            controls.group("Saved", choices, "saved") if known else None,
            controls.toolbar(*actions * bool(picked), close),
            controls.toolbar(saving, deleting if name in known else None)
            if editor and picked
            else None,
            controls.fold(view, "template", "Your office's template", _template, _look(view))
            if editor
            else None,
        ],
        className="panel briefings",
    )


def _look(view: View) -> str:
    return "In use" if briefings.has_template(view.workspace) else "None yet"


def _template(view: View) -> Content:
    sure = "Remove the template? To use it again, you need its file."
    return [
        aside("All slides from this Deseason take its fonts, colours, logo and footer."),
        dropzone("keep_template", "Drop a .pptx or .potx file here, or pick one", ".pptx,.potx"),
        form("keep_template", [], "Remove the template", kind="", confirm=sure)
        if briefings.has_template(view.workspace)
        else None,
    ]


def _save(view: View, submission: Submission) -> Outcome:
    name = " ".join(submission.fields.get("name", "").split())
    if name in briefings.saved(view.workspace) and name != view.query.get("name"):
        raise DeseasonError(f"{name} is a briefing already. Choose another name, or open that one.")
    name = briefings.save(view.workspace, name, view.items("pick"))
    return Outcome(f"Saved as {name}.", view.here(name=name))


def _delete(view: View, submission: Submission) -> Outcome:
    briefings.forget(view.workspace, submission.fields.get("name", ""))
    return Outcome("Deleted. To undo that, save the ticks again.", view.here(name=None))


def _keep_template(view: View, submission: Submission) -> Outcome:
    from dashboard.powerpoint.template import open_template

    content = file.read() if (file := submission.files.get("file")) else None
    open_template(content)
    briefings.keep_template(view.workspace, content)
    return Outcome("Slides now use this template." if content else "The template is removed.")


ACTIONS = {
    "save_briefing": Action(_save),
    "delete_briefing": Action(_delete),
    "keep_template": Action(_keep_template),
}
