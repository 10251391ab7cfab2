"""The table of pages. Each module has a `PAGE`."""

import logging
from functools import cache
from importlib import import_module

from dashboard.view import Page

# By the first part of the address, in the order of the menu and the tabs.
_MODULES = {
    "": "monitor",
    "series": "series",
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
    found = {}
    for path, name in _MODULES.items():
        try:
            found[path] = import_module(f"{__name__}.{name}").PAGE
        except (ImportError, AttributeError) as error:
            logging.getLogger(__name__).warning("The page %s is left out: %s", name, error)
    return found
