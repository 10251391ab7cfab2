"""HTML from a template as a part of a page."""

from markupsafe import Markup

from dashboard.elements import element
from dashboard.view import Content


def markup(html: Markup) -> Content:
    """Drawn by assets/fields.js."""
    return element("deseason", "Markup", html=str(html))
