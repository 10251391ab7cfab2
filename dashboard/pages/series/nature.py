"""The part of the settings panel that says what kind of series it is, and when it is closed."""

from analytics.adjustment.spec import Spec
from analytics.series.frequency import Frequency
from analytics.series.opening import HOLIDAYS, MONTHS, RECOGNISED, WEEKDAYS
from dashboard.components.controls import group, tick, toggled, toolbar
from dashboard.elements import html
from dashboard.pages.series.declared_controls import declared_controls
from dashboard.pages.series.drafts import draft_box
from dashboard.view import Content, View


def nature_controls(draft: View, spec: Spec, chosen: Spec | None, frequency: Frequency) -> Content:
    ticks = declared_controls("kind", draft, spec, chosen, frequency)
    if frequency is Frequency.MONTHLY:
        for month in spec.combined or MONTHS[:1]:
            changes = {"try_combined": toggled(list(spec.combined), month, "none")}
            ticks.append(
                tick(f"{month} comes with the next month", month in spec.combined, changes)
            )
    return html.Div(
        [
            _closed(draft, spec, frequency),
            toolbar(group("Kind of series", ticks, "ticks")),
            toolbar(*declared_controls("values", draft, spec, chosen, frequency)),
            toolbar(*declared_controls("limits", draft, spec, chosen, frequency)),
        ]
    )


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
                {"try_closed": toggled(listed, time, "none")},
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
