"""An indicator's latest figures in words, the same on the Monitor, on slides and in the digest."""

from typing import NamedTuple

from analytics.monitoring.status import Summary
from analytics.series import formats
from analytics.series.frequency import Frequency


class Headline(NamedTuple):
    """`level_is` and `change_is` are the small print of their figures."""

    level: str
    level_is: str
    change: str
    change_is: str
    last: str


def span_of(summary: Summary) -> str:
    return {Frequency.MONTHLY: "month", Frequency.QUARTERLY: "quarter"}.get(
        summary.frequency, "week"
    )


def headline(summary: Summary, decimals: int | None = None) -> Headline:
    last = formats.period(summary.last, summary.frequency, short=True)
    if decimals is None:
        decimals = formats.decimals_for(max(map(abs, summary.recent)))
    if summary.percent:
        change = formats.percent(summary.change, signed=True)
    else:
        change = formats.number(summary.change, decimals, signed=True)
    mean = "7-day mean" * ("week" in summary.frequency.periods)
    level = formats.number(summary.level, decimals)
    return Headline(level, mean, change, f"on the {span_of(summary)}", last)
