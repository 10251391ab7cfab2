"""The quoted change of an indicator, with what only the workspace knows of it."""

from dataclasses import replace

from analytics.adjustment.result import Adjustment
from analytics.catalogue.entry import Entry
from analytics.monitoring.display import Display
from analytics.monitoring.quote import Quote, quote
from analytics.monitoring.status import days_late
from analytics.workspace.base.desk import Desk
from analytics.workspace.kinds.protocol import kind_of
from analytics.workspace.monitor import overview


def quote_of(
    desk: Desk,
    entry: Entry,
    result: Adjustment,
    display: Display | None = None,
    *,
    poor: str = "",
    current: bool = True,
) -> Quote:
    """Only `current` figures can be late: not a release, a past vintage, an upload or a sample."""
    found, late = quote(result, kind_of(entry).measure, display), 0
    if current and not found.display.end and entry.home != "private":
        late = days_late(found, overview.now(), entry.options.late_after)
    return replace(found, poor=poor, late=late and late * (not overview.is_sample(desk, entry)))
