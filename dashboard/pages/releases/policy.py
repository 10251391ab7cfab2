"""The revision policy, crisis windows, and the history of the saved settings."""

from itertools import pairwise

from dash import html

from analytics.errors import DeseasonError
from analytics.monitoring.policies import Window
from analytics.workspace import publishing, saved
from analytics.workspace.indicators import regressors_of
from analytics.workspace.saved import Settings
from dashboard import formats
from dashboard.components import saving
from dashboard.components.controls import button
from dashboard.components.forms import form, menu_input, text_input
from dashboard.components.freshness import when
from dashboard.components.saving import POLICY_NAMES
from dashboard.components.tables import pager, table
from dashboard.components.text import aside, facts, term
from dashboard.view import Content, Outcome, Submission, View

_MEANINGS = {
    "concurrent": "Everything is estimated again with each delivery, so history can change.",
    "partial": "The model is chosen once a year. Its parameters and factors follow each delivery.",
    "current": "New data get forecast factors, so no earlier figure changes until you re-estimate.",
    "controlled": "As current, and the Monitor page asks for a review when new factors fit better.",
}
_FIT_SECONDS = 20


def hint(settings: Settings) -> str:
    crises = f", {formats.count(len(settings.crises), 'crisis window')}" if settings.crises else ""
    return POLICY_NAMES[settings.policy] + crises


def render(view: View) -> Content:
    settings = saved.settings_of(view.workspace, view.entry)
    windows = formats.listing(map(str, settings.crises)) or "none"
    now = facts(
        [
            ("Policy", f"{POLICY_NAMES[settings.policy]}. {_MEANINGS[settings.policy]}"),
            (term("crisis window", "Crisis windows"), windows[0].upper() + windows[1:]),
        ]
    )
    if not view.visitor.editor:
        return now
    if not view.query.get("editing"):
        return [now, saving.begin_button(settings, "Change…")]
    # Somebody else's save must not rewrite a form that is being filled in.
    seen, versions = saving.version_seen(view), saved.history(view.workspace, view.entry)
    begun = next((each for each in versions if each.version == seen), settings)
    inputs = [menu_input("policy", "Policy", POLICY_NAMES, begun.policy)]
    for window in (*begun.crises, None):
        start, _, end = (window.to_text() if window else "").partition("/")
        dates = [
            text_input("start", "Crisis from", start, "date"),
            text_input("end", "to", end, "date"),
        ]
        inputs.append(html.Div(dates, className="dates"))
    inputs.append(text_input("note", "Why"))
    editor = [
        saving.overtaken(view, settings),
        facts([(POLICY_NAMES[name], meaning) for name, meaning in _MEANINGS.items()]),
        form("save_policy", inputs, "Save the policy", about=str(seen)),
        aside("Leave the end empty while a crisis lasts. Empty both dates to drop a window."),
        button("Cancel", {"editing": None}, "quiet"),
    ]
    return [now, html.Div(editor, className="panel")]


def save(view: View, submission: Submission) -> Outcome:
    workspace, entry, fields = view.workspace, view.entry, submission.fields
    if entry.section != "series":
        raise DeseasonError("A policy belongs to a single series. Set it on the inputs.")
    spans = zip(fields.getlist("start"), fields.getlist("end"), strict=False)
    crises = tuple(Window.from_text(f"{start}/{end}") for start, end in spans if start or end)
    # A window with too little before it is refused here, and not on every reader's page.
    series, regressors = workspace.series(entry), regressors_of(workspace, entry)
    trial = publishing.concurrent_job(workspace, series, workspace.spec(entry), regressors, crises)
    trial.wait(_FIT_SECONDS)
    seen, author, note = saving.version_seen(view), view.visitor.name, fields.get("note", "")
    saved.save(workspace, entry, seen, author, note, policy=fields.get("policy"), crises=crises)
    return Outcome("The policy is saved.", view.here(editing=None))


def history(view: View) -> Content:
    versions = saved.history(view.workspace, view.entry)
    latest = versions[0].version
    changes = [*(_changes(old, new) for new, old in pairwise(versions)), "As in the catalogue"]
    rows = [
        [
            str(each.version),
            [
                change,
                html.Small(
                    " · ".join(filter(None, [each.at and when(each.at), each.author, each.note]))
                ),
            ],
            "In use" if each.version == latest else _back_button(view, each, latest),
        ]
        for each, change in zip(versions, changes, strict=True)
    ]
    shown, pages = pager(view, "history_page", len(rows), 15)
    return [table("Versions of the settings", ["Version", "Change", "State"], rows[shown]), pages]


def _changes(old: Settings, new: Settings) -> str:
    changes = saving.differences(old.spec, new.spec)
    if old.policy != new.policy:
        changes["Policy"] = f"{POLICY_NAMES[old.policy]} → {POLICY_NAMES[new.policy]}".lower()
    if old.crises != new.crises:
        changes["Crisis windows"] = formats.listing(map(str, new.crises)) or "none"
    return ". ".join(f"{name}: {change}" for name, change in changes.items()) or "No change"


def _back_button(view: View, version: Settings, latest: int) -> Content:
    if not view.visitor.editor:
        return None
    values = {"to": str(version.version), "seen": str(latest)}
    sure = f"Replace version {latest} of the settings with version {version.version}?"
    return form("roll_back", [], "Roll back to this", values, "", sure)


def roll_back(view: View, submission: Submission) -> Outcome:
    seen, to = (submission.fields.get(name, -1, type=int) for name in ("seen", "to"))
    saved.roll_back(view.workspace, view.entry, seen, to, view.visitor.name)
    return Outcome("The earlier settings are in use again.")
