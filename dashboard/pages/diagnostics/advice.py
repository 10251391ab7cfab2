"""What the verdict means for the figures, and what to do about each of its reasons."""

from analytics.adjustment.result import Adjustment
from analytics.diagnostics.reasons import Repair
from analytics.diagnostics.verdict import Diagnosis
from dashboard import evidence, settings
from dashboard.components.text import aside, lead, section, what_to_do
from dashboard.elements import html
from dashboard.pages import add_data
from dashboard.pages.diagnostics.shared import last_period
from dashboard.view import Content, View

_MEANINGS = {
    "good": (
        "show no season or calendar effect that matters",
        "That was tested on their whole history, and says little about any single figure.",
    ),
    "uncertain": ("should be read with care", "Part of a rise or fall in them may not be real."),
    "poor": ("should not be relied on", "They can show a rise or fall that is not real."),
}
_USES = {
    "good": "Before you quote the latest figure, read its range and caveats on the tab Series.",
    "uncertain": "Quote the direction over several {unit}s, and call the figures provisional.",
    "poor": "Do not quote a change that the findings below touch. Each says what to try.",
}
# For each setting, the link's words and the section of the Series page that holds the control.
_CONTROLS = {
    "calendar": ("Choose the holidays", "settings"),
    "cycles": ("Choose the cycles", "settings"),
    "effects": ("See the table of effects", "effects"),
    "method": ("Choose another method", "settings"),
    "start": ("Choose a later start", "settings"),
    "windows": ("Choose a window", "settings"),
    "x13": ("See the spec file", "settings"),
}
_EVENTS = {"crisis": ("Declare a crisis", "crisis"), "events": ("Add an event", "days")}


def opening(view: View, diagnosis: Diagnosis, result: Adjustment) -> Content:
    judgement, meaning = _MEANINGS[diagnosis.verdict]
    use = _USES[diagnosis.verdict].format(unit=result.frequency.unit)
    noise = diagnosis.evidence["irregular_sd"]
    if diagnosis.verdict == "good" and noise["units"]:
        use += (
            f" Chance alone moves a single {result.frequency.unit} by about "
            f"{evidence.amount(noise)}, so a change of that size is no news."
        )
    links = [_link(view, repair) for repair in diagnosis.repairs]
    reasons = [
        html.Li([text, " ", link] if link else text)
        for text, link in zip(diagnosis.reasons, links, strict=True)
    ]
    return [
        lead(
            f"With data to {last_period(result)}, the adjusted figures ",
            html.Strong(judgement),
            f". {meaning}",
        ),
        what_to_do(use),
        section("Why", html.Ul(reasons, className="reasons"), _who_mends(view, diagnosis)),
    ]


def _link(view: View, repair: Repair) -> Content:
    """To the control that makes this repair, if there is one that the visitor may use."""
    if not repair.setting or view.query.get("release"):
        return None
    editor = view.visitor.editor and view.entry.home != "private"
    if repair.setting in _EVENTS:
        words, kind = _EVENTS[repair.setting]
        words = "Try these dates as an event" if repair.value else words
        href = view.url(f"events/{view.id}", kind=kind, dates=repair.value or None)
        return html.A(words, href=href) if editor else None
    if repair.setting == "data":
        applies = add_data.PAGE.applies
        if editor and applies and applies(view.workspace, view.entry):
            return html.A("Add the missing data", href=view.url(f"data/{view.id}"))
        repair = Repair("start")
    if repair.value:
        href = view.tab("series", open="settings", **_draft(view, repair))
        return html.A("Preview this change", href=href)
    words, place = _CONTROLS[repair.setting]
    return html.A(words, href=view.tab("series", open=place))


def _draft(view: View, repair: Repair) -> dict[str, str]:
    """The change as the settings panel drafts it. A list keeps what it holds already."""
    spec = view.workspace.spec(view.entry, view.overrides)
    if repair.setting == "add_outliers":
        kept = map(settings.outlier_text, spec.add_outliers)
        return {"try_add": ",".join([*kept, f"SO:{repair.value}"])}
    if repair.setting == "links":
        kept_links = (settings.link_text(k) for k in spec.links if str(k.date) != repair.value)
        return {"try_links": ",".join([*kept_links, repair.value])}
    return {f"try_{repair.setting}": repair.value}


def _who_mends(view: View, diagnosis: Diagnosis) -> Content:
    if not any(repair.setting for repair in diagnosis.repairs) or view.entry.home == "private":
        return None
    if view.query.get("release"):
        return aside("A release cannot be changed. An editor can mend this for the next one.")
    if view.visitor.editor:
        return aside("What you try changes nothing for others until you save it.")
    return aside("What you try changes nothing for others. Ask an editor to mend it for everybody.")
