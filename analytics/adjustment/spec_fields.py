"""Each setting, declared once: its type, its line in the reference, its flag and its control.

`setting.py` explains the terms. A spec file has the settings in this order, so add at the end.
"""

# Pydantic copies a mutable default.
# ruff: noqa: RUF012

import datetime as dt
from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import AfterValidator, Field

from analytics.adjustment.registry import METHODS, coverage
from analytics.adjustment.setting import IF_USED, Control, Flag, Parameter
from analytics.adjustment.spec_values import (
    Bounds,
    EffectBreak,
    Event,
    Frozen,
    HolidayChange,
    Link,
    Month,
    Order,
    OutlierAt,
    Rules,
    SigmaLimits,
    TrendFilter,
    Window,
)
from analytics.series.frequency import Cycle, Frequency
from analytics.series.opening import rule_named
from analytics.sources.x13.grammar import checked

Auto = Literal["auto"]
if TYPE_CHECKING:
    Method = str
else:
    Method = Literal[tuple(METHODS)]
TRANSFORMS = {"log": "Multiplicative", "none": "Additive"}
_MEANS = {"none": "Single days", "trailing": "7-day means", "centred": "Centred means"}
_QUARTERS = {"start": "Its first month", "end": "Its last month"}
_MONTHS = (Frequency.MONTHLY, Frequency.QUARTERLY)
_FINER = tuple(each for each in Frequency if each not in _MONTHS)


# Only `Spec` is ever validated, and building a second validator would slow every start.
class SpecFields(Frozen, defer_build=True):
    method: Annotated[
        Auto | Method,
        coverage(),
        Flag("By default, the best for the frequency.", place=1),
    ] = "auto"
    transform: Annotated[
        Literal["auto", "log", "none"],
        "`log` divides the factors out, and `none` subtracts them.",
        Flag("Multiplicative (log) or additive (none).", place=3),
        Control("Transform", words=TRANSFORMS),
    ] = "auto"
    horizon: Annotated[
        int,
        Field(ge=0, le=100_000),
        "rows of forecast factors to append.",
        Flag("Append N rows of forecast factors.", "N", place=70),
    ] = 0
    start: Annotated[dt.date | None, "the first date to use.", Control("Use data from", "span")] = (
        None
    )
    end: Annotated[dt.date | None, "the last.", Control("Use data to", "span")] = None
    timezone: Annotated[
        str | None,
        "the local clock; by default the series' own, or the country's if it has only one. "
        "In daily data it adds clock changes.",
    ] = None
    week_label: Annotated[
        Literal["start", "end"] | None,
        "which end of its week a date names. By default Sundays and Mondays start one, unless "
        "holidays say otherwise.",
    ] = None
    moving_mean: Annotated[
        Literal["none", "trailing", "centred"] | None,
        "whether days are seven-day means.",
        Flag("Whether daily values are means over seven days.", place=16),
        Control("The values are", "values", _MEANS, [Frequency.DAILY], unset="none", place=1),
    ] = None
    nonnegative: Annotated[
        Auto | bool,
        "keeps an additive result from going below zero; `auto`, if the raw series never does.",
    ] = "auto"

    closed: Annotated[
        tuple[Annotated[str, AfterValidator(rule_named)], ...] | None,
        "when the series is [closed](kinds.md#it-closes-at-times).",
        Flag("Such as Sunday,holidays,22-6; or none.", "WHEN", place=6),
    ] = None
    quarter_label: Annotated[
        Literal["start", "end"] | None,
        "whether a date such as 1 March starts or ends its quarter.",
        Flag("Whether a date such as 1 March starts or ends its quarter.", place=15),
        Control("A quarter is dated by", "values", _QUARTERS, (), unset="start", place=4),
    ] = None
    stock: Annotated[
        bool,
        "a level at the period's end.",
        Flag("A level at each period's end.", place=7),
        Control("A stock at the {unit}'s end", "kind", frequencies=_MONTHS),
        IF_USED,
    ] = False
    force_totals: Annotated[
        bool,
        "keeps each year's sum.",
        Flag("Keep each year's sum.", place=8),
        Control("Keep each year's total", "kind"),
        IF_USED,
    ] = False
    bounds: Annotated[
        Bounds | None,
        "the limits of a rate.",
        Flag("What a rate cannot pass, such as 0,100.", "LOW,HIGH", place=9),
        Control("A rate that stays within", "limits", hint="Such as 0 to 100"),
    ] = None
    intermittent: Annotated[
        bool | None,
        "a count that is often zero.",
        Flag("Counts, often zero.", place=14),
        Control("Counts that are often zero", "values", unset=False, place=3),
    ] = None
    fortnight: Annotated[
        bool | None,
        "a cycle of 14 days.",
        Flag("A cycle of 14 days.", place=13),
        Control("A cycle of 14 days", "values", frequencies=_FINER, unset=False, place=2),
    ] = None
    year_to_date: Annotated[
        bool,
        "sums since the year began.",
        Flag("Sums since a year began.", place=10),
        Control("Sums over the year to date", "kind"),
        IF_USED,
    ] = False
    combined: Annotated[
        tuple[Month, ...],
        "months published with the next.",
        Flag("A month that is published with the next.", "MONTH", place=11),
        IF_USED,
    ] = ()
    links: Annotated[
        tuple[Link, ...],
        "each new base's `date` and `factor`.",
        Flag(
            "The first date on a new base, and what earlier values are multiplied by.",
            "DATE[:FACTOR]",
            name="rebased",
            repeated=True,
            place=12,
        ),
        Control("An index with a new base from", "limits", hint="Such as 2023-01-01"),
        IF_USED,
    ] = ()

    calendar: Annotated[
        str,
        "a country (`DE`) or region (`DE-BY`). `none` also leaves trading days in.",
        Flag("Holidays, such as DE, DE-BY, US or none.", "CODE", place=2),
    ] = "none"
    region_weights: Annotated[
        dict[str, Annotated[float, Field(ge=0, allow_inf_nan=False)]],
        "such as `{ BY = 3, NW = 5 }`, in place of population.",
    ] = {}
    events: Annotated[
        tuple[Event, ...],
        "your own days, each with a `name`, `dates` or `spans` (pairs of days), and the days "
        "`before` and `after` that it affects.",
    ] = ()
    effect_breaks: Annotated[
        tuple[EffectBreak, ...],
        "a calendar effect, by `name`, that has another size from `date` on.",
    ] = ()
    effects: Annotated[
        Literal["auto", "all"] | tuple[str, ...],
        "the calendar terms to use, which may be a list of names. The structural method weighs "
        "all, unless the list is empty.",
    ] = "auto"

    cycles: Annotated[
        Auto | tuple[Cycle, ...],
        "the cycles to take out. Naming any of `day`, `week`, `month` and `year` overrides the "
        "tests.",
        Parameter("cycles"),
    ] = "auto"
    windows: Annotated[
        dict[Cycle, Window], "DSA's seasonal windows, such as `{ week = 13 }`.", Parameter("window")
    ] = {}
    robust: Annotated[dict[Cycle, bool], "whether its STL is robust, by cycle."] = {}

    outliers: Annotated[
        Literal["auto", "none"],
        "whether to search. The structural method stays robust either way.",
        Flag("Search for outliers.", place=4),
        Control("Outliers", "outliers", {"auto": "Search for them", "none": "Do not search"}),
    ] = "auto"
    add_outliers: Annotated[
        tuple[OutlierAt, ...],
        "each a `date` and a `kind`: `AO` one value, `LS` level shift, `TC` fading change, `WO` "
        "swap with the next period, `SO` seasonal break, `RP` ramp to its `end`.",
        Flag(
            "Such as LS:2020-03-01, SO:2018-07-01 or RP:2020-03-01/2020-09-01.",
            "KIND:DATE",
            name="add-outlier",
            repeated=True,
            place=5,
        ),
        Parameter("add"),
    ] = ()
    drop_outliers: Annotated[
        tuple[dt.date, ...], "dates that are never outliers or breaks.", Parameter("drop")
    ] = ()
    critical_value: Annotated[
        float | None, Field(ge=2, le=100), "the t value from which an outlier counts."
    ] = None

    order: Annotated[
        tuple[Order, Annotated[int, Field(ge=0, le=2)], Order] | None,
        "ARIMA's `[p, d, q]`, for DSA and X-13. With it, repeated values count as real.",
    ] = None
    seasonal_order: Annotated[
        tuple[Order, Annotated[int, Field(ge=0, le=1)], Order] | None,
        "the same for X-13's season.",
    ] = None
    harmonics: Annotated[int, Field(ge=0, le=60), "annual pairs in DSA's regression."] = 24

    seasonal_filter: Annotated[
        Literal["3x1", "3x3", "3x5", "3x9", "3x15", "stable"] | None,
        "X-11's average over the years; a longer one gives a steadier season. By default X-11 "
        "chooses.",
        Flag("X-11's average over the years."),
    ] = None
    trend_filter: Annotated[
        TrendFilter | None,
        "the odd length of its Henderson average, likewise.",
        Flag("The length of X-11's Henderson average, such as 13.", "N"),
    ] = None
    sigma_limits: Annotated[
        SigmaLimits | None,
        "the standard deviations at which a value starts to lose weight in X-11, and has none.",
        Flag("Where X-11 weighs extreme values down, such as 1.5,2.5.", "LOW,HIGH"),
    ] = None

    x13: Annotated[
        Annotated[str, AfterValidator(checked)] | None,
        "the text of an [X-13 spec file](x13.md) without its series, which then decides the model.",
        Parameter("x13"),
    ] = None
    rules: Annotated[
        Rules,
        "[date rules](methods.md#date-rules) whose days are taken out, such as `the last Friday of "
        "every month`. While `effects` is `auto`, the structural method adds those that it finds.",
        IF_USED,
    ] = ()
    drop_rules: Annotated[Rules, "rules on whose days none is sought.", IF_USED] = ()
    holiday_changes: Annotated[
        tuple[HolidayChange, ...],
        "holidays that moved in one year, each with the calendar's `date` and the day it went "
        "`to`. Without `to` it is cancelled. A `name` chooses among several on that date.",
        IF_USED,
    ] = ()
    regression: Annotated[
        Literal["shrunk", "tested"] | None,
        "how X-11 and SEATS get [calendar effects and outliers](methods.md#x-11-and-seats). By "
        "default `shrunk` with a calendar, unless you name a method, orders or effects.",
        Flag("Calendar effects of months: shrunk and drifting, or fixed and tested."),
    ] = None
