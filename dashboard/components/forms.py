"""Forms and buttons that run an `Action` on the server. assets/actions.js sends them."""

import json
from collections.abc import Mapping

from dashboard.components.controls import box, labelled, menu
from dashboard.components.text import attributes
from dashboard.elements import html
from dashboard.view import Content


def form(
    action: str,
    inputs: list[Content],
    submit: str,
    values: Mapping[str, str] = {},
    kind: str = "primary",
    confirm: str = "",
    about: str = "",
) -> Content:
    """Sends its inputs and `values`. With no inputs it is just a button.

    A refusal appears under the form. What was typed stays until it is accepted, or until the
    form is `about` something else.
    """
    return html.Form(
        [*inputs, html.Button(submit, type="submit", className=f"button {kind}".strip())],
        className="form",
        key=f"{action} {about}",
        **attributes(
            data_action=action,
            data_values=json.dumps({**values}),
            data_confirm=confirm,
            data_about=about,
        ),
    )


def text_input(
    name: str, label: str, value: str = "", kind: str = "text", hint: str = "", slot: str = ""
) -> Content:
    """`kind` is "text", "lines", "date" or "password"."""
    return labelled(label, box(name, value, kind, hint, slot))


def menu_input(name: str, label: str, options: Mapping[str, str], value: str = "") -> Content:
    return labelled(label, menu(name, options, value))


def dropzone(action: str, label: Content, accept: str = "", multiple: bool = False) -> Content:
    """Sends dropped or picked files at once, as `submission.files.getlist("file")`."""
    return html.Form(
        html.Button(
            label,
            type="button",
            className="dropzone",
            **attributes(data_accept=accept, data_multiple=multiple),
        ),
        className="form",
        **attributes(data_action=action),
    )
