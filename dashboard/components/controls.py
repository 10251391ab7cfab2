"""Controls that change the query of the address. assets/address.js listens to them all."""

import json
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NotRequired, TypedDict

from dashboard import settings
from dashboard.components.states import guarded, notice
from dashboard.components.text import attributes
from dashboard.elements import element, html
from dashboard.view import Content, View


class Toggled(TypedDict):
    """A list with one item put in or taken out, which the browser works out.

    `others` go in or out with it. With `by`, it is moved so many places instead.
    """

    items: list[str]
    item: str
    empty: str | None
    others: NotRequired[list[str]]
    by: NotRequired[int]


Changes = Mapping[str, str | Toggled | None]


def toolbar(*controls: Content, inline: bool = False) -> Content:
    """Inline, each caption stands beside its control and the controls spread over the row."""
    shown = [control for control in controls if control is not None]
    return html.Div(shown, className="toolbar inline" if inline else "toolbar")


def button(label: Content, changes: Changes, kind: str = "", **extra: Any) -> Content:
    """Sets these names of the query; None removes one. `kind` is "", "primary" or "quiet"."""
    return html.Button(
        label,
        type="button",
        className=f"button {kind}".strip(),
        **attributes(data_set=json.dumps(dict(changes)), **extra),
    )


def choice(
    view: View,
    name: str,
    label: str,
    options: Mapping[str, str],
    default: str | None = None,
    also: Mapping[str, str | None] = {},
) -> Content:
    """A row of buttons of which one is pressed. Read it with `view.option(name, options)`."""
    current = view.option(name, options, default)
    buttons = [
        button(text, {name: value, **also}, aria_pressed=value == current)
        for value, text in options.items()
    ]
    return group(label, buttons, "segments")


def group(label: str, controls: list[Content], kind: str) -> Content:
    return html.Div(
        [html.Span(label, className="caption"), html.Div(controls, className=kind)],
        className="control",
        role="group",
        **attributes(aria_label=label),
    )


def select(
    view: View, name: str, label: str, options: Mapping[str, str], default: str | None = None
) -> Content:
    """A menu, for more options than a row of buttons holds."""
    current = view.option(name, options, default)
    return labelled(label, menu(name, options, current), data_sets=name)


def field(
    view: View,
    name: str,
    label: str,
    kind: str = "text",
    value: str | None = None,
    hint: str = "",
    empty: str = "",
) -> Content:
    """A box of the kind "text", "search" or "date". It holds `value`, or else the query's.

    A refused entry stays in it, with the reason. `empty` is what an emptied box sets.
    """
    reason = view.refused.get(name)
    typed = view.query.get(name, "") if value is None or reason else value
    control = [box(name, typed, kind, hint)]
    if reason:
        view.explained.add(name)
        control.append(html.Span(reason, className="refusal", role="alert"))
    return labelled(label, control, data_sets=name, data_empty=empty)


def tick(label: Content, ticked: bool, changes: Changes) -> Content:
    """A check box that makes these changes when clicked."""
    return button(label, changes, "tick", role="checkbox", aria_checked=ticked)


def switch(view: View, name: str, label: Content) -> Content:
    """A check box for `name=1`."""
    on = view.query.get(name) == "1"
    return tick(label, on, {name: None if on else "1"})


def ticks(
    view: View, name: str, label: str, options: Mapping[str, str], chosen: Sequence[str]
) -> Content:
    """Check boxes for a list in the query, which has `none` when all are unticked."""
    boxes = [
        tick(text, value in chosen, {name: toggled(chosen, value, "none")})
        for value, text in options.items()
    ]
    return group(label, boxes, "ticks")


def fold(
    view: View, name: str, title: str, render: Callable[[View], Content], hint: str = ""
) -> Content:
    """A section that is drawn only while it is open, which the address remembers."""
    opened = view.items("open")
    is_open = name in opened
    label = [html.Span(title), html.Span(hint, className="hint")]
    head = button(label, {"open": toggled(opened, name)}, "fold-head", aria_expanded=is_open)
    body = html.Div(guarded(view, render), className="fold-body") if is_open else None
    return html.Section([html.H2(head), body], className="fold", key=name)


def other_settings(view: View) -> Content:
    """Warns of settings in the address, which would be easy to overlook in a link."""
    if not any(view.query.get(name) for name in settings.NAMES):
        return None
    back = button("Back to the published settings", dict.fromkeys(settings.NAMES), "quiet")
    return notice(["These figures use other settings than the published ones.", back], "warning")


def toggled(items: Sequence[str], item: str, empty: str | None = None) -> Toggled:
    """`empty` is what the address holds for a list with nothing in it."""
    return {"items": [*items], "item": item, "empty": empty}


def adding(name: str, label: str, items: Sequence[str], options: Mapping[str, str]) -> Content:
    """A menu that adds what is picked to a list in the query."""
    picker = menu(name, {"": "Choose…"} | {**options}, "")
    return labelled(label, picker, data_sets=name, data_adds=",".join(items))


def labelled(label: str, control: Content, **extra: Any) -> Content:
    caption = html.Span(label, className="caption")
    return html.Label([caption, control], className="control", **attributes(**extra))


def menu(name: str, options: Mapping[str, str], current: str) -> Content:
    return _field(name=name, value=current, options=list(options.items()))


def box(name: str, value: str, kind: str = "text", hint: str = "", slot: str = "") -> Content:
    """Among boxes of one name, what is typed stays with its `slot`, wherever that moves."""
    return _field(name=name, value=value, kind=kind, hint=hint, slot=slot)


def _field(**props: Any) -> Content:
    """Drawn by assets/fields.js. Dash's own inputs lose what was typed when a page is redrawn."""
    return element("deseason", "Field", **props)
