"""Words on a page: the opening sentence, sections, badges, and terms of the glossary."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Any, Literal

from analytics.adjustment.registry import METHODS
from dashboard.elements import html
from dashboard.view import Content

Tone = Literal["good", "warning", "bad", "info", "plain"]


def attributes(**values: Any) -> dict[str, Any]:
    """HTML attributes from keywords: `aria_pressed=True` gives `aria-pressed="true"`."""
    return {
        name.replace("_", "-"): str(value).lower()
        if "_" in name and isinstance(value, bool)
        else value
        for name, value in values.items()
    }


def lead(*sentence: Content) -> Content:
    """The dated sentence in plain words with which a page opens."""
    return html.P(list(sentence), className="lead")


def what_to_do(text: str) -> Content:
    """The advice that follows the opening sentence."""
    return html.P([html.Strong("What to do: "), text], className="advice")


def aside(*text: Content) -> Content:
    """Smaller, grey text that explains what is beside it."""
    return html.P(list(text), className="aside")


def section(title: Content, *content: Content) -> Content:
    return html.Section([html.H2(title), *content], className="section")


def columns(*content: Content) -> Content:
    """Side by side where there is room, and one under the other on a phone."""
    return html.Div([html.Div(item) for item in content], className="columns")


def facts(pairs: list[tuple[Content, Content]]) -> Content:
    """A short list of names and values."""
    rows = [html.Div([html.Dt(name), html.Dd(value)]) for name, value in pairs]
    return html.Dl(rows, className="facts")


def figures(*items: tuple[Content, str, Content]) -> Content:
    """A row of headline numbers, each as its name, its value and a remark."""
    tiles = [
        html.Div([html.Dt(name), html.Dd(value, className="value"), html.Dd(remark)])
        for name, value, remark in items
    ]
    return html.Dl(tiles, className="figures")


def badge(text: str, tone: Tone = "plain", href: str | None = None, title: str = "") -> Content:
    """Each tone has its own sign as well as its colour."""
    if href:
        return html.A(text, href=href, className=f"badge {tone}", title=title)
    return html.Span(text, className=f"badge {tone}", title=title)


def term(name: str, text: str | None = None) -> Content:
    """A technical term that explains itself on hover, focus or touch."""
    return html.Span(
        text or name,
        className="term",
        tabIndex="0",
        **attributes(data_meaning=glossary()[name.lower()][1]),
    )


@cache
def glossary() -> dict[str, tuple[str, str]]:
    """Each term and its meaning, by its name in lower case, from dashboard/glossary/."""
    terms = {each.title.lower(): (each.title, each.meaning) for each in METHODS.values()}
    for file in files("dashboard").joinpath("glossary").iterdir():
        for name, meaning in tomllib.loads(file.read_text(encoding="utf-8")).items():
            terms[name.lower()] = (name, " ".join(meaning.split()))
    return dict(sorted(terms.items()))
