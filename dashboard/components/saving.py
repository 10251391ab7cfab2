"""Saving settings. An edit remembers the version it began on, as pages redraw by themselves."""

from analytics.adjustment.spec import Spec
from analytics.errors import DeseasonError
from analytics.series.formats import when
from analytics.workspace.series import change_words, saved_settings
from analytics.workspace.series.saved_settings import Settings
from dashboard import settings
from dashboard.components.controls import button
from dashboard.components.forms import form, text_input
from dashboard.components.states import notice
from dashboard.components.text import aside, facts
from dashboard.elements import html
from dashboard.view import Content, Outcome, Submission, View

POLICY_NAMES = {
    "concurrent": "Concurrent",
    "partial": "Partial concurrent",
    "current": "Current",
    "controlled": "Controlled current",
}


def save_form(view: View) -> Content:
    if view.entry.home == "private":
        return None
    published = saved_settings.settings_of(view.workspace, view.entry)
    changes = differences(published.spec, _wanted(view))
    if not changes:
        return None
    if not view.query.get("editing"):
        return begin_button(published, "Save as the published settings…")
    return html.Div(
        [
            overtaken(view, published),
            aside("This changes the figures that everybody sees. Releases stay as they are."),
            facts([(name, change) for name, change in changes.items()]),
            form("save_settings", [text_input("note", "Why")], "Save"),
        ],
        className="panel",
    )


def begin_button(published: Settings, label: str, kind: str = "") -> Content:
    return button(label, {"editing": f"v{published.version}"}, kind)


def version_seen(view: View) -> int:
    number = view.query.get("editing", "").removeprefix("v")
    if not number.isdecimal() or len(number) > 9:
        raise DeseasonError("This edit has lost track of its version. Reload the page.")
    return int(number)


def overtaken(view: View, published: Settings) -> Content:
    if version_seen(view) == published.version or published.at is None:
        return None
    text = f"{published.author or 'Somebody else'} saved other settings on {when(published.at)}."
    return notice([text, begin_button(published, "Build on theirs", "quiet")], "warning")


def save_settings(view: View, submission: Submission) -> Outcome:
    if view.entry.home == "private":
        raise DeseasonError("Save the upload to the catalogue first.")
    # Settings that cannot be run must not become the published ones.
    view.adjustment()
    note = submission.fields.get("note", "")
    saved_settings.save(
        view.workspace, view.entry, version_seen(view), view.visitor.name, note, spec=_wanted(view)
    )
    return Outcome("Saved.", view.here(editing=None, **dict.fromkeys(settings.NAMES)))


def differences(old: Spec, new: Spec) -> dict[str, str]:
    return change_words.differences(old.model_dump(mode="json"), new.model_dump(mode="json"))


def _wanted(view: View) -> Spec:
    overrides = {name: value for name, value in view.overrides.items() if name != "horizon"}
    return view.workspace.spec(view.entry, overrides)
