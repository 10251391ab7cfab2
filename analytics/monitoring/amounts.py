"""A quote's level and changes as figures with their units."""

import pandas as pd

from analytics.monitoring.quote import Quote
from analytics.series import formats
from analytics.series.frequency import Frequency


def level(quote: Quote) -> str:
    """Such as "26,822 MWh an hour"."""
    measure, display, after = quote.measure, quote.display, quote.after
    if display.totals and not measure.flow:
        # A sum of prices, stocks or daily rates is not in their units.
        return formats.number(after.level)
    if measure.derived:
        return formats.number(after.level, 2, True) + f" ({measure.units})" * bool(measure.units)
    figure = with_units(after.level, measure.units)
    if measure.flow and after.length is not display.source and not display.totals:
        return (
            f"{figure} {'an' if display.source is Frequency.HOURLY else 'a'} {display.source.unit}"
        )
    return figure


def with_units(value: float, units: str) -> str:
    figure = formats.number(value)
    if any(sign in units for sign in ",=(") or units.lower().startswith("index"):
        return figure
    return f"{figure}%" if units == "%" else f"{figure} {units}".rstrip()


def size(quote: Quote, change: float, percent: bool, signed: bool = False) -> str:
    """Of a change, without its unit unless that is percent."""
    change = change if signed else abs(change)
    if percent:
        # A small share of a large total, such as of all jobs, can still be news.
        decimals = 1 if abs(change) >= 0.095 else 2 if abs(change) >= 0.005 else 3
        return formats.percent(change, decimals if round(change, 3) else 1, signed)
    scale = max(map(abs, (*quote.recent, quote.after.level, change)))
    return formats.number(change, 2 if quote.measure.rate else formats.decimals_for(scale), signed)


def is_nil(written: str) -> bool:
    return not written.strip("0.,%")


def unit(quote: Quote, percent: bool) -> str:
    return " points" * (quote.measure.rate and not percent)


def moved(quote: Quote, change: float) -> str:
    """Such as "up 1.2%", of a change in the unit of the quoted one."""
    percent = quote.change.percent
    if pd.isna(change) or is_nil(written := size(quote, change, percent)):
        return "unchanged"
    return f"{'up' if change > 0 else 'down'} {written}{unit(quote, percent)}"
