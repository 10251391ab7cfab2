"""The guide for readers, which is docs/readers.md itself."""

from functools import cache
from pathlib import Path

from dash import dcc

from dashboard.view import Content, Page, View


@cache
def text() -> str:
    """In a wheel the file lies in the package `dashboard`; in a checkout, in docs/."""
    package = Path(__file__).parents[1]
    packed = package / "readers.md"
    file = packed if packed.is_file() else package.parent / "docs" / "readers.md"
    return file.read_text(encoding="utf-8")


def render(view: View) -> Content:
    return dcc.Markdown(text(), className="guide")


PAGE = Page("Guide", render)
