"""The table of methods. Each has a module in `methods/` with `estimate(Problem) -> Estimate`."""

from dataclasses import dataclass
from typing import Literal

from analytics.series.frequency import Frequency

_DAYS = (Frequency.HOURLY, Frequency.DAILY, Frequency.BUSINESS_DAILY)
_MONTHS = (Frequency.MONTHLY, Frequency.QUARTERLY)
_ALL = tuple(Frequency)


@dataclass(frozen=True)
class Method:
    """What the rest of the product knows of a method without loading it.

    Attributes:
        meaning: Its entry in the glossary.
        level: Whether its factors are `centred` afterwards, so that adjusted totals match raw
            ones; have their `own` centring; or without a calendar stay `as_reference`, to give the
            very numbers of the tool that it is modelled on.
        stands_in: What notes call it, if it takes over where another method fails.
        called: What they call it where it does better than the default.
    """

    title: str
    module: str
    frequencies: tuple[Frequency, ...]
    meaning: str
    level: Literal["centred", "own", "as_reference"] = "centred"
    stands_in: str = ""
    called: str = ""


# A frequency's default is the first that applies: the winner of docs/benchmarks.md.
METHODS = {
    "structural": Method(
        "Structural",
        "structural",
        (*_DAYS, Frequency.WEEKLY),
        "A method that estimates all cycles and holidays together, and learns from the data how "
        "smooth they are and how fast they change.",
    ),
    "x11": Method(
        "X-11",
        "x13",
        _MONTHS,
        "The US Census Bureau's method for monthly and quarterly data, based on moving averages. "
        "Most statistical offices use it.",
        level="own",
    ),
    "seats": Method(
        "SEATS",
        "x13",
        _MONTHS,
        "The Bank of Spain's method for monthly and quarterly data, which derives the season from "
        "a statistical model of the series.",
        level="own",
    ),
    "dsa": Method(
        "DSA",
        "dsa",
        _DAYS,
        "Daily seasonal adjustment, a method developed at the Deutsche Bundesbank. It takes out "
        "the weekday pattern, holidays, the monthly pattern and the annual pattern, one after "
        "another.",
        level="as_reference",
        stands_in="method DSA",
        called="method DSA",
    ),
    "airline": Method(
        "Airline",
        "airline",
        _ALL,
        "A small statistical model in which level and season both drift slowly. It copes with "
        "years that are not a whole number of weeks.",
        level="as_reference",
        stands_in="built-in airline model",
        called="airline model",
    ),
    "mstl": Method(
        "MSTL",
        "mstl",
        _ALL,
        "A general method from the library statsmodels, which smooths out one cycle after "
        "another. It is here for comparison.",
    ),
}


def methods_for(frequency: Frequency | str) -> tuple[str, ...]:
    """The methods that apply to a frequency, the default first."""
    return tuple(name for name, each in METHODS.items() if Frequency(frequency) in each.frequencies)


def stand_in(frequency: Frequency) -> str:
    """The method that takes over where another fails."""
    return next(name for name in methods_for(frequency) if METHODS[name].stands_in)


def coverage() -> str:
    """For the reference: the frequencies that each method takes."""
    spans = (
        f"`{name}` {each.frequencies[0].unit}s to {each.frequencies[-1].unit}s"
        for name, each in METHODS.items()
    )
    return f"each takes some frequencies: {', '.join(spans)}."
