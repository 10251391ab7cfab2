"""What the parts of the Diagnostics page have in common."""

import re
from collections.abc import Callable
from typing import Any, TypeVar

from analytics.adjustment.result import Adjustment
from analytics.series import formats
from dashboard.components.tables import table
from dashboard.evidence import Rows
from dashboard.view import Content, View

T = TypeVar("T")
_NUMBER = re.compile(r"[<+−]?[\d.,]+(%| \(.*\)|, \d+)?|–")


def picture(view: View, compute: Callable[..., T], *arguments: Any) -> T:
    """A picture's numbers, kept so that opening a fold does not compute the others again."""
    job = view.job()
    key = (job.key, compute.__name__, repr(arguments))
    if (numbers := view.workspace.memory.get(key)) is None:
        numbers = compute(job.result(), *arguments)
        view.workspace.memory.put(key, numbers, 32 * len(job.result().components))
    return numbers


def last_period(result: Adjustment) -> str:
    return formats.period(result.history["original"].last_valid_index(), result.frequency)


def deviation_units(view: View) -> tuple[str, str]:
    """The words and the axis suffix for a deviation from the level."""
    if view.adjustment().transform == "log":
        return "percent", "%"
    return view.entry.units or "the series' units", ""


def rows_table(label: str, rows: Rows) -> Content:
    head, *body = rows
    numeric = [n for n in range(1, len(head)) if all(_NUMBER.fullmatch(row[n]) for row in body)]
    return table(label, head, body, numeric)
