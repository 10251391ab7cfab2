"""Every technical term that the pages use, in plain words."""

from dashboard.components.text import glossary, lead
from dashboard.elements import html
from dashboard.view import Content, Page, View


def render(view: View) -> Content:
    terms = [
        html.Div([html.Dt(name[0].upper() + name[1:]), html.Dd(meaning)])
        for name, meaning in glossary().values()
    ]
    return [
        html.H1("Glossary"),
        lead("On any page, a word with a dotted line under it shows its meaning when pointed at."),
        html.Dl(terms, className="glossary"),
    ]


PAGE = Page("Glossary", render)
