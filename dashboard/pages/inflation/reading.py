"""The price index as the address asks for it, shared by the parts of the Inflation page."""

import calendar
from dataclasses import dataclass, replace
from typing import cast

import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.catalogue.kinds import Basket
from analytics.inflation.forms import Form
from analytics.inflation.prices import By, Dated, Prices
from analytics.inflation.rates import ANNUALISED, Annualise, rate_table
from analytics.series import formats
from analytics.series.frequency import Frequency
from analytics.workspace.kinds.inflation import basket_settings, price_adjustment
from dashboard.figures.window import window
from dashboard.keeping import kept
from dashboard.view import View

MONTHS = {str(month): calendar.month_name[month] for month in range(1, 13)}
FORMS = {"": "What they look like", "index": "A price index"}
FORMS |= {"previous-period": "An index on the period before", "annual-rates": "Annual rates"}
BASES = {"raw": "Unadjusted", "adjusted": "Adjusted"}


@dataclass(frozen=True, eq=False)
class Reading:
    """`rates` has every date; `start` and `end` are the first and last that are shown."""

    adjustment: Adjustment
    settings: Basket
    notes: list[str]
    prices: Prices
    rates: pd.DataFrame
    by: By | None
    fiscal_start: int
    annualise: Annualise
    adjusted_base: bool
    target: float | None
    start: pd.Timestamp
    end: pd.Timestamp

    @property
    def frequency(self) -> Frequency:
        return self.prices.frequency

    @property
    def last(self) -> str:
        return formats.period(self.prices.index.last_valid_index(), self.frequency)

    @property
    def how(self) -> str:
        return f"annualised by {ANNUALISED[self.annualise]}"

    @property
    def target_line(self) -> tuple[float, str] | None:
        return None if self.target is None else (self.target, f"Target {self.target:g}%")

    def shown(self, table: Dated) -> Dated:
        return table.loc[self.start : self.end].rename_axis("date")


def periods_on_offer(frequency: Frequency) -> dict[str, str]:
    offered = {"own": f"{frequency.unit.capitalize()}s"}
    if frequency.per_year > 12:
        offered |= {"month": "Monthly means", "month-end": "Ends of months"}
    if frequency.per_year > 4:
        offered |= {"quarter": "Quarterly means", "quarter-end": "Ends of quarters"}
    return offered


def year_starts(frequency: Frequency) -> dict[str, str]:
    quarterly = frequency is Frequency.QUARTERLY
    return {n: name for n, name in MONTHS.items() if not quarterly or int(n) % 3 == 1}


def _of_all_dates(view: View) -> Reading:
    settings = basket_settings(view.entry)
    values = cast(Form | None, view.option("values", FORMS) or None)
    adjustment, notes = price_adjustment(*view.past, view.job(), view.overrides, values)
    offered = periods_on_offer(adjustment.frequency)
    period = view.option("by", offered, settings.by if settings.by in offered else None)
    by = None if period == "own" else cast(By, period)
    prices = Prices.of(adjustment).by(by)
    starts, usual = year_starts(prices.frequency), str(settings.fiscal_start)
    fiscal_start = int(view.option("fiscal", starts, usual if usual in starts else None))
    annualise = cast(Annualise, view.option("annualise", ANNUALISED))
    adjusted_base = view.option("base", BASES) == "adjusted"
    rates = rate_table(prices, fiscal_start, annualise, adjusted_base)
    start, end = rates.index[0], rates.index[-1]
    return Reading(
        adjustment,
        settings,
        notes,
        prices,
        rates,
        by,
        fiscal_start,
        annualise,
        adjusted_base,
        settings.target,
        start,
        end,
    )


def read(view: View) -> Reading:
    whole = kept(view, _of_all_dates)
    prices, rates = whole.prices, whole.rates
    start, end, _ = window(view, rates.index, prices.frequency)
    if prices.frequency.per_year <= 12:
        # A month is labelled by its first day, and is shown if the span touches it.
        start = start.to_period(prices.frequency.unit[0].upper()).start_time
    target = whole.target
    if view.query.get("target"):
        target = None if view.query["target"] == "none" else view.number("target")
    return replace(whole, target=target, start=start, end=end)
