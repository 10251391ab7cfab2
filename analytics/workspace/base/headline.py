"""A quote as the cells of a table, the same on the Monitor and in a briefing's overview."""

from typing import NamedTuple

from analytics.monitoring import amounts, wording
from analytics.monitoring.quote import Quote
from analytics.series import formats
from analytics.series.frequency import Frequency


class Headline(NamedTuple):
    """`level_is` and `change_is` are the small print of their figures."""

    level: str
    level_is: str
    change: str
    change_is: str
    last: str
    direction: str = ""
    since: str = ""


def headline(quote: Quote) -> Headline:
    source, after, change = quote.display.source, quote.after, quote.change
    largest = max(map(abs, (*quote.recent, after.level)))
    decimals = 2 if quote.measure.derived or quote.measure.rate else formats.decimals_for(largest)
    mean = "hourly mean of 7 days" if source is Frequency.HOURLY else "7-day mean"
    usual = ", within the usual" * bool(change.is_usual and wording.judgement(quote))
    direction = quote.signal.direction.capitalize() if quote.signal else ""
    return Headline(
        formats.number(after.level, decimals),
        mean * (after.length is not source),
        amounts.size(quote, change.change, change.percent, True) if quote.before else "",
        f"{amounts.unit(quote, change.percent)} on the {after.length.unit}{usual}".lstrip()
        if quote.before
        else "",
        wording.data_to(quote, quote.last, short=True)
        if quote.measure.derived
        else formats.period(quote.last, source, short=True),
        direction,
        wording.since(quote, short=True),
    )
