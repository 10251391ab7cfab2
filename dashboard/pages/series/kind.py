"""The part of the settings panel that says what kind of series it is, and when it is closed."""

from dash import html

from analytics.adjustment.spec import Spec
from analytics.series.frequency import Frequency
from analytics.series.opening import HOLIDAYS, MONTHS, RECOGNISED, WEEKDAYS
from dashboard import settings
from dashboard.components.controls import group, tick, toggled, toolbar
from dashboard.pages.series.drafts import automatic, draft_box, draft_menu
from dashboard.view import Content, View

_MEANS = {"none": "Single days", "trailing": "7-day means", "centred": "Centred means"}
_YES_OR_NO = {"true": "Yes", "false": "No"}
_QUARTERS = {"start": "Its first month", "end": "Its last month"}


def kind_controls(draft: View, spec: Spec, chosen: Spec | None, frequency: Frequency) -> Content:
    def choice(name: str, label: str, options: dict[str, str], unset: str) -> Content:
        given, found = getattr(spec, name), chosen and getattr(chosen, name)
        usual = options[str(found or unset).lower()] if chosen and given is None else None
        current = "auto" if given is None else str(given).lower()
        return draft_menu(name, label, automatic(usual) | options, current)

    menus = [
        choice("moving_mean", "The values are", _MEANS, "none")
        if frequency is Frequency.DAILY
        else None,
        choice("fortnight", "A cycle of 14 days", _YES_OR_NO, "false")
        if frequency.per_year > 12
        else None,
        choice("intermittent", "Counts that are often zero", _YES_OR_NO, "false"),
        choice("quarter_label", "A quarter is dated by", _QUARTERS, "start")
        if spec.quarter_label or (chosen and chosen.quarter_label)
        else None,
    ]
    bounds = " to ".join(f"{bound:g}" for bound in spec.bounds or ())
    links = ", ".join(map(settings.link_text, spec.links))
    return html.Div(
        [
            _closed(draft, spec, frequency),
            toolbar(group("Kind of series", _ticks(spec, frequency), "ticks")),
            toolbar(*menus),
            toolbar(
                draft_box(
                    draft, "bounds", "A rate that stays within", "text", bounds, "Such as 0 to 100"
                ),
                draft_box(
                    draft,
                    "links",
                    "An index with a new base from",
                    "text",
                    links,
                    "Such as 2023-01-01",
                ),
            ),
        ]
    )


def _ticks(spec: Spec, frequency: Frequency) -> list[Content]:
    words = {"force_totals": "Keep each year's total", "year_to_date": "Sums over the year to date"}
    if frequency.per_year <= 12 or spec.stock:
        words = {"stock": f"A stock at the {frequency.unit}'s end"} | words
    found = [
        tick(text, on := getattr(spec, name), {f"try_{name}": str(not on).lower()})
        for name, text in words.items()
    ]
    if frequency is Frequency.MONTHLY:
        for month in spec.combined or MONTHS[:1]:
            changes = {"try_combined": toggled(list(spec.combined), month) or "none"}
            found.append(
                tick(f"{month} comes with the next month", month in spec.combined, changes)
            )
    return found


def _closed(draft: View, spec: Spec, frequency: Frequency) -> Content:
    listed, recognised = list(spec.closed or ()), spec.closed in (None, (RECOGNISED,))
    ticks = [tick("Automatic", recognised, {"try_closed": "none" if recognised else "auto"})]
    if recognised:
        return toolbar(group("When it is closed", ticks, "ticks"))

    def boxes(times: tuple[str, ...]) -> list[Content]:
        return [
            tick(
                "Holidays" if time == HOLIDAYS else time[:3],
                time in listed,
                {"try_closed": toggled(listed, time) or "none"},
            )
            for time in times
        ]

    ticks += boxes((*WEEKDAYS, HOLIDAYS)) if "week" in frequency.periods else []
    hours = None
    if frequency is Frequency.HOURLY:
        text = ", ".join(listed) or "none"
        hours = draft_box(draft, "closed", "Closed times, with hours such as 22-6", "text", text)
    months = group("Closed months", boxes(MONTHS), "ticks")
    return toolbar(group("When it is closed", ticks, "ticks"), months, hours)
