"""HTML from a template as a part of a page."""

from typing import Any

from dash.development.base_component import Component
from markupsafe import Markup

from dashboard.view import Content


def markup(html: Markup) -> Content:
    return _Markup(html=str(html))


class _Markup(Component):
    """Drawn by assets/fields.js."""

    _namespace, _type = "deseason", "Markup"

    def __init__(self, **props: Any) -> None:
        self._prop_names = self.available_properties = ["html"]
        self._valid_wildcard_attributes = []
        super().__init__(**props)
