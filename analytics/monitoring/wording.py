"""A quote in sentences.

A title may be singular or plural, so it is never the subject of a verb. Sentences come in pieces,
of which those to stress are `Stressed`; join them for plain text.
"""

import pandas as pd

from analytics.monitoring import amounts
from analytics.monitoring.quote import Quote
from analytics.series import formats
from analytics.series.frequency import Frequency


class Stressed(str):
    """A piece that a page sets in bold."""


def sentences(quote: Quote, named: bool = True) -> list[str]:
    return [*answer(quote, named), " ", *detail(quote)]


def answer(quote: Quote, named: bool = True) -> list[str]:
    """The dated first sentence, which can stand alone as a title."""
    name, after = quote.measure.name * named, quote.after
    if _leads_with_direction(quote):
        to = f"as of {after}" if after.starts else f"to {data_to(quote, after.date)}"
        opening = f"{name}, {to}: " if name else f"{to[0].upper()}{to[1:]}: "
        return [opening, *(_shock(quote) or course(quote)), "."]
    opening = f"{name}, {when(quote)}: " if name else f"{when(quote, opening=True)}: "
    said = _change(quote) or [Stressed(amounts.level(quote))]
    return [opening, *said, f", {_taken_out(quote)}" * bool(quote.taken_out), "."]


def data_to(quote: Quote, date: pd.Timestamp, short: bool = False) -> str:
    """A composite dates its weeks by their Sundays, of which the last may be yet to come."""
    length = quote.after.length
    if quote.measure.derived and length is Frequency.WEEKLY and date > pd.Timestamp.now(date.tz):
        return f"the week of {formats.day(date - pd.Timedelta(days=6), short)}"
    return formats.period(date, length, short)


def when(quote: Quote, opening: bool = False) -> str:
    word = "on" if "week" in quote.after.length.periods else "in"
    return f"{word.title() if opening else word} {quote.after}"


def detail(quote: Quote) -> list[str]:
    """What follows the answer: the level, and whether the change is a large one."""
    unit, judged = quote.after.length.unit, judgement(quote)
    if _leads_with_direction(quote):
        taken = _taken_out(quote)
        start = f"{taken[0].upper()}{taken[1:]}, the" if taken else "The"
        change = [", ", *said] if (said := _change(quote)) else []
        end = f". That is {judged}." if judged else "."
        if _shock(quote):
            end += f" Over three months: {direction(quote)}."
        return [f"{start} last {unit} ", *_level(quote), *change, end]
    if quote.before is None:
        return ["There is no earlier figure to compare it with."]
    said = [f"That is {judged}. " * bool(judged), _subject(quote), *_level(quote), "."]
    if quote.signal and pd.notna(quote.signal.on_three_months):
        verb = "show" if quote.signal.direction == "unclear" else "have been"
        said.append(f" The latest figures {verb} {direction(quote)}.")
    return said


def _subject(quote: Quote) -> str:
    unit = quote.after.length.unit
    if quote.is_of_average_length:
        return f"Adjusted, and at average length, the {unit} "
    return f"Adjusted, the {unit} " if quote.taken_out else f"The {unit} "


def direction(quote: Quote) -> str:
    """Such as "rising since March"."""
    found = quote.signal
    if found and any(each.code == "short history" for each in found.caveats):
        return "too little history for a direction"
    if not found or found.direction == "unclear":
        return "no clear direction"
    return f"{found.direction} {since(quote)}".rstrip()


def since(quote: Quote, short: bool = False) -> str:
    if not quote.signal or (date := quote.signal.since) is None:
        return ""
    if quote.display.source is Frequency.QUARTERLY:
        return f"since {formats.period(date, Frequency.QUARTERLY, short)}"
    if short or date.year != quote.last.year:
        return f"since {formats.period(date, Frequency.MONTHLY, short)}"
    return f"since {date:%B}"


def course(quote: Quote) -> list[str]:
    """The direction, with the change on three months earlier."""
    assert quote.signal
    change, percent = quote.signal.on_three_months, quote.signal.percent
    size = amounts.size(quote, change, percent)
    gap = f"{size}{amounts.unit(quote, percent)} {'above' if change > 0 else 'below'}"
    gap = "the same as" if amounts.is_nil(size) else gap
    if quote.display.source is Frequency.QUARTERLY:
        # That change is the one on the quarter before, which follows.
        return [Stressed(direction(quote))]
    if quote.display.source is Frequency.MONTHLY:
        joint = "at" if quote.signal.direction == "unclear" else "and"
    else:
        joint = "with the last four weeks"
    return [Stressed(direction(quote)), f", {joint} {gap} three months earlier"]


def judgement(quote: Quote) -> str:
    """Empty if the series is too short to tell."""
    if pd.isna(quote.change.usual + quote.change.change):
        return ""
    return f"{'within' if quote.change.is_usual else 'more than'} the usual ups and downs"


def compared_with(quote: Quote) -> str:
    if quote.display.lag in (None, "period"):
        return f"the {quote.after.length.unit} before"
    return f"a {quote.display.lag} earlier"


def surprise(quote: Quote) -> str:
    said = "".join(_shock(quote))
    return said and f"The latest level is {said}."


def further_surprise(quote: Quote) -> str:
    """Empty if the answer has it."""
    return "" if _leads_with_direction(quote) else surprise(quote)


def _shock(quote: Quote) -> list[str]:
    """It goes before the direction, whose four weeks can hide most of a collapse."""
    if not quote.signal or not (found := quote.signal.surprise):
        return []
    source, percent = quote.display.source, quote.signal.percent
    date = formats.period(found.date, Frequency.DAILY if source.per_year > 12 else source)
    size = amounts.size(quote, found.size, percent) + amounts.unit(quote, percent)
    side = "above" if found.size > 0 else "below"
    return [Stressed(f"{size} {side} what was expected"), f", after a sudden move dated {date}"]


def overdue(days: int) -> str:
    return f"The next value was due {formats.count(days, 'day')} ago."


def warnings(quote: Quote) -> list[str]:
    """All that must go with the figure, the gravest first."""
    said = ["Quote this with care: the adjustment is poor."] * bool(quote.poor)
    return [*said, *[overdue(quote.late)] * bool(quote.late), *(c.text for c in quote.caveats)]


def _leads_with_direction(quote: Quote) -> bool:
    return bool(quote.is_plain and quote.signal and pd.notna(quote.signal.on_three_months))


def _change(quote: Quote) -> list[str]:
    if quote.before is None:
        return []
    return [Stressed(amounts.moved(quote, quote.change.change)), f" on {compared_with(quote)}"]


def _level(quote: Quote) -> list[str]:
    display, after, level = quote.display, quote.after, Stressed(amounts.level(quote))
    if display.totals and not quote.measure.flow:
        return ["had ", f"{display.source} values that add up to ", level]
    if display.aggregated and display.how == "last":
        return ["ended at ", level]
    if after.length is not display.source and not display.totals:
        return ["averaged ", level]
    return ["came to " if quote.measure.flow else "stood at ", level]


def _taken_out(quote: Quote) -> str:
    if not quote.taken_out:
        return ""
    causes = (
        formats.listing(quote.taken_out)
        if len(quote.taken_out) > 1
        else f"the {quote.taken_out[0]}"
    )
    return f"with {causes} taken out" + f" by the {quote.route} route" * bool(quote.route)
