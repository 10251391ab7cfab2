"""The settings of an adjustment, as they are written in an address or after a flag."""

from collections.abc import Callable, Mapping
from typing import Any, get_args

from analytics.adjustment.setting import Setting
from analytics.adjustment.spec import SETTINGS, Link, OutlierAt


def parameters(setting: Setting) -> list[str]:
    """Its names in an address. A table has one for each key, such as `window_week`."""
    if setting.parameter and setting.shape == "table":
        return [f"{setting.parameter}_{key}" for key in get_args(setting.items[0])]
    return [setting.parameter] if setting.parameter else []


NAMES = tuple(name for setting in SETTINGS.values() for name in parameters(setting))


def from_query(query: Mapping[str, str]) -> dict[str, Any]:
    """Fields of `Spec`, which checks them."""
    overrides: dict[str, Any] = {}
    for setting in SETTINGS.values():
        given = {n: text for n in parameters(setting) if (text := query.get(n, "").strip())}
        if given and setting.shape == "table":
            overrides[setting.name] = {
                name.removeprefix(f"{setting.parameter}_"): text
                for name, text in given.items()
                if text != "auto"
            }
        elif given:
            overrides[setting.name] = value_of(setting, *given.values())
    return overrides


def value_of(setting: Setting, text: str) -> Any:
    """`auto` stands for no value, and in a list `none` for no item."""
    if text == "auto" and setting.default in (None, ()):
        return setting.default
    if text in (choices := {text_of(choice): choice for choice in setting.choices}):
        return choices[text]
    if setting.shape == "tuple":
        return _items(text.replace(" to ", ",")) or None
    if setting.shape == "list":
        return list(map(_READERS.get(setting.items[0], str), _items(text)))
    return text


def text_of(value: Any) -> str:
    """What `value_of` reads."""
    match value:
        case None:
            return "auto"
        case bool():
            return str(value).lower()
        case float():
            return f"{value:.15g}"
        case tuple():
            return ", ".join(map(text_of, value)) or "none"
        case OutlierAt():
            return outlier_text(value)
        case Link():
            return link_text(value)
    return str(value)


def outlier_text(outlier: OutlierAt) -> str:
    return f"{outlier.kind}:{outlier.date}" + (f"/{outlier.end}" if outlier.end else "")


def link_text(link: Link) -> str:
    return f"{link.date}:{link.factor}" if link.factor else str(link.date)


def _outlier(text: str) -> dict[str, str | None]:
    kind, _, dates = text.rpartition(":")
    date, _, end = dates.partition("/")
    return {"kind": kind.upper() or "AO", "date": date, "end": end or None}


def _link(text: str) -> dict[str, str | None]:
    date, _, factor = text.partition(":")
    return {"date": date, "factor": factor or None}


_READERS: dict[Any, Callable[[str], Any]] = {OutlierAt: _outlier, Link: _link}


def _items(text: str) -> list[str]:
    return [item.strip() for item in text.split(",") if item.strip() not in ("", "none", "auto")]
