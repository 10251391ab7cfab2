"""Dash's HTML components as the dictionaries that Dash sends, such as `html.Div(children)`.

Dash's own classes check each property and search each again to send it, which took a quarter of
the time of a page. The type checker and the browser tests check them here.
"""

from functools import partial
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

import dash.html

from analytics.errors import without_hints


class Element(dict[str, Any]):
    """Its properties can be read as attributes."""

    __slots__ = ()

    def __getattr__(self, name: str) -> Any:
        try:
            return self["props"][name]
        except KeyError:
            raise AttributeError(name) from None


def element(namespace: str, kind: str, children: Any = None, /, **props: Any) -> Any:
    if children is not None:
        props["children"] = _flat(children)
    if isinstance(tip := props.get("title"), str):
        props["title"] = without_hints(tip)
    return Element(namespace=namespace, type=kind, props=props)


def _flat(content: Any) -> Any:
    """Parts may return lists, but a list inside a list makes Dash blank the whole window.

    All that a page says passes here, so this is also where messages lose their hints for scripts.
    """
    if isinstance(content, str):
        return without_hints(content)
    if isinstance(content, list | tuple):
        parts = map(_flat, content)
        return [item for part in parts for item in (part if isinstance(part, list) else [part])]
    return content


if TYPE_CHECKING:
    html = dash.html
else:
    html = SimpleNamespace(
        **{kind: partial(element, "dash_html_components", kind) for kind in dash.html.__all__}
    )
