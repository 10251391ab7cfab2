"""What is asked of every new indicator: its names, its country and its kind."""

import re
from typing import Any

from analytics.calendars.countries import countries
from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.workspace.definitions import defining
from dashboard.components.forms import form, menu_input
from dashboard.components.text import aside
from dashboard.view import Content, Outcome, Submission, View

_KINDS = {"mean": "A level or rate", "sum": "A count or flow", "prices": "A price index"}
_KINDS |= {"last": "A stock at the end of each period"}
_PRICES = (
    r"(?i)price.?ind|consumer.?price|preisindex|indice de.? pr|(?<![a-z])(cpi|hicp|wpi|ppi|ipc)"
)


def country_input(view: View, likely: str | None = None) -> Content:
    usual = likely or defining.usual_country(view.workspace) or "none"
    return menu_input("calendar", "Holidays of", countries(), usual)


def country_form(view: View) -> Content:
    return [
        aside("Its holidays are offered for each new indicator. Those that you have keep theirs."),
        form("choose_country", [country_input(view)], "Use this country", kind=""),
    ]


def choose_country(view: View, submission: Submission) -> Outcome:
    defining.choose_country(view.workspace, calendar_of(submission))
    return Outcome("Saved.")


def words_of(submission: Submission, *names: str) -> dict[str, Any]:
    """The title, the group and these fields, where they are filled in."""
    texts = {name: submission.fields.get(name, "").strip() for name in ("title", "group", *names)}
    return {name: text[:200] for name, text in texts.items() if text}


def kind_input(name: str = "") -> Content:
    return menu_input("kind", "The series is", _KINDS, "prices" if re.search(_PRICES, name) else "")


def kind_of(submission: Submission) -> dict[str, Any]:
    kind = submission.fields.get("kind")
    aggregation = kind if kind in ("sum", "last") else "mean"
    return {"aggregation": aggregation, "price_index": kind == "prices"}


def present_kind(entry: Entry) -> Content:
    return menu_input(
        "kind", "The series is", _KINDS, "prices" if entry.price_index else entry.aggregation
    )


def calendar_of(submission: Submission) -> str:
    if (code := submission.fields.get("calendar", "none")) not in countries():
        raise DeseasonError("There are no holidays for that country. Pick one from the list.")
    return code
