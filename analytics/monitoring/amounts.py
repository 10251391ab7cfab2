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
    figure = with_units(after.level, measure.units, _fewer_decimals(quote, after.level))
    return figure + _per(quote) * (after.length is not display.source and not display.totals)


def _per(quote: Quote) -> str:
    source = quote.display.source
    return f" {'an' if source is Frequency.HOURLY else 'a'} {source.unit}" * quote.measure.flow


def _fewer_decimals(quote: Quote, scale: float) -> int | None:
    """Four digits of a rate, or of a few ships, claim more than was measured."""
    coarse = quote.measure.rate or quote.measure.flow
    return 2 if coarse and 0.1 <= abs(scale) < 10 else None


def _is_index(units: str) -> bool:
    return units.lower().startswith("index") or "=" in units


def _follows_a_figure(units: str) -> bool:
    return not (_is_index(units) or any(sign in units for sign in ",("))


def with_units(value: float, units: str, decimals: int | None = None) -> str:
    figure = formats.number(value, decimals)
    if not _follows_a_figure(units):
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
    decimals = _fewer_decimals(quote, scale) or formats.decimals_for(scale)
    return formats.number(change, 2 if quote.measure.rate else decimals, signed)


def is_nil(written: str) -> bool:
    return not written.strip("0.,%")


def unit(quote: Quote, percent: bool, totals: bool = False) -> str:
    """What follows the `size` of a change between means, or else `totals`.

    A difference always has one, or it would be read as a percentage.
    """
    measure, units = quote.measure, quote.measure.units
    if percent:
        return ""
    if measure.rate or measure.derived or _is_index(units):
        return " points"
    if not units or (totals and not measure.flow):
        return " units"
    if not _follows_a_figure(units):
        return f" ({units})"
    return f" {units}" + _per(quote) * (
        quote.after.length is not quote.display.source and not totals
    )


def moved(quote: Quote, change: float) -> str:
    """Such as "up 1.2%", of a change in the unit of the quoted one."""
    percent = quote.change.percent
    if pd.isna(change) or is_nil(written := size(quote, change, percent)):
        return "unchanged"
    return f"{'up' if change > 0 else 'down'} {written}{unit(quote, percent, quote.display.totals)}"
