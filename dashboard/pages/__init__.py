"""The table of pages. Each module has a `PAGE`."""

from functools import cache
from importlib import import_module
from importlib.util import find_spec

from dashboard.view import Page

# By the first part of the address, in the order of the menu and the tabs.
_MODULES = {
    "": "monitor",
    "series": "series",
    "composite": "composite",
    "aggregates": "aggregates",
    "inflation": "inflation",
    "diagnostics": "diagnostics",
    "releases": "releases",
    "compare": "compare",
    "upload": "upload",
    "glossary": "glossary",
}


@cache
def pages() -> dict[str, Page]:
    found = {path: name for path, name in _MODULES.items() if find_spec(f"{__name__}.{name}")}
    modules = {path: import_module(f"{__name__}.{name}") for path, name in found.items()}
    return {path: module.PAGE for path, module in modules.items() if hasattr(module, "PAGE")}
