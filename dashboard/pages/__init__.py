"""The table of pages. Each module has a `PAGE`."""

from functools import cache
from importlib import import_module

from dashboard.view import Page

# By the first part of the address, in the order of the menu and the tabs.
_MODULES = {
    "": "monitor",
    "boards": "boards",
    "series": "series",
    "aggregates": "aggregates",
    "inflation": "inflation",
    "diagnostics": "diagnostics",
    "releases": "releases",
    "data": "add_data",
    "events": "events",
    "weather": "weather",
    "edit": "edit",
    "quality": "quality",
    "compare": "compare",
    "find": "find",
    "upload": "upload",
    "changes": "changes",
    "guide": "guide",
    "glossary": "glossary",
}


@cache
def pages() -> dict[str, Page]:
    return {path: import_module(f"{__name__}.{name}").PAGE for path, name in _MODULES.items()}
