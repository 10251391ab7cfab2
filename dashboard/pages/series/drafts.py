"""The panel's controls. A change is first a draft, `try_<name>`, in the page's address."""

from dataclasses import replace

from dashboard import settings
from dashboard.components.controls import box, labelled, menu
from dashboard.view import Content, View


def drafted(view: View) -> dict[str, str]:
    return {name: text for name in settings.NAMES if (text := view.query.get(f"try_{name}"))}


def draft_of(view: View) -> View:
    return replace(view, query={**view.query, **drafted(view)})


def draft_menu(name: str, label: Content, options: dict[str, str], current: str) -> Content:
    return labelled(label, menu(f"try_{name}", options, current), data_sets=f"try_{name}")


def draft_box(
    draft: View,
    name: str,
    label: str,
    kind: str,
    value: object,
    hint: str = "",
    empty: str = "auto",
) -> Content:
    text = draft.query.get(name, str(value or ""))
    entry = box(f"try_{name}", "" if text == "auto" else text, kind, hint)
    return labelled(label, entry, data_sets=f"try_{name}", data_empty=empty)


def automatic(choice: str | None) -> dict[str, str]:
    return {"auto": f"Automatic: {choice}" if choice else "Automatic"}
