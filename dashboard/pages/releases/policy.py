"""The revision policy, and crisis windows."""

from analytics.monitoring.policies import Window
from analytics.series import formats
from analytics.workspace.editing import reviews
from analytics.workspace.kinds import publishing
from analytics.workspace.series import saved_settings
from analytics.workspace.series.saved_settings import Settings
from dashboard.components import saving
from dashboard.components.controls import button
from dashboard.components.forms import form, menu_input, text_input
from dashboard.components.saving import POLICY_NAMES
from dashboard.components.text import aside, facts, term
from dashboard.elements import html
from dashboard.view import Content, Outcome, Submission, View

_MEANINGS = {
    "concurrent": "Everything is estimated again with each delivery, so history can change.",
    "partial": "The model is chosen once a year. Its parameters and factors follow each delivery.",
    "current": "New data get forecast factors, so no earlier figure changes until you re-estimate.",
    "controlled": "As current, and the Monitor page asks for a review when new factors fit better.",
}
_OF_AN_INDEX = {
    "concurrent": "The loadings are estimated again with each delivery, so history can change.",
    "current": "The loadings and the inputs' factors are held until you re-estimate.",
}
_FIT_SECONDS = 20


def hint(settings: Settings) -> str:
    crises = f", {formats.count(len(settings.crises), 'crisis window')}" if settings.crises else ""
    return POLICY_NAMES[settings.policy] + crises


def render(view: View) -> Content:
    settings = saved_settings.settings_of(view.workspace, view.entry)
    meanings = _OF_AN_INDEX if view.entry.is_derived else _MEANINGS
    windows = formats.listing(map(str, settings.crises)) or "none"
    now = facts(
        [
            ("Policy", f"{POLICY_NAMES[settings.policy]}. {meanings[settings.policy]}"),
            (term("crisis window", "Crisis windows"), windows[0].upper() + windows[1:]),
        ][: 1 if view.entry.is_derived else 2]
    )
    if not view.visitor.editor:
        return now
    if not view.query.get("editing"):
        return [now, saving.begin_button(settings, "Change…")]
    # Somebody else's save must not rewrite a form that is being filled in.
    seen, versions = saving.version_seen(view), saved_settings.history(view.workspace, view.entry)
    begun = next((each for each in versions if each.version == seen), settings)
    inputs = [menu_input("policy", "Policy", {n: POLICY_NAMES[n] for n in meanings}, begun.policy)]
    for window in () if view.entry.is_derived else (*begun.crises, None):
        start, _, end = (window.to_text() if window else "").partition("/")
        dates = [
            text_input("start", "Crisis from", start, "date", slot=start or "new"),
            text_input("end", "to", end, "date", slot=start or "new"),
        ]
        inputs.append(html.Div(dates, className="dates"))
    inputs.append(text_input("note", "Why"))
    editor = [
        saving.overtaken(view, settings),
        facts([(POLICY_NAMES[name], meaning) for name, meaning in meanings.items()]),
        form("save_policy", inputs, "Save the policy"),
        aside("Leave the end empty while a crisis lasts. Empty both dates to drop a window.")
        if len(inputs) > 2
        else None,
        button("Cancel", {"editing": None}, "quiet"),
    ]
    return [now, html.Div(editor, className="panel")]


def save(view: View, submission: Submission) -> Outcome:
    workspace, entry, fields = view.workspace, view.entry, submission.fields
    spans = zip(fields.getlist("start"), fields.getlist("end"), strict=False)
    crises = tuple(Window.from_text(f"{start}/{end}") for start, end in spans if start or end)
    # A window with too little before it is refused here, and not on every reader's page.
    if not entry.is_derived:
        reviews.crises_job(workspace, entry, crises).wait(_FIT_SECONDS)
    seen, author, note = saving.version_seen(view), view.visitor.name, fields.get("note", "")
    saved_settings.save(
        workspace, entry, seen, author, note, policy=fields.get("policy"), crises=crises
    )
    publishing.hold(workspace, entry)
    return Outcome("The policy is saved.", view.here(editing=None))


def roll_back(view: View, submission: Submission) -> Outcome:
    seen, to = (submission.fields.get(name, -1, type=int) for name in ("seen", "to"))
    saved_settings.roll_back(view.workspace, view.entry, seen, to, view.visitor.name)
    return Outcome("The earlier settings are in use again.")
