"""The sentences of the Inflation page."""

import pandas as pd

from analytics.inflation.base_effects import Move
from analytics.series import formats
from analytics.series.frequency import Frequency
from dashboard.components.text import term
from dashboard.elements import html
from dashboard.view import Content

# Parts smaller than this vanish in rounding.
VISIBLE = 0.05


def when(date: pd.Timestamp, frequency: Frequency, beside: pd.Timestamp | None = None) -> str:
    """Such as "in July"; the year is left out if it is that of `beside`."""
    name = formats.period(date, frequency)
    if beside is not None and beside.year == date.year:
        name = name.removesuffix(f" {date.year}")
    if frequency is Frequency.WEEKLY:
        return f"in the week of {name}"
    return f"in {name}" if frequency.per_year <= 12 else f"on {name}"


def annual_rate(rate: float, date: pd.Timestamp, frequency: Frequency) -> list[Content]:
    if round(rate, 1) == 0:
        return [
            "Prices were ",
            html.Strong("the same"),
            f" {when(date, frequency)} as a year before",
        ]
    size = html.Strong(f"{abs(rate):,.1f}% {'higher' if rate > 0 else 'lower'}")
    return ["Prices were ", size, f" {when(date, frequency)} than a year before"]


def headline(move: Move, frequency: Frequency) -> list[Content]:
    # The difference of the rounded rates, so that a reader's own subtraction agrees.
    step = round(round(move.rate, 1) - round(move.rate_before, 1), 1)
    before = when(move.start, frequency, move.end)
    opening = annual_rate(move.rate, move.end, frequency)
    if step == 0:
        return [*opening, f", the same rate as {before}."]
    if move.rate > 0:
        compared = f", {abs(step):,.1f} points {'more' if step > 0 else 'less'} than {before}; "
    else:
        compared = (
            f", a rate {abs(step):,.1f} points {'above' if step > 0 else 'below'} that {before}; "
        )
    return [*opening, compared, *cause(move), "."]


def cause(move: Move) -> list[Content]:
    what, share = "rise" if move.change > 0 else "fall", move.base_effect / move.change
    if share > 0.55:
        return [f"{'all' if share > 0.95 else 'most'} of the {what} is a ", term("base effect")]
    if share < 0.45:
        return [f"{'all' if share < 0.05 else 'most'} of the {what} is new ", term("momentum")]
    return [f"about half of the {what} is a ", term("base effect")]


def span(move: Move, frequency: Frequency) -> list[Content]:
    dates = f"From {formats.period(move.start, frequency)} to {formats.period(move.end, frequency)}"
    prices = f"prices {_went(move.price_change)} by {abs(move.price_change):,.2f}%"
    if abs(move.change) < VISIBLE:
        return [f"{dates} the annual rate stayed at {formats.percent(move.rate)}, while {prices}."]
    return [
        f"{dates} the annual rate {_went(move.change)} from {formats.percent(move.rate_before, 2)} "
        f"to {formats.percent(move.rate, 2)}, while {prices}: ",
        html.Strong(cause(move)),
        f" ({parts(move)}).",
    ]


def parts(move: Move) -> str:
    base, momentum = (formats.number(part, 2, True) for part in (move.base_effect, move.momentum))
    return f"base effect {base} points, momentum {momentum}"


def misleads(move: Move) -> bool:
    """Whether the annual rate is seen to go against the prices."""
    return abs(move.base_effect) - abs(move.momentum) >= VISIBLE


def warning(move: Move) -> str:
    """For a move whose two parts point opposite ways."""
    prices = f"unadjusted prices {_went(move.price_change)} by {abs(move.price_change):,.2f}%"
    earlier = f"a {'fall' if move.base_effect > 0 else 'rise'} of a year ago"
    if misleads(move):
        return (
            f"The annual rate {_went(move.change)} although {prices}, because {earlier} dropped "
            f"out of the comparison ({parts(move)})."
        )
    share = "almost none" if abs(move.change) < VISIBLE else "only part"
    return (
        f"Although {prices}, the annual rate shows {share} of that, "
        f"because {earlier} dropped out of the comparison ({parts(move)})."
    )


def _went(change: float) -> str:
    return "rose" if change >= 0 else "fell"
