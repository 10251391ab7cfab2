"""The controls of the settings panel that follow from a setting's declaration."""

from analytics.adjustment.setting import Control, Row, Setting
from analytics.adjustment.spec import SETTINGS, Spec
from analytics.series.frequency import Frequency
from dashboard.components.controls import tick
from dashboard.pages.series.drafts import automatic, draft_box, draft_menu
from dashboard.settings import text_of
from dashboard.view import Content, View

_YES_OR_NO = {True: "Yes", False: "No"}


def declared_controls(
    row: Row, draft: View, spec: Spec, chosen: Spec | None, frequency: Frequency
) -> list[Content]:
    """`spec` has what was asked for, and `chosen` what the result used, once it is ready."""
    controls = [(each, each.control) for each in SETTINGS.values() if each.control]
    return [
        _control(setting, control.label.format(unit=frequency.unit), control, draft, spec, chosen)
        for setting, control in sorted(controls, key=lambda pair: pair[1].place)
        if control.row == row
        if frequency in control.frequencies or _in_use(setting, spec) or _in_use(setting, chosen)
    ]


def _in_use(setting: Setting, spec: Spec | None) -> bool:
    value = getattr(spec, setting.name, setting.default)
    return value != setting.default and text_of(value) not in ("none", "false")


def _control(
    setting: Setting, label: str, control: Control, draft: View, spec: Spec, chosen: Spec | None
) -> Content:
    name, value = str(setting.parameter), getattr(spec, setting.name)
    if isinstance(setting.default, bool):
        return tick(label, value, {f"try_{name}": text_of(not value)})
    if setting.shape in ("choice", "switch"):
        words = _words(setting, control)
        if setting.default is None or "auto" in setting.choices:
            found = getattr(chosen, setting.name, None)
            shown = chosen and text_of(value) == "auto"
            usual = words.get(text_of(control.unset if found is None else found)) if shown else None
            words = automatic(usual) | words
        return draft_menu(name, label, words, text_of(value))
    text = "" if value in (None, ()) else text_of(value)
    if setting.shape == "tuple" and len(setting.items) == 2:
        text = text.replace(", ", " to ")
    kind = "date" if setting.shape == "date" else "text"
    empty = "auto" if setting.default == () else text_of(setting.default)
    return draft_box(draft, name, label, kind, text, control.hint, empty)


def _words(setting: Setting, control: Control) -> dict[str, str]:
    plain = {choice: str(choice) for choice in setting.choices if choice != "auto"}
    words = control.words or (_YES_OR_NO if setting.shape == "switch" else plain)
    return {text_of(choice): word for choice, word in words.items()}
