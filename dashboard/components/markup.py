"""HTML from the templates in dashboard/templates, which escape all text that they are given."""

from functools import cache
from typing import Any

from dash.development.base_component import Component
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from dashboard.view import Content


def rendered(template: str, **values: Any) -> Markup:
    return Markup(_templates().get_template(f"{template}.html").render(values))


def markup(html: Markup) -> Content:
    return _Markup(html=str(html))


@cache
def _templates() -> Environment:
    loader = PackageLoader("dashboard")
    return Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)


class _Markup(Component):
    """Drawn by assets/fields.js."""

    _namespace, _type = "deseason", "Markup"

    def __init__(self, **props: Any) -> None:
        self._prop_names = self.available_properties = ["html"]
        self._valid_wildcard_attributes = []
        super().__init__(**props)
