"""The flags of an indicator, from the most pressing to the least."""

from typing import Literal, NamedTuple

import pandas as pd

from analytics.monitoring import wording
from analytics.series import formats
from analytics.series.formats import when
from analytics.workspace.monitor.overview import Row

KINDS = ("failed", "review", "surprise", "late", "revised", "new")


class Flag(NamedTuple):
    kind: str
    text: str
    tone: Literal["bad", "warning", "info"]
    detail: str
    page: str = "series"


def flags_of(row: Row, since: pd.Timestamp) -> list[Flag]:
    flags = []
    added, revised = row.changed_since(since)
    # One notice speaks for all that the network kept away, and an example does not need it.
    if row.failure and not (row.sample and row.failure.about.get("unreached")):
        detail = f"{when(row.failure.at)}: {row.failure.message}"
        flags.append(Flag("failed", "Pull failed", "bad", detail))
    if row.problem:
        flags.append(Flag("failed", "Cannot be adjusted", "bad", row.problem))
    if row.entry.waiting and not row.entry.waiting.declined:
        detail = "An edit would move held figures, and waits for a decision."
        flags.append(Flag("review", "Edit waiting", "warning", detail, "releases"))
    if row.changed_below:
        names = formats.listing(each.title for each in row.changed_below[:3])
        detail = f"Its held figures are without the latest changes to {names}."
        flags.append(Flag("review", "Input changed", "warning", detail, "releases"))
    if row.review and row.review.ran_out:
        detail = "The forecast factors have run out. Re-estimate."
        flags.append(Flag("review", "Factors ran out", "warning", detail, "releases"))
    elif row.needs_review:
        detail = "New factors would fit the latest data clearly better."
        if row.review and row.review.rebased:
            detail = "The publisher has rebased the series."
        elif row.review and row.review.turbulent:
            detail = "The latest data are unlike any earlier year: a crisis, or a changed season."
        flags.append(Flag("review", "Review factors", "warning", detail, "releases"))
    # A surprise at the end of a sample is old news.
    if row.quote and not row.sample and (detail := wording.surprise(row.quote)):
        flags.append(Flag("surprise", "Surprise", "warning", detail))
    if row.late:
        flags.append(Flag("late", "Late", "warning", wording.overdue(row.late)))
    if revised:
        detail = f"The publisher changed {formats.count(revised, 'earlier value')}."
        flags.append(Flag("revised", "Revised", "info", detail, "releases"))
    if added:
        detail = f"{formats.count(added, 'new value')}, {when(row.changes[0].at)}."
        flags.append(Flag("new", "New data", "info", detail))
    return flags
