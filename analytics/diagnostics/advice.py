"""What to do about a leftover.

Any other method points to the default, and the default points to none: it has tried the others
already. Its advice ends in a setting, or in the figures that the leftover does not touch.
"""

from analytics.adjustment.notes import notes_on
from analytics.adjustment.registry import methods_for
from analytics.adjustment.result import Adjustment
from analytics.diagnostics.reasons import Repair
from analytics.series.frequency import Cycle

Advice = tuple[str, Repair]

CYCLE_NAMES: dict[Cycle, str] = {
    "day": "hour-of-day",
    "week": "weekday",
    "month": "day-of-month",
    "year": "annual",
}
_UNTOUCHED: dict[Cycle, str] = {
    "day": "whole days",
    "week": "whole weeks",
    "month": "whole months",
    "year": "changes on the year",
}


def for_cycle(adjustment: Adjustment, cycle: Cycle, moving: bool) -> Advice:
    name = CYCLE_NAMES[cycle]
    if adjustment.spec.x13:
        return _in_spec_file("change the seasonal filter or the model")
    if cycle not in adjustment.cycles:
        return (
            f"the {name} pattern was not removed, so add the {cycle} to the cycles to take out",
            Repair("cycles", ",".join((*adjustment.cycles, cycle))),
        )
    short = adjustment.spec.seasonal_filter in ("3x1", "3x3")
    if moving and adjustment.method == "x11" and not short:
        return "try a shorter seasonal filter", Repair("seasonal_filter", "3x3")
    if moving and adjustment.method == "dsa":
        return f"try a shorter {name} window", Repair("windows")
    meanwhile = f"quote {_UNTOUCHED[cycle]}, in which it cancels"
    if not moving and adjustment.transform == "none" and adjustment.observed.min() > 0:
        return f"try the multiplicative (log) transform, or {meanwhile}", Repair("transform", "log")
    later = f"try a later start, so that recent years count more, or {meanwhile}", Repair("start")
    return _the_default(adjustment) or later


def for_calendar(adjustment: Adjustment) -> dict[str, Advice]:
    """By the kind of the test that found something."""
    default = _the_default(adjustment)
    otherwise = default[0] if default else "quote periods without them"
    holidays = {
        "holiday": (f"check the table of effects, or {otherwise}", Repair("effects")),
        "recurring date": (f"add these dates as an event, or {otherwise}", Repair("events")),
        "trading days": (f"{default[0]}, with its trading-day effects", default[1])
        if default
        else ("try a later start, since trading-day effects change", Repair("start")),
    }
    if adjustment.method in ("x11", "seats") and adjustment.spec.regression != "shrunk":
        drift = "let trading-day effects drift, as the automatic method does"
        holidays["trading days"] = drift, Repair("regression", "shrunk")
    if adjustment.spec.calendar == "none":
        choose = "choose the country's holiday calendar"
        holidays = dict.fromkeys(holidays, (choose, Repair("calendar")))
        holidays["trading days"] = f"{choose}, which brings trading-day effects", Repair("calendar")
    check = f"check the calendar's country and region, or {otherwise}"
    stock = "if it is a level at the period's end, declare it a stock in the settings"
    advice = {
        "all holidays": (check, Repair("calendar")),
        **holidays,
        "last day": (stock, Repair("stock", "true")),
    }
    if adjustment.spec.x13:
        terms = {"trading days": "td", "last day": "tdstock"}
        return {
            kind: _in_spec_file(f"use regressors such as {terms.get(kind, 'easter')}")
            for kind in advice
        }
    return advice


def _in_spec_file(change: str) -> Advice:
    """Calendars, filters and methods among the settings do nothing beside a spec file."""
    return f"{change} in the X-13 spec file, or try without that file", Repair("x13")


def _the_default(adjustment: Adjustment) -> Advice | None:
    """Unless this is its result, or it has failed."""
    default = methods_for(adjustment.frequency)[0]
    if adjustment.method == default or notes_on("stand-in", adjustment.notes):
        return None
    words = "the structural method" if default == "structural" else "the default method"
    return f"try {words}", Repair("method", default)
