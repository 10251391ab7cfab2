"""How a file was read, as controls that correct it."""

from functools import cache
from typing import Any
from zoneinfo import available_timezones

from analytics.sources.table import Table
from analytics.workspace.editing.appending import REMEMBERED
from dashboard.components.controls import button, field, select, switch, toolbar
from dashboard.view import Content, View

_MENUS = {
    "separator": (
        "Separator",
        {"comma": "Comma", "semicolon": "Semicolon", "tab": "Tab", "bar": "Bar", "space": "Space"},
    ),
    "layout": ("Dates run", {"down": "Down", "across": "Across"}),
    "date_order": ("Date order", {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"}),
    "decimal": (
        "Decimal mark",
        {"point": "Point, as in 1,234.5", "comma": "Comma, as in 1.234,5"},
    ),
    "brackets": ("Numbers in brackets", {"negative": "Negative", "positive": "Positive"}),
    "duplicates": (
        "Repeated dates",
        {"first": "Take the first", "last": "Take the last", "mean": "Average", "sum": "Add up"},
    ),
}
_TYPED = {"encoding": "Encoding", "date_column": "Column of dates"}


def options_of(view: View) -> dict[str, Any]:
    names = (*_MENUS, *_TYPED, "sheet", "timezone")
    options: dict[str, Any] = {name: view.query[name] for name in names if view.query.get(name)}
    return options | ({"link": True} if view.query.get("link") == "1" else {})


def to_remember(view: View, table: Table) -> dict[str, str]:
    """How this file was read, as far as the next one may leave that open."""
    how = table.how | options_of(view)
    return {name: how[name] for name in REMEMBERED if name in how}


def answers(view: View, option: str, choices: tuple[str, ...]) -> Content:
    """The one control that settles a doubt."""
    if option == "timezone":
        return toolbar(
            select(view, "timezone", "Time zone of the data", {"": "Choose…"} | _zones())
        )
    return toolbar(
        *(button(_MENUS[option][1][each], {option: each}, "primary") for each in choices)
    )


def controls(view: View, table: Table | None) -> Content:
    how = table.how if table else {}
    menus = {
        name: _MENUS[name]
        for name in _MENUS
        if name != "separator" or how.get("format", "text") == "text"
    }
    if table and len(table.sheets) > 1:
        menus = {"sheet": ("Sheet", dict(zip(table.sheets, table.sheets, strict=True)))} | menus
    menus["timezone"] = ("Time zone", _zones())
    return toolbar(
        *(
            select(view, name, label, {"": _automatic(choices.get(how.get(name, "")))} | choices)
            for name, (label, choices) in menus.items()
        ),
        *(
            field(view, name, label, hint=_automatic(how.get(name)))
            for name, label in _TYPED.items()
        ),
        switch(view, "link", "Chain-link the columns into one series"),
    )


def _automatic(found: str | None) -> str:
    return f"Found: {found}" if found else "Automatic"


@cache
def _zones() -> dict[str, str]:
    regions = ("Africa", "America", "Asia", "Atlantic", "Australia", "Europe", "Indian", "Pacific")
    names = ["UTC", *sorted(name for name in available_timezones() if name.startswith(regions))]
    return {name: name.replace("_", " ") for name in names}
