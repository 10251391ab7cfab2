from importlib import import_module
from importlib.util import find_spec
from typing import Any


def slot(module: str, function: str, *arguments: Any) -> Any:
    if not find_spec(f"dashboard.components.{module}"):
        return None
    return getattr(import_module(f"dashboard.components.{module}"), function)(*arguments)
