"""The comparison that the address asks for, and the chart that most of the page is made of."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from analytics.series import formats
from analytics.series.frequency import Frequency
from analytics.workspace.base.comparing import Plan
from dashboard.components.chart import chart
from dashboard.components.route import ROUTES
from dashboard.figures.style import ACCENT, CONTRAST, RAW, Figure
from dashboard.figures.timeline import Line, timeline
from dashboard.figures.window import within
from dashboard.view import Content, View

if TYPE_CHECKING:
    from analytics.aggregates.comparison import Comparison

Style = tuple[str, str, str]
# A name, a colour and a dash.
STYLES: dict[str, Style] = {
    "original": ("Raw", RAW, "solid"),
    "direct": ("Direct", ACCENT, "solid"),
    "indirect": ("Indirect", CONTRAST, "5px,2px"),
}


@dataclass(frozen=True, eq=False)
class Shown:
    view: View
    plan: Plan
    found: "Comparison"
    totals: dict[str, str]

    @property
    def frequency(self) -> Frequency:
        return self.found.system.frequency

    @property
    def routes(self) -> list[str]:
        route = self.view.option("route", ROUTES, "both")
        return ["direct", "indirect"] if route == "both" else [route]

    @property
    def last(self) -> str:
        return formats.period(self.found.table["original"].last_valid_index(), self.frequency)

    @property
    def units(self) -> str:
        units = self.view.entry.units or "the series' units"
        # A unit such as kWh keeps its own capitals.
        return units[0].upper() + units[1:] if units.split()[0].islower() else units

    @property
    def growth_units(self) -> str:
        change = "Percent change" if self.found.percent else f"{self.units}, change"
        return f"{change} on the {self.frequency.unit} before"

    @property
    def points(self) -> str:
        """The units of a difference in growth."""
        return "Percentage points" if self.found.percent else self.units

    def title(self, name: str) -> str:
        return self.found.system.titles.get(name, name.strip("()").capitalize())

    def size(self, value: float | None, suffix: str = "", signed: bool = False) -> str:
        """A small figure, with this suffix if it is in percent."""
        if not self.found.percent or value is None or pd.isna(value):
            return formats.number(value, signed=signed)
        return formats.number(value, 2 if abs(value) >= 0.095 else 3, signed) + suffix

    def within(self, table: pd.DataFrame) -> pd.DataFrame:
        return within(self.view, table, self.frequency)

    def lines(self, table: pd.DataFrame, styles: Mapping[str, Style], **options: Any) -> Figure:
        width = 1.3 if len(table) > 300 else 2
        lines = [
            Line(name, table[column], colour, 0.7 * width if colour == RAW else width, dash)
            for column, (name, colour, dash) in styles.items()
            if column in table
        ]
        return timeline(lines, self.frequency, narrow=self.view.narrow, **options)

    def chart(self, name: str, figure: Figure, table: pd.DataFrame, **options: Any) -> Content:
        options = {"frequency": self.frequency, "last": self.last, "of": self.of("both")} | options
        return chart(self.view, name, figure, table, **options)

    def of(self, route: str) -> dict[str, str]:
        """The total or subtotal, and the route, that a chart is of."""
        root = self.found.system.root
        title = (
            f"{self.title(root)} (in {self.view.entry.title})" if root else self.view.entry.title
        )
        return {"Title": title, "Route": route.capitalize()}
