"""The two questions asked of every new indicator: its country, and its kind."""

import re
from typing import Any

from analytics.errors import DeseasonError
from analytics.workspace import defining
from dashboard.components.forms import menu_input
from dashboard.countries import countries
from dashboard.view import Content, Submission, View

_KINDS = {"mean": "A level or rate", "sum": "A count or flow", "prices": "A price index"}
_PRICES = (
    r"(?i)price.?ind|consumer.?price|preisindex|indice de.? pr|(?<![a-z])(cpi|hicp|wpi|ppi|ipc)"
)


def country_input(view: View) -> Content:
    usual = defining.usual_country(view.workspace, view.visitor.key)
    return menu_input("calendar", "Holidays of", countries(), usual)


def kind_input(name: str = "") -> Content:
    return menu_input("kind", "The series is", _KINDS, "prices" if re.search(_PRICES, name) else "")


def kind_of(submission: Submission) -> dict[str, Any]:
    kind = submission.fields.get("kind")
    return {"aggregation": "sum" if kind == "sum" else "mean", "price_index": kind == "prices"}


def calendar_of(submission: Submission) -> str:
    if (code := submission.fields.get("calendar", "none")) not in countries():
        raise DeseasonError("There are no holidays for that country. Pick one from the list.")
    return code
